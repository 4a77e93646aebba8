"""Scripts written for ``method="bls"``, with only the method changed."""

import pickle

import astropy.units as u
import lightkurve as lk
import matplotlib.pyplot as plt
import numpy as np
import pytest
from curves import SECTOR, trapezoid

import astropy_ce  # noqa: F401 (it adds the method)


@pytest.fixture(scope="module")
def lc():
    noise = np.random.default_rng(0).normal(0, 3e-4, SECTOR.size)
    during = SECTOR[:, None] + np.linspace(-0.45, 0.45, 10) / 48
    flux = 1 - 0.005 * trapezoid((during - 1) / 3.3, 0.15 / 3.3, 0.2).mean(axis=1) + noise
    unit = u.electron / u.s
    return lk.LightCurve(time=2460000 + SECTOR, flux=2000 * flux * unit, flux_err=0.6 * unit)


def tutorial(lc, method):
    """The steps of lightkurve's tutorial on finding a planet."""
    pg = lc.to_periodogram(method=method, period=np.linspace(1, 20, 10000), frequency_factor=500)
    found = {
        "period": pg.period_at_max_power,
        "transit_time": pg.transit_time_at_max_power,
        "duration": pg.duration_at_max_power,
    }
    mask, model = pg.get_transit_mask(**found), pg.get_transit_model(**found)
    pg.plot()
    ax = lc.fold(period=found["period"], epoch_time=found["transit_time"]).scatter()
    model.fold(found["period"], found["transit_time"]).plot(ax=ax)
    plt.close("all")
    return pg, mask, model


def test_names_units_and_types_are_those_of_box_least_squares(lc):
    (ours, mask, model), (box, box_mask, box_model) = (tutorial(lc, m) for m in ("ce", "bls"))
    for name in "period", "duration", "depth":
        mine, theirs = (getattr(pg, f"{name}_at_max_power") for pg in (ours, box))
        assert (type(mine), mine.unit, mine.shape) == (type(theirs), theirs.unit, ())
    assert u.isclose(ours.period_at_max_power, 3.3 * u.day, rtol=2e-3)
    assert u.isclose(ours.duration_at_max_power, 0.15 * u.day, rtol=0.1)
    assert u.isclose(ours.depth_at_max_power, 10 * u.electron / u.s, rtol=0.05)
    time = ours.transit_time_at_max_power
    assert (time.format, time.scale) == (lc.time.format, lc.time.scale)
    assert (time.value - 2460000) % 3.3 == pytest.approx(1, abs=0.003)
    assert (type(mask), mask.dtype) == (np.ndarray, bool)
    assert mask[box_mask].mean() > 0.95
    assert mask.mean() < 0.06
    assert (type(model), model.label) == (type(box_model), box_model.label)
    assert model.flux.unit == box_model.flux.unit
    assert np.ptp(model.flux[~mask]) == 0
    assert np.std(lc.flux - ours.get_transit_model().flux).value < 0.63
    stats = ours.compute_stats()
    assert stats.keys() == box.compute_stats().keys()
    assert 7.5 < stats["depth"][0].to_value(u.electron / u.s) < 9  # the mean between the contacts


def test_the_script_goes_on_to_a_second_planet_that_is_not_there(lc):
    rest = lc[~lc.to_periodogram("ce", duration=[2, 4] * u.hour).get_transit_mask()]
    pg, mask, _ = tutorial(rest, "ce")
    assert "not_significant" in pg.result.flags
    assert pg.depth_at_max_power < 1.5 * u.electron / u.s
    assert 0 < mask.mean() < 0.3


def test_a_mask_has_a_row_for_each_of_the_light_curves_own(lc):
    gappy = lc.copy()
    gappy.flux[::7] = np.nan
    pg = pickle.loads(pickle.dumps(gappy.to_periodogram("ce", duration=0.1)))
    mask = pg.get_transit_mask(period=2, duration=6 * u.hour, transit_time=2460000.51)
    distance = np.abs((SECTOR - 0.51 + 1) % 2 - 1)
    assert mask[distance < 0.125].all()
    assert not mask[distance > 0.14].any()
    assert np.isfinite(pg.get_transit_model().flux).all()
    assert np.ptp(pg.model().flux[~pg.get_transit_mask()]) == 0


def test_a_coarse_grid_does_not_spoil_the_mask(lc):
    pg = lc.to_periodogram("ce", period=np.arange(3.01, 3.6, 0.05), frequency_factor=10)
    assert pg.period_at_max_power.value == pytest.approx(3.3, abs=0.002)
    assert (pg.get_transit_mask(pg.period_at_max_power) == pg.get_transit_mask()).all()


def test_max_power_is_the_search_s_answer_until_a_slice_leaves_it_out(lc):
    spotted = lc + 30 * np.sin(2 * np.pi * SECTOR / 5.9) * lc.flux.unit
    pg = spotted.to_periodogram("ce", freq_unit=u.uHz)
    assert u.isclose(pg.period[pg.power.argmax()], 5.9 * u.day, rtol=0.03)
    for each in pg, pg.bin(3), pg[pg.period > 1 * u.day]:
        assert u.isclose(each.period_at_max_power, 3.3 * u.day, rtol=1e-3)
    assert pg.frequency_at_max_power.unit == u.uHz
    assert u.isclose(pg.duration_at_max_power, 0.15 * u.day, rtol=0.1)
    for rest in pg[pg.period > 4 * u.day], pg[np.abs(pg.period - 3.3 * u.day) > 0.6 * u.day]:
        assert u.isclose(rest.period_at_max_power, 5.9 * u.day, rtol=0.03)
        assert rest.description() == "sinusoid"


def recipe(dips, seed=0, method="ce"):
    """lightkurve's recipe for a transit, on 27 days at ten minutes with noise of 500 ppm."""
    t = np.arange(0, 27, 1 / 144)
    flux = np.random.default_rng(seed).normal(1 - dips(t), 5e-4)
    lc = lk.LightCurve(time=t, flux=flux, flux_err=np.full(t.size, 5e-4))
    return lc.to_periodogram(method, period=np.linspace(1, 10, 5000), frequency_factor=500)


@pytest.mark.parametrize("seed", range(3))
def test_the_recipe_finds_a_shallow_transit(seed):
    pg = recipe(lambda t: 6e-4 * ((t - 2) % 5.71 < 0.12), seed)
    assert pg.period_at_max_power.value == pytest.approx(5.71, abs=0.02)
    assert pg.period[pg.power.argmax()].value == pytest.approx(5.71, abs=0.02)
    assert pg.description() == "dip"


@pytest.mark.parametrize("middle", [3.1, 13.0, 21.7])
def test_the_recipe_measures_and_masks_a_lone_transit(middle):
    pg = recipe(lambda t: 0.01 * (np.abs(t - middle) < 0.06))
    assert pg.depth_at_max_power.value == pytest.approx(0.01, rel=0.15)
    assert pg.get_transit_mask()[np.abs(pg.time.value - middle) < 0.055].all()
    assert pg.get_transit_mask().mean() < 0.007


def test_a_call_for_boxes_is_shown_as_theirs_is(lc):
    pg = lc.to_periodogram("ce", duration=0.1)
    assert pg.plot().get_xlabel().startswith("Period")
    plt.close("all")
    assert (pg.flux == lc.flux).all()
    assert u.isclose(pg.depth_at_max_power, 10 * u.electron / u.s, rtol=0.05)


@pytest.mark.parametrize("duration", [np.nan, -1, [], 3 * u.kg])
def test_bad_durations_are_refused(lc, duration):
    with pytest.raises(ValueError, match="duration must be"):
        lc.to_periodogram("ce", duration=duration)


def test_the_tutorial_finds_hat_p_7_b(real_data):
    lc = lk.read(real_data / "files/kepler/kplr010666592-2009131110544_slc.fits")
    lc = lc.normalize().flatten(window_length=901).remove_outliers(sigma_lower=20, sigma_upper=5)
    pg, mask, _ = tutorial(lc, "ce")
    assert u.isclose(pg.period_at_max_power, 2.2047 * u.day, atol=0.002 * u.day)
    assert u.isclose(pg.best_period, 2.2047 * u.day, atol=0.0003 * u.day)
    assert u.isclose(pg.duration_at_max_power, 4 * u.hour, rtol=0.1)
    assert mask[lc.flux < 0.999].mean() > 0.99
    assert mask.mean() < 0.1
