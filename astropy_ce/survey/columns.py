"""The columns of a batch's output.

They are a stored format (docs/reference/batch.rst). Within a format version a release may append a
column, but never removes, renames or retypes one, or changes its meaning.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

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
    Field("kind", str, None, "The coarse kind of object, if the period is significant"),
    Field("kind_probability", float, None, "Of that kind, if the period is right"),
    Field("mean", float, None, "Of the fitted curve over a cycle, in the unit of the values"),
    Field("r21", float, None, "The second harmonic's amplitude over the first's"),
    Field("phi21", float, "rad", "phi2 - 2 phi1, for a series of cosines in magnitudes"),
    Field("r31", float, None, "The third harmonic's amplitude over the first's"),
    Field("phi31", float, "rad", "phi3 - 3 phi1, for a series of cosines in magnitudes"),
    Field("epoch_error", float, "d", "Of the maximum for a pulsator, and otherwise of the minimum"),
    Field("ra", float, "deg", "Right ascension, as the input gives it"),
    Field("dec", float, "deg", "Declination, as the input gives it"),
    Field("period_derivative", float, None, "dP/dt, if it was searched for"),
    Field("period_derivative_error", float, None, "Its one-sigma error"),
)

# What the Virtual Observatory calls each column. TOPCAT finds the position and the id by these.
UCDS = {
    "id": "meta.id;meta.main",
    "ra": "pos.eq.ra;meta.main",
    "dec": "pos.eq.dec;meta.main",
    "period_days": "time.period",
    "period_error_days": "stat.error;time.period",
    "epoch_days": "time.epoch",
    "epoch_of_maximum": "time.epoch",
    "epoch_error": "stat.error;time.epoch",
    "amplitude": "src.var.amplitude",
    "probability": "stat.probability",
    "kind": "src.class",
    "flags": "meta.code.qual",
}

# No cell is ever null: with nulls, readers give a column a type that depends on its contents.
_BLANK = {str: "", float: math.nan, int: 0, bool: False}
_ARROW = {str: pa.string(), float: pa.float64(), int: pa.int64(), bool: pa.bool_()}
_ARROW[bytes] = pa.binary()
_ROW_GROUP = 4096  # rows that are held as Python objects at once, and make a Parquet row group

SCHEMA = pa.schema([(field.name, _ARROW[field.type]) for field in FIELDS])


def complete(cells: Row) -> Row:
    """A row with every column, in order and in plain Python types.

    A row saved by another release may lack the later columns, or have more.
    """
    known = {name: cell for name, cell in cells.items() if cell is not None}
    return {f.name: f.type(known.get(f.name, _BLANK[f.type])) for f in FIELDS}


def in_groups(rows: Iterable[Row]) -> Iterator[pa.RecordBatch]:
    remaining = iter(rows)
    while group := list(islice(remaining, _ROW_GROUP)):
        yield pa.RecordBatch.from_pylist(group, SCHEMA)


def as_table(rows: Iterable[Row], meta: dict[str, Any], text: type = str) -> Table:
    """The rows as an astropy table, with units and descriptions.

    With ``text=bytes``, its text is held as UTF-8.
    """
    whole = pa.Table.from_batches(in_groups(rows), SCHEMA)
    columns = [
        Column(
            whole[f.name].cast(_ARROW[kind]).to_numpy().astype(kind),
            name=f.name,
            unit=f.unit,
            description=f.description,
        )
        for f in FIELDS
        for kind in [text if f.type is str else f.type]
    ]
    return Table(columns, meta=meta)
