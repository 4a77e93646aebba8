"""The adaptive entropy at many frequencies, exactly or by fast folding.

Scores and frequencies come in, and the entropy of each fold goes out. The grid is cut into `LANES`
equal parts, which are scanned side by side. On an even grid the parts then keep a fixed distance,
so fast folding (see `fold`) turns a stretch by the same phase in all of them, and every step is a
plain sum of vectors. Its trees give the bands one level, and `recounted` mends that with the blur.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...runtime.arrays import Floats, Ints
from ...runtime.jit import DISABLED, compiled, run_in_slices
from ..fold_tree import Costs, Tree, advance, is_even, plan, recounted
from ..vectors import aligned_zeros
from . import judging, summing
from .descriptions import BINS, DESCRIPTIONS, GAUSSIAN_ENTROPY, Scores
from .reference import reference_entropy
from .summing import LANES, RUN

_LARGEST = 2.0**30  # A 32-bit integer holds this, with room for rounding.
# Nanoseconds for a fold of `LANES` frequencies and this many bins, on one thread with AVX-512.
_BINS = 64
_COSTS = Costs(
    point=7, child=75, node=80, leaf=80, root=800, root_child=75, leaf_points=20, most_leaves=4096
)
_BAND = 150.0  # to take one more band's waves
_WORTH_FOLDING = 2e6  # nanoseconds: a scan that is quicker than this is always exact
_FOLD_SHARE = 0.7  # A tree is used if it takes under this share of the exact scan's time.
# The stretches of a tree have as many frequencies to a peak as the grid has,
_LEAST_DENSITY = 10.0  # but no fewer than this for `_BINS` or more, and at most one for two bins.


def kernel_entropy(scores: Scores, frequency: Floats, n_threads: int | None = None) -> Floats:
    """The exact entropy at each frequency, in nats; the same for any number of threads."""
    return _by_bins(_Packed.exact, scores, frequency, n_threads)


def fastest_entropy(scores: Scores, frequency: Floats, n_threads: int | None = None) -> Floats:
    """The entropy by fast folding where that applies and pays, and otherwise exactly."""
    return _by_bins(_Packed.fastest, scores, frequency, n_threads)


def _by_bins(scan: Any, scores: Scores, frequency: Floats, n_threads: int | None) -> Floats:
    """Scan together all the frequencies that have the same number of bins."""
    if DISABLED:
        return reference_entropy(scores, frequency)
    # All the weights add up to `_LARGEST`, and no sum of values can exceed that.
    reach = scores.reach * (_LARGEST / scores.t.size)
    values, weights = (np.rint(reach * x).astype(np.int64) for x in (scores.value, scores.reach))
    points = np.require(scores.t, float, ["C", "W"]), (values << 32) + weights
    entropy, bins = np.empty(frequency.size), scores.bins_at(frequency)
    for count in BINS.tolist():
        if (rows := bins == count).any():
            entropy[rows] = scan(_Packed(scores, points, count), frequency[rows], n_threads)
    return entropy


@dataclass(frozen=True)
class _Packed:
    """A light curve as the compiled loops read it."""

    scores: Scores
    points: tuple[Floats, Ints]
    """Each one's time, and what it adds to a bin."""
    bins: int

    @cached_property
    def costs(self) -> Costs:
        point, *others, most_leaves = _COSTS
        scale = self.bins / _BINS
        return Costs._make([point, *(scale * each for each in others), most_leaves / scale])

    @cached_property
    def cost(self) -> float:
        """Estimated nanoseconds for one exact fold."""
        bands = self.scores.band_weights.size
        return self.costs.point * self.scores.t.size + self.costs.root + _BAND * (bands - 1)

    @cached_property
    def band_weights(self) -> Floats:
        """As they are once rounded. In a fold that bunches, a small mismatch would be a signal."""
        weights = np.bincount(self.scores.band, self.points[1].astype(np.uint32))
        return np.maximum(weights, 1.0)

    @cached_property
    def star(self) -> tuple[np.float32, np.float32, NDArray]:
        scores, size = self.scores, self.scores.t.size
        table = np.array(
            [(scores.freedom(each) / 2, each.charge(self.bins)) for each in DESCRIPTIONS]
        )
        return (
            np.float32(size / self.band_weights.sum()),
            np.float32(size),
            (table / scores.size).astype("f4"),
        )

    def fastest(self, frequency: Floats, n_threads: int | None) -> Floats:
        t, rows = self.scores.t, -(-frequency.size // LANES)
        if rows * self.cost < _WORTH_FOLDING or rows < 2 or not is_even(frequency):
            return self.exact(frequency, n_threads)
        step = (frequency[-1] - frequency[0]) / (frequency.size - 1)
        least = _LEAST_DENSITY * min(self.bins / _BINS, 1)
        density = np.clip(1 / (abs(step) * np.ptp(t) + 1e-300), least, self.bins / 2)
        tree = plan(t, frequency[:rows], float(density), self.costs)
        if tree.cost > _FOLD_SHARE * self.cost:
            return self.exact(frequency, n_threads)
        return recounted(
            self.folded(tree, frequency[0], step, rows, n_threads)[: frequency.size],
            GAUSSIAN_ENTROPY,
            tree.cost / self.cost,
            lambda best: self.exact(frequency[best], n_threads),
        )

    def exact(self, frequency: Floats, n_threads: int | None) -> Floats:
        band, rows = self.scores.band, -(-frequency.size // LANES)
        order = np.argsort(band, kind="stable") if band.any() else slice(None)
        points = tuple(column[order] for column in self.points)
        starts = np.append(0, np.cumsum(np.bincount(band)))
        grid, out = np.zeros((rows, LANES)), np.empty((rows, LANES), np.float32)
        grid.ravel()[: frequency.size] = frequency

        def task(part: slice) -> None:
            work = _work(1, self.bins, self.band_weights * self.star[0])
            _scan(points, starts, grid[part], self.star, work, out[part])

        run_in_slices(task, rows, 1, self.cost, n_threads)
        return np.add(out.ravel()[: frequency.size], GAUSSIAN_ENTROPY, dtype=float)

    def folded(
        self, tree: Tree, low: float, step: float, rows: int, n_threads: int | None
    ) -> Floats:
        """The tree's own estimate, at ``rows`` steps in each lane."""
        lanes, out = low + step * rows * np.arange(LANES), np.empty((rows, LANES), np.float32)
        widest = int(np.diff(tree.spans[: tree.tiers[-2]]).max())
        bases = 1 + tree.bases(widest)

        def task(part: slice) -> None:
            work = _work(bases[-1], self.bins, np.array([self.scores.t.size]))
            state = np.full((2, bases.size), np.iinfo(np.int64).min), np.empty(widest, np.int64)
            grid = lanes, part.start, step
            _fold(
                self.points, tree[:4], tree.centres, bases, grid, self.star, work, state, out[part]
            )

        run_in_slices(task, rows, 1, tree.cost, n_threads)
        return np.add(out.T, GAUSSIAN_ENTROPY, dtype=float, order="C").ravel()


def _work(folds: int, bins: int, band_weights: Floats) -> tuple[Any, ...]:
    return (
        aligned_zeros((folds, bins, LANES), np.int64),
        aligned_zeros((RUN, LANES), np.uint32),
        aligned_zeros((bins + bins // 4 + 1, 2, LANES), np.float32),
        aligned_zeros((band_weights.size + 1, judging.WAVES, LANES), np.float32),
        band_weights.astype(np.float32),
        judging.wave_table(bins),
    )


@compiled
def _scan(points: Any, starts: Ints, grid: Floats, star: Any, work: Any, out: NDArray) -> None:
    folds, places, running, waves, band_weights, table = work
    for row in range(len(grid)):
        summing.clear(folds, 0)
        for band in range(band_weights.size):
            span = starts[band], starts[band + 1]
            summing.add_points(folds, 0, points, span, (grid[row], 0.0), places)
            judging.take_waves(waves, band + 1, folds, 0, table, star[0])
        judging.judge(out, row, folds, 0, (waves, band_weights), running, star)


@compiled
def _fold(
    points: Any,
    tree: Any,
    centres: Floats,
    bases: Ints,
    grid: Any,
    star: Any,
    work: Any,
    state: Any,
    out: NDArray,
) -> None:
    """Walk along the grid as `fold` does. The root is fold 0, and one twig's leaves follow it."""
    (tiers, steps, batches, spans), (lanes, first_row, step) = tree, grid
    (folds, places, running, waves, band_weights, table), (cursor, turns) = work, state
    held, shifts, twig = cursor[0], cursor[1], steps.size - 2
    for row in range(len(out)):
        offset = (first_row + row) * step
        nearest = np.int64(np.rint(offset / steps[1]))
        for tier in range(advance(nearest, tiers, batches, bases, held, shifts), 0, -1):
            batch, size = batches[tier], tiers[tier + 1] - tiers[tier]
            for node in range(tiers[tier], tiers[tier + 1]):
                child, count = spans[node, 0], spans[node, 1] - spans[node, 0]
                first = 1 if tier == twig else child + shifts[tier + 1]
                for k in range(count if tier == twig else 0):
                    leaf_offset = (held[twig] + 0.5) * steps[twig + 1] - steps[1] / 2
                    span = spans[child + k, 0], spans[child + k, 1]
                    summing.clear(folds, 1 + k)
                    summing.add_points(folds, 1 + k, points, span, (lanes, leaf_offset), places)
                for i in range(batch):
                    place = bases[tier] + i * size + node - tiers[tier]
                    lag = (i - (batch - 1) / 2) * steps[tier]
                    summing.merge(folds, place, (first, child, count), centres, lag, turns)
        children = 1 + shifts[1], 1, tiers[2] - 1
        summing.merge(folds, 0, children, centres, offset - nearest * steps[1], turns)
        judging.take_waves(waves, 1, folds, 0, table, star[0])
        judging.judge(out, row, folds, 0, (waves, band_weights), running, star)
