"""Telling apart the stars of a table.

A table may hold one star, or many with a row for each measurement, or many with a row for each star
and arrays in its cells. Stars are told apart by their ids, or by their positions where there are
none. Each star's own columns go out, ready for `extract`.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...runtime.arrays import Floats, Ints
from .. import cells
from ..columns import names
from ..columns.header import Header
from ..columns.layout import Layout
from . import ids, positions


class Stars(Mapping[str | None, cells.Columns]):
    """Each star's columns by its id, in the table's order, cut out when asked for.

    The id is None for a table that does not name its one star. ``id_column`` is a column that
    tells the stars apart, if there is one, and ``notes`` are doubts about the ids.
    """

    def __init__(self, table: Any, layout: Layout) -> None:
        self._table, self._layout = table, layout
        self._columns = {name: cells.indexable(table[name]) for name in layout.needed}
        self._arrays = {name for name in layout.needed if cells.holds_arrays(table[name])}
        self.nested = layout.series[0].value in self._arrays
        self.id_column = layout.id
        self.notes: list[str] = []
        self._rows: Mapping[Any, Ints] = self._split(len(table[layout.series[0].value]))

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[str | None]:
        return iter(self._rows)

    def __getitem__(self, id: str | None) -> cells.Columns:
        rows = self._rows[id]
        if self.nested:
            return cells.Columns({name: self._unnested(name, rows) for name in self._columns})
        if len(self) == 1:
            return cells.Columns(self._columns, getattr(self._table, "meta", None))
        return cells.Columns({name: column[rows] for name, column in self._columns.items()})

    def position(self, id: str | None) -> Floats | None:
        """The direction of one star, if the table's rows or its keywords give a fixed one."""
        points = self._points(with_nested=True)
        if points is not None and len(points):
            return positions.fixed_direction(points[self._rows[id]])
        stated = Header(self._table).keywords.position() if len(self) == 1 else None
        return None if stated is None else positions.stated_direction(*stated)

    def _split(self, size: int) -> Mapping[Any, Ints]:
        layout, everything = self._layout, np.arange(size)
        if size and layout.id is not None:
            column = self._table[layout.id]
            self.notes += filter(None, [ids.rounding_note(layout.id, column)])
            named = cells.groups(ids.full_names(layout, self._table))
            if len(named) > 1 and not layout.id_is_certain and self._are_one_star(named):
                return {"+".join(filter(None, named)): everything}
            if len(named) > 1 or layout.id_is_certain or not self.notes:
                return named
            return self._by_place() or named  # rounding may have made one id of several
        if self.nested and size > 1:
            return {f"row {row + 1}": np.array([row]) for row in range(size)}
        if layout.archive.one_star:
            self._note_names()
        elif not layout.id_is_certain and (places := self._by_place()):
            return places
        return {None: everything}

    def _unnested(self, name: str, rows: Ints) -> Any:
        column = self._columns[name]
        if name in self._arrays:
            parts = [cells.array_in(column[row]) for row in rows]
            return parts[0] if len(parts) == 1 else np.ma.concatenate(parts)
        # A single value applies to every point of its row, as the filter does in ZTF's releases.
        values = self._columns[self._layout.series[0].value]
        sizes = [len(cells.array_in(values[row])) for row in rows]
        return np.repeat(cells.labels(column[rows]), sizes)

    def _points(self, with_nested: bool = False) -> Floats | None:
        columns = [self._table[name] for name in self._layout.position]
        if (
            (self.nested and not with_nested)
            or not columns
            or any(map(cells.holds_arrays, columns))
        ):
            return None
        return positions.directions(*columns)

    def _are_one_star(self, named: Mapping[str, Ints]) -> bool:
        layout = self._layout
        if self.nested:
            return False
        # One name may be given on some rows only, or be spaced and capitalised in several ways.
        if len({"".join(name.lower().split()) for name in named} - {""}) == 1:
            return True
        points = self._points()
        together = None if points is None else positions.are_together(points, [*named.values()])
        if together is not None:
            return together
        if layout.band and layout.archive.name == "ZTF":  # one id for each filter
            band = cells.labels(self._table[layout.band])
            return sum(len(set(band[rows])) for rows in named.values()) == len(set(band))
        return False

    def _by_place(self) -> dict[str, Ints]:
        """The stars that the positions show, named by any column that groups the rows alike."""
        if (points := self._points()) is None:
            return {}
        time = cells.days(self._table[next(iter(self._layout.clocks))])[0].values
        if not (places := positions.stars_by_place(points, time)):
            return {}
        self.id_column = None
        for name in self._table.keys():  # noqa: SIM118 (a Table iterates over its rows)
            if name in self._layout.position or not names.ranked([name], names.ANY_ID):
                continue
            named = cells.groups(ids.as_text(self._table[name]))
            if {tuple(rows) for rows in named.values()} == set(map(tuple, places.values())):
                self.id_column = name
                return named
        return places

    def _note_names(self) -> None:
        for name, *_ in names.ranked(self._table.keys(), names.ID)[:1]:
            found = {
                names.key(label): label for label in np.unique(cells.labels(self._table[name]))
            }
            if len(spellings := [str(label) for label in found.values() if label]) > 1:
                self.notes.append(
                    f"{name!r} holds {len(spellings)} names, such as {spellings[0]!r} and "
                    f"{spellings[1]!r}, read as one star; if not, give --id-column and --id"
                )


def split_stars(table: Any, layout: Layout) -> Stars:
    """The stars of a table, each ready for `extract`."""
    return Stars(table, layout)
