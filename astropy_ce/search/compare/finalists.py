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
    nothing: float,
    first: Series,
    proposals: list[Floats],
    allowed: Range,
    window: Window,
) -> Finalists:
    """``first`` is a quick fit of every proposal, against the noise ``null``."""
    size, breadth = sample.t.size, 1 if sample.run is None else RUN_BREADTH
    first = best_peaks(sample, first, breadth * affordable(size, SECOND_LOOK))
    strongest = _strongest(sample, null, first, proposals)
    leaders = screening.refine(sample, white_noise(sample), strongest[:2], CLOSER_HARMONICS)
    leaders += screening.refine(sample, null, first[:2], CLOSER_HARMONICS)
    leaders = best_peaks(sample, leaders, 2)
    noise = fit_noise(sample, sample.residual(leaders.model(sample.t)))

    relatives = relatives_of(leaders.frequency, window, affordable(size, ALIASES))
    trials = np.concatenate([leaders.frequency, first.frequency, strongest.frequency, relatives])
    trials = np.append(trials[allowed.allows(trials)], proposals[0][0])
    trials = trials[distinct(trials, 0.03 / sample.baseline)]
    second = screening.screen(sample, noise, trials, CLOSER_HARMONICS)
    if window.teeth.size > 2:
        second += _teeth(sample, noise, second, window, allowed)

    second = best_peaks(sample, second, breadth * affordable(size, CONTENDERS))
    if sample.run is not None:
        # Between runs a small error in frequency is a large one in phase, so none is judged yet.
        second = screening.refine(sample, noise, second, CLOSER_HARMONICS, CLOSER_HARMONICS)
        second = best_peaks(sample, second, second.frequency.size)
    best = second.evidence.max()
    is_near = second.evidence > best - REACH - REACH_SHARE * max(best - nothing, 0)
    is_near[:3] = True
    # Noise that was fitted to the wrong leader would hide the others, so these go on regardless.
    seeded = first[:2] + strongest[: 4 if null.is_red else 1]
    chosen = _distinct(sample, leaders[:1] + second[is_near] + seeded)
    chosen = screening.refine(sample, noise, chosen, CLOSER_HARMONICS)
    if size < screening.SPARSE_POINTS or window.teeth.size > 2:
        chosen = screening.refine(sample, noise, chosen, FULL_HARMONICS)
    if sample.run is not None:
        # Noise that was fitted to one tooth has taken some of what would tell it from the others.
        steady = replace(sample, run=None)
        white = screening.refine(
            steady, white_noise(steady), chosen, FULL_HARMONICS, FULL_HARMONICS
        )
        hint = WHITE_SHARE * (white.evidence - white.evidence.max())
        chosen = replace(chosen, evidence=chosen.evidence + hint)
    chosen = best_peaks(sample, chosen, chosen.frequency.size)

    peak = comb.peak_of(sample, chosen.frequency)
    combs, chosen = comb.combs_of(chosen, peak, nothing), chosen[np.unique(peak)]
    is_seeded = np.abs(chosen.frequency[:, None] - seeded.frequency) * sample.baseline < 1
    kept = np.flatnonzero(
        is_seeded.any(axis=1) | (np.arange(len(combs)) < affordable(size, FINALISTS))
    )
    combs, chosen = [combs[k] for k in kept], chosen[kept]

    # A curve with two minima may have led at twice its frequency, or one with a hump at half.
    top, mirrors = chosen.frequency[0], mirrors_of(sample)
    more = np.append(
        top * MULTIPLES[:2], (mirrors - top)[(top > mirrors / 8) & (top < mirrors / 2)]
    )
    combs += [Comb(combs[0].frequency * f / top, combs[0].share) for f in more]
    chosen += Series.unfitted(more)
    kept = distinct(chosen.frequency, SAME_PEAK / sample.baseline)
    kept = kept[(chosen.frequency[kept] * sample.baseline > 0.5) | (kept == 0)]
    chosen = screening.refine(sample, noise, chosen[kept], FULL_HARMONICS)
    order = np.argsort(np.log(chosen.frequency) - chosen.evidence, kind="stable")
    order = _with_double_first(sample, chosen, order)
    chosen, combs = chosen[order], [combs[k] for k in kept[order]]
    if abs(chosen.frequency[0] - leaders.frequency[0]) * sample.baseline > SAME_PEAK:
        noise = fit_noise(sample, sample.residual(chosen.model(sample.t)))
    return Finalists(chosen, combs, noise)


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
