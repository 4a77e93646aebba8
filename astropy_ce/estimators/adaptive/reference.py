"""The slow, readable adaptive entropy, which the kernel is tested against.

Scores and frequencies come in, and the entropy of each fold goes out. Each description is fitted by
least squares to the points at the middles of their phase bins, and the shortest is kept::

    H(m | phi) = H(m) + least length / n
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.progress import steps
from ..cells import EDGE_NUDGE
from .descriptions import (
    DESCRIPTIONS,
    GAUSSIAN_ENTROPY,
    LEAST_LEFT,
    OVERTONE_RESTRAINT,
    RESTRAINT,
    Description,
    Scores,
)

# Rough costs, which only scale the progress bar.
_FOLD_COST = 3e-4  # seconds for each frequency
_POINT_COST = 3e-7  # seconds for each point at each frequency


class Described(NamedTuple):
    length: float
    """In nats."""
    description: Description
    phase: float
    """That of the middle of a dip."""
    share: float
    """How much of the cycle a dip lasts."""


def reference_entropy(scores: Scores, frequency: Floats, n_threads: int | None = None) -> Floats:
    seconds = (_FOLD_COST + _POINT_COST * scores.t.size) * frequency.size
    with steps(frequency.tolist(), seconds) as counted:
        lengths = np.array([shortest(scores, f).length for f in counted], dtype=float)
    return GAUSSIAN_ENTROPY + lengths / scores.size


def shortest(scores: Scores, frequency: float) -> Described:
    """The shortest description of the fold at this frequency."""
    bins = int(scores.bins_at(np.array(frequency)))
    place = np.rint((scores.t * frequency % 1 + EDGE_NUDGE) * bins).astype(int) % bins
    found = []
    for description in DESCRIPTIONS:
        explained, phase = _EXPLAINED[description.shape](scores, place, bins, description)
        left = max(1 - explained / scores.t.size, LEAST_LEFT)
        length = scores.freedom(description) * np.log(left) / 2 + description.charge(bins)
        found.append(Described(float(length), description, phase, description.size / bins))
    return min(found)


def _by_harmonics(
    scores: Scores, place: Ints, bins: int, series: Description
) -> tuple[float, float]:
    """The sum of squares that a Fourier series explains, with a free level for each band."""
    harmonic = np.arange(1, series.size + 1)
    angle = 2 * np.pi * np.outer(place / bins, harmonic)
    columns = np.hstack([np.cos(angle), np.sin(angle)]) * scores.reach[:, None]
    levels = np.eye(scores.band_weights.size)[scores.band] * scores.reach[:, None]
    columns -= levels @ (levels.T @ columns / scores.band_weights[:, None])
    each = RESTRAINT * harmonic**2 + OVERTONE_RESTRAINT * scores.t.size * (harmonic > 1)
    restraint = np.diag(np.tile(each, 2))
    products = scores.value @ columns
    return products @ np.linalg.solve(columns.T @ columns + restraint, products), 0.0


def _by_dip(scores: Scores, place: Ints, bins: int, dip: Description) -> tuple[float, float]:
    """The same for a box that is fainter than the rest, at its best phase."""
    firsts = np.arange(0, bins, dip.stride)
    is_inside = (np.arange(bins) - firsts[:, None]) % bins < dip.size
    total, weight = (is_inside @ sums for sums in _sums(scores, place, bins))
    explained = np.maximum(total, 0) ** 2 / (weight * (1 - weight / scores.t.size) + RESTRAINT)
    return explained.max(), (firsts[explained.argmax()] + (dip.size - 1) / 2) / bins


def _by_steps(scores: Scores, place: Ints, bins: int, free: Description) -> tuple[float, float]:
    """The same for a level in each part of the cycle."""
    total, weight = (sums.reshape(free.size, -1).sum(axis=1) for sums in _sums(scores, place, bins))
    return np.sum(total**2 / (weight + RESTRAINT)), 0.0


def _sums(scores: Scores, place: Ints, bins: int) -> list[np.ndarray]:
    """The weighted sum of the values in each bin, and the sum of their weights."""
    reach = scores.reach
    return [np.bincount(place, reach * each, bins) for each in (scores.value, reach)]


_EXPLAINED = {"harmonics": _by_harmonics, "dip": _by_dip, "steps": _by_steps}
