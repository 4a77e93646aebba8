"""Long arrays cut down to what a screen can show."""

import numpy as np

from ..runtime.arrays import Floats, Ints

# The periodogram is drawn as its extremes in this many columns, more than a screen has pixels.
COLUMNS = 3000
# An axis holds the model and the points between these percentiles, with this share of their
# range to spare, so that one flare or bad point cannot flatten the curve.
PERCENTILES = (1, 99)
HEADROOM = 0.5
# Error bars on more points than this are a blot.
MAX_ERROR_BARS = 600
# A fold repeats this much of a cycle at each side, so that the minimum at phase 0 is whole.
REPEAT = 0.25
# Points are thinned within this many levels of brightness. They span the values, but no further
# beyond the percentiles than this many times their range, lest one wild point leave a single level.
_LEVELS, _REACH = 128, 5


def envelope(period: Floats, power: Floats) -> tuple[Floats, Floats]:
    """Reduce a periodogram to a line that looks the same on a logarithmic axis.

    Each column's highest point keeps its own period, so that a peak can be folded on.
    """
    known = np.isfinite(power)
    period, power = period[known], power[known]
    if period.size <= 2 * COLUMNS:
        return period, power
    position = np.log(period / period.min())
    column = (position * COLUMNS / position.max()).astype(np.intp)
    starts = np.flatnonzero(np.diff(column, prepend=-1))
    sizes, rows = np.diff(starts, append=period.size), []
    for extreme in np.minimum, np.maximum:
        hits = np.flatnonzero(power == np.repeat(extreme.reduceat(power, starts), sizes))
        rows.append(hits[np.searchsorted(hits, starts)])
    kept = np.union1d(*rows)
    return period[kept], power[kept]


def thinned(y: Floats, size: int) -> tuple[Ints, Floats]:
    """About ``size`` rows, and how many points each stands for.

    Only crowded levels of brightness lose points, so a narrow eclipse keeps its own. They go
    at random: a stride would beat with a short period, and averaging would erase it.
    """
    if y.size <= size:
        return np.arange(y.size), np.ones(y.size)
    low, high = np.percentile(y, PERCENTILES)
    spare = _REACH * (high - low)
    edges = np.linspace(max(low - spare, y.min()), min(high + spare, y.max()), _LEVELS)
    level = np.searchsorted(edges, y)
    counts = np.bincount(level)
    # The most that a level may keep: the best of the shares left once the smallest keep all.
    rising = np.sort(counts)
    cap = np.max((size - np.cumsum(rising) + rising) / np.arange(rising.size, 0, -1))
    weight = np.maximum(counts / cap, 1)[level]
    rows = np.flatnonzero(np.random.default_rng(0).random(y.size) * weight < 1)
    return rows, weight[rows]


def height(values: list[Floats], models: list[Floats]) -> tuple[float, float]:
    """The limits of an axis for these bands."""
    y = np.concatenate(values)
    bulk = np.concatenate([*models, *(np.percentile(band, PERCENTILES) for band in values)])
    spare = HEADROOM * np.ptp(bulk)
    seen = np.concatenate([y[(y >= bulk.min() - spare) & (y <= bulk.max() + spare)], bulk])
    margin = 0.05 * np.ptp(seen)
    return float(seen.min() - margin), float(seen.max() + margin)
