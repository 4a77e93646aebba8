"""Whether a star varies more in the red than in the blue.

The heated face of a white dwarf's companion does. A pulsator varies more in the blue, and a contact
or ellipsoidal binary about equally in every band.
"""

import numpy as np

from ..data.curve import Curve
from ..data.sample import Sample
from ..model.fourier import Series

LEAST_ERROR = 0.05  # No band's amplitude is trusted to a smaller share than this.
SLOPE_WIDTH = 1.0  # Stars' slopes differ by about this much.


def reddening(curve: Curve, sample: Sample, best: Series) -> float:
    """The slope of log amplitude on log wavelength, drawn to 0 as far as it is uncertain."""
    if sample.band is None or not curve.wavelengths or curve.is_velocity:
        return 0.0
    band, weight, model = sample.band, sample.weight, best.model(sample.t)
    model = model - (np.bincount(band, weight * model) / np.bincount(band, weight))[band]
    power = np.bincount(band, weight * model**2) + 1e-300
    gain = np.bincount(band, weight * model * sample.y) / power
    left = np.bincount(band, (weight * model * (sample.y - gain[band] * model)) ** 2) / power**2
    # The values of a flux are its negatives, and its amplitude is a share of its mean.
    amplitude = gain * sample.spreads / (-sample.means - 1e-300 if curve.is_flux else 1)
    x = np.log(np.array(curve.wavelengths)[sample.bands])
    is_used = np.isfinite(x) & (gain > 0) & (amplitude > 0)
    is_used &= ~np.isin(sample.bands, curve.without_zero)
    if np.count_nonzero(is_used) < 2:
        return 0.0
    precision = 1 / (left[is_used] / gain[is_used] ** 2 + LEAST_ERROR**2)
    x = x[is_used] - np.average(x[is_used], weights=precision)
    return float(precision * x @ np.log(amplitude[is_used]) / (precision @ x**2 + SLOPE_WIDTH**-2))
