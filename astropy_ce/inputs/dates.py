"""Calendar dates and durations of NumPy, pandas and Python, as astropy's own types.

Users pass times straight from a data frame. Converting them first lets the rest of the package
handle only numbers, quantities and `Time`.
"""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time, TimeDelta


def as_times(t: Any) -> Any:
    """Dates as a `Time`, durations as a quantity, and anything else as it came.

    A date without a time zone is in UTC.
    """
    if isinstance(t, list | tuple) and t and isinstance(t[0], Time):
        return Time(t)
    if isinstance(t, Time | TimeDelta) or getattr(getattr(t, "dtype", None), "kind", "O") in "biuf":
        return t
    try:
        values = _numpy_dates(t)
    except (TypeError, ValueError):
        return t  # for the reader of numbers to take or refuse
    if values is None:
        return t
    mask = getattr(t, "mask", False)
    missing = np.isnat(values) | (False if callable(mask) else mask)
    if values.dtype.kind == "m":
        return np.where(missing, np.nan, values / np.timedelta64(1, "D")) * u.day
    values = np.where(missing, np.datetime64("2000-01-01"), values)
    seconds = values.astype("datetime64[s]")
    whole: Any = np.ma.array(seconds.astype(np.int64), mask=missing, dtype=float)
    rest = (values - seconds) / np.timedelta64(1, "s")
    time = Time(whole if missing.any() else whole.data, rest, format="unix", precision=6)
    time.format = "isot"
    return time


def _numpy_dates(t: Any) -> np.ndarray | None:
    values = np.asarray(t)
    if values.dtype.kind in "mM":
        return values
    if values.dtype.kind not in "OUS":
        return None
    import pandas as pd

    flat = values.astype(str).ravel() if values.dtype.kind == "S" else values.ravel()
    known = flat[~pd.isna(flat)]
    if not known.size or _is_number(known[0]):
        return None
    if pd.api.types.infer_dtype(known).startswith("timedelta"):
        return pd.to_timedelta(flat).to_numpy().reshape(values.shape)
    dates = pd.to_datetime(flat, utc=True, format="ISO8601")
    return dates.tz_localize(None).to_numpy().reshape(values.shape)


def _is_number(value: Any) -> bool:
    try:
        float(value)
    except (TypeError, ValueError):
        return isinstance(value, u.Quantity)
    return not isinstance(value, np.datetime64 | np.timedelta64)
