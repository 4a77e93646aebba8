"""Times at the Earth's centre, moved to the barycentre of the Solar System.

This calls ERFA, as `astropy.time.Time.light_travel_time` does, but not through `Time`, which may
go to the network for leap seconds and the Earth's rotation.
"""

from typing import Any

import astropy.units as u
import erfa
import numpy as np

from ...runtime.arrays import Floats
from ..archives.description import Clock
from .times import origin_of

Direction = Floats  # a unit vector, in the ICRS

_STEP_DAYS = 0.25  # a line between the Earth's places this far apart is right to a millisecond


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


def to_barycentre(time: Floats, clock: Clock, toward: Direction, notes: list[str]) -> Floats:
    """Barycentric times, in TDB, from the same zero point."""
    if clock.seen_from != "Earth":
        notes.append(
            f"{clock.column!r} is already corrected to the {clock.seen_from}, and is left as it is"
        )
        return time
    origin = origin_of(clock, time)
    if origin is None:
        raise ValueError(
            f"a barycentric correction needs dates, and {clock.column!r} is neither JD nor MJD; "
            "put its zero point in the header, as in 'JD-2450000'"
        )
    time = time + _seconds_to_tt(time, origin, clock.scale) / erfa.DAYSEC  # TDB, to 2 ms
    below = np.unique(np.floor(time / _STEP_DAYS))
    nodes = np.union1d(below, below + 1) * _STEP_DAYS
    # The bare functions return a status for a year that is out of range, where the others warn.
    earth = erfa.ufunc.epv00(origin, nodes)[1]["p"]
    notes.append(f"{clock.column!r} was taken as geocentric, and moved to the barycentre (TDB)")
    return time + np.interp(time, nodes, earth @ toward) * erfa.AULT / erfa.DAYSEC


def _seconds_to_tt(time: Floats, origin: float, scale: str) -> Floats | float:
    if scale == "utc":
        return erfa.TTMTAI + erfa.ufunc.dat(*erfa.ufunc.jd2cal(origin, time)[:4])[0]
    return erfa.TTMTAI if scale == "tai" else 0.0
