"""Run ``astropy-ce find`` with no options on archives' downloads, against catalogue periods.

    python benchmarks/files.py [FOLDER] [--only TEXT]

FOLDER holds the files and a ``manifest.csv`` with the columns ``file`` and ``period_days``.
"""

import argparse
import contextlib
import csv
import io
import json
from collections import Counter
from pathlib import Path

from astropy_ce import cli

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "data" / "files"
TOLERANCE = 1e-3  # relative; some of the manifest's periods have only four digits
MULTIPLES = {"found": 1, "half": 0.5, "double": 2}


def find(path: Path) -> dict | None:
    """What ``find --json`` prints, or None if it refuses the file."""
    with contextlib.redirect_stdout(io.StringIO()) as out:
        status = cli.main(["find", str(path), "--json", "--threads", "1"])
    return None if status else json.loads(out.getvalue())


def verdict(period: float, expected: str) -> str:
    if not expected:
        return "read"
    for name, multiple in MULTIPLES.items():
        if abs(period / (multiple * float(expected)) - 1) < TOLERANCE:
            return name
    return "missed"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, default=FOLDER)
    parser.add_argument("--only", default="", metavar="TEXT", help="files whose path holds this")
    args = parser.parse_args()
    if not (args.folder / "manifest.csv").is_file():
        parser.error(f"there is no manifest.csv in {args.folder}")
    with (args.folder / "manifest.csv").open(encoding="utf-8") as manifest:
        rows = [row for row in csv.DictReader(manifest) if args.only in row["file"]]
    rows = [row for row in rows if not (args.folder / row["file"]).is_dir()]  # HATS catalogues

    line = "{:<44.44} {:>6} {:>12} {:>12} {:>9} {:<8} {}".format
    print(line("file", "points", "manifest", "period", "FAP", "verdict", "flags"))
    counts = Counter()
    for row in rows:
        report = find(args.folder / row["file"])
        if report is None:
            outcome, cells, flags = "refused", ("", row["period_days"], "", ""), ""
        else:
            period, probability = report["period_days"], report["false_alarm_probability"]
            outcome, flags = verdict(period, row["period_days"]), ", ".join(report["flags"])
            chance = "" if probability is None else f"{probability:.1g}"
            cells = (report["n_points"], row["period_days"], f"{period:.7g}", chance)
        counts[outcome] += 1
        print(line(row["file"], *cells, outcome, flags), flush=True)
    known = sum(bool(row["period_days"]) for row in rows)
    print(f"\n{len(rows) - counts['refused']} of {len(rows)} files read")
    print(f"{counts['found']} of {known} known periods found to {TOLERANCE:.1%}")


if __name__ == "__main__":
    main()
