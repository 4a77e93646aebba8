"""Fast folding's plan: how the baseline is cut into stretches, and what that will cost."""

import math
from dataclasses import dataclass

import numpy as np

from .._typing import Floats, Ints

# A stretch's grid has this many steps in 1 / its length, for each phase bin. A tier then moves
# a point by a tenth of a bin (rms), which is as much as turning by thirds of a bin does.
_STEPS_A_BIN = 0.8
# Fewer and larger merges blur less, but past this many children they cost more.
_MOST_CHILDREN = 12
# Counting this many points costs about as much as another tier would, for a one-chunk histogram.
_LEAF_POINTS = 60
# The leaves' histograms must fit the processor's last cache.
_MOST_CHUNKS = 4096

# Nanoseconds on one AVX2 thread: to count a point; and for each chunk of a histogram, to add a
# child, to store a node, and to take the root's entropy.
_POINT, _CHILD, _NODE, _ENTROPY = 1.5, 14.0, 70.0, 80.0


@dataclass(frozen=True)
class Tree:
    """Stretches of time, numbered tier by tier from the root, which is 0."""

    tiers: Ints
    """The first node of each tier, then the number of nodes."""
    steps: Floats
    """The spacing of each tier's frequencies. The root has the caller's."""
    spans: Ints
    """Each node's first child and one past its last. A leaf's children are points."""
    centres: Floats
    cost: float
    """Estimated nanoseconds for each frequency."""


def plan(t: Floats, phase_bins: int, chunks: int, frequency: Floats) -> Tree:
    """Cut sorted times again and again, leaving out the stretches that hold no points.

    ``chunks`` is the size of a histogram. The tree has at least one tier below its root.
    """
    size, extent = frequency.size, abs(frequency[-1] - frequency[0])
    edges, length = np.array([0, t.size]), t[-1] - t[0]
    tiers, steps, spans, centres = [0, 1], [np.nan], [], [np.zeros(1)]
    folds = float(size)  # how often each node of the newest tier is computed
    cost = folds * chunks * _ENTROPY
    while True:
        nodes = edges.size - 1
        # How much shorter the leaves should be: no shorter than pays, or fits, or than leaves
        # them a few frequencies, or makes counting a small part of the root's own cost.
        needed = extent * length * _STEPS_A_BIN * phase_bins
        shorter = min(
            t.size / (_LEAF_POINTS * chunks * nodes),
            _MOST_CHUNKS / (chunks * nodes),
            needed / 4,
            needed * t.size * _POINT / (size * chunks * _NODE),
        )
        if shorter < 2 and spans:
            break
        shorter = max(shorter, 2)
        parts = round(shorter ** (1 / math.ceil(math.log(shorter, _MOST_CHILDREN))))
        cuts = t[edges[:-1], None] + length / parts * np.arange(parts)
        finer = np.union1d(edges, np.minimum(np.searchsorted(t, cuts), edges[1:, None]))
        spans.append(tiers[-1] + np.searchsorted(finer, edges))
        share = 1 if len(spans) > 1 else 1 / 3  # the root sums one histogram of the three
        cost += folds * chunks * share * (_CHILD * (finer.size - 1) + _NODE * nodes)

        edges = finer
        first, last = t[edges[:-1]], t[edges[1:] - 1]
        length = float((last - first).max())
        tiers.append(tiers[-1] + first.size)
        centres.append((first + last) / 2)
        # Where each stretch is an instant, any frequency serves.
        steps.append(1 / (_STEPS_A_BIN * phase_bins * length) if length else 1 + extent)
        folds = min(folds, 1 + extent / steps[-1])
    cost += folds * (_POINT * t.size + 2 * chunks * _NODE * nodes)
    pairs = np.concatenate([np.column_stack([s[:-1], s[1:]]) for s in (*spans, edges)])
    return Tree(np.array(tiers), np.array(steps), pairs, np.concatenate(centres), cost / size)
