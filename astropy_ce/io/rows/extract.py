"""One star's columns to `Photometry`.

This reads the times, values, errors and bands that the layout names, and drops the rows that are
unusable or flagged. Each dropped row is counted once, under the first reason that applies, and
each assumption becomes a note.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from numpy.typing import NDArray

from ...inputs.kind import guess_kind
from ...inputs.observations import in_order
from ...runtime.arrays import Bools, Floats
from ...search.data.curve import Curve
from .. import cells
from ..archives.description import LIMIT, Clock, Series
from ..clock.barycentre import corrected
from ..clock.resolve import guessed_origin, settled
from ..columns.header import listed
from ..columns.layout import Layout
from ..photometry import Photometry
from . import bands, cuts, fluxes, groups, positions, times

_REPEATED = "repeated row"


class _Rows(NamedTuple):
    time: Floats
    value: Floats
    error: Floats
    band: NDArray[np.str_] | None
    group: NDArray[np.str_] | None
    trend: Floats | None

    def where(self, keep: Bools) -> "_Rows":
        return _Rows(*(x if x is None else x[keep] for x in self))  # type: ignore[arg-type]


def extract(layout: Layout, columns: Mapping[str, Any], id: str | None = None) -> Photometry:
    """One star's usable rows, from the columns in ``layout.needed`` and any `positions.COLUMN`.

    Each row holds one point, or arrays of points. Every star of every command is read here.
    """
    dropped = Counter(getattr(columns, "meta", {}).get("reader_dropped", {}))
    notes = list(layout.notes)
    position = positions.fixed_direction(columns.get(positions.COLUMN))
    columns = _unnested(layout, columns)
    chosen = _chosen_series(layout, columns)
    read = [_read_series(layout, one, columns, dropped, notes) for one in chosen]
    clocks, kinds, parts = zip(*read, strict=True)
    joined: list[Any] = [
        x[0] if x[0] is None else np.concatenate(x) for x in zip(*parts, strict=True)
    ]
    rows = _Rows(*joined)
    if not len(rows.value):
        reasons = ", ".join(f"{count} {reason}" for reason, count in (+dropped).items())
        raise ValueError(f"no usable rows; dropped: {reasons}" if reasons else "there are no rows")

    time, is_stray = times.on_one_axis(rows.time, clocks[0].column, notes)
    dropped["stray time"] += int(is_stray.sum())
    rows = rows._replace(time=time).where(~is_stray)
    clock = settled(clocks[0], rows.time, layout.stated)
    group = _groups(layout, rows, clock, notes)
    time, clock = corrected(rows.time, clock, position, layout.barycentric, notes)
    if count := dropped[_REPEATED]:
        notes.append(f"rows that repeat an earlier row count once: {count} left out")
    kind = layout.y_kind or kinds[0] or _guess_kind(rows, notes)
    unit = "uJy" if chosen[0].difference and kinds[0] == "flux" else chosen[0].unit
    unit = unit if kinds[0] in (None, kind) else None
    details = replace(
        layout.details,
        clock=clock,
        unit=unit or ("mag" if kind == "magnitude" else None),
        position=position,
        trend=rows.trend,
        exposure=_exposure(layout, columns),
        kind_is_guess=not (layout.y_kind or kinds[0]),
    )

    has_errors = bool(np.isfinite(rows.error).any())
    used = {
        "time": [one.column for one in clocks],
        "value": [one.value for one in chosen],
        "error": [one.error or one.signal_to_noise for one in chosen if has_errors],
        "band": [layout.band],
    }
    return Photometry(
        time=time << u.day,
        value=rows.value,
        error=rows.error if has_errors else None,
        band=rows.band,
        y_kind=kind,
        columns={k: ", ".join(dict.fromkeys(filter(None, v))) or None for k, v in used.items()},
        dropped=dict(+dropped),
        archive=layout.archive.name or None,
        id=id,
        notes=tuple(dict.fromkeys(notes)),
        group=group,
        _details=details,
    )


def _unnested(layout: Layout, columns: Mapping[str, Any]) -> Mapping[str, Any]:
    """The columns with a row for each point."""
    values = columns[layout.series[0].value]
    if not cells.holds_arrays(values):
        return columns
    sizes, found = [len(cells.array_in(cell)) for cell in values], {}
    for name in layout.needed:
        if cells.holds_arrays(columns[name]):
            parts = list(map(cells.array_in, columns[name]))
            found[name] = parts[0] if len(parts) == 1 else np.ma.concatenate(parts)
        else:  # one value applies to every point of its row, as the filter does in ZTF's releases
            found[name] = np.repeat(cells.labels(columns[name]), sizes)
    return found


def _exposure(layout: Layout, columns: Mapping[str, Any]) -> float:
    """The median of the table's own exposures, or else its archive's usual one."""
    seconds = cells.numbers(columns[layout.exposure]).values if layout.exposure else np.empty(0)
    seconds = seconds[(seconds > 0) & np.isfinite(seconds)]
    return float(np.median(seconds)) if seconds.size else layout.details.exposure


def _groups(layout: Layout, rows: _Rows, clock: Clock, notes: list[str]) -> groups.Labels | None:
    """A label for each zero point, if any band has more than one."""
    if (rule := layout.groups) is None:
        return None
    group = groups.with_steps(rule, rows.group, rows.time, guessed_origin(clock, rows.time))
    bands = [slice(None)] if rows.band is None else cells.groups(rows.band).values()
    if all((group[band] == group[band][0]).all() for band in bands):
        return None
    notes.append(f"each {rule.name} may have its own zero point, which is fitted with the star")
    return group


def _chosen_series(layout: Layout, columns: Mapping[str, Any]) -> list[Series]:
    """Every band's series, or else the one alternative that suits this star."""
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
    if series[1].is_fallback:
        is_mostly_blank = 2 * len(known) < len(first)
        return [series[1] if is_mostly_blank else series[0]]
    median = np.median(known) if len(known) else np.inf
    return [s for s in series if s.suits and s.suits[0] <= median < s.suits[1]] or series[:1]


def _read_series(
    layout: Layout, series: Series, columns: Mapping[str, Any], dropped: Counter, notes: list[str]
) -> tuple[Clock, str | None, _Rows]:
    """The clock, the kind of the values, and the rows that pass the cuts."""
    clock, time = times.read_time(layout, series, columns, notes)
    column, kind = columns[series.value], series.kind
    value, limits, unreadable = cuts.checked(cells.numbers(column), series.value, column, notes)
    error = _read_error(layout, series, columns, len(value), notes)
    band = bands.read_bands(layout, series, columns, len(value))
    group = groups.labels(layout.groups, columns)
    trend = None
    if layout.groups and layout.groups.trend:
        trend = cells.numbers(columns[layout.groups.trend]).values
    if len({len(x) for x in (time, value, error, band, group) if x is not None}) > 1:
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
    for cut in series.cuts:  # an archive may mark a limit by a 0 or a blank in place of the value
        if cut.reason == LIMIT and cut.column == series.value:
            drop(cuts.fails(cut, column, len(value)), LIMIT)
    drop(unreadable, "unreadable value")
    drop(~np.isfinite(value), "no value")
    drop(cuts.placeholders(value, layout.archive.missing), "placeholder value")
    if kind == "magnitude" and cuts.zero_is_blank(value[keep]):
        drop(value == 0, "placeholder value")
    drop(~np.isfinite(time), "no time")
    if series.removed:
        value = fluxes.with_variation(value, columns[series.removed])
        drop(np.isnan(value), "no value")
        notes.append(f"{series.removed!r}, the star's own variation, is added back to the flux")
    if series.zero_point:
        value, error = fluxes.in_microjanskys(value, error, columns[series.zero_point])
        drop(np.isnan(value), "no zero point")
    for cut in (*series.cuts, *layout.cuts):
        drop(cuts.fails(cut, columns[cut.column], len(value)), cut.reason)
    observer = cells.labels(columns[layout.observer]) if layout.observer else None
    drop(_repeats(keep, time, value, np.nan_to_num(error), band, observer), _REPEATED)
    if series.difference and keep.any():
        value[~keep] = np.nan
        value, error, kind = fluxes.from_differences(series, columns, value, error, notes)
        drop(np.isnan(value), "no reference magnitude")

    if layout.relative and keep.any():
        apart = bands.relative_bands(layout.relative, columns, band)
        if apart is not None and (band is None or (apart != band)[keep].any()):
            band = apart
            notes.append("differential magnitudes form one band for each comparison star")
    if series.note:
        notes.append(series.note)
    return clock, kind, _Rows(time, value, error, band, group, trend).where(keep)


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


def _repeats(keep: Bools, time: Floats, *others: np.ndarray | None) -> Bools:
    """The kept rows that agree with an earlier one in the time and in every other column."""
    _, index, counts = np.unique(time[keep], return_inverse=True, return_counts=True)
    rows, is_repeat = np.flatnonzero(keep)[counts[index] > 1], np.zeros(len(keep), bool)
    if len(rows):
        records = np.rec.fromarrays([x[rows] for x in (time, *others) if x is not None])
        is_repeat[rows] = True
        is_repeat[rows[np.unique(records, return_index=True)[1]]] = False
    return is_repeat


def _guess_kind(rows: _Rows, notes: list[str]) -> str:
    band = None if rows.band is None else np.unique(rows.band, return_inverse=True)[1]
    error = rows.error if np.isfinite(rows.error).all() else None
    kind = guess_kind(in_order(Curve(rows.time - rows.time.min(), rows.value, error, band)))
    notes.append(f"the values have no unit, and are taken as {kind}; --y-kind overrides this")
    return kind
