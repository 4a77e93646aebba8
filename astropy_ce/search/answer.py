"""What is asked of a search, and what it answers. Times are in days."""

from dataclasses import dataclass
from typing import NamedTuple

from ..runtime.arrays import Floats
from .fit.signal import Signal
from .propose.grid import Range
from .propose.scan import Scan


@dataclass(frozen=True)
class Request:
    allowed: Range
    samples_per_peak: float
    doubling: bool = True
    derivatives: Floats | None = None
    expect: str | None = None

    @property
    def searches(self) -> int:
        return 1 if self.derivatives is None else self.derivatives.size


class Candidate(NamedTuple):
    frequency: float
    probability: float
    epoch: float
    harmonics: int
    """How many a Fourier series needs."""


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
    """What to fold: without any trend or other signal, and on a clock that steadies the period."""
    scanned: Scan
    """What the periodogram is of."""
    statistic: Floats | None
    """Its values on the request's grid, if they were kept."""
    derivative: float | None = None
    rate: float = 0.0
    middle: float = 0.0
    """Of the clock: see `drift`."""
    aov: Floats | None = None
    """Of each candidate, if the search chose by it."""
    combinations: tuple[Combination, ...] = ()
    """Those that were subtracted and have this signal as a parent."""
