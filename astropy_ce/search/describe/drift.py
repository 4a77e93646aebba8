"""Periods that change at a steady rate.

A changing period is a constant one on a clock that runs fast or slow. With ``rate`` the period
derivative times the frequency, that clock reads t - rate (t - middle)**2 / 2.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...runtime.arrays import Floats
from ..answer import Answer, Request
from ..noise.model import white_noise
from ..prepare.curve import Curve
from ..prepare.sample import standard_sample
from ..propose.broad import scanned
from ..propose.grid import Range
from ..propose.scan import Scan
from ..shapes import harmonics

# Frequencies share a clock while that moves no phase by more than this many cycles.
_PHASE_TOLERANCE = 0.05
# The period may change by at most this share of itself over the data.
MAX_CHANGE = 0.1
# Each clock costs a scan's set-up; past this many the search would run for hours.
MAX_CLOCKS = 200_000
_MINIMA = 3
# The harmonics that judge the minima of the scans, and then the derivatives at the chosen period.
_HARMONICS, _CLOSE_HARMONICS = 8, 20


def clock(t: Floats, rate: float, middle: float) -> Floats:
    return t - 0.5 * rate * (t - middle) ** 2


def true_time(reading: Floats, rate: float, middle: float) -> Floats:
    """The inverse of `clock`."""
    since = reading - middle
    return middle + 2 * since / (1 + np.sqrt(1 - 2 * rate * since)) if rate else reading


def steadied(curve: Curve, rate: float) -> Curve:
    """The curve on the clock that stops its period from changing."""
    return replace(curve, t=clock(curve.t, rate, float(curve.t.mean()))) if rate else curve


def search_changing(
    scan: Scan, request: Request, derivatives: Floats, search: Callable[[Scan, Request], Answer]
) -> Answer:
    """The usual search on the best clock. The frequency found is the one at the middle."""
    curve = scan.curve
    rate = _best_rate(scan.as_counted(), request.allowed, derivatives, request.samples_per_peak)
    answer = search(Scan(steadied(curve, rate), scan.settings), request)
    # The period chosen may be double the one scanned, which another derivative suits.
    frequency = answer.signal.frequency
    changes = np.abs(derivatives) * frequency * curve.baseline
    usable = derivatives[changes <= max(MAX_CHANGE, changes.min())]
    derivative, frequency = _best(scan.counted, [(d, frequency) for d in usable], _CLOSE_HARMONICS)
    if not np.isclose(derivative * frequency, rate, rtol=1e-4, atol=0):
        rate = derivative * frequency
        answer = search(Scan(steadied(curve, rate), scan.settings), request)
    return replace(answer, derivative=float(derivative), rate=rate, middle=float(curve.t.mean()))


def _best_rate(scan: Scan, allowed: Range, derivatives: Floats, samples_per_peak: float) -> float:
    """Scan every derivative, and return the rate of the best fit."""
    curve, baseline = scan.curve, scan.curve.baseline
    # Within a band of frequency, the phase is wrong by derivative * f * df * (baseline / 2)**2 / 2.
    bands = np.ceil(np.abs(derivatives) * (allowed.high * baseline) ** 2 / (32 * _PHASE_TOLERANCE))
    if bands.sum() > MAX_CLOCKS:
        raise ValueError(
            f"these period derivatives need {bands.sum():.3g} scans, above the limit of "
            f"{MAX_CLOCKS:,}: give fewer or smaller ones, or raise minimum_period"
        )
    grid = allowed.grid(baseline, samples_per_peak)
    binned, found = scan.binned(), []
    for derivative, count in zip(derivatives, np.maximum(bands, 1), strict=True):
        edges = np.sqrt(np.linspace(allowed.low**2, allowed.high**2, int(count) + 1))[1:-1]
        minima = []
        for band in np.split(grid, np.searchsorted(grid, edges)):
            if band.size < 2 or not allowed.allows(band).any():
                continue
            rate = derivative * float(band[0] + band[-1]) / 2
            if abs(rate) * baseline <= MAX_CHANGE:
                steady = Scan(steadied(curve, rate), binned.settings)
                best = scanned(steady, band, allowed, 2 * _MINIMA).minima[:_MINIMA]
                minima += list(zip(steady.statistic(best), best, strict=True))
        found += [(derivative, f) for _, f in sorted(minima)[:_MINIMA]]
    if not found:
        raise ValueError(
            f"every period derivative changes the period by over {MAX_CHANGE:.0%} in the data: "
            "they are dP/dt, such as -3e-11, with no unit"
        )
    derivative, frequency = _best(curve, found, _HARMONICS)
    return derivative * frequency


def _best(curve: Curve, trials: list[tuple[float, float]], count: int) -> tuple[float, float]:
    """The derivative and the refined frequency that fit best, with ``count`` harmonics."""
    sample, fits = standard_sample(curve), []
    noise = white_noise(sample)
    for derivative, f in trials:
        steady = replace(sample, t=clock(sample.t, derivative * f, 0.0))
        series = harmonics.screen(steady, noise, np.array([f]), count)
        series = harmonics.refine(steady, noise, series, count, count, count)
        fits.append((series.evidence[0], derivative, float(series.frequency[0])))
    return max(fits)[1:]
