"""A frequency's relatives: its multiples, aliases, mirror in a regular cadence, and twins.

A scan may find any of them deeper than the star's own frequency, so the search tries them all, and
names them when it lists its candidates.
"""

from typing import Any

import numpy as np

from ...runtime.arrays import Floats, Ints
from ..data.cadence import DAYS, YEAR, regular_step
from ..data.sample import Sample
from .window import Window

SIMPLE = np.array([1, 2, 3, 3 / 2, 4, 5])  # The ratios at which a scan often finds a signal,
RATIOS = np.append(SIMPLE, [6, 7, 8, 5 / 2, 4 / 3])  # and all that are called harmonics.
MULTIPLES = np.column_stack([1 / SIMPLE[1:], SIMPLE[1:]]).ravel()  # 1/2, 2, 1/3, 3, and so on
# Nights may have been aimed at eclipses if the middle of each is within this many cycles of one,
# less the whole width of the minimum. A sinusoid's must then be within 0.15.
AIMED = 0.65
MOST_TWINS = 24  # More would share the probability no more plainly.


def aliases_of(frequency: float, peaks: Floats) -> Floats:
    """Where the window's peaks, or the multiples of a cadence, put a signal of this frequency."""
    return np.abs(frequency + np.concatenate([peaks, -peaks]))


def is_harmonic(
    frequency: Any, other: Any, baseline: float, widths: float = 0.5, ratios: Floats = RATIOS
) -> Any:
    """Whether the two are in a ratio of small whole numbers, to this many widths of a peak."""
    low, high = np.minimum(frequency, other), np.maximum(frequency, other)
    return np.abs(np.multiply.outer(ratios, low) - high).min(axis=0) * baseline < widths


def relatives_of(leaders: Floats, window: Window, count: int) -> Floats:
    """Multiples of the first frequency, its aliases, and those of a strong second harmonic."""
    peaks = np.concatenate([window.aliases[:count], window.teeth[: min(count - 1, 2)]])
    aliases = aliases_of(leaders[0], np.concatenate([peaks, peaks / 2]))
    others = np.outer(leaders[1:], MULTIPLES[:2]).ravel()
    return np.concatenate([leaders[0] * MULTIPLES, aliases, others])


def mirrors_of(sample: Sample) -> Floats:
    """The frequency of a regular cadence, which the Earth's orbit splits in three.

    A signal above the Nyquist frequency shows at its distance from these.
    """
    step = regular_step(sample.t) if not sample.width else None
    if step is None:
        return np.empty(0)
    count = np.concatenate([[0], np.cumsum(np.rint(np.diff(sample.t) / step))])
    count -= count.mean()
    split = YEAR * np.array([0, -1, 1] if sample.baseline * YEAR > 0.3 else [0])
    return count @ count / (count @ sample.t) + split


def twins_of(cycles: Floats, night: Ints, width: float) -> Floats:
    """The frequencies, over this one, at which every night would still see just what it saw.

    If the nights are nearest to the dips n, all multiples of g, then any whole number of cycles can
    lie in each g, so long as that brings no other dip into a night.
    """
    middle = (np.bincount(night, cycles) / np.maximum(np.bincount(night), 1))[night]
    nearest = np.rint(middle)
    reach, common = (
        np.abs(cycles - nearest).max() + width,
        np.gcd.reduce(np.diff(nearest).astype(int)),
    )
    if reach > 1 or not common or np.abs(middle - nearest).max() > AIMED - 2 * width:
        return np.empty(0)
    counts = np.arange(1, min(common / reach, MOST_TWINS))
    return counts[counts != common] / common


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
