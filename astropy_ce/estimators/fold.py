"""Fast folding: an approximate back end whose cost hardly grows with the number of points.

A binned light curve and an even frequency grid come in, and the entropy of each fold goes out.

Within a short stretch of data around the time c, a small change of frequency from g to f moves
every point by nearly the same phase:

    t f = t g + c (f - g) + (t - c)(f - g),  where the last term is small.

So the histogram at f is nearly the sum of the stretches' histograms at g, each shifted in phase by
c (f - g). A short stretch needs only a coarse grid of g, and is itself the sum of shorter ones. As
the scan moves along, most of this tree of stretches stays as it was. The idea is that of the fast
folding algorithm (Staelin 1969, Proc. IEEE 57, 724), here applied to uneven times.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..runtime.arrays import Floats, Ints
from ..runtime.jit import DISABLED, compiled, run_in_slices
from . import fold_loops as loops
from .cells import Cells
from .fold_loops import CHUNK, MOST_CELLS, POINTS, STAGGERS, VECTOR
from .fold_tree import RECOUNTED, Costs, Tree, advance, is_even, plan, recounted
from .kernel import kernel_cost, kernel_entropy
from .reduce import LANES, counts_to_entropy, entropy_options, padded_output
from .vectors import aligned_zeros

# Grid steps in 1 / (a stretch's length), for each phase bin. Each tier then moves a point by 0.17
# of a bin (rms), beside the 0.10 that comes from shifting phases by thirds of a bin.
_STEPS_A_BIN = 0.5
_FEWEST_STEPS = 5  # in 1 / length. However wide the bins, fewer would blur even a sinusoid
_LEAF_POINTS = 50  # points for each chunk. Counting them costs as much as another tier would
_MOST_CHUNKS = 8192  # in all the leaves together: some 5 MB, which the last cache can hold

# Measured costs. All but the first are for one chunk of a histogram.
_POINT = 1.8  # nanoseconds to count a point
_CHILD = 11.0  # nanoseconds to add a child to its parent
_NODE = 30.0  # nanoseconds to store a node
_LEAF = 70.0  # nanoseconds to prepare a leaf
_ENTROPY = 70.0  # nanoseconds to take the root's entropy
_PLANNING = 700_000  # nanoseconds to plan a tree
_RECOUNT = 1.0  # nanoseconds to count one point at a frequency that is on no even grid
_TICKS = 2.0**32  # parts of the latest time. Integer times make a phase shift one exact product


def fastest_entropy(cells: Cells, frequency: Floats, n_threads: int | None = None) -> Floats:
    """The entropy by fast folding where that applies and pays, and otherwise exactly."""
    exact = frequency.size * kernel_cost(cells)
    fixed = _PLANNING + 2 * RECOUNTED * _RECOUNT * cells.t.size
    fits = cells.t.size >= POINTS and cells.phase_bins * cells.mag_bins <= MOST_CELLS
    if (
        not DISABLED
        and cells.shares is None
        and fits
        and exact > fixed + frequency.size * (_ENTROPY + 2 * _CHILD)
    ):
        ordered = in_time_order(cells)
        tree = tree_for(ordered, frequency)
        if frequency.size * tree.cost + fixed < exact and is_even(frequency):
            entropy = tree_entropy(ordered, tree, frequency, n_threads)
            return recounted(
                entropy,
                cells.unfolded_entropy,
                tree.cost / (_RECOUNT * cells.t.size),
                lambda best: kernel_entropy(cells, frequency[best], n_threads),
            )
    return kernel_entropy(cells, frequency, n_threads)


def in_time_order(cells: Cells) -> Cells:
    if (cells.t[1:] >= cells.t[:-1]).all():
        return cells
    order = np.argsort(cells.t)
    return replace(cells, t=cells.t[order], level=cells.level[order])


def tree_for(cells: Cells, frequency: Floats) -> Tree:
    chunks = -(-cells.phase_bins * cells.mag_bins // CHUNK)
    times = (chunks * each for each in (_CHILD, _NODE, _LEAF, _ENTROPY, _CHILD / STAGGERS))
    child, node, leaf, root, root_child = times
    sizes = chunks * _LEAF_POINTS, _MOST_CHUNKS / chunks
    costs = Costs(_POINT, child, node, leaf, root, root_child, *sizes)
    return plan(cells.t, frequency, max(_STEPS_A_BIN * cells.phase_bins, _FEWEST_STEPS), costs)


def tree_entropy(cells: Cells, tree: Tree, frequency: Floats, n_threads: int | None) -> Floats:
    """The tree's own estimate at every frequency; the same for any number of threads."""
    n = int(cells.phase_bins)
    levels = max(int(cells.mag_bins), -(-VECTOR // n))  # Empty bins change no entropy.
    width = n * levels
    padded = -(-width // CHUNK) * CHUNK
    row = STAGGERS, (max(width - levels, levels) + padded + 2 * VECTOR - 2) // VECTOR * VECTOR
    whole, stagger = np.divmod(np.arange(STAGGERS * (n + 1)), STAGGERS)
    layout = stagger * row[1] + whole % n * levels, width, levels
    base_cells, n_children, most_points = _cells_at_phase_zero(tree, cells.level, STAGGERS * row[1])
    points = np.require(cells.t, float, ["C", "W"]), base_cells
    bases = tree.bases(n_children)
    latest = max(float(np.abs(tree.centres).max()), 1e-300)
    centres = np.rint(tree.centres / latest * _TICKS).astype(np.int64), latest * 2.0**64 / _TICKS
    options, entropy = entropy_options(cells), padded_output(frequency)

    def task(part: slice) -> None:
        nodes = aligned_zeros((bases[-1], *row), np.uint16)
        found = np.zeros(most_points + 2 * POINTS, np.uint32)
        roots, columns = (aligned_zeros(s, np.uint32) for s in ((LANES, padded), (padded, LANES)))
        # Never contiguous, whatever the shape, so that there is one type of array to compile for.
        counts = columns[:width].reshape(n, levels, LANES).swapaxes(0, 1)[:, :, :1]
        held, shifts = np.full((2, bases.size), np.iinfo(np.int64).min)
        work = held, shifts, found, nodes, roots, columns, counts
        _scan(
            points,
            *tree[:5],
            bases,
            centres,
            layout,
            options,
            frequency[part],
            *work,
            entropy[part],
        )

    run_in_slices(task, frequency.size, LANES, tree.cost, n_threads)
    return entropy[: frequency.size]


def _cells_at_phase_zero(tree: Tree, level: Ints, node_size: int) -> tuple[NDArray, int, int]:
    """Each point's cell among its twig's leaves, and the most leaves and points in any twig."""
    first_twig, first_leaf, end = tree.tiers[-3:]
    first, after = tree.spans[first_twig:first_leaf].T
    rank = np.arange(first_leaf, end) - np.repeat(first, after - first)
    base_cells = np.repeat(
        (rank * node_size).astype(np.uint32), np.diff(tree.spans[first_leaf:]).ravel()
    )
    np.add(base_cells, level, out=base_cells, casting="unsafe")
    return (
        base_cells,
        (after - first).max(),
        (tree.spans[after - 1, 1] - tree.spans[first, 0]).max(),
    )


@compiled
def _scan(
    points: tuple[Floats, NDArray],
    tiers: Ints,
    steps: Floats,
    batches: Ints,
    spans: Ints,
    groups: Ints,
    bases: Ints,
    centres: tuple[Ints, float],
    layout: tuple[Ints, int, int],
    options: Any,
    frequency: Floats,
    held: Ints,
    shifts: Ints,
    found: NDArray,
    nodes: NDArray,
    roots: NDArray,
    columns: NDArray,
    counts: NDArray,
    out: Floats,
) -> None:
    """Walk along the grid, refolding only the tiers whose frequency has moved on."""
    (ticks, unit), twig, per_step = centres, steps.size - 2, 1 / steps[1]
    # Batches start at frequency 0. A tier's frequencies are the middles of its parents' batches.
    leaf_origin = (steps[twig + 1] - steps[1]) / 2
    for k in range(frequency.size):
        nearest = np.int64(np.rint(frequency[k] * per_step))
        stale = 0 if nearest == held[0] else advance(nearest, tiers, batches, bases, held, shifts)
        for tier in range(stale, 0, -1):
            batch, size = batches[tier], tiers[tier + 1] - tiers[tier]
            half_step = np.int64(steps[tier] * unit / 2)
            for node in range(tiers[tier], tiers[tier + 1]):
                span, place = (spans[node, 0], spans[node, 1]), bases[tier] + node - tiers[tier]
                n_children, shift = span[1] - span[0], shifts[tier + 1]
                if tier == twig:
                    run, shift = (spans[span[0], 0], spans[span[1] - 1, 1]), -span[0]
                    leaf_frequency = leaf_origin + held[twig] * steps[twig + 1]
                    loops.find_cells(found, run, points, leaf_frequency, nodes, layout)
                    loops.count_leaves(nodes, n_children, found, run[1] - run[0], layout)
                    loops.repeat(nodes, 0, n_children, 1, layout)
                else:
                    loops.fetch(nodes, span[1] + shift, n_children)
                for i in range(batch):
                    loops.fetch(nodes, place + i * size + 1, 1)
                    children = shift, (batch - 1 - 2 * i) * half_step
                    loops.merge(nodes, place + i * size, children, span, ticks, layout)
                loops.repeat(nodes, place, batch, size, layout)

        lane = k & (LANES - 1)
        children = shifts[1], np.int64((nearest * steps[1] - frequency[k]) * unit)
        loops.merge_root(roots, lane, nodes, children, groups, ticks, layout)
        if lane == LANES - 1 or k == frequency.size - 1:
            loops.transpose(roots, layout[1], columns)
            counts_to_entropy(counts, LANES, options, None, out, k - lane)
