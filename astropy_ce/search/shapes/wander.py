"""A cycle that wanders, as a spotted star's or a red giant's does.

Its two harmonics have coefficients that follow damped random walks, beside a level that does
too. The same model with less than a cycle of memory stands for variation without a period.
"""

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.jit import compiled_sums
from ..noise.kalman import decay
from ..noise.model import Noise
from ..prepare.sample import Sample, in_bins
from .harmonics import Series, waves

# Beyond this many cycles a steady curve fits a part of them well enough to be found.
MOST_CYCLES = 110
_BINS_A_CYCLE = 7
# Detail below this share of the variance is left out of the comparison.
_BLUR = 0.03
_SECOND_HARMONIC = 0.15
# For each trial: its memory in cycles, its variance over the steady fit's, and the memory of
# the level. Those that forget within a cycle have no period.
_PERIODIC = [(q, v, m) for q in (1.2, 3.5, 12) for v in (1, 3) for m in (0.5, 8)]
_APERIODIC = [(0.25, 3, 8), (0.25, 0, 0.15), (0.25, 0, 1), (0.25, 0, 8)]
_TRIALS = np.array(_PERIODIC + _APERIODIC).T
_LANES, _STATES = 16, 5


def wander_evidence(sample: Sample, noise: Noise, series: Series) -> Floats:
    """For each fit, the log odds that it wanders against that no period does. NaN if too fast."""
    odds = np.full(series.frequency.size, np.nan)
    for row in np.flatnonzero(series.frequency * sample.baseline < MOST_CYCLES):
        frequency, power = series.frequency[row], 0.5 * np.sum(series.terms[row] ** 2)
        coarse = in_bins(sample, 1 / (_BINS_A_CYCLE * frequency))
        spread = coarse.y.var() + 1e-12
        own = noise.white * coarse.t.size / sample.t.size * (coarse.quoted + 1) / 2 + _BLUR * spread
        cycle = np.minimum(_TRIALS[1] * power, spread)
        variances = np.array([cycle, cycle, *[_SECOND_HARMONIC * cycle] * 2, 1.05 * spread - cycle])
        rates = frequency / _TRIALS[[0, 0, 0, 0, 2]]
        step = np.diff(coarse.t, prepend=coarse.t[0])
        design = np.column_stack([waves(coarse.t * frequency, 2), np.ones(step.size)])
        work, out = np.zeros((_STATES + 3, _STATES, _LANES)), np.zeros((4, _LANES))
        _filter(step, coarse.y, own, design, variances, rates, work, out)
        odds[row] = (out[0, len(_PERIODIC) :].min() - out[0, : len(_PERIODIC)].min()) / 2
    return odds


@compiled_sums
def _filter(
    step: Floats,
    y: Floats,
    own: Floats,
    design: Floats,
    variances: Floats,
    rates: Floats,
    work: Floats,
    out: Floats,
) -> None:
    """A Kalman filter. ``out[0]`` receives minus twice the log likelihood of each trial.

    The first rows of ``work`` are the covariance less its stationary value.
    """
    mean, keep, gain = _STATES, _STATES + 1, _STATES + 2
    for i in range(y.size):
        for k in range(_LANES):
            out[1, k], out[2, k] = own[i], y[i]
        for a in range(_STATES):
            for k in range(_LANES):
                work[keep, a, k] = decay(step[i] * rates[a, k])
                work[mean, a, k] *= work[keep, a, k]
                work[gain, a, k] = variances[a, k] * design[i, a]
        for a in range(_STATES):
            for b in range(_STATES):
                for k in range(_LANES):
                    work[a, b, k] *= work[keep, a, k] * work[keep, b, k]
                    work[gain, a, k] += work[a, b, k] * design[i, b]
            for k in range(_LANES):
                out[1, k] += work[gain, a, k] * design[i, a]
                out[2, k] -= work[mean, a, k] * design[i, a]
        for k in range(_LANES):
            out[3, k] = 1 / out[1, k]
            out[0, k] += np.log(out[1, k]) + out[2, k] * out[2, k] * out[3, k]
        for a in range(_STATES):
            for k in range(_LANES):
                work[mean, a, k] += work[gain, a, k] * out[2, k] * out[3, k]
            for b in range(_STATES):
                for k in range(_LANES):
                    work[a, b, k] -= work[gain, a, k] * work[gain, b, k] * out[3, k]
