"""The spectral window: the pattern that the observing times alone leave in a periodogram."""

import numpy as np
from scipy import fft

from ..._typing import Floats
from ..fourier import unit_circle

# The search tries the aliases of this many of the window's peaks, if they are this strong.
_PEAKS, _MIN_POWER = 6, 0.1
# Peaks are sought among this many peak widths at most, which bounds the time: over ten years
# that reaches 5 cycles a day, and over one year 50.
_MAX_WIDTHS = 18_000

_DAYS = (1.0, 1.0027379)  # solar and sidereal, in cycles a day
_YEAR = 1 / 365.25


def window_power(t: Floats, frequency: Floats) -> Floats:
    """The squared length of the mean phase vector: 1 where every point has the same phase."""
    sums = [[x.mean() for x in unit_circle(t, f)] for f in frequency]
    return np.square(sums).reshape(-1, 2).sum(axis=1)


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
        ("yearly alias", np.array([_YEAR] if baseline * _YEAR > 1 else [])),
        ("daily alias", np.outer(_DAYS, np.arange(1, 5)).ravel() if baseline > 2 else np.empty(0)),
        ("window alias", peaks),
    ]:
        if (np.abs(shifts[:, None] - offsets) < width / 2).any():
            return name
    return "other"


def is_harmonic(frequency: float, other: float, baseline: float) -> bool:
    """Whether the two are in a ratio of small whole numbers."""
    low, high = sorted([frequency, other])
    ratios = (round(high / low), 3 / 2, 5 / 2, 4 / 3)
    return any(ratio <= 8 and abs(high / ratio - low) * baseline < 0.25 for ratio in ratios)
