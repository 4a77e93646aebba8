"""The fast, exact back end, which counts the points at many frequencies at once.

A binned light curve and any frequencies come in, and the entropy of each fold goes out.

Each lane of a processor's vector holds one frequency. The points are sorted by magnitude bin, so
that for one point every lane adds to the same row of the histogram, and no lane has to write to
an address of its own. Frequencies are taken a tile at a time, so that their counts stay in the
cache. Every array is made outside the compiled code, which then compiles far sooner.
"""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..runtime.arrays import Floats, Ints
from ..runtime.jit import DISABLED, compiled, run_in_slices
from . import counting, spilling
from .cells import EDGE_NUDGE, Cells
from .counting import BINS_A_PASS, BLOCK, BLOCKS, MAX_PHASE_BINS, POINTS_A_PASS
from .reduce import (
    MOST_IN_CELL,
    MOST_IN_COLUMN,
    counts_to_entropy,
    entropy_options,
    lookup_space,
    padded_output,
)
from .reference import reference_entropy
from .vectors import aligned_zeros
from .weighted import weighted_cost, weighted_entropy

_TILE = BLOCK * BLOCKS  # frequencies that are counted together
_EVEN = EDGE_NUDGE / 8  # cycles. A tile counts as evenly spaced if that moves no phase by more

# Measured on one AVX2 thread. They decide between back ends, and how the work is shared out.
_BINNING = 0.13  # nanoseconds to find one point's phase bin
_PASS = 0.12  # nanoseconds to count it, for each pass over the phase bins
_CELL = 0.7  # nanoseconds to take one cell's part of the entropy

_tables = functools.cache(counting.tally_tables)


def kernel_cost(cells: Cells) -> float:
    """Estimated nanoseconds for each frequency of an even grid."""
    if _needs_weights(cells):
        return weighted_cost(cells)
    passes = -(-cells.phase_bins // BINS_A_PASS)
    return cells.t.size * (_BINNING + _PASS * passes) + _CELL * cells.phase_bins * cells.mag_bins


def kernel_entropy(cells: Cells, frequency: Floats, n_threads: int | None = None) -> Floats:
    """The entropy at each frequency, in nats; the same for any number of threads."""
    if DISABLED:
        return reference_entropy(cells, frequency)
    if _needs_weights(cells):
        return weighted_entropy(cells, frequency, n_threads)
    t, starts = cells.by_level
    tolerance = _EVEN / max(t.max(), -t.min(), 1e-300)
    tables = _tables(min(cells.phase_bins, BINS_A_PASS))
    # Rows a power of two apart would compete for the same cache lines.
    row = min(frequency.size // BLOCK + 1, BLOCKS + 1) * BLOCK
    shape = cells.mag_bins, -(-cells.phase_bins // BINS_A_PASS) * BINS_A_PASS, row
    can_spill = cells.occupancy.max() > MOST_IN_CELL or t.size > MOST_IN_COLUMN
    entropy = padded_output(frequency)

    def task(part: slice) -> None:
        work = (
            np.zeros(row),
            aligned_zeros((POINTS_A_PASS, counting.SPLIT_WORDS), np.uint32),
            aligned_zeros((POINTS_A_PASS, row), np.uint8),
            aligned_zeros(shape, np.uint8),
            aligned_zeros(shape if can_spill else (0, 0, 0), np.uint32),
            np.zeros(1, np.uint8),
            lookup_space(cells),
        )
        _scan(
            t,
            starts,
            frequency[part],
            tolerance,
            entropy_options(cells),
            tables,
            *work,
            entropy[part],
        )

    run_in_slices(task, frequency.size, _TILE, kernel_cost(cells), n_threads)
    return entropy[: frequency.size]


def _needs_weights(cells: Cells) -> bool:
    return cells.shares is not None or cells.phase_bins > MAX_PHASE_BINS


@compiled
def _scan(
    t: Floats,
    starts: Ints,
    frequency: Floats,
    tolerance: float,
    options: Any,
    tables: NDArray,
    tile: Floats,
    splits: NDArray,
    bins: NDArray,
    counts: NDArray,
    totals: NDArray,
    is_large: NDArray,
    space: tuple[NDArray, NDArray],
    out: Floats,
) -> None:
    """Fill ``out``. The arguments from ``tile`` to ``space`` are working arrays."""
    n, levels, can_spill = options[0], starts.size - 1, totals.size > 0
    for start in range(0, frequency.size, _TILE):
        size = _TILE if start + _TILE < frequency.size else frequency.size - start
        low = frequency[start]
        step = (frequency[start + size - 1] - low) / (size - 1 if size > 1 else 1)
        is_even = True
        for k in range(size):
            tile[k] = frequency[np.uint64(start + k)]
            is_even &= abs(tile[k] - low - np.int32(k) * step) <= tolerance

        spilt = False
        for m in range(levels):
            spilling.clear(counts, m, size)
            for first in range(starts[m], starts[m + 1], POINTS_A_PASS):
                left = starts[m + 1] - first
                points = left if left < POINTS_A_PASS else POINTS_A_PASS
                if is_even:
                    counting.split_phases(splits, t, (first, points), (low, step), n)
                if is_even and n <= BINS_A_PASS:
                    counting.tally_splits(counts, m, splits, points, size, tables)
                else:
                    if is_even:
                        counting.bins_from_splits(bins, splits, points, size, n)
                    else:
                        counting.bins_from_products(bins, t, (first, points), tile, size, n)
                    counting.tally_bins(counts, m, bins, points, size, n)
                done = first + points - starts[m]
                if can_spill and (left == points or done % spilling.SAFE == 0):
                    spilling.find_large(is_large, counts, m, size)
                    if is_large[0]:
                        spilt = True
                        spilling.add_bytes(totals, counts, m, size)
                        spilling.clear(counts, m, size)

        if spilt or t.size > MOST_IN_COLUMN:
            for m in range(levels):
                spilling.add_bytes(totals, counts, m, size)
            counts_to_entropy(totals, size, options, None, out, start)
            for m in range(levels):
                spilling.clear(totals, m, size)
        else:
            counts_to_entropy(counts, size, options, space, out, start)
