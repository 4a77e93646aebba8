"""The times of several files, put on one clock.

Each file comes in with its own zero point, scale and light-time correction. All go out as full
Julian dates: BJD in TDB if the star's position is known, and otherwise as near to one clock as
they can be brought. A file that cannot be placed in time or on the sky is refused by name.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from ..archives.description import Clock
from ..columns.header import listed
from ..rows.barycentre import Direction, to_barycentre, to_tdb
from ..rows.times import guessed_origin
from .part import Part

# Catalogues of different epochs and resolutions agree on one star to within this many arcseconds.
_SAME_STAR_ARCSEC = 15.0
_ARCSEC_PER_RADIAN = 206265.0
_ONE_STAR = "search them one by one with batch, or if they are one star pass --id-column none"


def check_one_star(parts: Sequence[Part]) -> None:
    """Refuse files whose positions differ, or whose asteroids do."""
    placed = [(p.name, where) for p in parts if (where := p.star._details.position) is not None]
    for name, where in placed[1:]:
        arcsec = np.linalg.norm(where - placed[0][1]) * _ARCSEC_PER_RADIAN
        if arcsec > _SAME_STAR_ARCSEC:
            apart = f"{arcsec:.0f} arcsec" if arcsec < 3600 else "over a degree"
            raise ValueError(f"{placed[0][0]} and {name} are two stars, {apart} apart; {_ONE_STAR}")
    asteroids = {part.star.id: part.name for part in parts if part.star.archive == "ALCDEF"}
    for first, second in combinations(asteroids.values(), 2):
        raise ValueError(f"{first} and {second} are two asteroids; {_ONE_STAR}")


def put_on_one_clock(parts: Sequence[Part], toward: Direction | None, notes: list[str]) -> Clock:
    """Convert each part's times, and return the clock that they then share."""
    clocks = [_placed(part, notes) for part in parts]
    if any(clock.origin is None for clock in clocks):
        return _shared_unknown_zero(parts, clocks, toward, notes)
    if toward is None:
        known = (part.star._details.position for part in parts)
        toward = next((where for where in known if where is not None), None)
    places = {clock.seen_from or "Earth" for clock in clocks}
    can_correct = places == {"barycentre"} or (toward is not None and "asteroid" not in places)
    is_one_clock = len(places) == len({clock.time_scale for clock in clocks}) == 1
    for part, clock in zip(parts, clocks, strict=True):
        if clock.seen_from is None and (can_correct or not is_one_clock):
            notes.append(f"{part.name}: {clock.column!r} is taken as uncorrected UTC")
        if can_correct:
            part.time = to_barycentre(part.time, clock, toward)[0]
        elif not is_one_clock:
            part.time = to_tdb(part.time, clock)
        part.time = part.time + (clock.origin or 0.0)
    if can_correct:
        return Clock(origin=0.0, seen_from="barycentre", scale="tdb")
    if len(places) > 1:
        notes.append(_mismatch(places))
    is_stated = len(places) == 1 and all(clock.seen_from for clock in clocks)
    scale = clocks[0].time_scale if is_one_clock else "tdb"
    return Clock(origin=0.0, seen_from=clocks[0].seen_from if is_stated else None, scale=scale)


def _placed(part: Part, notes: list[str]) -> Clock:
    """A part's clock, taking bare numbers of the size of MJD as MJD.

    A column of that size that calls itself JD or HJD is not guessed at. It is as likely to be
    JD - 2400000, which differs from MJD by half a day.
    """
    clock = part.star._details.clock
    if clock.origin is not None or clock.seen_from is not None:
        return clock
    if (origin := guessed_origin(clock, part.time)) is not None:
        notes.append(f"{part.name}: {clock.column!r} is taken as MJD, from its size")
    return replace(clock, origin=origin)


def _shared_unknown_zero(
    parts: Sequence[Part], clocks: Sequence[Clock], toward: Direction | None, notes: list[str]
) -> Clock:
    """Files written alike can be joined without a zero point, since they share whichever it is."""
    unplaced = [part for part, clock in zip(parts, clocks, strict=True) if clock.origin is None]
    layouts = {
        (p.star._details.header, c.seen_from, c.scale) for p, c in zip(parts, clocks, strict=True)
    }
    if len(unplaced) == len(parts) and len(layouts) == 1 and toward is None:
        notes.append("no file gives the zero point of its times, so they are taken to share one")
        return clocks[0]
    first = unplaced[0]
    others = f" (nor that of {listed([part.name for part in unplaced[1:]])})" * (len(unplaced) > 1)
    raise ValueError(
        f"{first.name}: its times start at {first.time.min():.10g}, and their zero point is not "
        f"known{others}. State it as in --time-system '{first.name}=HJD-2450000' (in Python, "
        f"time_system={{{first.name!r}: 'HJD-2450000'}}). TESS counts from BJD-2457000, "
        "Kepler from BJD-2454833, Gaia from BJD_TCB-2455197.5 and OGLE from HJD-2450000"
    )


def _mismatch(places: set) -> str:
    if "asteroid" in places:
        return "only some files are corrected for the asteroid's light time, which takes minutes"
    apart = "8.3 minutes" if "Earth" in places else "5 seconds"
    return (
        f"no file gives the star's position, so the clocks can be up to {apart} apart; "
        "--barycentric RA DEC puts them on one"
    )
