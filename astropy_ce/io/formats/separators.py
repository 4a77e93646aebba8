"""How a text table separates its cells, and the digits within its numbers.

Lines of text come in. The delimiter is the one that turns most of them into rows of numbers, and
decimal commas and thousands separators are rewritten so that Python can read each cell.
"""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from .. import dates

# None is any run of blanks. Commas come late, since they may be decimal.
_DELIMITERS = ("\t", ";", "|", ",", None)
_GOOD_SHARE = 0.8  # an earlier delimiter wins if it explains this share of what the best one does

_GROUPING = "\u00a0\u202f\u2009'"  # never anything but thousands separators
_NUMBER = rf"[<>]? ?[-+]?(\d[\d.,{_GROUPING}]*(?<!,)|[.,]\d+)([eE][-+]?\d+)?:?"
_DATUM = re.compile(f"{_NUMBER}|({dates.DAY.pattern}).*|{dates.CLOCK.pattern}|\\[[-\\d].*,.*\\]")
# Several numbers in one cell, which show that the line was split at the wrong character.
_GLUED = re.compile(r"[-+\d.,eE]*\d[ \t;|]+[-+.]?\d[-+\d.,eE \t;|]*")
_WRITTEN = re.compile(_NUMBER)
_QUOTED = re.compile(r'(?<![^,;\t\n ])"(?:[^"]|"")*+"(?![^,;\t\n ])')
_BLANK_SEPARATED = re.compile(r'"([^"]*)"|(\S+)')

_COMMA_GROUPS = re.compile(r"\D*[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_POINT_GROUPS = re.compile(r"\D*[1-9]\d{0,2}(\.\d{3})+(,\d*)?")


def is_datum(cell: str) -> bool:
    """Whether a cell is a number, a limit, a date or an array."""
    return bool(_DATUM.fullmatch(cell))


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines and their numbers. A line break within a quoted cell becomes a space."""
    if '"' in text and any(line.count('"') % 2 for line in text.split("\n")):
        text = _QUOTED.sub(_joined, text)
    number = 1
    for line in text.split("\n"):
        yield number, line.replace("\r", " ")
        number += 1 + line.count("\r")


def _joined(cell: re.Match[str]) -> str:
    # Two stray quotes, such as ditto marks, must not swallow the rows between them.
    for line in cell[0].split("\n")[1:]:
        if sum(map(is_datum, re.split(r"[,;\s]", line))) >= 2:
            return cell[0]
    return cell[0].replace("\n", "\r")  # "\r" marks the break: decoding has removed all others


def split(line: str, delimiter: str | None) -> list[str]:
    """The trimmed cells of one line."""
    if delimiter is None:
        line = line.partition(" #")[0]
        if '"' not in line:
            return line.split()
        return [quoted or bare for quoted, bare in _BLANK_SEPARATED.findall(line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:  # a cell longer than any table has
        return [line]
    return [cell.strip() for cell in row]


def find_delimiter(lines: Sequence[str]) -> tuple[str | None, int]:
    """The delimiter that turns most of these lines into rows of data, and the rows' width."""
    trials = []
    for delimiter in _DELIMITERS:
        rows = [split(line, delimiter) for line in lines]
        widths = Counter(
            len(row)
            for row in rows
            if sum(map(is_datum, row)) >= 2 and not any(map(_GLUED.fullmatch, row[:3]))
        )
        if widths:
            width = max(widths, key=lambda n: (widths[n], n))
            trials.append((delimiter, width, widths.total()))
    if not trials:
        raise ValueError("no rows of data were found; a row needs at least a time and a value")
    best = max(count for *_, count in trials)
    return next((d, width) for d, width, count in trials if count >= _GOOD_SHARE * best)


def plain_numbers(columns: list[Sequence[str]], delimiter: str | None) -> list[Sequence[str]]:
    """Rewrite decimal commas as points, and remove thousands separators."""
    columns = [_without_grouping_points(column) for column in columns]
    marked = [i for i, c in enumerate(columns) if re.search(f"\\d[,{_GROUPING}]\\d", "\n".join(c))]
    written = {i: [cell for cell in columns[i] if _WRITTEN.fullmatch(cell)] for i in marked}
    written = {i: w for i, w in written.items() if 2 * len(w) > sum(map(bool, columns[i]))}
    marks = {i: _decimal_mark(found) for i, found in written.items()}
    # "1,234" could be either, so such a column follows the rest of the file.
    has_points = any("." in column[0] for i, column in enumerate(columns) if i not in written)
    uses_points = "." in marks.values() or has_points or delimiter == ","
    default = "," if "," in marks.values() or not uses_points else "."
    for i, mark in marks.items():
        columns[i] = [_rewritten(cell, mark or default) for cell in columns[i]]
    return columns


def _without_grouping_points(column: Sequence[str]) -> Sequence[str]:
    """In a column of whole numbers such as 268.435.456, the cell 12.288 is a whole number too."""
    if not re.search(r"^\d+\.\d{3}\.\d{3}[.\d]*$", "\n".join(column), re.MULTILINE):
        return column
    if not all(cell.isdecimal() or _POINT_GROUPS.fullmatch(cell) for cell in column if cell):
        return column
    return [cell.replace(".", "") for cell in column]


def _decimal_mark(numbers: list[str]) -> str | None:
    if any("," in cell and not _COMMA_GROUPS.fullmatch(cell) for cell in numbers):
        return ","
    if any("," in cell and ("." in cell or cell.count(",") > 1) for cell in numbers):
        return "."
    return None


def _rewritten(cell: str, decimal_mark: str) -> str:
    if not _WRITTEN.fullmatch(cell):
        return cell
    cell = re.sub(f"[{_GROUPING}]", "", cell)
    if decimal_mark == ".":
        return cell.replace(",", "")
    if _POINT_GROUPS.fullmatch(cell) and ("," in cell or cell.count(".") > 1):
        cell = cell.replace(".", "")
    return cell.replace(",", ".")
