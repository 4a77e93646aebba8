"""The deepest distinct minima of an entropy periodogram.

In comes the entropy on an even grid. Out come the frequencies that the search should fit.
"""

from itertools import pairwise

import numpy as np

from ...runtime.arrays import Floats, Ints
from ..request import Range

SAME_PEAK = 0.3  # Two frequencies within this share of 1 / baseline are one peak.
MEDIAN_SPAN = 2000  # The rolling median spans about this many frequencies: hundreds of peaks.
MEDIAN_VALUES = 64  # It is taken over this many of them, since all would cost more than the scan.
OCTAVES = 12  # Minima are shared among this many octaves below the highest. The last has the rest.


def affordable(points: int, budget: tuple[int, int, int]) -> int:
    """How many fits a stage may make, given a budget in points and the fewest and most fits."""
    total, fewest, most = budget
    return min(max(total // points, fewest), most)


def rolling_median(values: Floats) -> Floats:
    """A wide rolling median, above zero. It is taken at every half span, and joined by lines."""
    tiny = np.finfo(float).tiny
    if values.size <= MEDIAN_SPAN:
        return np.full(values.size, max(np.median(values), tiny) if values.size else 0.0)
    stride, half = MEDIAN_SPAN // MEDIAN_VALUES, MEDIAN_VALUES // 2
    hop = stride * half
    some = values[::stride]
    places = np.arange(0, some.size + half, half)[:, None] + np.arange(-half, half + 1)
    # The windows at each end are reflected.
    windows = some[np.abs(some.size - 1 - np.abs(some.size - 1 - np.abs(places)))]
    knots = np.maximum(np.sort(windows, axis=1)[:, half], tiny)
    ends, along = np.array([knots, np.append(knots[1:], knots[-1])]), np.arange(hop) / hop
    return (ends.T @ np.array([1 - along, along])).ravel()[: values.size]


def deepest_minima(values: Floats, count: int, width: int) -> Ints:
    """The ``count`` lowest finite values that are each the lowest within ``width`` steps."""
    some = np.sort(values[:: max(1, values.size // 4000)])
    wanted = 4 * count * width
    while True:
        cut = some[wanted * some.size // values.size] if wanted < values.size else np.inf
        index = _minima(values, np.flatnonzero(values <= min(cut, np.finfo(float).max)), width)
        if index.size >= count or cut == np.inf:
            return index[np.argsort(values[index], kind="stable")[:count]]
        wanted *= 4


def by_octave(values: Floats, grid: Floats, allowed: Range, count: int, width: int) -> Floats:
    """About ``count`` frequencies of minima, the deepest first.

    Half are the deepest of all. The rest are shared among the octaves, since a grid has few
    frequencies in the low ones and stars do not.
    """
    if allowed.excluded:
        values = np.where(allowed.allows(grid), values, np.inf)
    octaves = min(max(int(np.log2(grid.size / (4 * width))), 1), OCTAVES)
    edges = [0, *(grid.size >> k for k in range(octaves, 0, -1))]
    each, low = max(count // (2 * octaves), 1), []
    for first, last in pairwise(edges):
        # The lowest few values hold the deepest minima, each of which is some steps wide.
        stride = 1 + (last - first) // 500
        some, rank = values[first:last:stride], 2 * each * width // stride + 1
        cut = np.partition(some, rank)[rank] if rank < some.size else np.inf
        low.append(first + np.flatnonzero(values[first:last] < cut))
    index = _minima(values, np.concatenate(low), width)
    octave = np.searchsorted(edges, index, side="right")
    index = index[np.lexsort((values[index], octave))]
    index = index[np.arange(index.size) - np.searchsorted(octave, octave) < each]
    index = np.union1d(index, deepest_minima(values, (count + 1) // 2, width))
    return grid[index[np.argsort(values[index], kind="stable")]]


def _minima(values: Floats, index: Ints, width: int) -> Ints:
    """Those of ``index`` that are the lowest within ``width`` steps, and the first of equals."""
    for step in range(1, width + 1):
        here = values[index]
        is_lower = (here < values.take(index - step, mode="clip")) | (index < step)
        index = index[is_lower & (here <= values.take(index + step, mode="clip"))]
    return index


def distinct(frequency: Floats, apart: float) -> Ints:
    """The places of those frequencies that have no earlier one within ``apart``."""
    is_near = np.abs(frequency[:, None] - frequency) < apart
    return (
        (is_near.argmax(axis=1) == np.arange(frequency.size)).nonzero()[0]
        if frequency.size
        else np.empty(0, np.intp)
    )
