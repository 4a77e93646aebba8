"""Bin counts chosen from the data (Graham et al. 2013, section 2.3).

``"jackknife"`` takes the equal bins under which each point is best predicted by the others
(Hogg 2008). ``"blocks"`` takes equal bins as wide as the median Bayesian block.
"""

import numpy as np
from astropy.stats import bayesian_blocks

from ...runtime.arrays import Floats, Ints
from ..settings import BIN_RULES

# One bin measures nothing. The most is what a transit search uses, and fewer where bins would
# average under five points, the paper's mark of poor coverage.
MIN_BINS = 2
MAX_BINS = 50
MIN_POINTS_PER_BIN = 5
# Counts added to every bin so that a lone point is not impossible; the best is used.
PSEUDOCOUNTS = (0.1, 1.0, 10.0)
# A fold is judged with each of these magnitude bin counts; the best is used.
TRIAL_MAG_BINS = (2, 3, 5, 8, 12)
# Bayesian blocks cost the square of their cells, so points are first gathered into this many:
# four to the narrowest bin that can be chosen.
BLOCK_CELLS = 4 * MAX_BINS
# The scatter of a fold scaled to 0..1 is taken to be at least this, so noiseless data work.
MIN_SCATTER = 1e-3


def choose_bins(values: Floats, rule: str) -> int:
    """Return the number of equal bins that suits the distribution of values in 0..1.

    Examples
    --------
    >>> steps = np.concatenate([np.linspace(0, 1, 400), np.linspace(0.25, 0.5, 400)])
    >>> choose_bins(steps, "jackknife")
    4
    """
    trials = _trial_counts(values.size, rule)
    if rule == "jackknife":
        scores = [_jackknife(np.bincount(_bin(values, n), minlength=n)[None]) for n in trials]
        return trials[int(np.argmax(scores))]
    cells, counts = np.unique(_bin(values, BLOCK_CELLS), return_counts=True)
    if cells.size <= MIN_BINS:
        return MIN_BINS
    return _count_from_blocks(bayesian_blocks(cells / BLOCK_CELLS, counts), trials)


def choose_phase_bins(t: Floats, y: Floats, frequency: float, rule: str) -> int:
    """Return the number of phase bins that suits the fold of y (in 0..1) at a frequency.

    Phases alone are nearly uniform, and would always ask for the fewest bins. What the bins
    must resolve is how y changes with phase, so the jackknife predicts each y from its phase
    bin, and the blocks are stretches of phase in which y is constant.
    """
    trials = _trial_counts(y.size, rule)
    phase = (t - t.min()) * frequency % 1.0
    if rule == "blocks":
        return _phase_bins_from_blocks(phase, y, trials)
    levels = {m: _bin(y, m) for m in TRIAL_MAG_BINS}
    scores = []
    for n in trials:
        column = _bin(phase, n)
        tables = (
            np.bincount(column * m + level, minlength=n * m).reshape(n, m)
            for m, level in levels.items()
        )
        scores.append(max(map(_jackknife, tables)))
    return trials[int(np.argmax(scores))]


def _trial_counts(points: int, rule: str) -> range:
    if rule not in BIN_RULES:
        raise ValueError(f"unknown rule for bins {rule!r}: use a number, or one of {BIN_RULES}")
    return range(MIN_BINS, max(MIN_BINS, min(MAX_BINS, points // MIN_POINTS_PER_BIN)) + 1)


def _bin(values: Floats, count: int) -> Ints:
    return np.clip((values * count).astype(np.intp), 0, count - 1)


def _jackknife(counts: Ints) -> float:
    """Return the leave-one-out log likelihood of histograms on 0..1, one to a row."""
    bins = counts.shape[1]
    rows, columns = np.nonzero(counts)
    filled, totals = counts[rows, columns], counts.sum(axis=1)[rows]
    return max(
        float(filled @ np.log(bins * (filled - 1 + extra) / (totals - 1 + bins * extra)))
        for extra in PSEUDOCOUNTS
    )


def _phase_bins_from_blocks(phase: Floats, y: Floats, trials: range) -> int:
    order = np.lexsort((y, phase))
    phase, y = phase[order], y[order]
    cells, member, counts = np.unique(
        _bin(phase, BLOCK_CELLS), return_inverse=True, return_counts=True
    )
    if cells.size <= MIN_BINS:
        return MIN_BINS
    # Neighbours in phase differ by noise alone, with twice the variance of one point.
    scatter = max(float(np.sqrt(np.mean(np.diff(y) ** 2) / 2)), MIN_SCATTER)
    means = np.bincount(member, y) / counts
    edges = bayesian_blocks(cells / BLOCK_CELLS, means, scatter / np.sqrt(counts), "measures")
    return _count_from_blocks(edges, trials)


def _count_from_blocks(edges: Floats, trials: range) -> int:
    width = max(float(np.median(np.diff(edges))), 1 / trials[-1])
    return max(round(1 / width), MIN_BINS)
