"""Periods that change at a steady rate.

A changing period is a constant one on a clock that runs fast or slow. With ``rate`` the period
derivative times the frequency, that clock reads t - rate (t - middle)**2 / 2.
"""

from dataclasses import replace

import numpy as np

from .._typing import Floats
from . import judge, proposals
from .fit import Fit
from .prepare.curve import Curve
from .propose.grid import Range
from .propose.scan import Scan
from .sample import standard_sample

# Frequencies share a clock while that moves no phase by more than this many cycles.
_PHASE_TOLERANCE = 0.05
# The period may change by at most this share of itself over the data.
MAX_CHANGE = 0.1
# Each clock costs a scan's set-up; past this many the search would run for hours.
MAX_CLOCKS = 200_000
_MINIMA = 3


def clock(t: Floats, rate: float, middle: float) -> Floats:
    return t - 0.5 * rate * (t - middle) ** 2


def steadied(curve: Curve, rate: float) -> Curve:
    """The curve on the clock that stops its period from changing."""
    return replace(curve, t=clock(curve.t, rate, float(curve.t.mean()))) if rate else curve


def best_rate(scan: Scan, allowed: Range, derivatives: Floats, samples_per_peak: float) -> float:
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
                best = proposals.scanned(steady, band, allowed, _MINIMA).frequency
                minima += list(zip(steady.statistic(best), best, strict=True))
        found += [(derivative, f) for _, f in sorted(minima)[:_MINIMA]]
    if not found:
        raise ValueError(
            f"every period derivative changes the period by over {MAX_CHANGE:.0%} in the data: "
            "they are dP/dt, such as -3e-11, with no unit"
        )
    derivative, fit = _best(curve, found, allowed, 1)
    return derivative * fit.frequency


def best_derivative(
    curve: Curve, fit: Fit, allowed: Range, derivatives: Floats
) -> tuple[float, Fit]:
    """The derivative that suits the chosen period, which may be double the one scanned."""
    changes = np.abs(derivatives) * fit.frequency * curve.baseline
    usable = derivatives[changes <= max(MAX_CHANGE, changes.min())]
    return _best(curve, [(d, fit.frequency) for d in usable], allowed, fit.harmonics)


def _best(
    curve: Curve, trials: list[tuple[float, float]], allowed: Range, harmonics: int
) -> tuple[float, Fit]:
    sample, middle = standard_sample(curve), float(curve.t.mean())
    fits = (
        (d, judge.within(replace(sample, t=clock(curve.t, d * f, middle)), f, allowed, harmonics))
        for d, f in trials
    )
    return max(fits, key=lambda pair: pair[1].evidence)
