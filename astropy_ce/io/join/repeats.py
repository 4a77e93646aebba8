"""Rows that more than one file holds, which must count only once.

There are two kinds. A file may be a copy of another, or overlap it, and then has the same values
at the same times. Or two products may be made from the same images, as when a TESS sector comes at
two cadences or from two pipelines, and then only the times show it.
"""

from collections.abc import Sequence

import numpy as np

from ...runtime.arrays import Floats, Ints
from .part import Part

REASON = "also in another file"

_SAME_TIME_DAYS = 1 / 86400  # two copies of a row differ by less, even on different clocks
# A row shares its exposure with another product's row within this share of the longer cadence.
_SAME_EXPOSURE = 0.75
_COPY_SHARE = 0.9  # of the rows at another file's times, at least this share agree in a copy
_MAX_CADENCE_DAYS = 0.021  # 30 minutes, the longest exposure of Kepler or TESS


def drop_shared_exposures(parts: Sequence[Part]) -> None:
    """Where products of one mission overlap, keep the one with the finest cadence.

    This comes after the scaling, since the few rows that may be left do not show their level.
    """
    for mission in {part.mission for part in parts if part.mission}:
        _keep_finest([part for part in parts if part.mission == mission and len(part.time)])


def _keep_finest(parts: Sequence[Part]) -> None:
    cadences = {part: _cadence(part.time) for part in parts}
    kept: list[Floats] = []
    # The rounding lets the order given decide between products of one cadence.
    for part in sorted(parts, key=lambda part: round(cadences[part] / _SAME_TIME_DAYS)):
        reach = _SAME_EXPOSURE * cadences[part] + _SAME_TIME_DAYS
        first, last = part.time.min() - reach, part.time.max() + reach
        is_shared = np.zeros(len(part.time), dtype=bool)
        for times in kept:
            if times[0] < last and times[-1] > first:
                before, after = (np.searchsorted(times, part.time + x) for x in (-reach, reach))
                is_shared |= after > before
        part.drop(is_shared, REASON)
        if len(part.time):
            kept.append(np.sort(part.time))


def _cadence(time: Floats) -> float:
    steps = np.diff(np.sort(time))
    return min(float(np.median(steps)), _MAX_CADENCE_DAYS) if len(steps) else 0.0


def drop_copies(parts: Sequence[Part]) -> None:
    """Drop each row whose time and value an earlier file has.

    Copies within one mission are left for `drop_shared_exposures`.
    """
    missions = [part.mission or f"file {number}" for number, part in enumerate(parts)]
    if len(set(missions)) == 1:
        return
    sizes = [len(part.time) for part in parts]
    file = np.repeat([missions.index(name) for name in missions], sizes)
    time = np.concatenate([part.time for part in parts])
    band = np.concatenate([part.band for part in parts])
    # Each download has its own levels, so the values are compared as written. Single precision
    # lets a FITS file match the text that was saved from it.
    with np.errstate(over="ignore"):
        value = np.concatenate([part.written for part in parts]).astype(np.float32)
    original = _first_alike(time, value)
    is_other_band = (band != band[original]) & (band != "") & (band[original] != "")
    is_copy = (file != file[original]) & ~is_other_band
    shares_time = file != file[_first_alike(time, np.zeros(len(time)))]
    for part, end in zip(parts, np.cumsum(sizes), strict=True):
        rows = slice(end - len(part.time), end)
        # Two unnamed filters that were observed together may agree now and then by chance.
        is_chance = is_copy[rows].sum() < _COPY_SHARE * shares_time[rows].sum()
        part.drop(is_copy[rows] & ~(is_chance & (part.band == "")), REASON)


def _first_alike(time: Floats, value: np.ndarray) -> Ints:
    """For each row, the number of the first row with the same time and value."""
    order = np.lexsort((time, value))
    is_new = (value[order][1:] != value[order][:-1]) | (np.diff(time[order]) > _SAME_TIME_DAYS)
    starts = np.flatnonzero(np.r_[True, is_new])
    first = np.empty_like(order)
    first[order] = np.repeat(np.minimum.reduceat(order, starts), np.diff(starts, append=len(order)))
    return first
