"""The shape of a fold: which kind of object it looks like, and whether it looks like any."""

import numpy as np

from ....runtime.arrays import Floats
from ..records import CurveRecord, DipRecord, Star
from .term import Group, ramp, saturating

GROUP = Group("shape")

ONE_MINIMUM = 0.3  # A curve has one minimum if the first harmonic holds this share of its variance.
ROUGH_SHAPE = 0.15  # A Fourier parameter with this error is half believed.
LEAST_BINARY = 0.1  # A contact binary's second harmonic is at least this share of its first.
SPOTTED_SKEW = 0.04  # Spots make even a binary this lopsided.
TYPICAL_FULLNESS = 0.72  # of a dip, between a grazing eclipse's 0.55 and a transit's 0.85
TYPICAL_WIDTH = 0.02  # cycles: half of a typical dip
BRIEFEST = 0.04  # days: few eclipses of ordinary stars last less


@GROUP.term("curve")
def first_harmonic_seen(fits: CurveRecord, star: Star) -> Floats:
    """Whether the first harmonic is significant, as it is not at a multiple of the true period."""
    return saturating(fits.fundamental_chi2, 15)


@GROUP.term("curve")
def first_harmonic_faint(fits: CurveRecord, star: Star) -> Floats:
    """The log of the first harmonic's share of the variance, where that is under a tenth."""
    return np.log(np.minimum(np.maximum(10 * fits.fundamental_share, 1e-3), 1)) / 2


@GROUP.term("curve")
def even_harmonics(fits: CurveRecord, star: Star) -> Floats:
    """The share of the variance in even harmonics, which is large if the fold has two minima."""
    return fits.even_share


@GROUP.term("curve")
def high_harmonics(fits: CurveRecord, star: Star) -> Floats:
    """How much of the curve is in harmonics past the fourth, as in a fit to noise."""
    return np.sqrt(fits.high_share)


@GROUP.term("curve")
def sharp_minimum(fits: CurveRecord, star: Star) -> Floats:
    """How much sharper the minimum is than the maximum, as an eclipse's is."""
    belief = (fits.fundamental_share > ONE_MINIMUM) / (1 + (fits.shape_error / ROUGH_SHAPE) ** 2)
    return saturating(fits.sharpness * belief, 0.4)


@GROUP.term("curve")
def sharp_minimum_seen(fits: CurveRecord, star: Star) -> Floats:
    """The same in standard deviations."""
    return saturating(fits.sharpness / fits.shape_error, 4) * (fits.fundamental_share > ONE_MINIMUM)


@GROUP.term("curve")
def pure_sinusoid(fits: CurveRecord, star: Star) -> Floats:
    """Whether the second harmonic is surely smaller than a contact binary's."""
    return saturating(
        np.maximum(LEAST_BINARY - np.hypot(fits.sharpness, fits.skew), 0) / fits.shape_error, 3
    )


@GROUP.term("curve")
def lopsided(fits: CurveRecord, star: Star) -> Floats:
    """Whether the rise and the decline differ significantly, as they cannot in an eclipse."""
    sigmas = np.abs(fits.skew) / (fits.shape_error + SPOTTED_SKEW)
    return saturating(sigmas, 3) * (fits.fundamental_share > ONE_MINIMUM)


@GROUP.term("curve")
def like_a_sawtooth(fits: CurveRecord, star: Star) -> Floats:
    """The evidence for a pulsator's template over a sinusoid."""
    return saturating(fits.sawtooth, 5)


@GROUP.term("curve")
def like_an_eclipse(fits: CurveRecord, star: Star) -> Floats:
    """The evidence for a broad eclipse's template over a pulsator's."""
    return saturating(fits.eclipse - fits.sawtooth, 8)


@GROUP.term("curve")
def narrow_minimum(fits: CurveRecord, star: Star) -> Floats:
    """Whether the star is faint for well under half of its cycle."""
    return ramp(fits.faint_share, 0.4, 0.05) * (fits.fundamental_share > ONE_MINIMUM)


@GROUP.term("dips")
def few_dips(fits: DipRecord, star: Star) -> Floats:
    """Whether only two dips were watched or, worse, one."""
    return 3.0 * (fits.events < 2) + (fits.events == 2)


@GROUP.term("dips")
def weakest_dip(fits: DipRecord, star: Star) -> Floats:
    """Whether every dip that was due is there."""
    return np.clip(fits.weakest, -1, 1)


@GROUP.term("dips")
def dips_explained(fits: DipRecord, star: Star) -> Floats:
    """The share of the light curve's obvious dips that the period accounts for, less 1."""
    return fits.explained - 1


@GROUP.term("dips")
def flat_bottom(fits: DipRecord, star: Star) -> Floats:
    """How flat the dip's bottom is, as a planet's transit is and a grazing eclipse is not."""
    return 4 * (fits.fullness - TYPICAL_FULLNESS)


@GROUP.term("dips")
def wide_dip(fits: DipRecord, star: Star) -> Floats:
    """The log of the dip's share of the cycle, which is too large at half of an orbit."""
    return np.log(np.clip(fits.width, 0.003, 0.1) / TYPICAL_WIDTH)


@GROUP.term("dips")
def brief_dip(fits: DipRecord, star: Star) -> Floats:
    """Whether the dip lasts under an hour, as bad points that line up by chance do."""
    return np.clip(np.log(BRIEFEST * fits.frequency / (2 * fits.width)), 0, 2)


@GROUP.term("dips")
def curve_between_dips(fits: DipRecord, star: Star) -> Floats:
    """The evidence that the light also changes between the dips, in step with them."""
    return saturating(np.maximum(fits.wave_gain, 0), 10)
