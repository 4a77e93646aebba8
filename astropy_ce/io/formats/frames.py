"""Tables in memory as named columns.

A table of astropy, NumPy, pandas, Dask, Arrow or Polars, or a plain dict, comes in. What goes out
can be indexed by column name, as the table from a file can.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from astropy.table import Table

from ..cells import Columns


def is_table(source: Any) -> bool:
    """Whether this is one table, as opposed to a path or a collection of tables."""
    if isinstance(source, Mapping):  # of columns, and not of stars
        return not any(
            isinstance(v, Table | Mapping | str) or _is_frame(v) for v in source.values()
        )
    is_structured = isinstance(source, np.ndarray) and bool(source.dtype.names)
    return isinstance(source, Table) or is_structured or _is_frame(source)


def _is_frame(source: Any) -> bool:
    """Whether this is a table of pandas, Dask, Arrow or Polars.

    The test is on the class, because a data frame also offers its columns as attributes.
    """
    return any(hasattr(type(source), name) for name in ("itertuples", "to_batches", "iter_slices"))


def is_lazy(source: Any) -> bool:
    """Whether this is a Dask frame, whose partitions are computed one at a time."""
    return hasattr(type(source), "npartitions")


def columns_of(table: Any) -> Any:
    """A `Table` as it is. Anything else as `Columns`, with nested columns as their fields."""
    if isinstance(table, Table | Columns):
        return table
    if isinstance(table, np.ndarray):
        return Table(table, copy=False)
    if isinstance(table, Mapping):
        return Columns({str(name): _sized(name, column) for name, column in table.items()})
    from .arrow import unnested

    if not hasattr(type(table), "itertuples"):
        return unnested(table.to_arrow() if hasattr(table, "to_arrow") else table)
    columns = {str(name): _from_pandas(column) for name, column in table.items()}
    # The index may hold the times, as in lightkurve's to_pandas, or the ids.
    for level, name in enumerate(table.index.names):
        index = table.index.get_level_values(level)
        if name is not None or index.dtype.kind in "fM" or index.is_unique:
            columns.setdefault("index" if name is None else str(name), _from_pandas(index))
    return unnested(columns)


def _sized(name: str, column: Any) -> Any:
    if not hasattr(column, "__len__"):
        raise ValueError(f"{name!r} is a single value, not a column")
    if not isinstance(column, list | tuple):
        return column
    if any(np.ndim(cell) for cell in column[:1]):  # arrays, which may differ in length
        return np.fromiter(map(np.asarray, column), dtype=object, count=len(column))
    return np.asarray(column)


def _from_pandas(column: Any) -> Any:
    import pyarrow as pa

    if column.dtype != object:
        try:
            return pa.array(column)
        except (pa.ArrowException, TypeError):  # big-endian, as from FITS, or of a rare type
            return column.to_numpy()
    cells, is_missing = column.to_numpy(), np.asarray(column.isna())
    first = next(iter(cells[~is_missing]), None)
    is_records = isinstance(first, list | np.ndarray) and any(
        isinstance(x, dict) for x in first[:1]
    )
    if is_records or isinstance(first, Mapping) or is_table(first):
        curves = [
            None if gone else _plain(cell) for cell, gone in zip(cells, is_missing, strict=True)
        ]
        try:
            return pa.array(curves)
        except (pa.ArrowException, TypeError):
            pass
    # These may mix numbers and text, which Arrow refuses.
    return np.ma.array(cells, mask=is_missing)


def _plain(curve: Any) -> Any:
    """A light curve in one cell, as Arrow takes it."""
    if isinstance(curve, Mapping) or not is_table(curve):
        return curve
    from .arrow import to_arrow

    table = columns_of(curve)
    return {name: to_arrow(table[name]).to_pylist() for name in table.keys() if name != "index"}  # noqa: SIM118
