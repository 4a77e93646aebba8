"""Bad points, bad visits and noisy bands: where the noise is larger than one Gaussian allows.

In come the residuals from a fit. Out come factors that widen the noise of some points, and the
log probability that this costs. Marking k of n things as bad costs k (1 + ln(n / k)), which is
their prior if the rate of bad ones is k / n. So a bad visit costs a bounded amount, however wrong
it is, and a fit still gains by explaining it.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ..data.curve import run_starts
from ..data.sample import Sample
from ..data.scatter import quantiles, scatter
from ..data.slow import running_median

OUTLIER_SIGMAS = 3.7  # Further out, a bad point is likelier than the Gaussian's own tail.
NEIGHBOURS = 7  # nights, whose median follows a slow change but not one bad night
FEWEST_VISITS = 12  # Fewer have no core against which to tell a tail.
BAND_PRIOR_POINTS = 8  # A band's scatter is drawn to the common one as if by this many points.
BAND_SIGMAS = 3.0  # Bands are given their own scatter if one differs by this much.


class Tails(NamedTuple):
    """How much wider than usual the noise of each point is."""

    white_factor: Floats
    """What its white variance is multiplied by."""
    visit_excess: Floats
    """The variance added to its visit's offset, over the variance of a usual point."""
    cost: float
    """Minus the log prior of these exceptions."""

    @classmethod
    def none(cls, size: int) -> "Tails":
        return cls(np.ones(size), np.zeros(size), 0.0)


def band_factors(sample: Sample, innovations: Floats) -> Tails:
    """Each band's own white variance, from the whitened residuals of a common noise."""
    none = Tails.none(innovations.size)
    if sample.band is None:
        return none
    counts = np.bincount(sample.band)
    squares = np.bincount(sample.band, np.minimum(innovations**2, OUTLIER_SIGMAS**2))
    typical = squares.sum() / counts.sum() + 1e-300
    ratio = (squares / typical + BAND_PRIOR_POINTS) / (counts + BAND_PRIOR_POINTS)
    # The logarithm of a variance from n points has the standard deviation sqrt(2 / n).
    if np.max(np.abs(np.log(ratio)) * np.sqrt(counts / 2)) < BAND_SIGMAS:
        return none
    cost = 0.5 * float(np.log1p(counts / BAND_PRIOR_POINTS).sum())
    return Tails((ratio / ratio.min())[sample.band], none.visit_excess, cost)


def with_outliers(sample: Sample, y: Floats, variance: Floats, bands: Tails) -> Tails:
    """``bands``, with the points and the nights that stand out from their neighbours.

    ``variance`` is that of each point's white noise, up to a factor. Medians are used throughout,
    since a Gaussian fit has already widened itself to cover the outliers.
    """
    starts = run_starts(sample.segment)
    if starts.size < FEWEST_VISITS:
        return bands
    sizes = np.diff(starts, append=y.size)
    variance, factor, cost = variance * bands.white_factor, bands.white_factor, bands.cost

    inner, away, sigma = _from_neighbours(sample.segment, y, np.sqrt(variance))
    bad, price = _outliers(away / sigma)
    if bad.size:
        widening = np.ones(y.size)
        widening[inner[bad]] = (away / sigma)[bad] ** 2
        variance, factor, cost = variance * widening, factor * widening, cost + price

    weight = np.add.reduceat(1 / variance, starts)
    level = np.add.reduceat(y / variance, starts) / weight
    # Nights share an error of unknown size, so a night of many points is not much more precise.
    spread = np.sqrt(1 / weight + quantiles(1 / weight, [0.5])[0])
    away = (level - running_median(level, NEIGHBOURS, is_of_others=True)) / spread
    sigmas = away / _sigma(away)
    bad, price = _outliers(sigmas)
    if not bad.size:
        return Tails(factor, bands.visit_excess, cost)
    excess = np.zeros(starts.size)
    excess[bad] = sigmas[bad] ** 2
    return Tails(factor, np.repeat(excess, sizes), cost + price)


def excess_variance(sample: Sample, residual: Floats, misfit: Floats | float = 0.0) -> Floats:
    """What each point's variance must grow by, for its residual from a fit not to be wild.

    ``misfit`` is a variance that the fitted shape's own faults are known to add.
    """
    excess = np.zeros(residual.size)
    error, misfit = np.sqrt(sample.quoted + 1), np.broadcast_to(misfit, residual.shape)
    for rows in [slice(None)] if sample.band is None else sample.levels.T > 0:
        left, width, own = residual[rows], error[rows], misfit[rows]
        left = left - quantiles(left, [0.5])[0]
        most = left**2 - OUTLIER_SIGMAS**2 * ((_sigma(left / width) * width) ** 2 + own)
        # In correlated noise, a bad point may stand out only from its neighbours.
        inner, away, sigma = _from_neighbours(sample.segment[rows], left, width)
        most[inner] = np.maximum(most[inner], away**2 - OUTLIER_SIGMAS**2 * (sigma**2 + own[inner]))
        excess[rows] = np.maximum(most, 0)
    return excess


def _from_neighbours(segment: Ints, y: Floats, error: Floats) -> tuple[Ints, Floats, Floats]:
    """The points that have two neighbours in their night, and how far each lies beyond both.

    Last comes the standard deviation of each one's white noise, which is in step with ``error``.
    """
    inner = np.flatnonzero(segment[:-2] == segment[2:]) + 1
    if inner.size < FEWEST_VISITS:
        return inner[:0], y[:0], y[:0]
    before, here, after, error = y[inner - 1], y[inner], y[inner + 1], error[inner]
    sigma = _sigma((here - (before + after) / 2) / error) / np.sqrt(1.5)
    median = np.minimum(np.maximum(here, np.minimum(before, after)), np.maximum(before, after))
    return inner, here - median, sigma * error


def _sigma(values: Floats) -> float:
    return scatter(values).sigma or np.inf


def _outliers(sigmas: Floats) -> tuple[Ints, float]:
    """Which are bad, and minus the log prior of that."""
    bad = np.flatnonzero(np.abs(sigmas) > OUTLIER_SIGMAS)
    return bad, bad.size * (1 + float(np.log(max(sigmas.size, 1) / max(bad.size, 1))))
