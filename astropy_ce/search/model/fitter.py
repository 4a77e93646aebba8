"""The one fit: any signals, against the noise, by damped Gauss-Newton steps.

In come a sample, its noise and a first guess at each `Signal`. Out come the best signals with their
errors, and the evidence for them. With J the derivatives of the model, C the covariance of the
noise, r the residuals, and Gaussian priors of width w about p0, each step solves::

    (J' inverse(C) J + diag(1 / w**2)) step = J' inverse(C) r - (p - p0) / w**2

The inverse of the matrix on the left is the covariance of the parameters. The bands' levels are
solved afresh at each step, and `linear` gives the evidence.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

import numpy as np
from scipy.linalg.lapack import dtrtri, dtrtrs

from ...runtime.arrays import Floats
from ..data.sample import Sample
from ..noise.model import Noise
from .dip import Dip
from .linear import Solution, solve
from .shape import Prior
from .signal import Signal

MOST_STEPS = 12  # A lone peak needs one or two, and an eclipse from a rough guess about five.
LONGEST_STEP = 0.25  # One step moves a frequency by at most this share of a peak's width.
# A step is the last if the model's curvature can spoil no more than this much of its chi-squared,
SETTLED = 0.05
SETTLED_SHARE = 0.003  # or if it gained less than this for each point.
SHORTER = 3.0  # After a step that fits worse, the next may be only one over this as long.
# A step that is too long is damped by the least of these that will do. The last always does.
DAMPINGS = 2.0 ** np.arange(-24, 1)[:, None]
FEW_SIGNALS = 8  # A fit of more signals than this
BLOCK = 500_000  # holds only this many derivatives at once.


@dataclass(frozen=True)
class Fit:
    signals: list[Signal]
    evidence: float
    """The log marginal likelihood, if the model were linear about the last step's start."""
    chi2: float
    gain: float
    """The chi-squared that the last step was expected to gain."""
    scatter: float
    """The variance that the fit leaves, over that of the noise."""
    covariance: Floats
    """Of the levels, each signal's parameters, the free frequencies and any rate, in that order."""
    information: Floats
    """What the data alone say of those: the product of their whitened derivatives."""
    starts: list[int]
    """Where each signal's parameters start among those, and then the free frequencies."""
    noise: Noise
    step: Floats
    """The last change in each of those."""
    columns: Floats | None
    """Their whitened derivatives, and the residuals before that step. None if they are too many."""
    factor: Floats
    """The Cholesky factor of that step's equations."""
    prior: Prior
    """Of every parameter but the levels."""

    @property
    def signal(self) -> Signal:
        return self.signals[0]

    @cached_property
    def residual(self) -> Floats:
        """Whitened."""
        assert self.columns is not None
        return self.columns @ np.concatenate([-self.step, [1]])

    def beyond(self, columns: Floats) -> tuple[Floats, Floats]:
        """What more columns would explain that the fit cannot. They are whitened in place.

        Returns their normal equations, as a matrix and a vector, with the fit's own parameters
        free to make way. For one column, the best coefficient is the vector over the matrix.
        """
        assert self.columns is not None
        white = self.noise.whiten(columns)
        products = self.columns.T @ white
        products[[self.starts[-1] + k for k in self.held]] = 0
        shared = dtrtrs(self.factor[:-1, :-1], products[:-1], lower=True)[0]
        information = white.T @ white - shared.T @ shared
        score = products[-1] - self.factor[-1, :-1] @ shared
        return information / self.scatter, score / self.scatter

    @property
    def held(self) -> list[int]:
        """The places, among the free frequencies, of those that were not to move."""
        clocks = [signal.clock for signal in self.signals if not signal.clock.parents]
        return [k for k, clock in enumerate(clocks) if clock.is_held]


def fit(
    sample: Sample,
    noise: Noise,
    signals: Sequence[Signal],
    steps: int = MOST_STEPS,
    frees_rate: bool = False,
    is_subtracted: bool = False,
) -> Fit:
    """With ``frees_rate``, the rate at which the first signal's period changes is fitted too.

    ``is_subtracted`` says that the sample holds only what the signals leave. It allows one step.
    """
    problem = _Problem(sample, noise, [signal.on(sample) for signal in signals], frees_rate)
    best, trust = problem.linearised(problem.start, is_subtracted), 1.0
    reach, gained = problem.prior.reach, 0.0
    step = best.step(reach)
    for _ in range(steps - 1):
        if best.gain * ((step / reach) ** 2).max(initial=0) < SETTLED:
            break
        if 0 < gained < SETTLED_SHARE * sample.t.size:
            # Little is left to gain, and a long step that is not checked could spoil the fit.
            return problem.finished(best, 0 * step)
        trial = problem.linearised(problem.moved(best.signals, step))
        gained = (best.chi2 - trial.chi2) / best.scatter
        if gained > 0:
            best, trust = trial, min(trust * SHORTER, 1.0)
        else:
            trust = np.abs(step / reach).max() / SHORTER
        step = best.step(trust * reach)
    return problem.finished(best, step)


@dataclass(frozen=True)
class _Linearised:
    """The equations about one set of signals."""

    signals: list[Signal]
    solution: Solution
    levels: int
    columns: Floats | None
    gram: Floats
    """The equations with every frequency free, which give the errors."""

    @property
    def scatter(self) -> float:
        return float(self.solution.scatter[0])

    @property
    def _scores(self) -> Floats:
        return self.solution.scores[0, self.levels :]

    @cached_property
    def chi2(self) -> float:
        """That of the signals as they stand, with their priors."""
        return float(self.solution.factor[0, -1, -1] ** 2 + self._scores @ self._scores)

    @property
    def gain(self) -> float:
        """The chi-squared that a whole step would gain, if the model were linear."""
        return float(self._scores @ self._scores / self.scatter)

    def step(self, reach: Floats) -> Floats:
        """The step of Levenberg and Marquardt, damped until no parameter passes its reach."""
        step = self.solution.coefficients(self.levels + reach.size)[0, self.levels :]
        if (np.abs(step) <= reach).all():
            return step
        factor = self.solution.factor[0, self.levels : -1, self.levels : -1] * reach[:, None]
        strengths, directions = np.linalg.eigh(factor @ factor.T)
        score = factor @ self._scores @ directions
        steps = score / (np.abs(strengths) + np.sqrt(score @ score) * DAMPINGS) @ directions.T
        return reach * steps[(np.abs(steps).max(axis=1) <= 1 + 1e-9).argmax()]


class _Problem:
    """The parameters are each signal's own, then the free frequencies, and then any rate."""

    def __init__(self, sample: Sample, noise: Noise, start: list[Signal], frees_rate: bool) -> None:
        self.sample, self.noise, self.start, self.frees_rate = sample, noise, start, frees_rate
        self.levels = sample.levels.shape[1]
        self.edges = [0, *accumulate(signal.starts[-1] for signal in start)]
        self.free = [k for k, s in enumerate(start) if not s.clock.parents]
        first = self.levels + self.edges[-1]
        self.held = [first + place for place, k in enumerate(self.free) if start[k].clock.is_held]
        # Each signal's frequency is a sum of whole multiples of the free ones.
        self.multiples = np.eye(len(start))[:, self.free]
        for k, signal in enumerate(start):
            for parent, multiple in signal.clock.parents:
                self.multiples[k] += multiple * self.multiples[parent]
        priors = [prior for signal in start for prior in signal.priors(sample)]
        self.prior = Prior(*map(np.concatenate, zip(*priors, self._clock_prior(), strict=True)))

    def _clock_prior(self) -> Prior:
        """A frequency may move within its peak, which a narrow dip makes narrower."""
        baseline, reach = self.sample.baseline, []
        for signal in (self.start[k] for k in self.free):
            dips = (shape.duration / 2 for shape in signal.shapes if isinstance(shape, Dip))
            cycles = min([LONGEST_STEP, *dips])
            reach.append(min(cycles / baseline, abs(signal.frequency) / 8))
        if self.frees_rate:
            reach.append(8 * LONGEST_STEP / (self.start[0].frequency * baseline**2))
        return Prior(self._clocks(self.start), 2 * np.array(reach), np.array(reach))

    def _clocks(self, signals: list[Signal]) -> Floats:
        rate = [signals[0].clock.drift.rate] if self.frees_rate else []
        return np.array([*(signals[k].frequency for k in self.free), *rate])

    def moved(self, signals: list[Signal], step: Floats) -> list[Signal]:
        moved, shifts = [], self.multiples @ step[self.edges[-1] :][: len(self.free)]
        for k, signal in enumerate(signals):
            clock = replace(signal.clock, frequency=signal.frequency + float(shifts[k]))
            if self.frees_rate and not k:
                clock = replace(clock, drift=clock.drift._replace(rate=clock.drift.rate + step[-1]))
            own = step[self.edges[k] : self.edges[k + 1]]
            moved.append(signal.with_parameters(signal.parameters + own, clock))
        return moved

    def linearised(self, signals: list[Signal], is_subtracted: bool = False) -> _Linearised:
        gram, columns = np.zeros(()), None
        for columns in self.noise.whitened(self._blocks(signals, is_subtracted)):
            gram = gram + columns.T @ columns
        assert columns is not None
        now = np.concatenate([*(signal.parameters for signal in signals), self._clocks(signals)])
        sigmas = (now - self.prior.mean) / self.prior.width
        gram[-1, self.levels : -1] -= sigmas / self.prior.width
        gram[-1, -1] += sigmas @ sigmas
        free = gram.copy()
        # A held frequency is cut off from the other parameters, and so takes no step.
        for place in self.held:
            gram[place], gram[:, place] = 0, 0
        solution = solve(gram[None], self.prior.width[None], self.levels, self.noise)
        is_whole = len(columns) == self.sample.t.size
        return _Linearised(signals, solution, self.levels, columns if is_whole else None, free)

    def _blocks(self, signals: list[Signal], is_subtracted: bool) -> Iterator[Floats]:
        """The derivatives and then the residuals, for some consecutive points at a time."""
        sample, first = self.sample, self.levels
        count, clocks = first + self.prior.mean.size + 1, first + self.edges[-1]
        size = sample.t.size if len(signals) <= FEW_SIGNALS else max(BLOCK // count, 64)
        for rows in (slice(k, k + size) for k in range(0, sample.t.size, size)):
            t, band = (
                sample.t[rows] + sample.middle,
                0 if sample.band is None else sample.band[rows],
            )
            out, residual = np.zeros((t.size, count)), sample.y[rows].copy()
            by_frequency = np.empty((len(signals), t.size))
            for k, signal in enumerate(signals):
                clock, exposure = signal.clock, sample.exposure[rows] if signal.exposure else None
                own = out[:, first + self.edges[k] : first + self.edges[k + 1]]
                phase = clock.phase(t)
                curve, slope = signal.fill(phase, band, exposure, sample.spreads, own)
                if not is_subtracted:
                    residual -= curve
                by_frequency[k] = slope * phase / clock.frequency
                if self.frees_rate and not k:
                    out[:, -2] = -0.5 * clock.frequency * slope * (t - clock.drift.pivot) ** 2
            out[:, clocks : clocks + len(self.free)] = by_frequency.T @ self.multiples
            out[:, :first], out[:, -1] = sample.levels[rows], residual
            yield out

    def finished(self, last: _Linearised, step: Floats) -> Fit:
        sample, first, factor = self.sample, self.levels, last.solution.factor[0]
        unheld = factor
        if self.held:
            unheld = solve(
                last.gram[None].copy(), self.prior.width[None], first, self.noise
            ).factor[0]
        inverse = dtrtri(unheld[:-1, :-1], lower=True)[0]
        covariance = inverse.T @ inverse
        # The fit has taken up some of the noise: as much as the data, and not the priors, decide.
        decided = len(covariance) - covariance.diagonal()[first:] @ self.prior.width**-2
        covariance *= factor[-1, -1] ** 2 / max(sample.t.size - decided, sample.t.size / 4)
        rest = factor[-1, :first] - step @ factor[first:-1, :first]
        levels = rest @ inverse[:first, :first]

        clocks = slice(first + self.edges[-1], first + self.edges[-1] + len(self.free))
        variances = (self.multiples @ covariance[clocks, clocks] * self.multiples).sum(axis=1)
        signals = []
        for k, signal in enumerate(self.moved(last.signals, step)):
            own = slice(first + self.edges[k], first + self.edges[k + 1])
            signals.append(
                replace(
                    signal,
                    levels=sample.means + sample.spreads * levels,
                    covariance=covariance[own, own].copy(),
                    frequency_error=float(np.sqrt(variances[k])),
                )
            )
        # The chi-squared is that of the step that was taken, which may be less than a whole one.
        short = step @ factor[first:-1, first:-1] - factor[-1, first:-1]
        return Fit(
            signals,
            float(last.solution.evidence[0, -1]),
            float(factor[-1, -1] ** 2 + short @ short),
            last.gain,
            last.scatter,
            covariance,
            last.gram[:-1, :-1] / last.scatter,
            [first + edge for edge in self.edges],
            self.noise,
            np.concatenate([levels, step]),
            last.columns,
            factor,
            self.prior,
        )
