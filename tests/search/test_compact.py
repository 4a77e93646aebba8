"""Close binaries with a white dwarf: the physics of doubling, orbits of minutes, and decay."""

import astropy.units as u
import numpy as np
import pytest
from astropy import constants

from astropy_ce import ConditionalEntropy, ConditionalEntropyMultiband, read_light_curve
from astropy_ce.inputs.filters import wavelength_of
from astropy_ce.search import request
from astropy_ce.search.model.decay import decay

MINUTE = 1 / 1440
ORBIT = 0.1167


def nights(seed, count=600, baseline=1200):
    rng = np.random.default_rng(seed)
    seen = np.flatnonzero(np.arange(baseline) % 365 < 250)
    return np.sort(rng.choice(seen, count) + rng.uniform(-0.15, 0.15, count))


def eclipse(phase, sigma):
    return np.exp(-0.5 * (((phase + 0.5) % 1 - 0.5) / sigma) ** 2)


def finder(t, y, noise, seed=0, bands=None):
    y = np.random.default_rng([seed, 1]).normal(17 + y, noise) * u.mag
    if bands is None:
        return ConditionalEntropy(t, y, noise * u.mag)
    return ConditionalEntropyMultiband(t, y, bands, noise * u.mag)


def assert_sure(result, period):
    assert result.period == pytest.approx(period, rel=1e-4)
    assert result.probability >= 0.9


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("period", [0.21, 0.9, 6.3])
def test_two_eclipses_cannot_each_hide_most_of_the_light(period, seed):
    t = nights(seed)
    assert_sure(finder(t, 2 * eclipse(t / period, 0.025), 0.03, seed).find_period(), period)


@pytest.mark.parametrize("period", [0.21, 0.9, 6.3])
@pytest.mark.parametrize("has_bands", [False, True])
def test_nor_can_they_in_a_flux(period, has_bands):
    t, bands = nights(0), np.resize(["a1", "a2"], 600)
    flux = np.random.default_rng(0).normal(1 - 0.8 * eclipse(t / period, 0.03), 0.02)
    star = ConditionalEntropy(t, flux * u.mJy)
    if has_bands:
        star = ConditionalEntropyMultiband(t, flux * np.where(bands == "a1", 3, 70) * u.mJy, bands)
    assert_sure(star.find_period(), period)


@pytest.mark.parametrize("seed", range(6))
def test_a_fold_with_a_secondary_and_a_reflection_is_the_orbit(seed):
    phase = (t := nights(seed)) / ORBIT
    y = 0.7 * eclipse(phase, 0.02) + 0.15 * eclipse(phase - 0.5, 0.02)
    assert_sure(finder(t, y + 0.08 * np.cos(2 * np.pi * phase), 0.02, seed).find_period(), ORBIT)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("period", [ORBIT, 0.0431])
def test_one_narrow_eclipse_on_an_orbit_of_hours(period, seed):
    t = nights(seed, 1000)
    result = finder(t, 0.3 * eclipse(t / period, 0.004), 0.02, seed).find_period()
    assert result.period == pytest.approx(period, rel=1e-5)
    assert result.probability >= 0.9
    assert result.eclipses["duration"] / period == pytest.approx([0.02], rel=0.4)


def test_an_eclipse_that_is_briefer_than_a_visit():
    t = (nights(0, 150)[:, None] + 0.007 * np.arange(4)).ravel()
    result = finder(t, 0.8 * eclipse(t / 0.0813, 0.008), 0.03).find_period()
    assert result.period == pytest.approx(0.0813, rel=1e-5)


@pytest.mark.parametrize("preset", ["auto", "transit"])
def test_a_shallow_eclipse_every_two_hours_from_space(preset):
    t = np.arange(0, 27, 2 * MINUTE)
    y = np.random.default_rng(0).normal(1 - 0.01 * eclipse(t / 0.0813, 0.012), 0.01)
    result = ConditionalEntropy(t, y, 0.01, preset=preset).find_period()
    assert result.period == pytest.approx(0.0813, rel=1e-4)
    frequency, power = result.periodogram
    assert frequency[power.argmax()] > 6


@pytest.mark.parametrize("seed", range(3))
def test_a_wave_is_once_an_orbit_if_it_is_larger_in_the_red(seed):
    t, bands = nights(seed), np.resize(["zg", "zr"], 600)
    wave = 0.1 * np.cos(2 * np.pi * t / 0.1513)
    reflected = wave * np.where(bands == "zr", 1.5, 1)
    assert_sure(finder(t, reflected, 0.03, seed, bands).find_period(), 0.1513)
    grey = finder(t, wave + 0.02 * np.cos(4 * np.pi * t / 0.1513), 0.03, seed, bands)
    assert grey.find_period().period == pytest.approx(2 * 0.1513, rel=1e-4)


def test_no_contact_binary_has_an_orbit_of_three_hours():
    angle = 2 * np.pi * (t := nights(0)) / 0.0611
    result = finder(t, 0.15 * np.cos(angle) + 0.03 * np.cos(2 * angle), 0.02).find_period()
    assert result.period == pytest.approx(0.0611, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "wavelength"),
    [("g", 480), ("zg", 480), ("ZTF zr", 630), ("ATLAS o", 680), ("V", 550), ("i'", 770)],
)
def test_the_wavelength_of_a_filter(name, wavelength):
    assert wavelength_of(name) == wavelength


@pytest.mark.parametrize("name", ["night 3", "Hp", 2, "clear", "first"])
def test_other_names_have_no_wavelength(name):
    assert np.isnan(wavelength_of(name))


@pytest.mark.parametrize("minutes", [5.3, 11.7, 26.1, 47.3])
def test_a_clear_signal_in_the_range_that_was_asked_for_is_sure(minutes):
    t = nights(1, baseline=250)
    star = finder(t, 0.05 * np.sin(2 * np.pi * t / (minutes * MINUTE)), 0.03)
    assert_sure(star.find_period(4 * MINUTE), minutes * MINUTE)


@pytest.mark.parametrize("minutes", [4.3, 9.1, 38.2])
def test_told_the_kind_it_finds_orbits_of_minutes(minutes):
    phase = (t := nights(2, baseline=250)) / (minutes * MINUTE)
    ellipsoidal = 0.05 * np.cos(4 * np.pi * phase) + 0.02 * np.cos(2 * np.pi * phase)
    for y in ellipsoidal, 0.3 * eclipse(phase, 0.015):
        assert_sure(finder(t, y, 0.05).find_period(expect="compact"), minutes * MINUTE)


@pytest.mark.parametrize("derivatives", [None, "decay"])
def test_noise_is_no_compact_binary(derivatives):
    stars = (finder(t := nights(seed, 200, 250), 0 * t, 0.05, seed) for seed in range(8))
    results = [each.find_period(expect="compact", period_derivatives=derivatives) for each in stars]
    assert sum(each.false_alarm_probability < 0.01 for each in results) <= 1
    assert max(each.probability for each in results) < 0.9


def test_the_rate_of_decay_is_that_of_the_waves_own_frequency():
    wave, seconds = 2 / (414.79 * u.s), constants.G * 0.3 * u.solMass / constants.c**3
    rise = 96 / 5 * np.pi ** (8 / 3) * seconds.to(u.s) ** (5 / 3) * wave ** (11 / 3)
    assert decay(86400 / 414.79, 0.3) / float(-2 * rise / wave**2) == pytest.approx(1, rel=1e-4)


def shrinking(seed, mass, period=6.9 * MINUTE):
    t = nights(seed, 500, 1800)
    cycles = (t - t.mean()) / period
    phase = cycles - decay(1 / period, mass) * cycles**2 / 2
    return finder(t, 0.3 * eclipse(phase, 0.04), 0.05, seed), period


@pytest.mark.parametrize(("seed", "mass"), [(0, 0.2), (1, 0.35), (2, 0.57)])
def test_a_shrinking_orbit_gives_its_chirp_mass(seed, mass):
    star, period = shrinking(seed, mass)
    result = star.find_period(6 * MINUTE, expect="compact", period_derivatives="decay")
    assert_sure(result, period)
    rate, error = result.period_derivative, result.period_derivative_error
    assert abs(rate - decay(1 / period, mass)) < 3 * error < -0.2 * rate
    assert abs(result.chirp_mass - mass * u.solMass) < 3 * result.chirp_mass_error
    assert np.std(result.light_curve["y"] - result.light_curve["model"]) < 0.055 * u.mag
    assert "changing_period" in result.flags


def test_a_slow_orbit_survives_the_search_for_decay():
    t = nights(0, 300, 1800)
    star = finder(t, eclipse(t / 0.1713, 0.02), 0.03)
    result = star.find_period(8 * MINUTE, expect="compact", period_derivatives="decay")
    assert_sure(result, 0.1713)
    assert abs(result.period_derivative) < 3 * result.period_derivative_error
    assert result.chirp_mass is None and result.chirp_mass_error is None


def test_the_rates_that_were_tried_count_as_trials():
    t = nights(3, 300, 2500)
    star = finder(t, 0.03 * np.sin(2 * np.pi * t / (5.01 * MINUTE)), 0.04)
    steady, free = (
        star.find_period(5 * MINUTE, 5.02 * MINUTE, period_derivatives=each)
        for each in (None, "decay")
    )
    assert free.period == pytest.approx(steady.period, rel=1e-6)
    assert 5 < free.false_alarm_probability / steady.false_alarm_probability < 200


def test_too_long_a_search_for_decay_is_refused():
    star = finder(t := nights(0, 100, 9000), 0 * t, 0.05)
    with pytest.raises(ValueError, match="raise minimum_period"):
        star.find_period(2 * MINUTE, period_derivatives="decay")


def test_a_long_grid_is_scanned_in_pieces(monkeypatch):
    t = nights(0, 300, 250)
    star = finder(t, 0.1 * np.sin(2 * np.pi * t * 211.3), 0.05)
    whole = star.find_period(4 * MINUTE)
    monkeypatch.setattr(request, "PIECE_FREQUENCIES", 50_000)
    pieces = star.find_period(4 * MINUTE, exclude=[(40, 150)])
    assert pieces.period == pytest.approx(whole.period, abs=whole.period_error)
    assert pieces.probability == pytest.approx(whole.probability, abs=0.05)
    frequency, power = pieces.periodogram
    assert np.allclose(frequency, np.linspace(frequency[0], 360, frequency.size), rtol=1e-12)
    assert frequency[power.argmax()] == pytest.approx(211.3, rel=1e-4)


def test_values_and_errors_of_billions_do_not_blind_the_periodogram():
    t, bands = nights(0), np.repeat(["c", "o", "g"], [200, 392, 8])
    y, dy = (
        np.random.default_rng(0).normal(20 * np.sin(2 * np.pi * t * 3.3), 20),
        np.full(600, 20.0),
    )
    y[:590:12], dy[:590:12] = np.resize([3e9, -1e9], 50), 2e9
    unclipped = ConditionalEntropyMultiband(t, y, bands, dy, y_kind="flux", clip=None)
    frequency, power = unclipped.autopower()
    assert frequency[power.argmax()] == pytest.approx(3.3, rel=1e-3)
    result = ConditionalEntropyMultiband(t, y, bands, dy, y_kind="flux").find_period()
    assert result.n_clipped >= 50
    assert abs(result.amplitude - 40) < 3 * result.amplitude_error < 15


@pytest.mark.parametrize("stated", [{"exptime": 60.0}, {"exposure": 60.0 * u.s}])
def test_an_eclipse_is_averaged_over_the_exposure_that_the_file_gives(stated):
    t, period, lasts = nights(0, 2500, 250), 9 * MINUTE, 40 / 86400
    moments = t[:, None] + np.linspace(-30, 30, 61) / 86400
    hidden = np.abs((moments / period + 0.5) % 1 - 0.5) * period < lasts / 2
    mag = np.random.default_rng(0).normal(17 + 0.3 * hidden.mean(axis=1), 0.004)
    columns = {"bjd": 2459000 + t, "mag": mag, "magerr": np.full(t.size, 0.004)}
    asked = {"minimum_period": 8 * u.min, "maximum_period": 10 * u.min, "expect": "compact"}
    blurred, sharp = (
        read_light_curve(table).find_period(**asked).eclipses["duration"][0].to_value(u.s)
        for table in (columns, columns | {k: v * np.ones(t.size) for k, v in stated.items()})
    )
    assert blurred > 85
    assert sharp == pytest.approx(40, abs=12)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("CSS_J232652.4+123021", {}),
        ("CSS_J210017.4-141125", {}),
        ("LX Ser", {}),
        ("ZTF J1539+5027", {"minimum_period": 4 * MINUTE}),
        ("Gaia DR3 1510467090935595008", {"minimum_period": 4 * MINUTE}),
        ("ZTF J1539+5027", {"expect": "compact"}),
        ("ATLAS J1013-4516", {"expect": "compact"}),
    ],
)
def test_real_close_binaries(real_data, name, options):
    from benchmarks.objects import periodogram
    from benchmarks.panel import load_panel

    star = load_panel("compact").query("id == @name").iloc[0]
    result = periodogram(star).find_period(**options)
    assert result.period == pytest.approx(star.period, rel=1e-3)
    assert result.probability >= 0.9
