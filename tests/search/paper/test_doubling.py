import numpy as np
import pytest

from astropy_ce.search.paper.doubling import should_double


def binary(secondary, n=400, noise=0.02, seed=0):
    """An orbit of 2 days, whose primary eclipse is 1 deep and straddles phase 0."""
    rng = np.random.default_rng(seed)
    t = np.append(0, rng.uniform(0, 500, n - 1))
    depth = np.where(np.rint(t) % 2, secondary, 1.0)
    y = depth * np.exp(-0.5 * ((t - np.rint(t)) / 0.08) ** 2)
    return t, y + noise * rng.normal(size=n), np.full(n, noise)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("errors", [True, False])
@pytest.mark.parametrize(("secondary", "expected"), [(0.6, True), (1.0, False)])
def test_only_unequal_minima_are_doubled(secondary, expected, errors, seed):
    t, y, dy = binary(secondary, seed=seed)
    assert should_double(t, y, dy if errors else None, 1.0) is expected


def test_the_orbit_itself_is_not_doubled_again():
    assert not should_double(*binary(0.6), 0.5)


def test_both_conditions_are_needed():
    # The dips differ by 0.2, and the shallower is 0.1 from their blend.
    t, y, dy = binary(0.8, n=4000, noise=0.005)
    assert should_double(t, y, np.full_like(dy, 0.07), 1.0)
    assert not should_double(t, y, np.full_like(dy, 0.15), 1.0)


@pytest.mark.parametrize("noise", [0, 0.1])
def test_a_sinusoid_is_not_doubled(noise):
    rng = np.random.default_rng(1)
    t = rng.uniform(0, 1000, 300)
    y = np.sin(2 * np.pi * t / 0.57) + noise * rng.normal(size=300)
    assert not should_double(t, y, None, 1 / 0.57)


@pytest.mark.parametrize("bad", [np.nan, 0.0, np.inf])
@pytest.mark.parametrize("step", [1, 3])
def test_unusable_errors_lose_no_rows(bad, step):
    t, y, dy = binary(0.6)
    dy[::step] = bad
    assert should_double(t, y, dy, 1.0)


def test_tied_phases_many_points_and_tiny_values():
    t = np.arange(100_000) / 20
    y = np.cos(2 * np.pi * t) + 0.2 * np.cos(np.pi * t)
    assert should_double(t, 1e-18 * y, np.full(t.size, 1e-20), 1.0)


def test_an_unobserved_second_cycle_is_not_evidence():
    t, y, dy = binary(0.6)
    seen = np.abs((t + 1) % 2 - 1) < 0.3
    assert not should_double(t[seen], y[seen], dy[seen], 1.0)
