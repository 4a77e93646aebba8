"""``astropy-ce batch``: the periods of many stars, with one row for each.

This module turns the command's options into a `survey.batch.Job`, and prints a summary of the run.
"""

import argparse
import sys
from typing import Any

from ..runtime.outputs import printable
from .options import (
    add_batch_reading_options,
    add_search_options,
    count,
    reading_options,
    search_options,
)


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "batch",
        help="find the periods of many stars",
        description="Write one row for each star. If the run is killed, the same command goes on "
        "from where it stopped.",
    )
    parser.add_argument(
        "inputs",
        nargs="+",
        metavar="INPUT",
        help="files and folders of light curves, a HATS folder, or with --id-column the parts of "
        "a long table",
    )
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="OUT",
        help="a .parquet, .ecsv, .csv, .fits or .vot file",
    )
    parser.add_argument(
        "--overwrite",
        action="store_true",
        help="replace OUT unless it is an input, and discard progress saved with other options",
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="no progress bar or summary")
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "-j", "--workers", type=count, metavar="N", help="processes to use (default: every core)"
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="search on this Dask cluster")
    add_search_options(parser)
    add_batch_reading_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from ..survey.batch import Job, write_periods
    from ..survey.options import check_options

    options = search_options(args) | reading_options(args) | {"time_system": args.time_system}
    progress = False if args.quiet else None
    job = Job(args.inputs, check_options(options), args.workers, args.scheduler, progress)
    try:
        summary = write_periods(job, args.output, args.overwrite)
    except KeyboardInterrupt:
        print("Stopped. The same command goes on from here.", file=sys.stderr)
        raise
    if not args.quiet:
        reused = f" ({summary.n_reused} from an earlier run)" if summary.n_reused else ""
        stars = "1 star" if summary.n_stars == 1 else f"{summary.n_stars} stars"
        print(f"Wrote {stars} to {args.output}{reused}; {summary.n_failed} failed.")
        if summary.n_failed:
            print(f"The first to fail was {printable(summary.first_failure)}")
    return 0
