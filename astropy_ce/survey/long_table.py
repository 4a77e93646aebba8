"""The stars of a table that holds many, which may be spread over several files.

In come the table's parts, with rows in any order. Out comes one `Star` at a time, in order of id.
The rows are sorted on disk, so that memory does not grow with the table.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..io import Layout, cells, extract
from ..io.formats.arrow import to_arrow
from ..io.pieces import read_pieces
from ..io.rows import positions
from ..io.rows.ids import full_names, rounding
from ..runtime.arrays import Floats
from .grouping import group
from .search import Star, refuse
from .stamps import array_stamp

_AXES = ("(x)", "(y)", "(z)")  # the columns that hold each row's direction


def table_stars(
    tables: list[Any], reading: dict[str, Any], scratch: Path
) -> tuple[int, Iterator[Star]]:
    """Sort the rows of files or tables by id, and give the number of stars and the stars."""
    table = _LongTable(tables, reading)
    grouped = group(_of_one_schema(table.pieces()), scratch)
    return grouped.n_stars, (
        star for rows in grouped.stars() for star in _stars(table.layout, rows)
    )


class _LongTable:
    """The parts of a table, read with the layout of the first."""

    def __init__(self, parts: list[Any], reading: dict[str, Any]) -> None:
        self._parts, self._reading, self._n_rows = parts, reading, 0
        self.layout, self._first = read_pieces(parts[0], reading)

    def pieces(self) -> Iterator[pa.Table]:
        """The ids as text, blank if missing, then ``layout.needed`` and any directions."""
        for number, part in enumerate(self._parts):
            own, pieces = read_pieces(part, self._reading) if number else (self.layout, self._first)
            if replace(own, notes=self.layout.notes, position=self.layout.position) != self.layout:
                raise ValueError(
                    f"{part if isinstance(part, str) else 'a later table'} does not have the "
                    f"columns and units of the first ({', '.join(self.layout.needed)}): search it "
                    "in a run of its own"
                )
            for piece in pieces:
                columns = [to_arrow(piece[name]) for name in own.needed]
                if self.layout.position:
                    columns += list(_directions(own, piece).T)
                yield pa.table(
                    [self._ids(piece), *columns], ["id", *own.needed, *_AXES][: 1 + len(columns)]
                )

    def _ids(self, piece: Any) -> pa.Array:
        layout = self.layout
        if layout.id is None:
            values = piece[layout.series[0].value]
            if len(values) and not cells.holds_arrays(values):
                raise ValueError(
                    "name the column of the stars' ids with --id-column (in Python, id_column)"
                )
            start, self._n_rows = self._n_rows, self._n_rows + len(values)
            return pa.array([f"row {n + 1}" for n in range(start, self._n_rows)], pa.string())
        ids = to_arrow(full_names(layout, piece) if layout.id_prefix else piece[layout.id])
        if pa.types.is_nested(ids.type):
            raise ValueError(
                f"the id column {layout.id!r} holds arrays: choose one with an id a row"
            )
        if complaint := rounding(layout.id, ids):
            raise ValueError(complaint)
        return pc.utf8_trim_whitespace(ids.cast(pa.string())).fill_null("")


def _of_one_schema(pieces: Iterator[pa.Table]) -> Iterator[pa.Table]:
    schema = None
    for piece in filter(len, pieces):
        schema = schema or piece.schema
        for field, other in zip(schema, piece.schema, strict=True):
            if field.type != other.type:
                raise ValueError(
                    f"the column {field.name!r} is {field.type} in one part of the table and "
                    f"{other.type} in another: save all the parts in one format, with one type"
                )
        yield piece


def _directions(layout: Layout, piece: Any) -> Floats:
    points = positions.of_rows(layout, piece)
    return np.full((len(piece[layout.needed[0]]), 3), np.nan) if points is None else points


def _stars(layout: Layout, rows: pa.RecordBatch) -> Iterator[Star]:
    """The star that has these rows, or the stars that share its id but not its position."""
    if not (id := rows.column(0)[0].as_py()):
        yield Star("", partial(refuse, f"{len(rows)} rows have no id"))
        return
    arrays = list(map(np.asarray, rows.columns[1:]))
    columns = dict(zip(layout.needed, arrays, strict=False))
    points = np.transpose(arrays[len(columns) :]) if layout.position else None
    places = positions.namesakes(id, points, columns[next(iter(layout.clocks))])
    for name, at in places.items():
        own = {key: column[at] for key, column in columns.items()}
        yield _star(layout, name, own, None if points is None else points[at])


def _star(layout: Layout, id: str, columns: dict[str, Any], points: Floats | None) -> Star:
    scales = [
        *(clock.days or 1.0 for clock in layout.clocks.values()),
        *(one.error_scale for one in layout.series),
    ]
    names = [name for name in layout.needed if name != layout.exposure]
    meanings = [*names, *(str(one.kind) for one in layout.series)]
    stamped = [scales, meanings, *(columns[name] for name in names)]
    is_moved = next(iter(layout.clocks.values())).seen_from in ("Earth", "Sun")
    if points is not None and is_moved and layout.barycentric is not False:
        stamped.append(points)  # they change the times
    values = columns[layout.series[0].value]
    n_points = sum(map(np.size, values)) if isinstance(values[0], np.ndarray) else len(values)
    load = partial(extract, layout, columns | {positions.COLUMN: points})
    return Star(id, load, array_stamp(stamped), n_points)
