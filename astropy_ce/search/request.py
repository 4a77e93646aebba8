"""What is asked of one search. Frequencies are in cycles a day."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from ..runtime.arrays import Bools, Floats
from .expect import DEFAULT_MAXIMUM

# Thirty years, to a period of 4 minutes at 15 steps a peak, is 60 million.
MAX_FREQUENCIES = 100_000_000
PIECE_FREQUENCIES = 4_000_000  # are scanned at once, which holds a search to well under 1 GB

Derivatives = Floats | Literal["decay"]
"""The values of dP/dt to try, or all that gravitational waves could drive."""


@dataclass(frozen=True)
class Range:
    """The frequencies that a search may return."""

    low: float
    high: float
    excluded: tuple[tuple[float, float], ...] = ()

    @property
    def reaches_minutes(self) -> bool:
        """Whether it goes past the usual end, to orbits of minutes."""
        return self.high > DEFAULT_MAXIMUM

    def allows(self, frequency: Floats | float) -> Bools:
        allowed = np.greater_equal(frequency, self.low) & np.less_equal(frequency, self.high)
        for low, high in self.excluded:
            allowed &= np.less(frequency, low) | np.greater(frequency, high)
        return allowed

    def nearest(self, frequency: float) -> float:
        """The allowed frequency that is closest to this one."""
        frequency = min(max(frequency, self.low), self.high)
        if not self.excluded or self.allows(frequency):
            return frequency
        edges = np.ravel(np.array(self.excluded) * [1 - 1e-12, 1 + 1e-12])
        edges = edges[self.allows(edges)]
        return float(edges[np.abs(edges - frequency).argmin()])

    def check_left(self, minima: Floats) -> None:
        if not minima.size:
            raise ValueError("exclude covers the whole range of the search: leave some of it in")

    def steps(self, baseline: float, samples_per_peak: float) -> int:
        """How many the grid takes from one end to the other."""
        steps = np.ceil((self.high - self.low) * baseline * samples_per_peak - 1e-6)
        check_size(steps + 1, baseline, self.high)
        return max(int(steps), 1)

    def pieces(self, baseline: float, samples_per_peak: float) -> list["Range"]:
        """Consecutive ranges, each with a grid that is small enough to hold in memory."""
        count = -(-self.steps(baseline, samples_per_peak) // PIECE_FREQUENCIES)
        edges = np.linspace(self.low, self.high, count + 1).tolist()
        return [replace(self, low=low, high=high) for low, high in pairwise(edges)]

    def grids(self, baseline: float, samples_per_peak: float) -> Iterator[Floats]:
        """The frequencies of `grid`, as many at a time as each of the `pieces` has."""
        steps = self.steps(baseline, samples_per_peak)
        count = len(self.pieces(baseline, samples_per_peak))
        if count == 1:
            yield self.grid(baseline, samples_per_peak)
            return
        for first, last in pairwise(k * (steps + 1) // count for k in range(count + 1)):
            numbers = np.arange(first, last)
            yield self.low + numbers * ((self.high - self.low) / steps)

    def grid(self, baseline: float, samples_per_peak: float) -> Floats:
        return np.linspace(self.low, self.high, self.steps(baseline, samples_per_peak) + 1)


def check_size(size: float, baseline: float, high: float) -> None:
    if not size <= MAX_FREQUENCIES:
        raise ValueError(
            f"the grid would hold {size:.3g} frequencies, above the limit of "
            f"{MAX_FREQUENCIES:.0e}: it spans {baseline:.6g} days up to {high:.6g} cycles a day. "
            "Bare times are taken as days, so if these are seconds give them a unit "
            "(t * u.s); otherwise raise minimum_period or lower maximum_frequency"
        )


@dataclass(frozen=True)
class Request:
    allowed: Range
    samples_per_peak: float
    doubling: bool = True
    derivatives: Derivatives | None = None
    expect: str | None = None
    searches: float = 1.0
    """How many times the range has been searched, on other clocks."""
