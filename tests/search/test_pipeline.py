"""The search returns the star's period, not a multiple, an alias or a trend."""

from functools import partial

import astropy.units as u
import numpy as np
import pytest
from curves import (
    PERIOD,
    SECTOR,
    box,
    contact_binary,
    detached_binary,
    dip,
    nightly_times,
    random_times,
    sawtooth,
    sinusoid,
    star,
)

from astropy_ce import ConditionalEntropy


def search(t, y, dy=None, doubling=True, **options):
    return ConditionalEntropy(t, y, dy, **options).find_period(
        minimum_period=0.1, doubling=doubling
    )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("cadence", [random_times, nightly_times])
@pytest.mark.parametrize(
    "shape",
    [sinusoid, sawtooth, contact_binary, detached_binary, partial(detached_binary, secondary=0.6)],
)
def test_each_kind_of_star(shape, cadence, seed):
    result = search(*star(shape, t=cadence(seed=seed), seed=seed))
    assert result.period == pytest.approx(PERIOD, rel=3e-5)
    assert result.doubled == (shape not in (sinusoid, sawtooth)) or shape is detached_binary
    assert result.false_alarm_probability < 0.01


@pytest.mark.parametrize("shape", [sinusoid, sawtooth, contact_binary, detached_binary])
def test_without_noise(shape):
    assert search(*star(shape, noise=0)).period == pytest.approx(PERIOD, rel=1e-5)


def test_doubling_by_shape_leaves_a_rival_and_can_be_switched_off():
    data = star(contact_binary)
    result = search(*data)
    assert result.candidates["relation"][1] == "half"
    assert result.candidates["probability"][1] > 0.01
    assert result.candidates["period"][1] == pytest.approx(PERIOD / 2, rel=1e-5)
    single = search(*data, doubling=False)
    assert single.period == pytest.approx(PERIOD / 2, rel=1e-5)
    assert not single.doubled


def test_slightly_unequal_minima_need_no_shape():
    result = search(*star(lambda p: sinusoid(2 * p + 0.25) + 0.015 * np.cos(2 * np.pi * p)))
    assert result.period == pytest.approx(PERIOD, rel=1e-5)
    assert result.doubled
    assert result.probability > 0.9


def test_dips_point_down_in_flux():
    t, y, _ = star(contact_binary)
    flux = 10 ** (-0.4 * y)
    assert search(t, flux * u.Jy).period == pytest.approx(PERIOD, rel=1e-5)
    assert search(t, flux, y_kind="flux").period == pytest.approx(PERIOD, rel=1e-5)
    assert search(t, flux).period == pytest.approx(PERIOD / 2, rel=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_nightly_offsets_earn_no_multiple(seed):
    t, y, dy = star(t=nightly_times(seed=seed), seed=seed)
    y += np.repeat(np.random.default_rng(seed).normal(0, 0.1, t.size // 4), 4)
    assert search(t, y, dy).period == pytest.approx(PERIOD, rel=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_cycles_that_differ_earn_no_multiple(seed):
    rng, t = np.random.default_rng(seed), random_times(500, 3000, seed)
    amplitude, level = (np.interp(t, np.arange(12) * 280, rng.normal(m, 0.3, 12)) for m in (2, 10))
    y = level + amplitude * np.sin(2 * np.pi * t / 280) + rng.normal(0, 0.03, t.size)
    assert search(t, y).period == pytest.approx(280, rel=0.02)


@pytest.mark.parametrize("shape", [sinusoid, sawtooth])
@pytest.mark.parametrize("t", [random_times(200, 20), np.linspace(0, 20, 1000)])
def test_two_cycles(shape, t):
    result = search(*star(shape, period=10, t=t))
    assert result.period == pytest.approx(10, rel=0.01)
    assert "few_cycles" in result.flags


def test_one_night():
    result = ConditionalEntropy(*star(period=0.06, t=np.arange(0, 0.25, 0.001))).find_period()
    assert result.period == pytest.approx(0.06, rel=0.005)


def test_flares_and_bad_points():
    t, y, dy = star(sinusoid, t=SECTOR)
    for start in range(40, t.size - 10, 90):
        y[start : start + 6] -= 5 * 0.5 ** np.arange(6)
    y[[100, 700]] = 99.99, -99
    result = search(t, y, dy)
    assert result.period == pytest.approx(PERIOD, rel=1e-3)
    assert result.n_clipped > 2


@pytest.mark.parametrize("t", [SECTOR, nightly_times(250, 1), np.arange(0, 27, 1 / 720)])
@pytest.mark.parametrize(
    "trend", [lambda x: 6 * x, lambda x: 20 * (x - 0.4) ** 2, lambda x: 5 / (1 + 8 * x)]
)
def test_a_trend_is_removed(t, trend):
    t, y, dy = star(t=t)
    result = search(t, y + trend(t / t[-1]), dy)
    assert result.period == pytest.approx(PERIOD, rel=1e-3)
    assert "trend_removed" in result.flags


@pytest.mark.parametrize("seed", range(4))
def test_a_trend_alone_gives_no_confident_day(seed):
    t, y, dy = star(np.zeros_like, t=nightly_times(300, 1, seed=seed), seed=seed)
    assert {"trend_removed", "not_significant"} <= set(search(t, y + t / 1000, dy).flags)


@pytest.mark.parametrize("gap", [0, 1, 300])
@pytest.mark.parametrize("offsets", [(0, 8), (0, 8, 0), (0, 8, -3, 5)])
def test_jumps_between_sectors(gap, offsets):
    t = np.concatenate([SECTOR + k * (27 + gap) for k in range(len(offsets))])
    t, y, dy = star(t=t)
    result = search(t, y + np.repeat(offsets, SECTOR.size), dy)
    assert result.period == pytest.approx(PERIOD, rel=1e-4)
    assert "jump_removed" in result.flags


def test_a_narrow_eclipse_gets_a_second_look():
    result = search(*star(lambda p: detached_binary(p, 0.4, 0.004), 3.3, random_times(900), 0.02))
    assert result.period == pytest.approx(3.3, rel=1e-4)


@pytest.mark.parametrize("preset", ["auto", "transit"])
def test_a_flat_bottomed_transit_is_not_doubled(preset):
    t, y, dy = star(box, 3.1, np.arange(0, 27, 1 / 144), 0.003)
    result = search(t, y + 0.02 * np.sin(t / 4), dy, preset=preset)
    assert result.period == pytest.approx(3.1, rel=2e-3)
    assert not result.doubled


@pytest.mark.parametrize("seed", range(4))
def test_a_transit_at_the_start_of_the_data_is_as_deep_as_the_rest(seed):
    t = np.arange(0, 27, 1 / 48)
    flux = 1 - 0.002 * (t % 3.3 < 0.12) + np.random.default_rng(seed).normal(0, 5e-4, t.size)
    result = ConditionalEntropy(t, flux, y_kind="flux", preset="transit").find_period(0.5)
    assert result.period == pytest.approx(3.3, rel=2e-3)
    assert result.probability > 0.9


def test_a_changing_orbit_of_transits_on_a_spotted_star():
    t = np.arange(0, 60, 1 / 144)
    steady = (t - t.mean()) / 1.3
    transits = 0.003 * ((steady - 6e-4 * steady**2 / 2) % 1 < 0.07)
    flux = 1 + 0.01 * np.sin(2 * np.pi * t / 9) - transits
    flux += np.random.default_rng(0).normal(0, 7e-4, t.size)
    ce = ConditionalEntropy(t, flux, y_kind="flux", preset="transit")
    result = ce.find_period(1, 2, period_derivatives=np.linspace(0, 1.2e-3, 7))
    assert result.period == pytest.approx(1.3, rel=1e-3)
    assert result.period_derivative == pytest.approx(6e-4)


def test_the_transit_preset_doubles_only_unequal_dips():
    for secondary, period in [(0.6, 1.5), (0.4, 3.0)]:
        shape = partial(detached_binary, secondary=secondary, width=0.01)
        t, y, dy = star(shape, 3.0, np.arange(0, 27, 1 / 144))
        result = search(t, y - 15, dy, preset="transit")  # these bare values give no depth
        assert result.period == pytest.approx(period, rel=1e-3)


def test_the_transit_preset_doubles_equal_dips_too_deep_for_a_planet():
    shape = partial(detached_binary, secondary=0.6, width=0.01)
    t, y, _ = star(shape, 3.0, np.arange(0, 27, 1 / 144), noise=0.01)
    for values, period in [(y * u.mag, 3), (10 ** (-0.4 * y) * u.Jy, 3), (y / 20 * u.mag, 1.5)]:
        assert search(t, values, preset="transit").period == pytest.approx(period, rel=1e-3)


@pytest.mark.parametrize("noise", [0.001, 0.009])
@pytest.mark.parametrize("convert", [lambda y: y, lambda y: 16 - y, lambda y: 1e5 * (16 - y)])
def test_the_transit_preset_sees_which_way_bare_values_dip(convert, noise):
    t, y, _ = star(box, 3.1, np.arange(0, 27, 1 / 144), noise)
    result = search(t, convert(y), preset="transit")
    assert result.period == pytest.approx(3.1, rel=5e-3)
    assert abs((result.epoch / 3.1 + 0.5) % 1 - 0.5) < 0.03


@pytest.mark.parametrize(
    ("shape", "noise"), [(sawtooth, 0.03), (sinusoid, 2.0), (detached_binary, 0.03)]
)
@pytest.mark.parametrize("t", [np.arange(20_000) / 720, random_times(30_000, 100)])
def test_dense_light_curves(shape, noise, t):
    ce = ConditionalEntropy(*star(shape, t=t, noise=noise))
    result = ce.find_period(minimum_period=0.02)
    assert abs(result.period - PERIOD) < 5 * result.period_error < 0.005
    frequency, power = result.periodogram
    top = power.argmax()
    assert power[top] == pytest.approx(ce.power(frequency[top]), rel=0.1)


@pytest.mark.parametrize(
    "options",
    [
        {"estimator": "shannon"},
        {"estimator": "weighted"},
        {"estimator": "voronoi"},
        {"subharmonic_averaging": True},
        {"phase_bins": "jackknife", "mag_bins": "blocks"},
        {"binning": "quantile", "clip": None, "overlap": False},
    ],
)
@pytest.mark.parametrize("preset", ["auto", "graham2013"])
def test_every_option_searches(preset, options):
    result = search(*star(t=random_times(150, 100)), preset=preset, **options)
    assert result.period == pytest.approx(PERIOD, rel=1e-3)


def test_subharmonic_averaging_lowers_a_harmonic():
    t, y, _ = star(lambda p: dip(p, 0.05))
    frequency = np.array([1 / PERIOD, 0.5 / PERIOD, 2.345])
    plain = ConditionalEntropy(t, y, estimator="conditional")
    expected = np.r_[
        (plain.power(frequency) + plain.power(frequency / 2))[:2] / 2, plain.power(2.345)
    ]
    averaged = ConditionalEntropy(t, y, subharmonic_averaging=True).power(frequency)
    np.testing.assert_allclose(averaged, expected)


def test_the_papers_preset_clips_at_three_mads_and_stays_on_the_grid():
    t, y, dy = star(detached_binary)
    distance = np.abs(y - np.median(y))
    result = search(t, y, dy, preset="graham2013")
    assert result.n_clipped == np.sum(distance > 3 * np.median(distance))
    assert search(t, y, dy).n_clipped == 0
    result = search(*star(), preset="graham2013")
    assert result.frequency in result.periodogram[0]
    assert result.candidates["aov"].argmax() == 0


def test_the_papers_preset_doubles_unequal_minima_only():
    for extra, period in [(0.0, PERIOD / 2), (0.05, PERIOD)]:
        data = star(
            lambda p, a=extra: sinusoid(2 * p + 0.25) + a * np.cos(2 * np.pi * p), noise=0.02
        )
        assert search(*data, preset="graham2013").period == pytest.approx(period, rel=1e-4)


@pytest.mark.parametrize("shape", [sawtooth, contact_binary, detached_binary])
def test_a_decaying_orbit(shape):
    period, derivative, t = 0.01, -3e-10, random_times(400, 500)
    cycles = t / period - derivative / 2 * (t / period) ** 2
    # On an orbit of minutes, only unequal minima show that two of them make one cycle.
    y = shape(cycles) + 0.04 * np.cos(2 * np.pi * cycles)
    y += np.random.default_rng(0).normal(0, 0.03, t.size)
    ce, grid = ConditionalEntropy(t, y), np.arange(-10, 3) * 5e-11
    result = ce.find_period(0.004, 0.02, period_derivatives=grid)
    assert result.period_derivative == pytest.approx(derivative, rel=1e-6)
    assert abs(result.period - (period + derivative * result.epoch)) < 5 * result.period_error
    fixed = ce.find_period(0.004, 0.02)
    assert fixed.period_derivative is None
    assert result.candidates["aov"][0] > 1.3 * fixed.candidates["aov"][0]


@pytest.mark.parametrize("cycles", [2, 2.5, 3, 3.6])
def test_a_period_near_a_year_is_not_a_trend(cycles):
    t = nightly_times(450, 1)
    result = search(*star(sinusoid, 1000 / cycles, t[t % 365.25 < 240]))
    assert result.period == pytest.approx(1000 / cycles, rel=0.02)
    assert not result.doubled


@pytest.mark.parametrize("period", [3.3, 9.1])
def test_a_jump_between_distant_sectors(period):
    t, y, dy = star(sinusoid, period, np.r_[SECTOR, SECTOR + 700])
    result = search(t, y + 3 * (t > 100), dy)
    assert result.period == pytest.approx(period, rel=0.02)
    assert {"jump_removed", "trend_removed"} & set(result.flags)
    assert np.std(result.light_curve["y"]) < 0.3


@pytest.mark.parametrize("period", [1.3, 2.1, 3.1, 4.3])
@pytest.mark.parametrize("seed", range(3))
def test_a_rotator_whose_spots_change_earns_no_multiple(period, seed):
    rng = np.random.default_rng(seed)
    smooth = 1 + sinusoid(SECTOR / rng.uniform(10, 40))
    abrupt = rng.normal(1, 0.2, 30)[(SECTOR / period).astype(int)]
    for amplitude in smooth, abrupt:
        y = amplitude * sinusoid(SECTOR / period) + rng.normal(0, 0.01, SECTOR.size)
        assert search(SECTOR, y).period == pytest.approx(period, rel=0.02)


@pytest.mark.parametrize("period", [1.1, 8.3, 12.1])
def test_transits_on_a_spotted_star_with_a_gap(period):
    t = SECTOR[np.abs(SECTOR - 13.5) > 0.6]
    t, y, _ = star(lambda p: box(p - 1 / period, 0.003, 0.12 / period), period, t, 0.0007)
    result = search(t, (y + 0.01 * np.sin(2 * np.pi * t / 6.7)) * u.mag, preset="transit")
    assert result.period == pytest.approx(period, rel=5e-3)


@pytest.mark.parametrize("seed", range(6))
def test_many_large_flares_in_bare_fluxes(seed):
    rng = np.random.default_rng(seed)
    y = sinusoid(SECTOR / PERIOD) + rng.normal(0, 0.06, SECTOR.size)
    for start in rng.uniform(0, 27, 15):
        y += rng.uniform(1, 18) * np.exp(-np.abs(SECTOR - start) / 0.04) * (start < SECTOR)
    assert search(SECTOR, y + 100).period == pytest.approx(PERIOD, rel=5e-3)
    near_zero = search(SECTOR, y)
    assert near_zero.y_kind == "flux"
    assert near_zero.period == pytest.approx(PERIOD, rel=5e-3)
    assert search(SECTOR, -y).y_kind == "magnitude"
