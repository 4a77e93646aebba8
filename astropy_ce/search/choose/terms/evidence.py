"""The evidence: how well a fit does against noise, against its aliases and against its multiples.

No model fits a star exactly, so a large difference of log evidence counts for less than its size.
These terms mean the same for every kind of star.
"""

import numpy as np

from ....runtime.arrays import Floats
from ..records import CurveRecord, DipRecord, FitRecord, Star
from .term import EVERY_SHAPE, LIGHT, Group, logarithmic, ramp, saturating

GROUP = Group("evidence")
MISFIT_EVIDENCE = 100.0  # A deficit counts half as much if the best fit has this much evidence.
# A signal begins to be beyond doubt at the first of each pair, and is so at the second.
OVERWHELMING = (30, 120)  # log odds
STEADY = (5, 40)  # its variance over that of the correlated noise
MANY_CYCLES = (3, 7)
COUNTLESS_CYCLES = (2e4, 6e4)  # No noise keeps in step for so many, however large it is.
REPEATED_LEAD = 2.0  # The most that dips may lead by, over the capped evidence that they repeat.


@GROUP.term(*EVERY_SHAPE)
def odds(fits: FitRecord, star: Star) -> Floats:
    """Whether the fit beats noise, once every frequency that was tried is paid for."""
    return saturating(fits.log_odds, 6)


@GROUP.term(*EVERY_SHAPE)
def odds_against(fits: FitRecord, star: Star) -> Floats:
    """How far it falls short of that, which still ranks the periods of a faint signal."""
    return np.minimum(np.maximum(fits.log_odds, -25), 0) / 5


@GROUP.term(*EVERY_SHAPE)
def alias_deficit(fits: FitRecord, star: Star) -> Floats:
    """How far the fit and its multiples trail the best unrelated period."""
    best = fits.with_multiples.max()
    return 2 * logarithmic((best - fits.with_multiples) / (1 + max(best, 0) / MISFIT_EVIDENCE), 10)


@GROUP.term(*EVERY_SHAPE)
def close_alias_deficit(fits: FitRecord, star: Star) -> Floats:
    """The same where it is small, and so can be taken nearly at its face value."""
    return saturating(fits.with_multiples.max() - fits.with_multiples, 4)


@GROUP.term(*EVERY_SHAPE)
def multiple_deficit(fits: FitRecord, star: Star) -> Floats:
    """How far the fit trails the best of its own multiples and fractions."""
    return logarithmic(fits.with_multiples - fits.evidence, 3)


@GROUP.term("curve")
def sinusoid_deficit(fits: CurveRecord, star: Star) -> Floats:
    """How far it trails as a sinusoid in white noise, where no noise model can take the signal."""
    # A trend or a jump is a fine sinusoid of under two cycles, and is no rival.
    best = np.max(fits.as_sinusoid, where=fits.cycles_covered > 2, initial=-np.inf)
    return logarithmic(np.maximum(best - fits.as_sinusoid, 0), 5)


@GROUP.term("dips")
def visit_deficit(fits: DipRecord, star: Star) -> Floats:
    """How far it trails when each night's visit counts once, however deep it is."""
    return logarithmic(fits.repeated.max() - fits.repeated, 3) * (not star.is_unbroken)


@GROUP.term(*LIGHT)
def lead_over_other_shape(fits: FitRecord, star: Star) -> Floats | float:
    """How far dips lead the best smooth curve, or a smooth curve trails the best dips."""
    if star.dips is None or star.curves is None:
        return 0.0
    # From space, dips lead only as far as they repeat: an outline also fits flares and glitches.
    most = REPEATED_LEAD * star.dips.repeated if star.is_unbroken else np.inf
    if isinstance(fits, CurveRecord):
        rival = np.max(np.minimum(star.dips.gain, most) * ~star.dips.is_beside)
        return -logarithmic(np.maximum(rival - fits.with_halves, 0), 10)
    # Beside another curve, the dips have only their own gain to show.
    own, over = star.dips.gain - star.log_tries, fits.evidence - star.curves.with_halves.max()
    return logarithmic(
        np.clip(np.minimum(np.where(star.dips.is_beside, own, over), most), -300, 300), 5
    )


@GROUP.term("curve")
def star_has_dips(fits: CurveRecord, star: Star) -> Floats | float:
    """Whether the star also has significant dips, whose orbit is then the answer."""
    if star.dips is None:
        return 0.0
    # Dips at a multiple of a second mode fit its troughs, but trail the fit of the mode itself.
    is_credible = (star.dips.at_gaps == 0) & (star.dips.evidence >= star.dips.with_multiples)
    return saturating(max(np.max(star.dips.log_odds * is_credible), 0), 12)


@GROUP.term("curve")
def beyond_doubt(fits: CurveRecord, star: Star) -> Floats:
    """Whether many cycles repeat far above the noise, so that it is periodic whatever it is."""
    is_strong = ramp(np.log(np.maximum(fits.log_odds, 1)), *np.log(OVERWHELMING))
    is_steady = ramp(np.log((fits.variance + 1e-9) / fits.noise_variance), *np.log(STEADY))
    cycles = fits.frequency * star.baseline
    is_steady = np.maximum(is_steady, ramp(np.log(cycles), *np.log(COUNTLESS_CYCLES)))
    is_best = ramp(fits.with_multiples - fits.with_halves, *OVERWHELMING[::-1])
    return is_strong * is_steady * is_best * ramp(cycles, *MANY_CYCLES)
