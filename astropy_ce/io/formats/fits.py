"""FITS files as tables.

Kepler, K2 and TESS products are read by lightkurve, which knows each pipeline's best flux and its
quality mask. Any other table is read by astropy. Either way the header's keywords go out with the
table, since they say what its times are.
"""

import io
from contextlib import suppress
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
from astropy.io import fits
from astropy.table import Column, Table

from ...inputs.provenance import JD_RANGE
from .. import cells
from ..archives.description import Clock
from ..columns import names
from ..columns.clock_words import clock_in
from ..columns.header import Header
from ..columns.keywords import Keywords, time_unit
from ..columns.layout import archive_of
from ..rows.times import is_centred
from ..source import damaged, parsing

_FOLDED = "this light curve is already folded; give the one with its times"
_CENTRED = 0.25  # share of their range: the phases of a fold are this symmetric about zero
_LATEST_DATE = 2470000  # the Julian date of the year 2050
_COMMENTARY = ("COMMENT", "HISTORY", "")


def read_fits(path: Path, data: bytes) -> Table:
    """The light curve in the FITS file at ``path``, whose unpacked contents are ``data``."""
    with parsing("FITS"):  # astropy has no one class for a broken header
        hdus = fits.open(io.BytesIO(data), lazy_load_hdus=False)
        last = hdus[-1].fileinfo()
        end = last["datLoc"] + hdus[-1].size
    with hdus, parsing("FITS", ValueError):
        unread = data[last["datLoc"] + last["datSpan"] :]
        if end > len(data) or unread.startswith(b"XTENSION"[: len(unread) or None]):
            raise damaged("FITS", f"it stops after {len(data)} bytes")
        timed = light_curve_hdus(hdus)
        cards = _cards(hdus[0], timed[0])
        table = _read_mission(path, hdus, timed[0], cards)
        if table is None:
            table = _read_plain(timed[0], cards)
            if len(timed) > 1:
                note = f"{_which(timed)} of the file's {len(timed)} tables is read"
                table.meta["reader_notes"] = [note]
        return table


def light_curve_hdus(hdus: fits.HDUList) -> list[Any]:
    """The tables that have times and values, or else all of them. Refuses pixels and folds."""
    tables = [hdu for hdu in hdus if isinstance(hdu, fits.BinTableHDU | fits.TableHDU)]
    if not tables:
        raise ValueError("this FITS file holds no table: it is an image, or is truncated")
    creator = str(hdus[0].header.get("CREATOR", "")).lower()
    if "targetpixel" in creator or "astrocut" in creator:
        raise ValueError(
            "this is a target pixel file; make a light curve with lightkurve's to_lightcurve"
        )
    # Before version 2.6, lightkurve does not say that what it writes is a fold.
    is_lightkurve = "lightkurve" in creator and "TIME" in tables[0].columns.names
    if "folded" in creator or (is_lightkurve and is_centred(tables[0].data["TIME"], _CENTRED)):
        raise ValueError(_FOLDED)
    timed = [hdu for hdu in tables if Header(hdu.columns.names).is_light_curve()] or tables
    # CoRoT puts its raw light curve first, so a table that an archive describes is preferred.
    return sorted(timed, key=lambda hdu: archive_of(Header(hdu.columns.names)) is None)


def _which(tables: list[Any]) -> str:
    """The table that is read, which heads the list, in words."""
    start = [hdu.fileinfo()["hdrLoc"] for hdu in tables]
    return "the first" if start[0] == min(start) else repr(tables[0].name)


def _cards(*hdus: Any) -> dict[str, Any]:
    """The keywords of these headers, a later header's in place of an earlier one's."""
    found = {}
    for card in (card for hdu in hdus for card in hdu.header.cards):
        with suppress(fits.VerifyError):  # a card that cannot be parsed
            if isinstance(card.value, str | int | float) and card.keyword not in _COMMENTARY:
                found[card.keyword] = card.value
    return found


def _read_plain(hdu: Any, cards: dict[str, Any]) -> Table:
    """A table through astropy, with its columns' own keywords attached to the columns."""
    # astropy writes a Time as two doubles a row, and rebuilds it only when asked.
    has_time = any(column.coord_type and column.format == "2D" for column in hdu.columns)
    table = Table.read(hdu, unit_parse_strict="silent", astropy_native=has_time)
    table.meta["keywords"] = cards
    for number, name in enumerate(hdu.columns.names, 1):
        if isinstance(column := table.columns.get(name), Column):
            if ucd := cards.get(f"TUCD{number}"):
                column.meta["ucd"] = ucd
            column.description = column.description or hdu.header.comments[f"TTYPE{number}"]
            _describe_times(column, number, cards)
    return table


def _describe_times(column: Column, number: int, cards: dict[str, Any]) -> None:
    """Give a column the unit and clock that the FITS time standard (section 9) defines for it."""
    keywords, kind = Keywords(cards), str(cards.get(f"TCTYP{number}", ""))
    scale = clock_in(kind).scale
    if not (scale or kind == "TIME" or names.key(column.name) == "time"):
        return
    if unit := time_unit(cards.get(f"TCUNI{number}")):
        column.unit = unit
    elif column.unit is None and not clock_in(column.name).origin:
        column.unit = keywords.time_unit() or _default_unit(column, keywords.reference_date())
    place = clock_in(cards.get(f"TRPOS{number}")).seen_from
    column.meta["clock"] = Clock(column.name, None, place, scale)


def _default_unit(column: Column, reference: float | None) -> Any:
    """Seconds, as the standard says, unless the times are believable as days, as many write."""
    if reference is None or column.dtype.kind not in "fiu" or column.ndim > 1:
        return None
    latest = np.nanmax(cells.numbers(column).values, initial=0)
    is_days = latest + reference < _LATEST_DATE or JD_RANGE[0] < latest < _LATEST_DATE
    return None if is_days else u.s


def _read_mission(path: Path, hdus: fits.HDUList, hdu: Any, cards: dict[str, Any]) -> Table | None:
    """The file as lightkurve reads and masks it, or None if lightkurve does not know it."""
    mission = Keywords(_cards(hdus[0])).mission()
    if mission is None and hdus[1].name == "BESTAPER":  # K2SFF has no such cards
        mission = "K2"
    # K2SC copies the mission's own header, but lightkurve has no reader for it.
    if mission is None or Header(hdu.columns.names).has(["trtime"]):
        return None

    import lightkurve

    try:
        curve = lightkurve.read(str(path.resolve()))
    except lightkurve.LightkurveError:
        return None
    if not isinstance(curve, lightkurve.LightCurve):
        return None
    origin = str(curve.meta.get("FLUX_ORIGIN", "flux"))
    table = Table({name: curve[name] for name in curve.colnames}, copy=False)
    # lightkurve names the format by the mission, even where the product has whole dates.
    is_full = len(curve) and np.nanmax(cells.days(curve.time)[0].values) > JD_RANGE[0]
    dates = "BJD" if is_full else curve.time.format
    n_masked = max(0, hdu.header["NAXIS2"] - len(curve))
    table.meta = {
        "keywords": cards,
        "mission": mission,
        "FLUX_ORIGIN": origin,
        "reader_dropped": {"no time, or in lightkurve's quality mask": n_masked},
        "reader_notes": [f"lightkurve's flux is {origin}, and its time is {dates}"],
    }
    return table
