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
from .fold_loops import (
    CHUNK,
    STAGGERS,
    TICKS,
    VECTOR,
    count_leaves,
    merge,
    merge_root,
    repeat,
    transpose,
)
from .fold_tree import LEAST_COST, Tree, plan
from .kernel import kernel_cost, kernel_entropy
from .reduce import LANES, counts_to_entropy, recipe, room_for
from .vectors import aligned_zeros

# Blurring costs a sharp peak most, so the best frequencies are counted again, exactly: this many,
# or more if they add only this share to the time,
_RECOUNTED, _RECOUNT_SHARE = 32, 0.05
# but none with less than this share of the best one's power.
_CONTENDER = 0.25
# Nanoseconds to plan a tree, and to count a point at a frequency that is on no grid.
_PLANNING, _RECOUNT = 700_000, 1.0
# A grid is even if no step differs from the mean by more than this share of it.
_EVEN = 0.01
# Steps that are checked at once, so that no copy of a long grid is made.
_CHECKED = 2**15
_SAMPLED = 16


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
    fixed = _PLANNING + 2 * _RECOUNTED * _RECOUNT * cells.t.size
    if not DISABLED and cells.shares is None and exact > fixed + frequency.size * LEAST_COST:
        ordered = in_time_order(cells)
        tree = tree_for(ordered, frequency)
        if frequency.size * tree.cost + fixed < exact and _is_even(frequency):
            entropy = tree_entropy(ordered, tree, frequency, n_threads)
            affordable = _RECOUNT_SHARE * frequency.size * tree.cost / (_RECOUNT * cells.t.size)
            best = _contenders(entropy, cells.unfolded_entropy, max(_RECOUNTED, int(affordable)))
            entropy[best] = kernel_entropy(cells, frequency[best], n_threads)
            return entropy
    return kernel_entropy(cells, frequency, n_threads)


def in_time_order(cells: Cells) -> Cells:
    if (cells.t[1:] >= cells.t[:-1]).all():
        return cells
    order = np.argsort(cells.t)
    return replace(cells, t=cells.t[order], level=cells.level[order])


def tree_for(cells: Cells, frequency: Floats) -> Tree:
    return plan(
        cells.t, cells.phase_bins, -(-cells.phase_bins * cells.mag_bins // CHUNK), frequency
    )


def tree_entropy(cells: Cells, tree: Tree, frequency: Floats, n_threads: int | None) -> Floats:
    """The tree's own estimate at every frequency; the same for any number of threads."""
    n = int(cells.phase_bins)
    levels = max(int(cells.mag_bins), -(-VECTOR // n))  # empty ones change no entropy
    width = n * levels
    padded = -(-width // CHUNK) * CHUNK
    row = STAGGERS, (max(width - levels, levels) + padded + 2 * VECTOR - 2) // VECTOR * VECTOR
    whole, stagger = np.divmod(np.arange(STAGGERS * (n + 1)), STAGGERS)
    layout = stagger * row[1] + whole % n * levels, width, levels
    first_twig, first_leaf = tree.tiers[-3:-1]
    kept = first_twig + tree.batch * (first_leaf - first_twig)
    twigs, leaf_sizes = tree.spans[first_twig:first_leaf], np.diff(tree.spans[first_leaf:]).ravel()
    broods = np.diff(twigs).ravel()
    birth_order = np.arange(first_leaf, tree.tiers[-1]) - np.repeat(twigs[:, 0], broods)
    home = np.repeat((birth_order * STAGGERS * row[1]).astype(np.uint32), leaf_sizes)
    np.add(home, cells.level, out=home, casting="unsafe")
    points = np.require(cells.t, float, ["C", "W"]), home
    latest = max(float(np.abs(tree.centres).max()), 1e-300)
    centres = np.rint(tree.centres / latest * TICKS).astype(np.int64), latest
    entropy = room_for(frequency)

    def task(part: slice) -> None:
        nodes, leaves = (aligned_zeros((size, *row), np.uint16) for size in (kept, broods.max()))
        roots, columns = (aligned_zeros(s, np.uint32) for s in ((LANES, padded), (padded, LANES)))
        # Never contiguous, whatever the shape, so that there is one type of array to compile for.
        counts = columns[:width].reshape(n, levels, LANES).swapaxes(0, 1)[:, :, :1]
        work = np.full(tree.steps.size, np.nan), nodes, leaves, roots, columns, counts
        _scan(
            points, *tree[:5], centres, layout, recipe(cells), frequency[part], *work, entropy[part]
        )

    run_in_slices(task, frequency.size, LANES, tree.cost, n_threads)
    return entropy[: frequency.size]


def _is_even(frequency: Floats) -> bool:
    if frequency.size < 3:
        return True
    step = (frequency[-1] - frequency[0]) / (frequency.size - 1)
    for start in range(0, frequency.size - 1, _CHECKED):
        steps = np.diff(frequency[start : start + _CHECKED + 1])
        if not max(steps.max() - step, step - steps.min()) <= _EVEN * abs(step):
            return False
    return True


def _contenders(entropy: Floats, unfolded: float, most: int) -> Ints:
    least = entropy.min()
    limit = least + (1 - _CONTENDER) * abs(unfolded - least)
    # At least ``most`` are as good as the best ``most`` of a sample, and few others are.
    sample = entropy[::_SAMPLED]
    if sample.size > most:
        limit = min(limit, np.partition(sample, most)[most])
    near = np.flatnonzero(entropy <= limit)
    return near[np.argpartition(entropy[near], most)[:most]] if near.size > most else near


@compiled_loops
def _scan(
    points: tuple[Floats, NDArray],
    tiers: Ints,
    steps: Floats,
    batch: int,
    spans: Ints,
    groups: Ints,
    centres: tuple[Ints, float],
    layout: tuple[Ints, int, int],
    options: Any,
    frequency: Floats,
    held: Floats,
    nodes: NDArray,
    leaves: NDArray,
    roots: NDArray,
    columns: NDArray,
    counts: NDArray,
    out: Floats,
) -> None:
    """``held`` is the frequency of each tier's folds.

    Leaves are too many to keep. While a twig's are in the first-level cache it is folded at a
    whole batch of frequencies, and ``shift`` leads from its number to the fold now in use.
    """
    twig = steps.size - 1
    twigs, shift, index, held_batch = tiers[twig + 1] - tiers[twig], 0, 0.0, np.nan
    for k in range(frequency.size):
        held[0] = frequency[k]
        stale = 0
        for tier in range(1, twig + 1):
            index = np.rint(held[tier - 1] / steps[tier])
            if index * steps[tier] == held[tier]:
                break
            stale, held[tier] = tier, index * steps[tier]

        if stale == twig:
            first = np.floor((index + 0.5) / batch) * batch
            shift, middle = np.int64(index - first) * twigs, (batch - 1) / 2
            if first != held_batch:
                held_batch, between = first, (first + middle) * steps[twig]
                for node in range(tiers[twig], tiers[twig + 1]):
                    span = spans[node, 0], spans[node, 1]
                    count_leaves(leaves, span, spans, points, between, layout)
                    repeat(leaves, 0, span[1] - span[0], 1, layout)
                    for i in range(batch):
                        children = leaves, -span[0], (middle - i) * steps[twig]
                        merge(nodes, node + i * twigs, children, span, centres, layout)
                    repeat(nodes, node, batch, twigs, layout)
            stale -= 1
        for tier in range(stale, 0, -1):
            children = nodes, shift * (tier + 1 == twig), held[tier + 1] - held[tier]
            for node in range(tiers[tier], tiers[tier + 1]):
                merge(nodes, node, children, (spans[node, 0], spans[node, 1]), centres, layout)
            repeat(nodes, tiers[tier], tiers[tier + 1] - tiers[tier], 1, layout)

        lane = k & (LANES - 1)
        children = nodes, shift * (twig == 1), held[1] - held[0]
        merge_root(roots, lane, children, groups, centres, layout)
        if lane == LANES - 1 or k == frequency.size - 1:
            transpose(roots, layout[1], columns)
            counts_to_entropy(counts, LANES, options, None, out, k - lane)
