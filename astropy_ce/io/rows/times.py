"""A star's times, in days on one axis."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...runtime.arrays import Bools, Floats
from .. import cells
from ..archives.description import MJD_ZERO, Clock, Series
from ..columns.layout import Layout
from .cuts import checked

_MIN_COVERAGE = 0.95  # a better kind of time is worth losing a few rows, not more
_MAX_DAYS = 1e7  # four times today's Julian date
_MIN_DATE = 1e4  # times all above this are dates, among which zero means "unknown"
_COARSE_DAYS = 1e-3  # a rounding of times that blurs the shortest periods searched

# The years 1600 to 2130 as Julian dates, and 1900 to 2130 as modified ones.
_JD, _MJD = (2.3e6, 2.5e6), (1.5e4, 1e5)

# A stray is among this share of the times at either end, and further from the rest than both
# this many times their span and this many days.
_STRAY_SHARE, _STRAY_SPANS, _STRAY_DAYS = 0.02, 10, 1000
_MIN_ROWS = 10  # fewer cannot outvote a stray

# No light curve is silent for a century, and for this many times the span of its two parts.
_ORIGIN_DAYS, _ORIGIN_SPANS = 36525, 3
_CENTRED = 0.02  # times this nearly symmetric about zero may be the phases of a fold


def read_time(
    layout: Layout, series: Series, columns: Mapping[str, Any], notes: list[str]
) -> tuple[str, Floats]:
    """The name of the best column of times that is nearly full, and its days."""
    name, *others = (series.time,) if series.time else layout.times
    parsed, in_days = _dates(columns[name])
    for other in others:
        count = np.isfinite(parsed.values).sum()
        if count >= _MIN_COVERAGE * len(parsed.values):
            break
        try:
            rival = _dates(columns[other])
        except ValueError:
            continue
        if count < _MIN_COVERAGE * np.isfinite(rival[0].values).sum():
            if count:
                notes.append(f"{name!r} has a time in only {count} rows, so {other!r} is used")
            name, (parsed, in_days) = other, rival
    time = checked(parsed, name, columns[name], notes).values
    if not in_days and layout.clocks[name].days != 1:
        time = time * layout.clocks[name].days
        notes.append(f"{name!r} was converted to days")
    if getattr(getattr(columns[name], "dtype", None), "char", "") == "f":
        largest = np.abs(time[np.isfinite(time)]).max(initial=0)
        if (step := np.spacing(np.float32(largest))) > _COARSE_DAYS:
            notes.append(f"{name!r} is float32, which has rounded the times to {step:.2g} d")
    return name, time


def _dates(column: Any) -> tuple[cells.Numbers, bool]:
    """Times, with NaN for the zero or -99 that stands for an unknown date."""
    parsed, in_days = cells.days(column)
    time = parsed.values
    if (unknown := time <= 0).any():
        known = time[time > 0]
        if len(known) and known.min() > max(_MIN_DATE, np.ptp(known)):
            time[unknown] = np.nan
    return parsed, in_days


def on_one_axis(time: Floats, name: str, notes: list[str]) -> tuple[Floats, Bools]:
    """The times with one origin, and which of them are strays. Refuses origins it cannot join."""
    time = _jd_or_mjd(time, name, notes)
    is_stray = _strays(time)
    if count := int(is_stray.sum()):
        notes.append(
            f"{count} of the times in {name!r} lie far from all the others and are left out, "
            f"such as {time[is_stray][0]:.10g}"
        )
    ordered = np.sort(time[~is_stray])
    first, last = ordered[0], ordered[-1]
    if (largest := max(-first, last)) > _MAX_DAYS:
        raise ValueError(
            f"{name!r} reaches {largest:.4g}, which cannot be days; put its unit in the header, "
            "as in 'time (s)', or write dates as YYYY-MM-DD"
        )
    if len(ordered) >= _MIN_ROWS:
        at = int(np.diff(ordered).argmax())
        before, after = ordered[at : at + 2]
        if after - before > max(_ORIGIN_DAYS, _ORIGIN_SPANS * (before - first + last - after)):
            raise ValueError(
                f"the times in {name!r} have two origins: {at + 1} end at {before:.10g}, and "
                f"{len(ordered) - at - 1} start at {after:.10g}; write them all as JD or as MJD"
            )
        if is_centred(ordered, _CENTRED):
            notes.append(
                f"{name!r} runs from {first:.4g} to {last:.4g}; if these are the phases of a "
                "fold, search the light curve that was folded instead"
            )
    return time, is_stray


def is_centred(time: Floats, tolerance: float) -> bool:
    """Whether the times reach equally far on both sides of zero."""
    return bool(len(time) and abs(time.min() + time.max()) < tolerance * np.ptp(time))


def _jd_or_mjd(time: Floats, name: str, notes: list[str]) -> Floats:
    """A mixture of JD and MJD, as whichever there is more of."""
    is_jd, is_mjd = ((low < time) & (time < high) for low, high in (_JD, _MJD))
    n_jd, n_mjd = int(is_jd.sum()), int(is_mjd.sum())
    if not (n_jd and n_mjd) or n_jd + n_mjd < (1 - _STRAY_SHARE) * len(time):
        return time
    notes.append(
        f"{name!r} mixes {n_jd} Julian dates with {n_mjd} taken as MJD, and all are read as "
        f"{'JD' if n_jd >= n_mjd else 'MJD'}; if those were JD - 2400000, they are half a day off"
    )
    return time + MJD_ZERO * is_mjd if n_jd >= n_mjd else time - MJD_ZERO * is_jd


def _strays(time: Floats) -> Bools:
    if len(time) < _MIN_ROWS:
        return np.zeros(len(time), dtype=bool)
    n_outer = max(1, int(_STRAY_SHARE * len(time)))
    low, high = np.sort(time)[[n_outer, -1 - n_outer]]
    reach = max(_STRAY_DAYS, _STRAY_SPANS * (high - low))
    return (time < low - reach) | (time > high + reach)


def origin_of(clock: Clock, time: Floats) -> float | None:
    """The Julian date of time 0, from the times' size and what is known of their column."""
    middle = float(np.median(time))
    for origin in (0.0, clock.origin, MJD_ZERO if _MJD[0] < middle < _MJD[1] else None):
        if origin is not None and _JD[0] < middle + origin < _JD[1]:
            return origin
    return None
