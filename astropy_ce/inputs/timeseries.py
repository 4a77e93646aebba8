"""The times and columns of astropy's time series, for the classes' ``from_timeseries``."""

from collections.abc import Sequence
from typing import Any

import astropy.units as u
import numpy as np
from astropy.timeseries import BinnedTimeSeries, TimeSeries

from .axis import bare


def times_of(timeseries: Any) -> Any:
    if isinstance(timeseries, TimeSeries):
        return timeseries.time
    if isinstance(timeseries, BinnedTimeSeries):
        return timeseries.time_bin_center
    raise TypeError("timeseries must be a TimeSeries or a BinnedTimeSeries")


def column_of(timeseries: Any, name: Any, argument: str) -> Any:
    if not isinstance(name, str) or name not in timeseries.colnames:
        raise ValueError(
            f"{argument} should be set to a valid column name, not {name!r}: "
            f"the columns are {', '.join(timeseries.colnames)}"
        )
    return timeseries[name]


def stacked(timeseries: Any, names: Sequence[str], argument: str) -> Any:
    """Several columns end to end, in the unit of the first."""
    columns = [bare(name, column_of(timeseries, name, argument)) for name in names]
    unit = columns[0][1]
    if all(other is None for _, other in columns):
        return np.concatenate([values for values, _ in columns])
    if any(other is None or unit is None or not other.is_equivalent(unit) for _, other in columns):
        raise ValueError(f"the columns of {argument} must have equivalent units")
    joined = np.concatenate([other.to(unit, values) for values, other in columns if other])
    return u.Quantity(joined, unit, subok=True)
