"""The arguments of a search, checked and converted.

Limits on the period or the frequency come in, in the user's units. They go out in cycles a day, or
raise an error that names the argument and says what it must be.
"""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

import astropy.units as u
import numpy as np

from ..search.data.cadence import default_maximum
from ..search.expect import EXPECTED, Expected
from ..search.request import Derivatives, Range, Request, check_size
from ..search.settings import Settings, check_choice
from .axis import bare
from .observations import Observations
from .options import SearchOptions
from .warn import warn

MAX_BOOTSTRAPS = 1_000_000  # each is a scan of the whole grid, so this many take hours
MAX_SIGNALS = 100  # each is fitted together with all the earlier ones


def positive(name: str, value: Any) -> float:
    number = bare(name, value)[0]
    if number.size != 1 or not 0 < number.item() < np.inf:
        raise ValueError(f"{name} must be one finite number above zero, not {value!r}")
    return number.item()


def even_grid(
    data: Observations, samples_per_peak: float, nyquist_factor: Any, minimum: Any, maximum: Any
) -> tuple[float, float, int]:
    """The first frequency, the step and the size, by `LombScargle`'s rule."""
    t, baseline = data.curve.t, data.curve.baseline
    step = 1 / baseline / samples_per_peak
    low = step / 2 if minimum is None else _limit(data, "minimum_frequency", minimum)
    if maximum is not None:
        high = _limit(data, "maximum_frequency", maximum)
    elif nyquist_factor is not None:
        high = positive("nyquist_factor", nyquist_factor) * 0.5 * t.size / baseline
    else:
        high = default_maximum(t)
    if high < low:
        raise _empty_range(data, low, high)
    check_size((high - low) / step, baseline, high)
    # The number of steps often ends in one half, and then rounding errors decide the size. To get
    # the same size, repeat `LombScargle`'s arithmetic exactly: in the user's unit for one band,
    # and in days for several.
    day = data.axis.days
    scale = 1.0 if data.labels is None else day
    span = np.ptp(data.axis.extremes * scale)
    df = 1.0 / span / samples_per_peak
    first = 0.5 * df * scale if minimum is None else low * day
    last = high * day
    if maximum is None and nyquist_factor is not None:
        last = positive("nyquist_factor", nyquist_factor) * (0.5 * t.size / span) * scale
    return low, step, 1 + int(np.round((last - first) / (df * scale)))


def search_request(
    data: Observations, settings: Settings, options: SearchOptions, samples_per_peak: float
) -> Request:
    """``samples_per_peak`` is the user's or, if none was given, the periodogram's own."""
    check_choice("expect", options.expect, (None, *EXPECTED))
    expected = EXPECTED[options.expect] if options.expect else Expected({})
    if options.samples_per_peak is None:
        samples_per_peak = max(samples_per_peak, expected.samples_per_peak)
    allowed, baseline = _search_range(data, settings, options, expected), data.curve.baseline
    check_size((allowed.high - allowed.low) * baseline * samples_per_peak, baseline, allowed.high)
    warn_if_coarse(1 / samples_per_peak)
    rates = derivatives(options.period_derivatives)
    return Request(allowed, samples_per_peak, bool(options.doubling), rates, options.expect)


def _search_range(
    data: Observations, settings: Settings, options: SearchOptions, expected: Expected
) -> Range:
    """The frequencies to search. By default they start at one cycle in the baseline."""
    low = _either(data, options, "minimum_frequency", "maximum_period")
    high = _either(data, options, "maximum_frequency", "minimum_period")
    if high is None:
        high = default_maximum(data.curve.t, expected.fastest)
        # A transit search has a fine grid, so spare it the periods that no orbit can have.
        if settings.flatten and 4 / data.curve.baseline < expected.fastest:
            high = min(high, expected.fastest)
    low = low or 1 / data.curve.baseline
    if not low * (1 + 1e-12) < high:
        raise _empty_range(data, low, high)
    # The margin keeps the period inside its limits through any change of unit.
    return Range(low * (1 + 1e-15), high * (1 - 1e-15), _excluded(data, options.exclude))


def signal_count(given: Any, name: str = "max_signals") -> int:
    if (
        not isinstance(given, Integral)
        or isinstance(given, bool)
        or not 1 <= int(given) <= MAX_SIGNALS
    ):
        raise ValueError(f"{name} must be a whole number from 1 to {MAX_SIGNALS}, not {given!r}")
    return int(given)


def derivatives(given: Any) -> Derivatives | None:
    if given is None:
        return None
    if isinstance(given, str):
        if given != "decay":
            raise ValueError(
                f'period_derivatives must be "decay" or values of dP/dt, not {given!r}'
            )
        return "decay"
    values, unit = bare("period_derivatives", given)
    if unit is not None and not unit.is_equivalent(u.one):
        raise ValueError(f"period_derivatives are dP/dt, a time over a time, not {unit}")
    if not values.size or not np.isfinite(values).all():
        raise ValueError("period_derivatives must hold at least one value, and all finite")
    return np.ravel(values if unit is None else unit.to(u.one, values))


def bootstrap_options(given: dict[str, Any] | None) -> tuple[int, int | None]:
    options = {"n_bootstraps": 1000, "random_seed": 0} | (given or {})
    scans, seed = options.pop("n_bootstraps"), options.pop("random_seed")
    if options:
        raise ValueError(f"method_kwds takes n_bootstraps and random_seed, not {list(options)}")
    if not isinstance(scans, Integral) or not 1 <= int(scans) <= MAX_BOOTSTRAPS:
        raise ValueError(
            f"n_bootstraps must be a whole number from 1 to {MAX_BOOTSTRAPS:,}, not {scans!r}: "
            'each is a scan of the whole grid. method="fast" reaches smaller probabilities'
        )
    return int(scans), seed


def _limit(data: Observations, name: str, given: Any) -> float:
    read = data.axis.read_period if name.endswith("period") else data.axis.read_frequency
    value = read(given, name)
    if value.size != 1 or value.item() < 0:
        raise ValueError(f"{name} must be one number, and not negative, but is {given!r}")
    return value.item()


def _either(
    data: Observations, options: SearchOptions, name: str, period_name: str
) -> float | None:
    """A limit in cycles a day, which may be given as a frequency or as a period."""
    frequency, period = getattr(options, name), getattr(options, period_name)
    if frequency is not None and period is not None:
        raise ValueError(f"{name} and {period_name} set the same limit: give one of them")
    if period is None:
        return None if frequency is None else _limit(data, name, frequency)
    days = _limit(data, period_name, period)
    if days == 0:
        raise ValueError(f"{period_name} must be above zero")
    return 1 / days


def _excluded(data: Observations, exclude: Iterable[Any] | None) -> tuple[tuple[float, float], ...]:
    problem = "exclude must be a list of (low, high) frequencies"
    try:
        pairs = [
            data.axis.read_frequency(x, "exclude") for x in (() if exclude is None else exclude)
        ]
    except (TypeError, ValueError) as error:
        unit = (
            "bare, as the times are"
            if data.axis.unit is None
            else f"in 1 / {data.axis.unit} or the like"
        )
        raise ValueError(f"{problem}, {unit}") from error
    if len(pairs) == 2 and all(pair.ndim == 0 for pair in pairs):
        pairs = [np.array(pairs)]
    if any(pair.shape != (2,) for pair in pairs):
        raise ValueError(problem)
    return tuple((float(pair.min()), float(pair.max())) for pair in pairs)


def _empty_range(data: Observations, low: float, high: float) -> ValueError:
    low, high = data.axis.frequency(low), data.axis.frequency(high)
    return ValueError(
        f"the range is empty: its minimum frequency, {low:.6g}, is not below its maximum, "
        f"{high:.6g}. Give both limits, with minimum_period below maximum_period"
    )


def warn_if_coarse(step: float) -> None:
    """Warn if the grid could step over a peak. ``step`` is in units of 1 / baseline."""
    if step > 1 + 1e-6:
        warn(
            f"the grid is {step:.3g} times coarser than 1 / baseline, the width of a peak, so it "
            "can miss the period: see autofrequency"
        )
