"""The flags that the commands share."""

import argparse
import glob
import math
import os
from functools import partial
from typing import Any

import astropy.units as u

from ..inputs.options import FREQUENCY, LIMITS, OPTIONS, PERIOD, in_unit
from ..inputs.requests import derivatives, positive, signal_count
from ..search.expect import EXPECTED


def add_search_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags that steer the period search."""
    group = parser.add_argument_group("search")
    group.add_argument(
        "--preset",
        choices=("auto", "graham2013", "transit"),
        default="auto",
        help="the general search (auto, the default), the paper's, or one for shallow dips",
    )
    for name, option in OPTIONS.items():
        flags, reading = _flag(name)
        summary = reading.pop("help", "{}").format(option.metadata["summary"])
        group.add_argument(*flags, dest=name, help=summary, **reading)
    group.add_argument(
        "--signals",
        type=_signal_count,
        metavar="N",
        help="also list up to N of the star's signals, until what is left is noise",
    )
    group.add_argument(
        "--y-kind",
        choices=("magnitude", "flux", "velocity"),
        help="what the values are (default: from the column's unit, name or values)",
    )


def add_thread_option(parser: argparse.ArgumentParser) -> None:
    """Add ``--threads``, which changes the speed and never the result."""
    parser.add_argument(
        "--threads", type=count, metavar="N", help="threads to use (default: every core)"
    )


def add_reading_options(parser: argparse.ArgumentParser) -> Any:
    """Add the flags that override the reader's choices, and return the group of those for times."""
    group = parser.add_argument_group(
        "columns", "By name, in any letter case, or by position counted from 1."
    )
    group.add_argument("--time-column", metavar="NAME", help="the times")
    group.add_argument("--value-column", metavar="NAME", help="the magnitudes or fluxes")
    group.add_argument("--error-column", metavar="NAME", help="their errors, or 'none'")
    group.add_argument("--band-column", metavar="NAME", help="the band of each row, or 'none'")
    group.add_argument("--band", help="search this band alone (default: all bands together)")
    group.add_argument(
        "--keep-flagged", action="store_true", help="keep the rows that the archive has flagged"
    )
    times = parser.add_argument_group("times")
    times.add_argument(
        "--time-unit", metavar="UNIT", help="the unit of the times, such as s (default: days)"
    )
    times.add_argument(
        "--no-barycentric",
        dest="barycentric",
        action="store_const",
        const=False,
        help="leave times that are at the Earth as they are, though the star's position is known",
    )
    return times


def add_batch_reading_options(parser: argparse.ArgumentParser) -> None:
    """Add those flags, as the commands that read many stars have them."""
    parser.add_argument("--id-column", metavar="NAME", help="the star of each row of a long table")
    add_reading_options(parser).add_argument(
        "--time-system",
        metavar="SYSTEM",
        help="what every star's times are, with their zero point, such as HJD-2450000 or MJD",
    )


def search_options(args: argparse.Namespace) -> dict[str, Any]:
    """``signals``, and the other search flags as keywords of ``Photometry.find_period``."""
    options = {name: getattr(args, name) for name in (*OPTIONS, "preset", "signals")}
    for low, high in LIMITS:
        if (options[low] or 0) >= (options[high] or math.inf):
            raise ValueError(
                f"{_flag(low)[0][0]} ({options[low]:g}) must be below "
                f"{_flag(high)[0][0]} ({options[high]:g})"
            )
    for low, high in args.exclude or ():
        if not 0 <= low < high < math.inf:
            raise ValueError(
                f"--exclude {low:g} {high:g} is not a range: give two frequencies, the lower first"
            )
    return options


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    """The reader's flags as keywords of ``read_light_curve`` and ``find_periods``."""
    names = ("time_column", "value_column", "error_column", "band_column", "id_column", "band")
    others = ("keep_flagged", "y_kind", "time_unit", "barycentric")
    return {name: getattr(args, name) for name in (*names, *others)}


def expanded(files: list[str]) -> list[str]:
    """The files, with any pattern expanded that the shell has left, as Windows' shells do."""
    found = (
        [name] if os.path.exists(name) else sorted(glob.glob(name)) or [name] for name in files
    )
    return [path for paths in found for path in paths]


def time_systems(statements: list[str] | None) -> dict[str, str]:
    """The values of ``--time-system`` as the ``time_system`` of ``read_light_curve``."""
    pairs = (statement.rpartition("=") for statement in statements or ())
    return {file or "*": system for file, _, system in pairs}


def count(text: str) -> int:
    """An argparse type: a whole number of at least 1."""
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 1")
    return int(text)


def _signal_count(text: str) -> int:
    try:
        return signal_count(count(text), "it")
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _flag(name: str) -> tuple[list[str], dict[str, Any]]:
    """The spellings of a search option on the command line, and how its value is read."""
    flag, power = f"--{name}".replace("_", "-"), OPTIONS[name].metadata["power"]
    if name == "doubling":
        return ["--no-doubling"], {"action": "store_false", "help": "do not {}"}
    if name == "expect":
        return [flag], {"choices": tuple(EXPECTED)}
    if name == "period_derivatives":
        return [flag], {"type": _derivatives, "metavar": "decay|RATE,RATE"}
    if name == "exclude":
        pair = {"type": float, "nargs": 2, "action": "append", "metavar": ("LOW", "HIGH")}
        return [flag], pair | {"help": "{}, in cycles a day; may be repeated"}
    reading: dict[str, Any] = {"type": partial(_positive, power=power), "metavar": "N"}
    if power:
        unit = "days, or with a unit as in 4min" if power == PERIOD else "cycles a day, or 2mHz"
        reading |= {"metavar": name.partition("_")[2].upper(), "help": f"{{}}, in {unit}"}
    return list(dict.fromkeys([flag, flag.replace("imum", "")])), reading


def _derivatives(text: str) -> Any:
    try:
        return derivatives(text if text == "decay" else [float(x) for x in text.split(",")])
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is neither decay nor values of dP/dt, as in --period-derivatives=-3e-11,0"
        ) from None


def _positive(text: str, power: int) -> float:
    """A number in this power of days, unless the text names another unit."""
    unit = u.day**power
    try:
        return positive("it", u.Quantity(in_unit("it", text, unit), unit).value)
    except ValueError:
        example = {PERIOD: " of days, or a time such as 4min", FREQUENCY: " of cycles a day"}
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a positive number{example.get(power, '')}"
        ) from None
