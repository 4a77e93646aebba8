"""The times of several files, put on one clock.

Each file comes in with its own zero point, scale and light-time correction. All go out as full
Julian dates: BJD in TDB if the star's position is known, and otherwise as near to one clock as
they can be brought. A file that cannot be placed in time is refused by name.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...runtime.arrays import Floats
from ..archives.description import Clock
from ..clock.barycentre import at_mid_exposure, direction, to_barycentre, to_tdb
from ..clock.resolve import guessed_origin
from ..columns.header import listed
from .part import Part


def put_on_one_clock(parts: Sequence[Part], barycentric: Any, notes: list[str]) -> Clock:
    """Convert each part's times, and return the clock that they then share.

    With ``barycentric=False``, the times are only made to count from one zero point.
    """
    is_left, is_given = barycentric is False, not isinstance(barycentric, bool | None)
    clocks = [_placed(part, notes) for part in parts]
    if any(clock.origin is None for clock in clocks):
        return _shared_unknown_zero(parts, clocks, is_given, notes)
    toward = position_of(parts, barycentric)
    places = {clock.seen_from or "Earth" for clock in clocks}
    scales = {clock.time_scale for clock in clocks}
    is_one_clock = len(places) == len(scales) == 1
    can_correct = places == {"barycentre"} or (toward is not None and "elsewhere" not in places)
    can_correct &= not is_left
    for part, clock in zip(parts, clocks, strict=True):
        if not is_left:
            if clock.seen_from is None and (can_correct or not is_one_clock):
                notes.append(f"{part.name}: {clock.column!r} is taken as uncorrected")
            part.time, clock = at_mid_exposure(part.time, clock)
            if can_correct:
                part.time = to_barycentre(part.time, clock, toward)[0]
            elif not is_one_clock:
                part.time = to_tdb(part.time, clock)
        part.time = part.time + (clock.origin or 0.0)
    if can_correct:
        return Clock(origin=0.0, seen_from="barycentre", scale="tdb")
    if is_left and not is_one_clock:
        notes.append("the times are left on their own clocks, which can be 10 minutes apart")
        return Clock(origin=0.0)
    if len(places) > 1:
        notes.append(_mismatch(places))
    is_stated = len(places) == 1 and all(clock.seen_from for clock in clocks)
    scale = clocks[0].time_scale if is_one_clock else "tdb"
    return Clock(origin=0.0, seen_from=clocks[0].seen_from if is_stated else None, scale=scale)


def position_of(parts: Sequence[Part], barycentric: Any) -> Floats | None:
    """The star's direction, as the user gave it or else as the first file that has one does."""
    if not isinstance(barycentric, bool | None):
        return direction(barycentric)
    return next((p for part in parts if (p := part.star._details.position) is not None), None)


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
    parts: Sequence[Part], clocks: Sequence[Clock], must_correct: bool, notes: list[str]
) -> Clock:
    """Files written alike can be joined without a zero point, since they share whichever it is."""
    unplaced = [part for part, clock in zip(parts, clocks, strict=True) if clock.origin is None]
    layouts = {
        (p.star._details.header, c.seen_from, c.scale) for p, c in zip(parts, clocks, strict=True)
    }
    if len(unplaced) == len(parts) and len(layouts) == 1 and not must_correct:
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
    if "elsewhere" in places:
        return "only some files are corrected to an asteroid or a planet, which takes minutes"
    apart = "8.3 minutes" if "Earth" in places else "5 seconds"
    return (
        f"no file gives the star's position, so the clocks can be up to {apart} apart; "
        "--barycentric RA DEC puts them on one"
    )
