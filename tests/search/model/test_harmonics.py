import numpy as np
import pytest
from curves import random_times
from numpy.testing import assert_allclose

from astropy_ce.search.data.curve import Curve
from astropy_ce.search.data.sample import standard_sample
from astropy_ce.search.model import fourier, screening
from astropy_ce.search.model.fitter import fit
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


@pytest.mark.parametrize("seed", range(3))
def test_screening_is_a_special_case_of_the_fitter(seed):
    t, rng = random_times(), np.random.default_rng(seed)
    left = rng.normal(0, 0.3, t.size) + 0.3 * np.sin(t / 30)
    y = np.sin(2 * np.pi * 1.7 * t + seed) + 0.4 * np.cos(2 * np.pi * 3.4 * t) + left
    sample = standard_sample(Curve(t, y))
    noise = fit_noise(sample, left / sample.spreads[0])
    quick = screening.refine(sample, noise, fourier.Series.unfitted(np.array([1.7002])), *[2] * 6)
    start = screening.smooth_guess(sample, screening.screen(sample, noise, np.array([1.7002]), 2))
    found = fit(sample, noise, fit(sample, noise, [start]).signals)
    assert quick.frequency[0] == pytest.approx(
        found.signal.frequency, abs=0.1 * found.signal.frequency_error
    )
    assert_allclose(quick.terms[0], found.signal.shapes[0].parameters, atol=0.005)
    # The fitter also charges for the frequency, and its priors yield to what it has seen.
    charge = np.log(found.factor[-2, -2] * found.prior.width[-1])
    assert quick.evidence[0] == pytest.approx(found.evidence + charge, abs=1.5)
