"""Which points a search leaves out."""

from typing import Literal

import numpy as np

from ...runtime.arrays import Bools, Floats
from .curve import Curve

# A band needs this many points to say anything once its own mean and amplitude are fitted.
_MIN_BAND_POINTS = 3
# A sinusoid of free period has four parameters.
_MIN_KEPT = 5
# clip="auto" keeps everything within the middle 90% of the values, widened on each side by
# this many times its own width. No periodic curve but an eclipse goes further.
_MARGIN = 1.5
# An eclipse is seen more than once: a faint point is kept if this many are at least half as deep.
_COMPANY = 3
# Quantiles of a long light curve are taken from about this many of its points.
_ENOUGH = 4001


def clipped(curve: Curve, clip: float | Literal["auto"] | None) -> Curve:
    """The curve without its outliers, or bands that carry no information."""
    keep = np.ones(curve.t.size, bool)
    for rows in curve.members:
        y = curve.y[rows]
        if curve.band is not None and (y.size < _MIN_BAND_POINTS or np.ptp(y) == 0):
            keep[rows] = False
        elif clip == "auto":
            # The few points at the periastron of an eccentric orbit look wild, and matter most.
            keep[rows] = True if curve.is_velocity else _not_wild(y)
        elif clip is not None:
            keep[rows] = _within_mads(y, clip)
    kept = curve.select(keep)
    if kept.t.size < _MIN_KEPT or kept.baseline == 0:
        raise ValueError(
            f"only {kept.t.size} of {curve.t.size} points are left without outliers "
            f"(clip={clip!r}) and bands of under {_MIN_BAND_POINTS} points: "
            "pass clip=None, or more data"
        )
    return kept


def quantiles(y: Floats, shares: list[float]) -> Floats:
    """Approximate quantiles, for a small part of the cost of `numpy.quantile`."""
    if y.size > 2 * _ENOUGH:
        y = y[np.random.default_rng(0).integers(y.size, size=_ENOUGH)]
    return np.sort(y)[np.rint(np.multiply(shares, y.size - 1)).astype(int)]


def _within_mads(y: Floats, threshold: float) -> Bools:
    """The paper's rule. Its MAD is unscaled, so 3 is about two standard deviations."""
    distance = np.abs(y - np.median(y))
    return _unless_constant(y, distance <= threshold * np.median(distance) * (1 + 1e-9))


def _not_wild(y: Floats) -> Bools:
    low, middle, high = quantiles(y, [0.05, 0.5, 0.95])
    margin = _MARGIN * (high - low) * (1 + 1e-9)
    faintest = high + margin
    deep = np.sort(y[y > (middle + faintest) / 2])
    if deep.size >= _COMPANY:
        faintest = max(faintest, middle + 2 * (deep[-_COMPANY] - middle) * (1 + 1e-9))
    return _unless_constant(y, (y >= low - margin) & (y <= faintest))


def _unless_constant(y: Floats, keep: Bools) -> Bools:
    """Where most values are equal, the others are all that there is to search."""
    return keep if keep.all() or (keep.any() and np.ptp(y[keep]) > 0) else np.ones_like(keep)
