"""FITS files: Kepler, K2 and TESS products through lightkurve, other tables through astropy."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from astropy.io import fits
from astropy.table import Column, Table

from .. import cells
from ..columns import names
from ..columns.header import Header
from ..rows.times import is_centred
from ..source import damaged, parsing

_MISSIONS = {"kepler": "Kepler", "k2": "K2", "tess": "TESS"}
_FOLDED = "this light curve is already folded; give the one with its times"
_CENTRED = 0.25  # the phases of a fold, even with gaps, are this nearly symmetric about zero
_FULL_DATE = 2.3e6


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
        table = _read_mission(path, hdus, timed[0].header["NAXIS2"])
        if table is None:
            table = _read_plain(timed[0])
            if len(timed) > 1:
                note = f"the first of the file's {len(timed)} tables is read"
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
    return [hdu for hdu in tables if Header(hdu.columns.names).is_light_curve()] or tables


def _read_plain(hdu: Any) -> Table:
    # astropy writes a Time as two doubles a row, and rebuilds it only when asked.
    has_time = any(column.coord_type and column.format == "2D" for column in hdu.columns)
    table = Table.read(hdu, unit_parse_strict="silent", astropy_native=has_time)
    unit = names.unit_in(str(hdu.header.get("TIMEUNIT", "")))
    for number, name in enumerate(hdu.columns.names, 1):
        column = table.columns.get(name)
        if isinstance(column, Column):
            if ucd := hdu.header.get(f"TUCD{number}"):
                column.meta["ucd"] = ucd
            if unit and names.key(name) == "time" and column.unit is None:
                column.unit = unit
    return table


def _read_mission(path: Path, hdus: fits.HDUList, size: int) -> Table | None:
    """The file as lightkurve screens it, or None if it is not a product that lightkurve knows."""
    cards = [str(hdus[0].header.get(key, "")).strip().lower() for key in ("MISSION", "TELESCOP")]
    mission = next((_MISSIONS[card] for card in cards if card in _MISSIONS), None)
    if mission is None and hdus[1].name == "BESTAPER":  # K2SFF has no such cards
        mission = "K2"
    if mission is None:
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
    is_full = len(curve) and np.nanmax(cells.days(curve.time)[0].values) > _FULL_DATE
    dates = "BJD" if is_full else curve.time.format
    table.meta = {
        "mission": mission,
        "FLUX_ORIGIN": origin,
        "reader_dropped": {"no time, or in lightkurve's quality mask": max(0, size - len(curve))},
        "reader_notes": [f"lightkurve's flux is {origin}, and its time is {dates}"],
    }
    return table
