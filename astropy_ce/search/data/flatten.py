"""Flattening a light curve for the transit preset's periodogram.

In comes a light curve. Out comes the same without its slow changes, which would otherwise fill the
magnitude bins that a shallow transit needs.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import savgol_filter

from ...runtime.arrays import Floats
from .cadence import regular_step
from .curve import Curve, less

MEDIAN_DAYS = 0.75  # The running median spans several times a transit's length,
MEDIAN_POINTS = 31  # and at least this many points.
DIP_MADS = 4  # Points this many median deviations from it are in a dip, and are bridged,
PASSES = 6  # in each of this many further passes.


def median_flattened(curve: Curve) -> Curve:
    """The curve less its slow changes, which brief dips do not move."""
    y = curve.y.copy()
    for rows in curve.members:
        t, values = curve.t[rows], curve.y[rows]
        step = regular_step(t)
        is_even = step is not None and step < MEDIAN_DAYS
        if step is None or not is_even:
            longest_night = np.diff(Curve(t, values).nights).max()
            window, breaks = max(3 * MEDIAN_POINTS, 5 * longest_night), np.empty(0, int)
        else:
            window = max(MEDIAN_POINTS, int(MEDIAN_DAYS / step))
            breaks = np.flatnonzero(np.diff(t) > window * step / 2) + 1
        if window >= t.size:
            continue
        slow = np.concatenate(
            [_slow_part(part, window, is_even) for part in np.split(values, breaks)]
        )
        y[rows] = less(values, slow - np.median(values))
    return replace(curve, y=y)


def _slow_part(y: Floats, window: int, is_even: bool) -> Floats:
    # Medians of short runs stand in for their points.
    run = min(max(1, window // MEDIAN_POINTS), y.size)
    coarse = np.median(y[: y.size // run * run].reshape(-1, run), axis=1)
    width, index = window // run | 1, np.arange(coarse.size)
    slow = median_filter(coarse, width, mode="reflect")
    # A median follows a dip down a steep slope, and flattens at the ends. Running parabolas do
    # neither, once the dips that the last pass found are bridged.
    reach = min(2 * width + 1, (coarse.size - 1) | 1)
    for _ in range(PASSES if is_even and coarse.size > width else 0):
        distance = np.abs(coarse - slow)
        is_dip = distance > DIP_MADS * max(
            np.median(distance), np.median(np.abs(np.diff(coarse, 2))) / 2.5
        )
        slow = savgol_filter(np.where(is_dip, slow, coarse), reach, 2)
    return np.interp((np.arange(y.size) + 0.5) / run - 0.5, index, slow)
