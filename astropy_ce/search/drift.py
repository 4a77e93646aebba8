"""The search for a period that changes at a steady rate.

In come a scan and the values of dP/dt to try; out comes the usual `Answer`, with the best of them.
A changing period is a constant one on the clock of a `Drift`, so the ordinary search is run on the
readings of that clock in place of the times.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..runtime.arrays import Floats
from .answer import Answer
from .data.curve import Curve
from .data.sample import standard_sample
from .model import screening
from .model.clock import Drift, without_drift
from .noise.model import white_noise
from .propose.broad import proposer, scanned
from .propose.scan import Scan
from .request import Range, Request

_PHASE_TOLERANCE = 0.05  # cycles: frequencies share a clock if that moves no phase by more
MAX_CHANGE = 0.1  # the share of itself by which the period may change over the data
MAX_CLOCKS = 200_000  # each needs its own scan, and more than this would take hours
_MINIMA = 3  # of each derivative's scan are fitted
_HARMONICS = 8  # in the Fourier series that ranks those minima
_CLOSE_HARMONICS = 20  # in the one that ranks the derivatives at the chosen period


def on_clock(answer: Answer, drift: Drift) -> Answer:
    """The answer at the times from which this drift's clock gives the same readings as its own."""
    old = answer.signal.clock.drift
    if not (old.rate or drift.rate):
        return answer
    return replace(
        answer,
        signal=replace(answer.signal, clock=replace(answer.signal.clock, drift=drift)),
        curve=replace(answer.curve, t=drift.true(old.steady(answer.curve.t))),
        candidates=[c._replace(epoch=drift.true(old.steady(c.epoch))) for c in answer.candidates],
    )


def _steady(curve: Curve, rate: float) -> Curve:
    return without_drift(curve, Drift(rate, float(curve.t.mean())))


def search_changing(
    scan: Scan, request: Request, derivatives: Floats, search: Callable[[Scan, Request], Answer]
) -> Answer:
    """Run the usual search on the best clock. The frequency is that at the middle of the data."""
    curve = scan.curve
    rate = _best_rate(scan.as_counted(), request.allowed, derivatives, request.samples_per_peak)
    answer = search(Scan(_steady(curve, rate), scan.settings), request)
    # The search may have doubled the period that was scanned, so the derivative is chosen again.
    frequency = answer.signal.frequency
    changes = np.abs(derivatives) * frequency * curve.baseline
    usable = derivatives[changes <= max(MAX_CHANGE, changes.min())]
    derivative, frequency = _best(scan.counted, [(d, frequency) for d in usable], _CLOSE_HARMONICS)
    if not np.isclose(derivative * frequency, rate, rtol=1e-4, atol=0):
        rate = derivative * frequency
        answer = search(Scan(_steady(curve, rate), scan.settings), request)
    answer = on_clock(answer, Drift(rate, float(curve.t.mean())))
    return replace(answer, derivative=float(derivative))


def _best_rate(scan: Scan, allowed: Range, derivatives: Floats, samples_per_peak: float) -> float:
    """Scan every derivative, and return the rate of the best fit."""
    curve, baseline = scan.curve, scan.curve.baseline
    # The frequencies are split into bands that share a clock. At a distance df from a band's
    # middle, the phase is wrong by derivative * f * df * (baseline / 2)**2 / 2.
    bands = np.ceil(np.abs(derivatives) * (allowed.high * baseline) ** 2 / (32 * _PHASE_TOLERANCE))
    if bands.sum() > MAX_CLOCKS:
        raise ValueError(
            f"these period derivatives need {bands.sum():.3g} scans, above the limit of "
            f"{MAX_CLOCKS:,}: give fewer or smaller ones, or raise minimum_period"
        )
    grid = allowed.grid(baseline, samples_per_peak)
    binned, found = proposer(scan).binned(), []
    for derivative, count in zip(derivatives, np.maximum(bands, 1), strict=True):
        edges = np.sqrt(np.linspace(allowed.low**2, allowed.high**2, int(count) + 1))[1:-1]
        minima = []
        for band in np.split(grid, np.searchsorted(grid, edges)):
            if band.size < 2 or not allowed.allows(band).any():
                continue
            rate = derivative * float(band[0] + band[-1]) / 2
            if abs(rate) * baseline <= MAX_CHANGE:
                steady = Scan(_steady(binned.curve, rate), binned.settings)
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
        steady = replace(sample, t=Drift(derivative * f).steady(sample.t))
        series = screening.screen(steady, noise, np.array([f]), count)
        series = screening.refine(steady, noise, series, count, count, count)
        fits.append((series.evidence[0], derivative, float(series.frequency[0])))
    return max(fits)[1:]
