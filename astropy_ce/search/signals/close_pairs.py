"""A peak beside a known frequency: a second mode, or the trace of a cycle that changes?

A signal whose amplitude or phase wanders leaves peaks on both sides of its frequency. So does a
close pair of modes that was fitted as one. The two differ in what a fit of two sinusoids leaves:
of a true pair, only noise.
"""

from dataclasses import replace

import numpy as np

from ..propose.spectrum import Spectrum, power_spectrum
from .joint_fit import fit_jointly
from .model import Model, Term
from .peaks import STEADY_CYCLES
from .residuals import Residuals, Sinusoid

_MAX_OVERLAP = 0.75  # of a peak's power. For even sampling, two modes are then 0.3 widths apart
_CLEAN_WIDTHS = 1.5  # peak widths on each side of the pair, in which nothing may be left
_CLEAN_SHARE = 0.08  # of the peak's power: the most that counts as nothing
_MAX_FREED = 4  # harmonics. A curve with more did not gather them by chance


def resolve(
    model: Model, residuals: Residuals, window: Spectrum, term: Term, peak: Sinusoid
) -> bool:
    """Explain a peak beside ``term`` by steady modes, if they can. Returns whether they did."""
    has_wandered = model.leftover_of(term.owner.frequency).any()
    if has_wandered or peak.frequency / window.envelope < STEADY_CYCLES:
        return False
    return _set_free(model, residuals, term, peak) or _split(model, residuals, term, peak)


def _set_free(model: Model, residuals: Residuals, term: Term, peak: Sinusoid) -> bool:
    """An independent mode may have been tied to a harmonic or a combination that is close by."""
    terms = model.harmonics_of(term.owner) if len(term.orders) == 1 else [term]
    if all(each.is_mode for each in terms) or len(terms) > _MAX_FREED or term.owner.is_held:
        return False
    trial = _trial(model, residuals, terms)
    if not _leaves_noise(trial, [terms.index(term)], peak):
        return False
    for old, new in zip(terms, trial.terms, strict=True):
        if old.is_mode:
            old.owner.frequency, old.coefficient = new.frequency, new.coefficient
        else:
            model.terms.remove(old)
            model.add_mode(new.frequency, new.coefficient)
    return True


def _split(model: Model, residuals: Residuals, term: Term, peak: Sinusoid) -> bool:
    """Two modes may have been fitted as one."""
    trial = _trial(model, residuals, [term])
    trial.add_mode(peak.frequency, peak.coefficient)
    # The strongest harmonic sets its mode's frequency. Any other term is tied, and stays.
    leads = term is max(model.harmonics_of(term.owner), key=lambda each: each.amplitude)
    trial.modes[0].is_held = term.owner.is_held or not leads
    old, new = trial.terms
    if not _leaves_noise(trial, [0, 1], peak):
        return False
    overlap = abs(np.exp(2j * np.pi * (new.frequency - old.frequency) * model.t).mean()) ** 2
    if overlap > _MAX_OVERLAP:
        return False
    if not trial.modes[0].is_held:
        old, new = sorted(trial.terms, key=lambda each: -each.amplitude)
        term.owner.frequency = old.frequency / term.orders[term.owner]
    term.coefficient = old.coefficient
    model.add_mode(new.frequency, new.coefficient)
    return True


def _trial(model: Model, residuals: Residuals, terms: list[Term]) -> Model:
    """A model of these terms alone, each with a free frequency."""
    trial = Model(replace(residuals.curve, y=residuals.curve.y + model.values(terms)))
    for term in terms:
        trial.add_mode(term.frequency, term.coefficient)
    return trial


def _leaves_noise(trial: Model, numbers: list[int], peak: Sinusoid) -> bool:
    """Fit the trial, and say whether the peak is gone with nothing left near these modes."""
    left = fit_jointly(trial)
    around = [peak.frequency, *(trial.modes[k].frequency for k in numbers)]
    spectrum = power_spectrum(left.sample.t, left.whitened, 1.1 * max(around))
    remaining = max(spectrum.highest_near(frequency, _CLEAN_WIDTHS) for frequency in around)
    # The noise has shrunk with the fit, so the peak's power is measured against it afresh.
    power = np.sum(left.whiten(trial.wave(peak.frequency, peak.coefficient)) ** 2) / 2
    return bool(remaining < _CLEAN_SHARE * power)
