"""The exact back end for points that are shared among the magnitude bins by their errors.

Times and each point's shares come in, and the entropy at each frequency goes out. The kernel
counts whole points in bytes, so it passes such light curves here, as well as any with more phase
bins than a byte can number.
"""

from typing import Any

import numpy as np

from ..runtime.arrays import Floats
from ..runtime.jit import compiled, run_in_slices
from .cells import EDGE_NUDGE, Cells
from .reduce import counts_to_entropy, entropy_options, padded_output

_TILE = 64  # frequencies whose counts are turned into entropy together, in vectors
_POINT_COST = 3  # nanoseconds to count one point at one frequency
_CELL_COST = 2  # nanoseconds to take one cell's part of the entropy
_LEAST_SHARE = 1e-9  # of a point. A smaller share of a bin changes no entropy


def weighted_cost(cells: Cells) -> float:
    """Estimated nanoseconds for each frequency."""
    return _POINT_COST * cells.t.size + _CELL_COST * cells.phase_bins * cells.mag_bins


def weighted_entropy(cells: Cells, frequency: Floats, n_threads: int | None = None) -> Floats:
    """The entropy at each frequency, in nats. A count may be any fraction."""
    shares = cells.share_table()
    # Most points reach only a bin or two, so only the shares that matter are kept.
    point, level = np.nonzero(shares > _LEAST_SHARE)
    entries = cells.t[point], np.ascontiguousarray(level), shares[point, level]
    entropy = padded_output(frequency)

    def task(part: slice) -> None:
        _scan(*entries, frequency[part], int(cells.mag_bins), entropy_options(cells), entropy[part])

    run_in_slices(task, frequency.size, _TILE, weighted_cost(cells), n_threads)
    return entropy[: frequency.size]


@compiled
def _scan(
    t: Floats,
    level: np.ndarray,
    share: Floats,
    frequency: Floats,
    mag_bins: int,
    options: Any,
    out: Floats,
) -> None:
    n = options[0]
    columns = np.empty(_TILE, np.uint32)
    for start in range(0, frequency.size, _TILE):
        tile = frequency[start : start + _TILE]
        counts = np.zeros((mag_bins, n, _TILE))
        for i in range(t.size):
            if i == 0 or t[i] != t[i - 1]:
                for k in range(tile.size):
                    cycles = t[i] * tile[k]
                    column = np.int32((cycles - np.floor(cycles) + EDGE_NUDGE) * n)
                    columns[k] = column if column < n else 0
            row = counts[level[i]]
            for k in range(tile.size):
                row[columns[k], k] += share[i]
        counts_to_entropy(counts, tile.size, options, None, out, start)
