"""Stars with many modes: what is found, how well, and what is called a combination."""

import pickle
import tracemalloc
from unittest.mock import patch

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
import pytest
from curves import (
    SECTOR,
    box,
    detached_binary,
    nightly_times,
    random_times,
    random_walk,
    sawtooth,
    sinusoid,
)

from astropy_ce import ConditionalEntropy, ConditionalEntropyMultiband, read_light_curve
from astropy_ce.search import run

TWO_MINUTES = np.arange(0, 27.4, 1 / 720)
TEN_MINUTES = np.arange(0, 27.4, 1 / 144)


def modes(t, frequencies, amplitudes, noise, seed=0):
    rng = np.random.default_rng([seed, 5])
    cycles = np.outer(t, frequencies) + rng.random(len(frequencies))
    return 1 + np.sin(2 * np.pi * cycles) @ amplitudes + rng.normal(0, noise, t.size)


def search(t, flux, most=10, **options):
    return ConditionalEntropy(t, flux, y_kind="flux").find_signals(most, **options)


def frequencies_of(results):
    return np.array([result.frequency for result in results])


def delta_scuti(seed):
    rng = np.random.default_rng(seed)
    frequencies, amplitudes = rng.uniform(5, 45, 20), 1e-4 * 50 ** rng.random(20)
    return frequencies, modes(TWO_MINUTES, frequencies, amplitudes, 5e-4, seed)


@pytest.mark.parametrize("seed", range(4))
def test_twenty_modes_are_found_with_few_full_searches(seed):
    true, flux = delta_scuti(seed)
    with patch.object(run, "find_period", wraps=run.find_period) as full_search:
        found = search(TWO_MINUTES, flux, 30)
    is_match = np.abs(frequencies_of(found)[:, None] - true) < 0.1 / 27.4
    assert is_match.any(axis=0).sum() >= 18
    assert (~is_match.any(axis=1)).sum() <= 1
    assert full_search.call_count <= 8


def test_chance_dips_beside_strong_modes_do_not_hide_them():
    t, rng = TWO_MINUTES[np.abs(TWO_MINUTES - 13.7) > 0.5], np.random.default_rng(8)
    true, flux = rng.uniform(5, 45, 20), rng.normal(1, 5e-4, t.size)
    for frequency in true:
        flux += 1e-4 * 50 ** rng.random() * np.sin(2 * np.pi * (frequency * t + rng.random()))
    assert len(search(t, flux, 30)) >= 18


@pytest.mark.parametrize("red", [0, 1e-3])
def test_errors_cover_the_truth_two_times_in_three(red):
    deviations = []
    for seed in range(12):
        rng = np.random.default_rng(seed)
        true = 3 + 3.1 * np.arange(10) + rng.uniform(0, 2, 10)
        flux = modes(TEN_MINUTES, true, np.geomspace(1e-2, 6e-4, 10), 5e-4, seed)
        for result in search(TEN_MINUTES, flux + red * random_walk(TEN_MINUTES, 0.1, rng)):
            deviations.append(np.abs(result.period - 1 / true).min() / result.period_error)
    assert len(deviations) >= 112
    assert 0.58 < np.mean(np.less(deviations, 1)) < 0.8
    assert np.mean(np.less(deviations, 3)) > 0.96


@pytest.mark.parametrize("widths", [0.6, 1.0, 1.4])
def test_a_close_pair_is_resolved(widths):
    true = [21.3, 12.4, 12.4 + widths / 27.4]
    found = search(TEN_MINUTES, modes(TEN_MINUTES, true, [3e-2, 4e-3, 1.5e-3], 3e-4))
    assert frequencies_of(found) == pytest.approx(true, abs=0.03 / 27.4)


def test_a_first_signal_that_the_later_ones_explain_is_not_significant():
    """The full search is made to offer a signal that the light curve does not hold."""
    flux, other = (modes(TEN_MINUTES, [f, 21.3], [0.02, 0.01], 3e-4) for f in (12.4, 7.7))
    wrong = ConditionalEntropy(TEN_MINUTES, other, y_kind="flux").find_period(0.1)._answer
    answers, real = iter([wrong]), run.find_period
    with patch.object(run, "find_period", lambda *given: next(answers, None) or real(*given)):
        first, *rest = search(TEN_MINUTES, flux)
    assert frequencies_of(rest) == pytest.approx([12.4, 21.3], abs=1e-3)
    assert first.probability < 0.5
    assert "not_significant" in first.flags


def test_a_wandering_cycle_is_one_signal():
    counts = []
    for seed in range(6):
        rng = np.random.default_rng(seed)
        phase = SECTOR / 1.3 + 0.08 * random_walk(SECTOR, 10, rng)
        wave = (1 + 0.2 * random_walk(SECTOR, 10, rng)) * np.sin(2 * np.pi * phase)
        counts.append(len(search(SECTOR, 1 + 0.01 * wave + rng.normal(0, 5e-4, SECTOR.size))))
    assert counts.count(1) >= 5


def test_combinations_are_listed_with_their_parents():
    f1, f2, f3 = 11.63, 15.03, 23.9
    true = [f1, f2, f3, f1 + f2, f2 - f1, 2 * f1 + f2]
    flux = modes(TEN_MINUTES, true, [0.05, 0.02, 0.006, 0.004, 0.003, 0.001], 5e-4)
    first, second, third = ConditionalEntropy(TEN_MINUTES * u.day, flux * u.Jy).find_signals()
    assert third.frequency.value == pytest.approx(f3, abs=1e-3)
    for table in (first.combinations, second.combinations):
        assert list(table["name"]) == ["f1+f2", "f2-f1", "2f1+f2"]
        assert table["frequency"].to_value(1 / u.day) == pytest.approx(true[3:], abs=1e-3)
        deviations = (table["amplitude"] - [0.008, 0.006, 0.002] * u.Jy) / table["amplitude_error"]
        assert np.abs(deviations).max() < 4
    assert len(third.combinations) == 0
    assert third.combinations.colnames == first.combinations.colnames


@pytest.mark.parametrize(
    ("offset", "amplitude"), [(0.15 / 27.4, 0.004), (0, 0.012)], ids=["off the sum", "too strong"]
)
def test_a_mode_near_a_sum_is_not_a_combination(offset, amplitude):
    true = [11.63, 15.03, 26.66 + offset]
    found = search(TEN_MINUTES, modes(TEN_MINUTES, true, [0.05, 0.006, amplitude], 5e-4))
    if offset:
        assert frequencies_of(found) == pytest.approx(true, abs=1e-3)
    else:  # The weakest of the three is then the combination.
        assert frequencies_of(found) == pytest.approx([11.63, 26.66], abs=1e-3)


def test_each_result_is_whole():
    _, flux = delta_scuti(3)
    ce = ConditionalEntropy(TWO_MINUTES, flux, y_kind="flux")
    found = ce.find_signals(30, maximum_frequency=50)
    assert found[0].period == pytest.approx(ce.find_period(maximum_frequency=50).period, rel=5e-4)
    amplitudes = [result.amplitude for result in found[1:]]
    assert amplitudes == pytest.approx(sorted(amplitudes, reverse=True), rel=0.05)
    for result in found[1:]:
        assert result.probability <= 1 - result.false_alarm_probability
        assert result.probability >= 0.9 or result.flags
    result = pickle.loads(pickle.dumps(found[10]))
    frequency, power = result.periodogram
    assert frequency[power.argmax()] == pytest.approx(result.frequency, abs=0.02)
    assert result.candidates["period"][0] == result.period
    alone = result.light_curve
    assert np.std(alone["y"] - alone["model"]) == pytest.approx(5e-4, rel=0.03)
    assert abs(np.mean(alone["y"] - alone["model"])) < 1e-5
    assert result.model(result.epoch_of_maximum) - result.model(result.epoch) == pytest.approx(
        result.amplitude, rel=1e-3
    )
    plt.close(result.plot())


def test_modes_on_a_nightly_cadence_are_right_or_flagged():
    true, right = np.array([7.31, 9.52, 12.87, 17.43]), 0
    for seed in range(8):
        t = nightly_times(100, 3, 300, seed)
        found = search(
            t, modes(t, true, [0.05, 0.02, 0.01, 0.006], 0.008, seed), minimum_period=0.04
        )
        for result in found[1:]:
            is_right = np.abs(result.frequency - true).min() < 1e-3
            assert is_right or (result.probability < 0.97 and "ambiguous_alias" in result.flags)
            right += is_right
    assert right >= 20


def test_modes_in_two_distant_sectors():
    t, true = np.r_[SECTOR, SECTOR + 700], [7.31, 9.52, 12.87, 17.43]
    found = search(t, modes(t, true, [0.05, 0.02, 0.01, 0.005], 5e-4))
    assert frequencies_of(found) == pytest.approx(true, abs=1e-4)


def test_each_mode_has_its_own_amplitude_in_each_band():
    t = random_times(600, 200)
    is_blue = np.arange(t.size) % 3 == 0
    y = modes(t, [7.31], [0.1], 0.003) + modes(t, [9.52], [0.02], 0, 1) * np.where(is_blue, 1.6, 1)
    search = ConditionalEntropyMultiband(t, y, np.where(is_blue, "b", "v"))
    first, second = search.find_signals(minimum_period=0.05)
    assert np.ptp(first.model(t), axis=1) == pytest.approx([0.2, 0.2], rel=0.03)
    assert np.ptp(second.model(t), axis=1) == pytest.approx([0.064, 0.04], rel=0.05)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"exclude": [(9, 10)]}, [7.31, 12.87, 17.43]),
        ({"maximum_frequency": 15}, [7.31, 9.52, 12.87]),
        ({"minimum_frequency": 8}, [9.52, 12.87, 17.43]),
    ],
)
def test_modes_outside_the_range_are_not_listed(options, expected):
    flux = modes(SECTOR, [7.31, 9.52, 12.87, 17.43], [0.02, 0.03, 0.01, 0.005], 1e-3)
    found = np.sort(frequencies_of(search(SECTOR, flux, **options)))
    assert found == pytest.approx(expected, abs=1e-3)


def test_a_transit_under_many_modes():
    true = [7.31, 9.52, 12.87, 17.16, 22.4, 31.05]
    flux = modes(TEN_MINUTES, true, np.geomspace(0.01, 0.002, 6), 4e-4)
    found = search(TEN_MINUTES, flux - box(TEN_MINUTES / 3.77, 0.001, 0.03))
    assert np.sort(frequencies_of(found)) == pytest.approx([1 / 3.77, *true], rel=2e-3)


def test_modes_beside_eclipses():
    true = [12.87, 17.16, 22.4]
    flux = modes(TEN_MINUTES, true, [0.01, 0.004, 0.002], 4e-4)
    found = search(TEN_MINUTES, flux - 0.3 * detached_binary(TEN_MINUTES / 2.71, width=0.015))
    assert frequencies_of(found) == pytest.approx([1 / 2.71, *true], rel=1e-3)


def test_three_planets():
    t, periods = np.arange(0, 80, 1 / 48), [10.05, 24.65, 3.41]
    flux = modes(t, [0.05], [0.0], 1e-4)
    for period, depth in zip(periods, [3e-3, 2e-3, 4e-4], strict=True):
        flux -= box((t - 2) / period, depth, 0.13 / period)
    found = search(t, flux)
    assert np.sort(1 / frequencies_of(found)) == pytest.approx(sorted(periods), rel=1e-3)
    for result in found:
        assert np.std(result.light_curve["y"] - result.light_curve["model"]) < 1.4e-4
        assert result.eclipses["duration"][0] == pytest.approx(0.13, rel=0.12)


def test_later_modes_are_found_beside_a_changing_period():
    t = random_times(500)
    y = 0.3 * np.sin(2 * np.pi * (t / 0.57 - 0.5 * 2e-7 * ((t - t.mean()) / 0.57) ** 2))
    y += modes(t, [1 / 7.77], [0.05], 0.02)
    first, second = search(t, y, minimum_period=0.2, period_derivatives=[0, 2e-7])
    assert [first.period, second.period] == pytest.approx([0.57, 7.77], rel=2e-4)
    assert first.period_derivative == 2e-7


@pytest.mark.parametrize("t", [SECTOR, random_times(baseline=200), nightly_times(baseline=200)])
def test_red_noise_beside_one_mode_gives_no_second(t):
    extra = 0
    for seed in range(10):
        fine = np.arange(-1, 201, 0.01)
        red = np.interp(t, fine, random_walk(fine, 0.5, np.random.default_rng(seed)))
        extra += len(search(t, modes(t, [7.31], [0.1], 0.003, seed) + 0.005 * red)) - 1
    assert 0 <= extra <= 1


def test_memory_follows_the_points_and_not_the_joint_fit():
    t, true = np.arange(0, 600, 1 / 48), np.random.default_rng(0).uniform(5, 24, 60)
    flux = modes(t, true, np.geomspace(5e-3, 2e-4, 60), 3e-4)
    search(t[:2000], flux[:2000], 3)  # loads the compiled code
    tracemalloc.start()
    found = search(t, flux, 100)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(found) >= 57
    # Each result holds one light curve. The joint fit's whole design matrix would be three more.
    assert peak < 4 * len(found) * flux.nbytes


@pytest.mark.parametrize(("shape", "noise"), [(sinusoid, 0), (sawtooth, 1e-4)])
def test_a_precise_curve_leaves_no_signals_of_rounding_or_of_reflected_harmonics(shape, noise):
    y = shape(SECTOR * 1.754) + np.random.default_rng(0).normal(0, noise, SECTOR.size)
    assert frequencies_of(search(SECTOR, 2 - y)) == pytest.approx([1.754], rel=1e-4)


def test_the_side_peaks_of_a_blazhko_star_leave_only_faint_signals():
    t = np.arange(0, 80, 1 / 48)
    modulation = np.sin(2 * np.pi * t / 23)
    y = (1 + 0.15 * modulation) * sawtooth(t / 0.57 + 0.02 * modulation)
    found = search(t, 2 - y + np.random.default_rng(0).normal(0, 2e-3, t.size))
    assert found[0].period == pytest.approx(0.57, rel=1e-4)
    # The side peaks of the high harmonics reach 0.4% of the star's range.
    far = [result.amplitude for result in found if abs(result.frequency - 1 / 0.57) > 2.1 / 23]
    assert max(far, default=0) < 0.002 * found[0].amplitude


def test_a_transit_is_not_subtracted_as_another_planets_secondary_eclipse(real_data):
    """K2-3 d transits twice, and once at a phase of K2-3 c that is otherwise flat."""
    star = read_light_curve(real_data / "files/k2/EPIC201367065.csv")
    with patch.object(run, "find_period", wraps=run.find_period) as full_search:
        third = star.find_signals(3)[2]
    # Half of its period fits as well, and is no other planet's, so both stay candidates.
    for period in (22.28, 44.56):
        assert np.abs(third.candidates["period"].value - period).min() < 0.05
    curve = full_search.call_args_list[2].args[0].curve
    for middle in (15.965, 60.519):
        apart = np.abs(curve.t - middle)
        depth = curve.y[apart < 0.07].mean() - np.median(curve.y[(apart > 0.12) & (apart < 0.5)])
        assert depth == pytest.approx(6.8e-4, rel=0.1)


def test_a_signal_is_no_rival_of_another():
    true = [7.31, 9.52, 12.87, 17.43]
    flux = modes(SECTOR, true, [0.0102, 0.0101, 0.01, 0.0099], 1e-3)
    found = search(SECTOR, flux)
    assert np.sort(frequencies_of(found)) == pytest.approx(true, abs=1e-3)
    for result in found:
        assert (np.abs(result.candidates["frequency"][1:, None] - true) > 0.01).all()
    rivals = ConditionalEntropy(SECTOR, flux, y_kind="flux").find_period().candidates
    is_mode = (np.abs(rivals["frequency"][:, None] - true) < 0.01).any(axis=1)
    assert found[0].probability >= min(rivals["probability"][is_mode].sum(), 1) - 1e-6


def test_the_beat_of_modes_near_harmonics_of_one_period_is_not_taken_for_eclipses(real_data):
    result = read_light_curve(real_data / "files/tess/hd23607_s0042.fits").find_period()
    assert result.frequency.value == pytest.approx(38.373, abs=2e-3)
    assert not len(result.eclipses)
