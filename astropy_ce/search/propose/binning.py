"""Magnitude bins, the m of H(m | phase).

In comes a light curve. Out comes each point's bin. Each band is cut by its own values, so that
bands of different levels and amplitudes can share one histogram.
"""

import numpy as np

from ...runtime.arrays import Floats, Ints
from ..data.curve import Curve

# A value within this share of the range below an edge is on it, however y was scaled.
_ON_EDGE = 1e-9
# binning="dips" leaves this share of the points above its first edge, and this above its last.
_DIP_SHARES = (0.5, 0.02)


def unit_values(curve: Curve) -> Floats:
    """The user's values, scaled to run from 0 to 1 in each band."""
    unit = np.empty(curve.t.size)
    for rows in curve.members:
        y = -curve.y[rows] if curve.is_flux else curve.y[rows]
        unit[rows] = (y - y.min()) / (np.ptp(y) or 1.0)
    return unit


def levels(curve: Curve, binning: str, bins: int) -> Ints:
    """The magnitude bin of each point."""
    if binning == "linear":
        return np.minimum(((unit_values(curve) + _ON_EDGE) * bins).astype(np.intp), bins - 1)
    level = np.empty(curve.t.size, np.intp)
    for rows in curve.members:
        level[rows] = np.searchsorted(_edges(curve.y[rows], binning, bins), curve.y[rows])
    return level


def shares(curve: Curve, binning: str, bins: int) -> Floats:
    """Each point's share in each bin, as a Gaussian of its error. The end bins are open."""
    from scipy.special import ndtr

    assert curve.dy is not None
    below = np.empty((curve.t.size, bins - 1))
    for rows in curve.members:
        y = curve.y[rows]
        below[rows] = ndtr((_edges(y, binning, bins) - y[:, None]) / curve.dy[rows, None])
    return np.diff(below, axis=1, prepend=0.0, append=1.0)


def _edges(y: Floats, binning: str, bins: int) -> Floats:
    """The inner edges. Those at quantiles lie between values, and never part equal ones."""
    even = np.arange(1, bins) / bins
    if binning == "linear":
        return y.min() + np.ptp(y) * even
    if binning == "faint":
        even = 1 - (1 - even) ** 1.5
    elif binning == "dips":
        even = 1 - np.geomspace(*_DIP_SHARES, bins - 1)
    ordered = np.sort(y)
    value = ordered[(even * y.size).astype(int)]
    first, after = np.searchsorted(ordered, value), np.searchsorted(ordered, value, "right")
    goes_above = (first + after >= 2 * even * y.size) | (after == y.size)
    cut = np.where(goes_above & (first > 0), first, after)
    below, above = ordered[cut - 1], ordered[np.minimum(cut, y.size - 1)]
    return np.minimum((below + above) / 2, np.nextafter(above, -np.inf))
