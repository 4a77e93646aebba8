"""The columns of measurements, each with its errors, its kind, its unit and its cuts.

A header and its archive's description come in. `Series` records go out, with every column under
the exact name that this table gives it.
"""

import re
from collections.abc import Iterable
from dataclasses import replace

import astropy.units as u

from ..archives.description import Archive, Cut, Series, limit_marks
from . import names
from .header import Header, listed


def declined(option: str | None) -> bool:
    """Whether the caller has asked for no such column."""
    return option is not None and str(option).lower() == "none"


def present_cuts(header: Header, cuts: Iterable[Cut]) -> tuple[Cut, ...]:
    """The cuts whose columns the table has, under its own names for them."""
    return tuple(replace(cut, column=name) for cut in cuts if (name := header.get(cut.column)))


def choose_series(
    header: Header, archive: Archive, value_column: str | None, error_column: str | None
) -> list[Series]:
    """The series to read together, or to choose among for each star."""
    known = [replace(one, value=name) for one in archive.series if (name := header.get(one.value))]
    forms = [
        Series(name, kind=None, band=one.band, time=one.time, cuts=one.cuts)
        for one in archive.series
        for name in map(header.get, one.other_forms)
        if name
    ]
    groups = header.ranked("value")
    if value_column is not None:
        value = header.chosen(value_column, "value")
        series = [replace(one, suits=None) for one in (*known, *forms) if one.value == value]
        series = series[:1] or [Series(value, kind=None)]
    elif known or forms:
        first, *others = known or forms
        series = [first, *(one for one in others if one.band or one.suits or one.is_fallback)]
    elif groups and len(groups[0]) > 1 and _are_bands(groups[0]):
        series = [Series(name, kind=None, band=names.band_in(name)) for name in groups[0]]
    else:
        series = [Series(header.only(groups, "value"), kind=None)]
    if error_column and not declined(error_column):
        series = [series[0], *(one for one in series[1:] if not one.is_fallback)]
        if len(series) > 1:
            values = listed([one.value for one in series])
            raise ValueError(f"--error-column needs --value-column to choose among {values}")
    # A bare "error" belongs to the table's main measurement, and to no other.
    is_main = len(series) == 1 and (not groups or series[0].value in groups[0])
    return [_completed(header, one, error_column, is_main) for one in series]


def _are_bands(columns: list[str]) -> bool:
    bands = {names.band_in(name) for name in columns}
    return None not in bands and len(bands) == len(columns)


def _completed(header: Header, series: Series, error_column: str | None, is_main: bool) -> Series:
    """A series with its columns' exact names, its error column and its kind."""
    kind = _kind(header, series)
    if error_column:
        error = None if declined(error_column) else header.chosen(error_column, "error")
    else:
        error = header.get(series.error) or _error(header, series.value, is_main)
    difference = series.difference
    if difference and (sign := header.get(difference.sign)):
        reference, distance = map(header.get, (difference.reference, difference.distance))
        difference = replace(difference, sign=sign, reference=reference, distance=distance)
    else:
        difference = None
    return replace(
        series,
        error=error,
        kind=kind,
        time=header.get(series.time),
        zero_point=header.get(series.zero_point),
        difference=difference,
        removed=header.get(series.removed),
        signal_to_noise=None if error or error_column else header.get(series.signal_to_noise),
        cuts=present_cuts(header, (*limit_marks(series.value), *series.cuts)),
        unit=_unit(header, series, kind),
        error_scale=_error_scale(header, series.value, error, kind) if error else 1.0,
    )


def _kind(header: Header, series: Series) -> str | None:
    unit, ucd = header.unit(series.value), header.ucds.get(series.value, "")
    if isinstance(unit, u.MagUnit) or (unit is not None and unit.is_equivalent(u.mag)):
        return "magnitude"
    if (unit is not None and unit.is_equivalent(u.m / u.s)) or "veloc" in ucd:
        return "velocity"
    if ucd.startswith("phot."):
        return "magnitude" if ucd.startswith("phot.mag") else "flux"
    has_unit = unit is not None and unit != u.dimensionless_unscaled
    return series.kind or names.kind(series.value) or ("flux" if has_unit else None)


def _unit(header: Header, series: Series, kind: str | None) -> str | None:
    """The unit of the values, where the file or its archive gives one."""
    unit = header.unit(series.value)
    if unit is None and (unit := names.unit_in(series.value)) and unit.is_equivalent(u.day):
        unit = None  # the "s" of a name such as "counts/s"
    if header.get(series.zero_point):
        return "uJy"
    if unit is None:
        return series.unit or ("mag" if kind == "magnitude" else None)
    return str(getattr(unit, "function_unit", unit)) or None


def _error(header: Header, value: str, is_main: bool) -> str | None:
    others = [name for name in header.names if name != value]
    groups = names.ranked(others, names.error_keys(value))
    if not groups and (ucd := header.ucds.get(value)):
        words = ucd.replace(";meta.main", "").split(";")
        for n_words in range(len(words), 0, -1):  # prefer the UCD closest to the value's own
            pattern = ";".join([r"stat\.error", *map(re.escape, words[:n_words])]) + "(;.*)?"
            groups += [found] if len(found := header.described(pattern)) == 1 else []
        if is_main and len(found := header.described(r"stat\.error")) == 1:
            groups.append(found)
    if not groups and is_main:
        bare = ["magerr(or)?"] if names.kind(value) == "magnitude" else []
        groups = names.ranked(others, [*names.ERROR, *bare])
    return header.only(groups, "error") if groups else None


def _error_scale(header: Header, value: str, error: str, kind: str | None) -> float:
    unit = header.unit(value) or names.unit_in(value) or (u.mag if kind == "magnitude" else None)
    own = header.unit(error) or names.unit_in(error)
    if isinstance(own, u.UnitBase) and unit and own != unit and own.is_equivalent(unit):
        return float(own.to(unit))
    return 1.0
