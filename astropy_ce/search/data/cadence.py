"""What the observing times imply: the sky's own frequencies, and how fast a signal can be seen."""

import numpy as np

from ...runtime.arrays import Floats
from ..expect import DEFAULT_MAXIMUM
from .thinning import spread_rows

DAYS = (1.0, 1.0027379)  # cycles a day: the solar day and the sidereal one
MONTH = 1 / 29.5306  # cycles a day
YEAR = 1 / 365.25  # cycles a day
REGULAR_SHARE = 0.9  # A cadence is regular if this share of its steps are multiples of one step.
REGULAR_TOLERANCE = 0.02  # Such a step may miss its multiple by this share of the one step,
MOST_JITTER = 1 / 1440  # and by this many days, so that visits at one hour each night are uneven.
REGULAR_STEPS = 3000  # So many of the steps are examined.


def regular_step(t: Floats) -> float | None:
    """The cadence of evenly sampled times, which may have gaps; None if they are uneven."""
    rows = spread_rows(t.size - 1, REGULAR_STEPS)
    steps = t[rows + 1] - t[rows]
    steps = np.sort(steps[steps > 0])
    if not steps.size:
        return None
    short = steps[steps.size // 4]
    step = float(np.median(steps[np.abs(steps / short - 1) < 0.25]))
    multiple = steps / step
    tolerance = min(REGULAR_TOLERANCE, MOST_JITTER / step)
    on_grid = (np.abs(multiple - np.rint(multiple)) < tolerance) & (multiple > 0.5)
    return step if on_grid.mean() >= REGULAR_SHARE else None


def default_maximum(t: Floats, usual: float = DEFAULT_MAXIMUM) -> float:
    """The Nyquist frequency of a regular cadence. An uneven one has no such limit."""
    step = regular_step(t)
    if step is not None:
        return 0.5 / step
    return max(usual, 0.5 * t.size / (t[-1] - t[0]))
