"""From the fitted model to one whole answer for each signal.

Each answer gets the light curve without the other signals, which is what its fold, its plot and
its periodogram show. Its frequency and error are those of the joint fit.
"""

from dataclasses import replace

import numpy as np

from ..answer import Answer, Combination
from ..choose.flags import SLIGHT_RIVAL, all_flags
from ..choose.significance import most_probable
from ..choose.verdict import Candidate
from ..data.curve import Curve
from ..drift import on_clock
from ..measure.errors import amplitude_error
from ..model.clock import Clock, Drift
from ..model.fourier import as_terms
from ..model.harmonics import Harmonics
from ..model.signal import Signal
from ..pipeline import with_stability, without_trend
from ..propose.scan import Scan
from ..propose.spectrum import Spectrum
from ..publish.final_fit import fit_again
from ..request import Request
from .model import Mode, Model, Term
from .peaks import false_alarm_probability
from .residuals import Residuals

_EXPLAINED = 0.5  # a false-alarm probability at which nothing is left of a signal
_SAME_PEAK = 0.1  # peak widths within which a candidate is another signal
_MAX_ALIASES = 9  # listed as candidates, as many as the full search lists


def without_rivals(answer: Answer, others: list[float]) -> Answer:
    """The answer without those candidates that have turned out to be the star's other signals.

    The full search shared its probability among them, but now both are known to be real.
    """
    winner, *rivals = answer.candidates
    multiples, width = np.array([1 / 2, 1, 2]), _SAME_PEAK / answer.curve.baseline

    def is_of(candidate: Candidate, frequencies: list[float]) -> bool:
        return bool(np.abs(np.outer(frequencies, multiples) - candidate.frequency).min() < width)

    kept = [c for c in rivals if is_of(c, [winner.frequency]) or not is_of(c, others)]
    freed = sum(c.probability for c in rivals if c not in kept)
    probability = min(winner.probability + freed, most_probable(answer.false_alarm_probability))
    is_settled = freed > 0 and probability >= 1 - SLIGHT_RIVAL
    flags = tuple(f for f in answer.flags if not (is_settled and f.startswith("ambiguous_")))
    return replace(
        answer, candidates=[winner._replace(probability=probability), *kept], flags=flags
    )


def unless_explained(first: Answer, residuals: Residuals, request: Request) -> Answer:
    """The first answer, marked as not significant if the later signals have explained it.

    The beat of two strong modes can pass for one sharp curve until both have been found.
    """
    variation = on_clock(first, Drift()).signal.variation(residuals.curve)
    power = float(np.sum(residuals.whiten(variation) ** 2)) / 2
    chance = false_alarm_probability(power, residuals, request.allowed)
    if chance < _EXPLAINED:
        return first
    candidates = [c._replace(probability=c.probability * (1 - chance)) for c in first.candidates]
    frequency, baseline = first.signal.frequency, first.curve.baseline
    flags = all_flags([*first.flags], frequency, chance, baseline, request.allowed)
    return replace(first, false_alarm_probability=chance, candidates=candidates, flags=flags)


def outline_answer(model: Model, residuals: Residuals, answer: Answer) -> Answer:
    rest, signal = residuals.curve, answer.signal
    alone = replace(rest, y=rest.y + signal.variation(rest) + model.leftover_of(signal.frequency))
    return with_stability(_with_curve(answer.with_signal(fit_again(alone, signal)), alone))


def mode_answer(
    model: Model,
    residuals: Residuals,
    spectrum: Spectrum,
    mode: Mode,
    first: Answer,
    request: Request,
) -> Answer:
    rest, terms = residuals.curve, model.harmonics_of(mode)
    leftover = model.leftover_of(mode.frequency)
    alone = replace(rest, y=rest.y + model.values(terms) + leftover)
    strongest = max(terms, key=lambda term: term.power)
    level = float(spectrum.noise_level(strongest.frequency))
    signal, error = strongest.signal, mode.frequency_error * float(np.sqrt(level))
    assert signal is not None and signal.covariance is not None
    signal = replace(signal, covariance=signal.covariance * level)
    if len(terms) > 1 or leftover.any():
        # The published fit of one signal knows how far a sharp or wandering curve can be trusted.
        signal = fit_again(alone, _as_one_series(signal, mode, terms))
        error = max(signal.frequency_error, error)
    signal = replace(signal, frequency_error=error)
    if mode.answer is None:
        chance = false_alarm_probability(strongest.power / level, residuals, request.allowed)
        return _with_curve(_plain_answer(signal, mode, chance, first, request), alone)
    answer = mode.answer.with_signal(signal)
    if first.kind.name == "pulsator":  # Alone, a faint mode looks like any other sinusoid.
        answer = replace(answer, kind=first.kind)
    return with_stability(_with_curve(answer, alone))


def combinations_of(model: Model, numbers: dict[Mode, int], mode: Mode) -> tuple[Combination, ...]:
    """Those that have this mode as a parent and only listed parents, the strongest first."""
    terms = [
        term
        for term in model.terms
        if len(term.orders) > 1 and mode in term.orders and term.orders.keys() <= numbers.keys()
    ]
    return tuple(_combination(t, numbers) for t in sorted(terms, key=lambda t: -t.amplitude))


def _combination(term: Term, numbers: dict[Mode, int]) -> Combination:
    sign = 1 if term.frequency > 0 else -1
    orders = [(sign * order, numbers[mode]) for mode, order in term.orders.items()]
    orders.sort(key=lambda each: (each[0] < 0, each[1]))
    name = "".join(f"{n:+}f{k}" for n, k in orders).replace("+1f", "+f").replace("-1f", "-f")
    assert term.signal is not None
    amplitude, error = term.signal.amplitude, amplitude_error(term.signal)
    return Combination(name.lstrip("+"), abs(term.frequency), amplitude, error)


def _as_one_series(signal: Signal, mode: Mode, terms: list[Term]) -> Signal:
    """A mode's harmonics as one shape, with the clock and the gains of ``signal``."""
    amplitudes = np.zeros(max(term.orders[mode] for term in terms), complex)
    for term in terms:
        amplitudes[term.orders[mode] - 1] = term.coefficient / signal.gains[0, signal.main]
    clock = Clock(mode.frequency, signal.clock.zero, is_held=True)
    return replace(signal, clock=clock, shapes=(Harmonics(as_terms(amplitudes)),))


def _plain_answer(
    signal: Signal, mode: Mode, chance: float, first: Answer, request: Request
) -> Answer:
    """The answer for a sinusoid that the spectrum found. Its only rivals are its aliases."""
    baseline, epoch = first.curve.baseline, float(signal.clock.time(signal.minimum))
    share = max(1 - sum(probability for _, probability in mode.aliases), 0)
    aliases = [each for each in mode.aliases if request.allowed.allows(each[0])][:_MAX_ALIASES]
    harmonics = signal.shapes[0].parameters.size // 2
    raised = ["ambiguous_alias"] * (share < 1 - SLIGHT_RIVAL)
    return Answer(
        signal=signal,
        curve=first.curve,
        false_alarm_probability=chance,
        doubled=False,
        kind=first.kind,
        is_mode=True,
        flags=all_flags(raised, mode.frequency, chance, baseline, request.allowed),
        candidates=[
            Candidate(frequency, probability * (1 - chance), epoch, harmonics)
            for frequency, probability in [(mode.frequency, share), *aliases]
        ],
        aliases=first.aliases,
        scanned=first.scanned,
        statistic=None,
    )


def _with_curve(answer: Answer, alone: Curve) -> Answer:
    """The answer, with this light curve less any trend. Its periodogram is scanned on demand."""
    curve, raised = without_trend(alone, answer.signal)
    flags = (*(flag for flag in answer.flags if not flag.endswith("_removed")), *raised)
    scan = Scan(curve, answer.scanned.settings)
    return replace(answer, flags=flags, curve=curve, scanned=scan, statistic=None)
