"""A batch's rows as Parquet, ECSV, CSV, FITS or VOTable, and back again.

The first three are written a few rows at a time, so that memory stays small.
"""

import csv
import io
import json
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow.parquet as pq
from astropy.io import votable
from astropy.table import Table
from astropy.table.meta import get_yaml_from_table

from ..io import cells, read_tables
from .columns import FIELDS, SCHEMA, UCDS, Row, as_table, complete, in_groups

# A spreadsheet evaluates a cell that starts with one of = + - @, even in quotes or after
# blanks. The apostrophe that prevents this is escaped too, so that it can be taken off again.
_FORMULA = re.compile(r"'|[\t\r]|\s*(?!-\d+\Z)[=+\-@]")

Rows = Callable[[], Iterator[Row]]  # starts from the first row at every call
_TABLE_NAME = "PERIODS"


def _write_parquet(path: Path, rows: Rows, meta: dict[str, Any]) -> None:
    widths = {field.name: 1 for field in FIELDS if field.type is str}
    for row in rows():
        widths = {name: max(width, len(row[name])) for name, width in widths.items()}
    metadata = {
        "astropy_ce": json.dumps(meta),
        # Where astropy looks for units, descriptions, Table.meta and the width of text.
        "table_meta_yaml": "\n".join(get_yaml_from_table(as_table([], meta))),
        **{f"table::len::{name}": str(width) for name, width in widths.items()},
    }
    with pq.ParquetWriter(path, SCHEMA.with_metadata(metadata)) as writer:
        for group in in_groups(rows()):
            writer.write_batch(group)


def _write_ecsv(path: Path, rows: Rows, meta: dict[str, Any]) -> None:
    header = io.StringIO()
    as_table([], meta).write(header, format="ascii.ecsv")
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(f"{line}\n" for line in header.getvalue().splitlines())
        # Quoted, an id that starts with "#" is not taken for a comment.
        writer = csv.writer(file, delimiter=" ", quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        writer.writerows(row.values() for row in rows())


def _write_csv(path: Path, rows: Rows, meta: dict[str, Any]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(field.name for field in FIELDS) + "\n")
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        writer.writerows(map(inert, row.values()) for row in rows())


def inert(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _write_fits(path: Path, rows: Rows, meta: dict[str, Any]) -> None:
    cards = {f"HIERARCH {key}": _flat(value) for key, value in meta.items()}
    for number, field in enumerate(FIELDS, 1):
        cards[f"TCOMM{number}"] = field.description
        if field.name in UCDS:
            cards[f"TUCD{number}"] = UCDS[field.name]
    as_table(rows(), {"EXTNAME": _TABLE_NAME} | cards, bytes).write(path, format="fits")


def _write_votable(path: Path, rows: Rows, meta: dict[str, Any]) -> None:
    table = as_table(rows(), {"name": _TABLE_NAME})
    for column in (column for column in table.columns.values() if column.dtype == "U1"):
        table[column.name] = column.astype("U2")  # one character is another type, and is not text
    document = votable.from_table(table)
    for field in document.get_first_table().fields:
        field.ucd = UCDS.get(field.name)
    for key, value in meta.items():
        document.infos.append(votable.tree.Info(name=key, value=str(_flat(value))))
    document.to_xml(str(path))


def _flat(value: Any) -> Any:
    """A header holds no lists or dictionaries, so those are JSON."""
    return json.dumps(value) if isinstance(value, list | dict) else value


def _read_csv(path: Path) -> Table:
    """It may have been through a spreadsheet, so it is read as any user's table is."""
    table, sidecar = read_tables(path)[0], sidecar_of(path)
    for column in (column for column in table.columns.values() if column.dtype.kind in "UO"):
        table[column.name] = [text.removeprefix("'") for text in cells.labels(column).tolist()]
    table.meta = json.loads(sidecar.read_text("utf-8")) if sidecar.exists() else {}
    return table


def _read_fits(path: Path) -> Table:
    table = Table.read(path, format="fits", mask_invalid=False)
    table.meta = {"options": json.loads(table.meta.get("options", "{}"))}
    return table


def _read_votable(path: Path) -> Table:
    document = votable.parse(path)
    table = document.get_first_table().to_table(use_names_over_ids=True)
    table.meta = {i.name: json.loads(i.value) for i in document.infos if i.name == "options"}
    return table


class Format(NamedTuple):
    write: Callable[[Path, Rows, dict[str, Any]], None]
    read: Callable[[Path], Table]
    """Its ``meta`` has the batch's ``options``, unless the file has lost them."""


CSV = Format(_write_csv, _read_csv)
_FORMATS = {
    **dict.fromkeys(
        [".parquet", ".pq"], Format(_write_parquet, partial(Table.read, format="parquet"))
    ),
    ".ecsv": Format(_write_ecsv, partial(Table.read, format="ascii.ecsv")),
    ".csv": CSV,
    **dict.fromkeys([".fits", ".fit"], Format(_write_fits, _read_fits)),
    **dict.fromkeys([".vot", ".votable", ".xml"], Format(_write_votable, _read_votable)),
}


def format_of(path: Path) -> Format:
    if path.suffix.lower() not in _FORMATS:
        raise ValueError(
            f"a table's name gives its format: end {path} in .parquet, .ecsv, .csv, .fits or .vot"
        )
    return _FORMATS[path.suffix.lower()]


def read_results(path: Path) -> tuple[dict[str, np.ndarray], dict[str, Any]]:
    """The columns of a table of any release, or of one that a user cut from it, and its options.

    Columns of text and of floats are read. Any that the table lacks is blank.
    """
    read = format_of(path).read
    path.stat()
    try:
        table = read(path)
    except (ValueError, OSError) as error:
        raise ValueError(f"{path} cannot be read as a batch's table: {error}") from error
    given = {"_".join(name.lower().split()): column for name, column in table.columns.items()}
    if missing := [name for name in ("id", "period_days") if name not in given]:
        raise ValueError(
            f"{path} has no column {missing[0]!r}, so it is not the output of a batch: give that "
            "table first, and then the light curves"
        )
    columns: dict[str, np.ndarray] = {}
    for field in FIELDS:
        column = given.get(field.name, np.full(len(table), complete({})[field.name]))
        if field.type is str:
            columns[field.name] = cells.labels(column)
        elif field.type is float:
            columns[field.name] = cells.numbers(column).values
    return columns, table.meta.get("options", {})


def sidecar_of(path: Path) -> Path:
    """Comment lines would trip most CSV readers, so a CSV file's metadata stand beside it."""
    return path.with_name(f"{path.name}.meta.json")
