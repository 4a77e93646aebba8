"""The finalists of a series of radial velocities, each fitted as a Keplerian orbit.

In come the scan's minima and a quick fit of each. Out come the best orbits, and the noise that the
best of them leaves. No shape or prior that is meant for light takes part.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..data.sample import Sample
from ..model import screening
from ..model.fitter import fit
from ..model.fourier import Series
from ..model.orbit import Orbit, first_guesses
from ..model.signal import Signal
from ..noise.model import Noise, fit_noise, white_noise
from ..propose.peaks import SAME_PEAK, affordable, distinct
from ..propose.relatives import MULTIPLES
from ..request import Range
from . import comb
from .comb import Comb
from .finalists import QUICK_HARMONICS, best_peaks

GUESSED = (1200, 8, 30)  # points' worth of peaks to try orbits at, and the fewest and most peaks
CONTENDERS = 25  # So many are fitted again to the noise that the best leaves.
FINALISTS = 10


class OrbitFit(NamedTuple):
    signal: Signal
    evidence: float

    @property
    def orbit(self) -> Orbit:
        (shape,) = self.signal.shapes
        assert isinstance(shape, Orbit)
        return shape


@dataclass(frozen=True)
class OrbitFits:
    orbits: list[OrbitFit]
    """The best first, each against whichever noise suits it better."""
    noise: Noise
    combs: list[Comb]


def fit_orbits(
    sample: Sample, null: Noise, null_evidence: float, first: Series, allowed: Range
) -> OrbitFits:
    count, white = affordable(sample.t.size, GUESSED), white_noise(sample)
    # Noise that was fitted to all the velocities may have taken the orbit, so white is tried too.
    strongest = screening.screen(sample, white, first.frequency, QUICK_HARMONICS)
    peaks = [
        screening.refine(sample, noise, best_peaks(sample, each, count), QUICK_HARMONICS).frequency
        for noise, each in [(white, strongest), (null, first)]
    ]
    # An eccentric orbit has strong harmonics, so the best peak may be a multiple of its frequency.
    fractions = np.outer([*peaks[0][:2], *peaks[1][:2]], MULTIPLES[:3]).ravel()
    trials = np.concatenate([*peaks, fractions[allowed.allows(fractions)]])
    trials = trials[distinct(trials, 0.1 / sample.baseline)]

    shapes = zip(trials.tolist(), first_guesses(sample, white, trials), strict=True)
    orbits = _fitted(sample, white, [Signal.guess(sample, *each) for each in shapes])
    against_null = _fitted(sample, null, [each.signal for each in orbits])
    leader = _best(sample, orbits + against_null)[0]
    # A loose fit misses the few points at periastron, which must not be taken for bad ones.
    noise = fit_noise(sample, sample.residual(leader.signal.in_sample(sample)), outliers=False)
    closer = fit(sample, noise, [leader.signal]).signal
    noise = fit_noise(sample, sample.residual(closer.in_sample(sample)), noise)
    orbits = _fitted(sample, noise, [each.signal for each in orbits[:CONTENDERS]])
    orbits = _best(sample, orbits + against_null)
    frequency, evidence = np.array([(each.signal.frequency, each.evidence) for each in orbits]).T
    peak = comb.peak_of(sample, frequency)
    combs = comb.combs_of(
        replace(Series.unfitted(frequency), evidence=evidence), peak, null_evidence
    )
    return OrbitFits([orbits[k] for k in np.unique(peak)[:FINALISTS]], noise, combs[:FINALISTS])


def _fitted(sample: Sample, noise: Noise, starts: list[Signal]) -> list[OrbitFit]:
    orbits, size = [], sample.t.size
    for found in (fit(sample, noise, [start]) for start in starts):
        # An orbit is far from linear, so it has no credit for a step that it has not tried. The
        # choice of frequency is paid for later, as it is for every shape.
        untried = size / 2 * np.log1p(found.gain / size)
        frequency = np.log(found.factor[-2, -2] * found.prior.width[-1])
        orbits.append(OrbitFit(found.signal, found.evidence - untried + frequency))
    return _best(sample, orbits)


def _best(sample: Sample, orbits: list[OrbitFit]) -> list[OrbitFit]:
    """One to a peak, the best first. Each octave of frequency is as likely as another."""
    orbits = sorted(orbits, key=lambda each: np.log(each.signal.frequency) - each.evidence)
    frequency = np.array([each.signal.frequency for each in orbits])
    return [orbits[k] for k in distinct(frequency, SAME_PEAK / sample.baseline)]
