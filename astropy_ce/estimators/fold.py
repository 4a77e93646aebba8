"""Fast folding: an approximate back end whose cost hardly grows with the number of points.

A fold is nearly the sum of the folds of short stretches of the data, each at a nearby frequency
and turned to make up the difference. A short stretch needs a coarse grid, so as a scan moves
along, most of a tree of such stretches stays as it was.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._jit import DISABLED, compiled_loops, run_in_slices
from .._typing import Floats, Ints
from .cells import Cells
from .fold_loops import CHUNK_BYTES, STAGGERS, count_leaf, merge, merge_root, transpose
from .fold_tree import Tree, plan
from .kernel import kernel_cost, kernel_entropy
from .reduce import LANES, counts_to_entropy, recipe, room_for
from .vectors import aligned_zeros

# Blurring costs a sharp peak most, so this many of the best frequencies are counted exactly,
_RECOUNTED = 32
# of those that have this share of the best one's power.
_CONTENDER = 0.5
# Nanoseconds to plan a tree, and for each point to recount it.
_PLANNING, _RECOUNTING = 300_000, 25
# A grid is even if no step differs from the mean by more than this share of it.
_EVEN = 0.01
# Steps that are checked at once, so that no copy of a long grid is made.
_CHECKED = 2**15


def fold_entropy(cells: Cells, frequency: Floats, n_threads: int | None = None) -> Floats:
    """`fastest_entropy`, refusing a grid that could never be folded."""
    if not _is_even(frequency):
        raise ValueError(
            'method="fold" needs evenly spaced frequencies: '
            'take them from autofrequency, or use method="auto" for these'
        )
    return fastest_entropy(cells, frequency, n_threads)


def fastest_entropy(cells: Cells, frequency: Floats, n_threads: int | None = None) -> Floats:
    """The entropy by fast folding where that applies and pays, and otherwise exactly."""
    exact = frequency.size * kernel_cost(cells)
    fixed = _PLANNING + _RECOUNTING * cells.t.size
    if not DISABLED and cells.shares is None and exact > 2 * fixed and frequency.size > LANES:
        ordered = in_time_order(cells)
        tree = tree_for(ordered, frequency)
        if frequency.size * tree.cost + fixed < exact and _is_even(frequency):
            entropy = tree_entropy(ordered, tree, frequency, n_threads)
            best = _contenders(entropy, cells.unfolded_entropy)
            entropy[best] = kernel_entropy(cells, frequency[best], n_threads)
            return entropy
    return kernel_entropy(cells, frequency, n_threads)


def in_time_order(cells: Cells) -> Cells:
    if (cells.t[1:] >= cells.t[:-1]).all():
        return cells
    order = np.argsort(cells.t)
    return replace(cells, t=cells.t[order], level=cells.level[order])


def tree_for(cells: Cells, frequency: Floats) -> Tree:
    size = cells.phase_bins * cells.mag_bins * _count_type(cells).itemsize
    return plan(cells.t, cells.phase_bins, -(-size // CHUNK_BYTES), frequency)


def tree_entropy(cells: Cells, tree: Tree, frequency: Floats, n_threads: int | None) -> Floats:
    """The tree's own estimate at every frequency; the same for any number of threads."""
    kind, width = _count_type(cells), int(cells.phase_bins * cells.mag_bins)
    lanes = CHUNK_BYTES // kind.itemsize
    padded = -(-width // lanes) * lanes
    whole, stagger = np.divmod(np.arange(STAGGERS * (cells.phase_bins + 1)), STAGGERS)
    places = stagger * 2 * padded + whole % cells.phase_bins * cells.mag_bins
    layout = places, width, int(cells.mag_bins)
    points = np.require(cells.t, float, ["C", "W"]), cells.level.astype(np.uint16)
    shape = tree.tiers, tree.steps, tree.spans, tree.centres
    entropy = room_for(frequency)

    def task(part: slice) -> None:
        nodes = aligned_zeros((tree.centres.size, STAGGERS, 2 * padded), kind)
        roots, columns = aligned_zeros((LANES, padded), kind), aligned_zeros((padded, LANES), kind)
        counts = columns[:width].reshape(cells.phase_bins, cells.mag_bins, LANES).swapaxes(0, 1)
        # One type of array, and so one compilation, even if there is a single magnitude bin.
        counts = counts[:, :, :1]
        work = np.full(tree.steps.size, np.nan), nodes, roots, columns, counts
        _scan(points, *shape, layout, recipe(cells), frequency[part], *work, entropy[part])

    run_in_slices(task, frequency.size, LANES, tree.cost, n_threads)
    return entropy[: frequency.size]


def _count_type(cells: Cells) -> np.dtype:
    fits = cells.t.size < 2**16 or cells.occupancy.max() < 2**16
    return np.dtype(np.uint16 if fits else np.uint32)


def _is_even(frequency: Floats) -> bool:
    if frequency.size < 3:
        return True
    step = (frequency[-1] - frequency[0]) / (frequency.size - 1)
    for start in range(0, frequency.size - 1, _CHECKED):
        steps = np.diff(frequency[start : start + _CHECKED + 1])
        if not max(steps.max() - step, step - steps.min()) <= _EVEN * abs(step):
            return False
    return True


def _contenders(entropy: Floats, unfolded: float) -> Ints:
    least = entropy.min()
    near = np.flatnonzero(entropy <= least + (1 - _CONTENDER) * abs(unfolded - least))
    if near.size > _RECOUNTED:
        near = near[np.argpartition(entropy[near], _RECOUNTED)[:_RECOUNTED]]
    return near


@compiled_loops
def _scan(
    points: tuple[Floats, NDArray],
    tiers: Ints,
    steps: Floats,
    spans: Ints,
    centres: Floats,
    layout: tuple[Ints, int, int],
    options: Any,
    frequency: Floats,
    held: Floats,
    nodes: NDArray,
    roots: NDArray,
    columns: NDArray,
    counts: NDArray,
    out: Floats,
) -> None:
    """``held`` is the frequency at which each tier's nodes were last folded."""
    leaves = steps.size - 1
    for k in range(frequency.size):
        held[0] = frequency[k]
        tier = 0
        while tier < leaves:
            nearest = np.rint(held[tier] / steps[tier + 1]) * steps[tier + 1]
            if nearest == held[tier + 1]:
                break
            tier += 1
            held[tier] = nearest
        while tier > 0:
            for node in range(tiers[tier], tiers[tier + 1]):
                span = spans[node, 0], spans[node, 1]
                if tier == leaves:
                    count_leaf(nodes, node, span, points, held[tier], layout)
                else:
                    merge(nodes, node, span, centres, held[tier + 1] - held[tier], layout)
            tier -= 1
        lane = k & (LANES - 1)
        merge_root(nodes, (1, tiers[2]), centres, held[1] - held[0], layout, roots, lane)
        if lane == LANES - 1 or k == frequency.size - 1:
            transpose(roots, layout[1], columns)
            counts_to_entropy(counts, LANES, options, out, k - lane)
