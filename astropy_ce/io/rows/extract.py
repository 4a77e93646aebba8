"""One star's columns to `Photometry`: apply the cuts, and account for every row."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from numpy.typing import NDArray

from ...runtime.arrays import Bools, Floats
from .. import cells
from ..archives.description import LIMIT, Series
from ..columns.header import listed
from ..columns.layout import Layout
from ..photometry import Photometry
from . import bands, cuts, fluxes, levels, times
from .barycentre import Direction, to_barycentre

_NORMALISED_FLUX = (0.98, 1.02)  # the median of a flux divided by its own mean or median


class _Rows(NamedTuple):
    time: Floats
    value: Floats
    error: Floats
    band: NDArray[np.str_] | None
    level: NDArray[np.str_] | None

    def where(self, keep: Bools) -> "_Rows":
        return _Rows(*(x if x is None else x[keep] for x in self))  # type: ignore[arg-type]


def extract(
    layout: Layout,
    columns: Mapping[str, Any],
    id: str | None = None,
    barycentric: Direction | None = None,
) -> Photometry:
    """The usable rows of one star, from equally long columns named as in ``layout.needed``."""
    dropped = Counter(getattr(columns, "meta", {}).get("reader_dropped", {}))
    notes = list(layout.notes)
    chosen = _chosen_series(layout, columns)
    read = [_read_series(layout, one, columns, dropped, notes) for one in chosen]
    time_names, kinds, parts = zip(*read, strict=True)
    joined: list[Any] = [
        x[0] if x[0] is None else np.concatenate(x) for x in zip(*parts, strict=True)
    ]
    rows = _Rows(*joined)
    if not len(rows.value):
        reasons = ", ".join(f"{count} {reason}" for reason, count in (+dropped).items())
        raise ValueError(f"no usable rows; dropped: {reasons}" if reasons else "there are no rows")

    time, is_stray = times.on_one_axis(rows.time, time_names[0], notes)
    dropped["stray time"] += int(is_stray.sum())
    rows = rows._replace(time=time).where(~is_stray)
    clock, offset = layout.clocks[time_names[0]], None
    if layout.levels:
        origin = times.origin_of(clock, rows.time)
        level = levels.with_steps(layout.levels, rows.level, rows.time, origin)
        offset = levels.offsets(layout.levels, rows.time, rows.value, rows.band, level, notes)
    time = rows.time if barycentric is None else to_barycentre(rows.time, clock, barycentric, notes)

    has_errors = bool(np.isfinite(rows.error).any())
    used = {
        "time": time_names,
        "value": [one.value for one in chosen],
        "error": [one.error or one.signal_to_noise for one in chosen if has_errors],
        "band": [layout.band],
    }
    return Photometry(
        time=time << u.day,
        value=rows.value,
        error=rows.error if has_errors else None,
        band=rows.band,
        y_kind=kinds[0] or _guess_kind(rows.value, notes),
        columns={k: ", ".join(dict.fromkeys(filter(None, v))) or None for k, v in used.items()},
        dropped=dict(+dropped),
        archive=layout.archive.name or None,
        id=id,
        notes=tuple(dict.fromkeys(notes)),
        offset=offset,
    )


def _chosen_series(layout: Layout, columns: Mapping[str, Any]) -> list[Series]:
    series = list(layout.series)
    if series[0].band:
        if layout.only_band is None:
            return series
        band = bands.match_band(layout.only_band, [str(one.band) for one in series])
        return [one for one in series if one.band == band]
    if len(series) == 1:
        return series
    first = cells.numbers(columns[series[0].value]).values
    known = first[np.isfinite(first) & ~np.isin(first, layout.archive.missing)]
    if series[1].stands_in:
        return [series[2 * len(known) < len(first)]]
    median = np.median(known) if len(known) else np.inf
    return [s for s in series if s.suits and s.suits[0] <= median < s.suits[1]] or series[:1]


def _read_series(
    layout: Layout, series: Series, columns: Mapping[str, Any], dropped: Counter, notes: list[str]
) -> tuple[str, str | None, _Rows]:
    """The name of the time column, the kind of the values, and the rows that pass the cuts."""
    time_name, time = times.read_time(layout, series, columns, notes)
    column, kind = columns[series.value], series.kind
    value, limits, unreadable = cuts.checked(cells.numbers(column), series.value, column, notes)
    error = _read_error(layout, series, columns, len(value), notes)
    band = bands.read_bands(layout, series, columns, len(value))
    level = levels.labels(layout.levels, columns)
    if len({len(x) for x in (time, value, error, band, level) if x is not None}) > 1:
        raise ValueError(f"the columns {listed(layout.needed)} differ in length")

    keep = np.ones(len(value), dtype=bool)

    def drop(rows: Bools | None, reason: str) -> None:
        if rows is not None:
            dropped[reason] += int(np.count_nonzero(rows & keep))
            keep[rows] = False

    if layout.only_band is not None and not series.band:
        if band is None:
            raise ValueError("--band needs a band column, and there is none; see --band-column")
        wanted = dict(layout.archive.band_names).get(layout.only_band, layout.only_band)
        drop(band != bands.match_band(wanted, np.unique(band).tolist()), "other band")
    drop(limits, LIMIT)
    drop(unreadable, "unreadable value")
    drop(~np.isfinite(value), "no value")
    drop(cuts.placeholders(value, layout.archive.missing), "placeholder value")
    if kind == "magnitude" and cuts.zero_is_blank(value[keep]):
        drop(value == 0, "placeholder value")
    drop(~np.isfinite(time), "no time")
    if series.zero_point:
        value, error = fluxes.in_microjanskys(value, error, columns[series.zero_point])
        drop(np.isnan(value), "no zero point")
    for cut in (*series.cuts, *layout.cuts):
        drop(cuts.fails(cut, columns[cut.column], len(value)), cut.reason)
    if layout.archive.repeats:
        drop(_repeats(time, value, keep), "repeated row")
    if series.difference and keep.any():
        value[~keep] = np.nan
        value, error, kind = fluxes.undifferenced(series, columns, value, error, notes)
        drop(np.isnan(value), "no reference magnitude")

    if layout.relative and keep.any():
        apart = bands.relative_bands(layout.relative, columns, band)
        if apart is not None and (band is None or (apart != band)[keep].any()):
            band = apart
            notes.append("differential magnitudes form one band for each comparison star")
    if series.note:
        notes.append(series.note)
    return time_name, kind, _Rows(time, value, error, band, level).where(keep)


def _read_error(
    layout: Layout, series: Series, columns: Mapping[str, Any], size: int, notes: list[str]
) -> Floats:
    name = series.error or series.signal_to_noise
    if name is None or (size and not len(columns[name])):
        return np.full(size, np.nan)
    error = cuts.checked(cells.numbers(columns[name]), name, columns[name], notes).values
    is_missing = cuts.placeholders(error, layout.archive.missing)
    error[~(error > 0) | np.isinf(error) | is_missing] = np.nan
    return error * series.error_scale if series.error else fluxes.MAGNITUDES_PER_FLUX / error


def _repeats(time: Floats, value: Floats, keep: Bools) -> Bools:
    """The kept rows whose time and value an earlier one has."""
    rows = np.flatnonzero(keep)
    is_repeat = keep.copy()
    is_repeat[rows[np.unique(time[rows] + 1j * value[rows], return_index=True)[1]]] = False
    return is_repeat


def _guess_kind(value: Floats, notes: list[str]) -> str:
    median = float(np.median(value))
    is_flux = (
        abs(median) > fluxes.MAX_MAGNITUDE or _NORMALISED_FLUX[0] < median < _NORMALISED_FLUX[1]
    )
    kind = "flux" if is_flux else "magnitude"
    notes.append(f"the values are taken as {kind}, from their size; --y-kind overrides this")
    return kind
