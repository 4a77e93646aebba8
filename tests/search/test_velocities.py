"""Radial velocities get a Keplerian orbit, and none of the rules for light."""

import astropy.units as u
import numpy as np
import pytest
from curves import nightly_times
from scipy.optimize import newton

from astropy_ce import ConditionalEntropy, ConditionalEntropyMultiband, read_light_curve

SPEED = u.m / u.s


def orbit(t, period, e, omega=1.0, phase=0.3):
    mean = 2 * np.pi * ((t / period + phase) % 1)
    eccentric = newton(
        lambda x: x - e * np.sin(x) - mean, np.full(t.size, np.pi), lambda x: 1 - e * np.cos(x)
    )
    true = 2 * np.arctan2(
        np.sqrt(1 + e) * np.sin(eccentric / 2), np.sqrt(1 - e) * np.cos(eccentric / 2)
    )
    return 50 * (np.cos(true + omega) + e * np.cos(omega))


@pytest.mark.parametrize("e", [0, 0.3, 0.6, 0.8])
@pytest.mark.parametrize("period", [0.35, 4.23, 111.4])
def test_an_eccentric_orbit(period, e):
    t = nightly_times(70, 1, 1500)
    v = np.random.default_rng(0).normal(orbit(t, period, e), 2)
    result = ConditionalEntropy(t, v * SPEED, 2 * SPEED).find_period()
    assert abs(result.period - period) < 4 * result.period_error < 0.01 * period
    assert result.false_alarm_probability < 0.01
    assert not result.doubled
    assert np.std(result.model(t).value - orbit(t, period, e)) < 1.5
    assert not len(result.eclipses)


def test_instruments_share_one_curve():
    t = nightly_times(60, 1, 1500)
    instrument = np.repeat(["HIRES", "HARPS", "APF"], 20)
    zero = np.repeat([0, 3000, -200], 20)
    v = np.random.default_rng(1).normal(orbit(t, 410, 0.4) + zero, 3)
    result = ConditionalEntropyMultiband(t, v, instrument, 3, y_kind="velocity").find_period()
    assert result.period == pytest.approx(410, rel=0.02)
    curves = result.model(t)
    assert np.ptp(curves - curves[0], axis=1) == pytest.approx(0, abs=1e-6)
    assert curves[1, 0] - curves[2, 0] == pytest.approx(3000, abs=5)


def test_the_error_covers_the_period_two_times_in_three():
    inside = []
    for seed in range(40):
        rng, t = np.random.default_rng(seed), nightly_times(40, 1, seed=seed)
        v = rng.normal(orbit(t, 23.4, 0.4, phase=rng.random()), 5)
        result = ConditionalEntropy(t, v, 5, y_kind="velocity").find_period(10, 50)
        inside.append(abs(result.period - 23.4) < result.period_error)
    assert 0.5 < np.mean(inside) < 0.85


def test_hd_164922(real_data):
    result = read_light_curve(real_data / "files/velocities/hd164922.txt").find_period()
    assert result.period.value == pytest.approx(1201, rel=0.02)
    assert result.false_alarm_probability < 0.01
