"""From thousands of proposals to a few finalists, by ever closer fits of ever fewer.

In come the scans' minima. Out come the peaks that deserve a full fit, and the noise that the best
of them leaves. The scans know nothing of errors or correlated noise, so their order is not kept.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ..data.sample import Sample
from ..model import screening
from ..model.fourier import Series
from ..noise.model import Noise, fit_noise, white_noise
from ..propose.peaks import SAME_PEAK, affordable, distinct
from ..propose.relatives import MULTIPLES, mirrors_of, relatives_of
from ..propose.window import Window
from ..request import Range
from . import comb
from .comb import Comb

QUICK_HARMONICS = 3  # for the first look at a proposal
CLOSER_HARMONICS = 6  # for the second look
FULL_HARMONICS = 12  # for a finalist

# Each stage can afford about this many points' worth of fits, but no fewer and no more than these.
SECOND_LOOK = (4500, 4, 200)
SLOW_PROPOSALS = (8000, 6, 30)
ALIASES = (3000, 1, 6)
CONTENDERS = (9000, 6, 48)
FINALISTS = (1500, 3, 16)

SLOW_CYCLES = 110  # A signal with fewer cycles than this in the baseline can pass for slow noise.
SAME_TRIAL = 0.03  # Frequencies within this share of a peak's width are tried only once.
RUN_BREADTH = 3  # A few short runs leave so many teeth that this many times as many go on.
WHITE_SHARE = 0.15  # Among their teeth, the evidence in white noise counts for this much besides.
REACH = 12.0  # A fit this far behind the best in log evidence is no contender,
REACH_SHARE = 0.1  # nor is one that is behind by this share of the best one's evidence besides.
DOUBLE_LEAVES = 0.3  # Twice the period leads if it leaves this share of the residual variance,
DOUBLE_CYCLES = 4  # and was seen for this many cycles, which changing spots could not imitate.


class Finalists(NamedTuple):
    series: Series
    """The best first."""
    combs: list[Comb]
    noise: Noise
    """About what the best of them leaves."""


def choose_finalists(
    sample: Sample,
    null: Noise,
    null_evidence: float,
    first: Series,
    proposals: list[Floats],
    allowed: Range,
    window: Window,
) -> Finalists:
    """``first`` is a quick fit of every proposal, against the noise ``null``."""
    size, breadth = sample.t.size, 1 if sample.run is None else RUN_BREADTH
    first = best_peaks(sample, first, breadth * affordable(size, SECOND_LOOK))
    strongest = _strongest(sample, null, first, proposals)

    # Two leaders are fitted closely, and the noise is described again as what the best leaves.
    leaders = screening.refine(sample, white_noise(sample), strongest[:2], CLOSER_HARMONICS)
    leaders += screening.refine(sample, null, first[:2], CLOSER_HARMONICS)
    leaders = best_peaks(sample, leaders, 2)
    noise = fit_noise(sample, sample.residual(leaders.model(sample.t)))

    # The best proposals and the leaders' relatives get a second look, against that noise.
    relatives = relatives_of(leaders.frequency, window, affordable(size, ALIASES))
    trials = np.concatenate([leaders.frequency, first.frequency, strongest.frequency, relatives])
    trials = np.append(trials[allowed.allows(trials)], proposals[0][0])
    second = _second_look(sample, noise, trials, window, allowed)
    second = best_peaks(sample, second, breadth * affordable(size, CONTENDERS))

    # Those within reach of the best are moved to the tops of their peaks. Noise that was fitted to
    # the wrong leader would hide the others, so the seeds go on regardless.
    seeds = first[:2] + strongest[: 4 if null.is_red else 1]
    contenders = leaders[:1] + _within_reach(sample, noise, second, null_evidence) + seeds
    contenders = _at_their_tops(sample, noise, _distinct(sample, contenders), window)

    # The best peaks, and the multiples of the very best, are the finalists.
    peaks, combs = _one_to_a_comb(sample, contenders, seeds, null_evidence)
    finalists = _with_multiples(sample, Finalists(peaks, combs, noise))
    if abs(finalists.series.frequency[0] - leaders.frequency[0]) * sample.baseline < SAME_PEAK:
        return finalists
    left = sample.residual(finalists.series.model(sample.t))
    return finalists._replace(noise=fit_noise(sample, left))


def _second_look(
    sample: Sample, noise: Noise, trials: Floats, window: Window, allowed: Range
) -> Series:
    trials = trials[distinct(trials, SAME_TRIAL / sample.baseline)]
    second = screening.screen(sample, noise, trials, CLOSER_HARMONICS)
    if window.teeth.size > 2:
        second += _teeth(sample, noise, second, window, allowed)
    return second


def _within_reach(sample: Sample, noise: Noise, fits: Series, null_evidence: float) -> Series:
    if sample.run is not None:
        # Between runs a small error in frequency is a large one in phase, so none is judged yet.
        fits = screening.refine(sample, noise, fits, CLOSER_HARMONICS, CLOSER_HARMONICS)
        fits = best_peaks(sample, fits, fits.frequency.size)
    best = fits.evidence.max()
    is_near = fits.evidence > best - REACH - REACH_SHARE * max(best - null_evidence, 0)
    is_near[:3] = True
    return fits[is_near]


def _at_their_tops(sample: Sample, noise: Noise, fits: Series, window: Window) -> Series:
    """The fits at the tops of their peaks, the best first."""
    fits = screening.refine(sample, noise, fits, CLOSER_HARMONICS)
    if sample.t.size < screening.SPARSE_POINTS or window.teeth.size > 2:
        fits = screening.refine(sample, noise, fits, FULL_HARMONICS)
    if sample.run is not None:
        # Noise that was fitted to one tooth has taken some of what would tell it from the others.
        steady = replace(sample, run=None)
        white = screening.refine(steady, white_noise(steady), fits, FULL_HARMONICS, FULL_HARMONICS)
        hint = WHITE_SHARE * (white.evidence - white.evidence.max())
        fits = replace(fits, evidence=fits.evidence + hint)
    return best_peaks(sample, fits, fits.frequency.size)


def _one_to_a_comb(
    sample: Sample, fits: Series, seeds: Series, null_evidence: float
) -> tuple[Series, list[Comb]]:
    """The best tooth of each of the best combs and of the seeds', with those combs."""
    peak = comb.peak_of(sample, fits.frequency)
    combs, fits = comb.combs_of(fits, peak, null_evidence), fits[np.unique(peak)]
    is_seed = np.abs(fits.frequency[:, None] - seeds.frequency) * sample.baseline < 1
    is_best = np.arange(len(combs)) < affordable(sample.t.size, FINALISTS)
    kept = np.flatnonzero(is_seed.any(axis=1) | is_best)
    return fits[kept], [combs[k] for k in kept]


def _with_multiples(sample: Sample, peaks: Finalists) -> Finalists:
    """A curve with two minima may have led at twice its frequency, or one with a hump at half."""
    top, mirrors = peaks.series.frequency[0], mirrors_of(sample)
    mirrored = (mirrors - top)[(top > mirrors / 8) & (top < mirrors / 2)]
    more = np.append(top * MULTIPLES[:2], mirrored)
    fits, combs = (
        peaks.series + Series.unfitted(more),
        [*peaks.combs, *map(peaks.combs[0].at, more)],
    )
    kept = distinct(fits.frequency, SAME_PEAK / sample.baseline)
    kept = kept[(fits.frequency[kept] * sample.baseline > 0.5) | (kept == 0)]
    fits = screening.refine(sample, peaks.noise, fits[kept], FULL_HARMONICS)
    order = np.argsort(np.log(fits.frequency) - fits.evidence, kind="stable")
    order = _with_double_first(sample, fits, order)
    return Finalists(fits[order], [combs[k] for k in kept[order]], peaks.noise)


def _with_double_first(sample: Sample, fits: Series, order: Ints) -> Ints:
    """The order, led by twice the best period if that leaves far less of the light curve.

    The noise was fitted to what the best period leaves, and may have taken the difference between
    alternate cycles for its own. It is fitted again to whichever leads. A few short runs are too
    few cycles for this: any change from night to night would do as well.
    """
    best = order[0]
    double = np.abs(fits.frequency - fits.frequency[best] / 2).argmin()
    cycles, ratio = (
        fits.frequency[double] * sample.baseline,
        fits.frequency[double] / fits.frequency[best],
    )
    if sample.run is not None or cycles < DOUBLE_CYCLES or abs(2 * ratio - 1) * cycles > SAME_PEAK:
        return order
    left = [sample.weight @ sample.residual(fits.model(sample.t, k)) ** 2 for k in (best, double)]
    return np.append(double, order[order != double]) if left[1] < DOUBLE_LEAVES * left[0] else order


def best_peaks(sample: Sample, series: Series, count: int) -> Series:
    """The best fit of each of the best peaks. Each octave of frequency is as likely as another."""
    order = np.argsort(np.log(series.frequency) - series.evidence, kind="stable")
    return _distinct(sample, series[order[: 3 * count]])[:count]


def _distinct(sample: Sample, series: Series) -> Series:
    return series[distinct(series.frequency, SAME_PEAK / sample.baseline)]


def _strongest(sample: Sample, null: Noise, first: Series, proposals: list[Floats]) -> Series:
    """The signals of most variance, which noise fitted to the whole light curve may have taken."""
    count = affordable(sample.t.size, SLOW_PROPOSALS) if null.is_red else 0
    slow = [each[each * sample.baseline < SLOW_CYCLES][:count] for each in proposals]
    deepest = [each[:4] for each in proposals]
    trials = np.unique(np.concatenate([first.frequency[:6], *slow, *deepest]))
    fitted = screening.screen(sample, white_noise(sample), trials, 2)
    return best_peaks(sample, fitted, 5 if null.is_red else 3)


def _teeth(sample: Sample, noise: Noise, fits: Series, window: Window, allowed: Range) -> Series:
    """The other teeth of the best few peaks. A scan proposes only some teeth of each comb."""
    best = best_peaks(sample, fits, 12).frequency
    best = best[np.unique(comb.peak_of(sample, best))[:3], None]
    shifts = np.concatenate([window.teeth, -window.teeth])
    trials = (best + shifts)[(np.abs(shifts) < comb.WIDTH * best) | (sample.run is not None)]
    trials = trials[allowed.allows(trials)]
    if not trials.size:
        return fits[:0]
    return screening.screen(sample, noise, trials, CLOSER_HARMONICS)
