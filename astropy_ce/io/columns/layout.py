"""The layout of a table: which columns to read, and which rows to drop.

A table's header and the user's options come in. Each column is the one that the user named, or else
the one that the table's archive prescribes, or else the best by its name. The `Layout` that goes
out is worked out once for a table, however many stars it holds.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...inputs.kind import Y_KINDS
from ...search.settings import check_choice
from .. import cells
from ..archives import ARCHIVES
from ..archives.description import LIMIT, Archive, Clock, Cut, Groups, Relative, Series
from ..clock.resolve import clock_of, restated
from ..clock.words import stated_clock
from ..photometry import Details
from . import names
from .header import Header
from .headerless import check_value, guess_columns
from .times import UNFOLDED, stop_of, time_columns
from .values import choose_series, declined, present_cuts

_EQUIPMENT = ("camera|cam", "telescope|tel", "observer", "instrument|inst", "site|observatory")
_GENERIC = Archive("", (), groups=Groups("camera, telescope or observer", _EQUIPMENT))
_MISSION_CLOCKS = {"btjd": "TESS", "bkjd": "Kepler"}


@dataclass(frozen=True)
class Layout:
    """Which columns hold what, by their exact names. Small, and safe to pickle."""

    times: tuple[str, ...]  # best first; a later one is used if the first is blank
    clocks: Mapping[str, Clock]
    series: tuple[Series, ...]
    band: str | None
    only_band: str | None
    cuts: tuple[Cut, ...]
    relative: Relative | None
    groups: Groups | None
    id: str | None
    id_is_certain: bool  # the caller named the column, or said that there is none
    position: tuple[str, ...]  # right ascension and declination
    archive: Archive
    notes: tuple[str, ...]
    id_prefix: tuple[str, ...]  # the columns that stand before ``id`` in a star's name
    exposure: str | None  # the column of their lengths, in seconds
    observer: str | None  # two observers' rows may agree, and are not then repeats
    y_kind: str | None  # this and the next two are as the user has stated them
    stated: Clock
    barycentric: Any = field(compare=False)
    details: Details = field(compare=False)  # what is known before any row is read

    @property
    def needed(self) -> tuple[str, ...]:
        """The columns that `extract` reads.

        Keep their order: a batch's saved progress holds checksums of the columns in this order.
        """
        used = [*self.times, self.band, *(cut.column for cut in self.cuts)]
        for one in self.series:
            used += [one.time, one.value, one.error, one.signal_to_noise, one.zero_point]
            used += [*(cut.column for cut in one.cuts), one.removed]
            if one.difference:
                used += [one.difference.sign, one.difference.reference, one.difference.distance]
        if self.relative:
            used += [self.relative.column, self.relative.reference]
        if self.groups:
            used += [*self.groups.columns, self.groups.trend]
        used += [self.observer, *(clock.stop for clock in self.clocks.values()), self.exposure]
        return tuple(dict.fromkeys(name for name in used if name is not None))


def find_layout(
    table: Any,
    *,
    time_column: str | None = None,
    value_column: str | None = None,
    error_column: str | None = None,
    band_column: str | None = None,
    band: str | None = None,
    id_column: str | None = None,
    keep_flagged: bool = False,
    y_kind: str | None = None,
    time_system: str | float | None = None,
    time_unit: Any = None,
    barycentric: Any = None,
) -> Layout:
    """Choose the columns of a table, a mapping of columns, or a list of column names.

    The options are those of `read_light_curve`. Names alone carry no units, so give the
    table, or its first rows, where it has them.
    """
    check_choice("y_kind", y_kind, Y_KINDS)
    header, stated = Header(table), stated_clock(time_system, time_unit)
    archive = _conventions(header)
    notes = list(header.meta.get("reader_notes", ()))
    if header.meta.get("headerless"):
        given = (time_column, value_column, error_column, band_column)
        time_column, value_column, error_column, band_column = guess_columns(
            table, *(c if declined(c) or c is None else header.chosen(c, "such") for c in given)
        )
        notes.append("the file has no header, so columns are known by their position")

    series = choose_series(header, archive, value_column, error_column)
    if time_column is not None:
        times = [header.chosen(time_column, "time")]
        series = [replace(one, time=None) for one in series]
    else:
        times = [] if all(one.time for one in series) else time_columns(header, archive)
    if times and times[0] == header.get(UNFOLDED):
        notes.append(f"the light curve was folded, so its times are read from {times[0]!r}")
    for one in series:
        if one.value in (one.time, *times[:1]):
            raise ValueError(f"{one.value!r} cannot be both the time and the value column")
    times = [name for name in times if name not in (one.value for one in series)]
    if value_column is None and header.meta.get("by_position"):
        check_value(table, times[0], series[0].value)
    if y_kind == "velocity":
        series = [s if s.kind == y_kind else replace(s, kind=y_kind, unit=None) for s in series]
    if keep_flagged:
        series = [replace(s, cuts=tuple(c for c in s.cuts if c.reason == LIMIT)) for s in series]

    id = _identifier(header, archive, id_column, series[0].value)
    id_prefix = archive.id_prefix if id and id == header.get(archive.id) else ()
    position = [groups[0][0] for axis in ("ra", "dec") if (groups := header.ranked(axis))]
    clocks = {
        name: replace(
            restated(clock_of(header, archive, name), stated),
            stop=None if time_column else stop_of(header, name),
        )
        for name in (*times, *(one.time for one in series if one.time))
    }
    details = Details(
        mission=_mission(header, archive, times),
        subtracts_reference=archive.subtracts_reference,
        filter=header.keywords.text("filter", "band"),
        target=header.keywords.text("ticid", "keplerid"),
        header=tuple(header.names),
        exposure=archive.exposure,
    )
    return Layout(
        times=tuple(times),
        clocks=clocks,
        series=tuple(series),
        band=None if series[0].band else _band(header, archive, band_column, series[0].kind),
        only_band=None if band is None else str(band),
        cuts=() if keep_flagged else present_cuts(header, (*archive.mask, *archive.cuts)),
        relative=_relative(header, archive.relative),
        groups=_groups(header, archive.groups),
        id=id,
        id_is_certain=bool(id_column),
        id_prefix=tuple(filter(None, map(header.get, id_prefix))),
        position=tuple(position) if len(position) == 2 else (),
        archive=archive,
        notes=tuple(notes),
        exposure=_exposure(header),
        observer=next((group[0] for group in names.ranked(header.names, names.OBSERVER)), None),
        y_kind=y_kind,
        stated=stated,
        barycentric=barycentric,
        details=details,
    )


def archive_of(header: Header) -> Archive | None:
    """The first archive whose identifying columns and keywords the table has."""

    def says(keys: str, pattern: str) -> bool:
        return bool(re.fullmatch(pattern, header.keywords.text(*keys.split("|")) or "", re.I))

    fitting = (one for one in ARCHIVES if header.has(one.signature))
    return next((one for one in fitting if all(says(*pair) for pair in one.keywords)), None)


def _conventions(header: Header) -> Archive:
    """The table's archive, adjusted for what lightkurve has already done to it."""
    archive = archive_of(header) or _GENERIC
    meta = header.meta
    if "QUALITY_BITMASK" not in meta and "mission" not in meta:
        return archive
    # lightkurve has copied one of the columns to "flux". It says so if it has masked any rows.
    mask = () if "QUALITY_BITMASK" in meta else archive.mask
    origin = str(meta.get("FLUX_ORIGIN", "")).lower()
    copied = (one for one in archive.series if one.value.lower() == origin)
    flux = replace(next(copied, Series("flux", kind=None)), value="flux", error=None)
    name = str(meta.get("mission") or meta.get("MISSION") or "")
    return replace(archive, name=name, series=(flux, *archive.series), mask=mask, one_star=True)


def _mission(header: Header, archive: Archive, times: list[str]) -> str | None:
    """The space mission, from the keywords, the archive, or a clock that only it uses."""
    if mission := header.keywords.mission():
        return mission
    words = [f"{name} {getattr(header.column(name), 'format', '')}".lower() for name in times[:1]]
    named = (mission for clock, mission in _MISSION_CLOCKS.items() if clock in "".join(words))
    return archive.mission or next(named, None)


def _exposure(header: Header) -> str | None:
    """A column that is only called "exposure" may number the exposures, and needs its unit."""
    name = header.get("exptime|exposure time|texp|exposure")
    unit = name and getattr(header.column(name), "unit", None)
    return name if unit == "s" or (unit is None and name != header.get("exposure")) else None


def _band(
    header: Header, archive: Archive, band_column: str | None, kind: str | None
) -> str | None:
    """The column of filters, or of instruments for velocities."""
    if band_column:
        return None if declined(band_column) else header.chosen(band_column, "band")
    groups = (kind == "velocity" and header.ranked("instrument")) or header.ranked("band")
    return header.get(archive.band) or (header.only(groups, "band") if groups else None)


def _identifier(header: Header, archive: Archive, id_column: str | None, value: str) -> str | None:
    """The column that names the star. One that differs in most rows numbers them, and is not."""
    if id_column:
        return None if declined(id_column) else header.chosen(id_column, "id")
    if archive.one_star:
        return None
    candidates = [header.get(archive.id), *(group[0] for group in header.ranked("id"))]
    is_nested = header.data is not None and cells.holds_arrays(header.data[value])
    if is_nested:  # each row is a star, so the table's index can serve as its name
        candidates += [header.get("index"), header.get("_healpix_29")]
    for name in filter(None, candidates):
        if header.data is None:
            return name
        column = header.data[name]
        if cells.holds_arrays(column):
            continue
        if is_nested or 2 * len(np.unique(cells.labels(column))) <= len(column):
            return name
    return None


def _relative(header: Header, rule: Relative | None) -> Relative | None:
    if rule and (column := header.get(rule.column)):
        return replace(rule, column=column, reference=header.get(rule.reference))
    return None


def _groups(header: Header, rule: Groups | None) -> Groups | None:
    if rule is None:
        return None
    columns = tuple(filter(None, map(header.get, rule.columns)))
    if not (columns or rule.steps):
        return None
    return replace(rule, columns=columns, trend=header.get(rule.trend))
