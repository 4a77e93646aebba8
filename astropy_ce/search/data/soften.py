"""Shortening the tails of a light curve, so that no single point can rule the comparison.

Beyond an edge, a value y becomes edge + unit * arcsinh((y - edge) / unit): unchanged at first, and
logarithmic further out. A bad point loses its weight, while an eclipse keeps its order and stays
the faintest thing in the light curve. The published fit goes back to the real values.

The noise's tails cannot do this job, since they are found from a fit that the bad points have
already chosen. An unbroken light curve has its own edges, about its neighbours, because edges at
the quantiles would flatten its eclipses, and cost one Kepler binary in ten.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats
from .curve import Curve
from .scatter import quantiles, scatter
from .slow import slow_part

MARGIN = 0.1  # A nightly curve's edges lie this share of the middle 90% of its values beyond them.
# An unbroken curve's edges lie so many standard deviations
FLARE_SIGMAS = 2.6  # above its slow part,
SPIKE_SIGMAS = 3.0  # and below each point's fainter neighbour.


class _Edges(NamedTuple):
    brightest: Floats
    faintest: Floats
    unit: float


def softened(y: Floats, band: Curve | None = None) -> Floats:
    """The values of one band, with short tails. Without its curve, their order plays no part."""
    edges = _about_neighbours(band, y) if band and band.is_unbroken else _about_all(y)
    if not edges.unit > 0:
        return y
    short = np.minimum(np.maximum(y, edges.brightest), edges.faintest)
    far = np.flatnonzero(short != y)
    short[far] += edges.unit * np.arcsinh((y[far] - short[far]) / edges.unit)
    return short


def _about_all(y: Floats) -> _Edges:
    low, high = quantiles(y, [0.05, 0.95])
    unit = MARGIN * (high - low)
    return _Edges(low - unit, high + unit, unit)


def _about_neighbours(band: Curve, y: Floats) -> _Edges:
    """Edges for flares, and for faint points whose neighbours are not. A dip lasts, and stays."""
    slow = slow_part(band, y)
    median, sigma = scatter(y - slow, 0.05, 0.5)
    neighbours = np.empty(y.size)
    np.maximum(y[:-2], y[2:], out=neighbours[1:-1])
    neighbours[0], neighbours[-1] = y[1], y[-2]
    brightest = slow + (median - FLARE_SIGMAS * sigma)
    # The bottom of a pointed eclipse stands beyond its neighbours by a share of its depth.
    faintest = neighbours + np.maximum(neighbours - slow, 0) + SPIKE_SIGMAS * sigma
    return _Edges(brightest, np.maximum(faintest, brightest), sigma / 2)
