"""Everything that has been found so far, in one fit against the noise that it leaves.

Each sinusoid of a `Model` is one signal of that fit, with its clock tied to its parents' if it is a
harmonic or a combination. Eclipses, transits and orbits are further signals. So the errors allow
for neighbouring modes and for red noise.
"""

from dataclasses import replace

import numpy as np

from ..data.sample import Sample
from ..model.clock import Clock
from ..model.fitter import Fit, fit
from ..model.harmonics import Harmonics
from ..model.signal import Signal
from .model import Model
from .residuals import Residuals

_MAX_STEPS = 8  # a lone peak needs two, and a close pair about five
_SETTLED = 1.0  # chi-squared for each parameter. A step that gains less is the last
_AMPLITUDE_PRIOR = 3.0  # times the mode's amplitude, over the order: tames gaps in phase


def fit_jointly(model: Model) -> Residuals:
    """Fit the model, and return what it leaves. The noise is described again after each step."""
    residuals = Residuals(model.residual_curve())
    for _ in range(_MAX_STEPS if model.terms or len(model.outlines) > 1 else 0):
        sample = residuals.sample
        signals = _sinusoids(model, sample) + [each.signal.on(sample) for each in model.outlines]
        found = fit(sample, residuals.noise, signals, steps=1, is_subtracted=True)
        _record(model, found)
        residuals = Residuals(model.residual_curve())
        if found.gain < _SETTLED * found.step.size:
            break
    return residuals


def _sinusoids(model: Model, sample: Sample) -> list[Signal]:
    places = {term.owner: k for k, term in enumerate(model.terms) if term.is_mode}
    amplitudes = {mode: model.amplitude_of(mode) for mode in model.modes}
    unit, signals = sample.spreads[sample.main], []
    for term in model.terms:
        size = _AMPLITUDE_PRIOR * amplitudes[term.owner] / sum(map(abs, term.orders.values()))
        terms = np.array([term.coefficient.real, -term.coefficient.imag])
        guess = Signal.guess(sample, term.frequency, Harmonics(terms / unit, size / unit))
        parents = () if term.is_mode else tuple((places[m], n) for m, n in term.orders.items())
        clock = Clock(term.frequency, sample.middle, is_held=term.owner.is_held, parents=parents)
        signals.append(
            replace(guess, clock=clock, gains=unit * term.scales[None], lags=term.lags[None])
        )
    return signals


def _record(model: Model, found: Fit) -> None:
    for term, signal, start in zip(model.terms, found.signals, found.starts, strict=False):
        (cos, sin), gains = signal.shapes[0].parameters, signal.gains[0]
        own, terms = slice(start, start + 2), np.array([cos, sin])
        term.signal, term.coefficient = signal, gains[signal.main] * complex(cos, -sin)
        term.power = float(terms @ found.information[own, own] @ terms) / 2
        if term.is_mode:
            mode = term.owner
            mode.frequency, mode.frequency_error = signal.frequency, signal.frequency_error
    outlines = found.signals[len(model.terms) :]
    model.outlines = [a.with_signal(s) for a, s in zip(model.outlines, outlines, strict=True)]
