"""The spectral window: the pattern that the observing times alone leave in a periodogram."""

from typing import Any

import numpy as np
from scipy import fft

from ...runtime.arrays import Floats
from ..shapes.harmonics import waves

# The search tries the aliases of this many of the window's peaks, if they are this strong.
_PEAKS, _MIN_POWER = 6, 0.1
# Peaks are sought among this many peak widths at most, which bounds the time: over ten years
# that reaches 3 cycles a day, and over one year 33.
_MAX_WIDTHS = 12_000
# Phases are computed this many at a time.
_CHUNK = 100_000

DAYS = (1.0, 1.0027379)  # solar and sidereal, in cycles a day
MONTH, YEAR = 1 / 29.5306, 1 / 365.25


def window_power(t: Floats, frequency: Floats) -> Floats:
    """The squared length of the mean phase vector: 1 where every point has the same phase."""
    size = max(1, _CHUNK // t.size)
    parts = (np.outer(frequency[k : k + size], t) for k in range(0, frequency.size, size))
    means = [np.ones(t.size) / t.size @ waves(p.ravel(), 1).reshape(*p.shape, 2) for p in parts]
    return np.square(np.concatenate([np.empty((0, 2)), *means])).sum(axis=1)


def spectrum(t: Floats, values: Floats | None, step: float, size: int) -> Floats:
    """Fourier power at the first ``size`` multiples of ``step``, from zero.

    Times are rounded to a lattice with three points to the shortest cycle.
    """
    length = fft.next_fast_len(3 * size, real=True)
    slot = np.empty(t.size, np.intp)
    np.multiply(t - t[0] if t[0] else t, step * length, out=slot, casting="unsafe")
    lattice = np.bincount(slot if slot[-1] < length else slot % length, values, length)
    return np.abs(fft.rfft(lattice.astype(np.float32))[:size]) ** 2


def window_peaks(t: Floats, highest: float) -> Floats:
    """The frequencies of the window's strongest peaks, away from zero."""
    baseline = t[-1] - t[0]
    size = int(min(highest * baseline, _MAX_WIDTHS) * 1.5) + 8
    step = 1 / (1.5 * baseline)
    power = spectrum(t, None, step, size) / float(t.size) ** 2
    index = np.flatnonzero(power[2:-1] > _MIN_POWER / 2) + 2
    index = index[(power[index] > power[index - 1]) & (power[index] >= power[index + 1])]
    index = index[np.argsort(-power[index])[:_PEAKS]]
    below, top, above = (np.sqrt(power[index + k]) for k in (-1, 0, 1))
    frequency = (index + 0.5 * (below - above) / (below + above - 2 * top)) * step
    return frequency[window_power(t, frequency) > _MIN_POWER]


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
