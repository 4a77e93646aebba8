"""The finalists of a series of radial velocities, each fitted as a Keplerian orbit.

In come the scan's minima and a quick fit of each. Out come the best orbits, and the noise that the
best of them leaves. No shape or prior that is meant for light takes part.
"""

from dataclasses import dataclass

import numpy as np

from ..data.sample import Sample
from ..model import orbit, screening
from ..model.fourier import Series
from ..model.orbit import Orbits
from ..noise.model import Noise, fit_noise, white_noise
from ..propose.peaks import SAME_PEAK, affordable, distinct
from ..request import Range
from . import comb
from .comb import Comb
from .finalists import QUICK_HARMONICS, best_peaks

GUESSED = (1200, 8, 30)  # points' worth of peaks to try orbits at, and the fewest and most peaks
FINALISTS = 10
STEPS = 6  # of Gauss-Newton, for each noise
# An eccentric orbit has strong harmonics, so the best peak may be a multiple of its frequency.
FRACTIONS = np.array([1 / 2, 1 / 3, 2])


@dataclass(frozen=True)
class OrbitFits:
    orbits: Orbits
    """The best first, each against whichever noise suits it better."""
    noise: Noise
    combs: list[Comb]


def fit_orbits(
    sample: Sample, null: Noise, nothing: float, first: Series, allowed: Range
) -> OrbitFits:
    count, white = affordable(sample.t.size, GUESSED), white_noise(sample)
    # Noise that was fitted to all the velocities may have taken the orbit, so white is tried too.
    strongest = screening.screen(sample, white, first.frequency, QUICK_HARMONICS)
    peaks = [
        screening.refine(sample, noise, best_peaks(sample, each, count), QUICK_HARMONICS).frequency
        for noise, each in [(white, strongest), (null, first)]
    ]
    fractions = np.outer([*peaks[0][:2], *peaks[1][:2]], FRACTIONS).ravel()
    trials = np.concatenate([*peaks, fractions[allowed.allows(fractions)]])
    trials = trials[distinct(trials, 0.1 / sample.baseline)]

    orbits = orbit.refine(sample, white, orbit.first_guesses(sample, white, trials), STEPS)
    against_null = orbit.refine(sample, null, orbits, 2)
    leader = max((_best(sample, each) for each in (orbits, against_null)), key=_merit)
    noise = fit_noise(sample, sample.residual(leader.first_as_series().model(sample.t)))
    against_null = orbit.refine(sample, null, against_null, 2)
    orbits = _best(sample, orbit.refine(sample, noise, orbits, STEPS) + against_null)

    peak = comb.peak_of(sample, orbits.frequency)
    teeth = Series(orbits.frequency, orbits.evidence, orbits.amplitudes)
    combs = comb.combs_of(teeth, peak, nothing)
    return OrbitFits(orbits[np.unique(peak)[:FINALISTS]], noise, combs[:FINALISTS])


def _merit(orbits: Orbits) -> float:
    return float(orbits.evidence[0] - np.log(orbits.frequency[0]))


def _best(sample: Sample, orbits: Orbits) -> Orbits:
    """One to a peak, the best first. Each octave of frequency is as likely as another."""
    orbits = orbits[np.argsort(np.log(orbits.frequency) - orbits.evidence, kind="stable")]
    return orbits[distinct(orbits.frequency, SAME_PEAK / sample.baseline)]
