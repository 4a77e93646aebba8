"""Long arrays cut down to what a screen can show.

In come a periodogram or the values of a light curve. Out come a few thousand points that look the
same, with the narrowest peak and the narrowest eclipse kept, and the limits of an axis for them.
"""

from typing import Any

import numpy as np

from ..runtime.arrays import Floats, Ints

COLUMNS = 3000  # the periodogram is drawn as its extremes in these, more than a screen has pixels
PERCENTILES = (1, 99)  # the bulk of the values, so that one flare cannot flatten a plot
HEADROOM = 0.5  # of the bulk's range: an axis takes in the points this far beyond it
MARGIN = 0.05  # of its range, left empty at each end of an axis
MAX_ERROR_BARS = 600  # on more points than this, error bars are a blot
REPEAT = 0.25  # cycles repeated at each side of a fold, so that the minimum at phase 0 is whole
# The colours of bands or files, which repeat after ten. They are matplotlib's and Bokeh's own.
COLOURS = ["#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd"]
COLOURS += ["#8c564b", "#e377c2", "#7f7f7f", "#bcbd22", "#17becf"]
# A band's fitted curve is a darker shade of its points.
SHADES = ["#" + bytes(round(0.6 * x) for x in bytes.fromhex(each[1:])).hex() for each in COLOURS]
_LEVELS = 128  # of brightness, within each of which points are thinned
_REACH = 5  # times the bulk's range: the levels stop there, so a wild point cannot stretch them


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
    # Sparse levels keep all their points. The rest share what is left equally, up to this cap.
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
    return with_margin(np.append(y[(y >= bulk.min() - spare) & (y <= bulk.max() + spare)], bulk))


def with_margin(values: Any) -> tuple[float, float]:
    """The limits of an axis that holds all these values."""
    seen = np.ravel(values)
    margin = MARGIN * np.ptp(seen)
    return float(seen.min() - margin), float(seen.max() + margin)
