"""What a search answers. Times are in days from the first point, and frequencies in 1 / day."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats
from .choose.significance import SIGNIFICANT, most_probable
from .choose.table import Kind
from .choose.verdict import Candidate
from .data.curve import Curve
from .measure.eclipses import Eclipse, eclipses_of
from .measure.errors import RANDOM_PHASE, phase_error
from .measure.timings import Timings, measure_timings
from .model.clock import without_drift
from .model.signal import Signal
from .propose.peaks import SAME_PEAK
from .propose.scan import Scan

_LISTED = 0.001  # A less probable candidate gives way to the star's other period, if that is near.


class Combination(NamedTuple):
    """A sinusoid at a sum of multiples of several signals' frequencies."""

    name: str
    """Such as "2f1-f3", where f1 is the frequency of the first signal."""
    frequency: float
    amplitude: float
    """From peak to peak."""
    amplitude_error: float


@dataclass(frozen=True)
class Answer:
    signal: Signal
    """The published fit."""
    curve: Curve
    """What to fold: the light curve without any trend or other signal."""
    false_alarm_probability: float
    doubled: bool
    kind: Kind
    flags: tuple[str, ...]
    candidates: list[Candidate]
    """The winner first."""
    aliases: Floats
    """The peaks of the spectral window."""
    scanned: Scan
    """What the periodogram is of."""
    statistic: Floats | None
    """Its values on the request's grid, if they were kept."""
    derivative: float | None = None
    """The best of the values of dP/dt that were tried."""
    aov: Floats | None = None
    """Of each candidate, if the search chose by it."""
    is_mode: bool = False
    """Whether it is a further sinusoid from the spectrum. Its `kind` is then the first signal's."""
    combinations: tuple[Combination, ...] = ()
    """Those that were subtracted and have this signal as a parent."""
    tooth_share: float = 1.0
    """The winner's share of the answer's probability, which is under 1 if the answer is a comb."""
    comb_width: float = 0.0
    """The error in frequency that covers the teeth of that comb."""
    other_period: Callable[[], Candidate | None] | None = None
    """Searches for a second period beside an orbit, which `with_other_period` lists."""

    @property
    def probability(self) -> float:
        of_comb = self.candidates[0].probability / self.tooth_share
        return min(of_comb, most_probable(self.false_alarm_probability))

    @property
    def frequency_error(self) -> float:
        return float(np.hypot(self.signal.frequency_error, self.comb_width))

    @property
    def is_significant(self) -> bool:
        return self.false_alarm_probability <= SIGNIFICANT

    @cached_property
    def scan(self) -> Scan:
        """Of `curve`, on the clock that stops any drift."""
        steady = without_drift(self.curve, self.signal.clock.drift)
        return self.scanned if steady is self.scanned.curve else Scan(steady, self.scanned.settings)

    @cached_property
    def eclipses(self) -> list[Eclipse]:
        """The deepest first. A signal that is not significant has none."""
        return eclipses_of(self.signal) if self.is_significant else []

    @property
    def counts_from_maximum(self) -> bool:
        """Whether the ephemeris is of maxima, as a pulsator's is by custom."""
        return (self.is_mode or self.kind.name == "pulsator") and not self.signal.dips

    @property
    def epoch_phase(self) -> float:
        """The phase from which the ephemeris counts cycles."""
        return self.signal.maximum if self.counts_from_maximum else self.signal.minimum

    def time_error(self, phase: float, fitted: float | None = None) -> float:
        """The error of the time of an extreme, given that of its ``fitted`` phase if it is known.

        Between runs whose cycles cannot be counted, each tooth of the comb puts it elsewhere.
        """
        fitted = phase_error(self.signal, phase) if fitted is None else fitted
        unseen = np.abs(self.curve.t - self.signal.clock.time(phase)).min()
        cycles = np.hypot(fitted, min(self.comb_width * unseen, RANDOM_PHASE))
        return float(cycles / self.signal.frequency)

    @cached_property
    def timings(self) -> Timings:
        return measure_timings(self.signal, self.curve, self.epoch_phase)

    def with_signal(self, signal: Signal) -> "Answer":
        """The answer, with this fit of its period."""
        epoch = float(signal.clock.time(signal.minimum))
        winner = self.candidates[0]._replace(frequency=signal.frequency, epoch=epoch)
        return replace(self, signal=signal, candidates=[winner, *self.candidates[1:]])

    def with_other_period(self) -> "Answer":
        other = self.other_period and self.other_period()
        return self.listing(other) if other else self

    def listing(self, other: Candidate) -> "Answer":
        """The answer, with another period of the same star among its candidates."""
        near = SAME_PEAK / self.curve.baseline
        same = [each for each in self.candidates if abs(other.frequency - each.frequency) < near]
        if self.candidates[0] in same or any(each.probability > _LISTED for each in same):
            return self
        rest = [each for each in self.candidates if each not in same]
        return replace(self, candidates=[*rest, other._replace(probability=0.0)])
