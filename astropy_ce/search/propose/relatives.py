"""A frequency's relatives: its multiples, its aliases and its mirror in a regular cadence.

A scan may find any of them deeper than the star's own frequency, so the search tries them all, and
names them when it lists its candidates.
"""

from typing import Any

import numpy as np

from ...runtime.arrays import Floats
from ..data.cadence import DAYS, YEAR, regular_step
from ..data.sample import Sample
from .window import Window

MULTIPLES = np.array([1 / 2, 2, 1 / 3, 3, 2 / 3, 3 / 2, 1 / 4, 1 / 5])  # of the best frequency


def relatives_of(leaders: Floats, window: Window, count: int) -> Floats:
    """Multiples of the first frequency, its aliases, and those of a strong second harmonic."""
    peaks = np.concatenate([window.aliases[:count], window.teeth[: min(count - 1, 2)]])
    best, shifts = leaders[0], np.concatenate([peaks, -peaks, peaks / 2, -peaks / 2])
    others = np.outer(leaders[1:], MULTIPLES[:2]).ravel()
    return np.concatenate([best * MULTIPLES, np.abs(best + shifts), others])


def mirrors_of(sample: Sample) -> Floats:
    """The frequency of a regular cadence, which the Earth's orbit splits in three.

    A signal above the Nyquist frequency shows at its distance from these.
    """
    step = regular_step(sample.t) if sample.is_unbroken and not sample.width else None
    if step is None:
        return np.empty(0)
    count = np.concatenate([[0], np.cumsum(np.rint(np.diff(sample.t) / step))])
    count -= count.mean()
    split = YEAR * np.array([0, -1, 1] if sample.baseline * YEAR > 0.3 else [0])
    return count @ count / (count @ sample.t) + split


def relation(frequency: float, best: float, baseline: float, peaks: Floats) -> str:
    """Name how a candidate's period follows from the winner's."""
    width = 1 / baseline
    if abs(frequency - best) < width / 2:
        return "best"
    for ratio, name in [(2, "half"), (1 / 2, "double")]:
        if abs(frequency - ratio * best) < width / 2:
            return name
    if is_harmonic(frequency, best, baseline):
        return "harmonic"
    # A binary's strongest signal is at twice its frequency, and so are that signal's aliases.
    pairs = [(1, 1), (1, 2), (2, 2), (2, 1)]
    shifts = np.array([abs(a * frequency + sign * b * best) for a, b in pairs for sign in (1, -1)])
    for name, offsets in [
        ("yearly alias", np.array([YEAR] if baseline * YEAR > 1 else [])),
        ("daily alias", np.outer(DAYS, np.arange(1, 5)).ravel() if baseline > 2 else np.empty(0)),
        ("window alias", peaks),
    ]:
        if (np.abs(shifts[:, None] - offsets) < width / 2).any():
            return name
    return "other"


def is_harmonic(frequency: Any, other: float, baseline: float, widths: float = 0.5) -> Any:
    """Whether the two are in a ratio of small whole numbers, to this many widths of a peak."""
    low, high = np.minimum(frequency, other), np.maximum(frequency, other)
    ratios = np.minimum(np.rint(high / low), 8), 3 / 2, 5 / 2, 4 / 3
    return np.min([np.abs(high - ratio * low) for ratio in ratios], axis=0) * baseline < widths
