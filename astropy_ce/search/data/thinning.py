"""Fewer points, for work that does not need them all: which rows to keep, and how wide a bin.

Every nth row of a regular cadence would be a slower cadence, with aliases of its own. So the rows
are spread by the golden ratio, which adds no period and always picks the same ones.
"""

from functools import lru_cache

import numpy as np

from ...runtime.arrays import Bools, Ints
from .curve import Curve, rows_by_label

GOLDEN = 0.6180339887
DENSE_POINTS = 3000  # A light curve with more points than this may be averaged in bins,
BIN_STEPS = 1.5  # if each is wider than this many of its usual steps.
STEPS_MEASURED = 200  # The usual step is the median of this many.
LONGEST_BIN = 0.015  # days: a small part of a transit
SHARE_OF_CYCLE = 0.08  # A bin spans no more of the fastest cycle that must be kept.


@lru_cache(32)
def spread_rows(size: int, count: int, run: int = 1) -> Ints:
    """About ``count`` of so many rows, in order. Runs of ``run`` rows keep the quick changes."""
    if size <= count:
        return np.arange(size)
    runs = max(count // run, 1)
    edges = np.arange(runs + 1) * size // runs
    place = np.arange(runs) ** 2 * GOLDEN % 1
    firsts = edges[:-1] + (place * (np.diff(edges) - run + 1)).astype(np.intp)
    return (firsts[:, None] + np.arange(run)).ravel()


def thinned(labels: Ints, count: int, fewest: int, run: int = 1) -> Bools:
    """About ``count`` rows with the first and the last. Each band or group keeps ``fewest``."""
    is_kept = np.zeros(labels.size, bool)
    for rows in rows_by_label(labels).values():
        share = max(count * rows.size // labels.size, fewest, run)
        is_kept[rows[spread_rows(rows.size, share, run)]] = True
    is_kept[[0, -1]] = True
    return is_kept


def bin_width(curve: Curve, longest: float) -> float:
    """``longest``, if averaging over so many days would save work. Otherwise 0."""
    if curve.t.size <= DENSE_POINTS:
        return 0.0
    rows = spread_rows(curve.t.size - 1, STEPS_MEASURED)
    return longest if longest > BIN_STEPS * np.median(curve.t[rows + 1] - curve.t[rows]) else 0.0


def width_keeping(curve: Curve, fastest: float) -> float:
    """The `bin_width` that keeps any transit, and a sinusoid of this frequency."""
    few_bins = curve.baseline / (DENSE_POINTS / 2)
    return bin_width(curve, min(LONGEST_BIN, SHARE_OF_CYCLE / (fastest + 1e-9), few_bins))
