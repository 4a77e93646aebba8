"""The columns of times: which to read, and what they count from."""

from dataclasses import replace

import astropy.units as u
from astropy.time import Time

from ..archives.description import MJD_ZERO, Archive, Clock
from . import names
from .header import Header
from .headerless import holds_times

_ORIGINS = {"btjd": 2457000.0, "bkjd": 2454833.0, "mjd": MJD_ZERO}
UNFOLDED = "time_original"  # where lightkurve keeps the times of a light curve that it has folded


def time_columns(header: Header, archive: Archive) -> list[str]:
    """The best column of times, and then those that may stand in where it is blank."""
    if unfolded := header.get(UNFOLDED):
        return [unfolded]
    if "WRAP_PHASE" in header.meta:
        raise ValueError("this light curve is already folded; give the one with its times")
    groups = header.ranked("time")
    known = [name for clock in archive.clocks if (name := header.get(clock.column))]
    if not (known or groups) and header.data is not None:
        unnamed = names.ranked(header.names, names.UNNAMED)
        groups = [group for group in unnamed if holds_times(header.data[group[0]])]
    # A user may have added corrected times to an archive's own.
    corrected = names.ranked(header.names, (*names.BARYCENTRIC, *names.HELIOCENTRIC))[:1]
    best = [g[0] for g in corrected if len(g) == 1 and known] + known
    others = [group[0] for group in groups if len(group) == 1]
    return list(dict.fromkeys([*(best or [header.only(groups, "time")]), *others]))


def clock_of(header: Header, archive: Archive, name: str) -> Clock:
    """What the archive, the file or the column's own name and type say of its times."""
    known = (clock for clock in archive.clocks if header.get(clock.column) == name)
    clock = next(known, None) or header.about(name).get("clock")
    if not isinstance(clock, Clock):
        clock = _by_name(name)
    column = header.column(name)
    if isinstance(column, Time):
        clock = replace(clock, origin=_ORIGINS.get(column.format, 0), scale=column.scale)
        if column.format in ("btjd", "bkjd"):
            clock = replace(clock, seen_from="barycentre")
    return replace(clock, column=name, days=_days_per_unit(header, name) or clock.days)


def _by_name(name: str) -> Clock:
    origin = names.origin_in(name)
    if origin is None:
        origin = next((zero for word, zero in _ORIGINS.items() if word in names.key(name)), None)
    places = {"barycentre": names.BARYCENTRIC, "Sun": names.HELIOCENTRIC}
    place = next((p for p, patterns in places.items() if names.ranked([name], patterns)), "Earth")
    scale = next((scale for scale in ("tai", "tdb") if scale in names.key(name)), "utc")
    return Clock(name, origin, place, scale)


def _days_per_unit(header: Header, name: str) -> float | None:
    own = header.unit(name)
    for unit in (own, names.unit_in(str(own or "")), names.unit_in(name)):
        if unit is not None and unit.is_equivalent(u.day):
            return float(unit.to(u.day))
    return None
