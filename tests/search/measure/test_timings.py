"""The O-C table, and the flag for a period that changes."""

import numpy as np
import pytest
from curves import SECTOR, nightly_times, random_times, sawtooth, sinusoid, star, trapezoid

from astropy_ce import ConditionalEntropy, read_light_curve

LATENESS = {
    "slow": lambda cycle: 0.01 * np.sin(2 * np.pi * cycle / 9),
    "alternate": lambda cycle: 0.01 * np.cos(2 * np.pi * cycle / 3),
    "random": lambda cycle: np.random.default_rng(1).normal(0, 0.007, 40)[cycle.astype(int)],
}


def eclipsing(late, minutes=10):
    """5% eclipses every 1.3 days, of which the one in cycle n comes ``late(n)`` days late."""
    t = np.arange(0, 27, minutes / 1440)
    phase = (t - 0.6 - late(np.rint((t - 0.6) / 1.3))) / 1.3
    during = phase[:, None] + np.linspace(-0.45, 0.45, 10) * minutes / 1440 / 1.3
    noise = np.random.default_rng(0).normal(0, 0.002, t.size)
    flux = 1 - 0.05 * trapezoid(during, 0.09, 0.4).mean(axis=1) + noise
    return ConditionalEntropy(t, flux, y_kind="flux").find_period()


@pytest.mark.parametrize("minutes", [2, 30])
@pytest.mark.parametrize("pattern", LATENESS)
def test_timings_follow_eclipses_that_run_early_and_late(pattern, minutes):
    result = eclipsing(LATENESS[pattern], minutes)
    table, cycle = result.timings(), np.arange(21.0)
    assert table.colnames == ["cycle", "time", "time_error", "o_minus_c"]
    sigmas = (table["time"] - (0.6 + 1.3 * cycle + LATENESS[pattern](cycle))) / table["time_error"]
    assert 0.5 < np.sqrt(np.mean(sigmas**2)) < 1.5
    assert table["time_error"].max() < 0.003
    calculated = result.epoch + table["cycle"] * result.period
    np.testing.assert_allclose(table["time"] - table["o_minus_c"], calculated, atol=1e-9)
    assert "changing_period" in result.flags
    assert result.eclipses["duration"][0] == pytest.approx(0.09 * 1.3, rel=0.07)
    contacts = np.add.outer([-0.053, 0.053], table["time"])
    assert result.in_eclipse(contacts).all()
    assert abs(result.period - 1.3) < 2 * result.period_error


def test_eclipses_that_keep_time_have_no_flag_and_a_smaller_error():
    steady = eclipsing(np.zeros_like)
    assert "changing_period" not in steady.flags
    assert 5 * steady.period_error < eclipsing(LATENESS["slow"]).period_error


def test_a_sparse_pulsator_has_a_timing_of_maximum_in_each_season():
    t = random_times(600, 2100)
    t = t[t % 365 < 220]
    result = ConditionalEntropy(*star(t=t)).find_period()
    table = result.timings()
    assert result.elements.startswith("Max")
    assert list(table["time"] // 365) == [0, 1, 2, 3, 4, 5]
    calculated = result.epoch_of_maximum + table["cycle"] * result.period
    np.testing.assert_allclose(table["time"] - table["o_minus_c"], calculated, atol=1e-9)
    assert (np.abs(table["o_minus_c"]) < 4 * table["time_error"]).all()


def test_noise_has_few_timings_and_no_flag():
    result = ConditionalEntropy(*star(np.zeros_like, t=random_times(12))).find_period()
    assert len(result.timings()) <= 2
    assert "changing_period" not in result.flags


@pytest.mark.parametrize("seed", range(3))
def test_a_pulsator_whose_period_grows(seed):
    t = random_times(300, 3000, seed)
    cycles = (t - 1500) / 0.55
    y = sawtooth(cycles - 2e-8 * cycles**2 / 2) + np.random.default_rng(seed).normal(0, 0.03, 300)
    search = ConditionalEntropy(t, y, 0.03)
    result = search.find_period()
    assert "changing_period" in result.flags
    assert result.period_derivative_error is None
    table = result.timings()
    bend = np.polyfit(table["cycle"], table["o_minus_c"], 2, w=1 / table["time_error"])[0]
    assert 2 * bend / 0.55 == pytest.approx(2e-8, rel=0.2)

    for tried, largest in [(np.linspace(0, 4e-8, 21), 1e-9), ([0, 1.7e-8, 3.4e-8], 4e-9)]:
        result = search.find_period(0.5, 0.6, period_derivatives=tried)
        assert abs(result.period_derivative - 2e-8) < 2 * result.period_derivative_error
        assert result.period_derivative_error < largest
        assert "changing_period" in result.flags


@pytest.mark.parametrize("trouble", ["none", "offsets", "red", "second mode", "amplitude"])
def test_at_most_one_steady_star_in_twenty_is_flagged(trouble):
    flagged = []
    for seed in range(40):
        rng = np.random.default_rng(seed)
        t, shape = [(nightly_times(seed=seed), sawtooth), (SECTOR, sinusoid)][seed % 2]
        period, night = rng.uniform(0.52, 0.62), np.rint(t).astype(int)
        y = shape(t / period)
        y += {
            "none": 0,
            "offsets": rng.normal(0, 0.06, night.max() + 1)[night],
            "red": np.cumsum(rng.normal(0, 0.01, t.size)),
            "second mode": 0.1 * np.sin(2 * np.pi * t / (0.745 * period)),
            "amplitude": 0.3 * y * np.sin(9 * t / t[-1] + seed),
        }[trouble]
        result = ConditionalEntropy(t, y + rng.normal(0, 0.03, t.size)).find_period(0.5, 0.7)
        assert "not_significant" not in result.flags
        flagged.append("changing_period" in result.flags)
    assert sum(flagged) <= 2


def test_a_dwarf_nova_keeps_no_time(real_data):
    result = read_light_curve(real_data / "files/aavso/ss_cyg.csv.gz").find_period()
    assert "changing_period" in result.flags or result.probability < 0.5
