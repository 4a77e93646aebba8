"""The level and the scatter of values that may hold wild points or eclipses, from their quantiles.

These serve the steps that come before there is a model of the noise.
"""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats
from .thinning import spread_rows

QUANTILE_POINTS = 4001  # Quantiles of a long light curve are taken from this many of its points.
_sigmas_at = NormalDist().inv_cdf


class Scatter(NamedTuple):
    median: float
    sigma: float


def quantiles(y: Floats, shares: list[float]) -> Floats:
    """Approximate quantiles, for a small part of the cost of `numpy.quantile`."""
    if y.size > 2 * QUANTILE_POINTS:
        y = y[spread_rows(y.size, QUANTILE_POINTS)]
    return np.sort(y).take([round(share * (y.size - 1)) for share in shares])


def scatter(y: Floats, low: float = 0.25, high: float = 0.75) -> Scatter:
    """The median, and the standard deviation of a Gaussian with the same two quantiles.

    With ``high=0.5`` only the bright half is measured, which no eclipse widens.
    """
    below, median, above = quantiles(y, [low, 0.5, high]).tolist()
    return Scatter(median, (above - below) / (_sigmas_at(high) - _sigmas_at(low)))
