"""The user's times and frequencies, to and from the days that the search works in.

The search counts days from the earliest observation. `TimeAxis` remembers how the user gave the
times, so that periods and epochs go back in the same unit, or as a `Time` on the same scale.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time, TimeDelta

from ..runtime.arrays import Floats
from .dates import as_times


def bare(name: str, values: Any) -> tuple[Floats, u.UnitBase | None]:
    """Any kind of array as float64, with NaN where it is masked, and its unit."""
    if type(values) is np.ndarray and values.dtype == float:
        return values, None
    if isinstance(values, TimeDelta):
        return np.where(values.mask, np.nan, bare(name, values.to_value(u.day))[0]), u.day
    if isinstance(values, list | tuple) and values and isinstance(values[0], u.Quantity):
        values = u.Quantity(values, subok=True)
    unit = getattr(values, "unit", None)
    mask = getattr(values, "mask", False)
    try:
        if hasattr(values, "to_numpy") and values.dtype.kind in "biuf":  # pandas, with its NA
            values = values.to_numpy(float, na_value=np.nan)
        array = np.asarray(getattr(values, "unmasked", values))
        if array.dtype.kind in "cmM" or isinstance(values, Time):
            raise TypeError(f"got {array.dtype}")
        array = array.astype(float, copy=False)
    except (AttributeError, TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of real numbers: {error}") from None
    if not callable(mask) and np.any(mask):
        array = np.where(mask, np.nan, array)
    return array, unit if isinstance(unit, u.UnitBase | u.FunctionUnitBase) else None


def days_in(unit: u.UnitBase | None) -> float:
    """The length of a unit of time. Bare numbers are days."""
    return unit.to(u.day) if unit and unit.is_equivalent(u.day) else 1.0


def _days_between(origin: Time, t: Time) -> Floats:
    """The days from ``origin`` to ``t``.

    Subtracting two `Time` objects is twenty times slower, and keeps digits that a float drops.
    """
    scale = "tai" if origin.scale == "utc" else origin.scale
    origin, t = getattr(origin, scale), getattr(t, scale)
    days = bare("t", t.jd1)[0] - float(origin.jd1)
    days += bare("t", t.jd2)[0] - float(origin.jd2)
    return days


@dataclass(frozen=True)
class TimeAxis:
    """How the user gave times."""

    origin: Time | float
    """The earliest time, in the user's own terms."""
    unit: u.UnitBase | None
    """Days for a `Time`, and None for bare numbers."""
    landmarks: Any
    """The time in the user's first row, and the earliest and latest times."""

    @cached_property
    def days(self) -> float:
        """The length of the user's unit of time."""
        return days_in(self.unit)

    @property
    def extremes(self) -> Floats:
        """The earliest and latest time in the user's unit, rounded as `LombScargle` has them."""
        marks = self.landmarks
        return bare("t", marks - marks[0] if isinstance(marks, Time) else marks)[0][1:]

    def read_times(self, t: Any) -> Floats:
        """Times that are given as the light curve's were, in days since its earliest."""
        t = as_times(t)
        if isinstance(self.origin, Time) != isinstance(t, Time):
            given, other = (
                ("an absolute", "a relative")
                if isinstance(t, Time)
                else ("a relative", "an absolute")
            )
            raise TypeError(f"t is {given} time, but the light curve has {other} time")
        if isinstance(t, Time):
            return _days_between(self.origin, t)
        values, unit = bare("t", t)
        if self.unit is not None:
            if not (unit or u.one).is_equivalent(self.unit):
                raise ValueError(
                    f"Units of t not equivalent to units of input self.t: use {self.unit}"
                )
            values = (unit or u.one).to(self.unit, values)
        return (values - self.origin) * self.days

    def read_frequency(self, frequency: Any, name: str = "frequency") -> Floats:
        """In cycles a day."""
        values = self._read(name, frequency, -1)
        return values if self.days == 1 else values / self.days

    def read_period(self, period: Any, name: str) -> Floats:
        return self._read(name, period, 1) * self.days

    def period(self, days: Any) -> Any:
        return days / self.days if self.unit is None else days / self.days << self.unit

    def frequency(self, per_day: Any) -> Any:
        return per_day * self.days if self.unit is None else per_day * self.days << self.unit**-1

    def time(self, days: Any) -> Any:
        if isinstance(self.origin, Time):
            return self.origin + TimeDelta(days, format="jd")
        return self.period(self.origin * self.days + days)

    def _read(self, name: str, given: Any, power: int) -> Floats:
        values, unit = bare(name, given)
        of_t, example = ("1/t", "/") if power < 0 else ("t", "*")
        if self.unit is None:
            if unit is not None and unit != u.one:
                raise ValueError(
                    f"{name} have units while {of_t} doesn't. Pass a bare number, "
                    "or give the times a unit (t * u.day)"
                )
        elif unit is None or not unit.is_equivalent(self.unit**power):
            raise ValueError(
                f"Units of {name} not equivalent to units of {of_t}: the times have units, so "
                f"pass a Quantity, such as {name}=2 {example} u.Unit('{self.unit}')"
            )
        elif unit != self.unit**power:
            values = np.asarray(unit.to(self.unit**power, values))
        if np.isnan(values).any():
            raise ValueError(f"{name} holds NaN or masked values: remove them")
        return values
