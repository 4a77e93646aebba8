"""Depths, durations and masks, against the truth of simulated stars."""

import pickle

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time
from curves import (
    SECTOR,
    contact_binary,
    detached_binary,
    random_times,
    sawtooth,
    sinusoid,
    star,
    trapezoid,
)

from astropy_ce import ConditionalEntropy, ConditionalEntropyMultiband
from astropy_ce.search.model.dip import Dip, Form

ORBIT, EPOCH, HOUR = 3.7, 1.1, 1 / 24


def binary(t, ingress=0.3):
    """Eclipses of 20% for 4 hours and of 8% for 3 hours, the second at phase 0.62."""
    phase = (t - EPOCH) / ORBIT
    first = trapezoid(phase, 4 * HOUR / ORBIT, ingress)
    return 1 - 0.2 * first - 0.08 * trapezoid(phase - 0.62, 3 * HOUR / ORBIT, ingress)


def observed(minutes, ingress=0.3, is_exposed=True):
    t = np.arange(0, 27, minutes / 1440)
    t = t[np.abs(t - 13.5) > 0.6]
    during = t[:, None] + is_exposed * np.linspace(-0.47, 0.47, 15) * minutes / 1440
    noise = np.random.default_rng(0).normal(0, 0.001, t.size)
    return t, binary(during, ingress).mean(axis=1) + noise


def check_binary(table, depths=(0.2, 0.08)):
    np.testing.assert_allclose(table["depth"], depths, rtol=0.05)
    np.testing.assert_allclose(table["duration"], [4 * HOUR, 3 * HOUR], rtol=0.1)
    np.testing.assert_allclose(table["phase"], [0, 0.62], atol=0.005)


@pytest.mark.parametrize("ingress", [0.001, 0.3, 1], ids=["box", "trapezoid", "pointed"])
@pytest.mark.parametrize("minutes", [2, 30])
def test_an_eccentric_binary_has_two_eclipses(minutes, ingress):
    t, flux = observed(minutes, ingress)
    result = ConditionalEntropy(t, flux, y_kind="flux").find_period()
    # A depth is read off the curve as it is observed, and a long exposure rounds a pointed one.
    middles = EPOCH + ORBIT * np.array([[0], [0.62]]) + np.linspace(-0.5, 0.5, 31) * minutes / 1440
    check_binary(result.eclipses, 1 - binary(middles, ingress).mean(axis=1))
    np.testing.assert_allclose(binary(np.array(result.eclipses["epoch"])), [0.8, 0.92], atol=0.002)
    assert result.in_eclipse(t)[flux < 0.995].all()
    assert result.in_eclipse(t).mean() < 0.1
    assert "changing_period" not in result.flags


def test_short_exposures_far_apart_are_not_taken_for_long_ones():
    t, flux = observed(30, 0.1, is_exposed=False)
    check_binary(ConditionalEntropy(t, flux, y_kind="flux").find_period().eclipses)


def test_spots_under_the_eclipses_do_not_change_them():
    t, flux = observed(10)
    flux += 0.02 * np.sin(2 * np.pi * t / 5.3) * (1 + t / 50)
    check_binary(ConditionalEntropy(t, flux, y_kind="flux").find_period().eclipses)


def test_eclipses_have_the_units_of_the_light_curve():
    t, flux = observed(30)
    time = Time(2460000 + t, format="jd", scale="tdb")
    result = ConditionalEntropy(time, 500 * flux * u.electron / u.s).find_period()
    first = pickle.loads(pickle.dumps(result)).eclipses[0]
    assert u.isclose(first["depth"], 100 * u.electron / u.s, rtol=0.05)
    assert u.isclose(first["duration"], 4 * u.hour, rtol=0.1)
    assert abs(first["epoch"] - result.epoch) < 2 * u.min
    assert first["epoch_error"] < 1 * u.min
    assert result.in_eclipse(first["epoch"])
    assert not result.in_eclipse(first["epoch"] + 3 * u.hour)
    assert result.in_eclipse(time[:6].reshape(2, 3)).shape == (2, 3)
    assert abs(result.timings()["o_minus_c"]).max() < 5 * u.min


@pytest.mark.parametrize("shape", [sawtooth, sinusoid, contact_binary, np.zeros_like])
def test_a_curve_without_dips_has_no_eclipses(shape):
    t, y, dy = star(shape)
    result = ConditionalEntropy(Time(59000 + t, format="mjd"), y * u.mag, dy * u.mag).find_period()
    assert len(result.eclipses) == 0
    assert result.eclipses["depth"].unit == u.mag
    assert not result.in_eclipse(Time(59000 + t, format="mjd")).any()


def test_a_binary_fitted_as_a_fourier_series_has_eclipses():
    t, y, dy = star(detached_binary, 1.37, random_times(500, 300), 0.01)
    result = ConditionalEntropy(t, y, dy, preset="graham2013", clip=None).find_period(1, 2)
    np.testing.assert_allclose(result.eclipses["depth"], [0.6, 0.3], rtol=0.07)
    np.testing.assert_allclose(result.eclipses["phase"], [0, 0.5], atol=0.005)


def test_depths_are_those_of_the_band_with_most_points():
    t, _, dy = star(t=random_times(900, 300), noise=0.005)
    band = np.array(["g", "r", "r"] * 300)
    noise = np.random.default_rng(0).normal(0, dy)
    y = np.where(band == "g", 15, 14) + np.where(band == "g", 3, 2) * (1 - binary(t)) + noise
    result = ConditionalEntropyMultiband(t, y, band, dy).find_period()
    np.testing.assert_allclose(result.eclipses["depth"], [0.4, 0.16], rtol=0.05)
    np.testing.assert_allclose(
        result.model([EPOCH, EPOCH + 1]), [[15.6, 15], [14.4, 14]], atol=0.02
    )


def test_a_transits_model_is_flat_outside_and_smooth_inside():
    noise = np.random.default_rng(0).normal(0, 0.002, SECTOR.size)
    flux = 1 - 0.01 * trapezoid(SECTOR / 2.9, 0.05, 0.3) + noise
    result = ConditionalEntropy(SECTOR, flux, y_kind="flux").find_period()
    assert len(result.eclipses) == 1
    t = result.eclipses["epoch"][0] + np.linspace(0, result.period / 2, 2000)
    model = result.model(t)
    assert np.ptp(model[~result.in_eclipse(t)]) == 0
    assert (np.diff(model) > -1e-12).all()
    assert np.diff(model).max() < 0.001


def test_an_exposure_spreads_an_eclipse_and_keeps_its_area():
    box = Dip.at(0.2, 0.1, 2.0, Form(ingress=0.001, darkening=0))
    phase = np.arange(10_000) / 10_000
    assert box.values(phase, 0.04).mean() == pytest.approx(0.2, rel=3e-3)
    at = np.array([0.2, 0.25, 0.26, 0.28, 1.2])
    np.testing.assert_allclose(box.values(at, 0.04), [2, 1, 0.5, 0, 2], atol=0.01)
