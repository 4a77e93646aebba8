"""Ramps beside the gaps of an unbroken light curve, from scattered light or a cooling camera.

In comes a light curve. Out comes the same without any ramp, for the fits to use. The gaps come once
in each orbit of a spacecraft, so the ramps would otherwise pass for a period. A ramp is told from
the star because it goes where the star never does away from the gaps. The noise cannot stand
in for this cut: without it, ramps alone are often a sure period.
"""

import numpy as np

from ...runtime.arrays import Bools, Floats
from .curve import DAYLIGHT, Curve, run_starts
from .slow import block_medians

REACH = 3.0  # days: how far from a gap a ramp may begin
BLOCK = 0.2  # days: the points are judged by their median in each block this long
MARGIN = 0.25  # A ramp ends beyond the star's own range by this share of that range.
LEAST_INTERIOR = 0.25  # The share of the blocks that must be far from gaps, to show that range.


def without_ramps(curve: Curve) -> Curve:
    if not curve.is_unbroken:
        return curve
    is_ramp = np.zeros(curve.t.size, bool)
    for rows in curve.members:
        is_ramp[rows] = _in_ramps(curve.t[rows], curve.y[rows])
    return curve.select(~is_ramp)


def _in_ramps(t: Floats, y: Floats) -> Bools:
    starts = run_starts(np.floor((t - t[0]) / BLOCK))
    when, level = block_medians(t, y, starts)
    gaps = np.flatnonzero(np.diff(when) > DAYLIGHT + BLOCK)
    first, last = np.r_[0, gaps + 1], np.r_[gaps, when.size - 1]
    stretch = np.repeat(np.arange(first.size), last - first + 1)
    is_interior = np.minimum(when - when[first][stretch], when[last][stretch] - when) > REACH
    is_ramp = np.zeros(when.size, bool)
    if is_interior.mean() > LEAST_INTERIOR:
        interior = np.sort(level[is_interior])
        low, middle, high = interior[[0, interior.size // 2, -1]]
        is_beyond = np.maximum(low - level, level - high) > MARGIN * (high - low)
        for edges, inwards in [(first, 1), (last, -1)]:
            for edge in edges[is_beyond[edges]].tolist():
                # The ramp lasts until the light curve is back at its median.
                side, k = np.sign(level[edge] - middle), edge
                while 0 <= k < when.size and abs(when[k] - when[edge]) <= REACH:
                    if stretch[k] != stretch[edge] or side * (level[k] - middle) <= 0:
                        break
                    is_ramp[k], k = True, k + inwards
    return np.repeat(is_ramp, np.diff(starts, append=t.size))
