"""The search for a period that changes at a steady rate.

In come a scan, and either values of dP/dt or the word "decay". Out comes the usual `Answer`, with
its rate. A changing period is a constant one on the clock of a `Drift`. So many clocks are scanned,
and the ordinary search is then run on the readings of the best in place of the times.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats
from ..runtime.progress import steps
from .answer import Answer
from .data.curve import Curve
from .data.sample import standard_sample
from .measure.errors import fit_with_rate
from .model import screening
from .model.clock import Drift, without_drift
from .model.decay import decay
from .noise.model import fit_noise
from .propose.broad import proposer, scanned
from .propose.scan import Scan
from .publish.final_fit import fit_again
from .request import Range, Request

Search = Callable[[Scan, Request], Answer]

PHASE_TOLERANCE = 0.05  # cycles: frequencies share a clock if that moves no phase by more
MAX_CHANGE = 0.1  # the share of itself by which the period may change over the data
MAX_CLOCKS = 200_000  # each needs its own scan, and more than this would take hours,
MAX_TRIALS = 2e10  # as would more frequencies than this on all the clocks together
MINIMA = 6  # of each clock's scan are looked at again,
FITTED = 30  # and the deepest so many of them all are fitted
HARMONICS = 8  # in the Fourier series that ranks those minima
CLOSE_HARMONICS = 20  # in the one that ranks the derivatives at the chosen period
# Decay is first scanned coarsely. Neighbouring clocks differ by this much in df/dt, times the
# square of the baseline, which leaves a phase within a tenth of a cycle.
COARSE_STEP = 2.0
COARSE_SAMPLES = 4.0  # frequencies to a peak
FINER = np.linspace(-0.5, 0.5, 7)  # Its minima are tried again at these shares of both steps.
SECONDS_A_TRIAL = 1e-7  # roughly, to scale the progress bar


class Trial(NamedTuple):
    entropy: float
    rate: float
    """As `Drift` has it."""
    frequency: float


def search_changing(scan: Scan, request: Request, search: Search) -> Answer:
    """Run the usual search on the best clock. The frequency is that at the middle of the data."""
    assert request.derivatives is not None
    if isinstance(request.derivatives, str):
        return _search_decaying(scan, request, search)
    return _search_listed(scan, request, request.derivatives, search)


def on_clock(answer: Answer, drift: Drift) -> Answer:
    """The answer at the times from which this drift's clock gives the same readings as its own."""
    old = answer.signal.clock.drift
    if old == drift:
        return answer
    return replace(
        answer,
        signal=replace(answer.signal, clock=replace(answer.signal.clock, drift=drift)),
        curve=replace(answer.curve, t=drift.true(old.steady(answer.curve.t))),
        candidates=[c._replace(epoch=drift.true(old.steady(c.epoch))) for c in answer.candidates],
    )


def _search_listed(scan: Scan, request: Request, derivatives: Floats, search: Search) -> Answer:
    curve, request = scan.curve, replace(request, searches=derivatives.size)
    quick, found = _proposer(scan, request), list[Trial]()
    for rate, zone in _listed_clocks(derivatives, request.allowed, curve.baseline):
        found += _trials(quick, rate, _minima(quick, rate, zone, request.samples_per_peak))
    if not found:
        raise ValueError(
            f"every period derivative changes the period by over {MAX_CHANGE:.0%} in the data: "
            "they are dP/dt, such as -3e-11, with no unit"
        )
    answer = _searched(scan, request, _best(scan.counted, found, HARMONICS).rate, search)
    # The search may have doubled the period that was scanned, so the derivative is chosen again.
    frequency = answer.signal.frequency
    changes = np.abs(derivatives) * frequency * curve.baseline
    usable = derivatives[changes <= max(MAX_CHANGE, changes.min())].tolist()
    trials = [Trial(0.0, derivative * frequency, frequency) for derivative in usable]
    best = _best(scan.counted, trials, CLOSE_HARMONICS, len(trials))
    if not np.isclose(best.rate, answer.signal.clock.drift.rate, rtol=1e-4, atol=0):
        answer = _searched(scan, request, best.rate, search)
    return replace(answer, derivative=usable[trials.index(best)])


def _listed_clocks(
    derivatives: Floats, allowed: Range, baseline: float
) -> Iterator[tuple[float, Range]]:
    """Rates, each with the frequencies at which it stands for one of these derivatives."""
    # At a distance df from a zone's middle, the phase is wrong by
    # derivative * f * df * (baseline / 2)**2 / 2.
    counts = np.ceil(np.abs(derivatives) * (allowed.high * baseline) ** 2 / (32 * PHASE_TOLERANCE))
    if counts.sum() > MAX_CLOCKS:
        raise ValueError(
            f"these period derivatives need {counts.sum():.3g} scans, above the limit of "
            f"{MAX_CLOCKS:,}: give fewer or smaller ones, or raise minimum_period"
        )
    for derivative, count in zip(derivatives.tolist(), np.maximum(counts, 1), strict=True):
        edges = np.sqrt(np.linspace(allowed.low**2, allowed.high**2, int(count) + 1)).tolist()
        for low, high in pairwise(edges):
            if abs(rate := derivative * (low + high) / 2) * baseline <= MAX_CHANGE:
                yield rate, replace(allowed, low=low, high=high)


def _search_decaying(scan: Scan, request: Request, search: Search) -> Answer:
    allowed, baseline = request.allowed, scan.curve.baseline
    step = COARSE_STEP / (allowed.high * baseline**2)
    clocks, quick = _decaying_clocks(allowed, baseline, step), _proposer(scan, request)
    searches = sum(zone.high - zone.low for _, zone in clocks) / (allowed.high - allowed.low)
    seconds = searches * allowed.steps(baseline, COARSE_SAMPLES) * SECONDS_A_TRIAL
    found = list[Trial]()
    with steps(clocks, seconds) as counted:
        for rate, zone in counted:
            minima = _minima(quick, rate, zone, COARSE_SAMPLES)
            near = minima[:, None] + FINER / (COARSE_SAMPLES * baseline)
            # A slow orbit cannot shrink by a measurable amount, and has only the steady clock.
            rates = np.unique(np.clip(rate + step * FINER, _fastest_rate(allowed.high), 0))
            finer = [_trials(quick, each, near.ravel()) for each in rates.tolist()]
            for k, frequency in enumerate(minima.tolist()):
                own = (t for row in finer for t in row[k * FINER.size : (k + 1) * FINER.size])
                least = min(_fastest_rate(frequency), rate)
                found.append(min(each for each in own if each.rate >= least))
    allowed.check_left(np.array(found))
    best = _best(scan.counted, found, HARMONICS)
    answer = _searched(scan, replace(request, searches=searches), best.rate, search)
    if answer.is_significant:
        answer = _with_fitted_rate(answer, allowed)
    return replace(answer, derivative=answer.signal.clock.drift.rate / answer.signal.frequency)


def _fastest_rate(frequency: float) -> float:
    return decay(frequency) * frequency


def _decaying_clocks(allowed: Range, baseline: float, step: float) -> list[tuple[float, Range]]:
    """Rates from zero, each with the frequencies at which an orbit can shrink so quickly."""
    fastest = -_fastest_rate(allowed.high) / step
    # The rate goes as frequency**(8/3), so the mean clock has 3/11 of the frequencies.
    trials = fastest * allowed.high * baseline * COARSE_SAMPLES * 3 / 11
    if trials > MAX_TRIALS:
        raise ValueError(
            f"a search for decay would try {trials:.3g} pairs of frequency and rate, above the "
            f"limit of {MAX_TRIALS:.0e}: raise minimum_period, or search fewer years at a time"
        )
    numbers = np.arange(np.ceil(fastest + 0.5))
    lows = np.maximum(
        allowed.high * (np.maximum(numbers - 0.5, 0) / fastest) ** (3 / 8), allowed.low
    )
    rates = (-step * numbers).tolist()
    return [(r, replace(allowed, low=low)) for r, low in zip(rates, lows.tolist(), strict=True)]


def _with_fitted_rate(answer: Answer, allowed: Range) -> Answer:
    free = fit_with_rate(answer.signal, answer.curve).signal
    drift = free.clock.drift
    start = replace(free, clock=replace(free.clock, drift=Drift()))
    signal = fit_again(without_drift(answer.curve, drift), start, allowed)
    # Unless the times are spread evenly, a doubt about the rate is one about the period too.
    error = max(signal.frequency_error, free.frequency_error)
    clock = replace(signal.clock, drift=drift)
    return answer.with_signal(replace(signal, clock=clock, frequency_error=error))


def _steady(curve: Curve, rate: float) -> Curve:
    return without_drift(curve, Drift(rate, float(curve.t.mean())))


def _searched(scan: Scan, request: Request, rate: float, search: Search) -> Answer:
    answer = search(Scan(_steady(scan.curve, rate), scan.settings), request)
    return on_clock(answer, Drift(rate, float(scan.curve.t.mean())))


def _proposer(scan: Scan, request: Request) -> Scan:
    return proposer(scan.as_counted(), request.allowed).binned()


def _minima(scan: Scan, rate: float, zone: Range, samples_per_peak: float) -> Floats:
    """The deepest few on one clock."""
    steady, baseline = Scan(_steady(scan.curve, rate), scan.settings), scan.curve.baseline
    grids = zone.grids(baseline, samples_per_peak)
    return np.concatenate([scanned(steady, g, zone, 2 * MINIMA).minima[:MINIMA] for g in grids])


def _trials(scan: Scan, rate: float, frequency: Floats) -> list[Trial]:
    entropy = Scan(_steady(scan.curve, rate), scan.settings).statistic(frequency)
    return [Trial(e, rate, f) for e, f in zip(entropy.tolist(), frequency.tolist(), strict=True)]


def _best(curve: Curve, trials: list[Trial], harmonics: int, most: int = FITTED) -> Trial:
    """Of the deepest trials, the one that fits best against the light curve's own noise."""
    sample = standard_sample(curve)
    noise = fit_noise(sample, sample.y)

    def evidence(trial: Trial) -> float:
        steady = replace(sample, t=Drift(trial.rate).steady(sample.t))
        series = screening.screen(steady, noise, np.array([trial.frequency]), harmonics)
        return screening.refine(steady, noise, series, *[harmonics] * 3).evidence[0]

    return max(sorted(trials)[:most], key=evidence)
