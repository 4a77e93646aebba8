"""What the model leaves of the light curve, and the one noise model that all signals share.

A light curve without its known signals comes in. Out come the residuals, whitened so that their
noise is independent and of unit variance, and the fit of one more sinusoid to them.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats
from ..data.curve import Curve
from ..data.sample import working_sample
from ..noise.model import fit_noise
from .model import phasors

# Of a peak's width. Three trials this far apart find the top of the peak by a parabola.
_TRIAL_SPACING = 0.12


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
        self.band = np.zeros(sample.t.size, np.intp) if sample.band is None else sample.band
        self.units = sample.spreads[self.band, None]
        """One unit of the sample's values, in the light curve's units, at each point."""
        self._levels = np.linalg.qr(self.noise.whiten(sample.levels.copy()))[0]
        self.whitened = self.whiten(sample.y[:, None] * self.units)[:, 0]

    def whiten(self, columns: Floats) -> Floats:
        """Whiten columns in the light curve's units, and remove each band's mean."""
        white = self.noise.whiten(np.ascontiguousarray(columns / self.units))
        return white - self._levels @ (self._levels.T @ white)

    def sinusoid_at(self, frequency: float, whitened: Floats) -> Sinusoid:
        """The least-squares sinusoid of this frequency, for values that are already whitened."""
        cos, sin = phasors(self.sample.t, np.array(frequency))
        columns = self.whiten(np.column_stack([cos, -sin]))
        projection = whitened @ columns
        solution = np.linalg.lstsq(columns.T @ columns, projection, rcond=1e-6)[0]
        power = float(solution @ projection) / 2
        return Sinusoid(frequency, complex(*solution), power, columns @ solution)

    def sinusoid_near(self, frequency: float, whitened: Floats) -> Sinusoid:
        """As `sinusoid_at`, at the top of the peak that this frequency is on."""
        spacing = _TRIAL_SPACING / self.sample.baseline
        below, middle, above = (
            self.sinusoid_at(frequency + k * spacing, whitened).power for k in (-1, 0, 1)
        )
        curvature = max(2 * middle - below - above, 1e-12)
        shift = float(np.clip((above - below) / (2 * curvature), -2, 2))
        return self.sinusoid_at(frequency + shift * spacing, whitened)

    def frequency_error(self, power: float) -> float:
        """The error of a lone sinusoid's frequency: 1 / (2 pi std(t) sqrt(2 power)).

        For even sampling this is the formula of Montgomery & O'Donoghue (1999, DSSN 13, 28).
        """
        return float(1 / (2 * np.pi * self.sample.t.std() * np.sqrt(2 * power + 1e-12)))
