"""One scan of a given grid, building the object included."""

from functools import partial

import numba
import numpy as np
from astropy.timeseries import BoxLeastSquares

from astropy_ce import ConditionalEntropy

from .space import light_curve
from .timing import Data, nifty, star, typical_times

# The histogram that cuperiod counts.
PLAIN = {"phase_bins": 10, "mag_bins": 5, "binning": "linear", "overlap": False, "clip": None}


def power(data: Data, frequency: np.ndarray, method: str = "auto", **options: object) -> object:
    periodogram = ConditionalEntropy(
        *data, **({"n_threads": 1, "estimator": "conditional"} | options)
    )
    return periodogram.power(frequency, method=method)


def _entropy(data: Data, frequency: np.ndarray) -> object:
    return ConditionalEntropy(*data, n_threads=1, **PLAIN).entropy(frequency)


def _cuperiod(data: Data, frequency: np.ndarray) -> object:
    import cuperiod

    numba.set_num_threads(1)
    grid = cuperiod.GridSpec("frequency", frequency, True)
    settings = cuperiod.CESettings(n_phase_bins=10, n_mag_bins=5)
    return cuperiod.periodogram(data, method="CE", backend="numba", grid=grid, settings=settings)


def adaptive() -> None:
    """The default power(), beside nifty-ls and beside box least squares."""
    ours = partial(power, estimator="adaptive")
    frequency = np.linspace(1e-4, 20, 200_000)
    for points in (250, 1000, 20_000):
        calls = [partial(call, star(points, 2000), frequency) for call in (ours, nifty)]
        typical_times(*calls, budget=1e-9)
        own, fft = typical_times(*calls)
        print(f"{points:,} points: {fft / own:.2f} times nifty-ls ({1e3 * own:.0f} ms)")
    lc, _ = light_curve("a Kepler quarter")
    data = tuple(np.asarray(x.value) for x in (lc.time, lc.flux, lc.flux_err))
    frequency = np.arange(0.1, 1, 2e-4)
    calls = [
        partial(ours, data, frequency),
        lambda: BoxLeastSquares(*data).power(1 / frequency, [0.06, 0.12, 0.2]),
    ]
    typical_times(*calls, budget=1e-9)
    own, boxes = typical_times(*calls)
    print(f"A Kepler quarter: {boxes / own:.0f} times box least squares ({1e3 * own:.1f} ms)")


def exact() -> None:
    """The exact scan of 100,000 frequencies, beside cuperiod and nifty-ls."""
    frequency = np.linspace(0.001, 20, 100_000)
    for call in power, _cuperiod, nifty:
        call(star(100), frequency)
    for points in (250, 1000, 20_000):
        calls = _entropy, power, nifty, _cuperiod
        data = star(points)
        for call in _entropy, power:
            call(data, frequency)  # a longer light curve may need another compiled loop
        plain, default, fft, rival = typical_times(*(partial(c, data, frequency) for c in calls))
        print(
            f"Exact scan, {points:,} points: {rival / plain:.1f} times cuperiod, "
            f"{fft / plain:.2f} times nifty-ls ({1e3 * plain:.0f} ms); "
            f"power() with the histogram's defaults {rival / default:.1f} and {fft / default:.2f}"
        )


def fold() -> None:
    """power(method="fold") at random times, beside nifty-ls."""
    calls = partial(power, method="fold"), nifty
    for call in calls:
        call(star(5000), np.linspace(0.001, 2, 10_000))
    for points, size in (5000, 300_000), (20_000, 300_000), (100_000, 300_000), (10**6, 100_000):
        data, frequency = star(points), (1 + np.arange(size)) / 5000
        ours, fft = typical_times(*(partial(call, data, frequency) for call in calls))
        print(
            f"Fast folding, {points:,} points, {size:,} frequencies: "
            f"{fft / ours:.2f} times nifty-ls ({1e3 * ours:.0f} ms)"
        )
