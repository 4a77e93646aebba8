"""The Kalman filter against the covariance matrix that it stands for."""

import numpy as np
import pytest
from curves import nightly_times, random_walk
from numpy.testing import assert_allclose

from astropy_ce.search.data.curve import Curve
from astropy_ce.search.data.sample import standard_sample
from astropy_ce.search.noise.model import fit_noise, noise_with

# Extra white variance, and the variance and rate of the visits, the walk and the smooth process.
PARTS = 0.5, 2.0, 4.0, 3.0, 0.02, 5.0, 0.01


@pytest.fixture(scope="module")
def sample():
    rng, t = np.random.default_rng(0), nightly_times(40, 3, baseline=80)
    return standard_sample(Curve(t, rng.normal(size=t.size), rng.uniform(0.5, 2, t.size)))


def covariance(sample):
    white, visit, visit_rate, walk, walk_rate, smooth, smooth_rate = PARTS
    lag = np.abs(sample.t[:, None] - sample.t)
    return (
        np.diag(sample.quoted + white)
        + visit * np.exp(-visit_rate * lag) * (sample.segment[:, None] == sample.segment)
        + walk * np.exp(-walk_rate * lag)
        + smooth * (1 + smooth_rate * lag) * np.exp(-smooth_rate * lag)
    )


def test_the_filter_inverts_the_covariance(sample):
    noise = noise_with(sample, sample.y, np.log(PARTS))
    matrix = noise.scale * covariance(sample)
    assert noise.log_determinant == pytest.approx(np.linalg.slogdet(matrix)[1], rel=1e-5)
    assert_allclose(noise.matched(sample.y), np.linalg.solve(matrix, sample.y), atol=1e-4)
    white = noise.whiten(np.linalg.cholesky(matrix).copy())
    assert_allclose(white, np.eye(sample.t.size), atol=1e-4)


def test_blocks_are_whitened_as_the_whole_is(sample):
    noise = noise_with(sample, sample.y, np.log(PARTS))
    blocks = noise.whitened(part.copy() for part in np.split(sample.y, [7, 50]))
    assert_allclose(np.concatenate(list(blocks)), noise.whiten(sample.y.copy()))


@pytest.mark.parametrize("size", [0, 3])
def test_a_fit_finds_the_white_part_and_whitens_the_rest(size):
    rng, t = np.random.default_rng(size), np.arange(0, 60, 0.02)
    y = size * random_walk(t, 3, rng) + rng.normal(size=t.size)
    sample = standard_sample(Curve(t, y)).as_it_is()
    noise = fit_noise(sample, sample.y)
    assert noise.is_red == (size > 0)
    assert noise.white * sample.spreads[0] ** 2 == pytest.approx(1, rel=0.25)
    white = noise.whiten(sample.y.copy())
    assert abs(np.corrcoef(white[1:], white[:-1])[0, 1]) < 0.08


@pytest.mark.parametrize("size", [30, 300])
def test_a_bad_night_costs_a_bounded_amount_and_widens_no_other(size):
    t, widths, costs = nightly_times(60, 4, baseline=200), [], []
    for rng in map(np.random.default_rng, range(9)):
        y, sample = rng.normal(size=t.size), standard_sample(Curve(t, rng.normal(size=t.size)))
        clean, bad = fit_noise(sample, y), fit_noise(sample, y + size * (sample.segment == 17))
        widths.append((bad.white + bad.correlated) / (clean.white + clean.correlated))
        costs.append((bad.log_determinant - clean.log_determinant) / 2)
    assert np.median(widths) == pytest.approx(1, rel=0.1)
    assert np.median(costs) < 10 + np.log(size)


def test_each_band_has_its_own_scatter():
    rng, t = np.random.default_rng(0), nightly_times(200, 1)
    band = np.arange(t.size) % 2
    sample = standard_sample(Curve(t, rng.normal(size=t.size), band=band))
    y = rng.normal(0, np.where(band, 5, 1))
    white = fit_noise(sample, y).whiten(y.copy())
    assert white[band == 1].std() / white[band == 0].std() < 1.8
