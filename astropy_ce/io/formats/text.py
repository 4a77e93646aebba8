"""CSV and plain columns, as people save them.

astropy's guessing reader takes a title for a header and types each column as a whole. This
one finds the rows of data first, then the header above them, and leaves every cell as text.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from astropy.table import Column, Table

from .. import dates
from ..archives import ARCHIVES
from ..columns import names
from ..columns.headerless import archive_names
from ..columns.keywords import in_comments
from ..source import damaged
from .separators import find_delimiter, is_datum, numbered_lines, plain_numbers, split

_SAMPLE_LINES = 200  # from each end of the file, to find its delimiter and its columns' types
_HEADER_LINES = 100  # how far above the data a header may stand
_KEYWORD_LENGTH = 300  # characters of each line above the data that are searched for keywords
_MAX_COLUMNS = 2000  # far above any archive's; a wider table has been transposed
_PLAIN_COLUMNS = 5  # time, value, error and a flag or two; a wider table needs its names
_MAX_RAGGED_SHARE = 0.25  # with more rows of another width, the usual width means little
_FIXED_FORMAT_ROWS = 40  # rows with equally many decimals that show a format to be fixed

# A spreadsheet's #VALUE! in the first column does not make its row a comment.
_COMMENT = re.compile(r"\s*(#(?!(VALUE|REF|NUM|NULL|DIV/0)!|N/A|NAME\?)|[%!\\]|//|```)")
_HEADER_MARKS = re.compile(r"^ *(?:[#%!\\]|//)* *(?:(?:fields|columns) *[=:])?", re.IGNORECASE)
_LEGEND_ENTRY = re.compile(r"#\s*(?:[Cc]ol(?:umn)?\.? *)?(\d+)[\s.:)-]+([A-Za-z]\S*)")
_SUMMARIES = ("total", "totals", "sum", "mean", "average", "median")  # rows under a spreadsheet
_REMARKS = re.compile(r"(remark|comment|note)s?", re.IGNORECASE)  # which most rows may leave off
_RULE = re.compile(r"[-=+:|,;\"\s\x1a]*")  # a blank row, or a line drawn under the header


class _Shape(NamedTuple):
    """What the rows of data look like."""

    delimiter: str | None
    is_data: list[bool]  # for each column, whether it holds numbers or dates

    @property
    def width(self) -> int:
        return len(self.is_data)


def read_text(text: str) -> Table:
    """A table of text cells. Its ``meta`` counts the lines that were not rows."""
    lines = [(n, line) for n, line in numbered_lines(text) if not _RULE.fullmatch(line)]
    shape = _find_shape([line for _, line in lines if not _COMMENT.match(line)])
    start = _first_row(lines, shape)
    header, units, start = _find_header(lines, start, shape)
    header = header if names.roles(header) >= 2 else _legend(lines[:start], shape.width) or header
    numbered, ragged = _read_rows(lines[start:], shape, header)
    rows = list(numbered.values())
    if not text.endswith("\n"):
        _check_last_line(lines[-1], rows, ragged)
    if len(ragged) > max(1, _MAX_RAGGED_SHARE * (len(rows) + len(ragged))):
        raise ValueError(
            f"{len(ragged)} lines, starting with line {ragged[0]}, do not have the "
            f"{shape.width} fields of the others; give every row the same columns"
        )

    columns = plain_numbers(list(zip(*rows, strict=True)), shape.delimiter)
    if (day := _split_date(rows[0])) is not None:
        columns[day] = [f"{a} {b}" for a, b in zip(columns[day], columns.pop(day + 1), strict=True)]
        for row in (header, units):
            if len(row) == shape.width:
                del row[day + 1]
    while not header and not any(columns[-1]) and len(columns) <= _PLAIN_COLUMNS:
        columns.pop()  # a closing delimiter
    arrays = [np.array(column, dtype=object) for column in columns]
    header = header or list(archive_names(arrays))

    keywords = in_comments(line[:_KEYWORD_LENGTH] for _, line in lines[:start])
    table = Table(meta={"headerless": not header, "keywords": keywords})
    if ragged:
        table.meta["reader_dropped"] = {"wrong number of fields": len(ragged)}
        table.meta["reader_notes"] = [f"line {ragged[0]} does not have {shape.width} fields"]
    for i, array in enumerate(arrays):
        name = header[i] if i < len(header) and header[i] else f"col{i + 1}"
        while name in table.colnames:  # the suffix is ignored in matching, so both still match
            name += f" ({i + 1})"
        words = units[i] if i < len(units) else ""
        column = Column(array, name=name, unit=names.unit_in(words), description=words, copy=False)
        table.add_column(column, copy=False)
    for key in (archive.block for archive in ARCHIVES if archive.block):
        if key not in table.colnames and (blocks := _blocks(lines, key)):
            table[key] = np.searchsorted(blocks, list(numbered))
    return table


def _legend(lines: list[tuple[int, str]], width: int) -> list[str]:
    """The names in a block of comments that numbers the columns, one on each line."""
    legend: list[str] = []
    previous = None
    for _, line in lines:
        if entry := _LEGEND_ENTRY.match(line):
            legend = [*legend, entry[2]] if int(entry[1]) - 1 == previous else [entry[2]]
            previous = int(entry[1])
    return legend if len(legend) == width and len(set(legend)) == width else []


def _blocks(lines: list[tuple[int, str]], key: str) -> list[int]:
    """The numbers of the lines, such as ``#key= 2``, that open a block of rows."""
    opening = re.compile(rf"#\s*{key}\s*=")
    return [number for number, line in lines if opening.match(line)]


def _find_shape(lines: list[str]) -> _Shape:
    sample = lines[:_SAMPLE_LINES] + lines[_SAMPLE_LINES:][-_SAMPLE_LINES:]
    delimiter, width = find_delimiter(sample)
    if width > _MAX_COLUMNS:
        raise ValueError(f"the rows have {width} fields; put each measurement on its own line")
    rows = [row for line in sample if len(row := split(line, delimiter)) == width]
    rows = [row for row in rows if sum(map(is_datum, row)) >= 2]
    counts = [sum(map(is_datum, column)) for column in zip(*rows, strict=True)]
    return _Shape(delimiter, [2 * count > len(rows) for count in counts])


def _first_row(lines: list[tuple[int, str]], shape: _Shape) -> int:
    """The index of the first line with the table's width, and data where the table has them."""
    first = shape.is_data.index(True) if any(shape.is_data) else 0
    for index, (_, line) in enumerate(lines):
        if _COMMENT.match(line) or len(row := split(line, shape.delimiter)) != shape.width:
            continue
        if (is_datum(row[first]) or not row[first]) and sum(map(is_datum, row)) >= 2:
            return index
    raise ValueError("no rows of data were found; a row needs at least a time and a value")


def _find_header(
    lines: list[tuple[int, str]], start: int, shape: _Shape
) -> tuple[list[str], list[str], int]:
    """The columns' names and units, either of which may be empty, and where the rows begin."""
    first_row = split(lines[start][1], shape.delimiter)
    widths = {shape.width, shape.width - (_split_date(first_row) is not None)}
    best: tuple[tuple[int, bool, int], list[str]] | None = None
    misfit = None  # the line number and width of a likely header that does not fit the rows
    for index in range(max(0, start - _HEADER_LINES), start):
        number, line = lines[index]
        is_comment = bool(_COMMENT.match(line))
        for row in _header_splits(line, shape):
            named = [cell for cell in row if cell]
            data = list(filter(is_datum, named))
            if 2 * len(data) >= len(named) or not all(map(str.isdigit, data)):
                continue
            roles = min(names.roles(row), 2)
            if len(row) not in widths:
                matters = not is_comment or shape.width > _PLAIN_COLUMNS
                if roles == 2 and matters and names.ranked(row[:1], names.TIME):
                    misfit = (number, len(row))
            elif roles == 2 or not (is_comment or data or 2 * len(named) <= len(row)):
                rank = (roles, len(set(named)) == len(named), index)
                if best is None or rank > best[0]:
                    best = (rank, row)
    if misfit and (best is None or best[0][0] < 2):
        raise ValueError(
            f"the header on line {misfit[0]} has {misfit[1]} names but the rows have "
            f"{shape.width} fields; give each column one name, and quote any decimal commas"
        )
    after = 0 if best is None else best[0][2] + 1
    units: list[str] = []
    for index in range(after, start):
        row = split(_HEADER_MARKS.sub("", lines[index][1]), shape.delimiter)
        if not any(map(is_datum, row)):
            units = units or (row if best and len(row) in widths else [])
        elif not _COMMENT.match(lines[index][1]) and (best or _is_row(row, shape)):
            start = index  # this is a first row of data with a blank or mistyped cell
            break
    return ([] if best is None else best[1]), units, start


def _is_row(row: list[str], shape: _Shape) -> bool:
    """Whether a line above headerless data is one of them, and not a title."""
    is_full = len(row) == shape.width and 2 * sum(map(is_datum, row)) >= sum(shape.is_data)
    return is_datum(row[0]) or is_full


def _header_splits(line: str, shape: _Shape) -> list[list[str]]:
    """The ways to split a line into names. A header may not use the delimiter of the data."""
    line = _HEADER_MARKS.sub("", line)
    row = split(line, shape.delimiter)
    while len(row) > shape.width and (not row[-1] or _REMARKS.fullmatch(row[-1])):
        row.pop()
    if shape.delimiter and len(row) == shape.width - 1 and not shape.is_data[-1]:
        row.append("")  # only the rows end with a delimiter
    if shape.delimiter not in (None, "\t") and len(row) > 1:
        return [row]
    with_units = re.findall(r"[^\s(\[]+(?: ?- ?\d{5,}\S*)?(?:\s*[(\[][^)\]]*[)\]])?", line)
    return [row, with_units, split(line, ","), re.split(r"\s{2,}|\t", line.strip())]


def _read_rows(
    lines: list[tuple[int, str]], shape: _Shape, header: list[str]
) -> tuple[dict[int, list[str]], list[int]]:
    """The rows by line number, and the lines that have too many or too few fields."""
    rows, ragged, width = {}, [], shape.width
    shortest = max((i + 1 for i, is_data in enumerate(shape.is_data) if is_data), default=width)
    header_names, order = set(header), None
    for number, line in lines:
        is_comment = _COMMENT.match(line)
        row = split(_HEADER_MARKS.sub("", line) if is_comment else line, shape.delimiter)
        if header and row and row[0] in header_names and set(row) == header_names:
            # Files joined end to end repeat the header, not always in the same order.
            order = None if row == header else [row.index(name) for name in header]
        elif is_comment or (row and row[0].lower().rstrip(":") in _SUMMARIES):
            continue
        elif len(row) == width:
            rows[number] = row if order is None else [row[i] for i in order]
        elif shortest <= len(row) < width and order is None and number != lines[-1][0]:
            rows[number] = row + [""] * (width - len(row))  # remarks left off the end
        elif order is None and _ends_in_remark(row, shortest, width):
            rows[number] = row[:width]
        else:
            ragged.append(number)
    return rows, ragged


def _ends_in_remark(row: list[str], shortest: int, width: int) -> bool:
    """Whether a row's extra fields are only words after its last number, and so do no harm."""
    if len(row) <= width or width - shortest > 1:
        return False
    return all(cell and not is_datum(cell) for cell in row[shortest : width + 1])


def _check_last_line(line: tuple[int, str], rows: list[list[str]], ragged: list[int]) -> None:
    """Refuse a last line that has no line end and stops short of the others."""
    number, text = line
    is_short = ragged[-1:] == [number] or (text.count('"') % 2 and not _COMMENT.match(text))
    if len(rows) > _FIXED_FORMAT_ROWS and is_datum(rows[-2][-1]):
        *others, last = (len(row[-1].partition(".")[2]) for row in rows)
        is_short = is_short or (last < min(others) and (last == 0 or min(others) == max(others)))
    if is_short:
        raise damaged("text", f"line {number} stops short")


def _split_date(row: Sequence[str]) -> int | None:
    """The index of a date whose time of day is in the next cell."""
    for i in range(len(row) - 1):
        if dates.DAY.fullmatch(row[i]) and dates.CLOCK.fullmatch(row[i + 1]):
            return i
    return None
