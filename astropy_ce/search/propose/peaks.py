"""The deepest distinct minima of an entropy periodogram."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._typing import Floats, Ints

# The rolling median spans about this many frequencies: hundreds of peak widths.
_WINDOW = 2000
# It is taken over this many evenly spaced values of its window, at every half window, and
# joined by straight lines. A median at every frequency would cost more than the scan.
_VALUES = 64


def rolling_median(values: Floats) -> Floats:
    """A wide rolling median, above zero."""
    tiny = np.finfo(float).tiny
    if values.size <= _WINDOW:
        return np.full(values.size, max(np.median(values), tiny) if values.size else 0.0)
    stride, half = _WINDOW // _VALUES, _VALUES // 2
    hop = stride * half
    padded = np.pad(values[::stride], (half, _VALUES), mode="reflect")
    windows = sliding_window_view(padded, _VALUES + 1)[::half]
    knots = np.maximum(np.sort(windows, axis=1)[:, half], tiny)
    knots = np.append(knots, knots[-1])
    line = np.multiply.outer(np.diff(knots), np.arange(hop) / hop)
    line += knots[:-1, None]
    return line.ravel()[: values.size]


def deepest_minima(values: Floats, count: int, width: int) -> Ints:
    """The ``count`` lowest finite values that are each the lowest within ``width`` steps."""
    some = np.sort(values[:: max(1, values.size // 4000)])
    wanted = 4 * count * width
    while True:
        cut = some[wanted * some.size // values.size] if wanted < values.size else np.inf
        index = np.flatnonzero(values <= min(cut, np.finfo(float).max))
        for step in range(1, width + 1):
            here = values[index]
            before = np.where(index >= step, values.take(index - step, mode="clip"), np.inf)
            index = index[(here < before) & (here <= values.take(index + step, mode="clip"))]
        if index.size >= count or cut == np.inf:
            return index[np.argsort(values[index], kind="stable")[:count]]
        wanted *= 4
