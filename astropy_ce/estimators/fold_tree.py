"""The plan for fast folding: how the baseline is cut into stretches, and what that will cost.

Sorted times and a frequency grid come in, and a `Tree` goes out. Its root is the whole light curve,
and each node's children are shorter stretches of it. The nodes at one depth form a tier, and share
a frequency grid. The estimated cost lets `fold` decide whether exact counting would be quicker.
"""

import math
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats, Ints

# Grid steps in 1 / (a stretch's length), for each phase bin. Each tier then moves a point by 0.17
# of a bin (rms), beside the 0.10 that comes from shifting phases by thirds of a bin.
_STEPS_A_BIN = 0.5
_FEWEST_STEPS = 5  # in 1 / length. However wide the bins, fewer would blur even a sinusoid
_MOST_CHILDREN = 8  # of a node. Fewer and larger merges blur less, but past this they cost more
_ROOT_CHILDREN = 2  # times as many for the root, which sums only one of a child's three histograms
_LEAF_POINTS = 50  # points for each chunk. Counting them costs as much as another tier would
_MOST_CHUNKS = 8192  # in all the leaves together: some 5 MB, which the last cache can hold
_FEWEST_FOLDS = 8  # frequencies for a leaf. With fewer, cutting it further saves nothing
_NODE_POINTS = 2**16 - 1  # the largest count that a node's 16-bit cells can hold

# Measured costs, from which a plan is chosen. All but the first are for one chunk of a histogram.
_POINT = 1.8  # nanoseconds to count a point
_CHILD = 11.0  # nanoseconds to add a child to its parent
_NODE = 30.0  # nanoseconds to store a node
_LEAF = 70.0  # nanoseconds to prepare a leaf
_ENTROPY = 70.0  # nanoseconds to take the root's entropy
LEAST_COST = _ENTROPY + 2 * _CHILD
"""No tree takes fewer nanoseconds for a frequency."""


class Tree(NamedTuple):
    """Stretches of time, numbered tier by tier from the root, which is 0.

    The last tier is the leaves. Their parents, the twigs, are never the root.
    """

    tiers: Ints
    """The first node of each tier, then the number of nodes."""
    steps: Floats
    """The spacing of each tier's frequencies. The root has the caller's instead."""
    batches: Ints
    """The steps of each tier in one of the next. For the root and the leaves it is 1."""
    spans: Ints
    """Each node's first child and one past its last. A leaf's children are points."""
    groups: Ints
    """The edges of runs of the root's children, each with few enough points for 16-bit counts."""
    centres: Floats
    """The middle time of each node, in days."""
    cost: float
    """Estimated nanoseconds for each frequency."""


def plan(t: Floats, phase_bins: int, chunks: int, frequency: Floats) -> Tree:
    """Cut sorted times again and again, leaving out the stretches that hold no points.

    ``chunks`` is the size of a histogram, in units of `fold_loops.CHUNK` cells.
    """
    size, extent = frequency.size, abs(frequency[-1] - frequency[0])
    density = max(_STEPS_A_BIN * phase_bins, _FEWEST_STEPS)
    edges, lengths = [np.array([0, t.size])], [t[-1] - t[0]]
    while True:
        nodes, folds = edges[-1].size - 1, extent * lengths[-1] * density
        # The factor by which the leaves could still be shortened. They must keep enough points,
        # fit in the cache, keep a few frequencies, and cost enough to count to be worth it.
        shorter = min(
            t.size / (_LEAF_POINTS * chunks * nodes),
            _MOST_CHUNKS / (chunks * nodes),
            folds / _FEWEST_FOLDS,
            folds * t.size * _POINT / (size * chunks * _NODE),
        )
        if shorter < 2 and len(edges) > 2:
            break
        extra = _ROOT_CHILDREN if len(edges) == 1 else 1
        shorter = max(shorter / extra, 1)
        to_go = max(math.ceil(math.log(shorter, _MOST_CHILDREN)), 3 - len(edges))
        finer = _cut(t, edges[-1], lengths[-1], round(extra * shorter ** (1 / to_go)))
        edges.append(finer)
        lengths.append((t[finer[1:] - 1] - t[finer[:-1]]).max())

    counts = np.array([e.size - 1 for e in edges])
    tiers = np.cumsum([0, *counts])
    # A stretch of next to no length still gets a step no wider than the grid.
    steps = 1 / np.maximum(np.multiply(lengths, density), 1 / (extent or 1))
    batches = np.ones(counts.size, np.int64)
    for i in range(1, counts.size - 1):
        batches[i] = max(1, min(round(steps[i + 1] / steps[i]), 2 * _MOST_CHILDREN))
        steps[i + 1] = batches[i] * steps[i]
    children = [tiers[i + 1] + np.searchsorted(edges[i + 1], e) for i, e in enumerate(edges[:-1])]
    spans = np.concatenate([np.column_stack([e[:-1], e[1:]]) for e in (*children, edges[-1])])
    centres = np.concatenate([(t[e[:-1]] + t[e[1:] - 1]) / 2 for e in edges])
    groups = _groups(edges[1])

    # A grid coarser than a tier's own skips some of its frequencies, but no part of a batch.
    computed = np.minimum(size, 1 + extent / steps)
    computed[1:-1] = computed[2:] * batches[1:-1]
    root = size * (_ENTROPY + _CHILD * (counts[1] / 3 + groups.size - 1))
    merges = computed[1:-1] @ (_CHILD * counts[2:] + _NODE * counts[1:-1])
    leaves = computed[-1] * (_POINT * t.size + chunks * _LEAF * counts[-1])
    cost = (chunks * (root + merges) + leaves) / size
    return Tree(tiers, steps, batches, spans, groups, centres, cost)


def _cut(t: Floats, edges: Ints, length: float, parts: int) -> Ints:
    """The first point of each stretch, after cutting them into ``length / parts`` or less."""
    cuts = np.searchsorted(t, t[edges[:-1], None] + length / parts * np.arange(1, parts))
    finer = np.union1d(edges, np.clip(cuts, edges[:-1, None], edges[1:, None]))
    crowded = np.flatnonzero(np.diff(finer) > _NODE_POINTS)
    for first, after in zip(finer[crowded], finer[crowded + 1], strict=True):
        pieces = -(-(after - first) // _NODE_POINTS)
        finer = np.union1d(finer, first + (after - first) * np.arange(pieces) // pieces)
    return finer


def _groups(edges: Ints) -> Ints:
    starts = [0]
    while starts[-1] < edges.size - 1:
        starts.append(int(np.searchsorted(edges, edges[starts[-1]] + _NODE_POINTS, "right")) - 1)
    return np.array(starts) + 1
