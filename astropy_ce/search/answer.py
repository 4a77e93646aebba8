"""What a search answers. Times are in days, and frequencies in 1 / day."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats
from .choose.verdict import Candidate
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
    false_alarm_probability: float
    doubled: bool
    kind: str
    """The likeliest kind of object."""
    flags: tuple[str, ...]
    candidates: list[Candidate]
    """The winner first."""
    aliases: Floats
    """The peaks of the spectral window."""
    scan: Scan
    """What to fold: without any trend or other signal, on a clock that stops any drift."""
    scanned: Scan
    """What the periodogram is of."""
    statistic: Floats | None
    """Its values on the request's grid, if they were kept."""
    derivative: float | None = None
    rate: float = 0.0
    middle: float = 0.0
    """The rate and the middle of that clock: see `drift`."""
    aov: Floats | None = None
    """Of each candidate, if the search chose by it."""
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
        return min(
            self.candidates[0].probability / self.tooth_share, 1 - self.false_alarm_probability
        )

    @property
    def frequency_error(self) -> float:
        return float(np.hypot(self.signal.frequency_error, self.comb_width))

    def with_other_period(self) -> "Answer":
        other = self.other_period and self.other_period()
        return self.listing(other) if other else self

    def listing(self, other: Candidate) -> "Answer":
        """The answer, with another period of the same star among its candidates."""
        near = SAME_PEAK / self.scan.curve.baseline
        same = [each for each in self.candidates if abs(other.frequency - each.frequency) < near]
        if self.candidates[0] in same or any(each.probability > _LISTED for each in same):
            return self
        rest = [each for each in self.candidates if each not in same]
        return replace(self, candidates=[*rest, other._replace(probability=0.0)])
