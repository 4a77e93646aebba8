"""Checks on the times that a user passes to the classes.

Three faults would otherwise give a wrong period without any sign: a few stray times far from the
rest, times that count from two zero points (JD and MJD), and times that were rounded to float32.
Each gets a warning or an error that says what to do.
"""

from typing import Any

import numpy as np

from ..runtime.arrays import Bools, Floats
from .warn import warn

# Days. No light curve pauses for a century, and the zero points of JD and MJD lie further apart.
_IMPOSSIBLE_GAP = 36_525
_STRAY_SHARE = 0.05  # at most this share of the times, at either end, can be strays
_STRAY_GAP = 10  # a stray lies beyond a gap of this many times the span of the other times
_JD_RANGE = (2_300_000, 2_490_000)  # the Julian dates of about the years 1600 to 2100
_MJD_RANGE = (33_000, 81_000)  # the modified Julian dates of about 1950 to 2080
_COARSE_TIME = 2e-4  # days (17 s): rounding by more than this blurs the shortest periods searched
_EVEN_SHARE = 0.9  # rounding makes steps uneven, so times with this share of equal steps are exact


def plausible(times: Floats, days: float, is_absolute: bool, shown: Any) -> Bools | None:
    """Which times to keep, or None for all. Strays get a warning, and mixed origins an error.

    ``days`` is the length of the times' unit, and ``shown[row]`` is a time as the user knows it.
    """

    def name(value: float) -> str:
        time = shown[int(np.argmax(times == value))]
        return str(time) if is_absolute else f"{time:.12g}"

    ordered, century = np.sort(times), _IMPOSSIBLE_GAP / days
    core = _core(ordered)
    span = ordered[core[1]] - ordered[core[0]]
    impossible = max(century, span)
    low, high = _inliers(ordered, core, min(impossible, _STRAY_GAP * span))
    if low > ordered[0] or high < ordered[-1]:
        first, last = _inliers(ordered, core, impossible)
        strays = ordered[(ordered < low) | (ordered > high)]
        kept = (times >= first) & (times <= last)
        distinct = np.unique(strays)
        warn(
            f"{strays.size} of {times.size} times ({', '.join(map(name, distinct[:3]))}"
            f"{', ...' * (distinct.size > 3)}) lie far from the rest, which run from {name(low)} "
            f"to {name(high)}. "
            + (
                "They make the search slower and its peaks ambiguous: remove any that is wrong"
                if kept.all()
                else "Those over a century away are left out, as placeholders or as dates from "
                "another origin, such as MJD among JD"
            )
        )
        ordered = np.sort(times[kept])
    if ordered[-1] - ordered[0] > century:
        cut = int(np.diff(ordered).argmax())
        before, after = ordered[cut : cut + 2]
        is_date = is_absolute or any(a < after * days < b for a, b in (_JD_RANGE, _MJD_RANGE))
        if is_date and after - before > max(century, before - ordered[0], ordered[-1] - after):
            raise ValueError(
                f"the times jump from {name(before)} to {name(after)}, so they seem to count from "
                "two origins, such as MJD and JD. Put them all on one: MJD is JD - 2400000.5, "
                "TESS's BTJD is JD - 2457000, and Kepler's BKJD is JD - 2454833"
            )
    return None if ordered.size == times.size else kept


def _core(ordered: Floats) -> tuple[int, int]:
    """The first and last rows that cannot be strays. A placeholder may fill many rows."""
    size = ordered.size
    few = max(1, int(_STRAY_SHARE * size))
    low = int(ordered.searchsorted(ordered[0], "right"))
    high = size - int(ordered.searchsorted(ordered[-1]))
    low, high = (max(few, tied) if 2 * tied < size else few for tied in (low, high))
    return low, size - 1 - high


def _inliers(ordered: Floats, core: tuple[int, int], gap: float) -> tuple[float, float]:
    """The earliest and latest times that no gap longer than ``gap`` separates from the core."""
    first, last = core
    if gap <= 0 or ordered[-1] - ordered[0] <= gap:
        return ordered[0], ordered[-1]
    cuts = np.flatnonzero(np.diff(ordered) > gap)
    low = cuts[cuts < first].max(initial=-1) + 1
    return ordered[low], ordered[cuts[cuts >= last].min(initial=ordered.size - 1)]


def warn_if_rounded(t: Floats, days: float, is_float32: bool) -> None:
    """Warn of times that are float32, as ``is_float32`` says, or that once were."""
    largest = max(abs(t[0]), abs(t[-1]))
    if largest > 1e30:
        return
    step = float(np.spacing(np.float32(largest))) * days
    if step > _COARSE_TIME and (is_float32 or _were_float32(t)):
        warn(
            f"the times have float32 precision, which rounds them to {step:.2g} days, so "
            "short periods are lost. Read them as float64 from the source"
        )


def _were_float32(t: Floats) -> bool:
    """Whether float64 times were once rounded to float32, and do not merely fit in it."""
    with np.errstate(over="ignore"):
        if (t[:16].astype(np.float32) != t[:16]).any() or (t.astype(np.float32) != t).any():
            return False
    # Whole days, halves and the like leave float32's last bit unused.
    if not (t.astype(np.float32).view(np.uint32) & 1).any() or np.ptp(t % 1) == 0:
        return False
    steps = np.diff(np.sort(t))
    usual = np.median(steps)
    return bool(usual == 0 or np.mean(steps == usual) < _EVEN_SHARE)
