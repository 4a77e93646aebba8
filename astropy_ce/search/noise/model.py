"""The noise of one light curve: everything in it that is not periodic.

In come a sample and its residuals from a fit, or its values if no period is supposed. Out comes
the most likely covariance, as a `Noise` that can whiten the columns of any later fit. `kalman`
gives the form of the covariance, and `tails` its exceptions.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ...runtime.arrays import Floats, Ints
from ..data.sample import Sample
from ..data.scatter import scatter
from ..data.thinning import spread_rows
from . import kalman
from .kalman import GAINS, LANES, PARAMETERS
from .tails import band_factors, with_outliers

# Parameters are natural logarithms: of a variance over a typical point's, or of a rate in 1 / day.
_JITTER, _VISIT, _VISIT_RATE, _WALK, _WALK_RATE, _SMOOTH, _SMOOTH_RATE = range(PARAMETERS)
# The rows of the table that `kalman.run_filter` reads.
_STEP, _SAME_SEGMENT, _QUOTED, _VALUE, _FACTOR, _VISIT_EXCESS = range(6)
_VARIANCES = slice(_VISIT, None, 2)
_PROCESSES = 3

NEGLIGIBLE = -7.0  # The log variance of a process that is switched off.
LARGEST = 17.0  # A larger log variance would lose the white noise in rounding.
LEAST_JITTER = -1.5  # Quoted errors are rough: points that claim to be precise must not rule.
LEAST_SCALE = 1e-10  # No light curve is taken to be more exact than this share of its variance.
MOST_EXCESS = 1e10  # A point with this many times the usual variance is as good as ignored.
FIT_POINTS = 960  # More points than this hardly improve the parameters.
RUN_POINTS = 20  # Half of those are taken in runs of this many.
SETTLED = 0.002  # The fit stops when a round gains less log likelihood than this for each point,
MOST_ROUNDS = 6  # or after this many rounds.
VERY_BAD = 200.0  # The variance of a visit, over the usual, that ruins a fit which ignores it.
LONGEST = 3.0  # A process may remember for this many baselines, which makes it a trend.
STRIDE = 0.7  # The step in each parameter that a round tries first.
# The log likelihood that a process must gain, lest it follow chance in few points.
PROCESS_COST = 1.5
ACTIVITY_DAYS = 10.0  # Spots change a star's velocity for part of a rotation. Slower is an orbit.

# A round tries a step along each axis, and along the line on which the smooth process's variance
# trades against its rate. It then tries the best direction at several distances.
_RIDGE = np.array([[0, 0, 0, 0, 0, 1.5, -0.5]])
_STEPS = STRIDE * np.vstack([np.eye(PARAMETERS), -np.eye(PARAMETERS), _RIDGE, -_RIDGE])
_DISTANCES = np.geomspace(0.25, 4, LANES // 2)[:, None]
_COSTS = np.full(_PROCESSES, PROCESS_COST)
# The guesses try each of two variances at each of these places in the range of rates.
_RATE_PLACES = np.tile(np.linspace(0, 1, 6), 2)


@dataclass(frozen=True)
class Noise:
    """A covariance of the points of one sample."""

    parameters: Floats
    scale: float
    """The variance of a typical point about everything else, in the sample's units."""
    gains: Floats
    log_determinant: float
    """With twice the cost of any `Tails`, so that they count against every fit's evidence."""
    points: Floats | None = None
    """The table from which the gains were made."""

    @property
    def correlated(self) -> float:
        """The variance of the three correlated processes."""
        return self.scale * float(np.exp(self.parameters[_VARIANCES]).sum())

    @property
    def white(self) -> float:
        return self.scale * (1 + float(np.exp(self.parameters[_JITTER])))

    def correlated_within(self, lag: Floats) -> Floats:
        """The part of that variance which changes within each of these numbers of days."""
        visit, walk, smooth = np.exp(self.parameters[_VARIANCES])
        x, y = (np.exp(self.parameters[rate]) * lag for rate in (_WALK_RATE, _SMOOTH_RATE))
        return self.scale * (visit - walk * np.expm1(-x) + smooth * (1 - (1 + y) * np.exp(-y)))

    @property
    def slow_share(self) -> float:
        """The share of the variance that is in processes which remember from night to night."""
        parts = self.parameters[[_WALK, _SMOOTH]], self.parameters[[_WALK_RATE, _SMOOTH_RATE]]
        slow = self.scale * np.exp(parts[0] - np.exp(parts[1])).sum()
        return float(slow / (self.correlated + self.white))

    @property
    def has_tails(self) -> bool:
        """Whether some points, visits or bands are taken to be noisier than the rest."""
        return self.points is not None and self.points[_FACTOR:].max() > 1

    @property
    def is_red(self) -> bool:
        return self.correlated > self.white / 2

    def widened(self, excess: Floats) -> "Noise":
        """The same noise, with this much more white variance at each point."""
        if not excess.any():
            return self
        assert self.points is not None
        points = self.points.copy()
        points[_QUOTED] += np.minimum(excess / (self.scale * points[_FACTOR]), MOST_EXCESS)
        return _noise(points, self.parameters, scale=self.scale)

    def whiten(self, columns: Floats) -> Floats:
        """Make the noise independent and of unit variance, in place. Points are the first axis."""
        return next(self.whitened([columns]))

    def whitened(self, blocks: Iterable[Floats]) -> Iterator[Floats]:
        """`whiten`, for columns that come some consecutive points at a time."""
        done = 0
        for block in blocks:
            flat = block.reshape(len(block), -1)
            if not done:
                states = np.zeros((4, flat.shape[1]))
            kalman.whiten(self.gains[done:], flat, *states)
            done += len(block)
            yield block

    def matched(self, y: Floats) -> Floats:
        """The inverse covariance times ``y``: its product with a model is the matched filter."""
        values = self.whiten(y.copy())
        kalman.unwind(self.gains, values)
        return values


def white_noise(sample: Sample) -> Noise:
    """The quoted errors and as much again, with nothing correlated."""
    parameters = np.zeros(PARAMETERS)
    parameters[_VARIANCES] = NEGLIGIBLE
    weight = 1 / (sample.quoted + 1)
    scale = max(float(weight @ sample.y**2) / weight.size, 1e-12)
    gains = np.zeros((weight.size, GAINS))
    gains[:, -1] = np.sqrt(weight / scale)
    return Noise(parameters, scale, gains, -float(np.log(weight / scale).sum()))


def fit_noise(
    sample: Sample,
    y: Floats,
    start: Noise | None = None,
    misfit: Floats | None = None,
    outliers: bool = True,
) -> Noise:
    """The most likely noise, if ``y`` is nothing else.

    ``start`` is a noise that is thought close. ``misfit`` is a variance that some points have
    besides, and nothing is learnt from those. Without ``outliers``, no visit is taken to be bad.
    """
    points = _points(sample, y)
    rows = _rows_to_fit(np.arange(y.size) if misfit is None else np.flatnonzero(misfit == 0))

    def described(near: Floats | None, cost: float = 0.0) -> Noise:
        some = _some(sample, points, rows)
        parameters = _climb(sample, some, near)
        if misfit is None:
            return _noise(points.copy(), parameters, cost)
        scale = max(_filtered(some, parameters[None])[0, 0] / rows.size, LEAST_SCALE)
        table = points.copy()
        table[_QUOTED] += np.minimum(misfit / (scale * table[_FACTOR]), MOST_EXCESS)
        return _noise(table, parameters, cost, scale)

    plain = described(None if start is None else start.parameters)
    # From space a lone faint point may be a transit, and `soften` has already dealt with spikes.
    parameters, outliers = plain.parameters, outliers and misfit is None and not sample.is_unbroken
    if sample.band is None and not outliers:
        return plain
    tails = band_factors(sample, y if sample.band is None else plain.whiten(y.copy()))
    if outliers:
        tails = with_outliers(sample, y, sample.quoted + np.exp(parameters[_JITTER]), tails)
    if not tails.cost:
        return plain
    points[_FACTOR], points[_VISIT_EXCESS] = tails.white_factor, tails.visit_excess
    # A very bad visit has dragged the first fit too far for that to be a start.
    near = parameters if points[_FACTOR:].max() < VERY_BAD else None
    wider = described(near, tails.cost)
    # Both have been scaled to the same chi-squared, so their determinants decide.
    return wider if wider.log_determinant < plain.log_determinant else plain


def noise_with(sample: Sample, y: Floats, parameters: Floats) -> Noise:
    """The noise of these parameters, scaled to ``y``."""
    return _noise(_points(sample, y), parameters)


def _noise(
    points: Floats, parameters: Floats, cost: float = 0.0, scale: float | None = None
) -> Noise:
    size = points.shape[1]
    gains = np.empty((size, GAINS))
    squares, log_determinant = _filtered(points, parameters[None], gains)[:, 0]
    scale = scale or max(squares / size, LEAST_SCALE)
    gains[:, -1] = np.sqrt(gains[:, -1] / scale)
    log_determinant += size * np.log(scale) + 2 * cost
    return Noise(parameters, scale, gains, log_determinant, points)


def _points(sample: Sample, y: Floats) -> Floats:
    """The table that `kalman.run_filter` reads."""
    points = np.zeros((6, y.size))
    points[_STEP, 1:] = sample.t[1:] - sample.t[:-1]
    points[_SAME_SEGMENT, 1:] = sample.segment[1:] == sample.segment[:-1]
    points[_QUOTED], points[_VALUE], points[_FACTOR] = sample.quoted, y, 1
    return points


def _rows_to_fit(rows: Ints) -> Ints:
    """Runs of these rows, which show the quick changes, and single ones, which show the slow."""
    if rows.size <= FIT_POINTS:
        return rows
    is_kept = np.zeros(rows.size, bool)
    for run in RUN_POINTS, 1:
        is_kept[spread_rows(rows.size, FIT_POINTS // 2, run)] = True
    return rows[is_kept]


def _some(sample: Sample, points: Floats, rows: Ints) -> Floats:
    """The table of these rows alone."""
    if rows.size == points.shape[1]:
        return points
    some = np.ascontiguousarray(points[:, rows])
    some[_STEP, 1:] = np.diff(sample.t[rows])
    some[_SAME_SEGMENT, 1:] = np.diff(sample.segment[rows]) == 0
    return some


def _climb(sample: Sample, points: Floats, start: Floats | None) -> Floats:
    """The parameters of greatest likelihood, by a search that tries `LANES` sets at a time."""
    memory = (
        min(sample.baseline, ACTIVITY_DAYS) if sample.is_velocity else LONGEST * sample.baseline
    )
    slowest = -np.log(memory)
    fastest = max(-np.log(sample.cadence), slowest)
    low = np.array([LEAST_JITTER, *[NEGLIGIBLE, slowest] * 3])
    high = np.array([LARGEST, *[LARGEST, fastest] * 3])

    def best_of(trials: Floats) -> tuple[Floats, Floats]:
        trials = np.minimum(np.maximum(trials, low), high)
        heights = _likelihoods(points, trials)
        return trials[heights.argmax()], heights

    if start is None:
        white = scatter(np.diff(points[_VALUE])).sigma ** 2 / 2 + 1e-9
        spread = np.log(1 + points[_VALUE].var() / white)
        best, _ = best_of(_first_guesses(spread, slowest, fastest))
        for _ in range(_PROCESSES - 1):
            before = best
            best, heights = best_of(_second_guesses(best, slowest, fastest))
            if (best == before).all():
                break
    else:
        best, heights = best_of(start[None])
    height = heights.max()
    for _ in range(MOST_ROUNDS):
        neighbour, around = best_of(best + _STEPS)
        # Every direction that gains is taken at once, by several distances.
        gain = np.maximum(around - height, 0)
        direction = np.sqrt(gain / (gain.max() + 1e-9)) @ _STEPS
        moves = np.concatenate([_DISTANCES * direction, _DISTANCES * (STRIDE * (neighbour - best))])
        further, along = best_of(best + moves)
        top = max(around.max(), along.max())
        if top > height:
            best = further if along.max() > around.max() else neighbour
        if top < height + SETTLED * (points.shape[1] + 100):
            break
        height = top
    return best


def _filtered(points: Floats, trials: Floats, gains: Floats | None = None) -> Floats:
    out, gains = np.zeros((2, len(trials))), np.empty((0, GAINS)) if gains is None else gains
    kalman.run_filter(points, trials, np.empty(kalman.WORK), out, gains)
    return out


def _likelihoods(points: Floats, trials: Floats) -> Floats:
    """The log likelihood of each set of parameters, at its best scale.

    For n points that is -(n ln(chi-squared) + ln(determinant)) / 2, plus a constant.
    """
    squares, log_determinant = _filtered(points, trials)
    cost = (trials[:, _VARIANCES] > NEGLIGIBLE + 2) @ _COSTS
    return -0.5 * (points.shape[1] * np.log(squares + 1e-200) + log_determinant) - cost


def _first_guesses(spread: float, slowest: float, fastest: float) -> Floats:
    """One process at a time. ``spread`` is the log of the whole variance over the white."""
    middle = (slowest + fastest) / 2
    off = [0, NEGLIGIBLE, slowest, NEGLIGIBLE, middle, NEGLIGIBLE, middle]
    trials = np.full((2 * LANES, PARAMETERS), off)
    trials[1:4, _JITTER] = LEAST_JITTER, 2, 5
    trials[4:8, _VISIT] = -1, 1, spread, spread + 2
    return _with_slow_guesses(trials, (spread - 1.5, spread + 1), slowest, fastest)


def _second_guesses(best: Floats, slowest: float, fastest: float) -> Floats:
    """The best so far, with one process added or changed."""
    trials = np.full((2 * LANES, PARAMETERS), best)
    strongest = max(best[_VARIANCES].max(), 0)
    trials[1:4, _VISIT] = -1, strongest / 2 + 0.5, strongest + 1
    trials[4:8, _VISIT] = -0.5, -0.5, strongest / 2, strongest / 2
    trials[4:8, _VISIT_RATE] = [fastest - 0.5, fastest - 2] * 2
    return _with_slow_guesses(trials, (-1, strongest / 2 + 0.5), slowest, fastest)


def _with_slow_guesses(
    trials: Floats, variances: tuple[float, float], slowest: float, fastest: float
) -> Floats:
    """The trials, of which all but the first eight now vary the walk or the smooth process."""
    rates = slowest + 1 + (fastest - slowest - 2) * _RATE_PLACES
    for first, part in [(8, _WALK), (20, _SMOOTH)]:
        trials[first : first + 6, part], trials[first + 6 : first + 12, part] = variances
        trials[first : first + 12, part + 1] = rates
    return trials
