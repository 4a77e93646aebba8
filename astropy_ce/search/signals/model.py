r"""The model of a star with several signals: everything that has been found so far.

Smooth signals are sums of sinusoids. Only the modes have free frequencies :math:`f_j`. Harmonics
and combinations are tied to them by whole numbers :math:`n_{kj}`:

.. math:: y(t) = \sum_k g_k(b) \, \mathrm{Re}\, c_k \exp(2 \pi i \, t \sum_j n_{kj} f_j)

Here t counts from the mean time, and :math:`g_k(b)` scales the term in band b. Eclipses and
transits would need hundreds of harmonics, so they keep their own shapes, as orbits do.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from ...runtime.arrays import Floats, Ints
from ..answer import Answer
from ..data.curve import Curve, less
from ..model.signal import Signal


@dataclass(eq=False)
class Mode:
    """An independent frequency, in cycles a day."""

    frequency: float
    band_scales: Floats
    """Until it has been fitted, its amplitude in each band over that in the main band."""
    answer: Answer | None = None
    """What the full search said of it, if that is how it was found."""
    is_held: bool = False
    """Whether the frequency must stay where it is, at the edge of the range searched."""
    frequency_error: float = 0.0
    aliases: list[tuple[float, float]] = field(default_factory=list)
    """The other frequencies that it could have, each with its probability."""
    power_when_compared: float = 0.0
    """Its power when it last proved better than all of its aliases."""


@dataclass(eq=False)
class Term:
    """One sinusoid: a mode, one of its harmonics, or a combination of several modes."""

    orders: dict[Mode, int]
    """The multiple of each mode's frequency. The strongest mode comes first."""
    coefficient: complex
    signal: Signal | None = None
    """As it was last fitted."""
    power: float = np.inf
    """Half of the chi-squared that it explains."""

    @property
    def frequency(self) -> float:
        return sum(order * mode.frequency for mode, order in self.orders.items())

    @property
    def amplitude(self) -> float:
        return abs(self.coefficient)

    @property
    def owner(self) -> Mode:
        """The strongest of its modes."""
        return next(iter(self.orders))

    @property
    def scales(self) -> Floats:
        """Its amplitude in each band, over that in the main band."""
        if self.signal is None:
            return self.owner.band_scales
        return self.signal.gains[0] / self.signal.gains[0, self.signal.main]

    @property
    def lags(self) -> Floats:
        return np.zeros(self.scales.size) if self.signal is None else self.signal.lags[0]

    @property
    def is_mode(self) -> bool:
        return list(self.orders.values()) == [1]


def phasors(t: Floats, frequency: Floats) -> tuple[Floats, Floats]:
    """The cosine and the sine of 2 pi f t, with a row for each time and a column for each f."""
    cycles = np.multiply.outer(t, frequency)
    cycles -= np.rint(cycles)
    # Within one cycle single precision is good to 1e-7, and several times as fast.
    angle = (2 * np.pi * cycles).astype(np.float32)
    return np.cos(angle), np.sin(angle)


class Model:
    """The signals of one light curve. The steps of the search change it in place."""

    def __init__(self, curve: Curve) -> None:
        self.curve = curve
        self.t = curve.t - curve.t.mean()
        labels = np.zeros(curve.t.size, np.intp) if curve.band is None else curve.band
        self.band_numbers, band = np.unique(labels, return_inverse=True)
        self.band: Ints = band
        self.main_band = int(np.searchsorted(self.band_numbers, curve.main_band))
        self.modes: list[Mode] = []
        self.terms: list[Term] = []
        self.outlines: list[Answer] = []
        """The signals that are no sum of a few sinusoids, such as eclipses."""
        self.leftovers: dict[float, Floats] = {}
        """What the signals' changing cycles leave, at each point, by the signal's frequency."""
        self.leftover_frequencies: dict[float, list[float]] = {}

    def add_mode(self, frequency: float, coefficient: complex) -> Mode:
        mode = Mode(frequency, np.ones(self.band_numbers.size))
        self.modes.append(mode)
        self.terms.append(Term({mode: 1}, coefficient))
        return mode

    def remove_mode(self, mode: Mode) -> None:
        """Remove it, with its harmonics and combinations."""
        self.modes.remove(mode)
        self.terms = [term for term in self.terms if mode not in term.orders]

    def add_leftover(self, parent: float, frequency: float, values: Floats) -> None:
        """Subtract values that belong to the signal whose frequency is ``parent``."""
        same = (f for f in self.leftovers if abs(f - parent) * self.curve.baseline < 1)
        key = next(same, parent)
        self.leftovers[key] = self.leftovers.get(key, 0) + values
        self.leftover_frequencies.setdefault(key, []).append(frequency)

    def leftover_of(self, frequency: float) -> Floats:
        """The leftovers of the signal with this frequency."""
        baseline = self.curve.baseline
        own = (y for f, y in self.leftovers.items() if abs(f - frequency) * baseline < 1)
        return sum(own, np.zeros(self.t.size))

    def harmonics_of(self, mode: Mode) -> list[Term]:
        """The terms of this mode alone, its fundamental among them."""
        return [term for term in self.terms if len(term.orders) == 1 and mode in term.orders]

    def amplitude_of(self, mode: Mode) -> float:
        """The amplitude of its strongest harmonic."""
        return max(term.amplitude for term in self.harmonics_of(mode))

    def wave(self, frequency: float, coefficient: complex | np.ndarray) -> Floats:
        """One sinusoid at each point."""
        cos, sin = phasors(self.t, np.array(frequency))
        return coefficient.real * cos.astype(float) - coefficient.imag * sin.astype(float)

    def values(self, terms: list[Term]) -> Floats:
        """The sum of these terms at each point."""
        total = np.zeros(self.t.size)
        for term in terms:
            if self.band_numbers.size == 1:
                total += self.wave(term.frequency, term.coefficient)
            else:
                in_bands = term.coefficient * term.scales * np.exp(-2j * np.pi * term.lags)
                total += self.wave(term.frequency, in_bands[self.band])
        return total

    def residual_curve(self) -> Curve:
        """The light curve without any of the signals."""
        curve = self.curve
        total = sum(self.leftovers.values(), self.values(self.terms))
        for answer in self.outlines:
            total += answer.signal.variation(curve)
        return replace(curve, y=less(curve.y, total))
