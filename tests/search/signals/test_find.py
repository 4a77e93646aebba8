"""Every signal of a star, and the elements of each."""

import astropy.units as u
import lightkurve as lk
import numpy as np
import pytest
from astropy.time import Time
from curves import (
    PERIOD,
    SECTOR,
    box,
    contact_binary,
    detached_binary,
    nightly_times,
    random_times,
    sawtooth,
    sinusoid,
    star,
)

from astropy_ce import ConditionalEntropy, ConditionalEntropyMultiband, read_light_curve


def periods(results):
    return [float(u.Quantity(result.period).value) for result in results]


def spotted_planet_host(step=1 / 144):
    t = np.arange(0, 27.4, step)
    spots, transits = 0.01 * np.sin(2 * np.pi * t / 1.71), box((t - 1) / 4.437, 0.005, 0.027)
    return t, 1 + spots - transits + np.random.default_rng(0).normal(0, 0.001, t.size), spots


def double_mode(t):
    t, y, dy = star(period=0.3612, t=t, noise=0.02)
    return t, y + 0.4 * sinusoid(t / 0.4851), dy


@pytest.mark.parametrize("step", [1 / 48, 1 / 720])
def test_a_spotted_star_with_a_planet(step):
    t, flux, spots = spotted_planet_host(step)
    ce = ConditionalEntropy(t, flux, y_kind="flux")
    planet, rotation = found = ce.find_signals()
    assert periods(found) == pytest.approx([4.437, 1.71], rel=2e-3)
    assert planet.period == pytest.approx(ce.find_period().period, rel=1e-3)
    assert [planet.amplitude, rotation.amplitude] == pytest.approx([0.005, 0.02], rel=0.1)
    assert np.std(rotation.model(t) - spots) < 1e-4
    for result in found:
        alone = result.light_curve
        assert np.std(alone["y"] - alone["model"]) < 0.0011
    assert periods(ce.find_signals(expect="rotator")) == pytest.approx([1.71, 4.437], rel=2e-3)


@pytest.mark.parametrize("t", [random_times(), nightly_times(300, 1), SECTOR])
def test_two_modes(t):
    found = ConditionalEntropy(*double_mode(t)).find_signals(minimum_period=0.1)
    assert periods(found) == pytest.approx([0.3612, 0.4851], rel=2e-4)


def test_combinations_belong_to_their_parents():
    t, y, dy = double_mode(random_times(500))
    for size, frequency in [(0.15, 1 / 0.3612 + 1 / 0.4851), (0.1, 1 / 0.3612 - 1 / 0.4851)]:
        y += size * sinusoid(t * frequency)
    y += 0.1 * sinusoid(t * (7 / 0.3612 - 1 / 0.4851))
    found = ConditionalEntropy(t, y + 0.1 * sinusoid(t / 7.77), dy).find_signals(
        minimum_period=0.05
    )
    assert periods(found) == pytest.approx([0.3612, 0.4851, 7.77], rel=2e-4)


def test_one_signal_is_a_list_of_one():
    shapes = [sawtooth, sinusoid, contact_binary, detached_binary]
    times = [random_times(baseline=300), nightly_times(baseline=300), SECTOR]
    counts = [
        len(
            ConditionalEntropy(*star(shapes[k % 4], t=times[k % 3], seed=k)).find_signals(
                minimum_period=0.1
            )
        )
        for k in range(20)
    ]
    assert counts.count(1) >= 19


def test_noise_has_no_signals():
    assert ConditionalEntropy(*star(np.zeros_like)).find_signals(minimum_period=0.2) == []


def test_max_signals():
    ce = ConditionalEntropy(*double_mode(SECTOR))
    assert periods(ce.find_signals(max_signals=1)) == [ce.find_period().period]
    for bad in (0, 1.5, 10**9, True):
        with pytest.raises(ValueError, match="max_signals must be a whole number from 1 to 100"):
            ce.find_signals(bad)


def test_several_bands():
    t, y, dy = double_mode(random_times(400))
    bands = np.resize(["g", "r"], t.size)
    y = np.where(bands == "g", 1.5 * y - 7, y)
    first, second = ConditionalEntropyMultiband(t, y, bands, dy).find_signals(minimum_period=0.1)
    assert periods([first, second]) == pytest.approx([0.3612, 0.4851], rel=1e-4)
    assert np.ptp(second.model(t), axis=1) == pytest.approx([0.36, 0.24], rel=0.1)
    assert set(first.light_curve["band"]) == {"g", "r"}


def test_from_lightkurve():
    t, flux, _ = spotted_planet_host()
    periodogram = lk.LightCurve(time=t, flux=flux).to_periodogram("ce", minimum_period=0.5)
    assert periods(periodogram.find_signals()) == pytest.approx([4.437, 1.71], rel=2e-3)
    assert periods(periodogram.find_signals(1, minimum_period=2)) == pytest.approx([4.437], 0.01)
    told = lk.LightCurve(time=t, flux=flux).to_periodogram("ce", expect="rotator")
    assert told.best_period.value == pytest.approx(1.71, rel=2e-3)


def test_ae_uma(real_data):
    found = read_light_curve(real_data / "files/tess_text/AE_UMa_TESS.txt").find_signals()
    assert periods(found) == pytest.approx([0.086017, 0.066528], rel=1e-4)


def cycles_apart(time, phase):
    return abs((time / PERIOD - phase + 0.5) % 1 - 0.5)


@pytest.mark.parametrize(
    ("shape", "amplitude", "brightest"),
    [(sawtooth, 0.8, 0), (sinusoid, 0.6, 0.75), (lambda p: p % 1, 1, 0)],
)
@pytest.mark.parametrize("t", [random_times(), SECTOR])
def test_amplitude_and_maximum(shape, amplitude, brightest, t):
    t, y, dy = star(shape, t=t, noise=0.01)
    result = ConditionalEntropy(t, y * u.mag, dy * u.mag).find_period(0.1)
    assert result.amplitude.to_value(u.mag) == pytest.approx(amplitude, rel=0.05)
    assert cycles_apart(result.epoch_of_maximum, brightest) < 0.02
    flux = ConditionalEntropy(t, (20 - y) * u.Jy).find_period(0.1)
    assert flux.amplitude.to_value(u.Jy) == pytest.approx(amplitude, rel=0.05)
    assert cycles_apart(flux.epoch_of_maximum, brightest) < 0.02


@pytest.mark.parametrize(("duty", "t"), [(0.05, SECTOR), (0.3, SECTOR), (0.12, random_times(600))])
def test_a_flat_bottomed_eclipse_has_its_epoch_in_the_middle(duty, t):
    result = ConditionalEntropy(*star(lambda p: box(p, 0.3, duty), t=t)).find_period(0.1)
    assert cycles_apart(result.epoch, 0) < duty / 15


def test_each_candidate_has_an_epoch_to_fold_on():
    result = ConditionalEntropy(*star(contact_binary)).find_period(0.1)
    table = result.candidates
    assert table["epoch"][0] == result.epoch
    assert cycles_apart(2 * table["epoch"][table["relation"] == "half"][0], 0) < 0.04


def test_elements():
    t, y, dy = star()
    pulsator = ConditionalEntropy(Time(t + 59_000, format="mjd", scale="tdb"), y, dy).find_period()
    name, _, label, epoch, _, period, cycle = pulsator.elements.split()
    assert (name, label, cycle) == ("Max", "MJD_TDB", "E")
    assert float(epoch) == pytest.approx(pulsator.epoch_of_maximum.mjd, abs=1e-4)
    assert abs(float(period) - pulsator.period.value) < pulsator.period_error.value / 10
    binary = ConditionalEntropy(*star(detached_binary)).find_period(0.1)
    assert binary.elements.startswith(f"Min = {binary.epoch:.5f} + 0.5")
