"""The clock on which a changing period is constant."""

import numpy as np

from ...runtime.arrays import Floats


def clock(t: Floats, rate: float, middle: float) -> Floats:
    """Return the readings, at the times ``t``, of the clock on which the period is constant."""
    return t - 0.5 * rate * (t - middle) ** 2


def true_time(reading: Floats, rate: float, middle: float) -> Floats:
    """The inverse of `clock`."""
    since = reading - middle
    return middle + 2 * since / (1 + np.sqrt(1 - 2 * rate * since)) if rate else reading
