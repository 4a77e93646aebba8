"""The whole search, from a clipped light curve to an answer in days."""

from dataclasses import dataclass, replace

import numpy as np

from .._typing import Floats
from . import choice, drift, ephemeris, proposals, trends
from .contest import Contest, hold_contest
from .fit import HARMONICS, Fit, fit_at, refined
from .judge import log_posterior
from .multiples import shortest_period
from .paper import choice as paper
from .propose.grid import Range
from .propose.scan import Scan
from .propose.window import is_harmonic, window_peaks
from .sample import standard_sample
from .significance import search_false_alarm

# What each flag means: a false-alarm probability above this; an unrelated period within this
# log-odds of the winner, or within this share of its AOV; a peak within this many peak widths
# of a limit; and fewer cycles than this.
_SIGNIFICANT, _CLOSE_ODDS, _CLOSE_AOV, _EDGE_WIDTHS, _FEW_CYCLES = 0.01, np.log(100), 0.9, 0.5, 3
# At most this many signals in excluded ranges are subtracted.
_EXCLUDED_SIGNALS = 3


@dataclass(frozen=True)
class Request:
    allowed: Range
    samples_per_peak: float
    doubling: bool = True
    derivatives: Floats | None = None

    @property
    def searches(self) -> int:
        return 1 if self.derivatives is None else self.derivatives.size


@dataclass(frozen=True)
class Answer:
    frequency: float
    frequency_error: float
    epoch: float
    false_alarm_probability: float
    doubled: bool
    flags: tuple[str, ...]
    candidates: Floats
    """Frequencies, the winner's first."""
    aov: Floats
    aliases: Floats
    """The peaks of the spectral window."""
    scan: Scan
    """What was searched: without any trend, and on a clock that steadies the period."""
    statistic: Floats | None
    """The scan of the request's grid, if all of it was made."""
    derivative: float | None = None


def find_period(scan: Scan, request: Request) -> Answer:
    if request.derivatives is not None:
        return _changing(scan, request, request.derivatives)
    return (_paper if scan.settings.preset == "graham2013" else _judged)(scan, request)


def _cleaned(scan: Scan, request: Request) -> tuple[Scan, Contest, list[str]]:
    """Hold the contest, again without any trend or excluded signal that took it over."""
    allowed, flags = request.allowed, []
    contest = hold_contest(scan, allowed, request.samples_per_peak)
    best = contest.fits[0]
    trend = trends.find_trend(best.sample, best.sample.y)
    if trend is not None and not trends.is_the_period(
        trend, shortest_period(best)[-1], contest.aliases
    ):
        sample = standard_sample(scan.curve, soften=False)
        trend = trends.find_trend(sample, sample.y)
        if trend is not None:
            flags.append("jump_removed" if trend.has_jumps else "trend_removed")
            scan = Scan(trends.without(trend.values, scan.curve), scan.settings)
            contest = hold_contest(scan, allowed, request.samples_per_peak)
    for _ in range(_EXCLUDED_SIGNALS if allowed.excluded else 0):
        signal = choice.excluded_signal(contest.fits[0], allowed)
        if signal is None:
            break
        signal = refined(standard_sample(scan.curve, soften=False), signal.frequency)
        scan = Scan(trends.without(signal.model, scan.curve), scan.settings)
        contest = hold_contest(scan, allowed, request.samples_per_peak)
    return scan, contest, flags


def _judged(scan: Scan, request: Request) -> Answer:
    scan, contest, flags = _cleaned(scan, request)
    allowed = request.allowed
    chosen = choice.choose(contest, allowed, request.doubling, scan.settings.preset == "transit")
    fit, baseline = chosen.fit, scan.curve.baseline
    close = _close_rivals(contest.fits, fit)
    flags += ["ambiguous_alias"] * bool(close)
    flags += ["ambiguous_doubling"] * (chosen.other is not None)
    flags += ["edge_of_range"] * chosen.is_bounded
    listed = _distinct([fit, chosen.other, *close, chosen.shorter, *contest.fits])
    tested = [chosen.shorter or fit, *contest.fits[:3]]
    chance = search_false_alarm(contest.curve, tested, allowed, request.searches)
    fit = choice.finished(fit, contest.whole, allowed)
    return Answer(
        fit.frequency,
        ephemeris.frequency_error(fit),
        ephemeris.deepest_minimum(fit),
        chance,
        chosen.shorter is not None,
        _flags(flags, fit.frequency, chance, baseline, allowed),
        np.array([fit.frequency, *(f.frequency for f in listed[1:])]),
        np.array([_aov(f) for f in listed]),
        contest.aliases,
        scan,
        contest.proposed.statistic,
    )


def _paper(scan: Scan, request: Request) -> Answer:
    curve, allowed, bins = scan.curve, request.allowed, int(scan.settings.phase_bins)
    grid = allowed.grid(curve.baseline, request.samples_per_peak)
    proposed = proposals.scanned(scan, grid, allowed, paper.MINIMA)
    sample = standard_sample(curve)
    ranked, doubled = paper.paper_choice(
        curve, sample.y, proposed.frequency, bins, allowed, request.doubling
    )
    aov = np.array([paper.binned_aov(curve, sample.y, f, bins) for f in ranked])
    unrelated = [not is_harmonic(f, ranked[0], curve.baseline) for f in ranked]
    flags = ["ambiguous_alias"] * bool((aov[unrelated] > _CLOSE_AOV * aov.max()).any())
    # The paper gives no error, epoch or significance: these come from a fit at its period.
    fit = fit_at(sample, float(ranked[0]), HARMONICS[1])
    chance = search_false_alarm(curve, [fit], allowed, request.searches)
    return Answer(
        fit.frequency,
        float(np.hypot(ephemeris.frequency_error(fit), (grid[1] - grid[0]) / np.sqrt(12))),
        ephemeris.deepest_minimum(fit),
        chance,
        doubled,
        _flags(flags, fit.frequency, chance, curve.baseline, allowed),
        ranked,
        aov,
        window_peaks(curve.t, allowed.high),
        scan,
        proposed.statistic,
    )


def _changing(scan: Scan, request: Request, derivatives: Floats) -> Answer:
    """The usual search on the best clock. The frequency returned is the one at the epoch."""
    curve, allowed = scan.curve, request.allowed
    search = _paper if scan.settings.preset == "graham2013" else _judged

    def on_clock(rate: float) -> Answer:
        return search(Scan(drift.steadied(curve, rate), scan.settings), request)

    rate = drift.best_rate(scan, allowed, derivatives, request.samples_per_peak)
    answer = on_clock(rate)
    first = fit_at(standard_sample(answer.scan.curve), answer.frequency, HARMONICS[1])
    derivative, fit = drift.best_derivative(curve, first, allowed, derivatives)
    if not np.isclose(derivative * fit.frequency, rate, rtol=1e-4, atol=0):
        rate = derivative * fit.frequency
        answer = on_clock(rate)
    # The epoch is within a cycle of the middle, where the two clocks agree.
    middle = float(curve.t.mean())
    epoch = 2 * answer.epoch - float(drift.clock(np.array(answer.epoch), rate, middle))
    return replace(answer, epoch=epoch, derivative=float(derivative))


def _close_rivals(fits: list[Fit], chosen: Fit) -> list[Fit]:
    """The fits that are nearly as good as the first, at periods unrelated to the chosen one."""
    return [
        fit
        for fit in fits[1:]
        if log_posterior(fits[0]) - log_posterior(fit) < _CLOSE_ODDS
        and not is_harmonic(fit.frequency, chosen.frequency, fit.sample.baseline)
    ]


def _distinct(fits: list[Fit | None]) -> list[Fit]:
    kept: list[Fit] = []
    for fit in filter(None, fits):
        if all(abs(fit.frequency - f.frequency) * fit.sample.baseline > 0.25 for f in kept):
            kept.append(fit)
    return kept


def _aov(fit: Fit) -> float:
    terms, left = 2 * fit.harmonics, max(fit.unexplained, 1e-12)
    return max(1 - left, 0.0) / terms / (left / max(fit.sample.t.size - 1 - terms, 1))


def _flags(
    raised: list[str], frequency: float, chance: float, baseline: float, allowed: Range
) -> tuple[str, ...]:
    neighbours = frequency + np.array([-1, 1]) * _EDGE_WIDTHS / baseline
    flags = ["not_significant"] * (chance > _SIGNIFICANT) + raised
    flags += ["edge_of_range"] * (not allowed.allows(neighbours).all())
    flags += ["few_cycles"] * bool(frequency * baseline < _FEW_CYCLES)
    return tuple(dict.fromkeys(flags))
