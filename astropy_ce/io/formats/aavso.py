"""Observers' reports in the AAVSO's Extended and Visual formats.

A report starts with keywords such as ``#TYPE=Extended``, ``#DELIM=!`` and ``#DATE=HJD``. Its fields
have a fixed order, so a line of names is optional, and almost any character may separate them
(www.aavso.org/aavso-extended-file-format). A report comes in as text, and goes out as ordinary
delimited text with a header, for `text.read_text`.
"""

import re
from collections import Counter

from ..columns import names
from .separators import is_datum

_FIELDS = {
    "EXTENDED": "NAME DATE MAG MERR FILT TRANS MTYPE CNAME CMAG KNAME KMAG AMASS GROUP CHART NOTES",
    "VISUAL": "NAME DATE MAG COMMENTCODE COMP1 COMP2 CHART NOTES",
}
_DELIMITER_NAMES = {"comma": ",", "tab": "\t", "semicolon": ";", "space": " "}
_HEAD = 10_000  # characters at the start of a file in which its keywords stand
_MIN_FIELDS = 3  # a name, a date and a magnitude
# As Excel's NOW() writes a date: 12/31/2007 12:59:59 a.m
_EXCEL_DATE = re.compile(r"(\d\d?)/(\d\d?)/(\d{4})(.*?)(?:([ap])\.?m\.?)?", re.IGNORECASE)


def as_plain_text(text: str) -> str:
    """A report with a line of names and a tab between its fields. Other text is unchanged."""
    kind = next(iter(_keyword("TYPE", text[:_HEAD])), "").upper()
    if kind not in _FIELDS:
        return text
    stated = re.search(r"^#DELIM *= *(comma|tab|semicolon|space|\S)", text[:_HEAD], re.I | re.M)
    delimiter = _DELIMITER_NAMES.get(stated[1].lower(), stated[1]) if stated else ","
    lines = text.split("\n")
    widths = Counter(line.count(delimiter) + 1 for line in lines if line.strip()[:1] not in "#")
    if not widths or (width := widths.most_common(1)[0][0]) < _MIN_FIELDS:
        return text  # a spreadsheet has saved it with another delimiter
    formats = {name.upper() for name in _keyword("DATE", text)}
    if "HJD" in formats and len(formats) > 1:
        raise ValueError(
            "this report changes between #DATE=HJD and uncorrected dates; save each part as a "
            "file of its own, and give all the files together"
        )
    fields = _FIELDS[kind].split()[:width]
    rows, has_names = [], False
    for line in lines:
        cells = [cell.replace("\t", " ") for cell in line.split(delimiter, len(fields) - 1)]
        is_words = len(cells) >= _MIN_FIELDS and not any(map(is_datum, map(str.strip, cells)))
        is_names = is_words and "=" not in line and names.roles(cells) >= 2
        if is_names and line.count(delimiter) >= len(fields):
            return text  # its writer has added columns of its own, and named them
        has_names |= is_names
        if "EXCEL" in formats and len(cells) > 1:
            cells[1] = _year_first(cells[1])
        rows.append("\t".join(cells) if is_names or not line.startswith("#") else line)
    if not has_names:  # in place of a keyword, so that every line keeps its number
        at = next(i for i, line in enumerate(lines) if _keyword("TYPE", line))
        rows[at] = "#" + "\t".join(fields)
    return "\n".join(rows)


def _keyword(name: str, text: str) -> list[str]:
    return re.findall(rf"^ *# *{name} *= *(\w+)", text, re.IGNORECASE | re.MULTILINE)


def _year_first(cell: str) -> str:
    if not (date := _EXCEL_DATE.fullmatch(cell.strip())):
        return cell
    month, day, year, time, half = date.groups()
    return f"{year}-{month}-{day}{time}{f'{half}M' if half else ''}"
