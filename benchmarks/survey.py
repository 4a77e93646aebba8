"""Speed and memory of ``astropy-ce batch``, as docs/reference/batch.rst reports them.

    python benchmarks/survey.py            # both parts, on a machine with two idle cores
    python benchmarks/survey.py speed --stars 100

Every figure is of the whole command, start-up and writing included, on a Parquet table of
simulated stars. Its rows are in order of visit, so each star is spread over the whole file.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
import pyarrow.parquet as pq

from astropy_ce.survey.grouping import BLOCK_BYTES

# As in a ground-based survey, and searched with the defaults.
SURVEY = {"n_points": 300, "days": 3000}
# Memory depends on the rows and not on the search, so these stars are cheap to search.
SHORT = {"n_points": 100, "days": 10}
CHEAP_SEARCH = [
    "--preset=graham2013",
    "--minimum-period=0.4",
    "--maximum-period=1",
    "--no-doubling",
]

ROWS_A_WRITE = 500_000
POLL_SECONDS = 0.1


def write_stars(path, n_stars, n_points, days):
    """Write noisy sawtooth stars, and return their periods."""
    rng = np.random.default_rng(0)
    periods = rng.uniform(0.45, 0.9, n_stars)
    ids = np.array([f"{number:08d}" for number in range(n_stars)])
    schema = pa.schema(
        {"star": pa.string(), **dict.fromkeys(["mjd", "mag", "mag_err"], pa.float64())}
    )
    with pq.ParquetWriter(path, schema) as writer:
        for visits in np.array_split(range(n_points), -(-n_stars * n_points // ROWS_A_WRITE)):
            t = rng.uniform(0, days, (len(visits), n_stars))
            mag = 15 + 0.6 * (t / periods % 1) + rng.normal(0, 0.05, t.shape)
            columns = [np.tile(ids, len(visits)), 55000 + t, mag, np.full(t.shape, 0.05)]
            writer.write_table(pa.table([column.ravel() for column in columns], schema=schema))
    return periods


def command(table, workers, *flags):
    output = table.with_suffix(f".{workers}.parquet")
    words = ["batch", table, "--id-column", "star", "-o", output, "-j", str(workers), *flags]
    return [sys.executable, "-m", "astropy_ce", *words, "--quiet", "--overwrite"], output


def timed(table, workers):
    """The command's seconds, and its rows."""
    words, output = command(table, workers)
    start = time.perf_counter()
    subprocess.run(words, check=True)
    return time.perf_counter() - start, pd.read_parquet(output)


def peak_memory(words):
    """The most bytes resident in the command's own process, and with its workers."""
    own = total = 0
    with psutil.Popen(words) as process:
        while process.poll() is None:
            with suppress(psutil.Error):  # a process ended as it was looked at
                sizes = [p.memory_info().rss for p in (process, *process.children(recursive=True))]
                own, total = max(own, sizes[0]), max(total, sum(sizes))
            time.sleep(POLL_SECONDS)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, words)
    return own, total


def speed(folder, n_stars):
    table = folder / "speed.parquet"
    write_stars(table, 2, **SURVEY)
    timed(table, 1)  # compiles the kernels, if they are not cached
    start_up = timed(table, 1)[0]
    periods = write_stars(table, n_stars, **SURVEY)
    (one, serial), (two, parallel) = timed(table, 1), timed(table, 2)
    pd.testing.assert_frame_equal(parallel, serial, check_exact=True)
    found = np.mean(np.abs(serial["period_days"] / periods - 1) < 1e-3)
    rate = n_stars / one
    print(f"{n_stars:,} stars of {SURVEY['n_points']} points in {SURVEY['days']:,} days")
    print(f"  periods within 0.1%      {found:.3f}")
    print(f"  start-up (2 stars)       {start_up:.1f} s")
    print(f"  one core                 {one:.1f} s")
    print(f"  two cores                {two:.1f} s, {one / two:.2f} times as fast")
    print(f"  stars a core-second      {rate:.1f}")
    print(f"  a billion light curves   {1e9 / rate / 3600:,.0f} core-hours")


def memory(folder, sizes):
    print(f"Peak resident MB, two workers, {BLOCK_BYTES / 1e6:.0f} MB of rows sorted at once")
    print(f"{'stars':>8} {'rows':>11} {'file':>7} {'main process':>13} {'with workers':>13}")
    table = folder / "memory.parquet"
    for index, n_stars in enumerate((2, *sizes)):  # the first compiles, which takes memory
        write_stars(table, n_stars, **SHORT)
        words, output = command(table, 2, *CHEAP_SEARCH)
        own, total = peak_memory(words)
        assert list(pd.read_parquet(output)["status"]) == ["ok"] * n_stars
        if index:
            print(
                f"{n_stars:8,} {n_stars * SHORT['n_points']:11,} "
                f"{table.stat().st_size / 1e6:7.0f} {own / 1e6:13.0f} {total / 1e6:13.0f}"
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", nargs="?", choices=("speed", "memory"), help="default: both")
    parser.add_argument("--stars", type=int, default=1500, help="stars to time")
    parser.add_argument(
        "--sizes", type=int, nargs="+", default=[4000, 40000], help="stars to measure memory at"
    )
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if args.part != "memory":
            speed(Path(folder), args.stars)
        if args.part != "speed":
            memory(Path(folder), args.sizes)


if __name__ == "__main__":
    main()
