"""The rest of the answer: epoch, significance, candidates and flags."""

import dataclasses
import pickle

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable
from astropy.time import Time
from curves import PERIOD, detached_binary, nightly_times, random_times, sinusoid, star

from astropy_ce import ConditionalEntropy
from astropy_ce.search.propose.relatives import relation


def noise(seed, offsets):
    t, y, dy = star(np.zeros_like, t=nightly_times(60, baseline=200, seed=seed), noise=1, seed=seed)
    return t, y + np.repeat(np.random.default_rng(seed).normal(0, offsets, 60), 4), dy


@pytest.mark.parametrize("offsets", [0, 1])
def test_false_alarms_of_a_search_are_calibrated(offsets):
    results = [ConditionalEntropy(*noise(seed, offsets)).find_period(0.1) for seed in range(200)]
    chance = np.array([result.false_alarm_probability for result in results])
    assert 0.03 <= np.mean(chance < 0.1) <= 0.2
    assert np.mean(chance < 0.01) <= 0.03
    assert all(
        ("not_significant" in r.flags) == (r.false_alarm_probability > 0.01) for r in results
    )


@pytest.mark.parametrize("offsets", [0, 1])
def test_fast_false_alarms_agree_with_the_bootstrap(offsets):
    ce, grid = ConditionalEntropy(*noise(0, offsets)), {"maximum_frequency": 20}
    slow = {"method": "bootstrap", "method_kwds": {"n_bootstraps": 400, "random_seed": 1}}
    level = ce.false_alarm_level([0.5, 0.1], **slow, **grid)
    np.testing.assert_allclose(ce.false_alarm_probability(level, **slow, **grid), [0.5, 0.1])
    ratio = ce.false_alarm_probability(level, **grid) / [0.5, 0.1]
    assert ((ratio > 0.5) & (ratio < 2)).all()


def test_a_signal_passes_the_level_of_noise():
    ce = ConditionalEntropy(*star(t=random_times(200, 100)))
    chance = ce.false_alarm_probability([0, ce.autopower()[1].max(), 1])
    assert chance[0] == 1
    assert chance[2] <= chance[1] < 1e-10


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "exact"}, "method must be"),
        ({"method": "bootstrap", "method_kwds": {"n_bootstraps": 5}}, "cannot resolve"),
        ({"method": "bootstrap", "method_kwds": {"seed": 5}}, "random_seed"),
    ],
)
def test_bad_false_alarm_options(options, message):
    with pytest.raises(ValueError, match=message):
        ConditionalEntropy(*noise(0, 0)).false_alarm_level(0.01, **options)


def test_one_dense_night_of_noise_is_not_significant_at_short_periods():
    results = []
    for seed in range(8):
        t = np.r_[nightly_times(100, 1, 200, seed), 50.3 + np.arange(200) * 40 / 86400]
        data = star(np.zeros_like, t=t, seed=seed)
        results.append(ConditionalEntropy(*data).find_period(maximum_frequency=480))
    assert min(result.false_alarm_probability for result in results) > 0.005
    assert max(result.probability for result in results) < 0.5


@pytest.mark.parametrize("flux", [False, True])
def test_the_epoch_is_the_deepest_minimum(flux):
    t, y, _ = star(detached_binary)
    start = Time(59_000, format="mjd", scale="tdb")
    values = 10 ** (-0.4 * y) * u.Jy if flux else y
    result = ConditionalEntropy(start + t * u.day, values).find_period()
    cycles = (result.epoch - start).to_value(u.day) / PERIOD
    assert abs(cycles - round(cycles)) < 0.005
    assert t[0] < cycles * PERIOD < t[-1]


def test_units_follow_the_times():
    t, y, _ = star()
    bare = ConditionalEntropy(t + 100, y * u.mag).find_period()
    hours = ConditionalEntropy((t + 100) * 24 * u.hour, y).find_period()
    for name in ("period", "period_error", "epoch"):
        assert type(getattr(bare, name)) is float
        assert getattr(hours, name).to_value(u.hour) == pytest.approx(24 * getattr(bare, name))
    assert hours.frequency.unit == hours.candidates["frequency"].unit == 1 / u.hour


def test_candidates():
    t = np.arange(0, 600, 3) + np.random.default_rng(0).normal(0, 0.002, 200)
    ce = ConditionalEntropy(*star(sinusoid, t=t + np.arange(200) % 2), estimator="conditional")
    result = ce.find_period(minimum_period=0.3)
    table = result.candidates
    assert isinstance(table, QTable)
    assert table["period"][0] == result.period
    np.testing.assert_allclose(table["entropy"], ce.entropy(table["frequency"]))
    assert "daily alias" in table["relation"]
    assert "ambiguous_alias" in result.flags


@pytest.mark.parametrize(
    ("frequency", "name"),
    [
        (3.5, "half"),
        (0.875, "double"),
        (5.25, "harmonic"),
        (2.7527, "daily alias"),
        (0.2554, "daily alias"),
        (1.75274, "yearly alias"),
        (12.95, "window alias"),
        (4.321, "other"),
    ],
)
def test_relations(frequency, name):
    assert relation(frequency, 1.75, 2000, np.array([11.2])) == name


def test_the_result_is_frozen_readable_and_picklable():
    t, y, dy = star()
    result = ConditionalEntropy(t * u.day, y, dy).find_period()
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.period = 1
    assert float(repr(result).split("=")[1].split()[0]) == pytest.approx(PERIOD, rel=1e-5)
    assert " d, false_alarm_probability=" in repr(result)
    assert len(pickle.dumps(result)) < 100_000
    copy = pickle.loads(pickle.dumps(result))
    assert repr(copy) == repr(result)
    assert (copy.candidates == result.candidates).all()


def test_two_odd_values_among_equal_ones_are_not_significant():
    y = np.zeros(300)
    y[[40, 210]] = 1
    assert "not_significant" in ConditionalEntropy(random_times(), y).find_period(0.2).flags
