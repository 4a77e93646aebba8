import numpy as np
import pytest
from curves import PERIOD, nightly_times, sawtooth, sinusoid, star

from astropy_ce import ConditionalEntropy


@pytest.mark.parametrize("offsets", [0, 0.05])
@pytest.mark.parametrize("shape", [sinusoid, sawtooth])
def test_the_error_is_one_sigma(shape, offsets):
    inside = []
    for seed in range(120):
        t, y, dy = star(shape, t=nightly_times(60, baseline=200, seed=seed), noise=0.05, seed=seed)
        y += np.repeat(np.random.default_rng(seed).normal(0, offsets, 60), 4)
        result = ConditionalEntropy(t, y, dy).find_period(0.4, 0.8)
        inside.append(abs(result.period - PERIOD) < result.period_error)
    assert 0.57 < np.mean(inside) < 0.80
