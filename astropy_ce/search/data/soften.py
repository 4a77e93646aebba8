"""Shortening the tails of a light curve, so that no single point can rule a fit.

Beyond an edge, a value y becomes edge + unit * arcsinh((y - edge) / unit): unchanged at first, and
logarithmic further out. A bad point loses its pull, while an eclipse keeps its order and stays the
faintest thing in the light curve. Both functions work in place, on values that grow with faintness.
"""

import numpy as np

from ...runtime.arrays import Floats
from .clipping import quantiles

NIGHTLY_MARGIN = 0.1  # The edge lies this share of the middle 90% of the values beyond them.
UNBROKEN_MARGIN = 0.3  # The same, for the scatter of an unbroken light curve about its slow part.


def soften_tails(y: Floats) -> None:
    """Shorten both tails."""
    low, high = quantiles(y, [0.05, 0.95])
    unit = NIGHTLY_MARGIN * (high - low)
    if unit > 0:
        for far, edge in [(y < low - unit, low - unit), (y > high + unit, high + unit)]:
            y[far] = edge + unit * np.arcsinh((y[far] - edge) / unit)


def soften_spikes(y: Floats, slow: Floats) -> None:
    """Shorten flares, and faint points whose neighbours are not. A dip lasts, and is left alone."""
    low, middle = quantiles(y - slow, [0.05, 0.5])
    unit = 2 * UNBROKEN_MARGIN * (middle - low)
    if not unit > 0:
        return
    neighbours = np.empty(y.size)
    np.maximum(y[:-2], y[2:], out=neighbours[1:-1])
    neighbours[0], neighbours[-1] = y[1], y[-2]
    # The bottom of a pointed eclipse stands beyond its neighbours by a share of its depth.
    faintest = neighbours + np.maximum(neighbours - slow, 0) + 3 * unit
    brightest = slow + (low - unit)
    for far, edge in [(y < brightest, brightest), (y > faintest, faintest)]:
        far = np.flatnonzero(far)
        y[far] = edge[far] + unit / 2 * np.arcsinh(2 * (y[far] - edge[far]) / unit)
