"""Read each of a star's files as it would be read alone, and run the steps that join them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import astropy.units as u
import numpy as np

from .. import cells
from ..clock.barycentre import corrected
from ..clock.resolve import restated, settled
from ..clock.words import stated_clock
from ..columns.header import Header, listed
from ..columns.layout import find_layout
from ..columns.values import declined
from ..formats import aavso, alcdef, read_tables
from ..formats.frames import columns_of
from ..one_table import from_table
from ..photometry import Details, Photometry
from ..rows.bands import match_band
from ..rows.stars import split_stars
from ..source import naming
from . import bands, clock, repeats, scale
from .identity import check_one_star, share_guessed_kinds
from .inputs import Input
from .part import Part
from .result import joined

MAX_TOTAL_ROWS = 20_000_000  # forty TESS sectors at a cadence of 20 s have 4.7 million
_COLUMN_OPTIONS = ("time_column", "value_column", "error_column", "band_column", "id_column")


def read_star(inputs: Sequence[Input], options: dict[str, Any]) -> Photometry:
    """One input as it is, or several joined. ``options`` are keywords of `from_table`."""
    tables = _tables(inputs)
    if len(inputs) == 1 and len(tables := list(tables)) == 1:
        one, table = next(iter(tables))
        with naming(one.name if one.is_path else None):
            return _read(one, table, options)
    parts = _read_parts(tables, options)
    if not declined(options.get("id_column")):
        check_one_star(parts)
    notes = [f"{part.name}: {note}" for part in parts for note in part.star.notes]
    shared_clock = clock.put_on_one_clock(parts, options.get("barycentric"), notes)
    repeats.drop_copies(parts)
    if options.get("band") is not None:
        _keep_band(parts, str(options["band"]))
    grouped = bands.group_into_bands([part for part in parts if len(part.time)], len(inputs) == 1)
    without_zero = tuple(name for name, band in grouped.items() if bands.lacks_zero(band))
    kind, unit = scale.put_on_one_scale(grouped, notes)
    bands.rename(grouped)
    details = Details(
        shared_clock,
        unit,
        position=clock.position_of(parts, options.get("barycentric")),
        without_zero=without_zero,
        own_scales=scale.own_scales(grouped),
    )
    repeats.drop_shared_exposures(parts)
    if count := sum(part.dropped[repeats.REASON] for part in parts):
        notes.append(f"rows that more than one file holds count once: {count} left out")
    return joined(parts, kind, details, notes)


def _tables(inputs: Sequence[Input]) -> Iterable[tuple[Input, Any]]:
    """Each input with its table, opened in turn. A file with two clocks is given as two."""
    for one in inputs:
        if isinstance(one.source, Photometry):
            yield one, None
            continue
        with naming(one.name):
            table, *others = read_tables(one.source) if one.is_path else [columns_of(one.source)]
        if others:
            note = f"the first of the file's {len(others) + 1} tables is read; batch reads them all"
            table.meta.setdefault("reader_notes", []).append(note)
        if aavso.CLOCK_COLUMN not in Header(table).names or one.time_system is not None:
            yield one, table
            continue
        for system, rows in cells.groups(cells.labels(table[aavso.CLOCK_COLUMN])).items():
            yield replace(one, name=f"{one.name} ({system})", time_system=system), table[rows]
            table.meta.pop("reader_dropped", None)  # these lines are counted with the first part


def _read(one: Input, table: Any, options: dict[str, Any]) -> Photometry:
    if table is not None:
        return from_table(table, time_system=one.time_system, **options)
    star, stated, notes = one.source, stated_clock(one.time_system), list(one.source.notes)
    time, details = star.time.value, star._details
    own = settled(restated(details.clock, stated), time, stated)
    asked = options.get("barycentric")
    time, own = corrected(time, own, details.position, False if asked is None else asked, notes)
    return replace(
        star, time=time << u.day, notes=tuple(notes), _details=replace(details, clock=own)
    )


def _read_parts(tables: Iterable[tuple[Input, Any]], options: dict[str, Any]) -> list[Part]:
    """Read each file alone. Only one file's table is in memory at a time."""
    parts, sessions, n_rows = [], {}, 0
    unused = {key for key in (*_COLUMN_OPTIONS, "id") if options.get(key) is not None}
    for one, table in tables:
        with naming(one.name):
            own = {} if table is None else _options_for(table, options)
            unused -= {key for key, value in own.items() if value is not None}
            parts.append(Part(one.name, _read(one, table, own)))
        if parts[-1].star.archive == "ALCDEF" and "sessions" in Header(table or []).meta:
            sessions[parts[-1]] = table.meta["sessions"]
        if (n_rows := n_rows + len(parts[-1].star)) > MAX_TOTAL_ROWS:
            raise ValueError(
                f"the files hold more than the limit of {MAX_TOTAL_ROWS:,} rows for one star; "
                "leave some out, or bin them"
            )
    for key in sorted(unused):
        raise ValueError(f"no file has the {key.replace('_', ' ')} {options[key]!r}")
    share_guessed_kinds(parts)
    if len(sessions) > 1:
        _align_sessions(sessions)
    return parts


def _options_for(table: Any, options: dict[str, Any]) -> dict[str, Any]:
    """The options that apply to this table: the columns that it has, and the id if it names it.

    A kind of photometry or a unit of time applies only if the table does not show its own.
    """
    header = Header(table)
    # Bands are chosen and times are corrected later, for all the files together.
    own: dict[str, Any] = dict.fromkeys((*_COLUMN_OPTIONS, "id", "y_kind")) | options
    own |= {"band": None, "barycentric": False}
    for key in _COLUMN_OPTIONS:
        name = own[key]
        if not (name is None or declined(name) or str(name).isdecimal() or header.get(str(name))):
            own[key] = None
    layout = find_layout(table, **{key: own[key] for key in _COLUMN_OPTIONS})
    if layout.series[0].kind and own["y_kind"] != "velocity":
        own["y_kind"] = None
    if all(one.days for one in layout.clocks.values()):
        own["time_unit"] = None
    if own["id"] is not None:
        stars = split_stars(table, layout)
        if len(stars) == 1 and str(own["id"]) not in str(next(iter(stars))).split("+"):
            own["id"] = None
    return own


def _align_sessions(sessions: dict[Part, list[alcdef.Session]]) -> None:
    """Give several ALCDEF files the times and trend that their sessions have in one file."""
    table = alcdef.as_table([session for some in sessions.values() for session in some])
    together = from_table(table, id_column="none")
    sizes = [len(part.time) for part in sessions]
    if len(together) != sum(sizes):
        return  # options have chosen among the rows, so each file keeps its own
    whole = Part("", together)
    for part, end in zip(sessions, np.cumsum(sizes), strict=True):
        rows = slice(end - len(part.time), end)
        part.time, part.value = whole.time[rows], whole.value[rows]
        part.group = whole.group[rows]
        details = replace(part.star._details, clock=together._details.clock)
        part.star = replace(part.star, notes=together.notes, _details=details)


def _keep_band(parts: Sequence[Part], wanted: str) -> None:
    """Keep one band of the joined light curve, or else that filter of every survey."""
    grouped = bands.group_into_bands([part for part in parts if len(part.time)])
    kept = grouped.get(wanted) or [
        piece for band in grouped.values() for piece in band if _is_filter(wanted, piece.filter)
    ]
    if not kept:
        raise ValueError(f"there is no band {wanted!r}; the bands are {listed(list(grouped))}")
    for part in parts:
        filters = [piece.filter for piece in kept if piece.part is part]
        part.drop(~np.isin(part.band, filters), "other band")


def _is_filter(wanted: str, filter: str) -> bool:
    if len(wanted) == len(filter) == 1:
        return wanted == filter  # r and R are different filters
    try:
        return bool(match_band(wanted, [filter]))
    except ValueError:
        return False
