"""Any smooth periodic curve, as a Fourier series."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ...runtime.arrays import Floats
from .fourier import evaluate, waves
from .shape import Columns, Prior

DECAY = 1.1  # Before the data are seen, a harmonic's amplitude falls as this power of its number.


@dataclass(frozen=True)
class Harmonics:
    """An exposure only weakens each harmonic, so the terms are those of the exposed curve."""

    parameters: Floats
    """The terms, as `fourier` holds them."""
    size: float = 0.0
    """The root mean square that the curve is thought to have, if that is more than its terms'."""
    bounds: tuple[float, float] | None = None
    """The range of the measurements, past which a long series would ring beside a sudden change."""

    @property
    def count(self) -> int:
        return self.parameters.size // 2

    def with_parameters(self, parameters: Floats) -> "Harmonics":
        return Harmonics(parameters, self.size)

    def prior(self) -> Prior:
        """It tames the series in a gap of phase, and yields to any harmonic that has been seen."""
        size = max(float(np.sqrt(self.parameters @ self.parameters / 2)), self.size, 1e-9)
        seen = np.hypot(self.parameters[::2], self.parameters[1::2]).repeat(2)
        width = np.hypot(size * falling_widths(self.count), seen)
        return Prior(np.zeros(width.size), width, np.full(width.size, 2 * size))

    def values(self, phase: Floats, exposure: Floats | float = 0.0) -> Floats:
        values = evaluate(self.parameters, phase)
        return values if self.bounds is None else np.clip(values, *self.bounds)

    def columns(self, phase: Floats, exposure: Floats | float = 0.0) -> Columns:
        columns, turn = waves(phase, self.count), 2 * np.pi * np.arange(1, self.count + 1)
        slope = np.empty(self.parameters.size)
        slope[::2], slope[1::2] = turn * self.parameters[1::2], -turn * self.parameters[::2]
        return Columns(slice(None), columns @ self.parameters, columns @ slope, columns)


@cache
def falling_widths(count: int) -> Floats:
    """The prior's width for each term of so many harmonics, over that for the first."""
    return np.repeat(np.arange(1.0, count + 1) ** -DECAY, 2)
