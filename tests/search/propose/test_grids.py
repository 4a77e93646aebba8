"""Grids, limits and normalizations."""

import astropy.units as u
import numpy as np
import pytest
from curves import PERIOD, contact_binary, nightly_times, random_times, sinusoid, star
from numpy.testing import assert_allclose
from scipy.ndimage import median_filter

from astropy_ce import ConditionalEntropy
from astropy_ce.search.propose.peaks import deepest_minima, rolling_median

T, Y, DY = star()
CE = ConditionalEntropy(T, Y, DY)
EVEN = np.arange(2000) * 0.02


@pytest.mark.filterwarnings("ignore:the grid is")
@pytest.mark.parametrize("grid", [np.linspace(0, 2, 101), np.linspace(2, 1, 70), [0.3, 1.7, 1.1]])
def test_a_grid_is_evaluated_as_given(grid):
    assert_allclose(CE.power(grid), [CE.power(f) for f in grid], atol=1e-6)
    assert CE.power(0) == pytest.approx(0, abs=3e-5)


@pytest.mark.parametrize("estimator", ["conditional", "adaptive"])
def test_normalizations(estimator):
    ce, frequency = ConditionalEntropy(T, Y, estimator=estimator), np.linspace(1.7, 1.8, 4000)
    entropy, unfolded = ce.entropy(frequency), ce.entropy(0)
    ratio = entropy / unfolded if estimator == "conditional" else np.exp(2 * (entropy - unfolded))
    expected = {"standard": 1 - ratio, "model": 1 / ratio - 1, "log": -np.log(ratio)}
    for name, power in expected.items():
        assert_allclose(ce.power(frequency, name), power, atol=1e-4)
    assert_allclose(ce.power(frequency, "psd"), T.size * (unfolded - entropy), atol=0.01)
    median = ce.power(frequency[::-1], "median")[::-1]
    assert abs(np.median(median)) < 2e-3
    assert median.argmax() == ratio.argmin()


def test_rolling_median_follows_a_slow_change():
    values = 2 + np.sin(np.arange(50_000) / 8000) + np.random.default_rng(0).normal(0, 0.05, 50_000)
    exact = median_filter(values[::10], 201, mode="mirror")
    assert_allclose(rolling_median(values)[::10], exact, atol=0.05)


def test_minima_are_distinct_and_in_order():
    values = np.array([1.0, 5, 5, 3, 2, 3, 2.5, 5, 5, 5, np.inf, 5, 0, 0])
    assert deepest_minima(values, 3, 2).tolist() == [12, 0, 4]


def test_the_default_range_holds_delta_scuti_periods_on_sparse_data():
    result = ConditionalEntropy(*star(period=0.035, t=random_times(200, 3000))).find_period()
    assert result.period == pytest.approx(0.035, rel=1e-6)


def test_a_regular_cadence_stops_at_nyquist_and_has_no_peak_at_the_cadence():
    t, y, _ = star(t=np.delete(EVEN, slice(800, 1100)))
    ce = ConditionalEntropy(t, y)
    assert ce.autofrequency()[-1] == pytest.approx(25, abs=0.01)
    assert (ce.power([50, 25, 50 / 3]) < 0.01).all()
    assert ce.find_period().period == pytest.approx(PERIOD, rel=1e-4)
    past_nyquist = ce.find_period(maximum_frequency=110)
    assert past_nyquist.period == pytest.approx(PERIOD, rel=1e-4)
    assert "ambiguous_alias" in past_nyquist.flags


def test_one_limit_leaves_the_other():
    first, last = CE.autofrequency(return_freq_limits=True)
    assert CE.autofrequency(maximum_frequency=3)[0] == first
    assert CE.autofrequency(minimum_frequency=3)[-1] == pytest.approx(last, abs=3e-4)
    assert CE.find_period(maximum_period=1).periodogram[0][-1] == pytest.approx(50)
    assert CE.find_period(minimum_period=0.3).periodogram[0][0] == pytest.approx(1 / np.ptp(T))


@pytest.mark.parametrize("preset", ["auto", "graham2013", "transit"])
@pytest.mark.parametrize("limits", [(0.4, PERIOD - 5e-5), (PERIOD + 5e-5, 0.8)])
def test_a_peak_at_the_edge_stays_inside_and_is_flagged(preset, limits):
    result = ConditionalEntropy(*star(sinusoid), preset=preset).find_period(*limits)
    assert limits[0] <= result.period <= limits[1]
    assert result.period == pytest.approx(PERIOD, abs=2e-4)
    assert "edge_of_range" in result.flags


def test_limits_bound_a_doubled_period():
    ce = ConditionalEntropy(*star(contact_binary))
    assert ce.find_period(0.4, 1).period == pytest.approx(PERIOD, rel=1e-5)
    bounded = ce.find_period(0.2, 0.5)
    assert bounded.period == pytest.approx(PERIOD / 2, rel=1e-5)
    assert "edge_of_range" in bounded.flags
    assert (bounded.candidates["period"] <= 0.5).all()


def test_exclude():
    t = nightly_times(200, 1)
    y = star(t=t)[1] + 0.6 * np.sin(2 * np.pi * t / 29.53)
    ce = ConditionalEntropy(t * u.day, y)
    assert ce.find_period().period.value == pytest.approx(29.53, rel=1e-3)
    moon = [(n - 0.04, n + 0.04) / u.day for n in range(6)]
    result = ce.find_period(minimum_period=0.2 * u.day, exclude=moon)
    assert result.period.value == pytest.approx(PERIOD, rel=1e-4)
    assert all(abs(f - round(f)) > 0.04 for f in result.candidates["frequency"].value)


def test_window():
    t = nightly_times()
    frequency = np.array([0, 0.37, 1, 2])
    expected = np.abs(np.exp(2j * np.pi * np.outer(frequency, t)).mean(axis=1)) ** 2
    assert_allclose(ConditionalEntropy(*star(t=t)).window(frequency), expected, atol=1e-8)


def test_a_coarse_grid_warns():
    with pytest.warns(UserWarning, match="coarser than 1 / baseline"):
        CE.power(np.linspace(0.1, 10, 500))
    with pytest.warns(UserWarning, match="coarser"):
        CE.find_period(samples_per_peak=0.5)


def test_bare_seconds_are_refused_before_allocating():
    ce = ConditionalEntropy(T * 86400 + 1.6e9, Y)
    for call in ce.autopower, ce.find_period, lambda: ce.find_period(minimum_period=0.05):
        with pytest.raises(ValueError, match=r"e\+\d\d frequencies.*seconds"):
            call()


def test_a_limit_without_a_unit_says_what_to_pass():
    ce = ConditionalEntropy(T * u.day, Y)
    with pytest.raises(ValueError, match="pass a Quantity, such as minimum_frequency="):
        ce.autopower(minimum_frequency=0.1)
    with pytest.raises(ValueError, match="pass a Quantity, such as maximum_period="):
        ce.find_period(maximum_period=3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"minimum_period": 2, "maximum_period": 1}, "range is empty"),
        ({"minimum_period": 1, "maximum_frequency": 1}, "give one of them"),
        ({"minimum_period": 0}, "above zero"),
        ({"minimum_period": -1}, "not negative"),
        ({"minimum_period": np.nan}, "NaN"),
        ({"maximum_frequency": np.inf}, "above the limit"),
        ({"exclude": [1, 2, 3]}, r"list of \(low, high\)"),
        ({"exclude": [(0, 100)]}, "whole range"),
        ({"samples_per_peak": 0}, "samples_per_peak"),
        ({"period_derivatives": []}, "at least one"),
        ({"period_derivatives": [1e-3]}, "above the limit"),
    ],
)
def test_bad_searches(options, message):
    with pytest.raises(ValueError, match=message):
        CE.find_period(**options)
