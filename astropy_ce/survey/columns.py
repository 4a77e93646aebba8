"""The columns of a batch's output.

They are a stored format (docs/reference/batch.rst). Within a format version a release may append a
column, but never removes, renames or retypes one, or changes its meaning.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from astropy.table import Column, Table

FORMAT_VERSION = 1

Row = dict[str, Any]


class Field(NamedTuple):
    name: str
    type: type
    unit: str | None
    description: str


FIELDS = (
    Field("id", str, None, "The star"),
    Field("status", str, None, "ok or failed"),
    Field("period_days", float, "d", "The period"),
    Field("period_error_days", float, "d", "Its one-sigma error"),
    Field("false_alarm_probability", float, None, "Over the whole search"),
    Field("doubled", bool, None, "Whether the period is twice the one first found"),
    Field("epoch_days", float, "d", "The deepest minimum, on the input's time axis"),
    Field("runner_up_period_days", float, "d", "The second candidate"),
    Field("entropy", float, None, "Conditional entropy at the period, in nats"),
    Field("aov", float, None, "Analysis-of-variance statistic at the period"),
    Field("flags", str, None, "The result's flags, joined by commas"),
    Field("n_points", int, None, "Points searched"),
    Field("n_dropped", int, None, "Points left out"),
    Field("bands", str, None, "Bands searched, joined by commas"),
    Field("reason", str, None, "Why the star failed"),
    Field("notes", str, None, "What the reader assumed, and what the search warned of"),
    Field("source", str, None, "The star's own file, if it has one"),
    Field("probability", float, None, "That the period is the object's"),
    Field("amplitude", float, None, "From peak to peak, in the unit of the values"),
    Field("epoch_of_maximum", float, "d", "The greatest brightness, on the input's time axis"),
    Field("signal_periods_days", str, None, "Every signal's period, if asked, joined by commas"),
    Field("eclipse_depth", float, None, "Of the deepest eclipse, in the unit of the values"),
    Field("eclipse_duration_days", float, "d", "From its first to its last contact"),
    Field("secondary_phase", float, None, "Of the second eclipse, after the deepest"),
    Field("secondary_depth", float, None, "Of the second eclipse, in the unit of the values"),
    Field("amplitude_band", str, None, "The band of the amplitude and the depths, if several"),
    Field("period_derivative", float, None, "dP/dt, if it was searched for"),
    Field("period_derivative_error", float, None, "Its one-sigma error"),
)

# No cell is ever null: with nulls, readers give a column a type that depends on its contents.
_BLANK = {str: "", float: math.nan, int: 0, bool: False}
_ARROW = {str: pa.string(), float: pa.float64(), int: pa.int64(), bool: pa.bool_()}
_NUMPY = {str: np.str_, float: np.float64, int: np.int64, bool: np.bool_}

SCHEMA = pa.schema([(field.name, _ARROW[field.type]) for field in FIELDS])


def complete(cells: Row) -> Row:
    """A row with every column, in order and in plain Python types.

    A row saved by another release may lack the later columns, or have more.
    """
    known = {name: cell for name, cell in cells.items() if cell is not None}
    return {f.name: f.type(known.get(f.name, _BLANK[f.type])) for f in FIELDS}


def as_table(rows: Sequence[Row], meta: dict[str, Any]) -> Table:
    """The rows as an astropy table, with units and descriptions."""
    columns = [
        Column(
            np.array([row[f.name] for row in rows], dtype=_NUMPY[f.type]),
            name=f.name,
            unit=f.unit,
            description=f.description,
        )
        for f in FIELDS
    ]
    return Table(columns, meta=meta)
