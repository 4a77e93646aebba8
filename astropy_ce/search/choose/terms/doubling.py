"""The doubling: whether the fold is the whole orbit, or two similar minima lie on one another."""

import numpy as np

from ....runtime.arrays import Floats
from ..records import CurveRecord, DipRecord, FitRecord, Star
from .term import LIGHT, Group, logarithmic, ramp, saturating

GROUP = Group("doubling")

SMALL_SECONDARY = 0.08  # A second minimum with this share of the first one's depth is a usual one.
BY_CHANCE = 1.5  # the log evidence that noise may give a second minimum
VISIT = 4  # exposures
TWIN_RATIO = 0.85  # Two dips are alike if their depths are nearer than this.
DEEPEST_PLANET = (0.1, 0.4)  # magnitudes: a planet's transit is doubtful, and then impossible
DEEPEST_TWINS = (0.5, 0.9)  # magnitudes: equal stars can hide at most half of the light, 0.75 mag
# The shares of the light that two eclipses hide add up to 1 at most. Tides and errors add a little.
ALL_THE_LIGHT = (1.1, 1.35)
SHORTEST_CONTACT = (0.2, 0.15)  # days: contact binaries become rare, and then do not exist
NARROW_MINIMUM = (0.25, 0.15)  # of the cycle: a minimum may be an eclipse, and then is one
BRIEFEST_TWINS = (0.018, 0.008)  # days at half depth: red dwarfs' eclipses, and then no such stars'
REFLECTED_SLOPE = 1.0  # of log amplitude on log wavelength: a typical reflection effect's
FLAT_BOTTOM = (0.57, 0.65)  # of a minimum's width: its bottom is round, and then flat
ECCENTRIC = (8, 4)  # standard deviations from opposite: an orbit is eccentric, or may be a circle
RADIAL_RATIO = 0.77  # of the first overtone's period to the fundamental's
UNKNOWN_DEPTH = 0.6  # The share of lone dips that are shallow enough, where the units do not say.


@GROUP.term("curve")
def cycles_differ(fits: CurveRecord, star: Star) -> Floats:
    """The evidence for or against any difference between alternate cycles."""
    return saturating(fits.doubling, 6)


@GROUP.term("curve")
def cycles_differ_plainly(fits: CurveRecord, star: Star) -> Floats:
    """The same where it is overwhelming."""
    return logarithmic(np.maximum(fits.doubling, 0), 10)


@GROUP.term(*LIGHT)
def unequal_minima(fits: CurveRecord | DipRecord, star: Star) -> Floats:
    """Whether alternate minima differ in depth, beyond what chance gives."""
    chance = 1 if isinstance(fits, CurveRecord) else 2
    return saturating(np.maximum(fits.unequal_minima - chance, 0), 4)


@GROUP.term(*LIGHT)
def secondary_seen(fits: FitRecord, star: Star) -> Floats:
    """Whether there is a second minimum opposite the first, so that the fold is the whole orbit."""
    # The exposures of one visit share their luck.
    error = fits.secondary_error * np.sqrt(np.clip(star.points_a_night, 1, VISIT))
    evidence = np.maximum(fits.secondary / error, 0) ** 2 / 2
    return saturating(np.maximum(evidence - BY_CHANCE, 0), 8)


@GROUP.term(*LIGHT)
def secondary_ruled_out(fits: FitRecord, star: Star) -> Floats:
    """Whether the data would have shown even a small one between the eclipses, and do not."""
    sigmas = (SMALL_SECONDARY * fits.size - fits.secondary) / fits.secondary_error
    is_level = ramp(fits.secondary / (fits.size + 1e-9), -0.4, -0.15)
    return saturating(np.maximum(sigmas, 0), 3) * is_level


@GROUP.term("dips")
def second_dip(fits: DipRecord, star: Star) -> Floats:
    """The evidence for a second dip at any phase."""
    return saturating(np.maximum(fits.second_gain, 0), 8)


@GROUP.term("dips")
def twin_dips(fits: DipRecord, star: Star) -> Floats:
    """Whether that dip is opposite and as deep, so that half the period says the same."""
    is_circular = ramp(fits.eccentricity, *ECCENTRIC)
    return fits.is_opposite * is_circular * ramp(fits.second_ratio, TWIN_RATIO, 1)


@GROUP.term("dips")
def lone_and_too_deep(fits: DipRecord, star: Star) -> Floats:
    """Whether a lone dip seen from space is too deep for a planet, and so is two eclipses."""
    is_lone = (fits.second_ratio == 0) & star.is_unbroken
    return is_lone * ramp(fits.size * star.magnitudes, *DEEPEST_PLANET)


@GROUP.term("dips")
def lone_and_could_be_twins(fits: DipRecord, star: Star) -> Floats:
    """Whether a lone dip seen from the ground is shallow enough to be two equal stars'."""
    is_lone = (fits.second_ratio == 0) & (not star.is_unbroken)
    is_shallow = 1 - ramp(fits.size * star.magnitudes, *DEEPEST_TWINS)
    return is_lone * (is_shallow if star.magnitudes else UNKNOWN_DEPTH)


def _hide_too_much(fits: FitRecord, second: Floats, star: Star) -> Floats:
    """Whether the fit's minimum and a second of this depth hide more than all the light."""
    depths = np.array([fits.depth, second])
    if not star.flux_share:
        return ramp(np.sum(1 - 10 ** (-0.4 * star.magnitudes * depths), axis=0), *ALL_THE_LIGHT)
    # The light between the minima is above the mean by what they hide on average.
    faint = fits.faint_share if isinstance(fits, CurveRecord) else 0.0
    full = 1 / star.flux_share + faint * fits.depth
    return ramp(depths.sum(axis=0) / full, *ALL_THE_LIGHT)


@GROUP.term(*LIGHT)
def too_deep_twice(fits: FitRecord, star: Star) -> Floats:
    """Whether two such eclipses would together hide more than all the light."""
    return _hide_too_much(fits, fits.depth, star)


@GROUP.term(*LIGHT)
def too_deep_together(fits: FitRecord, star: Star) -> Floats:
    """Whether the fold's own two minima would."""
    second = fits.depth * fits.second_ratio if isinstance(fits, DipRecord) else fits.secondary
    return _hide_too_much(fits, np.maximum(second, 0), star)


@GROUP.term(*LIGHT)
def too_short_for_contact(fits: FitRecord, star: Star) -> Floats:
    """Whether twice the period is still too short an orbit for two ordinary stars."""
    return ramp(2 / fits.frequency, *SHORTEST_CONTACT)


@GROUP.term("curve")
def too_brief_for_twins(fits: CurveRecord, star: Star) -> Floats:
    """Whether a narrow minimum is over sooner than one ordinary star can cross another."""
    is_narrow = ramp(fits.faint_share, *NARROW_MINIMUM)
    return is_narrow * ramp(fits.faint_share / fits.frequency, *BRIEFEST_TWINS)


@GROUP.term("curve")
def larger_in_red(fits: CurveRecord, star: Star) -> float:
    """Whether the star varies more in the red, as one heated face does once an orbit."""
    return float(saturating(max(star.reddening, 0), REFLECTED_SLOPE))


@GROUP.term("curve")
def total_eclipse(fits: CurveRecord, star: Star) -> Floats:
    """Whether a brief minimum has a flat bottom, which equal stars cannot give each other."""
    is_flat = ramp(fits.bottom_share / (fits.faint_share + 1e-9), *FLAT_BOTTOM)
    # A briefer minimum has too few harmonics to show its bottom, and is left to the dips.
    return is_flat * np.interp(fits.faint_share, [0.1, 0.15, 0.25, 0.35], [0, 1, 1, 0])


@GROUP.term("curve")
def radial_modes(fits: CurveRecord, star: Star) -> Floats:
    """Whether a second mode is the next radial one, which shows the object to be a pulsator."""
    apart = np.abs(np.log(star.second_mode / fits.frequency + 1e-9))
    return ramp(np.abs(apart + np.log(RADIAL_RATIO)), 0.08, 0.05)
