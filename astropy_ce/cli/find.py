"""``astropy-ce find``: the period of the star in one file or in several."""

import argparse
import json
import math
import warnings
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import account, combinations, options

if TYPE_CHECKING:
    from ..io import Photometry
    from ..result import PeriodResult

_CANDIDATES_SHOWN = 3  # after the winner; --json has them all
_SMALLEST_PROBABILITY = 1e-300  # below this it has underflowed


def register(subparsers: Any) -> None:
    """Add the ``find`` command."""
    parser = subparsers.add_parser(
        "find",
        help="find the period of one star, from one file or several",
        description="Find the period of one star, and say how each of its files was read.",
    )
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="a light curve of up to 200 MB: FITS, VOTable, Parquet, CSV, JSON, .xlsx and others. "
        "Several files of one star are put on one clock and searched together",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--plot", metavar="OUT.png", help="save the periodogram and the folds")
    parser.add_argument(
        "--html", metavar="OUT.html", help="save a page on which to try other periods by eye"
    )
    options.add_thread_option(parser)
    options.add_search_options(parser)
    options.add_column_options(parser)
    rows = parser.add_argument_group("rows")
    rows.add_argument("--id", help="the star to search, in a file of several")
    rows.add_argument(
        "--id-column",
        metavar="NAME",
        help="the column that names the stars, or 'none' for one star",
    )
    rows.add_argument(
        "--barycentric",
        type=float,
        nargs=2,
        metavar=("RA", "DEC"),
        help="the star's position in degrees: move geocentric times to the barycentre first",
    )
    rows.add_argument(
        "--time-system",
        action="append",
        metavar="[FILE=]SYSTEM",
        help="what a file's times are, with their zero point, such as HJD-2450000, MJD or "
        "BJD_TCB-2455197.5. FILE may be a pattern, and by default is every file; may be repeated",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Read the file, search it and print the result."""
    from ..io import read_light_curve

    search_options = options.search_options(args)
    files = options.expanded(args.files)
    for file in map(Path, files):
        if args.plot is not None:
            _check_plot_path(Path(args.plot), file)
        if args.html is not None:
            _check_output("--html", Path(args.html), file)
    star = read_light_curve(
        files,
        time_system=options.time_systems(args.time_system),
        id=args.id,
        id_column=args.id_column,
        barycentric=args.barycentric,
        **options.column_options(args),
    )
    try:
        result, signals = star._results(n_threads=args.threads, **search_options)
    except ValueError as error:
        dropped = f" (dropped on reading: {account.reasons(star.dropped)})" if star.dropped else ""
        raise ValueError(f"{', '.join(files)}: {error}{dropped}") from error
    report = _report(files[0], star, args.y_kind or star.y_kind, result)
    if signals is not None:
        report["signals"] = [_signal(each) for each in signals]
        report["combinations"] = combinations.records(signals)
    try:  # a failure to save a file does not cost the result, nor a closed pipe the file
        print(json.dumps(report, allow_nan=False) if args.json else _as_text(report))
    finally:
        if args.html is not None:
            result.to_html(args.html, title=star.id or Path(files[0]).name)
        if args.plot is not None:
            _save_plot(result, args.plot)
    return 0


def _check_plot_path(plot: Path, source: Path) -> None:
    """Refuse before the search what would fail after it."""
    from matplotlib.backend_bases import FigureCanvasBase

    if plot.suffix[1:].lower() not in FigureCanvasBase.get_supported_filetypes():
        raise ValueError(f"--plot {plot}: end the name with a format, such as .png, .pdf or .svg")
    _check_output("--plot", plot, source)


def _check_output(flag: str, path: Path, source: Path) -> None:
    if not path.parent.is_dir():
        raise ValueError(f"{flag} {path}: the folder {path.parent} does not exist")
    if path.exists() and source.exists() and path.samefile(source):
        raise ValueError(f"{flag} {path} would overwrite the light curve; choose another name")


def _save_plot(result: "PeriodResult", path: str) -> None:
    import matplotlib

    matplotlib.use("Agg")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a band's name in another script
        result.plot().savefig(path)


def _report(file: str, star: "Photometry", y_kind: str, result: "PeriodResult") -> dict[str, Any]:
    return {
        "file": file,
        "id": star.id,
        **_signal(result),
        "candidates": [
            {
                "period_days": _number(row["period"]),
                "relation": str(row["relation"]),
                "probability": _number(row["probability"]),
                "epoch": _number(row["epoch"]),
            }
            for row in result.candidates
        ],
        "archive": star.archive,
        "columns": dict(star.columns),
        "y_kind": y_kind,
        "bands": list(star.bands),
        "n_points": len(star),
        "n_dropped": sum(star.dropped.values()),
        "dropped": dict(star.dropped),
        "notes": list(star.notes),
        "time_system": star.time_system,
        "time_zero": star.time_zero,
        "amplitude_unit": star.unit if y_kind == star.y_kind else None,
        "files": [asdict(each) for each in star.files],
    }


def _signal(result: "PeriodResult") -> dict[str, Any]:
    return {
        "period_days": _number(result.period),
        "period_error_days": _number(result.period_error),
        "frequency_per_day": _number(result.frequency),
        "probability": _number(result.probability),
        "false_alarm_probability": _number(result.false_alarm_probability),
        "epoch": _number(result.epoch),
        "epoch_of_maximum": _number(result.epoch_of_maximum),
        "amplitude": _number(result.amplitude),
        "elements": result.elements,
        "doubled": bool(result.doubled),
        "flags": list(result.flags),
    }


def _number(quantity: Any) -> float | None:
    """A plain float, or None for the NaN and infinity that JSON lacks."""
    number = math.nan if quantity is None else float(getattr(quantity, "value", quantity))
    return number if math.isfinite(number) else None


def _as_text(report: dict[str, Any]) -> str:
    others = report["candidates"][1 : 1 + _CANDIDATES_SHOWN]
    epoch, dropped = report["epoch"], report["dropped"]
    lines = [
        ("period", _period(report["period_days"], report["period_error_days"])),
        ("probability", f"{report['probability']:.2f} that this is the period"),
        ("false alarm", _probability(report["false_alarm_probability"])),
        ("flags", ", ".join(report["flags"]) or "none"),
        ("doubled", "yes: two minima a cycle" if report["doubled"] else None),
        ("minimum at", None if epoch is None else f"{epoch:.5f}"),
        ("maximum at", f"{report['epoch_of_maximum']:.5f}"),
        ("amplitude", account.amplitude(report["amplitude"], report["amplitude_unit"])),
        ("elements", report["elements"]),
        ("time system", account.clock(report["time_system"], report["time_zero"])),
        ("runners-up", ", ".join(map(_runner_up, others))),
        *_signal_lines(report.get("signals")),
        *combinations.lines(report.get("combinations", [])),
        ("star", report["id"]),
        *account.lines(report),
        ("bands", ", ".join(report["bands"])),
        ("rows used", str(report["n_points"])),
        ("dropped", f"{report['n_dropped']} ({account.reasons(dropped)})" if dropped else "0"),
        *(("note", note) for note in report["notes"]),
    ]
    return "\n".join(options.printable(f"{label:<12} {text}") for label, text in lines if text)


def _runner_up(candidate: dict[str, Any]) -> str:
    return "{period_days:.7g} d ({relation}, {probability:.2f})".format(**candidate)


def _signal_lines(signals: list[dict[str, Any]] | None) -> list[tuple[str, str]]:
    if not signals:
        return [("signals", "none")] * (signals is not None)
    return [
        (
            f"signal {number}",
            f"{_period(s['period_days'], s['period_error_days'])}, amplitude {s['amplitude']:.3g}, "
            f"probability {s['probability']:.2f}",
        )
        for number, s in enumerate(signals, 1)
    ]


def _period(period: float, error: float | None) -> str:
    """The period to the second digit of its error."""
    if not error:
        return f"{period:.7g} d"
    decimals = min(max(0, 1 - math.floor(math.log10(error))), 15)
    return f"{period:.{decimals}f} +/- {error:.{decimals}f} d"


def _probability(probability: float | None) -> str:
    if probability is None:
        return "unknown"
    if probability < _SMALLEST_PROBABILITY:
        return f"probability below {_SMALLEST_PROBABILITY:g}"
    return f"probability {probability:.2g}"
