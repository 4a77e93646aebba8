"""Times of minimum or maximum, for an O-C diagram.

In come a `Signal` and its `Curve`; out come `Timings`. The star's own
fitted curve is slid along each cycle until it fits best, which is Hertzsprung's (1919) method.
Where single cycles have too few points or too little signal, it is slid along each season.

The shift d of a block of points minimises the chi-squared of y - a m(phase - d) against the
correlated noise, with an amplitude a that is free in each block. Its variance is the inverse of
sum(m'**2), over the whitened slopes m', less what the amplitude takes from that sum. Blocks share
no parameter, so thousands are solved at once here, where `fitter.fit` would need a column for each.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints
from ..data.curve import Curve
from ..data.sample import Sample
from ..model.clock import centred
from ..model.signal import Signal
from ..noise.model import Noise, fit_noise
from ..noise.tails import excess_variance
from .sample import sample_for

POINTS_A_BLOCK = 5  # a timing rests on at least this many points
# The next four are in units of the curve's own scale, rms(m) / rms(m'), which is a radian for a
# sinusoid and about a fifth of the duration for an eclipse.
CYCLE_ERROR = 0.35  # cycles that are expected to be timed worse than this are taken together
LARGEST_ERROR = 0.7  # beyond this a block can lock on to noise, and its error means little
REACH = 3.2  # the largest shift that is tried: half a cycle for a sinusoid
TRIAL_STEP = 0.4  # between the shifts that are tried before the best is refined
CYCLES_SHARE = 0.7  # single cycles are timed if those that can be hold this share of the signal
SEASON_GAP = 45.0  # days without data that end a season: longer than the Moon or weather cause
LONGEST_SEASON = 365.25  # days
MIN_SEASONS = 3  # with fewer, there would be nothing to see after a period is fitted
PARTS = 8  # a light curve without seasons is cut into this many parts
AMPLITUDE_PRIOR = 0.3  # the spread of a block's amplitude, as a share of the mean amplitude
STEPS = 6  # of Gauss-Newton refinement


class Timings(NamedTuple):
    """One entry for each block that could be timed, in order. All are in cycles."""

    cycle: Ints
    """Counted from the reference phase."""
    shift: Floats
    """How late the block's minimum or maximum came."""
    error: Floats


def measure_timings(signal: Signal, curve: Curve, reference: float) -> Timings:
    """Time the minimum or maximum that the signal has at the phase ``reference``."""
    sample = sample_for(curve, signal)
    slider = _Slider(sample, signal.on(sample))
    return slider.timings(reference, slider.cycles(reference) or slider.seasons(reference))


class _Blocks(NamedTuple):
    number: Ints
    """Of each point's block, from 0."""
    is_timed: Bools
    """For each block."""


class _Slider:
    """Slides a signal along blocks of points.

    Of eclipses, only the deepest slides: the secondary of an eccentric orbit keeps its own time.
    """

    def __init__(self, sample: Sample, signal: Signal) -> None:
        self.sample, self.phase = sample, signal.clock.cycles(sample.t + sample.middle)
        self.moving = signal.only(signal.dips[:1]) if signal.dips else signal
        fitted = signal.in_sample(sample)
        self.fixed = fitted - self.moving.in_sample(sample)
        self.step = (self.moving.dip(0).duration if signal.dips else 1.0) / 200
        model, slope = self.model(0.0), self.slope(0.0)
        spread = np.sum((model - np.median(model)) ** 2)
        self.scale = min(float(np.sqrt(spread / (slope @ slope + 1e-300))), 1 / (2 * np.pi))
        self.noise = fit_noise(sample, sample.residual(fitted))
        self.information = self.noise.whiten(slope) ** 2

    def model(self, shift: Floats | float) -> Floats:
        sample, place = self.sample, self.sample.place
        values = self.moving.at(self.phase - shift, place, self.moving.exposures(sample))
        return values / sample.spreads[place]

    def slope(self, shift: Floats | float) -> Floats:
        """The derivative of the model by the shift."""
        return (self.model(shift + self.step) - self.model(shift - self.step)) / (2 * self.step)

    def cycles(self, reference: float) -> _Blocks | None:
        """Make each cycle a block, unless too few of them could be timed."""
        number = np.unique(np.rint(self.phase - reference), return_inverse=True)[1]
        blocks = self._blocks(number, CYCLE_ERROR)
        # A cycle needs points on a slope that are not all at one phase, as a survey's visit is.
        model = self.model(0.0)
        starts = np.flatnonzero(np.diff(number, prepend=-1))
        seen = np.maximum.reduceat(model, starts) - np.minimum.reduceat(model, starts)
        sloping = np.bincount(number, self.slope(0.0) != 0)
        is_timed = blocks.is_timed & (seen > np.ptp(model) / 3) & (sloping >= 2)
        share = self.information[is_timed[number]].sum() / (self.information.sum() + 1e-300)
        return _Blocks(number, is_timed) if share >= CYCLES_SHARE else None

    def seasons(self, reference: float) -> _Blocks:
        """Make each season a block. No cycle is shared between two."""
        t = self.sample.t
        starts = np.flatnonzero(np.diff(t, prepend=-np.inf) > SEASON_GAP)
        first, last = t[starts], t[np.append(starts[1:], t.size) - 1]
        longest = LONGEST_SEASON
        if starts.size < MIN_SEASONS:
            longest = min(longest, np.ptp(t) / PARTS * 1.001)
        edges = np.concatenate(
            [
                np.linspace(a, b, int((b - a) / longest) + 1, endpoint=False)
                for a, b in zip(first, last, strict=True)
            ]
        )
        cycle = np.rint(self.phase - reference)
        first_cycles = np.unique(cycle[np.searchsorted(t, edges)])
        return self._blocks(np.searchsorted(first_cycles, cycle, side="right") - 1, LARGEST_ERROR)

    def timings(self, reference: float, blocks: _Blocks) -> Timings:
        y, number = self.sample.y - self.fixed, blocks.number
        shift = self._best_trial(y, blocks)
        shift, _, model = self._refined(y, self.noise, blocks, shift)
        # The first noise took the shifts themselves for noise, and so is fitted again.
        residual = self.sample.residual(model + self.fixed)
        noise = fit_noise(self.sample, residual, misfit=excess_variance(self.sample, residual))
        shift, variance, _ = self._refined(y, noise, blocks, shift)
        # Each block's shift and amplitude have taken up some of that noise.
        variance *= y.size / max(y.size - 1.5 * blocks.is_timed.sum(), 1)
        weight = self.information + 1e-300
        cycle = np.bincount(number, weight * np.rint(self.phase - reference))
        cycle = np.rint(cycle / np.bincount(number, weight)).astype(np.intp)
        kept = blocks.is_timed & (variance < (LARGEST_ERROR * self.scale) ** 2)
        return Timings(cycle[kept], centred(shift[kept]), np.sqrt(variance[kept]))

    def _about_mean(self, values: Floats) -> Floats:
        return self.sample.residual(self.sample.y - values)

    def _blocks(self, number: Ints, largest_error: float) -> _Blocks:
        is_precise = np.bincount(number, self.information) * (largest_error * self.scale) ** 2 > 1
        return _Blocks(number, is_precise & (np.bincount(number) >= POINTS_A_BLOCK))

    def _best_trial(self, y: Floats, blocks: _Blocks) -> Floats:
        """The best of a grid of shifts. A far one must fit clearly better than a near one."""
        steps = np.arange(-REACH, REACH + TRIAL_STEP / 2, TRIAL_STEP)
        level = y - self.model(0.0) - self.sample.residual(self.fixed + self.model(0.0))
        chi2 = [
            np.bincount(blocks.number, self.noise.whiten(y - level - self.model(shift)) ** 2)
            for shift in steps * self.scale
        ]
        best = np.argmin(chi2 + steps[:, None] ** 2, axis=0)
        return steps[best] * self.scale * blocks.is_timed

    def _refined(
        self, y: Floats, noise: Noise, blocks: _Blocks, shift: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Return each block's shift and its variance, and the model with those shifts."""
        number, amplitude = blocks.number, np.ones(shift.size)
        unshifted = self.model(0.0)
        middle = np.zeros(y.size) if self.moving.dips else unshifted - self._about_mean(unshifted)
        for _ in range(STEPS):
            shape = self.model(shift[number]) - middle
            model = middle + amplitude[number] * shape
            slope = amplitude[number] * self.slope(shift[number])
            columns = np.column_stack([slope, shape, self._about_mean(y - model)])
            s, m, r = noise.whiten(columns).T
            products = s * s, s * m, m * m, s * r, m * r
            ss, sm, mm, sr, mr = np.array([np.bincount(number, x) for x in products], float)
            mm, mr = mm + AMPLITUDE_PRIOR**-2, mr + (1 - amplitude) * AMPLITUDE_PRIOR**-2
            variance = 1 / np.maximum(ss - sm**2 / mm, 1e-100)
            longest = TRIAL_STEP * self.scale
            step = np.clip((sr - sm * mr / mm) * variance, -longest, longest) * blocks.is_timed
            shift = shift + step
            amplitude = np.maximum(amplitude + (mr - sm * step) / mm * blocks.is_timed, 0.1)
        return shift, variance, model
