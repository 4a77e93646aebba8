"""Stars and cadences that invite a wrong answer, each with its right one."""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Table
from scipy.signal import lfilter

from astropy_ce import ConditionalEntropy, ConditionalEntropyMultiband, read_light_curve

SEEDS = pytest.mark.parametrize("seed", range(4))


def dip(phase, sigma):
    return np.exp(-0.5 * (((phase + 0.5) % 1 - 0.5) / sigma) ** 2)


def search(rng, t, y, noise, **options):
    y = 14 + y + rng.normal(0, noise, t.size)
    return ConditionalEntropy(t, y * u.mag, noise * u.mag, **options).find_period()


def read(folder, *files):
    for k, columns in enumerate(files):
        Table(columns).write(folder / f"{k:02}.csv")
    return read_light_curve(sorted(folder.iterdir()))


@SEEDS
def test_a_clean_binary_is_sure_and_its_amplitude_is_its_depth(seed):
    rng = np.random.default_rng(seed)
    t = np.sort(rng.uniform(0, 300, 150))
    result = search(rng, t, 0.5 * dip(t / 1.7, 0.033) + 0.2 * dip(t / 1.7 - 0.5, 0.033), 0.01)
    assert result.period == pytest.approx(1.7, rel=1e-4) and result.probability >= 0.9
    assert result.eclipses["depth"].value == pytest.approx([0.5, 0.2], abs=0.05)
    assert result.amplitude.value == pytest.approx(0.5, abs=0.05)


@SEEDS
def test_visits_at_nearly_the_same_hour_have_no_nyquist_frequency(seed):
    rng = np.random.default_rng(seed)
    t = np.sort(rng.choice(400, 250, replace=False) + rng.uniform(-0.004, 0.004, 250))
    result = search(rng, t, np.interp(t / 0.57 % 1, [0, 0.8, 1], [0, 0.8, 0]), 0.03)
    assert result.period == pytest.approx(0.57, rel=1e-4)


@SEEDS
@pytest.mark.parametrize("width", [0.013, 0.017, 0.03])
def test_eclipses_that_were_watched_alone_give_no_sure_fraction_of_the_orbit(seed, width):
    rng = np.random.default_rng(seed)
    middles = 2.8713 * np.array([0, 3, 8, 15]) + rng.uniform(-0.03, 0.03, 4)
    t = np.add.outer(middles, np.linspace(-0.125, 0.125, 60)).ravel()
    result = search(rng, t, 0.5 * dip(t / 2.8713, width), 0.01)
    assert result.probability < 0.5 and result.false_alarm_probability < 1e-6


@SEEDS
def test_part_of_an_orbit_is_not_sure_of_the_limit_of_the_range(seed):
    rng = np.random.default_rng(seed)
    t = np.linspace(0, 0.25, 150)
    angle = 4 * np.pi * (t / 0.37 + rng.random())
    assert search(rng, t, 0.25 * np.cos(angle) + 0.05 * np.cos(2 * angle), 0.01).probability < 0.9


@SEEDS
def test_opposite_spots_of_unequal_size_give_the_whole_rotation(seed):
    rng = np.random.default_rng(seed)
    t = np.arange(0, 90, 0.0204)
    facing = np.cos(2 * np.pi * (t / 11.3 + rng.random()))
    y = 0.01 * np.maximum(facing, 0) + 0.007 * np.maximum(-facing, 0)
    assert search(rng, t, y, 5e-4).period == pytest.approx(11.3, rel=2e-3)


def test_flickering_on_four_time_scales_is_seldom_significant():
    t, count = np.arange(0, 78, 0.0204), 0
    for rng in map(np.random.default_rng, range(20)):
        kept = np.exp(-0.0204 / np.array([0.03, 0.3, 3, 30]))
        y = sum(lfilter([np.sqrt(1 - k**2)], [1, -k], rng.normal(size=t.size)) for k in kept)
        count += (
            ConditionalEntropy(t, 1e-3 * y * u.mag).find_period().false_alarm_probability < 0.01
        )
    assert count <= 1


@SEEDS
def test_bands_in_antiphase(seed):
    rng = np.random.default_rng(seed)
    t, sign = np.sort(rng.uniform(0, 300, 200)), rng.choice([-1, 1], 200)
    y = 15 + 0.02 * sign * np.sin(2 * np.pi * t / 2.47) + rng.normal(0, 0.005, 200)
    result = ConditionalEntropyMultiband(t, y * u.mag, sign, 0.005 * u.mag).find_period()
    assert result.period == pytest.approx(2.47, rel=1e-3) and result.false_alarm_probability < 1e-9
    down, up = result.model(2.47 * np.array([0.25, 0.75])).value @ [1, -1]
    assert (down, up) == pytest.approx((-0.04, 0.04), abs=0.005)


def test_the_periodogram_of_unequal_bands_has_a_power_for_each_frequency():
    rng = np.random.default_rng(0)
    t, is_good = rng.uniform(0, 500, 2070), np.arange(2070) < 70
    dy = np.where(is_good, 0.01, 1.0)
    y = rng.normal(15 + 0.05 * np.sin(2 * np.pi * t / 0.613), dy)
    result = ConditionalEntropyMultiband(t, y * u.mag, is_good, dy * u.mag).find_period()
    assert result.period == pytest.approx(0.613, rel=1e-3)
    assert len(result.periodogram[0]) == len(result.periodogram[1])


def test_too_many_bands_are_refused():
    t = np.arange(6000.0)
    with pytest.raises(ValueError, match=r"600 bands, above the limit of 100.*groups"):
        ConditionalEntropyMultiband(t, np.sin(t), t // 10)


@pytest.mark.parametrize("column", ["camera", "Telescope", "observer", "instrument", "site"])
def test_cameras_that_take_alternate_weeks(column, tmp_path):
    rng = np.random.default_rng(0)
    t = 2459000 + np.sort(rng.uniform(0, 200, 400))
    is_second = t // 7 % 2 == 1
    y = rng.normal(12 + 0.025 * np.sin(2 * np.pi * t / 0.613) + 0.1 * is_second, 0.01)
    star = read(tmp_path, {"jd": t, "mag": y, column: np.where(is_second, "b", "a")})
    result = star.find_period()
    assert result.period.value == pytest.approx(0.613, rel=1e-3)
    assert result.amplitude == pytest.approx(0.05, abs=0.005)
    assert star.offset[is_second][0] - star.offset[~is_second][0] == pytest.approx(0.1, abs=0.01)


def test_a_second_file_of_one_night_does_not_make_every_night_a_band(tmp_path):
    rng = np.random.default_rng(0)
    nights = [2459000 + n + np.sort(rng.uniform(0, 0.2, 20)) for n in [*range(25), 0]]
    files = (
        {"jd": t, "mag": rng.normal(12 + 0.2 * np.sin(t * 2 * np.pi / 7.3), 0.01)} for t in nights
    )
    star = read(tmp_path, *files)
    assert len(star.bands) == 2 and star.offset is None
    assert star.find_period().period.value == pytest.approx(7.3, rel=5e-3)


@pytest.mark.parametrize("y_kind", ["magnitude", "flux"])
def test_groups_of_a_slow_star_that_really_are_offset_are_levelled(y_kind):
    rng = np.random.default_rng(1)
    t, group = np.sort(rng.uniform(0, 200, 400)), np.arange(400) // 50
    y = rng.normal(0.3 * np.sin(2 * np.pi * t / 40) + rng.normal(0, 0.5, 8)[group], 0.01)
    y = 10 ** (3 - 0.4 * y) if y_kind == "flux" else y
    result = ConditionalEntropy(t, y, y_kind=y_kind, groups=group).find_period()
    assert result.period == pytest.approx(40, rel=5e-3) and result.probability >= 0.9
    curve = result.model(np.linspace(0, 40, 400))
    span = np.ptp(2.5 * np.log10(curve) if y_kind == "flux" else curve)
    assert span == pytest.approx(0.6, abs=0.02)


def test_the_measures_are_of_a_band_with_a_true_zero():
    rng = np.random.default_rng(0)
    t, is_whole = np.sort(rng.uniform(0, 300, 900)), np.arange(900) % 3 == 0
    lost = 0.4 * dip(t / 1.7, 0.02) + 0.1 * dip(t / 1.7 - 0.5, 0.02) + rng.normal(0, 0.01, 900)
    flux, bands = np.where(is_whole, 1 - lost, -300 * lost), np.where(is_whole, "whole", "less")
    result = ConditionalEntropyMultiband(t, flux, bands, y_kind="flux").find_period()
    assert result.band == "whole"
    assert result.eclipses["depth"][0] == pytest.approx(0.4, abs=0.02)


@SEEDS
def test_every_band_helps_to_tell_which_of_two_like_eclipses_is_the_deeper(seed):
    rng = np.random.default_rng(seed)
    t, band = np.sort(rng.uniform(0, 500, 3000)), rng.choice(3, 3000, p=[0.4, 0.3, 0.3])
    error = np.where(band == 0, 0.1, 0.01)
    y = rng.normal(14 + 0.5 * dip(t / 2.3, 0.012) + 0.47 * dip(t / 2.3 - 0.5, 0.012), error)
    ce = ConditionalEntropyMultiband(t, y * u.mag, band, error * u.mag)
    result = ce.find_period(2, 3)
    assert (result.epoch / 2.3 + 0.25) % 1 == pytest.approx(0.25, abs=0.005)


@SEEDS
def test_a_deep_eclipse_keeps_its_depth_in_a_band_that_seldom_saw_it(seed):
    """The other band is blended, so that its eclipse is shallower and has steeper sides."""
    rng = np.random.default_rng(seed)
    t, band = np.sort(rng.uniform(0, 900, 900)), rng.choice(2, 900, p=[0.6, 0.4])
    hidden = 0.94 * np.interp(np.abs(t / 13.7 % 1 - 0.5), [0.04, 0.08], [1, 0])
    is_kept = (band == 1) | (hidden == 0) | (rng.random(t.size) < 0.15)
    y = rng.normal(16 - 2.5 * np.log10(1 - hidden + 0.5 * band), 0.02)
    ce = ConditionalEntropyMultiband(t[is_kept], y[is_kept] * u.mag, band[is_kept], 0.02 * u.mag)
    assert ce.find_period(10, 20).eclipses["depth"][0].value == pytest.approx(3.05, rel=0.3)
