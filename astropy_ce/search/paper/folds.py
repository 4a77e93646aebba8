"""A fold, with the smoothing spline through it.

In come one band and a frequency. Out comes the curve that ``ConditionalEntropy.model`` returns,
and that a plot draws through a period which the search did not fit.
"""

from collections.abc import Callable

import numpy as np

from ...runtime.arrays import Floats
from ..data.curve import Curve
from .spline import periodic_spline


def fold_model(curve: Curve, frequency: float) -> Callable[[Floats], Floats]:
    """One band's spline, as a function of cycles since the earliest time."""
    weights = None if curve.dy is None else (np.median(curve.dy) / curve.dy) ** 2
    return periodic_spline(curve.t * frequency % 1, curve.y, weights)


def one_band(whole: Curve, clipped: Curve, band: int | None) -> Curve:
    """A band without its outliers, or as it came if the search left all of it out."""
    if band is None or whole.band is None or clipped.band is None:
        return clipped
    source = clipped if (clipped.band == band).any() else whole
    return source.select(np.asarray(source.band == band))
