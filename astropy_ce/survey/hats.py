"""The search mapped over an LSDB catalogue: `find_periods_lsdb`.

In comes a catalogue with a light curve in each row; out comes one with the columns of a batch.
LSDB reads and searches each partition on its own workers, so nothing has to fit on one machine.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import pyarrow as pa

from ..io import Layout, cells, extract, find_layout
from ..io.columns import names
from ..io.formats.arrow import fields
from ..io.rows import positions
from .columns import SCHEMA
from .options import check_options
from .search import Star, star_row

# The catalogue has its own ids and positions, and no star has a file.
_ADDED = [name for name in SCHEMA.names if name not in ("id", "source", "ra", "dec")]
# A column added since the first release takes this prefix if the catalogue has one of its name,
# so that a call which worked then still works.
_APPENDED = SCHEMA.names[SCHEMA.names.index("source") + 1 :]
_SPARE_PREFIX = "ce_"


def find_periods_lsdb(
    catalog: Any, *, nested_column: str | None = None, prefix: str = "", **options: Any
) -> Any:
    """Add the period of every object to an LSDB catalogue, lazily.

    Parameters
    ----------
    catalog : `lsdb.Catalog`
        With each object's light curve in a nested column, or in columns of lists.
    nested_column : str, optional
        The column with the light curves, where there are several.
    prefix : str
        Put before the name of each new column, to keep it apart from the catalogue's own.
    **options
        As for `find_periods`. Columns are named as they are inside the nested column.

    Returns
    -------
    `lsdb.Catalog`
        The catalogue's plain columns, and those of `find_periods` but for ``id``, ``source``,
        ``ra`` and ``dec``. Nothing is read or searched until it is computed or written.

    Examples
    --------
    >>> periods = find_periods_lsdb(lsdb.open_catalog(path))  # doctest: +SKIP
    >>> periods.query("false_alarm_probability < 1e-6").compute()  # doctest: +SKIP
    """
    if not (hasattr(catalog, "map_partitions") and hasattr(catalog, "nested_columns")):
        raise ValueError(
            f"give a catalogue from lsdb.open_catalog, not a {type(catalog).__name__}; "
            "for files and tables use find_periods"
        )
    if "id_column" in options:
        raise TypeError("unknown option 'id_column': each row of a catalogue is one star")
    checked = check_options(options)
    empty = catalog.meta
    lists = [name for name in empty.columns if _holds_lists(empty[name])]
    kept = [name for name in empty.columns if name not in (*catalog.nested_columns, *lists)]
    added = {
        name: (_SPARE_PREFIX if name in _APPENDED and prefix + name in kept else "") + prefix + name
        for name in _ADDED
    }
    if taken := [name for name in added.values() if name in kept]:
        raise ValueError(
            f"the catalogue already has {', '.join(taken)}: pass a prefix, such as prefix='ce_'"
        )
    curves = _curve_columns(catalog, lists, nested_column)
    inside = list(_lists(empty, curves))
    # ZTF has a row for each filter, and so names the band beside the light curve.
    beside = [] if names.ranked(inside, names.BAND) else names.ranked(kept, names.BAND)
    outside = [name for name in kept if name == checked.reading.get("band_column")]
    outside = [name for name in outside or (beside[0] if beside else ()) if name not in inside]
    layout = find_layout([*inside, *outside], **checked.reading)
    info = catalog.hc_structure.catalog_info
    if {info.ra_column, info.dec_column} <= set(kept):
        layout = replace(layout, position=(info.ra_column, info.dec_column))
    plan = (layout, curves, kept, added, checked.search)
    return catalog.map_partitions(_search_partition, *plan, meta=_search_partition(empty, *plan))


def _holds_lists(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.ArrowDtype) and pa.types.is_nested(
        column.dtype.pyarrow_dtype
    )


def _curve_columns(catalog: Any, lists: list[str], chosen: str | None) -> list[str]:
    nested = list(catalog.nested_columns)
    if chosen is not None:
        if chosen not in nested:
            raise ValueError(f"no nested column {chosen!r} is loaded; those loaded are {nested}")
        return [chosen]
    timed = [n for n in nested if names.roles(list(_lists(catalog.meta, [n]))) >= 2] or nested
    if len(timed) > 1:
        raise ValueError(f"the light curves could be any of {timed}: choose with nested_column")
    if not (timed or lists):
        raise ValueError(
            "the catalogue has no nested column: load it with open_catalog(columns=...), "
            "or attach the sources with join_nested"
        )
    return timed or lists


def _lists(partition: Any, curves: list[str]) -> dict[str, pa.Array]:
    return dict(field for name in curves for field in fields(name, pa.array(partition[name])))


def _search_partition(
    partition: Any,
    layout: Layout,
    curves: list[str],
    kept: list[str],
    added: dict[str, str],
    options: dict[str, Any],
) -> Any:
    lists = _lists(partition, curves)
    columns = {
        name: cells.indexable(lists[name] if name in lists else pa.array(partition[name]))
        for name in layout.needed
    }
    placed = {n: pa.array(partition[n]) if n in kept else lists[n] for n in layout.position}
    if (points := positions.of_rows(layout, placed)) is not None:
        columns[positions.COLUMN] = points
    rows = []
    for row in range(len(partition)):
        own = {name: column[row : row + 1] for name, column in columns.items()}
        rows.append(star_row(Star("", partial(extract, layout, own)), options))
    found = pa.Table.from_pylist(rows, SCHEMA)
    new = {label: pd.arrays.ArrowExtensionArray(found[name]) for name, label in added.items()}
    return partition[kept].assign(**new)
