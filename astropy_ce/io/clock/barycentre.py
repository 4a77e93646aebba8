"""Conversion of times between clocks, and above all to BJD in TDB.

Light reaches the Earth up to 8.3 minutes before or after it reaches the barycentre of the Solar
System, and the Sun up to 5 s. For a star in the direction n, seen from the position r,

    BJD_TDB = JD_TDB + r . n / c

(Eastman, Siverd & Gaudi 2010, PASP 122, 935). The observatory's own offset from the Earth's
centre, at most 21 ms, and TDB - TT, at most 2 ms, are left out.

This module calls ERFA, as `astropy.time.Time.light_travel_time` does. It avoids `Time`, which may
go to the network for leap seconds and the Earth's rotation.
"""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import astropy.units as u
import erfa
import numpy as np

from ...runtime.arrays import Floats
from ..archives.description import Clock
from .resolve import guessed_origin

Direction = Floats  # a unit vector, in the ICRS

_STEP_DAYS = 0.25  # interpolating the Earth's position over this step is right to a millisecond
_TAI_MINUS_GPS = 19.0  # seconds, by the definition of GPS time


def direction(position: Any) -> Direction:
    """From a `~astropy.coordinates.SkyCoord`, or a right ascension and declination in degrees."""
    try:
        pair = (position.icrs.ra, position.icrs.dec) if hasattr(position, "icrs") else position
        ra, dec = (float(u.Quantity(angle, u.deg).value) for angle in pair)
    except (TypeError, ValueError):
        ra = dec = np.nan
    if not (abs(ra) <= 360 and abs(dec) <= 90):
        raise ValueError(
            "barycentric needs a right ascension of 0 to 360 and a declination of -90 to 90, "
            f"in degrees, not {position!r}"
        )
    return erfa.s2c(np.radians(ra), np.radians(dec))


def corrected(
    time: Floats, clock: Clock, position: Direction | None, asked: Any, notes: list[str]
) -> tuple[Floats, Clock]:
    """One table's times and clock, moved to the barycentre from the Earth or the Sun.

    ``position`` is the table's own, and ``asked`` is the option ``barycentric``. Unasked, only
    times whose place is known are moved, so that none is corrected twice.
    """
    if asked is False or (asked is None and position is None):
        return time, clock
    name, is_asked = repr(clock.column), asked is not None
    is_own = position is not None and isinstance(asked, bool | None)
    toward = position if is_own else direction(asked)
    if clock.seen_from not in (None, "Earth", "Sun"):
        notes += [f"{name} is already corrected, and is left as it is"] * is_asked
        return time, clock
    origin = guessed_origin(clock, time) if is_asked else clock.origin
    if is_asked and origin is None:
        raise ValueError(
            f"a barycentric correction needs dates, and {name} is neither JD nor MJD; "
            "give its zero point in the header or with --time-system, as in 'JD-2450000'"
        )
    if origin is None or not (is_asked or clock.seen_from):
        notes.append(
            f"{name} is not moved to the barycentre, since its clock is not known; "
            "state it with --time-system, such as MJD or JD-2450000"
        )
        return time, clock
    place = clock.seen_from or "Earth"
    notes.append(f"{name} was at the {place}, and is moved to the barycentre (BJD_TDB)")
    return to_barycentre(*at_mid_exposure(time, replace(clock, origin=origin)), toward)


def at_mid_exposure(time: Floats, clock: Clock) -> tuple[Floats, Clock]:
    return time + clock.exposure / 2 / erfa.DAYSEC, replace(clock, exposure=0.0)


def to_barycentre(time: Floats, clock: Clock, toward: Direction | None) -> tuple[Floats, Clock]:
    """The times as BJD_TDB from the same zero point, which must be known, and their new clock.

    Times that are already barycentric only change their scale, and need no direction.
    """
    time = to_tdb(time, clock)
    if clock.seen_from != "barycentre":
        dates = time + (clock.origin or 0.0)
        below = np.unique(np.floor(dates / _STEP_DAYS))
        nodes = np.union1d(below, below + 1) * _STEP_DAYS
        earth = np.array(list(map(_earth, nodes.tolist())))
        from_sun, from_barycentre = earth[:, 0], earth[:, 1]
        position = from_barycentre - from_sun if clock.seen_from == "Sun" else from_barycentre
        time = time + np.interp(dates, nodes, position @ toward) * erfa.AULT / erfa.DAYSEC
    return time, replace(clock, seen_from="barycentre", scale="tdb")


@lru_cache(maxsize=100_000)  # it is slow, and the stars of a batch share their dates
def _earth(date: float) -> Floats:
    """The Earth's position from the Sun, and from the barycentre, in astronomical units."""
    # ERFA's bare functions do not warn of years outside 1900-2100, where they are still good.
    return np.array([frame["p"] for frame in erfa.ufunc.epv00(date, 0.0)[:2]])


def to_tdb(time: Floats, clock: Clock) -> Floats:
    """The times on the TDB scale, from the same zero point and for the same place."""
    scale, origin = clock.time_scale, clock.origin
    if scale in ("tcb", "tcg"):
        whole, rest = (erfa.tcbtdb if scale == "tcb" else erfa.tcgtt)(origin, time)
        return whole - origin + rest
    if scale == "utc":
        leap_seconds = erfa.ufunc.dat(*erfa.ufunc.jd2cal(origin, time)[:4])[0]
        return time + (erfa.TTMTAI + leap_seconds) / erfa.DAYSEC
    behind_tt = {"tai": erfa.TTMTAI, "gps": erfa.TTMTAI + _TAI_MINUS_GPS}.get(scale, 0.0)
    return time + behind_tt / erfa.DAYSEC
