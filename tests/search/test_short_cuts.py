"""A search stops as soon as its answer is settled, and that changes no answer."""

from unittest.mock import patch

import numpy as np
import pytest
from curves import PERIOD, detached_binary, nightly_times, random_times, sawtooth, sinusoid, star

from astropy_ce import ConditionalEntropy
from astropy_ce.search.compare import fits


def closer_looks(t, y):
    with patch.object(fits, "fit_curves", wraps=fits.fit_curves) as fit_curves:
        return ConditionalEntropy(t, y, 1.0).find_period(0.05), fit_curves.call_count


def test_most_constant_stars_are_spared_the_closer_looks():
    t = nightly_times()
    found = [closer_looks(t, np.random.default_rng(seed).normal(size=t.size)) for seed in range(20)]
    assert sum(count for _, count in found) <= 4
    assert all(len(result.candidates) > 1 for result, _ in found)


def test_a_signal_that_is_just_significant_is_not_settled_as_noise():
    t, is_significant = nightly_times(), []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        y = rng.normal(0.55 * np.sin(2 * np.pi * t / rng.uniform(0.6, 0.9)))
        quick = closer_looks(t, y)[0]
        with patch.object(fits, "SETTLED_ODDS", -np.inf):
            full = ConditionalEntropy(t, y, 1.0, exact=True).find_period(0.05)
        is_significant.append([r.false_alarm_probability < 0.01 for r in (quick, full)])
    quick, full = np.sum(is_significant, axis=0)
    assert 5 <= full <= quick + 1


@pytest.mark.parametrize("size", [300, 4000])
@pytest.mark.parametrize(
    ("shape", "noise"), [(sawtooth, 0.1), (detached_binary, 0.03), (sinusoid, 0.4)]
)
def test_a_partial_scan_gives_the_period_and_the_periodogram_of_the_whole(shape, noise, size):
    data = star(shape, t=random_times(size, 1500), noise=noise)
    quick, full = (ConditionalEntropy(*data, exact=e).find_period(0.05) for e in (False, True))
    assert quick.period == pytest.approx(PERIOD, rel=1e-4)
    assert abs(quick.period - full.period) < quick.period_error
    assert quick.periodogram[1].max() == pytest.approx(full.periodogram[1].max(), rel=0.02)
