"""From the fitted model to one whole answer for each signal.

Each answer gets the light curve without the other signals, which is what its fold, its plot and
its periodogram show. Its frequency and error are those of the joint fit.
"""

from dataclasses import replace

import numpy as np

from ..answer import Answer, Combination
from ..choose.verdict import Candidate
from ..data.curve import Curve
from ..data.sample import bin_width
from ..finish import with_signal, without_trend
from ..measure.stability import with_stability
from ..model.fourier import Series, evaluate
from ..model.signal import Signal, refit
from ..propose.scan import Scan
from ..request import Request
from .model import Mode, Model, Term
from .peaks import false_alarm_probability
from .residuals import Residuals
from .spectrum import Spectrum

_DOUBTFUL = 0.97  # an answer with a smaller share of the probability is flagged for its aliases
_EXPLAINED = 0.5  # a false-alarm probability at which nothing is left of a signal
_SAME_PEAK = 0.1  # peak widths within which a candidate is another signal
_MAX_ALIASES = 9  # listed as candidates, as many as the full search lists
_EDGE_WIDTHS = 0.5  # peak widths from a limit of the range, within which a peak is flagged
_FEW_CYCLES = 3  # in the baseline, under which a period is flagged
_PHASES = 1024  # at which a curve is evaluated to find its extremes


def without_rivals(answer: Answer, others: list[float]) -> Answer:
    """The answer without those candidates that have turned out to be the star's other signals.

    The full search shared its probability among them, but now both are known to be real.
    """
    winner, *rivals = answer.candidates
    multiples, width = np.array([1 / 2, 1, 2]), _SAME_PEAK / answer.scan.curve.baseline

    def is_of(candidate: Candidate, frequencies: list[float]) -> bool:
        return bool(np.abs(np.outer(frequencies, multiples) - candidate.frequency).min() < width)

    kept = [c for c in rivals if is_of(c, [winner.frequency]) or not is_of(c, others)]
    freed = sum(c.probability for c in rivals if c not in kept)
    probability = min(winner.probability + freed, 1 - answer.false_alarm_probability)
    is_settled = freed > 0 and probability >= _DOUBTFUL
    flags = tuple(f for f in answer.flags if not (is_settled and f.startswith("ambiguous_")))
    return replace(
        answer, candidates=[winner._replace(probability=probability), *kept], flags=flags
    )


def unless_explained(first: Answer, residuals: Residuals, request: Request) -> Answer:
    """The first answer, marked as not significant if the later signals have explained it.

    The beat of two strong modes can pass for one sharp curve until both have been found.
    """
    variation = first.signal.variation(residuals.curve.t, residuals.curve.band)
    power = float(np.sum(residuals.whiten(variation[:, None]) ** 2)) / 2
    chance = false_alarm_probability(power, residuals, request.allowed)
    return first if chance < _EXPLAINED else not_significant(first, chance)


def not_significant(first: Answer, chance: float) -> Answer:
    """The answer with this false-alarm probability, and probabilities to match."""
    candidates = [c._replace(probability=c.probability * (1 - chance)) for c in first.candidates]
    flags = ("not_significant", *first.flags)
    return replace(first, false_alarm_probability=chance, candidates=candidates, flags=flags)


def outline_answer(model: Model, residuals: Residuals, answer: Answer) -> Answer:
    rest, signal = residuals.curve, answer.signal
    own = signal.variation(rest.t, rest.band) + model.leftover_of(signal.frequency)
    return _timed_again(_with_curve(answer, replace(rest, y=rest.y + own)))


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
    signal = _signal(model, residuals, mode, mode.frequency_error * np.sqrt(level))
    if mode.answer is None:
        chance = false_alarm_probability(strongest.power / level, residuals, request.allowed)
        return _with_curve(_plain_answer(signal, mode, chance, first, request), alone)
    if len(terms) > 1 or leftover.any() or mode.is_held:
        # The full search's own fit knows how far a sharp or wandering curve can be trusted.
        width = bin_width(alone, 2 * max(term.frequency for term in terms))
        shaped = refit(alone, width, signal.shape, mode.frequency)
        error = max(shaped.frequency_error, 0 if mode.is_held else signal.frequency_error)
        signal = replace(shaped, frequency_error=error)
    return _timed_again(_with_curve(with_signal(mode.answer, signal), alone))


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
    return Combination(
        name.lstrip("+"), abs(term.frequency), 2 * term.amplitude, 2 * term.amplitude_error
    )


def _signal(model: Model, residuals: Residuals, mode: Mode, error: float) -> Signal:
    harmonics = {term.orders[mode]: term.coefficient for term in model.harmonics_of(mode)}
    terms = np.zeros((max(harmonics), 2))
    for number, coefficient in harmonics.items():
        terms[number - 1] = coefficient.real, -coefficient.imag
    # A shape is in the units of a sample, whose values have unit spread.
    spread = float(np.sqrt(np.sum(terms**2) / 2 + residuals.sample.spreads[model.main_band] ** 2))
    terms = terms.ravel() / spread
    values = evaluate(terms, np.arange(_PHASES) / _PHASES)
    bands = zip(model.band_numbers.tolist(), residuals.sample.means, mode.band_scales, strict=True)
    return Signal(
        shape=Series(np.array([mode.frequency]), np.zeros(1), terms[None]),
        frequency_error=float(error),
        middle=residuals.sample.middle,
        scales={band: (float(level), float(spread * scale)) for band, level, scale in bands},
        minimum=float(values.argmax() / _PHASES),
        maximum=float(values.argmin() / _PHASES),
        amplitude=float(np.ptp(values) * spread),
    )


def _plain_answer(
    signal: Signal, mode: Mode, chance: float, first: Answer, request: Request
) -> Answer:
    """The answer for a sinusoid that the spectrum found. Its only rivals are its aliases."""
    baseline, epoch = first.scan.curve.baseline, signal.time_of(signal.minimum)
    share = max(1 - sum(probability for _, probability in mode.aliases), 0)
    aliases = [each for each in mode.aliases if request.allowed.allows(each[0])][:_MAX_ALIASES]
    harmonics = signal.shape.terms.size // 2
    edges = mode.frequency + np.array([-1.0, 1.0]) * _EDGE_WIDTHS / baseline
    raised = {
        "ambiguous_alias": share < _DOUBTFUL,
        "edge_of_range": not request.allowed.allows(edges).all(),
        "few_cycles": mode.frequency * baseline < _FEW_CYCLES,
    }
    return Answer(
        signal=signal,
        false_alarm_probability=chance,
        doubled=False,
        kind="pulsator",
        flags=tuple(flag for flag, is_raised in raised.items() if is_raised),
        candidates=[
            Candidate(frequency, probability * (1 - chance), epoch, harmonics)
            for frequency, probability in [(mode.frequency, share), *aliases]
        ],
        aliases=first.aliases,
        scan=first.scan,
        scanned=first.scan,
        statistic=None,
    )


def _timed_again(answer: Answer) -> Answer:
    """Judge again whether the period changes, since other signals can shift the timings."""
    flags = tuple(flag for flag in answer.flags if flag != "changing_period")
    return with_stability(replace(answer, flags=flags))


def _with_curve(answer: Answer, alone: Curve) -> Answer:
    """The answer, with this light curve less any trend. Its periodogram is scanned on demand."""
    curve, raised = without_trend(alone, answer.signal)
    flags = (*(flag for flag in answer.flags if not flag.endswith("_removed")), *raised)
    scan = Scan(curve, answer.scan.settings)
    return replace(answer, flags=flags, scan=scan, scanned=scan, statistic=None)
