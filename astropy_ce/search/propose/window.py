"""The spectral window: the pattern that the observing times alone leave in a periodogram.

In come the times. Out come the window's peaks. A peak at w gives a signal at f aliases at f + w and
f - w, which the search must try, and which it names when it lists its candidates.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats
from ..model.fourier import CACHE_NUMBERS, waves
from .spectrum import spectral_window

LEAST_POWER = 0.1  # A weaker peak of the window makes no alias that could be mistaken.
MOST_ALIASES = 6  # The search tries the aliases by this many peaks,
MOST_TEETH = 14  # and by this many slow ones, which make a comb of each peak.
SLOW = 0.15  # cycles a day: a slower peak comes from the gaps between runs, not between nights
MOST_WIDTHS = 12_000  # Peaks are sought in this many peak widths: 3 a day over ten years.
SAMPLES = 1.5  # to each of those widths, which is enough to show where a peak is
WINDOW_POINTS = 300  # So many of the times show the window's power at a given frequency.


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


def window_of(t: Floats, highest: float) -> Window:
    """The window's strongest peaks, away from zero and up to ``highest`` cycles a day."""
    highest = min(highest, MOST_WIDTHS / (t[-1] - t[0]))
    frequency, _ = spectral_window(t, highest, SAMPLES).maxima(LEAST_POWER / 2, None)
    aliases, teeth = frequency[frequency >= SLOW], frequency[frequency < SLOW]
    frequency = np.concatenate([aliases[:MOST_ALIASES], teeth[:MOST_TEETH]])
    frequency = frequency[window_power(t, frequency) > LEAST_POWER]
    return Window(frequency[frequency >= SLOW], frequency[frequency < SLOW])
