"""The search of Graham et al. (2013), section 2."""

import numpy as np

from ...runtime.arrays import Floats
from ..data.curve import Curve
from ..data.sample import Sample
from ..model import screening
from ..model.fourier import Series
from ..noise.model import white_noise
from ..request import Range
from .doubling import should_double

# The paper does not give k, the number of minima that AOV chooses among.
MINIMA = 10


def binned_aov(curve: Curve, y: Floats, frequency: float, bins: int) -> float:
    """Schwarzenberg-Czerny's (1989) ratio of the variance between phase bins to that within."""
    column = np.minimum((curve.t * frequency % 1 * bins).astype(np.intp), bins - 1)
    counts = np.bincount(column, minlength=bins)
    filled = counts > 0
    used = np.count_nonzero(filled)
    if not 1 < used < y.size:
        return 0.0
    y = y - y.mean()
    between = np.sum(np.bincount(column, y, bins)[filled] ** 2 / counts[filled])
    within = max(y @ y - between, 1e-12 * (y @ y))
    return float(between / (used - 1) / (within / (y.size - used)))


def fourier_aov(sample: Sample, frequency: float, count: int) -> float:
    """The same ratio for a series of ``count`` harmonics (Schwarzenberg-Czerny 1996)."""
    found = screening.fit(
        sample, white_noise(sample), Series.unfitted(np.array([frequency])), count
    )
    terms = found.series.terms.shape[1]
    explained = np.sum(found.solution.scores[0, found.first : found.first + terms] ** 2)
    left = found.solution.scatter[0] * sample.t.size
    return float(explained / terms / (left / max(sample.t.size - found.first - terms, 1)))


def paper_choice(
    curve: Curve, y: Floats, minima: Floats, bins: int, allowed: Range, doubling: bool
) -> tuple[Floats, bool]:
    """The minima in order of AOV, after the doubled period if the splines call for it.

    ``y`` is the curve's, with its bands brought to one scale.
    """
    ranked = minima[np.argsort([-binned_aov(curve, y, f, bins) for f in minima], kind="stable")]
    values, errors = (curve.y, curve.dy) if curve.band is None else (y, None)
    best = ranked[0]
    if doubling and allowed.allows(best / 2) and should_double(curve.t, values, errors, best):
        others = ranked[np.abs(ranked - best / 2) * curve.baseline > 0.5]
        return np.append(best / 2, others), True
    return ranked, False
