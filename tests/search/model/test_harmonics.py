import numpy as np
import pytest
from curves import random_times
from numpy.testing import assert_allclose

from astropy_ce.search.data.curve import Curve
from astropy_ce.search.data.sample import standard_sample
from astropy_ce.search.model import fourier, screening
from astropy_ce.search.noise.model import fit_noise


def test_waves_are_cosines_and_sines():
    cycles = np.r_[np.random.default_rng(0).uniform(-1e4, 1e4, 500), 0, 0.5, 1e-9]
    angles = 2 * np.pi * np.outer(cycles, np.arange(1, 31))
    found = fourier.waves(cycles, 30)
    assert_allclose(found[:, ::2], np.cos(angles), atol=1e-6)
    assert_allclose(found[:, 1::2], np.sin(angles), atol=1e-6)


def test_a_fit_climbs_its_peak_and_keeps_the_harmonics_that_it_earns():
    t = random_times()
    left = np.random.default_rng(0).normal(0, 0.05, t.size)
    y = np.sin(2 * np.pi * 1.7 * t) + 0.4 * np.cos(2 * np.pi * 3.4 * t) + left
    sample = standard_sample(Curve(t, y)).as_it_is()
    noise = fit_noise(sample, left / sample.spreads[0])
    start = screening.screen(sample, noise, np.array([1.7002]), 3)
    found = screening.refine(sample, noise, start, 6, 6, 6, 6)
    assert found.frequency[0] == pytest.approx(1.7, abs=1e-5)
    amplitudes = np.hypot(*found.terms.reshape(-1, 2).T) * sample.spreads[0]
    assert_allclose(amplitudes, [1, 0.4, 0, 0, 0, 0], atol=0.015)
    assert not found.terms[0, 6:].any()
