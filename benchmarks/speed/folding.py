"""What fast folding's speed costs."""

import itertools

import numpy as np

from astropy_ce.estimators.cells import Cells
from astropy_ce.estimators.fold import fastest_entropy, tree_entropy, tree_for
from astropy_ce.estimators.kernel import kernel_entropy

_SHAPES = {
    "sinusoid": lambda phase: np.sin(2 * np.pi * phase),
    "sawtooth": lambda phase: 3 * phase,
    "eclipse": lambda phase: 4.0 * (phase < 0.04),
    "faint eclipse": lambda phase: 100 / np.sqrt(phase.size) * (phase < 0.04),
    "noise": np.zeros_like,
}
_SIZES, _STARS = (5000, 20_000, 100_000), 4


def _compare(shape: str, points: int, overlap: bool, seed: int) -> tuple[bool, float, float]:
    """Whether the best frequency is the exact scan's, its share of the power, and the tree's."""
    rng = np.random.default_rng([points, seed])
    t, signal = np.sort(rng.uniform(0, 1000, points)), rng.uniform(1, 2)
    y = _SHAPES[shape]((t * signal + rng.uniform()) % 1) + rng.normal(size=points)
    cells = Cells(t, np.argsort(np.argsort(y)) * 5 // points, 5, 10, overlap)
    frequency = signal + (np.arange(10_000) - rng.uniform(1000, 4000)) / 5000
    # As deep a tree as a whole search would use.
    deep = tree_for(cells, np.arange(300_000) / 5000)
    exact, found, tree = (
        cells.unfolded_entropy - entropy
        for entropy in (
            kernel_entropy(cells, frequency),
            fastest_entropy(cells, frequency),
            tree_entropy(cells, deep, frequency, None),
        )
    )
    best = exact.argmax()
    return found.argmax() == best, found.max() / exact[best], tree[best] / exact[best]


def blur() -> None:
    """Fast folding's peak beside the exact scan's, for several shapes in unit noise."""
    for shape, overlap in itertools.product(_SHAPES, (True, False)):
        cases = itertools.product(_SIZES, range(_STARS))
        same, found, tree = np.array([_compare(shape, n, overlap, seed) for n, seed in cases]).T
        print(
            f"Fast folding, {shape}, overlap={overlap}: the same peak in {same.sum():.0f} of "
            f"{same.size}, with at least {found.min():.2f} of its power; before recounting, "
            f"{np.median(tree):.2f} (median) and {tree.min():.2f} (least)"
        )
