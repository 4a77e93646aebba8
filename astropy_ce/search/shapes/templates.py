"""Curves of fixed shape, with only a phase and an amplitude to fit: what few points can afford.

They are scored from the equations of the Fourier series, at no further cost for each point.
"""

from functools import cache

import numpy as np

from ...runtime.arrays import Floats
from .linear import Solution

# Each harmonic is the last one times a ratio, and turned by an angle. A pulsator's quick rise
# makes that angle about 4.1 to 4.7 radians; an eclipse, being symmetric, makes it 0.
_SAWTOOTH = [(ratio, angle) for ratio in (0.2, 0.45, 0.68) for angle in (4.1, 4.7)]
_ECLIPSE = [(ratio, 0.0) for ratio in (0.2, 0.45, 0.7)]
_HARMONICS, _PHASES = 6, 32


@cache
def _bank(harmonics: int) -> tuple[Floats, Floats]:
    """The terms of every template at every phase, as columns, and their outer products."""
    h = np.arange(1, harmonics + 1)
    ratio, angle = np.array(_SAWTOOTH + _ECLIPSE).T[..., None, None]
    turn = 2 * np.pi * np.arange(_PHASES)[:, None] / _PHASES
    waves = ratio ** (h - 1) / np.sqrt(h) * np.exp(1j * (angle * (h - 1) + turn * h))
    terms = np.stack([waves.real, -waves.imag], axis=-1).reshape(-1, 2 * harmonics)
    terms /= np.linalg.norm(terms, axis=1, keepdims=True)
    return terms.T.copy(), (terms[:, :, None] * terms[:, None]).reshape(len(terms), -1).T.copy()


def template_gains(
    gram: Floats, solution: Solution, first: int, harmonics: int, amplitude: Floats, freedom: int
) -> Floats:
    """The evidence for a sinusoid, a sawtooth and an eclipse, each over all its phases."""
    harmonics = min(harmonics, _HARMONICS)
    terms, products = _bank(harmonics)
    rows = np.r_[first : first + 2 * harmonics, -1]
    # What the columns before the harmonics leave.
    taken = solution.factor[:, rows, :first]
    left = gram[:, rows[:, None], rows] - taken @ taken.transpose(0, 2, 1)
    size = np.maximum(left[:, :-1, :-1].reshape(len(left), -1) @ products, 0) + amplitude**-2.0 / 4
    match = np.maximum(left[:, -1, :-1] @ terms, 0)
    share = np.minimum(match**2 / size / (np.abs(left[:, -1, -1:]) + 1e-300), 1 - 1e-9)
    # The best phase stands for all: the peak is this much narrower than the cycle.
    share = share.reshape(len(left), -1, _PHASES).max(axis=2)
    gain = -0.5 * freedom * np.log1p(-share)
    gain -= 0.5 * np.log(4 * size.mean(axis=1, keepdims=True) * amplitude**2 * (1 + 4 * gain))
    families = [gain[:, : len(_SAWTOOTH)].max(axis=1), gain[:, len(_SAWTOOTH) :].max(axis=1)]
    base = solution.evidence[:, first - 1, None]
    return np.column_stack([solution.evidence[:, first + 1], base + np.column_stack(families) - 1])
