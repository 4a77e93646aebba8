"""``astropy-ce find``: the period of the star in one file or in several.

This module reads the options, runs the search and saves the files that were asked for. What is
printed comes from `report` and `text`.
"""

import argparse
import json
import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..runtime.outputs import Output, check_outputs, printable
from . import account, options, tables
from .report import signals_report, star_report
from .text import as_text

if TYPE_CHECKING:
    from astropy.table import QTable

    from ..result import PeriodResult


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
    parser.add_argument(
        "--timings",
        metavar="OUT.csv",
        help="save the times of minimum (of maximum, for a pulsator) and their O-C, in days: "
        f"as {', '.join(tables.FORMATS)} or plain text",
    )
    parser.add_argument(
        "--table",
        metavar="OUT.ecsv",
        help="save the period, or with --signals a row for each signal, in the same formats",
    )
    parser.add_argument(
        "--overwrite", action="store_true", help="let a table replace a file, but never an input"
    )
    options.add_thread_option(parser)
    options.add_search_options(parser)
    times = options.add_reading_options(parser)
    rows = parser.add_argument_group("rows")
    rows.add_argument("--id", help="the star to search, in a file of several")
    rows.add_argument(
        "--id-column",
        metavar="NAME",
        help="the column that names the stars, or 'none' for one star",
    )
    times.add_argument(
        "--barycentric",
        type=float,
        nargs=2,
        metavar=("RA", "DEC"),
        help="the star's position in degrees, to move times to the barycentre if no file gives it",
    )
    times.add_argument(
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
    timings, table = (
        None if name is None else Output(Path(name).expanduser(), args.overwrite)
        for name in (args.timings, args.table)
    )
    page = plot = None
    if args.html is not None:
        page = Output.page(args.html)
    if args.plot is not None:
        plot = Output.plot(args.plot)
    outputs = [*filter(None, [timings, table, page, plot])]
    check_outputs(outputs, [*map(os.path.expanduser, files)])
    star = read_light_curve(
        files,
        id=args.id,
        time_system=options.time_systems(args.time_system),
        **options.reading_options(args),
    )
    try:
        result, signals = star._results(n_threads=args.threads, **search_options)
    except ValueError as error:
        dropped = f" (dropped on reading: {account.reasons(star.dropped)})" if star.dropped else ""
        raise ValueError(f"{', '.join(files)}: {error}{dropped}") from error
    report = star_report(files[0], star, result)
    if signals is not None:
        report |= signals_report(signals)
    try:  # a failure to save a file does not cost the result, nor a closed pipe the file
        print(
            json.dumps(report, allow_nan=False) if args.json else as_text(report, result, signals)
        )
    finally:
        if timings:
            tables.save(_timings(result, report), timings)
        if table:
            tables.save((result if signals is None else signals).to_table(), table)
        if page:
            title = printable(star.id or Path(files[0]).name)
            if signals is None:
                result.to_html(page.path, title=title)
            else:
                signals._page(result, page.path, title)
        if plot:
            _save_plot(result, plot)
    return 0


def _timings(result: "PeriodResult", report: dict[str, Any]) -> "QTable":
    table = result.timings()
    clock = account.clock(report["time_system"], report["time_zero"])
    table.meta.update(elements=result.elements, clock=clock or "not stated")
    return table


def _save_plot(result: "PeriodResult", output: Output) -> None:
    import matplotlib

    matplotlib.use("Agg")
    with warnings.catch_warnings(), output.writing() as draft:
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a band's name in another script
        result.plot().savefig(draft)
