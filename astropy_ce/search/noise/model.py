"""The noise of one light curve: its parameters, how they are fitted, and how it weighs a fit."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...runtime.arrays import Floats
from ..prepare.sample import Sample
from . import kalman
from .kalman import GAINS, LANES, PARAMETERS

# Parameters are natural logarithms. A variance, relative to a point's own, lies between these.
_OFF, _LARGEST = -7.0, 17.0
# Quoted errors are rough, so the extra white variance is at least this: a few points that claim
# to be precise cannot rule a fit.
_LEAST_JITTER = -1.5
# No light curve is taken to be more exact than this share of its variance.
_LEAST_SCALE = 1e-10
# The parameters are fitted to this many points at most, taken in runs of this many.
_ENOUGH, _RUN = 960, 40
# The fit stops when a round gains less log likelihood than this for each point, or after this many.
_SETTLED, _ROUNDS = 0.002, 6

_JITTER, _OFFSET, _WALK, _WALK_RATE, _SMOOTH, _SMOOTH_RATE = range(PARAMETERS)
_AXES = np.vstack([np.eye(PARAMETERS), -np.eye(PARAMETERS)])
# A process's variance and rate trade against each other along these lines.
_RIDGES = np.array([[0, 0, 1, -1, 0, 0], [0, 0, 0, 0, 1.5, -0.5]])
_STRIDE = 0.7
_REACH = np.geomspace(0.25, 4, LANES // 2)[:, None]
_NEIGHBOURS = np.vstack([_AXES, _RIDGES, -_RIDGES])


@dataclass(frozen=True)
class Noise:
    """A covariance of the points of one sample."""

    parameters: Floats
    scale: float
    """The variance of a typical point about everything else, in the sample's units."""
    gains: Floats
    log_determinant: float

    @property
    def correlated(self) -> float:
        """The variance of the offsets and the two processes."""
        return self.scale * float(np.exp(self.parameters[[_OFFSET, _WALK, _SMOOTH]]).sum())

    @property
    def white(self) -> float:
        return self.scale * (1 + float(np.exp(self.parameters[_JITTER])))

    @property
    def is_red(self) -> bool:
        return self.correlated > self.white / 2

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

    def pull(self, y: Floats) -> Floats:
        """The inverse covariance times ``y``: its product with a model is the matched filter."""
        values = self.whiten(y.copy())
        kalman.unwind(self.gains, values)
        return values


def white_noise(sample: Sample) -> Noise:
    """The quoted errors and as much again, with nothing correlated."""
    parameters = np.array([0, _OFF, _OFF, 0, _OFF, 0.0])
    weight = 1 / (sample.quoted + 1)
    scale = max(float(weight @ sample.y**2) / weight.size, 1e-12)
    gains = np.zeros((weight.size, GAINS))
    gains[:, -1] = np.sqrt(weight / scale)
    return Noise(parameters, scale, gains, -2 * float(np.log(gains[:, -1]).sum()))


def fit_noise(
    sample: Sample, y: Floats, start: Noise | None = None, misfit: Floats | None = None
) -> Noise:
    """The most likely noise, if ``y`` is nothing else.

    ``start`` is one that is thought close, and ``misfit`` a variance that some points have
    besides. Nothing is learnt from those.
    """
    rows = np.arange(y.size) if misfit is None else np.flatnonzero(misfit == 0)
    if rows.size > _ENOUGH:
        firsts = np.arange(_ENOUGH // _RUN) * (rows.size - _RUN) // (_ENOUGH // _RUN - 1)
        rows = rows[(firsts[:, None] + np.arange(_RUN)).ravel()]
    points = _points(sample, y, rows)
    slowest, fastest = -np.log(sample.baseline), -np.log(sample.cadence)
    low = np.array([_LEAST_JITTER, _OFF, _OFF, slowest, _OFF, slowest])
    high = np.array([_LARGEST, _LARGEST, _LARGEST, fastest, _LARGEST, fastest])

    def best_of(trials: Floats) -> tuple[Floats, Floats]:
        trials = np.minimum(np.maximum(trials, low), high)
        heights = np.concatenate(
            [_likelihoods(points, trials[k : k + LANES]) for k in range(0, len(trials), LANES)]
        )
        return trials[heights.argmax()], heights

    if start is None:
        spread = np.log(
            1 + 2 * points[3].var() / (np.median(np.diff(points[3]) ** 2) / 0.45 + 1e-9)
        )
        best, _ = best_of(_first_guesses(spread, slowest, fastest))
        best, heights = best_of(_second_guesses(best, slowest, fastest))
    else:
        best, heights = best_of(start.parameters[None])
    height = heights.max()
    for _ in range(_ROUNDS):
        neighbour, around = best_of(best + _STRIDE * _NEIGHBOURS)
        # Every direction that gains is taken at once, by several distances.
        gain = np.maximum(around - height, 0)
        direction = np.sqrt(gain / (gain.max() + 1e-9)) @ _NEIGHBOURS
        reach = _STRIDE * _REACH
        further, along = best_of(best + np.vstack([reach * direction, reach * (neighbour - best)]))
        top = max(around.max(), along.max())
        if top > height:
            best = further if along.max() > around.max() else neighbour
        if top < height + _SETTLED * (points[0].size + 100):
            break
        height = top
    if misfit is None:
        return noise_with(sample, y, best)
    squares = _filtered(points, best[None], np.empty((0, GAINS)))[0, 0]
    scale = max(squares / rows.size, _LEAST_SCALE)
    quoted = sample.quoted + np.minimum(misfit / scale, 1e10)
    return noise_with(replace(sample, quoted=quoted), y, best, scale)


def noise_with(sample: Sample, y: Floats, parameters: Floats, scale: float | None = None) -> Noise:
    """The noise of these parameters, by default scaled to ``y``."""
    gains, points = np.empty((y.size, GAINS)), _points(sample, y, slice(None))
    squares, log_determinant = _filtered(points, parameters[None], gains)[:, 0]
    scale = scale or max(squares / y.size, _LEAST_SCALE)
    gains[:, -1] = np.sqrt(gains[:, -1] / scale)
    return Noise(parameters, scale, gains, log_determinant + y.size * np.log(scale))


def _points(sample: Sample, y: Floats, rows: slice | np.ndarray) -> tuple[Floats, ...]:
    t, segment = sample.t[rows], sample.segment[rows]
    step, same = np.zeros(t.size), np.zeros(t.size)
    step[1:], same[1:] = t[1:] - t[:-1], segment[1:] == segment[:-1]
    return step, same, sample.quoted[rows], np.ascontiguousarray(y[rows])


def _filtered(points: tuple[Floats, ...], trials: Floats, gains: Floats) -> Floats:
    work, out = np.zeros(kalman.WORK), np.zeros((2, len(trials)))
    work.reshape(-1, LANES)[:PARAMETERS, : len(trials)] = np.exp(trials.T)
    kalman.run_filter(*points, work, out, gains)
    return out


def _likelihoods(points: tuple[Floats, ...], trials: Floats) -> Floats:
    """The log likelihood of up to `LANES` sets of parameters, at its best scale."""
    squares, log_determinant = _filtered(points, trials, np.empty((0, GAINS)))
    return -0.5 * (points[0].size * np.log(squares + 1e-200) + log_determinant)


def _first_guesses(spread: float, slowest: float, fastest: float) -> Floats:
    """One part at a time. ``spread`` is the log of the whole variance over a point's own."""
    trials = np.tile([0, _OFF, _OFF, 0, _OFF, 0.0], (2 * LANES, 1))
    trials[:, [_WALK_RATE, _SMOOTH_RATE]] = (slowest + fastest) / 2
    trials[1:4, _JITTER] = _LEAST_JITTER, 2, 5
    trials[4:8, _OFFSET] = -1, 1, spread, spread + 2
    rates = np.linspace(slowest + 1, fastest - 1, 6)
    for rows, part in [(slice(8, 20), _WALK), (slice(20, 32), _SMOOTH)]:
        trials[rows, part] = np.repeat([spread - 1.5, spread + 1], 6)
        trials[rows, part + 1] = np.tile(rates, 2)
    return trials


def _second_guesses(best: Floats, slowest: float, fastest: float) -> Floats:
    """The best single part, with each other part beside it."""
    trials = np.tile(best, (2 * LANES, 1))
    strongest = max(best[[_OFFSET, _WALK, _SMOOTH]].max(), 0)
    trials[1:4, _OFFSET] = -1, strongest / 2 + 0.5, strongest + 1
    rates = np.linspace(slowest + 1, fastest - 1, 7)
    for rows, part in [(slice(4, 18), _WALK), (slice(18, 32), _SMOOTH)]:
        trials[rows, part] = np.repeat([-1, strongest / 2 + 0.5], 7)
        trials[rows, part + 1] = np.tile(rates, 2)
    return trials
