import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import make_smoothing_spline

from astropy_ce.search.paper import spline
from astropy_ce.search.paper.spline import periodic_spline

GRID = np.linspace(0, 1, 2001)


def wave(phase):
    return np.sin(2 * np.pi * phase) + 0.3 * np.cos(4 * np.pi * phase)


def dip(phase, width):
    return np.exp(-0.5 * (((phase + 0.5) % 1 - 0.5) / width) ** 2)


def noisy(shape=wave, n=300, noise=0.1, seed=0):
    rng = np.random.default_rng(seed)
    phase = rng.random(n)
    return phase, shape(phase) + noise * rng.normal(size=n)


def rms(values):
    return np.sqrt(np.mean(values**2))


def test_agrees_with_scipy(monkeypatch):
    # scipy's spline does not wrap, so it gets three cycles; and its score is the plain one.
    phase = (np.arange(100) + 0.5) / 100
    y = wave(phase) + 0.1 * np.random.default_rng(1).normal(size=100)
    theirs = make_smoothing_spline(np.arange(300) + 0.5, np.tile(y, 3))(100 + 100 * GRID)
    assert rms(periodic_spline(phase, y)(GRID) - theirs) < 0.015
    monkeypatch.setattr(spline, "FREEDOM_COST", 1.0)
    assert rms(periodic_spline(phase, y)(GRID) - theirs) < 0.003


@pytest.mark.parametrize("seed", range(5))
def test_an_outlier_does_not_make_a_spike(seed):
    phase, y = noisy(n=800, noise=0.05, seed=seed)
    y[:3] += 5
    assert np.abs(periodic_spline(phase, y)(GRID) - wave(GRID)).max() < 0.5


@pytest.mark.parametrize("seed", range(10))
def test_removes_most_of_the_noise(seed):
    assert rms(periodic_spline(*noisy(seed=seed))(GRID) - wave(GRID)) < 0.035


def test_wraps_smoothly_and_keeps_shape():
    curve = periodic_spline(*noisy())
    assert_allclose(curve(GRID - 7), curve(GRID), atol=1e-10)
    before, at, after = curve([-1e-6, 0, 1e-6])
    assert_allclose(at - before, after - at, rtol=1e-3)
    assert curve(np.zeros((2, 3))).shape == (2, 3)
    assert curve(0.3).shape == ()
    assert np.isnan(curve(np.nan))
    assert_allclose(pickle.loads(pickle.dumps(curve))(GRID), curve(GRID))


@pytest.mark.parametrize(("scale", "offset"), [(1e-200, 0), (1e200, 0), (-3, 1e6)])
def test_scale_of_y_and_weights_is_immaterial(scale, offset):
    phase, y = noisy()
    scaled = periodic_spline(phase, scale * y + offset, np.full(300, 1e-30))
    assert_allclose((scaled(GRID) - offset) / scale, periodic_spline(phase, y)(GRID), atol=1e-6)


def test_weights_discount_bad_points():
    phase, y = noisy(noise=0.02)
    y[::3] += np.random.default_rng(2).normal(size=100)
    weights = np.where(np.arange(300) % 3, 0.02**-2, 1.0)
    y[0], weights[0] = 1e9, 0
    assert rms(periodic_spline(phase, y, weights)(GRID) - wave(GRID)) < 0.01


def test_one_huge_weight_does_not_erase_the_rest():
    phase, y = noisy()
    weights = np.append(1e40, np.ones(299))
    assert rms(periodic_spline(phase, y, weights)(GRID) - wave(GRID)) < 0.1


@pytest.mark.parametrize("jitter", [0, 1e-14, 1e-7, 1e-4])
@pytest.mark.parametrize("distinct", [1, 2, 3, 12])
def test_tied_phases_give_their_means(distinct, jitter):
    rng = np.random.default_rng(3)
    tied = np.arange(distinct) / distinct
    phase = np.repeat(tied, 200) + jitter * rng.normal(size=200 * distinct)
    curve = periodic_spline(phase, wave(phase) + 0.1 * rng.normal(size=phase.size))
    assert_allclose(curve(tied), wave(tied), atol=0.03)
    assert np.abs(curve(GRID)).max() < 2


@pytest.mark.parametrize("seed", range(5))
def test_stays_near_the_data_across_a_gap(seed):
    phase, y = noisy(seed=seed)
    kept = phase < 0.3
    curve = periodic_spline(phase[kept], y[kept])
    assert rms(curve(phase[kept]) - wave(phase[kept])) < 0.05
    assert np.ptp(curve(GRID)) <= 2 * np.ptp(y[kept]) + 1e-12


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5])
def test_a_few_points_fit_no_worse_than_their_mean(n):
    for seed in range(20):
        phase, y = noisy(n=n, seed=seed)
        curve = periodic_spline(phase, y)
        assert np.isfinite(curve(GRID)).all()
        assert rms(curve(phase) - y) <= y.std() + 1e-9


def test_noiseless_and_constant_data_are_reproduced():
    assert_allclose(periodic_spline(*noisy(noise=0))(GRID), wave(GRID), atol=1e-4)
    assert_allclose(periodic_spline(GRID, np.full(GRID.size, 4.0))(GRID), 4.0)


@pytest.mark.parametrize(
    ("n", "width", "noise"), [(400, 0.006, 0.02), (20_000, 0.001, 0.1), (1_000_000, 0.0004, 0.5)]
)
def test_narrow_dips_keep_their_depth(n, width, noise):
    curve = periodic_spline(*noisy(lambda phase: dip(phase, width), n, noise))
    assert curve(0.0) == pytest.approx(1, abs=0.1)
    assert rms(curve(GRID[100:-100])) < 0.04


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([], []), "positive weight"),
        (([0.1], [1, 2]), "one length"),
        (([0.1, np.nan], [1, 2]), "finite"),
        (([0.1, 0.2], [1, 2], [1, -1]), "negative"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        periodic_spline(*arguments)


@pytest.mark.parametrize("steps_a_cycle", [29, 28.998, 29.007, 29.015, 14.501, 12.001])
def test_a_trend_makes_no_ripple_when_the_period_is_a_multiple_of_the_cadence(steps_a_cycle):
    phase = np.arange(4000) / steps_a_cycle % 1
    trend = np.linspace(-0.3, 0.3, phase.size)
    y = wave(phase) + trend + 0.03 * np.random.default_rng(0).normal(size=phase.size)
    assert rms(periodic_spline(phase, y)(GRID) - wave(GRID)) < 0.05  # the trend is 0.17


@pytest.mark.parametrize(
    "phase",
    [
        np.arange(4000) / 29.007,
        (np.arange(500) + np.random.default_rng(1).normal(0, 0.1, 500)) / 2,
    ],
    ids=["regular", "nightly"],
)
def test_a_dip_is_kept_when_the_period_is_a_multiple_of_the_cadence(phase):
    y = dip(phase, 0.015) + 0.02 * np.random.default_rng(0).normal(size=phase.size)
    assert rms(periodic_spline(phase, y)(phase) - dip(phase, 0.015)) < 0.01
