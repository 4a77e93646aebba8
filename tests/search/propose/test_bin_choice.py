import numpy as np
import pytest

from astropy_ce.search.propose.bin_choice import MAX_BINS, choose_bins, choose_phase_bins
from astropy_ce.search.settings import BIN_RULES

each_rule = pytest.mark.parametrize("rule", BIN_RULES)


def fold(shape, n, noise):
    rng = np.random.default_rng(0)
    t = np.append(0, rng.uniform(0, 300, n - 1))
    y = shape(t % 1) + noise * rng.normal(size=n)
    return t, (y - y.min()) / np.ptp(y), 1.0


def sine(phase):
    return np.sin(2 * np.pi * phase)


@each_rule
def test_a_staircase_gets_a_bin_a_step(rule):
    rng = np.random.default_rng(1)
    steps = rng.choice(6, 5000, p=np.array([1, 4, 1, 6, 2, 5]) / 19)
    assert choose_bins((steps + rng.random(5000)) / 6, rule) == 6
    levels = np.array([0, 3, 1, 4, 2, 5, 0, 4])
    assert choose_phase_bins(*fold(lambda p: levels[(8 * p).astype(int)], 2000, 0.3), rule) == 8


@each_rule
def test_no_structure_gets_the_fewest(rule):
    assert choose_bins(np.linspace(0, 1, 1000), rule) == 2
    assert choose_phase_bins(*fold(np.zeros_like, 1000, 1), rule) <= 3


@each_rule
def test_more_points_and_less_noise_earn_more_bins(rule):
    poor, rich = fold(sine, 100, 0.7), fold(sine, 5000, 0.1)
    assert choose_phase_bins(*poor, rule) < choose_phase_bins(*rich, rule) <= MAX_BINS
    assert choose_bins(poor[1], rule) < choose_bins(rich[1], rule) <= MAX_BINS


@each_rule
def test_a_narrow_eclipse_gets_narrow_bins(rule):
    eclipse = fold(lambda p: np.exp(-0.5 * ((p - 0.4) / 0.015) ** 2), 1000, 0.05)
    assert choose_phase_bins(*eclipse, rule) >= 20


@each_rule
@pytest.mark.parametrize(
    "values", [[0.5], [0, 1], [0, 0.5, 1], [1] * 99, [0, 1] * 99, [0, 0.3, 1] * 99]
)
def test_degenerate_input_gives_a_usable_count(rule, values):
    values = np.array(values, dtype=float)
    t = np.arange(values.size, dtype=float)
    counts = [choose_phase_bins(t, values, f, rule) for f in (0, 1, 1 / 3, 0.137)]
    for count in [choose_bins(values, rule), *counts]:
        assert type(count) is int
        assert 2 <= count <= max(2, min(MAX_BINS, values.size // 5))


def test_unknown_rule():
    with pytest.raises(ValueError, match="jackknife"):
        choose_bins(np.zeros(3), "knuth")
