"""Candidates for narrow eclipses and transits.

A few faint points among many barely move the entropy of the whole histogram. So this asks the
converse: at which frequencies do the faintest points alone share a phase? That entropy,
H(phase | faint), is also far cheaper, which pays for the fine grid that narrow dips need.
"""

from dataclasses import replace

import numpy as np

from .._typing import Floats
from ..estimators.cells import Cells
from ..estimators.kernel import kernel_entropy
from .prepare.clipping import quantiles
from .propose.grid import DEFAULT_MAXIMUM, Range
from .propose.peaks import deepest_minima
from .sample import Sample

_PHASE_BINS, _SAMPLES_PER_PEAK = 50, 25
# Each scan takes this share of the points, the faintest, but no fewer and no more than these.
_TAILS = ((0.015, 8, 200), (0.05, 20, 600))
# The scans cover no more frequencies than this, from the lowest up.
_MAX_FREQUENCIES = 5e6
# Dips are suspected where the faint tail is this many times as long as the bright one.
_TAIL_RATIO = 1.4


def has_dips(sample: Sample) -> bool:
    few = max(0.005, 3 / sample.y.size)
    bright, middle, faint = quantiles(sample.y, [few, 0.5, 1 - few])
    return bool(faint - middle > _TAIL_RATIO * (middle - bright))


def dip_frequencies(sample: Sample, allowed: Range, count: int, n_threads: int | None) -> Floats:
    """Up to ``count`` frequencies: the deepest minima of each scan, taken in turn."""
    reach = allowed.low + _MAX_FREQUENCIES / (sample.baseline * _SAMPLES_PER_PEAK)
    high = min(allowed.high, reach, max(DEFAULT_MAXIMUM, 100 * allowed.low))
    grid = replace(allowed, high=high).grid(sample.baseline, _SAMPLES_PER_PEAK)
    rows = np.argsort(-sample.y, kind="stable")
    # On a nightly cadence one bad night, or one long eclipse, must not count many times.
    if sample.is_nightly:
        night = np.searchsorted(sample.nights, rows, side="right")
        rows = rows[np.sort(np.unique(night, return_index=True)[1])]
    found, ranks = [], []
    for share, fewest, most in _TAILS:
        t = sample.t[rows[: int(np.clip(share * rows.size, fewest, most))]]
        cells = Cells(t, np.zeros(t.size, np.intp), 1, _PHASE_BINS, overlap=True, joint=True)
        entropy = kernel_entropy(cells, grid, n_threads)
        if allowed.excluded:
            entropy[~allowed.allows(grid)] = np.inf
        found.append(grid[deepest_minima(entropy, count // len(_TAILS), _SAMPLES_PER_PEAK // 4)])
        ranks.append(np.arange(found[-1].size))
    return np.concatenate(found)[np.argsort(np.concatenate(ranks), kind="stable")]
