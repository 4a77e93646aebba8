"""Slow changes and jumps, found with medians and without a model.

In comes a light curve. Out comes its slow part, which a scan can subtract so that a trend does not
hide a period, and the segments between which its level may jump.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from ...runtime.arrays import Floats, Ints
from .curve import DAYLIGHT, Curve, less, run_starts
from .scatter import quantiles

BLOCK_DAYS = 0.6  # An unbroken curve's slow part joins medians this long, which outlast a transit.
NIGHTS = 7  # Any other's is a running median of this many nights,
ALL_NIGHT = 20  # or each night's own median, if the nights have more points than this.
SEGMENTS_APART = 1000  # days: segments are set so far apart that none draws on its neighbour
MEDIAN_POINTS = 31  # The median of a block is taken over at most this many of its points,
FINE_MEDIAN_POINTS = 2001  # or this many if its own noise must not show in a periodogram.
ABRUPT = 4  # A jump is this many times all but the largest 1% of the steps between points,
LASTING = 0.7  # and this share of it remains over the following day.
MOST_JUMPS = 30  # Only the largest steps are examined.
TREND_SHARE = 0.15  # A trend is flagged if it holds this share of the variance,
JUMP_SHARE = 0.45  # and is called a jump if one step holds this share of its range.


def segments(t: Floats, y: Floats, has_jumps: bool) -> Ints:
    """The number of each point's night, or of its stretch between gaps and any jumps."""
    is_start = np.concatenate([[False], t[1:] - t[:-1] > DAYLIGHT])
    if has_jumps and t.size > 1:
        steps = np.abs(y[1:] - y[:-1])
        large = np.flatnonzero(steps > ABRUPT * quantiles(steps, [0.99])[0]) + 1
        for row in large[np.argsort(-steps[large - 1])[:MOST_JUMPS]]:
            first, last = np.searchsorted(t, t[row] + np.array([-1, 1]))
            if min(t[row] - t[first], t[last - 1] - t[row]) < BLOCK_DAYS:
                continue  # beside a gap, the edge of an eclipse would look as lasting
            before, after = y[first:row], y[row:last]
            change = quantiles(after, [0.5])[0] - quantiles(before, [0.5])[0]
            is_start[row] |= change / (y[row] - y[row - 1]) > LASTING
    sizes = np.diff(np.flatnonzero(is_start), prepend=0, append=t.size)
    return np.repeat(np.arange(sizes.size), sizes)


def slow_part(curve: Curve, y: Floats | None = None, most: int = MEDIAN_POINTS) -> Floats:
    """Each band's changes that outlast a transit or some nights.

    ``y`` replaces the values, and each median is of at most ``most`` points.
    """
    y, slow = curve.y if y is None else y, np.empty(curve.t.size)
    for rows in curve.members:
        t = curve.t[rows]
        night = None if curve.is_unbroken else segments(t, y[rows], False)
        if night is not None and t.size > ALL_NIGHT * (night[-1] + 1):
            slow[rows] = block_medians(t, y[rows], run_starts(night), most)[1][night]
        else:
            slow[rows] = _levels(t, y[rows], curve.is_unbroken, 0.0, most)[0]
    return slow


def flattened(curve: Curve, most: int = MEDIAN_POINTS) -> Curve:
    """The curve without its `slow_part`. Every scan that flattens, flattens so."""
    return replace(curve, y=less(curve.y, slow_part(curve, most=most)))


def trend_of(left: Curve, whole: Curve, period: float) -> tuple[Floats, list[str]]:
    """The slow part of what a signal leaves, about zero, and its flag if it matters."""
    trend, shares, is_jump = np.empty(left.t.size), [], False
    for rows in left.members:
        y = left.y[rows]
        slow, level = _levels(left.t[rows], y, whole.is_unbroken, period)
        trend[rows] = slow = slow - slow.mean()
        # A running median follows noise a little, and chance more so if its steps are few.
        by_chance = min(2 * level.size / slow.size, 2 / NIGHTS)
        explained = y.var() * (1 - by_chance) - (y - slow).var()
        shares.append(explained / (whole.y[rows].var() + 1e-300))
        if level.size > 4 and shares[-1] >= TREND_SHARE:
            steps = np.abs(level[2:] - level[:-2]) / (np.ptp(level) + 1e-300)
            is_jump |= bool(
                steps.max() > JUMP_SHARE and quantiles(steps, [0.4])[0] < JUMP_SHARE / 8
            )
    if sum(shares) < TREND_SHARE * len(shares):
        return trend, []
    return trend, ["jump_removed" if is_jump else "trend_removed"]


def running_median(level: Floats, width: int, is_of_others: bool = False) -> Floats:
    """That of so many nights or visits. One that leaves each level out cannot follow it."""
    around = np.arange(width + is_of_others) != (width // 2 if is_of_others else -1)
    return median_filter(level, footprint=around, mode="mirror" if is_of_others else "reflect")


def block_medians(
    t: Floats, y: Floats, starts: Ints, most: int = MEDIAN_POINTS
) -> tuple[Floats, Floats]:
    """The middle time and the median value of the blocks that start at these rows."""
    sizes = np.diff(starts, append=t.size)
    count = min(most, sizes.max() | 1)
    some = starts[:, None] + (sizes[:, None] * ((np.arange(count) + 0.5) / count)).astype(np.intp)
    return t[some[:, count // 2]], np.sort(y[some], axis=1)[:, count // 2]


def _levels(
    t: Floats, y: Floats, is_unbroken: bool, period: float, most: int = MEDIAN_POINTS
) -> tuple[Floats, Floats]:
    """The part that is slower than ``period`` at each point, and the medians that it joins."""
    night = segments(t, y, is_unbroken)
    if is_unbroken:
        # Each segment is cut into equal blocks, since a short one at its end could be all transit.
        edges = np.append(run_starts(night), t.size)
        first, last = t[edges[:-1]], t[edges[1:] - 1]
        counts = np.maximum((last - first) // max(BLOCK_DAYS, period), 1).astype(int)
        owner = np.repeat(np.arange(counts.size), counts)
        place = np.arange(owner.size) - (np.cumsum(counts) - counts)[owner]
        cuts = first[owner] + (last - first)[owner] * place / counts[owner]
        starts = np.unique(np.searchsorted(t, cuts - 1e-7))
        t = t + SEGMENTS_APART * night
    else:
        starts = run_starts(np.floor(t / period) if period > NIGHTS else night)
    when, level = block_medians(t, y, starts, most)
    if not is_unbroken:
        level = running_median(level, NIGHTS)
    return np.interp(t, when, level), level
