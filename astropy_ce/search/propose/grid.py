"""Frequency ranges and grids, in cycles a day.

In come the user's limits and the observing times. Out come the range that a search may return, the
even grid that it scans, and what a regular cadence implies for both.
"""

from dataclasses import dataclass

import numpy as np

from ...runtime.arrays import Bools, Floats
from ..prepare.sample import Sample

YEAR = 1 / 365.25  # cycles a day
DEFAULT_MAXIMUM = 50.0  # cycles a day: this holds delta Scuti stars, down to half an hour
# A scan needs about 32 bytes a frequency. Thirty years, to a period of 15 minutes, is 5 million.
MAX_FREQUENCIES = 100_000_000
REGULAR_SHARE = 0.9  # A cadence is regular if this share of its steps are multiples of one step,
REGULAR_TOLERANCE = 0.02  # to within this share of that step.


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

    def grid(self, baseline: float, samples_per_peak: float) -> Floats:
        """Even steps from one end to the other."""
        steps = np.ceil((self.high - self.low) * baseline * samples_per_peak - 1e-6)
        check_size(steps + 1, baseline, self.high)
        return np.linspace(self.low, self.high, max(int(steps), 1) + 1)


def check_size(size: float, baseline: float, high: float) -> None:
    if not size <= MAX_FREQUENCIES:
        raise ValueError(
            f"the grid would hold {size:.3g} frequencies, above the limit of "
            f"{MAX_FREQUENCIES:.0e}: it spans {baseline:.6g} days up to {high:.6g} cycles a day. "
            "Bare times are taken as days, so if these are seconds give them a unit "
            "(t * u.s); otherwise raise minimum_period or lower maximum_frequency"
        )


def regular_step(t: Floats) -> float | None:
    """The cadence of evenly sampled times, which may have gaps; None if they are uneven."""
    stride = max(1, t.size // 2000)
    steps = t[1::stride] - t[:-1:stride]
    steps = np.sort(steps[steps > 0])
    if not steps.size:
        return None
    short = steps[steps.size // 4]
    step = float(np.median(steps[np.abs(steps / short - 1) < 0.25]))
    multiple = steps / step
    on_grid = (np.abs(multiple - np.rint(multiple)) < REGULAR_TOLERANCE) & (multiple > 0.5)
    return step if on_grid.mean() >= REGULAR_SHARE else None


def mirrors_of(sample: Sample) -> Floats:
    """The frequency of a regular cadence, which the Earth's orbit splits in three.

    A signal above the Nyquist frequency shows at its distance from these.
    """
    step = regular_step(sample.t) if sample.is_unbroken and not sample.width else None
    if step is None:
        return np.empty(0)
    count = np.concatenate([[0], np.cumsum(np.rint(np.diff(sample.t) / step))])
    count -= count.mean()
    split = YEAR * np.array([0, -1, 1] if sample.baseline * YEAR > 0.3 else [0])
    return count @ count / (count @ sample.t) + split


def default_maximum(t: Floats) -> float:
    """The Nyquist frequency of a regular cadence. An uneven one has no such limit."""
    step = regular_step(t)
    if step is not None:
        return 0.5 / step
    return max(DEFAULT_MAXIMUM, 0.5 * t.size / (t[-1] - t[0]))
