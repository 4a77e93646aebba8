"""Writing a batch's rows as Parquet, ECSV or CSV.

The rows come in a few at a time, so that memory stays small. They are written to a draft, which
is renamed once it is whole: a reader never finds half an output.
"""

import csv
import io
import json
import os
import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from astropy.table.meta import get_yaml_from_table

from .columns import FIELDS, SCHEMA, Row, as_table

# Rows in a Parquet row group: all that is held in memory while writing.
_ROW_GROUP = 4096

# A spreadsheet evaluates a cell that starts with one of = + - @, even in quotes or after
# blanks. The apostrophe that prevents this is escaped too, so that it can be taken off again.
_FORMULA = re.compile(r"'|[\t\r]|\s*(?!-\d+\Z)[=+\-@]")

Rows = Callable[[], Iterator[Row]]  # starts from the first row at every call
Writer = Callable[[Path, Rows, dict[str, Any]], None]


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
    remaining = rows()
    with pq.ParquetWriter(path, SCHEMA.with_metadata(metadata)) as writer:
        while group := list(islice(remaining, _ROW_GROUP)):
            writer.write_table(pa.Table.from_pylist(group, SCHEMA))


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
        writer.writerows(map(_inert, row.values()) for row in rows())


def _inert(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


_WRITERS: dict[str, Writer] = {
    ".parquet": _write_parquet,
    ".pq": _write_parquet,
    ".ecsv": _write_ecsv,
    ".csv": _write_csv,
}


class Output:
    """The output file, and the paths beside it that belong to the same run."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).expanduser()
        if self.path.suffix.lower() not in _WRITERS:
            raise ValueError(
                f"the output's name gives its format: end {path} in .parquet, .ecsv or .csv"
            )
        if self.path.is_dir():
            raise ValueError(f"the output {path} is a folder: give the name of a file")
        if not self.path.parent.is_dir():
            raise FileNotFoundError(f"the output's folder {self.path.parent} does not exist")
        self._write = _WRITERS[self.path.suffix.lower()]
        self.resume = self.path.with_name(f"{self.path.name}.resume")
        # Comment lines would trip most CSV readers, so a CSV file's metadata stand beside it.
        self.sidecar = self.path.with_name(f"{self.path.name}.meta.json")

    def draft(self, scratch: Path, rows: Rows, meta: dict[str, Any]) -> Path:
        """Write the whole output in ``scratch``, which must be on the output's disk."""
        draft = scratch / self.path.name
        self._write(draft, rows, meta)
        _flush(draft)
        if self._write is _write_csv:
            sidecar = scratch / self.sidecar.name
            sidecar.write_text(json.dumps(meta, indent=2) + "\n", encoding="utf-8")
            _flush(sidecar)
        return draft

    def publish(self, draft: Path) -> None:
        """Move a draft into place. The output appears whole, or not at all."""
        if self._write is _write_csv:
            draft.with_name(self.sidecar.name).replace(self.sidecar)
        draft.replace(self.path)


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())
