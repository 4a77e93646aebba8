"""Calendar dates, as people write them, to Julian dates.

Cells such as ``2024-07-01 22:30 CEST``, ``1.7.2024`` or ``Jul 1 2024`` come in as text, and Julian
dates in UTC go out. A date that could be read in two ways is refused, and never guessed at.
"""

import math
import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

UNIX_EPOCH_JD = 2440587.5
_SECONDS_A_DAY = 86400.0

_ISO_DAY = r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)"
_DOTTED_DAY = r"(\d\d?)\.(\d\d?)\.(\d{4})"
_NAMED_DAY = r"(\d\d?)[- ]([A-Za-z]{3})[a-z]*[- ](\d{4})"
_SLASHED_DAY = r"(\d\d?)[-/](\d\d?)[-/](\d{2,4})"
_NAMED_FIRST = r"([A-Za-z]{3})[a-z]*\.? (\d\d?),? (\d{4})"
DAY = re.compile("|".join((_ISO_DAY, _DOTTED_DAY, _NAMED_DAY, _SLASHED_DAY, _NAMED_FIRST)))
CLOCK = re.compile(
    r"\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?[AaPp][Mm])?( ?[A-Z]{1,4})?( ?[-+]\d\d?(:?\d\d)?)?"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME_OF_DAY = re.compile(
    r"[ T_,]*(?:(\d\d?)(?::?(\d\d)(?::?(\d\d(?:[.,]\d+)?))?)?)? *([AP]M)? *(.*)", re.IGNORECASE
)
_OFFSET = re.compile(r"(?:UTC?|GMT)? ?([-+])(\d\d?)(?::?(\d\d))?(?: ?[\[(]?[A-Za-z_/]+[\])]?)?")
# Hours ahead of UTC. CST, IST and BST each name several zones, and so are not read.
_ZONES = {
    **dict.fromkeys(("", "Z", "UT", "UTC", "GMT", "WET"), 0),
    **{"CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9, "AEST": 10, "AEDT": 11, "HST": -10},
    **{"EDT": -4, "EST": -5, "CDT": -5, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8},
}


def julian_dates(dates: list[str]) -> list[float]:
    """Each date's Julian date, taken as UTC unless it names a zone. NaN for any other text."""
    return list(map(_julian_date, _year_first(dates)))


def _year_first(dates: list[str]) -> list[str]:
    """Rewrite dates such as 31/01/2024, if some day after the 12th shows their order."""
    found = [match for date in dates if (match := re.match(_SLASHED_DAY, date))]
    if not found:
        return dates
    day_first, month_first = (any(int(match[i]) > 12 for match in found) for i in (1, 2))
    if day_first == month_first or any(len(match[3]) != 4 for match in found):
        raise ValueError(
            f"dates such as {found[0][0]!r} can be read in several ways; write them as YYYY-MM-DD"
        )
    order = r"\3-\2-\1" if day_first else r"\3-\1-\2"
    return [re.sub(f"^{_SLASHED_DAY}", order, date) for date in dates]


def _julian_date(cell: str) -> float:
    if match := re.match(_ISO_DAY, cell):
        year, month, day = match.groups()
    elif (match := re.match(_DOTTED_DAY, cell)) or (match := re.match(_NAMED_DAY, cell)):
        day, month, year = match.groups()
    elif match := re.match(_NAMED_FIRST, cell):
        month, day, year = match.groups()
    else:
        return math.nan
    rest = cell[match.end() :]
    fraction = re.fullmatch(r"(\.\d+) *(?:UTC?)?", rest)  # 2012-01-20.4023
    clock = _TIME_OF_DAY.fullmatch("" if fraction else rest)
    try:
        if clock is None:
            return math.nan
        hour, minute, second, half, zone = clock.groups("")
        moment = datetime(
            int(year),
            int(month) if month.isdigit() else _MONTHS.index(month.lower()) + 1,
            int(day),
            int(hour or 0) % 12 + 12 * (half.upper() == "PM") if half else int(hour or 0),
            int(minute or 0),
            tzinfo=_zone(zone.strip()),
        )
    except (ValueError, KeyError, OSError):  # no such day, or no such zone
        return math.nan
    seconds = moment.timestamp() + float(second.replace(",", ".") or 0)
    return UNIX_EPOCH_JD + (float(fraction[1]) if fraction else 0) + seconds / _SECONDS_A_DAY


def _zone(name: str) -> tzinfo:
    if offset := _OFFSET.fullmatch(name):
        ahead = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(ahead if offset[1] == "+" else -ahead)
    if "/" in name:
        return ZoneInfo(name.strip("[]()"))
    return timezone(timedelta(hours=hours)) if (hours := _ZONES[name.upper()]) else UTC
