"""lightkurve's light curves and keywords, in the terms of `ConditionalEntropy`.

In come the keywords of a call written for Lomb-Scargle or box least squares. Out come limits and
grids with units, and the keywords that have no meaning here, so that the call runs with only its
method changed.
"""

import re
from typing import Any

import astropy.units as u
import numpy as np

from ..inputs.axis import bare
from ..inputs.lombscargle import METHODS
from ..inputs.options import in_unit
from ..search.settings import check_choice

METHOD_NAMES = ("ce", "conditionalentropy")
_UNUSED = ("ls_method", "nterms", "fit_mean", "center_data")
# These keywords of box least squares only set its grids and its statistic.
_BOX_KEYWORDS = ("frequency_factor", "objective", "oversample", "time_unit")
_BOX_DURATIONS = (0.05, 0.10, 0.15, 0.20, 0.25, 0.33)  # days: lightkurve's default
# CDIPS's raw and detrended magnitudes, as lightkurve's reader names them. "ifl" is its flux.
_CDIPS_MAGNITUDES = re.compile(r"(irm|tfa|pca)\d")


def names_conditional_entropy(method: Any) -> bool:
    """Whether this is one of `METHOD_NAMES`. As in lightkurve, case and spaces are ignored."""
    return isinstance(method, str) and method.replace(" ", "").lower() in METHOD_NAMES


def asks_for_boxes(options: dict[str, Any]) -> bool:
    """Whether the call has any keyword of box least squares."""
    return bool(options.keys() & {"duration", *_BOX_KEYWORDS})


def take_durations(options: dict[str, Any]) -> np.ndarray:
    """Remove the keywords of box least squares, and return its trial durations in days.

    A call that has any of them is a search for transits, so that preset becomes the default.
    """
    if asks_for_boxes(options):
        options.setdefault("preset", "transit")
    for name in _BOX_KEYWORDS:
        options.pop(name, None)
    duration = options.pop("duration", None)
    return np.ravel(days("duration", _BOX_DURATIONS if duration is None else duration))


def days(name: str, value: Any) -> np.ndarray:
    """Read positive lengths of time, which are in days if they are bare."""
    lengths = np.asarray(u.Quantity(in_unit(name, value, u.day), u.day))
    if not (lengths.size and np.all((lengths > 0) & np.isfinite(lengths))):
        raise ValueError(f"{name} must be finite and above zero, not {value}")
    return lengths


def take_unused(options: dict[str, Any]) -> dict[str, Any]:
    """Remove and return the keywords that only Lomb-Scargle has a use for."""
    unused = {name: options.pop(name) for name in _UNUSED if name in options}
    check_choice("ls_method", unused.get("ls_method", "auto"), METHODS)
    if isinstance(options.get("normalization"), str):
        options["normalization"] = options["normalization"].lower()
        if options["normalization"] == "amplitude":
            unused['normalization="amplitude"'] = options.pop("normalization")
    return unused


def kind_of_flux(lc: Any) -> str | None:
    """What ``lc.flux`` holds, or None if its unit says.

    ``normalize``, ``flatten`` and ``stitch`` divide magnitudes by their own unit, and leave only
    the name of the column that they came from.
    """
    unit = getattr(lc.flux, "unit", None)
    if unit is not None and not unit.is_equivalent(u.one):
        return None
    origin = str(lc.meta.get("FLUX_ORIGIN")).lower()
    if origin != "flux" and origin in lc.colnames:
        column_unit = getattr(lc[origin], "unit", None)
        if column_unit is None or not getattr(
            column_unit, "function_unit", column_unit
        ).is_equivalent(u.mag):
            return "flux"
        # The user may have turned the magnitudes into a flux, which moves the other way.
        steps = np.diff(bare("flux", lc.flux)[0]) * np.diff(bare(origin, lc[origin])[0])
        return "magnitude" if np.nansum(np.sign(steps)) > 0 else "flux"
    is_cdips = lc.meta.get("AUTHOR") == "CDIPS" and _CDIPS_MAGNITUDES.fullmatch(origin)
    return "magnitude" if is_cdips else "flux"


def frequency_unit(freq_unit: u.UnitBase | None, normalization: Any) -> u.UnitBase:
    if freq_unit is None:
        return u.uHz if normalization == "psd" else u.day**-1
    unit = u.Unit(freq_unit)
    if not unit.is_equivalent(u.Hz):
        raise ValueError(f"freq_unit must be a unit of frequency, such as 1/d or uHz, not {unit}")
    return unit


def given_grid(frequency: Any, period: Any, unit: u.UnitBase) -> u.Quantity | None:
    if frequency is not None and period is not None:
        raise ValueError("give a grid of frequency or of period, not both")
    grid = in_unit("frequency", frequency, unit)
    periods = in_unit("period", period, unit**-1)
    if periods is not None:
        if not np.all(periods > 0):
            raise ValueError("every period in the grid must be above zero")
        grid = 1 / periods
    if grid is None:
        return None
    if grid.ndim != 1 or not np.isfinite(grid).all() or np.unique(grid[grid > 0]).size < 2:
        raise ValueError("a grid must be a list of finite values, two or more of them above zero")
    return grid
