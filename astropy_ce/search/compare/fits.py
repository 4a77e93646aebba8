"""Every fit of one light curve: which shapes are tried, and when the search may stop early.

In come a sample, its noise and the scans' minima. Out come `Fits`. Most stars of a survey are
constant, so one that shows nothing at the first look is spared the closer ones. So is
one that is plainly all eclipses.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from ...runtime.arrays import Floats
from ..data.sample import Sample
from ..model.fourier import Series
from ..model.linear import evidence_of_noise, normal_equations, solve
from ..model.screening import SPARSE_POINTS
from ..model.signal import Signal, in_sample
from ..noise.model import Noise, fit_noise
from ..propose.narrow import QUICK_ORBIT
from ..propose.window import window_of
from ..request import Range
from ..settings import Settings
from .comb import with_runs
from .curves import Curves, first_look, fit_curves, is_long, settled_curves, token_curves
from .dip_guesses import Trials
from .dips import Dips, fit_dips
from .obvious_dips import ObviousDips, obvious_dips
from .orbits import OrbitFits, fit_orbits
from .second_mode import second_mode

WhenDips = Literal["never", "if suspected", "always"]

CYCLES_A_BIN = 0.3  # A mean of points holds a frequency if it spans less of a cycle than this.
# A star is plainly constant if its best log odds against noise, over the whole range, are under
SETTLED_ODDS = 1.0  # this, a false-alarm probability of about 0.05,
SETTLED_CORRELATED = 2.0  # and its correlated variance, over the white, is too small to hide one.
DIP_PROPOSALS = 8  # So many of a scan's deepest minima are tried as dips, if they are quick.
FEW_CYCLES = 6  # A leader with fewer cycles than this must also beat a random walk,
SLOW_WAVES = 40  # which is made of this many cosines,
SLOW_SIZES = (0.25, 0.5, 1.0)  # the first of them about one of these shares of the spread.


@dataclass(frozen=True)
class Fits:
    sample: Sample
    null_evidence: float
    """The evidence for noise alone."""
    log_tries: float
    """The log of the number of independent frequencies in the range."""
    aliases: Floats
    """The peaks of the spectral window."""
    drift_share: float
    """The share of the light curve's variance that would be slow noise, if it had no period."""
    curves: Curves | None = None
    dips: Dips | None = None
    orbits: OrbitFits | None = None
    beside: Sequence[Signal] = ()
    """A second mode and its combinations, which have been taken out of the sample."""


def fit_shapes(
    sample: Sample,
    null: Noise,
    proposals: list[Floats],
    allowed: Range,
    settings: Settings,
    dips: WhenDips,
) -> Fits:
    """``null`` is the noise of the sample if it has no period."""
    sample = with_runs(sample)
    resolved = [each[each * sample.width < CYCLES_A_BIN] for each in proposals]
    proposals = [each for each in resolved if each.size] or proposals
    null_evidence = evidence_of_noise(sample.levels, sample.y, null)
    # Rice's formula for the number of peaks in a range (Baluev 2008).
    log_tries = float(np.log1p((allowed.high - allowed.low) * np.sqrt(4 * np.pi) * sample.t.std()))

    fits = Fits(sample, null_evidence, log_tries, np.empty(0), null.slow_share)

    if sample.is_velocity:
        first = first_look(sample, null, proposals)
        orbits = fit_orbits(sample, null, null_evidence, first, allowed)
        return replace(fits, aliases=window_of(sample.t, allowed.high).peaks, orbits=orbits)

    obvious = ObviousDips(sample.y) if dips == "never" else obvious_dips(sample, sample.y)
    deepest = np.concatenate([each[:DIP_PROPOSALS] for each in proposals])
    trials = Trials(deepest[deepest > QUICK_ORBIT], allowed, settings)
    with_dips = partial(_with_dips, obvious=obvious, trials=trials, when=dips)
    quick = None if is_long(sample) else first_look(sample, null, proposals)
    if constant := _if_constant(sample, null, quick, null_evidence + log_tries):
        return with_dips(replace(fits, curves=constant), null)
    if obvious.rule:
        ruled = with_dips(replace(fits, curves=token_curves(sample, null, quick, proposals)), null)
        if ruled.dips and ruled.dips.explain(sample):
            return ruled
    return with_dips(*_with_curves(fits, null, quick, proposals, allowed))


def _with_dips(
    fits: Fits, null: Noise, obvious: ObviousDips, trials: Trials, when: WhenDips
) -> Fits:
    if when == "never" or fits.curves is None:
        return fits
    sample, evidence, is_expected = fits.sample, fits.null_evidence, when == "always"
    dips = fit_dips(sample, null, evidence, fits.curves, obvious, trials, is_expected)
    return replace(fits, dips=dips)


def _with_curves(
    fits: Fits, null: Noise, first: Series | None, proposals: list[Floats], allowed: Range
) -> tuple[Fits, Noise]:
    """The fits with their smooth curves, and the null noise once any second mode is taken out."""
    sample, null_evidence = fits.sample, fits.null_evidence
    window = window_of(sample.t, allowed.high)
    curves = fit_curves(sample, null, null_evidence, first, proposals, allowed, window)
    beside = [] if first is None else second_mode(sample, curves)
    if beside:
        sample = sample.less(in_sample(beside, sample))
        null = fit_noise(sample, sample.y, null)
        null_evidence = evidence_of_noise(sample.levels, sample.y, null)
        curves = fit_curves(sample, null, null_evidence, first, proposals, allowed, window)
    # Neither noise is fitted exactly, and a period gets no credit for which came closer.
    null_evidence = max(null_evidence, evidence_of_noise(sample.levels, sample.y, curves.noise))
    if curves.best.frequency[0] * sample.baseline < FEW_CYCLES:
        null_evidence = max(null_evidence, _evidence_of_slow_waves(sample, curves.noise))
    fits = Fits(sample, null_evidence, fits.log_tries, window.peaks, null.slow_share)
    return replace(fits, curves=curves, beside=beside), null


def _evidence_of_slow_waves(sample: Sample, noise: Noise) -> float:
    """That for a random walk besides this noise, whose processes may all be busy with quicker ones.

    The walk is a sum of the cosines that fit the baseline, with amplitudes that fall as one over
    their number. Without it, any few slow swings of a flickering star would pass for a period.
    """
    number, levels = np.arange(1, SLOW_WAVES + 1), sample.levels.shape[1]
    cosines = np.cos(np.outer(np.pi * (sample.t - sample.t[0]) / sample.baseline, number))
    gram = normal_equations([np.column_stack([sample.levels, cosines, sample.y])[:, None]], noise)
    widths = np.outer(SLOW_SIZES, 1 / number)
    return float(solve(gram.repeat(len(widths), axis=0), widths, levels, noise).evidence.max())


def _if_constant(sample: Sample, null: Noise, first: Series | None, chance: float) -> Curves | None:
    """The fits of a plainly constant star, or None. ``chance`` is the evidence of even odds."""
    is_quiet = null.correlated < SETTLED_CORRELATED * null.white and sample.t.size >= SPARSE_POINTS
    if first is None or not is_quiet or first.evidence.max() > chance + SETTLED_ODDS:
        return None
    curves = settled_curves(sample, null, first)
    return curves if curves.evidence.max() < chance + SETTLED_ODDS else None
