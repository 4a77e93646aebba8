"""A CSV, ECSV or plain-text table of any length, a piece at a time.

The file's head goes in front of every later piece, so that the reader sees the same header
and conventions each time. Where Arrow's much faster parser gives the very same cells for the
head, it takes the pieces that are equally regular.
"""

import io
import re
import warnings
from collections.abc import Iterator
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc
from astropy.table import Table
from pyarrow import csv

from ..cells import Columns
from ..formats import is_delimited, read_delimited
from ..formats.arrow import to_arrow
from ..formats.separators import is_datum, split
from ..source import decode
from ..warned import collected

_HEAD_SHARE = 1 / 16  # of a piece: far longer than any header, yet cheap to parse again
_COMPARED_LINES = 50  # lines on which Arrow's parser must agree with ours before it is used

_UTF_16 = re.compile(rb"(?:\xff\xfe|\xfe\xff)(?!\0\0)")
_DELIMITERS = (",", ";", "\t", "|", " ")
_MARKED_LINE = re.compile(r"^((?:[#%!\\]|//)[^\s,;|\"]+)([\t,;| ]).*", re.MULTILINE)


def is_plain_text(start: bytes) -> bool:
    """Whether these first bytes are of delimited text, and not JSON, XML, IPAC or binary."""
    text = start.decode("utf-16" if _UTF_16.match(start) else "utf-8-sig", "replace")
    text = text.replace("\r", "\n")
    # IPAC's header may be longer than what is sniffed.
    return "\0" not in text and not re.match(r"\s*(\\|\||\Z)", text) and is_delimited(text)


def text_pieces(stream: IO[bytes], size: int, id_column: str) -> Iterator[Any]:
    """The table's rows, about ``size`` characters at a time. The first piece has the units."""
    texts = _texts(stream, size)
    head = next(texts, "")
    first = _parse(head)
    if _is_first(id_column, first.colnames):
        width = len(first.columns)
        head, texts = _ids_quoted(head, width), (_ids_quoted(text, width) for text in texts)
        first = _parse(head)
    first.meta.pop("reader_notes", None)  # they concern the first lines, and not every star
    yield first
    n_skipped = n_in_head = _n_skipped(first)
    fast = _fast_parser(head, first)
    for text in texts:
        if fast and (piece := fast.parse(text)) is not None:
            yield Columns(zip(piece.column_names, piece.columns, strict=True))
            continue
        table = _parse(head + text)
        if table.colnames != first.colnames:
            raise ValueError("the columns change part of the way down; give every row the same")
        n_skipped += _n_skipped(table) - n_in_head
        yield table[len(first) :]
    if n_skipped:
        message = f"{n_skipped} lines do not have the table's {len(first.columns)} fields"
        warnings.warn(f"{message}, and are left out", stacklevel=2)


def _texts(stream: Any, size: int) -> Iterator[str]:
    """The head and then the pieces, each of whole lines."""
    is_wide = _UTF_16.match(stream.peek(4))
    # Latin-1 passes bytes through unchanged, for the reader to decode.
    with io.TextIOWrapper(stream, "utf-16" if is_wide else "latin-1") as lines:
        head = lines.read(int(size * _HEAD_SHARE)) + lines.readline(size)
        while head.rstrip().rpartition("\n")[2].startswith("#") and len(head) < size:
            if not (more := lines.read(len(head)) + lines.readline(size)):
                break
            head += more
        text = head
        while text:
            if text.strip():
                yield decode(text.encode("utf-8" if is_wide else "latin-1"))
            text = lines.read(size) + lines.readline(size)


def _parse(text: str) -> Table:
    with collected():  # about units that have no bearing on a period
        return read_delimited(text)


def _n_skipped(table: Table) -> int:
    return sum(table.meta.get("reader_dropped", {}).values())


def _is_first(id_column: str, columns: list[str]) -> bool:
    return id_column.strip().lower() in ("1", columns[0].lower())


def _ids_quoted(text: str, width: int) -> str:
    """Keep a row whose id starts like a comment, such as ``#12``, from being taken for one."""

    def quote(line: re.Match[str]) -> str:
        cells = split(line[0], None if line[2] == " " else line[2])
        is_row = len(cells) == width and sum(map(is_datum, cells[1:])) >= 2
        return f'"{line[1]}"{line[0][line.end(1) - line.start() :]}' if is_row else line[0]

    return _MARKED_LINE.sub(quote, text)


class _FastParser:
    """Arrow's CSV parser, for pieces that hold nothing but regular rows."""

    def __init__(self, schema: pa.Schema, delimiter: str) -> None:
        self._names = pa.array(schema.names)
        self._options = (
            csv.ReadOptions(column_names=schema.names, use_threads=False),
            csv.ParseOptions(delimiter=delimiter),
            csv.ConvertOptions(column_types=schema),
        )

    def parse(self, text: str) -> pa.Table | None:
        """The rows, or None unless every line is a whole row and none is blank or a header."""
        if not text.endswith("\n"):
            return None
        try:
            rows = csv.read_csv(pa.py_buffer(text.encode()), *self._options)
        except pa.ArrowInvalid:
            return None
        if len(rows) != text.count("\n"):  # a stray quote swallows lines
            return None
        leading = pc.utf8_trim_whitespace(rows.column(0).cast(pa.string()))
        odd = pc.or_(pc.is_in(leading, self._names), pc.match_substring_regex(leading, "^[-=]*$"))
        return None if pc.any(odd).as_py() else rows


def _fast_parser(head: str, first: Table) -> _FastParser | None:
    n_lines = min(_COMPARED_LINES, len(first))
    if not n_lines:
        return None
    try:
        expected = pa.table({name: to_arrow(first[name][-n_lines:]) for name in first.colnames})
    except (TypeError, ValueError, pa.ArrowException):  # a column of objects, such as positions
        return None
    if any(pa.types.is_nested(field.type) for field in expected.schema):
        return None
    lines = "".join(line + "\n" for line in head.split("\n")[-n_lines - 1 : -1])
    for delimiter in _DELIMITERS:
        parser = _FastParser(expected.schema, delimiter)
        if (rows := parser.parse(lines)) is not None and rows.equals(expected):
            return parser
    return None
