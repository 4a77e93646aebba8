"""Slow changes and jumps, found without a model so that they can be kept out of a scan."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...runtime.arrays import Floats, Ints
from .clipping import quantiles
from .curve import DAYLIGHT, Curve, run_starts

# The slow part follows the medians of this many days of an unbroken light curve, which outlasts a
# transit, and otherwise a running median of this many nights.
_DAYS, _NIGHTS = 0.6, 7
# Segments are set this many days apart, so that none draws on its neighbour.
_APART = 1000
# A median is taken over about this many of a block's points.
_POINTS = 31
# A jump is this many times all but the largest 1% of the steps between points, and lasts a day.
_ABRUPT, _MOST_JUMPS = 4, 30
# A trend matters if it holds this share of the variance. A step of this share of it is a jump.
_MATTERS, _JUMP = 0.15, 0.45


def segments(t: Floats, y: Floats, has_jumps: bool) -> Ints:
    """The number of each point's night, or of its stretch between gaps and any jumps."""
    is_start = np.r_[False, t[1:] - t[:-1] > DAYLIGHT]
    if has_jumps and t.size > 1:
        steps = np.abs(y[1:] - y[:-1])
        large = np.flatnonzero(steps > _ABRUPT * quantiles(steps, [0.99])[0]) + 1
        for row in large[np.argsort(-steps[large - 1])[:_MOST_JUMPS]]:
            first, last = np.searchsorted(t, t[row] + np.array([-1, 1]))
            before, after = y[min(first, row - 1) : row], y[row:last]
            change = quantiles(after, [0.5])[0] - quantiles(before, [0.5])[0]
            is_start[row] |= change / (y[row] - y[row - 1]) > 0.7
    sizes = np.diff(np.flatnonzero(is_start), prepend=0, append=t.size)
    return np.repeat(np.arange(sizes.size), sizes)


def slow_part(curve: Curve, period: float = 0.0) -> Floats:
    """Each band's changes that take longer than a transit, some nights, and ``period``."""
    slow = np.empty(curve.t.size)
    for rows in curve.members:
        t = curve.t[rows]
        slow[rows] = _levels(t, curve.y[rows], curve.is_unbroken, period)[0]
    return slow


def trend_of(left: Curve, whole: Curve, period: float) -> tuple[Floats, list[str]]:
    """The slow part of what a signal leaves, about zero, and its flag if it matters."""
    trend, shares, is_jump = np.empty(left.t.size), [], False
    for rows in left.members:
        slow, level = _levels(left.t[rows], left.y[rows], whole.is_unbroken, period)
        trend[rows] = slow = slow - slow.mean()
        explained = left.y[rows].var() - (left.y[rows] - slow).var()
        # A running median follows noise a little, and chance more so if its steps are few.
        explained -= left.y[rows].var() * min(2 * level.size / slow.size, 2 / _NIGHTS)
        shares.append(explained / (whole.y[rows].var() + 1e-300))
        if level.size > 4:
            steps = np.abs(level[2:] - level[:-2]) / (np.ptp(level) + 1e-300)
            is_jump |= bool(steps.max() > _JUMP and np.median(steps) < _JUMP / 8)
    if np.mean(shares) < _MATTERS:
        return trend, []
    return trend, ["jump_removed" if is_jump else "trend_removed"]


def _levels(t: Floats, y: Floats, is_unbroken: bool, period: float) -> tuple[Floats, Floats]:
    """The slow part at each point, and the medians that it joins."""
    night = segments(t, y, is_unbroken)
    if is_unbroken:
        starts = run_starts(np.floor(t / max(_DAYS, period)) + night)
        t = t + _APART * night
    else:
        starts = run_starts(np.floor(t / period) if period > _NIGHTS else night)
    sizes = np.diff(starts, append=t.size)
    count = min(_POINTS, sizes.max() | 1)
    some = starts[:, None] + (sizes[:, None] * (np.arange(count) + 0.5) / count).astype(np.intp)
    when, level = t[some[:, count // 2]], np.sort(y[some], axis=1)[:, count // 2]
    if not is_unbroken:
        windows = sliding_window_view(np.pad(level, _NIGHTS // 2, "symmetric"), _NIGHTS)
        level = np.sort(windows, axis=1)[:, _NIGHTS // 2]
    return np.interp(t, when, level), level
