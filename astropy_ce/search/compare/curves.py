"""The finalists, each fitted in full as a smooth curve.

In come a sample, the noise of a star without a period, and the scans' minima. Out come `Curves`.
Each finalist is fitted against two noises, that one and what the best finalist leaves, because
either may have taken for noise what another finalist explains.
"""

from dataclasses import dataclass

import numpy as np

from ...runtime.arrays import Floats
from ..data.sample import Sample
from ..model import screening
from ..model.fourier import Series
from ..model.linear import evidence_of_noise
from ..model.screening import HALVES, Detail
from ..noise.model import Noise, fit_noise, noise_with, white_noise
from ..propose.peaks import SAME_PEAK, distinct
from ..propose.window import Window
from ..request import Range
from .comb import Comb, combs_of
from .finalists import (
    FULL_HARMONICS,
    QUICK_HARMONICS,
    SLOW_CYCLES,
    Finalists,
    best_peaks,
    choose_finalists,
)

ENOUGH_POINTS = 1300  # The finalists of a long light curve are chosen on about this many points.
MANY_POINTS = 10_000  # With more than this, a finalist goes on only if it is slow,
SEEN = 5.0  # or has this much log evidence in those points, and trails by under twice as much.
SETTLED_FINALISTS = 4  # So many are fitted for a star that may be plainly constant.
SOME_CORRELATION = 0.05  # Correlated variance, over the white, that could be a faint signal.


@dataclass(frozen=True)
class Curves:
    """The finalists' fits."""

    noise: Noise
    """What the best of them leaves."""
    own: Detail
    """Their fits against that noise."""
    against_null: Detail
    """Their fits against the noise of a star without a period."""
    as_sinusoid: Floats
    """The evidence for each as a sinusoid, if the noise were white."""
    combs: list[Comb]
    is_token: bool = False
    """Whether they were fitted only to fill their rows, since dips rule the light curve."""

    @property
    def evidence(self) -> Floats:
        """That of each finalist, against whichever noise suits it better."""
        return np.maximum(self.own.series.evidence, self.against_null.series.evidence)

    @property
    def best(self) -> Series:
        return self.own.series[[int(self.own.series.evidence.argmax())]]


def first_look(sample: Sample, null: Noise, proposals: list[Floats]) -> Series:
    """A quick fit of every proposal."""
    frequency = np.unique(np.concatenate(proposals))
    return screening.screen(sample, null, frequency, QUICK_HARMONICS)


def settled_curves(sample: Sample, null: Noise, first: Series) -> Curves:
    """The best few of a first look, fitted once more. That is all that a constant star needs."""
    best = best_peaks(sample, first, SETTLED_FINALISTS)
    own = fit = screening.fit(sample, null, best, QUICK_HARMONICS + 1, HALVES)
    if null.correlated > SOME_CORRELATION * null.white:
        # A faint signal passes for offsets between nights, so white noise may suit it better.
        own = screening.fit(sample, white_noise(sample), best, QUICK_HARMONICS + 1, HALVES)
    combs = [Comb.single(f) for f in fit.series.frequency]
    return Curves(null, own, fit, own.series.evidence, combs)


def token_curves(
    sample: Sample, null: Noise, first: Series | None, proposals: list[Floats]
) -> Curves:
    """One fit of the best few proposals, for a star whose dips will win."""
    if first is None:
        first = first_look(sample, null, [each[:SETTLED_FINALISTS] for each in proposals])
    best = best_peaks(sample, first, SETTLED_FINALISTS)
    fit = screening.fit(sample, null, best, QUICK_HARMONICS + 1, HALVES)
    combs = [Comb.single(f) for f in fit.series.frequency]
    return Curves(null, fit, fit, fit.series.evidence, combs, is_token=True)


def fit_curves(
    sample: Sample,
    null: Noise,
    null_evidence: float,
    first: Series | None,
    proposals: list[Floats],
    allowed: Range,
    window: Window,
) -> Curves:
    """``first`` is the `first_look`, which a long light curve has not had."""
    count = FULL_HARMONICS
    if first is not None:
        chosen, combs, noise = choose_finalists(
            sample, null, null_evidence, first, proposals, allowed, window
        )
    else:
        chosen, combs, noise = _from_some_points(sample, null, proposals, allowed, window)
        count = min(FULL_HARMONICS, chosen.harmonics + 3)
    noise = fit_noise(sample, sample.residual(chosen.model(sample.t)), noise)
    own = screening.fit(sample, noise, chosen, count, HALVES)
    count = QUICK_HARMONICS if sample.t.size > MANY_POINTS else count
    against_null = screening.fit(sample, null, chosen, count, HALVES)
    as_sinusoid = screening.screen(sample, white_noise(sample), chosen.frequency, 1).evidence
    return Curves(noise, own, against_null, as_sinusoid, combs)


def is_long(sample: Sample) -> bool:
    return sample.t.size >= 1.5 * ENOUGH_POINTS


def _from_some_points(
    sample: Sample, null: Noise, proposals: list[Floats], allowed: Range, window: Window
) -> Finalists:
    few = sample.thinned(max(ENOUGH_POINTS, sample.t.size // 25))
    theirs = noise_with(few, few.y, null.parameters)
    null_evidence, first = (
        evidence_of_noise(few.levels, few.y, theirs),
        first_look(few, theirs, proposals),
    )
    chosen, combs, noise = choose_finalists(
        few, theirs, null_evidence, first, proposals, allowed, window
    )
    if sample.t.size > MANY_POINTS:
        is_seen = chosen.evidence > evidence_of_noise(few.levels, few.y, noise) + SEEN
        is_seen &= chosen.evidence > chosen.evidence.max() - 2 * SEEN
        is_seen |= (chosen.frequency * sample.baseline < SLOW_CYCLES) & null.is_red
        kept = np.union1d(0, np.flatnonzero(is_seen))
        chosen, combs = chosen[kept], [combs[k] for k in kept]
    # Some of the points cannot weigh a comb's teeth for all of them, so the best is weighed again.
    teeth = combs[0].at(chosen.frequency[0]).frequency
    combs = [Comb.single(f) for f in chosen.frequency]
    if teeth.size > 1:
        noise = noise_with(sample, sample.residual(chosen.model(sample.t)), noise.parameters)
        fits = screening.refine(sample, noise, Series.unfitted(teeth), *[chosen.harmonics] * 3)
        fits = best_peaks(sample, fits, teeth.size)
        alone = evidence_of_noise(sample.levels, sample.y, noise)
        combs[0] = combs_of(fits, np.zeros(fits.frequency.size, np.intp), alone)[0]
        chosen = fits[:1] + chosen[1:]
    # A signal too weak to show in some of the points is still the deepest minimum of a scan.
    tops = np.append(chosen.frequency, [each[0] for each in proposals])
    new = distinct(tops, SAME_PEAK / sample.baseline)
    tops = tops[new[new >= len(combs)]]
    if tops.size:
        noise = noise_with(sample, sample.residual(chosen.model(sample.t)), noise.parameters)
        chosen += screening.refine(sample, noise, Series.unfitted(tops), *[QUICK_HARMONICS] * 2)
    return Finalists(chosen, combs + [Comb.single(f) for f in tops], noise)
