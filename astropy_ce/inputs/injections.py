"""The arguments of ``completeness``, checked, and converted to days and the light curve's unit."""

from numbers import Integral
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np

from ..runtime.arrays import Floats
from .axis import bare
from .observations import Observations

MAX_SEARCHES = 1_000_000  # This many take hours for the shortest light curve.
LONGEST_DIP = 0.45  # cycles


class Injections(NamedTuple):
    periods: Floats
    amplitudes: Floats
    duration: float | None
    phases: Floats
    """One for each trial. Every pair gets the same ones, so no row depends on the others."""
    seed: int


def read_injections(
    data: Observations, periods: Any, amplitudes: Any, duration: Any, trials: int, seed: int | None
) -> Injections:
    days, sizes = np.ravel(data.axis.read_period(periods, "periods")), _sizes(data, amplitudes)
    if not (days.size and np.all((days > 0) & np.isfinite(days))):
        raise ValueError(f"periods must be finite numbers above zero, not {periods!r}")
    if not (sizes.size and np.all((sizes >= 0) & np.isfinite(sizes))):
        raise ValueError(f"amplitudes must be finite and not negative, not {amplitudes!r}")
    if not isinstance(trials, Integral) or trials < 1:
        raise ValueError(f"trials must be a whole number of at least 1, not {trials!r}")
    if (count := days.size * sizes.size * int(trials)) > MAX_SEARCHES:
        raise ValueError(
            f"that is {count:,} searches, above the limit of {MAX_SEARCHES:,}: "
            "ask for fewer periods, amplitudes or trials"
        )
    if duration is not None:
        length = np.ravel(data.axis.read_period(duration, "duration"))
        if length.size != 1 or not 0 < length[0] <= LONGEST_DIP * days.min():
            raise ValueError(
                f"duration must be one time above zero, and at most {LONGEST_DIP} of the shortest "
                f"period, not {duration}"
            )
        duration = float(length[0])
    if seed is None:
        seed = int(np.random.default_rng().integers(2**31))
    if not isinstance(seed, Integral) or seed < 0:
        raise ValueError(f"seed must be a whole number that is not negative, not {seed!r}")
    return Injections(days, sizes, duration, np.random.default_rng(seed).random(trials), int(seed))


def _sizes(data: Observations, amplitudes: Any) -> Floats:
    """Bare numbers are in the unit of the values. A percentage is of the median flux."""
    sizes, unit = bare("amplitudes", amplitudes)
    curve, sizes = data.curve, np.ravel(sizes)
    if unit is None or unit == u.one:
        return sizes
    own = u.Unit(data.value_unit, parse_strict="silent")
    if not curve.is_flux and not curve.is_velocity and own == u.one:
        own = u.mag
    has_zero = curve.is_flux and curve.main_band not in curve.without_zero
    if has_zero and unit.is_equivalent(u.one):
        return unit.to(u.one, sizes) * -np.median(curve.y[curve.bands[curve.main_band]])
    if not unit.is_equivalent(own):
        shares = ", or percentages as in 1 * u.percent" * has_zero
        raise ValueError(
            f"the amplitudes are in {unit}, and the values are {data.y_kind} in "
            f"{data.value_unit or 'no stated unit'}: give bare numbers in the values' unit{shares}"
        )
    return unit.to(own, sizes)
