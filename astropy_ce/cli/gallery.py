"""``astropy-ce gallery``: one page with the fold of each star of a batch."""

import argparse
from pathlib import Path
from typing import Any

from ..runtime.outputs import Output, check_outputs, printable
from ..search.expect import EXPECTED
from .options import add_batch_reading_options, count, reading_options

_KINDS = (*(name for name in EXPECTED if name != "compact"), "orbit")


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "gallery",
        help="draw the folds of a batch, to check them by eye",
        description="Write a page of folds that needs no network. The light curves are read with "
        "the options that the batch recorded, and any that are given here.",
    )
    parser.add_argument("results", metavar="RESULTS", help="a batch's table, or some of its rows")
    parser.add_argument("inputs", nargs="+", metavar="SOURCE", help="the inputs of that batch")
    parser.add_argument("-o", "--output", required=True, metavar="PAGE", help="an .html file")
    subset = parser.add_argument_group("subset")
    for end, word in ("min", "least"), ("max", "most"):
        subset.add_argument(
            f"--{end}-probability",
            type=float,
            metavar="P",
            help=f"only the stars whose period is at {word} this probable",
        )
    subset.add_argument("--kind", choices=_KINDS, help="only the stars of this kind")
    subset.add_argument(
        "--sample", type=count, metavar="N", help="only N of them, drawn at random but always alike"
    )
    add_batch_reading_options(parser)
    parser.set_defaults(run=run, y_kind=None)


def run(args: argparse.Namespace) -> int:
    from ..survey.formats import sidecar_of
    from ..survey.gallery import Subset, gallery
    from ..survey.sources import list_sources

    results, page = Path(args.results).expanduser(), Output.page(args.output)
    items = list_sources(args.inputs, [results, sidecar_of(results), page.path])
    check_outputs([page], [str(results), *items])
    options = reading_options(args) | {"time_system": args.time_system}
    given = {name: value for name, value in options.items() if value is not None}
    if not args.keep_flagged:  # its absence must not undo what the batch recorded
        del given["keep_flagged"]
    subset = Subset(args.min_probability, args.max_probability, args.kind, args.sample)
    page.write_text(gallery(results, items, given, subset))
    print(f"Wrote {printable(args.output)}")
    return 0
