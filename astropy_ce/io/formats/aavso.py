"""Observers' reports in the AAVSO's Extended and Visual formats.

A report starts with keywords such as ``#TYPE=Extended``, ``#DELIM=!`` and ``#DATE=HJD``. Its fields
have a fixed order, so a line of names is optional, and almost any character may separate them
(www.aavso.org/aavso-extended-file-format). A report comes in as text, and goes out as ordinary
delimited text with a header, for `text.read_text`.
"""

import re
from collections import Counter

from ..columns import names
from .separators import is_datum, split

# A report may change its #DATE part of the way down. It then gets this column, of "JD" or "HJD".
CLOCK_COLUMN = "(clock)"

_FIELDS = {
    "EXTENDED": "NAME DATE MAG MERR FILT TRANS MTYPE CNAME CMAG KNAME KMAG AMASS GROUP CHART NOTES",
    "VISUAL": "NAME DATE MAG COMMENTCODE COMP1 COMP2 CHART NOTES",
}
_DELIMITER_NAMES = {"comma": ",", "tab": "\t", "semicolon": ";", "space": " "}
_HEAD = 10_000  # characters at the start of a file in which its keywords stand
_SAMPLE_LINES = 200  # rows from which the delimiter is found
_MIN_FIELDS = 3  # a name, a date and a magnitude
# As Excel's NOW() writes a date: 12/31/2007 12:59:59 a.m
_EXCEL_DATE = re.compile(r"(\d\d?)/(\d\d?)/(\d{4})(.*?)(?:([ap])\.?m\.?)?", re.IGNORECASE)


def as_plain_text(text: str) -> str:
    """A report with a line of names and a tab between its fields. Other text is unchanged."""
    kind = next(iter(_keyword("TYPE", text[:_HEAD])), "").upper()
    if kind not in _FIELDS:
        return text
    lines = text.split("\n")
    if (found := _delimiter_and_width(text[:_HEAD], lines)) is None:
        return text
    delimiter, width = found
    formats = {name.upper() for name in _keyword("DATE", text)}
    has_two_clocks, date_format = "HJD" in formats and len(formats) > 1, "JD"
    fields = _FIELDS[kind].split()[:width]
    rows, has_names = [], False
    for line in lines:
        cells = [cell.replace("\t", " ") for cell in split(line, delimiter)]
        is_words = len(cells) >= _MIN_FIELDS and not any(map(is_datum, cells))
        is_names = is_words and "=" not in line and names.roles(cells) >= 2
        if is_names and any(cells[len(fields) :]):
            return text  # its writer has added columns of its own, and named them
        has_names |= is_names
        date_format = next(iter(_keyword("DATE", line)), date_format).upper()
        if date_format == "EXCEL" and len(cells) > 1:
            cells[1] = _year_first(cells[1])
        is_comment = line.startswith("#") and not is_names
        cells = cells[: len(fields)]
        if has_two_clocks and line.strip():
            cells += [""] * (len(fields) - len(cells))
            cells.append(CLOCK_COLUMN if is_names else "HJD" if date_format == "HJD" else "JD")
        rows.append(line if is_comment else "\t".join(cells))
    if not has_names:  # in place of a keyword, so that every line keeps its number
        at = next(i for i, line in enumerate(lines) if _keyword("TYPE", line))
        rows[at] = "#" + "\t".join(fields + [CLOCK_COLUMN] * has_two_clocks)
    return "\n".join(rows)


def _delimiter_and_width(head: str, lines: list[str]) -> tuple[str, int] | None:
    """The stated delimiter, or the one with which a spreadsheet has saved the report again."""
    stated = re.findall(r"^#DELIM *= *(comma|tab|semicolon|space|\S)", head, re.I | re.M)
    sample = [line for line in lines if line.strip()[:1] not in "#"][:_SAMPLE_LINES]
    for delimiter in (*(_DELIMITER_NAMES.get(x.lower(), x) for x in stated[:1]), ",", ";", "\t"):
        rows = [split(line, delimiter) for line in sample]
        widths = Counter(len(r) for r in rows if len(r) >= _MIN_FIELDS and is_datum(r[1]))
        if 2 * widths.total() > len(rows):
            return delimiter, widths.most_common(1)[0][0]
    return None


def _keyword(name: str, text: str) -> list[str]:
    return re.findall(rf"^ *# *{name} *= *(\w+)", text, re.IGNORECASE | re.MULTILINE)


def _year_first(cell: str) -> str:
    if not (date := _EXCEL_DATE.fullmatch(cell.strip())):
        return cell
    month, day, year, time, half = date.groups()
    return f"{year}-{month}-{day}{time}{f'{half}M' if half else ''}"
