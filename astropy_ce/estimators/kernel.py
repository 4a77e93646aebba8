"""The tuned back end: integer counting, vectorised across frequencies.

Points are sorted by magnitude bin, so a histogram is one count of phase bins for each
magnitude bin, and no lane ever scatters. Frequencies are taken a tile at a time: first the
phase bins of a few points are written as bytes, then they are tallied.
"""

import numpy as np
from numpy.typing import NDArray

from .._jit import DISABLED, compiled, inner, run_in_slices
from .._typing import Floats, Ints
from .cells import EDGE_NUDGE, Cells
from .counting import BINS_A_PASS, BLOCK, BLOCKS, MAX_PHASE_BINS, POINTS_A_PASS, assign_bins, tally
from .reduce import OVERLAP_CODES, counts_to_entropy
from .reference import reference_entropy
from .vectors import aligned_bytes
from .weighted import weighted_entropy

_TILE = BLOCK * BLOCKS
# Rows a power of two apart would compete for the same cache lines.
_ROW = _TILE + BLOCK
# Points that a byte can count.
_BYTE = 255
# A tile is evenly spaced if taking it to be so moves no phase by more than this many turns.
_EVEN = EDGE_NUDGE / 8


def kernel_entropy(cells: Cells, frequency: Floats, n_threads: int | None = None) -> Floats:
    """The entropy at each frequency, in nats; the same for any number of threads."""
    if DISABLED:
        return reference_entropy(cells, frequency)
    if cells.shares is not None or cells.phase_bins > MAX_PHASE_BINS:
        return weighted_entropy(cells, frequency, n_threads)
    t, starts = cells.by_level
    entropy = np.empty(frequency.size)
    options = cells.phase_bins, OVERLAP_CODES[cells.overlap], cells.joint

    def task(part: slice) -> None:
        _scan(t, starts, frequency[part], *options, entropy[part])

    run_in_slices(task, frequency.size, _TILE, t.size + cells.phase_bins * 20, n_threads)
    return entropy


@inner
def _turns(cycles: float) -> np.uint64:
    """The fractional part of ``cycles``, in units of 2**-64."""
    return np.uint64(np.int64((cycles - np.floor(cycles)) * 2.0**62)) << np.uint64(2)


@inner
def _count(
    t: Floats, frequency: Floats, step: float, n: int, bins: NDArray, counts: NDArray
) -> None:
    """Add the phase bins of ``t`` to ``counts``. ``step`` is NaN for an uneven tile."""
    blocks = (frequency.size + BLOCK - 1) // BLOCK
    for start in range(0, t.size, POINTS_A_PASS):
        points = min(POINTS_A_PASS, t.size - start)
        for row in range(points):
            time = t[start + row]
            if np.isnan(step):
                for k in range(frequency.size):
                    cycles = time * frequency[k]
                    column = np.int32((cycles - np.floor(cycles) + EDGE_NUDGE) * n)
                    bins[row, k] = column if column < n else 0
            else:
                phase = _turns(time * frequency[0]) + _turns(EDGE_NUDGE)
                assign_bins(bins, row, blocks, phase, _turns(time * step), n)
        if n <= BINS_A_PASS:
            tally(counts, bins, points, blocks, None)
        else:
            for first in range(0, n, BINS_A_PASS):
                tally(counts, bins, points, blocks, first)


@inner
def _even_step(frequency: Floats, span: float) -> float:
    """The spacing of ``frequency``, or NaN if it is uneven."""
    step = (frequency[-1] - frequency[0]) / max(frequency.size - 1, 1)
    uneven = False
    for k in range(frequency.size):
        uneven |= abs(frequency[k] - frequency[0] - np.int32(k) * step) * span > _EVEN
    return np.nan if uneven else step


@compiled
def _scan(
    t: Floats, starts: Ints, frequency: Floats, n: int, overlap: int, joint: bool, out: Floats
) -> None:
    levels = starts.size - 1
    rows = (n + BINS_A_PASS - 1) // BINS_A_PASS * BINS_A_PASS
    bins = aligned_bytes(POINTS_A_PASS * _ROW).reshape(POINTS_A_PASS, _ROW)
    flat = aligned_bytes(levels * rows * _ROW)
    counts = flat.reshape(levels, rows, _ROW)
    span, fullest = 0.0, 0
    for time in t:
        span = max(span, abs(time))
    for m in range(levels):
        fullest = max(fullest, starts[m + 1] - starts[m])
    # Where a byte could overflow, counts are moved here after each run of points.
    flat_wide = np.zeros(flat.size if fullest > _BYTE else 0, np.float32)

    for start in range(0, frequency.size, _TILE):
        tile, entropy = frequency[start : start + _TILE], out[start : start + _TILE]
        step = _even_step(tile, span)
        for m in range(levels):
            for first in range(starts[m], starts[m + 1], _BYTE):
                _count(t[first : min(first + _BYTE, starts[m + 1])], tile, step, n, bins, counts[m])
                if fullest > _BYTE:
                    level = slice(m * rows * _ROW, (m + 1) * rows * _ROW)
                    _move(flat[level], flat_wide[level])
        if fullest > _BYTE:
            wide = flat_wide.reshape(counts.shape)
            counts_to_entropy(wide, n, t.size, overlap, joint, entropy)
            flat_wide.fill(0)
        else:
            counts_to_entropy(counts, n, t.size, overlap, joint, entropy)
            flat.fill(0)


@inner
def _move(source: NDArray, target: NDArray) -> None:
    for k in range(source.size):
        target[k] += np.float32(source[k])
    source.fill(0)
