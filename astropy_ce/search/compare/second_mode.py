"""A second pulsation mode, which on a few nights can make alternate cycles seem to differ.

In come the finalists. Out come any signals to fit beside. With few nights, a second mode or
its daily alias often lies near 1/2 or 3/2 of the first frequency, where it would double the period.
So a sinusoid at any frequency is tried, to see whether it does better than each of those.

It is subtracted, and not given a row in the table, because the doubled period fits these nights
almost as well. Only the fits of what is left can tell the two apart.
"""

from dataclasses import replace

import numpy as np

from ..data.sample import Sample
from ..model import screening
from ..model.fitter import fit
from ..model.fourier import Series
from ..model.harmonics import Harmonics
from ..model.linear import evidence_of_noise
from ..model.screening import HALVES
from ..model.signal import Signal
from ..noise.model import Noise, white_noise
from .curves import Curves

MOST_CYCLES = 150  # In a longer baseline the peaks are so narrow that such a coincidence is rare.
RATIOS = (0.3, 3.0)  # The second mode is sought between these multiples of the first's frequency,
SAMPLES_PER_PEAK = 4  # at this many frequencies to a peak.
# Neighbouring radial modes have periods in these ratios. At any other, the best sinusoid is more
# often an alias of an asteroid's odd harmonics, or of offsets between its nights.
RADIAL = (0.7, 0.85)
EVIDENT = 15.0  # The log evidence that the doubling must have for the question to arise.
MOST_OF = 0.6  # A second mode explains at least this share of what the doubling does.
HARMONICS = 4  # of the first mode
COMBINATIONS = (0, 1, -1, 2, -2)  # These multiples of its frequency are added to the second's.


def second_mode(sample: Sample, curves: Curves) -> list[Signal]:
    """The second mode, and then its combinations with the first."""
    first = curves.own.series[[int(curves.as_sinusoid.argmax())]]
    if sample.is_unbroken or first.frequency[0] * sample.baseline > MOST_CYCLES:
        return []
    white = white_noise(sample)
    found = screening.fit(sample, white, Series.unfitted(first.frequency), HARMONICS, HALVES)
    evidence = found.solution.evidence[0]
    doubling = evidence[-2] - evidence[-2 - 2 * HALVES]
    if doubling < EVIDENT:
        return []
    rest = sample.less(sample.y - sample.residual(found.series.model(sample.t)))
    ratio = np.arange(*RATIOS, 1 / (SAMPLES_PER_PEAK * first.frequency[0] * sample.baseline))
    trials = screening.screen(rest, white, ratio * first.frequency[0], 1)
    best = screening.refine(rest, white, trials[[int(trials.evidence.argmax())]], 1, 1)
    halves = screening.screen(rest, white, (np.arange(HALVES) + 0.5) * first.frequency[0], 1)
    gain = best.evidence[0] - evidence_of_noise(rest.levels, rest.y, white)
    is_mode = gain > MOST_OF * doubling and best.evidence[0] > halves.evidence.max() + EVIDENT
    slower, faster = sorted([best.frequency[0], first.frequency[0]])
    is_mode &= RADIAL[0] < slower / faster < RADIAL[1]
    return _with_combinations(sample, white, found.series, best) if is_mode else []


def _with_combinations(sample: Sample, noise: Noise, first: Series, second: Series) -> list[Signal]:
    """The second mode and the frequencies that it makes with the first, from a fit of them all."""
    size = float(np.hypot(*second.terms[0]))
    frequencies = second.frequency[0] + np.array(COMBINATIONS) * first.frequency[0]
    shapes = (Harmonics(second.terms[0] * (k == 0), size) for k in COMBINATIONS)
    guesses = [*map(Signal.guess, [sample] * len(COMBINATIONS), frequencies.tolist(), shapes)]
    guesses.append(screening.smooth_guess(sample, first))
    held = [replace(each.held_at(each.frequency), bands_differ=False) for each in guesses]
    return fit(sample, noise, held, steps=2).signals[:-1]
