"""The plan for fast folding: how the baseline is cut into stretches, and what that will cost.

Sorted times and a frequency grid come in, and a `Tree` goes out. Its root is the whole light curve,
and each node's children are shorter stretches of it. The nodes at one depth form a tier, and share
a frequency grid. The estimated cost lets an estimator decide whether exact counting is quicker.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats, Ints
from ..runtime.jit import inner

_MOST_CHILDREN = 8  # of a node. Fewer and larger merges blur less, but past this they cost more
_ROOT_CHILDREN = 2  # times as many for the root, whose fold is never stored
_FEWEST_FOLDS = 8  # frequencies for a leaf. With fewer, cutting it further saves nothing
_NODE_POINTS = 2**16 - 1  # the largest count that a node's 16-bit cells can hold

# The approximation blurs a sharp peak most, so the best frequencies are counted again exactly.
RECOUNTED = 32  # frequencies, at least: enough for the top of several peaks
_RECOUNT_SHARE = 0.05  # of the scan's time, which may be spent on counting more of them
_CONTENDER = 0.25  # of the best power. Blurring cannot have hidden the best behind a weaker one
_SAMPLED = 16  # One frequency in this many sets a first threshold for the best, to save a sort.

_EVEN = 0.01  # of the mean step. A grid is even if no frequency is further from its place
_CHECKED = 2**15  # steps that are checked at once, so that no copy of a long grid is made


class Costs(NamedTuple):
    """What an estimator's folds take, from which a plan is chosen. Times are in nanoseconds."""

    point: float
    """To count a point."""
    child: float
    """To add a child to its parent."""
    node: float
    """To store a node."""
    leaf: float
    """To prepare a leaf."""
    root: float
    """To take the root's entropy."""
    root_child: float
    """To add a child to the root."""
    leaf_points: float
    """Counting so many points costs as much as another tier would."""
    most_leaves: float
    """So many leaves fill the last cache."""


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

    def bases(self, leaves: int) -> Ints:
        """Where each tier's folds are kept, after room for the ``leaves`` of one twig.

        A tier has all its nodes at the first frequency of its batch, then at the second, and so on.
        """
        return np.cumsum([0, leaves, *(np.diff(self.tiers) * self.batches)[1:-1]])


def plan(t: Floats, frequency: Floats, density: float, costs: Costs) -> Tree:
    """Cut sorted times again and again, leaving out the stretches that hold no points.

    ``density`` is the number of a stretch's frequencies in 1 / its length.
    """
    size, extent = frequency.size, abs(frequency[-1] - frequency[0])
    edges, lengths = [np.array([0, t.size])], [t[-1] - t[0]]
    while True:
        nodes, folds = edges[-1].size - 1, extent * lengths[-1] * density
        # The factor by which the leaves could still be shortened. They must keep enough points,
        # fit in the cache, keep a few frequencies, and cost enough to count to be worth it.
        shorter = min(
            t.size / (costs.leaf_points * nodes),
            costs.most_leaves / nodes,
            folds / _FEWEST_FOLDS,
            folds * t.size * costs.point / (size * costs.node),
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
    root = size * (costs.root + costs.root_child * counts[1] + costs.child * (groups.size - 1))
    merges = computed[1:-1] @ (costs.child * counts[2:] + costs.node * counts[1:-1])
    leaves = computed[-1] * (costs.point * t.size + costs.leaf * counts[-1])
    cost = (root + merges + leaves) / size
    return Tree(tiers, steps, batches, spans, groups, centres, cost)


@inner
def advance(nearest: int, tiers: Ints, batches: Ints, bases: Ints, held: Ints, shifts: Ints) -> int:
    """Move to this frequency of the root's children. Returns the deepest tier to fold again.

    A batch is the frequencies of one tier that share one fold of their children. A node is folded
    at its whole batch at once, while those children are in the cache. For each tier, ``held`` is
    the number of its present batch, and ``shifts`` is what to add to a node's number to find its
    present fold.
    """
    index, stale = nearest, 0
    while stale < batches.size - 2:
        tier = stale + 1
        batch = index // batches[tier]
        within = (index - batch * batches[tier]) * (tiers[tier + 1] - tiers[tier])
        shifts[tier] = bases[tier] + within - tiers[tier]
        if batch == held[tier]:
            break
        index, stale, held[tier] = batch, tier, batch
    held[0] = nearest
    return stale


def is_even(frequency: Floats) -> bool:
    if frequency.size < 3:
        return True
    step = (frequency[-1] - frequency[0]) / (frequency.size - 1)
    ramp = step * np.arange(min(_CHECKED, frequency.size))
    for start in range(0, frequency.size, _CHECKED):
        part = frequency[start : start + _CHECKED]
        apart = part - ramp[: part.size] - (frequency[0] + step * start)
        if not max(apart.max(), -apart.min()) <= _EVEN * abs(step):
            return False
    return True


def recounted(
    entropy: Floats, unfolded: float, cost_share: float, exact: Callable[[Ints], Floats]
) -> Floats:
    """A tree's estimate, made exact where it is best. ``exact`` takes places in the grid.

    ``cost_share`` is the time that the tree took for a frequency, over what ``exact`` takes.
    """
    most = max(RECOUNTED, int(_RECOUNT_SHARE * entropy.size * cost_share))
    least = entropy.min()
    limit = least + (1 - _CONTENDER) * abs(unfolded - least)
    # At least ``most`` are as good as the best ``most`` of a sample, and few others are.
    sample = entropy[::_SAMPLED]
    if sample.size > most:
        limit = min(limit, np.partition(sample, most)[most])
    near = np.flatnonzero(entropy <= limit)
    best = near[np.argpartition(entropy[near], most)[:most]] if near.size > most else near
    entropy[best] = exact(best)
    return entropy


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
