"""Every signal in a light curve, by prewhitening.

The first signal is the answer of the full search. After that, each round takes the plain sinusoids
from one spectrum of the residuals, and fits them together with everything found before. The full
search runs again only for what a spectrum cannot judge: a peak with harmonics, a slow wave, or the
eclipses and transits that may remain when no peak does.
"""

from dataclasses import replace

from ...runtime.progress import progress, steps
from .. import run
from ..answer import Answer
from ..choose.significance import SIGNIFICANT
from ..drift import on_clock
from ..model.clock import Drift, without_drift
from ..propose.scan import Scan
from ..request import Request
from .answers import (
    combinations_of,
    mode_answer,
    outline_answer,
    unless_explained,
    without_rivals,
)
from .model import Mode
from .prewhitening import Prewhitening

_SECONDS_A_POINT = 1e-6  # the rough cost of one signal for each point, to scale the progress bar
_SPARE_ROUNDS = 40  # beyond one for each signal, for rounds that find only combinations


def find_signals(scan: Scan, request: Request, most: int) -> list[Answer]:
    """Up to ``most`` answers, each with the light curve of its own signal alone."""
    with progress():
        first = run.find_period(scan, request)
        if first.false_alarm_probability > SIGNIFICANT:
            return []
        if most == 1:
            return [first]
        # Every signal is sought on the clock that holds the first one's period steady.
        drift = first.signal.clock.drift
        curve = without_drift(scan.curve, drift)
        later = replace(request, expect=None, derivatives=None)
        search = Prewhitening(
            Scan(curve, replace(scan.settings, expect=None)), later, on_clock(first, Drift())
        )
        _run_rounds(search, most)
        search.finish()
        return _answers(search, first, most)


def _run_rounds(search: Prewhitening, most: int) -> None:
    """Go on until nothing is left, or there are enough signals. The bar counts the signals."""
    rounds, seconds = 0, most * search.model.t.size * _SECONDS_A_POINT
    with steps(range(1, most + 1), seconds) as counted:
        for wanted in counted:
            # With enough signals, go on only for as long as their combinations turn up.
            while len(search.signals) < wanted or (wanted == most and search.found_ties):
                rounds += 1
                if rounds > most + _SPARE_ROUNDS or not search.advance():
                    return


def _answers(search: Prewhitening, first: Answer, most: int) -> list[Answer]:
    model, residuals = search.model, search.residuals
    answers: list[Answer] = []
    signals = search.signals[:most]
    if len(signals) == 1:
        return [first]
    # The later modes are listed by amplitude, in the places that eclipses and transits leave.
    later = [s for s in signals if isinstance(s, Mode) and s is not search.first]
    by_amplitude = iter(sorted(later, key=model.amplitude_of, reverse=True))
    signals = [next(by_amplitude) if each in later else each for each in signals]
    numbers = {s: k for k, s in enumerate(signals, 1) if isinstance(s, Mode)}
    for each in signals:
        if isinstance(each, Mode):
            answer = mode_answer(model, residuals, search.spectrum, each, first, search.request)
            answer = replace(answer, combinations=combinations_of(model, numbers, each))
        else:
            answer = outline_answer(model, residuals, model.outlines[each])
        answers.append(on_clock(answer, first.signal.clock.drift))
    frequencies = [answer.signal.frequency for answer in answers]
    answers = [
        without_rivals(a, frequencies[:k] + frequencies[k + 1 :]) for k, a in enumerate(answers)
    ]
    answers[0] = unless_explained(answers[0], residuals, search.request)
    answers[0] = replace(answers[0], scanned=first.scanned, statistic=first.statistic)
    return answers
