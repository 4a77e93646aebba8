"""Which points a search leaves out.

In comes a light curve. Out comes the same without wild points, which would stretch the magnitude
bins, and without bands that are too short to say anything. The default rule keeps eclipses.
"""

from typing import Literal

import numpy as np

from ...runtime.arrays import Bools, Floats
from .curve import Curve
from .scatter import quantiles

MIN_BAND_POINTS = 3  # A band needs this many to say anything beyond its mean and amplitude.
MIN_KEPT = 5  # A sinusoid of free period has four parameters.
# clip="auto" keeps everything within the middle 90% of the values, widened on each side by this
# many times its own width. No periodic curve but an eclipse goes further.
MARGIN = 1.5
WORST_ERROR = 1e4  # A point with this many times the usual error is a failed measurement.
ECLIPSED_POINTS = 3  # A faint point is kept as an eclipse's if this many are at least half as deep.


def clipped(curve: Curve, clip: float | Literal["auto"] | None) -> Curve:
    """The curve without its outliers, or bands that carry no information."""
    keep = np.ones(curve.t.size, bool)
    for rows in curve.members:
        y = curve.y[rows]
        if curve.band is not None and (y.size < MIN_BAND_POINTS or np.ptp(y) == 0):
            keep[rows] = False
        elif clip == "auto":
            # The few points at the periastron of an eccentric orbit look wild, and matter most.
            keep[rows] = True if curve.is_velocity else _not_wild(y)
            if curve.dy is not None:
                keep[rows] &= curve.dy[rows] < WORST_ERROR * quantiles(curve.dy[rows], [0.5])[0]
        elif clip is not None:
            keep[rows] = _within_mads(y, clip)
    kept = curve.select(keep)
    if kept.t.size < MIN_KEPT or kept.baseline == 0:
        raise ValueError(
            f"only {kept.t.size} of {curve.t.size} points are left without outliers "
            f"(clip={clip!r}) and bands of under {MIN_BAND_POINTS} points: "
            "pass clip=None, or more data"
        )
    return kept


def _within_mads(y: Floats, threshold: float) -> Bools:
    """The paper's rule. Its MAD is unscaled, so 3 is about two standard deviations."""
    distance = np.abs(y - np.median(y))
    return _unless_constant(y, distance <= threshold * np.median(distance) * (1 + 1e-9))


def _not_wild(y: Floats) -> Bools:
    low, middle, high = quantiles(y, [0.05, 0.5, 0.95])
    margin = MARGIN * (high - low) * (1 + 1e-9)
    faintest = high + margin
    deep = np.sort(y[y > (middle + faintest) / 2])
    if deep.size >= ECLIPSED_POINTS:
        faintest = max(faintest, middle + 2 * (deep[-ECLIPSED_POINTS] - middle) * (1 + 1e-9))
    return _unless_constant(y, (y >= low - margin) & (y <= faintest))


def _unless_constant(y: Floats, keep: Bools) -> Bools:
    """Where most values are equal, the others are all that there is to search."""
    return keep if keep.all() or (keep.any() and np.ptp(y[keep]) > 0) else np.ones_like(keep)
