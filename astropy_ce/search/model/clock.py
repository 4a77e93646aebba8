"""A signal's clock, which turns times into phases.

With the frequency f, the time of phase zero t0, and a period that changes as dP/dt = rate / f::

    phase = f (t - rate (t - pivot)**2 / 2 - t0) - lateness

Phases are in cycles and are not wrapped, so their whole part counts the cycles.
"""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ...runtime.arrays import Floats
from ..data.curve import Curve


class Drift(NamedTuple):
    """A steady change of period. It is a constant period on a clock that runs fast or slow."""

    rate: float = 0.0
    """The share of itself by which the period grows in a day."""
    pivot: float = 0.0
    """The time at which that clock keeps true time."""

    def steady(self, t: Any) -> Any:
        """That clock's readings at true times."""
        return t - 0.5 * self.rate * (t - self.pivot) ** 2 if self.rate else t

    def true(self, reading: Any) -> Any:
        """The inverse of `steady`."""
        if not self.rate:
            return reading
        since = reading - self.pivot
        return self.pivot + 2 * since / (1 + np.sqrt(1 - 2 * self.rate * since))


def without_drift(curve: Curve, drift: Drift) -> Curve:
    """The curve, with the readings of the drift's clock in place of its times."""
    return replace(curve, t=drift.steady(curve.t)) if drift.rate else curve


class Lateness(NamedTuple):
    """How late a signal came at some phases, in cycles. Straight lines join them."""

    phase: Floats
    late: Floats


@dataclass(frozen=True)
class Clock:
    frequency: float
    zero: float
    """The time of phase zero. It is the middle of the data, and each shape has its own phase."""
    drift: Drift = field(default_factory=Drift)
    lateness: Lateness | None = None
    is_held: bool = False
    """Whether a fit must leave the frequency as it is."""
    parents: tuple[tuple[int, int], ...] = ()
    """For a harmonic or a combination, each parent's place in the fit and its multiple."""

    def cycles(self, t: Any) -> Any:
        """The phases of the ephemeris, which knows nothing of lateness."""
        return (self.drift.steady(t) - self.zero) * self.frequency

    def time(self, cycles: Any) -> Any:
        """The inverse of `cycles`."""
        return self.drift.true(self.zero + np.divide(cycles, self.frequency))

    def phase(self, t: Floats) -> Floats:
        """The phases that the star had."""
        cycles = self.cycles(t)
        return cycles if self.lateness is None else cycles - np.interp(cycles, *self.lateness)


def centred(phase: Any) -> Any:
    """Wrap phases into the range from -0.5 to 0.5."""
    return phase - np.rint(phase)
