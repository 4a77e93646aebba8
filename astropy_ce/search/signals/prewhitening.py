"""The state of a search for several signals, and one round of it.

Each round adds peaks of the residuals' spectrum, or one answer of the full search, to the model.
It then fits everything together, updates the noise, and reconsiders which frequencies are aliases,
which are combinations, and which are no longer needed.
"""

from dataclasses import replace

import numpy as np

from .. import run
from ..answer import Answer
from ..propose.scan import Scan
from ..propose.spectrum import power_spectrum, spectral_window
from ..request import Request
from .aliases import choose_aliases, has_aliases
from .close_pairs import resolve
from .combinations import Predictions, tie_combinations
from .joint_fit import fit_jointly
from .leftovers import is_sideband, source_of
from .model import Mode, Model, Term
from .peaks import (
    SIGNIFICANT_LATER,
    STEADY_CYCLES,
    Peak,
    false_alarm_probability,
    significant_peaks,
)
from .residuals import Sinusoid

_MAX_MISSES = 6  # full searches that find only a part of an earlier signal, before giving up
_LEAST_PROBABILITY = 0.2  # that any candidate of a later full search is a period of the star
_MAX_TERMS = 400  # sinusoids. The time of a joint fit grows as their square
_POINTS_A_TERM = 6  # twice the parameters of a sinusoid, so that the noise can still be measured
_LEAST_TIED_POWER = 2.0  # a harmonic or a combination that explains less is dropped
_LEAST_MODE_POWER = 7.0  # a mode that explains less, once the others are fitted, is dropped
_ALIAS_PASSES = 3  # since a mode that moves changes the choice for the others
_DYNAMIC_RANGE = 3e-6  # of the first signal's range. Anything fainter may be a rounding error
_PEAK_ERROR = 0.03  # peak widths: how well the spectrum places a peak, before the joint fit


class Prewhitening:
    """``first`` is the answer of the full search, with which the model starts."""

    def __init__(self, scan: Scan, request: Request, first: Answer) -> None:
        self.settings, self.request, self.baseline = scan.settings, request, scan.curve.baseline
        self.model = Model(scan.curve)
        self.least_amplitude = _DYNAMIC_RANGE * first.signal.amplitude
        # Twice the range, since a regular cadence mirrors f to (1 / cadence) - f.
        self.window = spectral_window(scan.curve.t, 2 * request.allowed.high)
        self.found: list[Mode | int] = []
        """The modes, and the numbers of the outlines, in the order in which they were found."""
        self.signals: list[Mode | int] = []
        """Those of them that are still independent, significant and in the allowed range."""
        self.misses = 0
        self.found_ties = False
        """Whether the last round found a harmonic or a combination."""
        self.expects_outline = False
        """Whether the last full search found eclipses or transits."""
        self._add_answer(first)
        self.first = self.model.modes[0] if self.model.modes else None
        self._update()

    def advance(self) -> bool:
        """Run one round. Returns False if there is nothing more to find."""
        model, allowed = self.model, self.request.allowed
        room = min(_MAX_TERMS, model.t.size // _POINTS_A_TERM) - len(model.terms)
        peaks = significant_peaks(self.residuals, self.spectrum, allowed)[: max(room, 0)]
        peaks = [peak for peak in peaks if abs(peak.sinusoid.coefficient) > self.least_amplitude]
        predictions = Predictions(model)
        is_simple = [self._is_simple(peak, predictions) for peak in peaks]
        # Where there is one planet there are often more, and they come before the star's own modes.
        needs_search = self.expects_outline or not peaks or not is_simple[0]
        if needs_search and self._search():
            self._update()
            return True
        count = len(peaks) if needs_search or all(is_simple) else is_simple.index(False)
        taken = [peak.sinusoid for peak, ok in zip(peaks[:count], is_simple, strict=False) if ok]
        # What a wrong alias leaves would pass for further modes, so each is settled in its turn.
        self._add_peaks(taken[:1] if has_aliases(self.window, allowed.high) else taken)
        if taken:
            self._update()
        return bool(taken)

    def finish(self) -> None:
        """Fit once more, with the final noise, for the frequencies and errors to report."""
        if len(self.signals) > 1:
            self._update()

    def _update(self) -> None:
        """Fit the model as it now stands, tidy it, and take the spectrum of what it leaves."""
        model = self.model
        self.residuals = fit_jointly(model)
        for _ in range(_ALIAS_PASSES):
            if not choose_aliases(model, self.residuals, self.window, self.first):
                break
            self.residuals = fit_jointly(model)
        dropped = self._drop_weak_terms()
        self.found_ties = tie_combinations(model, self.first) > 0
        if dropped or self.found_ties:
            self.residuals = fit_jointly(model)
        self.found += [mode for mode in model.modes if mode not in self.found]
        sample, highest = self.residuals.sample, self.request.allowed.high
        self.spectrum = power_spectrum(sample.t, self.residuals.whitened, highest)
        self.signals = [s for s in self.found if isinstance(s, int) or self._is_listed(s)]

    def _is_listed(self, mode: Mode) -> bool:
        if mode is self.first:
            return True
        if mode not in self.model.modes or not self.request.allowed.allows(mode.frequency):
            return False
        if is_sideband(self.model, mode):
            return False
        term = max(self.model.harmonics_of(mode), key=lambda term: term.power)
        # The full search knows best what a slow or a sharp signal is worth, if it is still there.
        is_slow = mode.frequency * self.baseline < STEADY_CYCLES
        if mode.answer is not None and (is_slow or len(self.model.harmonics_of(mode)) > 1):
            return term.power > _LEAST_MODE_POWER
        power = term.power / float(self.spectrum.noise_level(term.frequency))
        chance = false_alarm_probability(power, self.residuals, self.request.allowed)
        return chance < SIGNIFICANT_LATER

    def _is_simple(self, peak: Peak, predictions: Predictions) -> bool:
        """Whether the peak can be dealt with without the full search."""
        frequency, coefficient, power, _ = peak.sinusoid
        error = max(self.residuals.frequency_error(power), _PEAK_ERROR / self.baseline)
        return (
            peak.is_plain
            or not self.request.allowed.allows(frequency)
            or predictions.match(frequency, error, abs(coefficient)) is not None
            or source_of(self.model, self.window, frequency, error, abs(coefficient)) is not None
        )

    def _add_peaks(self, peaks: list[Sinusoid]) -> None:
        """Add each as a mode, unless it is a trace of an earlier signal."""
        model, residuals, known = self.model, self.residuals, len(self.model.modes)
        changed: set[Mode] = set()
        for peak in peaks:
            error = residuals.frequency_error(peak.power)
            source = source_of(model, self.window, peak.frequency, error, abs(peak.coefficient))
            if source is None:
                model.add_mode(peak.frequency, peak.coefficient)
                continue
            if (term := source.term) is not None:
                # Beside a mode that has only just changed, a peak must wait for the next fit.
                if term.owner in changed or term.owner in model.modes[known:]:
                    continue
                if resolve(model, residuals, self.window, term, peak):
                    changed.add(term.owner)
                    continue
            wave = model.wave(peak.frequency, peak.coefficient)
            model.add_leftover(source.frequency, peak.frequency, wave)

    def _search(self) -> bool:
        """Run the full search on the residuals. Returns whether it changed the model."""
        self.expects_outline = False
        if self.misses >= _MAX_MISSES:
            return False
        rest = self.residuals.curve
        answer = run.find_period(Scan(rest, self.settings), self.request)
        is_credible = sum(each.probability for each in answer.candidates) > _LEAST_PROBABILITY
        if answer.false_alarm_probability > SIGNIFICANT_LATER or not is_credible:
            return False
        signal = answer.signal
        if signal.amplitude / 2 < self.least_amplitude:
            return False
        is_smooth = signal.is_smooth
        # A smooth curve may have been found at a fraction of the frequency that holds most of it.
        strongest = int(np.abs(_harmonics(answer, self.model)).argmax()) + 1 if is_smooth else 1
        for multiple in {1, strongest}:
            frequency, error = multiple * signal.frequency, multiple * signal.frequency_error
            amplitude = signal.amplitude / 2
            source = source_of(self.model, self.window, frequency, error, amplitude, is_smooth)
            if source is not None:
                values = signal.variation(rest)
                self.model.add_leftover(source.frequency, frequency, values)
                self.misses += 1
                return True
        self._add_answer(answer)
        return True

    def _add_answer(self, answer: Answer) -> None:
        """Add an answer of the full search, as an outline or as a mode with its harmonics."""
        model, signal = self.model, answer.signal
        self.expects_outline = not signal.is_smooth
        if self.expects_outline:
            self.found.append(len(model.outlines))
            model.outlines.append(answer)
            return
        fundamental, *overtones = _harmonics(answer, model).tolist()
        mode = model.add_mode(signal.frequency, fundamental)
        model.terms += [Term({mode: n}, c) for n, c in enumerate(overtones, 2) if c]
        scales = signal.gains[0] @ (signal.bands[:, None] == model.band_numbers)
        mode.band_scales = scales / (scales[model.main_band] or 1)
        mode.answer = replace(answer, statistic=None)
        neighbours = signal.frequency + np.array([-1.0, 1.0]) / self.baseline
        mode.is_held = not self.request.allowed.allows(neighbours).all()

    def _drop_weak_terms(self) -> bool:
        """Drop what the joint fit no longer needs. Returns whether there was any."""
        model, count = self.model, len(self.model.terms)
        model.terms = [t for t in model.terms if t.is_mode or t.power > _LEAST_TIED_POWER]
        for mode in [mode for mode in model.modes if mode is not self.first]:
            needed = [t for t in model.harmonics_of(mode) if t.power > _LEAST_MODE_POWER]
            if not needed and mode.answer is None:
                model.remove_mode(mode)
            elif len(needed) == 1 and not needed[0].is_mode:
                # A sinusoid that was taken for a harmonic of a longer period, with no evidence.
                model.remove_mode(mode)
                model.add_mode(needed[0].frequency, needed[0].coefficient)
        return len(model.terms) < count


def _harmonics(answer: Answer, model: Model) -> np.ndarray:
    """The complex coefficient of each harmonic of a smooth signal, as the model holds them."""
    signal = answer.signal
    cos, sin = signal.shapes[0].parameters.reshape(-1, 2).T
    shift = (signal.clock.cycles(model.curve.t.mean()) - signal.lags[0, signal.main]) * np.arange(
        1, cos.size + 1
    )
    scale = signal.gains[0, signal.main]
    return scale * (cos - 1j * sin) * np.exp(2j * np.pi * shift)
