"""What the model leaves of the light curve, and the one noise model that all signals share.

A light curve without its known signals comes in. Out come the residuals, whitened so that their
noise is independent and of unit variance, and the fit of one more sinusoid to them.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats
from ..data.curve import Curve
from ..data.sample import working_sample
from ..model.linear import solve, whitener
from ..noise.model import fit_noise
from .model import phasors

_WIDEST = 10.0  # times the residuals' spread: the prior of an amplitude that the times hardly show


class Sinusoid(NamedTuple):
    frequency: float
    coefficient: complex
    """In the light curve's units: the curve is the real part of this times exp(2 pi i f t)."""
    power: float
    """Half of the chi-squared that it explains. For noise its mean is 1."""
    whitened: Floats


class Residuals:
    """The residuals' tails are shortened, so a fit to them is robust against outliers."""

    def __init__(self, curve: Curve) -> None:
        self.curve = curve
        self.sample = sample = working_sample(curve, 0.0)
        self.noise = fit_noise(sample, sample.y)
        self.units = sample.spreads[sample.place]
        """One unit of the sample's values, in the light curve's units, at each point."""
        self._whiten = whitener(sample.levels, self.noise)
        self.whitened = self._whiten(sample.y.copy())

    def whiten(self, columns: Floats) -> Floats:
        """Whiten columns in the light curve's units, and remove each band's mean."""
        return self._whiten(np.ascontiguousarray((columns.T / self.units).T))

    def sinusoid_at(self, frequency: float, whitened: Floats) -> Sinusoid:
        """The best sinusoid of this frequency, for values that are already whitened.

        It has one amplitude in every band, since the residuals' spreads show only their noise.
        """
        cos, sin = phasors(self.sample.t, np.array(frequency))
        columns = self.whiten(np.column_stack([cos, -sin]))
        both = np.column_stack([columns, whitened])
        widths = np.full((1, 2), _WIDEST * self.sample.spreads.max())
        solution = solve((both.T @ both)[None], widths, 0, self.noise)
        terms, power = solution.coefficients(2)[0], float(np.sum(solution.scores**2)) / 2
        return Sinusoid(frequency, complex(*terms), power, columns @ terms)

    def frequency_error(self, power: float) -> float:
        """The error of a lone sinusoid's frequency: 1 / (2 pi std(t) sqrt(2 power)).

        For even sampling this is the formula of Montgomery & O'Donoghue (1999, DSSN 13, 28).
        """
        return float(1 / (2 * np.pi * self.sample.t.std() * np.sqrt(2 * power + 1e-12)))
