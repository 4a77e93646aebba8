"""Each band's mean and extremes, and the Fourier parameters, read from the fitted curve."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model.signal import Signal
from .errors import amplitude_error

ABSENT = 1e-9  # A harmonic with less than this share of the largest was not fitted.


class Levels(NamedTuple):
    """In the values of a `Curve`, which grow with faintness."""

    mean: float
    """Over one cycle."""
    brightest: float
    faintest: float
    amplitude_error: float


def levels_in(signal: Signal, band: int) -> Levels:
    """Those of the band with this number. They are NaN if it was too short to fit."""
    if band not in signal.bands:
        return Levels(*[np.nan] * len(Levels._fields))
    place = int(np.searchsorted(signal.bands, band))
    seen = signal if place == signal.main else replace(signal, main=place)
    faintest, brightest = signal.levels[place] + seen.extremes[1]
    mean = signal.levels[place] + seen.cycle.mean()
    return Levels(mean, brightest, faintest, amplitude_error(seen))


def fourier_parameters(signal: Signal) -> dict[str, float]:
    """Those of Simon & Lee (1981, ApJ 248, 291), for a series of cosines in magnitudes::

    m = A0 + sum of Ak cos(2 pi k phase + phik),  rk1 = Ak / A1,  phik1 = phik - k phi1

    The phases are in radians from 0 to 2 pi. Both are NaN for a harmonic that the fit lacks.
    """
    terms = np.fft.rfft(signal.cycle)[1:4]
    terms[np.abs(terms) <= ABSENT * np.abs(terms).max()] = np.nan
    size, phase, found = np.abs(terms), np.angle(terms), {}
    for k in 2, 3:
        found[f"r{k}1"] = float(size[k - 1] / size[0])
        found[f"phi{k}1"] = float((phase[k - 1] - k * phase[0]) % (2 * np.pi))
    return found
