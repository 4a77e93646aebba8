"""The adaptive estimator: its kernel against its definition, and what a user can rely on."""

import astropy.units as u
import numpy as np
import pytest
from astropy.timeseries import LombScargle
from curves import (
    SECTOR,
    box,
    detached_binary,
    nightly_times,
    random_times,
    sawtooth,
    sinusoid,
    star,
)
from numpy.testing import assert_allclose, assert_array_equal

from astropy_ce import ConditionalEntropy, ConditionalEntropyMultiband

RNG = np.random.default_rng(0)
ANYWHERE = np.r_[0, 1e-4, 1, -1 / 0.57, 1 / 0.57, 0.5 / 0.57, RNG.uniform(0, 24, 40), 0.1, 0.5]
SHAPES = {
    "sinusoid": sinusoid,
    "2 harmonics": lambda phase: sinusoid(phase) + 0.5 * sinusoid(2 * phase + 0.1),
    "3 harmonics": lambda phase: sinusoid(phase) + 0.5 * sinusoid(3 * phase),
    "dip": lambda phase: box(phase, 0.3, 0.06),
    "free": lambda phase: detached_binary(phase, 0.5, 0.04),
}


def grid(t, highest=5):
    return np.arange(0.01, highest, 0.2 / np.ptp(t))


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("bands", [1, 3])
@pytest.mark.parametrize("t", [random_times(12), nightly_times(), SECTOR], ids=len)
def test_the_kernel_is_the_reference(t, bands, name):
    t, y, dy = star(SHAPES[name], t=t)
    dy = dy * np.random.default_rng(1).uniform(0.3, 3, t.size)
    ce = ConditionalEntropyMultiband(t, y, np.arange(t.size) % bands, dy)
    assert_allclose(ce.entropy(ANYWHERE), ce.entropy(ANYWHERE, "slow"), atol=2e-4)


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("name", ["sinusoid", "dip"])
@pytest.mark.parametrize("t", [random_times(5000), np.arange(0, 60, 1 / 144)], ids=len)
def test_fast_folding_keeps_the_peak_and_follows_the_rest(t, name, step):
    t, y, dy = star(SHAPES[name], t=t, noise=0.5)
    frequency = grid(t, 6000 / np.ptp(t))[::step]
    fast, exact = (ConditionalEntropy(t, y, dy, exact=e).power(frequency) for e in (False, True))
    assert (fast != exact).mean() > 0.5
    assert (fast.argmax(), fast.max()) == (exact.argmax(), exact.max())
    assert np.corrcoef(fast, exact)[0, 1] > 0.85
    assert_array_equal(fast, ConditionalEntropy(t, y, dy, n_threads=1).power(frequency))


@pytest.mark.parametrize("bands", [1, 2])
def test_a_million_points_that_bunch_in_phase_show_no_signal(bands):
    t = nightly_times(1000, 1200, 2000).reshape(1000, -1)
    t = (np.rint(t[:, :1]) + (t - t[:, :1]) / 100).ravel()
    y = np.random.default_rng(0).normal(15, 0.1, t.size)
    ce = ConditionalEntropyMultiband(t, y, np.arange(t.size) % bands, y_kind="magnitude")
    assert (
        ce.power([0, 1e-7, 1e-6, 1e-5, 5e-5, 1e-4, 0.5, 1, 1 + 1e-5, 2], normalization="psd").max()
        < 8
    )


def test_a_sinusoid_has_the_power_of_lomb_scargle():
    t, y, dy = star(sinusoid, noise=0.2)
    near = 1 / 0.57 + np.linspace(-5e-4, 5e-4, 11)
    ours, theirs = (each(t, y, dy).power(near) for each in (ConditionalEntropy, LombScargle))
    assert_allclose(ours, theirs, atol=0.01)


@pytest.mark.parametrize("name", SHAPES)
def test_each_description_wins_on_its_own_shape_and_is_drawn(name):
    t, y, dy = star(SHAPES[name], t=random_times(600))
    ce = ConditionalEntropy(t * u.day, y * u.mag, dy * u.mag)
    assert ce.description(1 / (0.57 * u.day)) == name
    assert ce.description([[1 / 0.57]] / u.day).tolist() == [[name]]
    phase = np.arange(256) / 256
    model = ce.model(phase * 0.57 * u.day, 1 / (0.57 * u.day)).value
    assert np.percentile(np.abs(model - 15 - SHAPES[name](phase)), 95) < 0.02
    if name == "dip":
        assert np.ptp(model[20:-20]) == 0
    elif name != "free":
        assert (
            np.flatnonzero(np.abs(np.fft.rfft(model)) > 1e-3).max() == list(SHAPES).index(name) + 1
        )


@pytest.mark.parametrize("has_errors", [True, False])
def test_a_flux_has_the_periodogram_of_its_magnitude(has_errors):
    t, y, dy = star(detached_binary, noise=0.1)
    flux, bands = 10 ** (-0.4 * y), np.arange(t.size) % 2
    flux_error = 0.4 * np.log(10) * flux * dy
    in_magnitudes, in_flux = (
        ConditionalEntropyMultiband(t, values, bands, errors if has_errors else None, y_kind=kind)
        for values, errors, kind in [(y + bands, dy, "magnitude"), (flux, flux_error, "flux")]
    )
    assert_allclose(in_flux.power(ANYWHERE), in_magnitudes.power(ANYWHERE), atol=1e-5)


def found(make, trials=20):
    """The share of simulated stars whose highest peak is at 0.57 days."""
    right = []
    for seed in range(trials):
        periodogram = make(np.random.default_rng(seed))
        frequency = grid(periodogram.t)
        right.append(abs(frequency[periodogram.power(frequency).argmax()] * 0.57 - 1) < 0.003)
    return np.mean(right)


@pytest.mark.parametrize("shape", [sinusoid, sawtooth])
def test_a_strong_signal_peaks_at_its_own_frequency_wherever_the_grid_falls(shape):
    def make(rng):
        t = rng.uniform(0, 200, 300)
        return ConditionalEntropy(t, 15 + shape(t / 0.57) + rng.normal(0, 0.01, 300))

    assert found(make, 40) == 1


def test_errors_are_used():
    def make(rng):
        t, dy = rng.uniform(0, 200, 200), np.where(np.arange(200) < 50, 0.1, 1.0)
        return ConditionalEntropy(t, 15 + 0.6 * sinusoid(t / 0.57) + rng.normal(0, dy), dy)

    assert found(make) >= 0.95


def test_outliers_do_not_hide_a_weak_sinusoid():
    def make(rng):
        t, scale = rng.uniform(0, 200, 200), np.where(rng.random(200) < 0.04, 2, 0.2)
        return ConditionalEntropy(t, 15 + 0.7 * sinusoid(t / 0.57) + rng.normal(0, scale), 0.2)

    assert found(make) >= 0.9


def test_bands_of_six_points_add_up():
    def make(rng):
        t, bands = rng.uniform(0, 200, 36), np.arange(36) % 6
        y = 15 + bands + sinusoid(t / 0.57) + rng.normal(0, 0.05, 36)
        return ConditionalEntropyMultiband(t, y, bands, 0.05)

    assert found(make) >= 0.95


@pytest.mark.parametrize("has_errors", [True, False])
def test_a_band_of_loud_noise_hardly_lowers_the_peak(has_errors):
    t, y, dy = star(sawtooth, noise=0.1)
    bands = np.arange(t.size) % 2
    y, dy = np.where(bands, np.random.default_rng(0).normal(15, 3, t.size), y), dy * 30**bands
    dy = dy if has_errors else None
    both = ConditionalEntropyMultiband(t, y, bands, dy, normalization="psd", y_kind="magnitude")
    frequency = grid(t)
    power = both.power(frequency)
    assert frequency[power.argmax()] == pytest.approx(1 / 0.57, abs=1e-3)
    assert power.max() > 50


@pytest.mark.parametrize("freedom", [3, 1000])
def test_false_alarms_come_at_their_rate_in_heavy_tails_too(freedom):
    t, chances = nightly_times(40, 3, 100), []
    for seed in range(60):
        y = 15 + 0.1 * np.random.default_rng(seed).standard_t(freedom, t.size)
        ce = ConditionalEntropy(t, y, 0.1, y_kind="magnitude")
        highest = ce.autopower(maximum_frequency=3)[1].max()
        options = {"n_bootstraps": 19, "random_seed": 1000 + seed}
        chances.append(
            ce.false_alarm_probability(highest, "bootstrap", None, None, None, 3, options)
        )
    assert 0.15 <= np.mean(np.less_equal(chances, 0.3)) <= 0.45


@pytest.mark.parametrize(
    "option", [{"phase_bins": 10}, {"mag_bins": 5}, {"binning": "faint"}, {"overlap": True}]
)
def test_naming_an_option_of_the_histogram_chooses_it(option):
    histogram = ConditionalEntropy(*star(), estimator="conditional")
    assert_array_equal(
        ConditionalEntropy(*star(), **option).power(ANYWHERE), histogram.power(ANYWHERE)
    )
    with pytest.raises(ValueError, match=f"{min(option)} is an option of the histogram"):
        ConditionalEntropy(*star(), estimator="adaptive", **option)
    with pytest.raises(ValueError, match='only "adaptive" chooses'):
        histogram.description(1)


@pytest.mark.parametrize("t", [random_times(), random_times(60), SECTOR], ids=len)
def test_a_result_shows_this_periodogram_and_lists_the_histograms_entropy(t):
    data = star(t=t)
    result = ConditionalEntropy(*data).find_period(0.2)
    frequency, power = result.periodogram
    assert_allclose(power, ConditionalEntropy(*data).power(frequency), atol=1e-6)
    histogram = ConditionalEntropy(*data, estimator="conditional")
    assert result.candidates["entropy"][0] == pytest.approx(histogram.entropy(result.frequency))


def test_strong_aliases_do_not_make_the_fast_false_alarm_level_too_high():
    t, rng, passed = nightly_times(60, 1, 300), np.random.default_rng(0), []
    t = np.rint(t) + (t - np.rint(t)) / 3
    for _ in range(4):
        first, *others = (
            ConditionalEntropy(t, rng.normal(15, 0.1, t.size), y_kind="magnitude")
            for _ in range(76)
        )
        level = first.false_alarm_level(0.2, maximum_frequency=10)
        passed += [ce.autopower(maximum_frequency=10)[1].max() > level for ce in others]
    assert 0.13 < np.mean(passed) < 0.3
