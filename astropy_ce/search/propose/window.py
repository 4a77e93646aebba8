"""The spectral window: the pattern that the observing times alone leave in a periodogram.

In come the times. Out come the window's peaks. A peak at w gives a signal at f aliases at f + w and
f - w, which the search must try, and which it names when it lists its candidates.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

from ...runtime.arrays import Floats
from ..model.fourier import CACHE_NUMBERS, waves

LEAST_POWER = 0.1  # A weaker peak of the window makes no alias that could be mistaken.
MOST_ALIASES = 6  # The search tries the aliases by this many peaks,
MOST_TEETH = 14  # and by this many slow ones, which make a comb of each peak.
SLOW = 0.15  # cycles a day: a slower peak comes from the gaps between runs, not between nights
MOST_WIDTHS = 12_000  # Peaks are sought in this many peak widths: 3 a day over ten years.


class Window(NamedTuple):
    """The frequencies of the window's peaks, the strongest first."""

    aliases: Floats
    """From the gaps between nights, or from an orbit."""
    teeth: Floats
    """From the gaps between seasons or runs."""

    @property
    def peaks(self) -> Floats:
        return np.concatenate([self.aliases, self.teeth])


def window_power(t: Floats, frequency: Floats) -> Floats:
    """abs(mean(exp(2 pi i f t)))**2, which is 1 where every point has the same phase."""
    size = max(1, 2 * CACHE_NUMBERS // t.size)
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


def window_of(t: Floats, highest: float) -> Window:
    """The window's strongest peaks, away from zero and up to ``highest`` cycles a day."""
    baseline = t[-1] - t[0]
    size = int(min(highest * baseline, MOST_WIDTHS) * 1.5) + 8
    step = 1 / (1.5 * baseline)
    power = spectrum(t, None, step, size) / float(t.size) ** 2
    index = np.flatnonzero(power[1:-1] > LEAST_POWER / 2) + 1
    index = index[(power[index] > power[index - 1]) & (power[index] >= power[index + 1])]
    if not index.size:
        return Window(np.empty(0), np.empty(0))
    index = index[np.argsort(-power[index])]
    is_slow = index * step < SLOW
    index = np.concatenate([index[~is_slow][:MOST_ALIASES], index[is_slow][:MOST_TEETH]])
    # A parabola through each peak's three amplitudes gives its top.
    below, top, above = (np.sqrt(power[index + k]) for k in (-1, 0, 1))
    frequency = (index + 0.5 * (below - above) / (below + above - 2 * top)) * step
    frequency = frequency[window_power(t, frequency) > LEAST_POWER]
    return Window(frequency[frequency >= SLOW], frequency[frequency < SLOW])
