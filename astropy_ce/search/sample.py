"""From a light curve to what the Fourier fits are given: common units, weights and noise."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._typing import Floats, Ints
from .fourier import Points, factor
from .prepare.clipping import quantiles
from .prepare.curve import Curve

# Past the middle 90% of the values, widened by this share of its width, distances are put on a
# logarithmic scale with that share as its unit. Bad points lose their pull; eclipses stay deep.
_SOFT_MARGIN = 0.1
# A search for dips alone gives the faint side this much room.
_DIP_MARGIN = 0.5
# Among this many nights or more, none outweighs the median night by more than this factor.
_MANY_NIGHTS, _HEAVIEST_NIGHT = 20, 10
# No point is trusted to better than this share of the star's own spread: models are not exact.
_MODEL_ERROR = 0.05
# Noise is described only from at least this many nights, and this many repeats within nights.
_MIN_NIGHTS = 5
# The variance of nightly offsets is at most this many times that of a point within its night.
_MAX_SHARED = 30.0
# However slowly the residuals wander, they count as this many independent points.
MIN_FREEDOM = 30.0
# Surveys take up to this many exposures in one visit, all at nearly one phase.
_POINTS_A_VISIT = 5


@dataclass(frozen=True)
class Sample:
    """A light curve with a model of its noise."""

    t: Floats
    y: Floats
    w: Floats
    """Inverse variances, with a mean of 1."""
    nights: Ints
    """Where each night starts, then the number of points."""
    band: Ints | None
    freedom: float
    """The number of independent points, less one."""
    shared: float = 0.0
    """The variance of an offset that a night's points share, where a point's own is 1 / w."""

    @cached_property
    def baseline(self) -> float:
        return float(self.t[-1] - self.t[0])

    @cached_property
    def visits(self) -> int:
        """The number of nights, counting a long one as several."""
        return int(np.sum((np.diff(self.nights) - 1) // _POINTS_A_VISIT + 1))

    @property
    def is_nightly(self) -> bool:
        """Whether most nights are brief visits, as opposed to days cut from an unbroken run."""
        return self.visits < 3 * (self.nights.size - 1)

    @cached_property
    def total(self) -> float:
        """The weighted sum of squares about the mean."""
        squares = np.einsum("i,i,i", self.w, self.y, self.y)
        return max(float(squares - (self.w @ self.y) ** 2 / self.w.sum()), 1e-300)

    @cached_property
    def points(self) -> Points:
        sharing = np.empty(0)
        if self.shared > 0:
            sharing = self.shared / (1 + self.shared * np.add.reduceat(self.w, self.nights[:-1]))
        points = Points(self.t, self.y, self.w, self.nights, sharing, self.total, self.freedom)
        if sharing.size:
            points = points._replace(total=float(factor(points, 0.0, 0)[-1, -1] ** 2))
        return points


def standard_sample(curve: Curve, soften: bool = True, for_dips: bool = False) -> Sample:
    """Each band with zero mean, unit spread and short tails, weighted by its errors."""
    # The arithmetic is in place, since for a million points fresh memory is most of the cost.
    y = curve.y.copy()
    w = np.ones(y.size) if curve.dy is None else curve.dy.copy()
    for rows in curve.members:
        values = y[rows]
        if soften:
            _soften(values, _DIP_MARGIN if for_dips else _SOFT_MARGIN)
        values -= values.mean()
        spread = np.sqrt(values @ values / values.size) or 1.0
        values /= spread
        y[rows] = values
        if curve.dy is not None:
            w[rows] /= spread
    w *= w
    # Quoted errors are rough. Adding the typical one keeps a few points from ruling the fit.
    floor = quantiles(w, [0.5])[0] + _MODEL_ERROR**2
    w += floor
    np.reciprocal(np.minimum(w, 1e8 * floor, out=w), out=w)
    sizes = np.diff(curve.nights)
    most = _HEAVIEST_NIGHT * np.median(sizes)
    if sizes.size >= _MANY_NIGHTS and sizes.max() > most:
        w *= np.repeat(np.minimum(most / sizes, 1), sizes)
    w /= w.mean()
    return Sample(curve.t, y, w, curve.nights, curve.band, y.size - 1.0)


def _soften(y: Floats, faint_margin: float) -> None:
    low, high = quantiles(y, [0.05, 0.95])
    if high == low:
        return
    bright, faint = _SOFT_MARGIN * (high - low), faint_margin * (high - low)
    for far, edge, unit in [
        (y < low - bright, low - bright, bright),
        (y > high + faint, high + faint, faint),
    ]:
        y[far] = edge + unit * np.arcsinh((y[far] - edge) / unit)


def with_offsets_of(sample: Sample, residual: Floats, terms: int) -> Sample:
    """The sample, with the nightly offsets that the residuals of a fit of ``terms`` show."""
    return replace(sample, shared=shared_variance(residual, sample.w, sample.nights, terms))


def with_wandering_of(sample: Sample, residual: Floats) -> Sample:
    """The sample, worth fewer points if each night's residuals resemble the last's."""
    nights, whole = sample.nights, residual.size - 1.0
    if nights.size <= _MIN_NIGHTS:
        return sample
    means = np.add.reduceat(residual, nights[:-1]) / np.diff(nights)
    means -= means.mean()
    # Two standard deviations of the correlation are put down to chance.
    likeness = max(means[1:] @ means[:-1] / (means @ means + 1e-300) - 2 / np.sqrt(means.size), 0)
    freedom = max(whole * (1 - likeness) / (1 + likeness), min(MIN_FREEDOM, whole))
    return replace(sample, freedom=float(freedom))


def shared_variance(residual: Floats, w: Floats, nights: Ints, terms: int = 0) -> float:
    """The variance of nightly offsets over that of unit weight: a random-effects estimate.

    ``terms`` counts what was fitted to get the residuals, besides a constant.
    """
    count, repeats = nights.size - 1, residual.size - nights.size + 1
    if min(count, repeats) < _MIN_NIGHTS:
        return 0.0
    weight = np.add.reduceat(w, nights[:-1])
    means = np.add.reduceat(w * residual, nights[:-1]) / weight
    total = weight.sum()
    within = max(float(w @ residual**2 - weight @ means**2), 0.0) / repeats
    between = weight @ (means - weight @ means / total) ** 2 / max(1 - terms / (count - 1), 0.5)
    excess = between - (count - 1) * within
    # An excess under one standard deviation is put down to chance.
    if excess < within * np.sqrt(2 * (count - 1)):
        return 0.0
    offsets = excess / (total - weight @ weight / total)
    return float(np.clip(offsets / max(within, 1e-300), 0, _MAX_SHARED))
