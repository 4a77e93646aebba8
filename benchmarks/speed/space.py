"""Simulated Kepler and TESS light curves, with the gaps, drifts and outliers of real ones."""

import numpy as np
from lightkurve import LightCurve
from scipy.signal import lfilter

_LONG, _SHORT, _FAST = 1765.5 / 86400, 120 / 86400, 20 / 86400
_QUARTER, _SECTOR = 93.0, 27.4


def _times(cadence: float, length: float, starts: list[float], lost: float) -> np.ndarray:
    """Runs that each lose ``lost`` days to a downlink, and some frames, in barycentric time."""
    run = np.arange(0, length, cadence)
    run = run[abs(run - length / 2) > lost / 2]
    t = np.add.outer(np.round(np.divide(starts, cadence)) * cadence, run).ravel()
    t = t[np.random.default_rng(0).random(t.size) > 0.01]
    return t + 0.002 * np.sin(2 * np.pi * t / 365.25)


def _dip(t: np.ndarray, period: float, epoch: float, duration: float) -> np.ndarray:
    away = abs((t - epoch + period / 2) % period - period / 2)
    return np.clip(3 * (1 - 2 * away / duration), 0, 1)


def _spots(t: np.ndarray, period: float) -> np.ndarray:
    x = 2 * np.pi * t / period
    return (1 + 0.4 * np.sin(x / 11)) * np.sin(x) + 0.4 * np.sin(2 * x + np.sin(x / 17))


def _rotator(t: np.ndarray, period: float) -> np.ndarray:
    return 0.005 * _spots(t, period)


def _planet(t: np.ndarray, period: float) -> np.ndarray:
    return 0.001 * _spots(t, 13.1) - 0.002 * _dip(t, period, 1.3, 0.13)


def _binary(t: np.ndarray, period: float) -> np.ndarray:
    eclipses = 0.1 * _dip(t, period, 0.4, 0.15) + 0.04 * _dip(t, period, 0.4 + period / 2, 0.15)
    return -eclipses - 0.003 * np.cos(4 * np.pi * (t - 0.4) / period)


def _pulsator(t: np.ndarray, period: float) -> np.ndarray:
    x = 2 * np.pi * t / period
    return 0.01 * (np.sin(x) + 0.3 * np.sin(2 * x + 1) + 0.2 * np.sin(1.29 * x))


# The arguments of `_times`, the white noise, the star and its period in days.
CASES = {
    "a Kepler quarter": ((_LONG, 91, [0], 1), 2e-4, _rotator, 7.31),
    "four years of Kepler": (
        (_LONG, 89, [_QUARTER * q for q in range(16)], 4),
        2e-4,
        _planet,
        4.887,
    ),
    "a TESS sector at 2 minutes": ((_SHORT, _SECTOR, [0], 1), 1e-3, _binary, 2.713),
    "a TESS sector at 20 seconds": ((_FAST, _SECTOR, [0], 1.6), 3e-3, _pulsator, 0.0831),
    "four TESS sectors over four years": (
        (_SHORT, _SECTOR, [0, 356, 1096, 1425], 1),
        1e-3,
        _binary,
        3.522,
    ),
}


def light_curve(name: str) -> tuple[LightCurve, float]:
    """One of the `CASES`, and its period."""
    cadence, sigma, shape, period = CASES[name]
    t, rng = _times(*cadence), np.random.default_rng(1)
    memory = np.exp(-cadence[0] / 0.5)  # a drift that forgets in half a day
    drift = lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=t.size))
    outliers = 8 * (rng.random(t.size) < 5e-4)
    flux = 1 + shape(t, period) + sigma * (rng.normal(size=t.size) + 0.3 * drift + outliers)
    return LightCurve(time=t, flux=flux, flux_err=np.full(t.size, sigma)), period
