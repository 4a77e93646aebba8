"""One call is right for every kind of object, and says how sure it is."""

import astropy.units as u
import numpy as np
import pytest
from curves import (
    PERIOD,
    SECTOR,
    box,
    contact_binary,
    nightly_times,
    random_times,
    random_walk,
    sawtooth,
    sinusoid,
    star,
)

from astropy_ce import ConditionalEntropy, read_light_curve

KEPLER = 0.02043361


def in_flux(t, faintness, noise, seed=0, **options):
    flux = 1 - faintness + np.random.default_rng([seed, 4]).normal(0, noise, t.size)
    return ConditionalEntropy(t, flux, noise, y_kind="flux", **options)


def transits(t, period, first, depth=0.01, duration=0.15):
    return box((t - first) / period, depth, duration / period)


def spots(t, period=1.37):
    return 0.01 * (1 + 0.5 * np.sin(t / 5)) * np.sin(2 * np.pi * t / period)


@pytest.mark.parametrize("walks", [1, 3])
def test_correlated_noise_is_not_significant(walks):
    results = []
    for seed in range(20):
        rng = np.random.default_rng([seed, walks])
        red = sum(random_walk(SECTOR, 10 ** rng.uniform(-1, 1), rng) for _ in range(walks))
        results.append(in_flux(SECTOR, 0.003 * red, 0.001, seed).find_period())
    assert sum(result.false_alarm_probability < 0.01 for result in results) <= 1
    assert np.mean([result.probability for result in results]) < 0.2


@pytest.mark.parametrize("seed", range(4))
def test_honestly_poor_points_cost_nothing(seed):
    rng, t = np.random.default_rng(seed), random_times(seed=seed)
    dy = np.where(rng.random(t.size) < 1 / 3, 0.5, 0.02)
    y = 15 + 0.025 * np.sin(2 * np.pi * t / PERIOD) + rng.normal(0, dy)
    result = ConditionalEntropy(t, y, dy).find_period(0.1)
    assert result.period == pytest.approx(PERIOD, rel=1e-4)
    assert "not_significant" not in result.flags


@pytest.mark.parametrize("depth", [0.06, 0.005])
def test_the_orbit_is_the_answer_and_the_spots_are_a_candidate(depth):
    ce = in_flux(SECTOR, transits(SECTOR, 4.21, 1.1, depth) + spots(SECTOR), 0.0005)
    result, rotation = ce.find_period(), ce.find_period(expect="rotator")
    assert result.period == pytest.approx(4.21, rel=2e-3)
    assert result.probability > 0.8
    assert np.isclose(result.candidates["period"], 1.37, rtol=0.01).any()
    assert rotation.period == pytest.approx(1.37, rel=0.01)
    assert np.isclose(rotation.candidates["period"], 4.21, rtol=0.01).any()
    assert ce.find_period(expect="transit").period == pytest.approx(4.21, rel=2e-3)


def test_a_pulsator_in_a_binary():
    pulsation = 0.01 * sawtooth(SECTOR / 0.131)
    ce = in_flux(SECTOR, transits(SECTOR, 3.3, 0.7, 0.1, 0.2) + pulsation, 0.0005)
    assert ce.find_period().period == pytest.approx(3.3, rel=2e-3)
    assert ce.find_period(expect="pulsator").period == pytest.approx(0.131, rel=1e-3)


@pytest.mark.parametrize("preset", ["auto", "transit"])
@pytest.mark.parametrize(("when", "noise"), [(6.2, 0.001), (13.9, 0.002), (21.0, 0.0003)])
def test_one_transit_has_no_period(preset, when, noise):
    result = in_flux(SECTOR, transits(SECTOR, 1000, when), noise, preset=preset).find_period()
    assert "single_event" in result.flags
    assert result.probability < 0.5


def test_one_outburst_has_no_period():
    t = nightly_times(200, 1)
    result = ConditionalEntropy(*star(lambda x: -2 / (1 + (x - 9) ** 2), 40, t)).find_period(0.1)
    assert "single_event" in result.flags
    assert result.probability < 0.5


@pytest.mark.parametrize(("days", "period", "preset"), [(80, 45.3, "transit"), (27, 15.3, "auto")])
def test_two_transits(days, period, preset):
    t = np.arange(0, days, KEPLER)
    result = in_flux(t, transits(t, period, 6.1), 0.001, preset=preset).find_period()
    assert result.period == pytest.approx(period, rel=3e-3)
    assert result.false_alarm_probability < 0.01
    assert "single_event" not in result.flags


def test_expecting_a_transit_sees_which_way_bare_values_dip():
    flux = 1 - transits(SECTOR, 3.1, 1) + np.random.default_rng(0).normal(0, 0.002, SECTOR.size)
    result = ConditionalEntropy(SECTOR, flux).find_period(expect="transit")
    assert result.period == pytest.approx(3.1, rel=3e-3)


@pytest.mark.parametrize("each", [1, 6])
def test_an_asteroid_whose_distance_changes(each):
    t = nightly_times(70, each, baseline=140)
    t, y, dy = star(lambda p: 0.2 * np.cos(4 * np.pi * p), 0.2871, t, 0.02)
    result = ConditionalEntropy(t, y + 1.5 * (t / 140) ** 2, dy).find_period(expect="asteroid")
    assert result.period == pytest.approx(0.2871, rel=1e-3)


CALENDAR = {
    "airmass": lambda t, _: 0.3 / np.cos(2 * np.pi * ((t + 0.5) % 1 - 0.5)),
    "moon": lambda t, _: 0.08 * np.cos(2 * np.pi * t / 29.53),
    "year": lambda t, _: 0.08 * np.cos(2 * np.pi * t / 365.25),
    "outbursts": lambda t, rng: sum(
        -2 * (t > start) * np.exp(-abs(t - start) / 5) for start in rng.uniform(0, 1500, 20)
    ),
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("cause", CALENDAR)
def test_what_is_not_the_stars_period_is_improbable(cause, seed):
    t, y, dy = star(np.zeros_like, t=nightly_times(300, 1, 1500, seed), noise=0.02, seed=seed)
    y += CALENDAR[cause](t, np.random.default_rng(seed))
    assert ConditionalEntropy(t, y, dy).find_period(0.1).probability < 0.5


@pytest.mark.parametrize("light_time", [0.0023, 0.005])
def test_a_signal_above_the_nyquist_frequency_is_flagged(light_time):
    t = np.arange(0, 365, KEPLER)
    t += light_time * np.sin(2 * np.pi * t / 372.5)
    above, below = (in_flux(t, 0.01 * sinusoid(f * t), 0.001).find_period() for f in (31.3, 17.6))
    assert "edge_of_range" in above.flags
    assert above.probability < 0.1
    assert not {"edge_of_range", "ambiguous_alias"} & set(below.flags)


def test_the_prior_loses_no_unusual_sawtooth():
    found = []
    for seed in range(40):
        rng = np.random.default_rng(seed)
        period, size = 10 ** rng.uniform([np.log10(0.06), -2.5], [2, 0.5])
        t = nightly_times(300, 1, seed=seed)
        t, y, dy = star(lambda p, a=size: a * sawtooth(p) / 0.8, period, t, size / 4, seed)
        result = ConditionalEntropy(t, y * u.mag, dy * u.mag).find_period(0.05)
        found.append(abs(1 / result.period - 1 / period) * 1000 < 0.3)
    assert np.mean(found) >= 0.95


def test_expect_changes_the_prior():
    ce = ConditionalEntropy(*star(sinusoid))
    assert ce.find_period(0.1).period == pytest.approx(PERIOD, rel=1e-4)
    for expect in ("binary", "asteroid"):
        assert ce.find_period(0.1, expect=expect).period == pytest.approx(2 * PERIOD, rel=1e-4)
    twins = ConditionalEntropy(*star(contact_binary))
    assert twins.find_period(0.1, expect="pulsator").period == pytest.approx(PERIOD / 2, rel=1e-4)
    with pytest.raises(ValueError, match="expect must be one of None, 'pulsator'"):
        ce.find_period(expect="planet")


def test_probabilities_are_shared_among_the_candidates():
    result = ConditionalEntropy(*star()).find_period(0.1)
    probability = result.candidates["probability"]
    assert probability[0] == result.probability > 0.9
    assert (np.diff(probability) <= 1e-9).all()
    assert probability.sum() <= 1 + 1e-9


def test_chi_cygni(real_data):
    result = read_light_curve(real_data / "files/aavso/chi_cyg.tsv").find_period()
    assert result.period.value == pytest.approx(408, rel=0.05)
