"""Everything that is measured after the period, each part when it is first asked for.

In comes an `Answer`. Out come eclipses, timings, errors and the best model of the signal, on plain
arrays and at true times: days from the first point, with the clock of `drift` undone. Most
searches need none of these, and so pay for none.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ...runtime.arrays import Bools, Floats
from ..answer import Answer
from ..data.curve import Curve
from ..model.clock import clock, true_time
from . import errors
from .dips import deepest_dip
from .eclipses import EclipseFit, fit_eclipses
from .template import main_band
from .timings import Timings, measure_timings


class Measurements:
    def __init__(self, answer: Answer, observed: Curve) -> None:
        self.answer, self._observed = answer, observed

    @cached_property
    def curve(self) -> Curve:
        """The points to measure: without trends and other signals, if that helps.

        What the search subtracts beside deep eclipses can hold a part of the eclipses themselves.
        It then adds structure between them, and the values as observed are the better ones.
        """
        answer, cleaned = self.answer, self.answer.scan.curve
        dip = deepest_dip(answer.signal, main_band(cleaned))
        if cleaned is self._observed or dip is None:
            return cleaned
        t = clock(self._observed.t, answer.rate, answer.middle)
        is_searched = np.isin(t, cleaned.t)
        if self._observed.band is not None:
            is_searched &= np.isin(self._observed.band, list(answer.signal.scales))
        observed = replace(self._observed, t=t).select(is_searched)
        if observed.t.size != cleaned.t.size:
            return cleaned
        phase = (cleaned.t - answer.signal.middle) * answer.signal.frequency
        rows = np.flatnonzero(~dip.covers(phase, dip.duration))
        if cleaned.band is not None:
            rows = rows[cleaned.band[rows] == main_band(cleaned)]
        # Each point is compared with the one an eclipse's duration later.
        later = rows[np.searchsorted(phase[rows][:-1], phase[rows] + dip.duration)]
        return min(cleaned, observed, key=lambda each: np.abs(each.y[later] - each.y[rows]).sum())

    @cached_property
    def eclipses(self) -> EclipseFit | None:
        """The fit of the eclipses, if the signal is significant and its curve has dips.

        Eclipses that run early and late would blur the fold, so they are first lined up.
        """
        if self._folded is None or self._wander is None:
            return self._folded
        signal, curve = self.answer.signal, self.curve
        phase = self.lined_up((curve.t - signal.middle) * signal.frequency)
        aligned = replace(curve, t=signal.middle + phase / signal.frequency)
        return fit_eclipses(signal, aligned, self._folded.eclipses[0])

    @cached_property
    def _folded(self) -> EclipseFit | None:
        """The fit of the eclipses as they are in the fold."""
        if "not_significant" in self.answer.flags or self._observed.is_velocity:
            return None
        return fit_eclipses(self.answer.signal, self.curve)

    @cached_property
    def _wander(self) -> Timings | None:
        """First timings of the eclipses, if they do not keep time."""
        if self._folded is None or "changing_period" not in self.answer.flags:
            return None
        found = measure_timings(self.answer.signal, self.curve, self._folded, self.epoch_phase)
        return found if found.cycle.size > 2 else None

    def lined_up(self, phase: Floats) -> Floats:
        """Take each cycle's lateness out of these phases. It is constant across an eclipse."""
        if self._wander is None:
            return phase
        cycle, shift, _ = self._wander
        nodes = self.epoch_phase + np.add.outer(cycle, [-0.25, 0.25]).ravel()
        return phase - np.interp(phase, nodes, np.repeat(shift - shift.mean(), 2))

    @property
    def counts_from_maximum(self) -> bool:
        """Whether the ephemeris is of maxima, as a pulsator's is by custom."""
        return self.answer.kind == "pulsator"

    @property
    def epoch_phase(self) -> float:
        """The phase of the epoch from which the ephemeris counts cycles."""
        signal = self.answer.signal
        epoch = signal.time_of(signal.maximum if self.counts_from_maximum else signal.minimum)
        return (epoch - signal.middle) * signal.frequency

    @cached_property
    def timings(self) -> Timings:
        eclipses = None if self.counts_from_maximum else self.eclipses
        return measure_timings(self.answer.signal, self.curve, eclipses, self.epoch_phase)

    @cached_property
    def amplitude_error(self) -> float:
        return errors.amplitude_error(self.answer, self.eclipses)

    @cached_property
    def derivative_error(self) -> float | None:
        return None if self.answer.derivative is None else errors.derivative_error(self.answer)

    def phase_at(self, t: Floats) -> Floats:
        """Return the cycles since the signal's phase zero, at true times."""
        answer = self.answer
        steady = clock(t, answer.rate, answer.middle)
        return (steady - answer.signal.middle) * answer.signal.frequency

    def time_at(self, phase: Floats) -> Floats:
        """The inverse of `phase_at`."""
        return self.true_time(self.answer.signal.middle + phase / self.answer.signal.frequency)

    def true_time(self, steady: Floats) -> Floats:
        """Return the true times of readings of the search's clock."""
        return true_time(steady, self.answer.rate, self.answer.middle)

    def model(self, phase: Floats, band: int) -> Floats:
        """Return one band's fitted curve at its level: that of the eclipses, if there are any."""
        if self.eclipses is not None:
            return self.eclipses.values(self.lined_up(phase), band)
        signal = self.answer.signal
        return signal.values(signal.middle + phase / signal.frequency, np.full(phase.size, band))

    def in_eclipse(self, phase: Floats) -> Bools:
        if self.eclipses is None:
            return np.zeros(phase.size, bool)
        return self.eclipses.covers(self.lined_up(phase))
