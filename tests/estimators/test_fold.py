"""Fast folding is held to the exact scans: its peak exactly, and the rest within its blur."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from astropy_ce import ConditionalEntropy
from astropy_ce.estimators.back_ends import OF_CELLS
from astropy_ce.estimators.cells import Cells
from astropy_ce.estimators.fold import tree_entropy, tree_for

fold, kernel, reference = map(OF_CELLS.get, ["fastest", "kernel", "reference"])

SIGNAL = 1.7543
SHAPES = {
    "sinusoid": lambda phase: np.sin(2 * np.pi * phase),
    "sawtooth": lambda phase: 3 * phase,
    "eclipse": lambda phase: 4.0 * (abs(phase - 0.37) < 0.02),
}
TIMES = {
    "random": lambda rng, size: np.sort(rng.uniform(0, 300, size)),
    "regular": lambda rng, size: np.arange(size) / 49,
    "sectors": lambda rng, size: np.add.outer([0, 70, 290], np.arange(size // 3) / 720).ravel(),
    "nights": lambda rng, size: np.sort(rng.integers(300, size=size) + rng.uniform(0, 0.3, size)),
    "repeated": lambda rng, size: np.sort(rng.uniform(0, 300, 600)).repeat(size // 600),
    "stray": lambda rng, size: np.r_[np.sort(rng.uniform(0, 30, size)), 300],
}


def star(size=9000, times="random", shape="sinusoid", phase_bins=10, mag_bins=5, **options):
    rng = np.random.default_rng(size)
    t = TIMES[times](rng, size)
    y = SHAPES[shape](t * SIGNAL % 1) + rng.normal(size=t.size)
    level = np.argsort(np.argsort(y)) * mag_bins // t.size
    return Cells(t, level, mag_bins, phase_bins, **options)


def grid(cells, size=4000):
    step = 2 / (max(cells.phase_bins, 10) * np.ptp(cells.t))
    return SIGNAL + step * (np.arange(size) - 0.2001 * size)


def by_tree(cells, frequency, n_threads=1):
    return tree_entropy(cells, tree_for(cells, frequency), frequency, n_threads)


def assert_keeps_the_peak(cells, frequency):
    found, exact = fold(cells, frequency, 1), kernel(cells, frequency, 1)
    assert not np.allclose(found, exact, rtol=0, atol=1e-5), "the tree was not used"
    best = found.argmin()
    assert best == exact.argmin()
    assert found[best] == pytest.approx(reference(cells, frequency[[best]], 1)[0], abs=3e-5)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("times", TIMES)
def test_the_peak_is_the_exact_one(times, shape):
    cells = star(times=times, shape=shape, overlap=True)
    assert_keeps_the_peak(cells, grid(cells))


OPTIONS = [
    {},
    {"overlap": True},
    {"overlap": "auto"},
    {"joint": True},
    {"joint": True, "overlap": True},
    {"phase_bins": 7, "mag_bins": 2},
    {"phase_bins": 8, "mag_bins": 7},
    {"phase_bins": 19, "mag_bins": 3},
    {"phase_bins": 50, "mag_bins": 5, "overlap": True},
    {"phase_bins": 130, "mag_bins": 2},
    {"size": 100_000},
]


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_the_tree_alone_keeps_nine_tenths_of_the_power(options):
    cells = star(**options)
    frequency = grid(cells, 2000)
    power = cells.unfolded_entropy - by_tree(cells, frequency)
    near = slice(390, 410)
    exact = cells.unfolded_entropy - reference(cells, frequency[near], 1)
    assert near.start <= power.argmax() < near.stop
    assert 0.9 < power[near][exact.argmax()] / exact.max() < 1.05
    assert_allclose(power[near], exact, atol=0.12 * exact.max())
    assert_keeps_the_peak(cells, frequency)


def test_narrow_dips_in_the_faint_points_alone():
    rng = np.random.default_rng(0)
    in_dips = (rng.integers(500, size=300) + rng.uniform(0.4, 0.42, 300)) / SIGNAL
    t = np.r_[in_dips, rng.uniform(0, 285, 3000)]  # not in order
    cells = Cells(t, np.zeros(t.size, int), 1, 50, overlap=True, joint=True)
    assert_keeps_the_peak(cells, grid(cells, 20_000))


def test_noise_has_the_exact_scans_level_and_scatter():
    cells = star(20_000)
    frequency = np.linspace(5, 15, 15_000)
    found, exact = (
        cells.unfolded_entropy - scan(cells, frequency, 1) for scan in (by_tree, kernel)
    )
    assert found.mean() == pytest.approx(exact.mean(), rel=0.03)
    assert found.std() == pytest.approx(exact.std(), rel=0.1)
    assert np.corrcoef(found, exact)[0, 1] > 0.5


def test_counts_too_large_for_sixteen_bits():
    """At frequency 0 a magnitude bin's points are all in the two cells beside phase 0."""
    cells = star(300_000, mag_bins=2)
    assert by_tree(cells, np.linspace(0, 1, 1500))[0] == pytest.approx(np.log(2), abs=1e-3)


@pytest.mark.parametrize("change", [np.flip, np.negative, lambda f: f[::4]])
def test_grids_that_fall_or_are_coarse(change):
    cells = star()
    frequency = change(grid(cells, 4000)).copy()
    exact = kernel(cells, frequency, 1)
    assert_allclose(by_tree(cells, frequency), exact, atol=0.12 * np.ptp(exact))


def test_any_number_of_threads_gives_the_same_bits():
    cells = star()
    frequency = grid(cells, 30_001)
    for threads in (2, 7):
        assert_array_equal(fold(cells, frequency, threads), fold(cells, frequency, 1))


@pytest.mark.parametrize("size", [0, 1, 2, 40])
def test_short_grids_are_exact(size):
    frequency = np.linspace(1, 2, size)
    assert_array_equal(fold(star(), frequency, 1), kernel(star(), frequency, 1))


def test_few_points_and_spread_points_are_exact():
    few, many = star(200), star()
    for cells in few, replace(many, shares=many.share_table()):
        assert_array_equal(fold(cells, grid(cells, 500), 1), kernel(cells, grid(cells, 500), 1))


@pytest.mark.parametrize("frequency", [np.geomspace(1, 2, 3000), np.delete(np.arange(4e4), 39_000)])
def test_an_uneven_grid_is_refused_by_fold_and_scanned_exactly_by_fastest(frequency):
    cells = star(3000)
    with pytest.raises(ValueError, match="evenly spaced"):
        ConditionalEntropy(cells.t, cells.level).power(frequency, method="fold")
    assert_array_equal(fold(cells, frequency, 1), kernel(cells, frequency, 1))


def test_empty_stretches_cost_nothing():
    sectors, full = star(60_000, "sectors"), star(60_000)
    frequency = grid(full, 500_000)
    assert tree_for(sectors, frequency).cost < 0.5 * tree_for(full, frequency).cost


def test_memory_is_a_few_copies_of_the_grid():
    cells = star()
    frequency = grid(cells, 300_000)
    fold(cells, frequency[:5000], 1)
    tracemalloc.start()
    fold(cells, frequency, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * frequency.nbytes
