"""From first guesses at dips to fits that can be compared.

In come two dips at each of a few frequencies. Out come their fits, the best first. They take one
step of the fitter at a time, so that those which trail can be dropped, and so that the noise can be
described again as the best improves.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...runtime.arrays import Floats
from ..data.sample import Sample
from ..data.scatter import scatter
from ..model.clock import centred
from ..model.dip import PHASE, Dip
from ..model.eclipses import WAVES, Events, events_of, evidence_for, no_waves, whitened_dip
from ..model.fitter import Fit, fit
from ..model.fourier import waves
from ..model.harmonics import Harmonics
from ..model.signal import BAND_GAIN, Signal
from ..noise.model import Noise, fit_noise
from ..propose.peaks import distinct
from ..request import Range

FIRST, SECOND, BETWEEN = range(3)  # the places of the shapes in each signal
EVIDENT = 15.0  # The log evidence at which a fit is plainly of something.
SEEN = 3.0  # Dips of fewer standard deviations owe any evidence to the noise that they were given.
CLEAR = 15  # Dips of this many standard deviations are worth improving, whatever their evidence.
UNEQUAL = 3.0  # standard deviations: alternate dips that differ by this are tried as two
IN_STEP = 0.2  # Dips that drift from a curve by less of its cycle in all are the same signal.
ROUGH = 0.05  # An outline is rough if its last step gained this share of the dips' chi-squared.
MOST_STEPS = 4  # Fits are improved for this many steps at most,
SETTLED = 0.04  # until a step gains less chi-squared than this share of the evidence,
BY_CHANCE = 25.0  # and this much more, which the shapes that are not earned can gain at every step.
IN_REACH = 0.25  # A fit that trails by this share of the best evidence takes no more steps.
FEW_DIPS = 3  # Fewer dips than this may be strays, beside which a weaker fit is the real one.
MANY = 12  # So many dips could be the beat of a few modes,
PLAIN = 100.0  # unless each has this much chi-squared.
CHECKED = 16  # harmonics, which hold most of the power of any but a very brief dip
FEW_MODES = 3  # A beat is made of so many of them,
MODE_CHANCE = 6.0  # and each of the strongest has this much chi-squared by chance.
LONG = 9_000  # With more points than this, only evident dips are improved.


@dataclass(frozen=True)
class DipFit:
    signal: Signal
    """Its deeper dip, the other, and the light between. Those that are not earned are flat."""
    evidence: float
    second_gain: float
    """The evidence for the second dip."""
    wave_gain: float
    """The evidence for a change between the dips."""
    found: Fit
    sample: Sample
    events: Events
    """Those of the deeper dip."""

    @property
    def frequency(self) -> float:
        return self.signal.frequency

    @cached_property
    def alternation(self) -> tuple[float, float]:
        """How alternate dips differ in depth and in timing, in standard deviations."""
        dip, phase = self.signal.dip(FIRST), self.sample.t * self.frequency
        rows, value, slope, _ = dip.columns(phase, self.sample.exposure * self.frequency)
        columns, sign = np.zeros((phase.size, 2)), np.rint(phase[rows] - dip.phase) % 2 * 2 - 1
        columns[rows] = np.column_stack([value * sign, slope * sign * dip.half_width])
        columns *= (self.signal.gains[FIRST] / self.sample.spreads)[self.sample.place, None]
        information, score = self.found.beyond(columns)
        depth, timing = np.abs(score) / np.sqrt(np.abs(information.diagonal()) + 1)
        return depth, timing

    @property
    def from_opposite(self) -> tuple[float, float]:
        """How far the second dip is from half a cycle after the first, and the error of that."""
        found = self.found
        places = found.starts[0] + PHASE + np.array(found.signal.starts[:2])
        variance = found.covariance[places[:, None], places] @ [1, -1] @ [1, -1]
        apart = self.signal.dip(SECOND).phase - self.signal.dip(FIRST).phase
        return abs(centred(apart - 0.5)), np.sqrt(abs(variance))

    def in_few_harmonics(self) -> float:
        """The chi-squared of the light curve's strongest few harmonics, over that of the dips.

        It is taken to be 0 unless the dips are many, and each too weak to be seen by itself. A
        survey sees each dip at one or two points, so that a wide eclipse would pass for a beat.
        """
        count, sample = self.events.points.size, self.sample
        if not sample.is_unbroken or count < MANY or self.events.sigmas**2 > PLAIN * count:
            return 0.0
        columns = np.column_stack([waves(sample.t * self.frequency, CHECKED), self.dips(sample.t)])
        columns -= sample.weight @ columns
        white = self.found.noise.whiten(columns)
        # The first harmonics say nothing, since the light between the dips can have any.
        between, each, dips = white[:, : 2 * WAVES], white[:, 2 * WAVES : -1], white[:, -1]
        dips = dips - between @ (dips @ between / np.sum(between**2, axis=0))
        chi2 = ((dips + self.found.residual) @ each) ** 2 / np.einsum("ij,ij->j", each, each)
        strongest = np.sort(chi2[::2] + chi2[1::2])[-FEW_MODES:]
        return float((strongest.sum() - FEW_MODES * MODE_CHANCE) / (dips @ dips + 1e-300))

    def in_plain_sight(self, flat: Floats) -> float:
        """The greatest share of the dips' depth that these values, less slow changes, can hold."""
        dips, count = self.dips(self.sample.t) * self.sample.weight, self.events.points.size
        total = dips @ self.dips(self.sample.t) + 1e-300
        middle, sigma = scatter(flat, 0.16, 0.84)
        # The points of one dip may all share their error.
        error = sigma * dips.sum() / np.sqrt(max(count, 1))
        return float((dips @ (flat - middle) + SEEN * error) / total)

    def dips(self, t: Floats) -> Floats:
        """The light that the dips hide, at these of the sample's times."""
        return sum(self.signal.dip(k).values(t * self.frequency) for k in (FIRST, SECOND)) + 0 * t


def dips_guess(
    sample: Sample, frequency: float, first: Dip, second: Dip, between: Harmonics | None = None
) -> Signal:
    """A signal with these dips, which are taken to be alike in every band at first."""
    first = first.placed(first.phase, first.duration, max(first.depth, 1e-6))
    second = replace(second, size=first.depth)
    signal = Signal.guess(sample, frequency, first, second, between or no_waves(first.depth))
    return replace(signal, bands_differ=False)


@dataclass(frozen=True)
class Contest:
    """Dips at rival periods, each beside the best smooth curve unless it is in step with that."""

    sample: Sample
    smooth: Floats
    """That curve, or zeros."""
    smooth_frequency: float
    null_evidence: float
    beside: float
    """The evidence for the smooth curve alone."""

    def is_beside(self, frequency: float) -> bool:
        # A curve in step with the dips is their own shadow, or the light between them.
        multiples = max(round(frequency / self.smooth_frequency), 1), 1 / 2, 1 / 3, 1 / 4
        apart = min(abs(frequency - k * self.smooth_frequency) for k in multiples)
        return bool(apart * self.sample.baseline > IN_STEP and self.smooth.any())

    def improved(
        self, starts: list[Signal], noise: Noise, misfit: Floats | None, allowed: Range
    ) -> tuple[list[DipFit], Noise]:
        """The fits, the best first, and the noise that the best leaves."""
        sample, fits = self.sample, self._stepped(starts, noise)
        if not self._is_promising(fits[0]):
            return fits, noise
        # The noise is described again only once the leader's outline is roughly right.
        relatives = _relatives(fits[0], allowed.allows)
        if relatives or fits[0].found.gain > ROUGH * fits[0].events.sigmas ** 2:
            fits = self._stepped([*self._in_reach(fits), *relatives], noise)
        left = fits[0].sample.residual(fits[0].signal.in_sample(sample))
        noise = fit_noise(sample, left, noise, misfit)
        fits = self._stepped(self._in_reach(fits), noise)
        for _ in range(MOST_STEPS):
            least = BY_CHANCE + SETTLED * abs(fits[0].evidence - self.null_evidence)
            if fits[0].found.gain < least:
                break
            done = [each for each in fits if each.found.gain < least]
            fits = self._stepped(
                self._in_reach([f for f in fits if f.found.gain >= least]), noise, done
            )
        # A rough outline may have hidden that the leader's dips come twice in its cycle.
        tried = np.array([each.frequency for each in (*starts, *relatives)])
        for late in _relatives(fits[0], allowed.allows):
            is_new = np.abs(tried - late.frequency).min() * sample.baseline > IN_STEP
            if is_new and late.frequency > fits[0].frequency:
                fits = self._stepped([_step(sample, noise, late).signal], noise, fits)
        if not sample.is_unbroken and fits[0].evidence - self.null_evidence > EVIDENT:
            fits = [_at_full_depth(each, noise) for each in fits]
        return fits, noise

    def _is_promising(self, best: DipFit) -> bool:
        gain = best.evidence - (
            self.beside if self.is_beside(best.frequency) else self.null_evidence
        )
        is_evident = gain > EVIDENT * (self.sample.t.size > LONG) and best.events.sigmas > SEEN
        # One step may leave the outline of a very precise dip fitting worse than noise does.
        return is_evident or best.events.sigmas > CLEAR

    @cached_property
    def _rest(self) -> Sample:
        return self.sample.less(self.smooth)

    def _stepped(
        self, signals: list[Signal], noise: Noise, done: Sequence[DipFit] = ()
    ) -> list[DipFit]:
        """A step from each signal, ranked among the fits that are ``done``."""
        samples = (self._rest if self.is_beside(s.frequency) else self.sample for s in signals)
        fits = [_step(one, noise, signal) for one, signal in zip(samples, signals, strict=True)]
        fits = sorted([*fits, *done], key=lambda each: -each.evidence)
        kept = distinct(np.array([each.frequency for each in fits]), 0.05 / self.sample.baseline)
        return [fits[k] for k in kept]

    def _in_reach(self, fits: list[DipFit]) -> list[Signal]:
        reach = IN_REACH * abs(fits[0].evidence - self.null_evidence) + EVIDENT
        if fits[0].events.points.size < FEW_DIPS:
            reach = np.inf
        # Fits beside the smooth curve hold its evidence too, so each kind has its own leader.
        best = {each.sample is self.sample: each.evidence for each in reversed(fits)}
        return [f.signal for f in fits if best[f.sample is self.sample] - f.evidence <= reach]


def _step(sample: Sample, noise: Noise, start: Signal, steps: int = 1) -> DipFit:
    found = fit(sample, noise, [start], steps)
    first, second, between = found.signal.dip(FIRST), found.signal.dip(SECOND), None
    _, second_gain, wave_gain = evidence_for(found)
    # Each dip also pays for the choice of its phase.
    evidence = found.evidence - second_gain - wave_gain + np.log(2 * first.half_width)
    second_gain += np.log(2 * second.half_width)
    deeper = FIRST
    if second.depth <= 0 or second_gain <= 0:
        second_gain, second = min(second_gain, 0), second.placed(second.phase, second.duration, 0)
    elif second.depth > first.depth:
        first, second, deeper = second, first, SECOND
    if wave_gain > 0:
        between = replace(no_waves(first.depth), parameters=found.signal.shapes[BETWEEN].parameters)
    signal = dips_guess(sample, found.signal.frequency, first, second, between)
    signal = replace(signal, gains=start.gains * _by_band(sample, found, deeper))
    evidence += max(second_gain, 0) + max(wave_gain, 0)
    events = events_of(sample, found, deeper)
    return DipFit(signal, evidence, second_gain, wave_gain, found, sample, events)


def _by_band(sample: Sample, found: Fit, place: int) -> Floats | float:
    """How much deeper than fitted each band's dips are. All its shapes share that gain."""
    if sample.band is None:
        return 1.0
    dip = whitened_dip(found, place)
    information = np.bincount(sample.band, dip**2) + found.scatter / BAND_GAIN**2
    return np.maximum(1 + np.bincount(sample.band, dip * found.residual) / information, 0.05)


def _relatives(best: DipFit, allows: Callable[[float], object]) -> list[Signal]:
    """The same dips at half the period if they are two and opposite, or at twice it if unequal."""
    first, second = best.signal.dip(FIRST), best.signal.dip(SECOND)
    if best.second_gain > 0 and best.from_opposite[0] < first.half_width:
        ratio, depths = 2.0, [(first.depth + second.depth) / 2, 0.0]
    elif max(best.alternation) > UNEQUAL:
        ratio, depths = 0.5, [first.depth] * 2
    else:
        return []
    pair = (
        first.placed(ratio * first.phase + k / 2, ratio * first.duration, depth)
        for k, depth in enumerate(depths)
    )
    frequency = ratio * best.frequency
    guess = dips_guess(best.sample, frequency, next(pair), next(pair))
    return [replace(guess, gains=best.signal.gains)] * bool(allows(frequency))


def _at_full_depth(short: DipFit, noise: Noise) -> DipFit:
    """The same evidence, with outlines of the true values: shortened dips look equal."""
    sample = short.sample
    restored = sample.shortened_by * (short.dips(sample.t) > 0)
    if not restored.any():
        return short
    deep = _step(replace(sample, y=sample.y + restored), noise, short.signal, steps=3)
    return replace(deep, evidence=short.evidence, events=short.events)
