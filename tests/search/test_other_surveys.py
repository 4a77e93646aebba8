"""The search on cadences, noises and instruments unlike those of the large surveys."""

import astropy.units as u
import numpy as np
import pytest
from curves import PERIOD, dip, nightly_times, random_times, random_walk, sawtooth, sinusoid

from astropy_ce import ConditionalEntropy, ConditionalEntropyMultiband, read_light_curve

KINDS = [None, "pulsator", "binary", "transit", "rotator", "asteroid"]
ORBIT = np.arange(0, 12.7, 1 / 144)
TESS = np.concatenate([ORBIT, ORBIT + 13.9])


def scattered_light(rise=0.6):
    return np.tile(np.exp((ORBIT - ORBIT[-1]) / rise), 2)


def in_flux(t, flux, noise, seed):
    flux = 1 + flux + np.random.default_rng([seed, 5]).normal(0, noise, t.size)
    return ConditionalEntropy(t, flux, noise, y_kind="flux")


def on_three_runs(seed):
    rng = np.random.default_rng(seed)
    nights = np.array([0, 1, 2, 71, 72, 365, 366])
    t = np.sort((nights[:, None] + rng.uniform(0, 0.25, (7, 8))).ravel())
    period = rng.uniform(0.45, 0.75)
    y = sawtooth(t / period + rng.random()) + np.repeat(rng.normal(0, 0.02, 7), 8)
    return ConditionalEntropy(t, rng.normal(y, 0.02) * u.mag, 0.02 * u.mag).find_period(), period


def test_a_sure_answer_on_a_few_runs_has_an_error_that_covers_the_count_of_cycles():
    found = [on_three_runs(seed) for seed in range(200)]
    sure = [abs(r.period - period) / r.period_error for r, period in found if r.probability >= 0.9]
    assert len(sure) >= 60
    assert np.mean(np.array(sure) > 4) <= 0.05


def test_two_runs_give_a_comb():
    rng = np.random.default_rng(0)
    nights = np.array([0, 1, 2, 3, 1000, 1001, 1002, 1003])
    t = np.sort((nights[:, None] + rng.uniform(0, 0.3, (8, 20))).ravel())
    result = ConditionalEntropy(t, rng.normal(sawtooth(t / PERIOD), 0.05), 0.05).find_period()
    teeth = result.candidates[abs(result.candidates["period"] / PERIOD - 1) < 0.01]
    teeth = teeth[teeth["probability"] > 0.004]
    assert result.probability == pytest.approx(teeth["probability"].sum(), abs=0.02)
    assert result.probability > 0.9 > teeth["probability"].max()
    assert "ambiguous_alias" in result.flags
    assert (abs(teeth["period"] - result.period) < 3 * result.period_error).all()
    assert abs(result.period - PERIOD) < 3 * result.period_error < 0.01 * PERIOD


@pytest.mark.parametrize("expect", KINDS)
@pytest.mark.parametrize(("height", "rise"), [(0.0005, 0.5), (0.003, 1.0), (0.03, 0.4)])
def test_scattered_light_is_not_a_period(height, rise, expect):
    result = in_flux(TESS, height * scattered_light(rise), 0.001, 0).find_period(expect=expect)
    assert result.probability < 0.5


@pytest.mark.parametrize("period", [0.9, 3.3, 5.6])
def test_a_rotation_under_scattered_light_is_found(period):
    flux = 0.02 * scattered_light() + 0.002 * np.sin(2 * np.pi * TESS / period)
    result = in_flux(TESS, flux, 0.001, 1).find_period()
    assert result.period == pytest.approx(period, rel=0.02)
    assert result.probability > 0.5


@pytest.mark.parametrize("expect", [None, "transit"])
def test_dips_at_momentum_dumps_are_not_a_planet(expect):
    since = (TESS - 1.1 + 1.5) % 3.125 - 1.5
    flux, is_kept = -0.005 * np.exp(-((since / 0.05) ** 2)), abs(since) > 0.008
    result = in_flux(TESS[is_kept], flux[is_kept], 0.001, 2).find_period(expect=expect)
    assert result.probability < 0.5
    assert "follows_cadence" in result.flags


def test_random_walks_on_every_time_scale_are_not_significant():
    t, results = np.arange(0, 78, 0.0204), []
    for seed in range(40):
        rng = np.random.default_rng(seed)
        red = sum(random_walk(t, memory, rng) for memory in (0.03, 0.3, 3, 30))
        results.append(in_flux(t, 0.001 * red, 0.0003, seed).find_period())
    assert sum(result.false_alarm_probability < 0.01 for result in results) <= 2
    assert max(result.probability for result in results) < 0.9


def test_a_period_of_one_day_is_probable_where_the_times_have_no_nights():
    rng = np.random.default_rng(42)
    t = 100 * rng.random(100)
    y = np.sin(2 * np.pi * t) + 0.1 * rng.standard_normal(100)
    result = ConditionalEntropy(t, y).find_period()
    assert result.period == pytest.approx(1, rel=1e-3)
    assert result.probability >= 0.9


@pytest.mark.parametrize("seconds", [33, 120, 600])
def test_fast_photometry_is_sure_or_says_why_not(seconds):
    t = np.arange(0, 4 * 3600, 5.0)
    y = np.random.default_rng(0).normal(0.02 * np.sin(2 * np.pi * t / seconds), 0.01)
    result = ConditionalEntropy(t * u.s, y * u.mag).find_period()
    assert result.period.value == pytest.approx(seconds, rel=2e-3)
    assert result.probability >= 0.9 or result.flags == ("ambiguous_doubling",)


@pytest.mark.parametrize("seed", range(4))
def test_narrow_eclipses_among_bad_visits(seed):
    rng, t, period = np.random.default_rng(seed), nightly_times(600, 4, 2500, seed), 11.37
    y = 0.6 * dip(t / period, 0.004) + 0.3 * dip(t / period - 0.42, 0.004)
    y += np.repeat(rng.normal(0, 0.01, 600) * np.where(rng.random(600) < 0.02, 30, 1), 4)
    result = ConditionalEntropy(t, rng.normal(y, 0.02) * u.mag, 0.02 * u.mag).find_period(0.2)
    assert result.period == pytest.approx(period, rel=1e-3)
    assert result.probability > 0.9


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("size", [150, 1500])
def test_a_band_of_noise_does_not_hide_a_good_one(size, seed):
    rng = np.random.default_rng(seed)
    t = np.concatenate([nightly_times(150, 1, seed=seed), random_times(size, seed=seed)])
    band = np.repeat(["g", "u"], [150, size])
    y = 0.1 * sawtooth(t / PERIOD) + rng.normal(0, np.where(band == "g", 0.015, 0.5))
    result = ConditionalEntropyMultiband(t, y, band).find_period(0.1)
    assert result.period == pytest.approx(PERIOD, rel=1e-4)
    assert result.false_alarm_probability < 0.01


@pytest.mark.parametrize(
    ("shape", "period"),
    [
        (lambda p: 0.5 * dip(p - 0.1, 0.015) + 0.25 * dip(p - 0.5, 0.015), 41.37),
        (sinusoid, 83.1),
        (sawtooth, 0.57),
    ],
)
def test_a_sector_does_not_drown_a_survey(shape, period):
    t = np.concatenate([nightly_times(250, 1, 900), 400 + TESS])
    band = np.repeat(["r", "TESS"], [250, TESS.size])
    dy = np.where(band == "r", 0.02, 0.002)
    y = np.random.default_rng(0).normal(shape(t / period), dy)
    result = ConditionalEntropyMultiband(t, y * u.mag, band, dy * u.mag).find_period(0.2)
    assert abs(result.period - period) < 4 * result.period_error < 0.01 * period
    assert result.probability > 0.8
    assert np.isfinite(result.light_curve["model"]).all()


def test_two_bands_of_nsv_1409(real_data):
    files = [real_data / f"files/one_star/nsv1409-z{band}1.csv" for band in "gr"]
    assert read_light_curve(files).find_period().period.value == pytest.approx(7.0605, rel=1e-4)


def test_a_second_mode_does_not_double_vx_hydrae(real_data):
    result = read_light_curve(real_data / "files/aavso/vx_hya.tsv").find_period()
    assert result.period.value == pytest.approx(0.2234, rel=5e-3)


def test_the_third_planet_of_k2_3(real_data):
    third = read_light_curve(real_data / "files/k2/EPIC201367065.csv").find_signals(3)[2]
    assert third.period.value == pytest.approx(44.56, rel=1e-3) or third.probability < 0.6
