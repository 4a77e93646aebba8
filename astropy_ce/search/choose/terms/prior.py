"""The prior: how common each kind of object is, at each period and amplitude, and how steady.

It is a broken line in the logarithm of the period, and another in that of the amplitude. Both are
bounded, while the evidence against an alias is not, so the prior can only break ties. A survey is
searched for periods of minutes only on request, so their corner is learnt from such searches.
"""

import numpy as np

from ....runtime.arrays import Floats
from ...compare.finalists import SLOW_CYCLES
from ..records import CurveRecord, FitRecord, Star
from .term import EVERY_SHAPE, LIGHT, Group, Term, logarithmic, ramp, saturating

GROUP = Group("prior")

# The corners of the two lines, in days and in magnitudes. Those without a name are fixed at zero.
PERIODS = {0.02: "minutes", 0.04: "an_hour", 0.11: "", 0.17: "", 0.28: "7_hours", 0.55: "13_hours"}
PERIODS |= {1.2: "1_day", 5: "5_days", 100: "100_days"}
AMPLITUDES = {0.01: "10_mmag", 0.1: "100_mmag", 0.5: "500_mmag", 2: ""}
FASTEST_TURN = (0.16, 0.08)  # days: red dwarfs that turn so fast are rare, and then would break up
ALL_NIGHT = (4, 16)  # points a night: a survey's visit, and an observer's time series


@GROUP.term(*EVERY_SHAPE)
def constant(fits: FitRecord, star: Star) -> float:
    """How common the hypothesis is."""
    return 1.0


@GROUP.term(*LIGHT)
def unbroken(fits: FitRecord, star: Star) -> float:
    """How much commoner it is from space, where planets and spots can be seen."""
    return float(star.is_unbroken)


@GROUP.term("curve")
def watched_all_night(fits: CurveRecord, star: Star) -> Floats:
    """How much commoner it is among objects watched all night long, as asteroids are."""
    return ramp(np.log1p([star.points_a_night]), *np.log1p(ALL_NIGHT))


@GROUP.term(*EVERY_SHAPE)
def longer_period(fits: FitRecord, star: Star) -> Floats:
    """The log of the period over the best fit's: a peak at a long period is the wider."""
    return np.clip(np.log(fits.frequency[fits.evidence.argmax()] / fits.frequency), -7, 7) / 3


def _period_corner(days: float, name: str) -> Term:
    corners, heights = np.log(list(PERIODS)), [float(each == days) for each in PERIODS]

    def value(fits: FitRecord, star: Star) -> Floats:
        return np.interp(-np.log(fits.frequency), corners, heights)

    meaning = f"Whether the fit's period is near {days:g} days."
    return Term(f"period_{name}", GROUP.name, meaning, LIGHT, value)


def _amplitude_corner(magnitudes: float, name: str) -> Term:
    corners, heights = np.log(list(AMPLITUDES)), [float(each == magnitudes) for each in AMPLITUDES]

    def value(fits: FitRecord, star: Star) -> Floats | float:
        if not star.magnitudes:
            return 0.0
        return np.interp(np.log(fits.size * star.magnitudes + 1e-9), corners, heights)

    meaning = f"Whether its amplitude is near {magnitudes:g} mag, if the units say."
    return Term(f"amplitude_{name}", GROUP.name, meaning, LIGHT, value)


GROUP.extend(_period_corner(days, name) for days, name in PERIODS.items() if name)
GROUP.extend(_amplitude_corner(size, name) for size, name in AMPLITUDES.items() if name)


@GROUP.term("curve")
def too_fast_for_spots(fits: CurveRecord, star: Star) -> Floats:
    """Whether the period is shorter than an ordinary star can turn in."""
    return ramp(1 / fits.frequency, *FASTEST_TURN)


@GROUP.term("orbit")
def grazing_orbit(fits: FitRecord, star: Star) -> Floats:
    """Whether an orbit is shorter than a day or two, as few are and many daily aliases are."""
    return ramp(np.log(fits.frequency), np.log(1 / 3), np.log(1 / 0.5))


@GROUP.term(*EVERY_SHAPE)
def strength(fits: FitRecord, star: Star) -> Floats:
    """How overwhelming the evidence is, as it is for a steady clock and not for spots."""
    return logarithmic(np.minimum(np.maximum(fits.log_odds, 0), 2000), 10)


@GROUP.term("curve")
def variance_share(fits: CurveRecord, star: Star) -> Floats:
    """The log of the share of the light curve's variance that the curve holds."""
    return np.log(np.minimum(np.maximum(fits.variance, 1e-3), 1))


@GROUP.term("curve")
def over_correlated_noise(fits: CurveRecord, star: Star) -> Floats:
    """How far the curve stands above the correlated noise, of which a rotator leaves much."""
    return saturating(np.log((fits.variance + 1e-9) / fits.noise_variance), 4)


@GROUP.term("curve")
def within_slow_noise(fits: CurveRecord, star: Star) -> Floats:
    """Whether it is a slow cycle in a star with much slow noise, as in a red giant."""
    is_slow = fits.frequency * star.baseline < SLOW_CYCLES
    return star.drift_share * is_slow * (not star.is_unbroken)
