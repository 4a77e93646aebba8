"""What is asked of one search. Frequencies are in cycles a day."""

from dataclasses import dataclass

import numpy as np

from ..runtime.arrays import Bools, Floats

# A scan needs about 32 bytes a frequency. Thirty years, to a period of 15 minutes, is 5 million.
MAX_FREQUENCIES = 100_000_000


@dataclass(frozen=True)
class Range:
    """The frequencies that a search may return."""

    low: float
    high: float
    excluded: tuple[tuple[float, float], ...] = ()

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
    derivatives: Floats | None = None
    """The values of dP/dt to try."""
    expect: str | None = None

    @property
    def searches(self) -> int:
        return 1 if self.derivatives is None else self.derivatives.size
