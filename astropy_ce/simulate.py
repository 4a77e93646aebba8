"""The synthetic stars and the accuracy measures of Graham et al. (2013)."""

from numbers import Integral
from typing import NamedTuple

import astropy.units as u
import numpy as np
from numpy.typing import ArrayLike

from .runtime.arrays import Floats

# Section 3.1: the mean magnitude, the three harmonics, and the spread of the period law.
MEAN_MAGNITUDE = 15.0
AMPLITUDES = (-0.5, 0.15, -0.05)
PERIOD_LAW_SIGMA = 0.75
# More points than this would take gigabytes, and exceed any real light curve.
MAX_POINTS = 100_000_000


class SimulatedLightCurve(NamedTuple):
    """Sorted times in days, magnitudes, their errors, and the true period in days."""

    t: Floats
    y: Floats
    dy: Floats
    period: float


def simulate_light_curve(
    n_points: int = 250,
    baseline: float | u.Quantity = 1500.0,
    noise: float | u.Quantity = 0.1,
    *,
    period: float | u.Quantity | None = None,
    seed: int | np.random.Generator | None = None,
) -> SimulatedLightCurve:
    r"""Simulate a variable star as in section 3.1 of Graham et al. (2013).

    The magnitude is :math:`15 - 0.5 \sin x + 0.15 \sin 2x - 0.05 \sin 3x`, where
    :math:`x = 2 \pi t / P`, plus Gaussian noise, at uniformly random times.

    Parameters
    ----------
    n_points : int
        The number of observations.
    baseline : float or `~astropy.units.Quantity`
        Times are drawn from zero to this, in days if bare.
    noise : float or `~astropy.units.Quantity`
        The standard deviation of the noise in magnitudes: the paper's B.
    period : float or `~astropy.units.Quantity`, optional
        In days if bare. By default :math:`10^{p - 1}` days, where :math:`\ln p` is normal with
        mean 0 and standard deviation 0.75. The median is then 1 day, and about 3% of periods
        exceed 1,500 days.
    seed : int or `numpy.random.Generator`, optional
        The same seed gives the same star.

    Returns
    -------
    t, y, dy : ndarray
        Sorted times in days, magnitudes, and their errors.
    period : float
        The true period in days. The four are also attributes of the tuple.

    Examples
    --------
    >>> from astropy_ce import simulate_light_curve
    >>> t, y, dy, period = simulate_light_curve(100, period=0.752, seed=1)
    >>> t.shape, period
    ((100,), 0.752)
    """
    if not isinstance(n_points, Integral) or not 1 <= n_points <= MAX_POINTS:
        raise ValueError(f"n_points must be an integer from 1 to {MAX_POINTS:,}, not {n_points!r}")
    span = _number("baseline", baseline, u.day)
    sigma = _number("noise", noise, u.mag, allow_zero=True)
    try:
        rng = np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ValueError(f"seed must be an integer of 0 or more, not {seed!r}") from None
    # Drawn even when a period is given, so that a seed fixes the times and the noise.
    drawn = 10 ** (rng.lognormal(0, PERIOD_LAW_SIGMA) - 1)
    days = drawn if period is None else _number("period", period, u.day)

    t = np.sort(rng.uniform(0, span, n_points))
    y = MEAN_MAGNITUDE + sigma * rng.standard_normal(n_points)
    for harmonic, amplitude in enumerate(AMPLITUDES, start=1):
        y += amplitude * np.sin(2 * np.pi * harmonic * t / days)
    return SimulatedLightCurve(t, y, np.full(n_points, sigma), days)


def period_accuracy(found: ArrayLike, true: ArrayLike, harmonic: bool = False) -> Floats:
    """Measure a period's error as in section 4 of Graham et al. (2013); smaller is better.

    Parameters
    ----------
    found, true : array-like or `~astropy.units.Quantity`
        Periods, in days if bare. They are broadcast together, and a NaN or masked one gives NaN.
    harmonic : bool
        If false, the measure is ``abs(found - true) / true``. If true, it is how far the
        longer period over the shorter is from a whole number, however large.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> from astropy_ce import period_accuracy
    >>> period_accuracy([0.5, 2.02], 1.0)
    array([0.5 , 1.02])
    >>> period_accuracy([0.5, 2.02], 1.0, harmonic=True)
    array([0.  , 0.02])
    """
    measured, expected = _periods("found", found), _periods("true", true)
    if not harmonic:
        return np.abs(measured - expected) / expected
    ratio = np.maximum(measured, expected) / np.minimum(measured, expected)
    return np.abs(ratio - np.rint(ratio))


def _in_unit(name: str, value: ArrayLike, unit: u.UnitBase) -> Floats:
    try:
        return np.asarray(u.Quantity(value, unit, dtype=float).value)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be numeric: bare, or in units like {unit}") from None


def _number(name: str, value: ArrayLike, unit: u.UnitBase, allow_zero: bool = False) -> float:
    number = _in_unit(name, value, unit)
    if number.ndim or not np.isfinite(number) or number < 0 or (number == 0 and not allow_zero):
        least = "0 or more" if allow_zero else "above 0"
        raise ValueError(f"{name} must be one finite number, {least}, not {value!r}")
    return float(number)


def _periods(name: str, value: ArrayLike) -> Floats:
    days = _in_unit(name, value, u.day)
    if isinstance(value, np.ndarray):
        days = np.where(getattr(value, "mask", False), np.nan, days)
    if ((days <= 0) | np.isinf(days)).any():
        raise ValueError(f"{name} periods must be positive and finite; use NaN for a missing one")
    return days
