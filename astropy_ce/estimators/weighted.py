"""The back end for points that are spread over the magnitude bins by their errors."""

from typing import Any

import numpy as np

from ..runtime.arrays import Floats
from ..runtime.jit import compiled, run_in_slices
from .cells import EDGE_NUDGE, Cells
from .reduce import counts_to_entropy, recipe, room_for

# Frequencies whose counts are turned into entropy together.
_TILE = 64


def weighted_cost(cells: Cells) -> float:
    """Estimated nanoseconds for each frequency."""
    return 3 * cells.t.size + 2 * cells.phase_bins * cells.mag_bins


def weighted_entropy(cells: Cells, frequency: Floats, n_threads: int | None = None) -> Floats:
    """The entropy at each frequency, in nats. Also serves phase bins too many for bytes."""
    shares = cells.share_table()
    # Most points reach only a bin or two, so only the shares that matter are kept.
    point, level = np.nonzero(shares > 1e-9)
    entries = cells.t[point], np.ascontiguousarray(level), shares[point, level]
    entropy = room_for(frequency)

    def task(part: slice) -> None:
        _scan(*entries, frequency[part], int(cells.mag_bins), recipe(cells), entropy[part])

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
