import numpy as np
import pytest
from astropy.stats import bayesian_blocks
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import KDTree

from astropy_ce.estimators import voronoi
from astropy_ce.estimators.voronoi import voronoi_entropy, voronoi_marginal_entropy
from astropy_ce.runtime import progress as _progress


def star(n=200, noise=0.1):
    rng = np.random.default_rng(0)
    t = np.append(0, rng.uniform(0, 100, n - 1))
    y = np.sin(2 * np.pi * t * 1.7) + noise * rng.normal(size=n)
    return t, (y - y.min()) / np.ptp(y)


@pytest.mark.parametrize("n", [1, 2, 3, 40])
def test_areas_are_those_of_the_nearest_point_on_a_cylinder(n):
    points = np.random.default_rng(n).random((n, 2))
    areas, _ = voronoi.tessellate(points)
    side = (np.arange(400) + 0.5) / 400
    pixels = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
    nearest = KDTree(points, boxsize=[1, 10]).query(pixels)[1]
    assert areas.sum() == pytest.approx(1)
    assert_allclose(areas, np.bincount(nearest) / 400**2, atol=5e-4)


def test_cells_touch_across_phase_one_but_not_at_corners():
    points = np.array([[(i + 0.5) / 4, (j + 0.5) / 2] for i in range(4) for j in range(2)])
    pairs = voronoi.tessellate(points)[1]
    assert set(pairs[(pairs == 0).any(axis=1)].ravel()) == {0, 1, 2, 6}


def test_blocks_equal_astropys():
    rng = np.random.default_rng(1)
    events = np.sort(np.concatenate([rng.random(150), rng.normal(0.4, 0.02, 150)]))
    edges = np.concatenate([events[:1], (events[1:] + events[:-1]) / 2, events[-1:]])
    labels = voronoi.label_blocks(np.ones(300, dtype=int), np.diff(edges))
    assert labels.max() >= 2
    assert_array_equal(labels, np.searchsorted(bayesian_blocks(events)[1:-1], events))


def test_a_block_is_split_into_its_connected_pieces(monkeypatch):
    # Four stripes. The outer two share a block but do not touch, so there are three regions.
    points = np.column_stack([np.full(4, 0.5), [0.05, 0.2, 0.8, 0.9]])
    areas = np.array([0.125, 0.375, 0.35, 0.15])
    monkeypatch.setattr(voronoi, "label_blocks", lambda counts, sizes: np.array([0, 0, 1, 1]))
    expected = np.log(4 * areas[[0, 3]]).sum() / 4 + np.log(2 * areas[1:3].sum()) / 2
    assert voronoi.joint_entropy(points) == pytest.approx(expected)


def test_known_densities():
    rng = np.random.default_rng(2)
    assert voronoi.phase_entropy(rng.random(3000)) == pytest.approx(0, abs=0.01)
    assert voronoi.phase_entropy(rng.random(3000) / 4) == pytest.approx(np.log(1 / 4), abs=0.02)
    t = rng.random(3000)
    y = 0.5 + 0.3 * np.sin(2 * np.pi * t) + 0.05 * rng.normal(size=3000)
    gaussian = np.log(0.05 * np.sqrt(2 * np.pi * np.e))
    assert voronoi_entropy(t, y, np.ones(1))[0] == pytest.approx(gaussian, abs=0.15)


def test_lowest_at_the_period_and_equal_to_the_marginal_elsewhere():
    t, y = star()
    entropy = voronoi_entropy(t, y, np.append(1.7, np.linspace(2.03, 3.1, 20)))
    marginal = voronoi_marginal_entropy(y)
    assert entropy[0] < marginal - 0.7
    assert entropy[1:].mean() == pytest.approx(marginal, abs=0.04)


def test_order_of_rows_is_immaterial():
    t, y = star()
    frequency = np.array([1.7, 2.2])
    assert_allclose(voronoi_entropy(t[::-1], y[::-1], frequency), voronoi_entropy(t, y, frequency))
    assert voronoi_marginal_entropy(y[::-1]) == voronoi_marginal_entropy(y)


@pytest.mark.parametrize("levels", [2, 7, 10**9])
def test_degenerate_folds_do_not_look_periodic(levels):
    y = np.random.default_rng(3).integers(0, levels, 300) / (levels - 1)
    t = np.repeat(np.arange(150.0), 2)
    entropy = voronoi_entropy(t, y, np.array([0, 1, 0.5, 1 / 3, 0.1, 1 + 1e-9, 1 + 1e-6, -0.25]))
    assert np.isfinite(entropy).all()
    assert entropy.min() > voronoi_marginal_entropy(y) - 0.35


def test_duplicated_rows_change_little():
    t, y = star()
    once, twice = (voronoi_entropy(np.tile(t, k), np.tile(y, k), np.array([1.7])) for k in (1, 2))
    assert_allclose(twice, once, atol=0.15)


def test_only_a_long_scan_shows_progress(monkeypatch, capsys):
    t, y = star(20)
    assert voronoi_entropy(t, y, np.empty(0)).shape == (0,)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(_progress, "_on_terminal", lambda: True)
    monkeypatch.setattr(_progress, "DELAY", 0)
    voronoi_entropy(t, y, np.ones(3))
    assert "Searching" in capsys.readouterr().err


def test_too_many_points_are_refused():
    y = np.zeros(voronoi.MAX_POINTS + 1)
    with pytest.raises(ValueError, match="50,000 points"):
        voronoi_entropy(y, y, np.ones(1))
    with pytest.raises(ValueError, match="bin the light curve"):
        voronoi_marginal_entropy(y)
