"""Scripts for astropy's classes run with the name changed, and get the same kinds back."""

import inspect
import subprocess
import sys

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time, TimeDelta
from astropy.timeseries import LombScargle, LombScargleMultiband
from astropy.timeseries.periodograms import BasePeriodogram
from curves import PERIOD, random_times, sinusoid, star
from numpy.testing import assert_allclose

from astropy_ce import ConditionalEntropy, ConditionalEntropyMultiband

T, Y, DY = star(sinusoid)
BANDS = np.resize(["g", "r"], T.size)
CLASSES = [
    (ConditionalEntropy, LombScargle, ()),
    (ConditionalEntropyMultiband, LombScargleMultiband, (BANDS,)),
]
KINDS = {
    "bare": (T, Y, DY, 1),
    "days": (T * u.day, Y * u.mag, DY * u.mag, 1 / u.day),
    "hours": (T * 24 * u.hour, Y * u.Jy, DY * 1000 * u.mJy, 1 / (24 * u.hour)),
    "unit of y": (T, Y * u.mag, DY * u.mag, 1),
    "unit of t": (T * u.day, Y, None, 1 / u.day),
    "Time": (Time(T + 55000, format="mjd", scale="tdb"), Y, 0.03, 1 / u.day),
    "TimeDelta": (TimeDelta(T * u.day), Y * u.mag, None, 1 / u.day),
}


def same_kind(ours, theirs):
    assert np.shape(ours) == np.shape(theirs)
    assert getattr(ours, "unit", None) == getattr(theirs, "unit", None)


@pytest.fixture(params=KINDS)
def pair(request):
    *data, per_day = KINDS[request.param]
    return ConditionalEntropy(*data), LombScargle(*data), data[0], per_day


def test_autopower(pair):
    ours, theirs, _, per_day = pair
    limits = {"minimum_frequency": 1 * per_day, "maximum_frequency": 2 * per_day}
    (frequency, power), expected = ours.autopower(**limits), theirs.autopower(**limits)
    same_kind(power, expected[1])
    assert u.allclose(frequency, expected[0])
    assert u.allclose(frequency[power.argmax()], per_day / PERIOD, rtol=1e-3)


def test_autofrequency_given_a_nyquist_factor(pair):
    ours, theirs, _, _ = pair
    same_kind(ours.autofrequency(3, 2), theirs.autofrequency(3, 2))
    assert u.allclose(ours.autofrequency(3, 2), theirs.autofrequency(3, 2))
    for limits in zip(
        *(c.autofrequency(3, 2, None, None, True) for c in (ours, theirs)), strict=True
    ):
        assert u.allclose(*limits)


@pytest.mark.parametrize("shape", [(), (1,), (5,), (2, 3)])
def test_power_keeps_the_shape(pair, shape):
    ours, theirs, _, per_day = pair
    frequency = np.random.default_rng(0).uniform(1, 2, shape) * per_day
    same_kind(ours.power(frequency), theirs.power(frequency))


def test_model(pair):
    ours, theirs, t, per_day = pair
    found, expected = (c.model(t[::7], per_day / PERIOD) for c in (ours, theirs))
    same_kind(found, expected)
    assert_allclose(u.Quantity(found).value, u.Quantity(expected).value, atol=0.02)


def test_false_alarm_with_units_and_errors(pair):
    ours, theirs, _, per_day = pair
    limits = {"minimum_frequency": 1 * per_day, "maximum_frequency": 1.1 * per_day}
    level = ours.false_alarm_level([0.1, 0.01], **limits)
    assert np.shape(level) == np.shape(theirs.false_alarm_level([0.1, 0.01], **limits))
    assert_allclose(ours.false_alarm_probability(level, **limits), [0.1, 0.01], rtol=1e-3)


@pytest.mark.parametrize("cls", [ConditionalEntropy, LombScargle])
def test_the_same_mistakes_raise_the_same_errors(cls):
    with pytest.raises(ValueError, match="Units of dy not equivalent"):
        cls(T, Y * u.mag, DY * u.s)
    with pytest.raises(ValueError, match="Units of frequency not equivalent"):
        cls(T * u.day, Y).power([1.0, 2.0])
    with pytest.raises(ValueError, match="frequency have units while 1/t doesn't"):
        cls(T, Y).power([1.0, 2.0] / u.day)
    with pytest.raises(ValueError, match="Units of t not equivalent"):
        cls(T * u.day, Y).model(T, 1 / u.day)
    with pytest.raises(TypeError, match="absolute"):
        cls(KINDS["Time"][0], Y).model(T * u.day, 1 / u.day)
    with pytest.raises(TypeError, match="absolute"):
        cls(T * u.day, Y).model(KINDS["Time"][0], 1 / u.day)


def test_lombscargle_options_are_accepted_and_typos_are_not():
    with pytest.warns(UserWarning, match="ignoring fit_mean, center_data, nterms") as caught:
        ce = ConditionalEntropy(T, Y, DY, False, center_data=False, nterms=2)
    assert [warning.filename for warning in caught] == [__file__]
    assert (ce.fit_mean, ce.nterms) == (False, 2)
    assert isinstance(ce, BasePeriodogram)
    frequency = np.linspace(1.75, 1.76, 50)
    assert_allclose(
        ce.power(frequency, method="slow"), ce.power(frequency, method="fast"), atol=3e-5
    )
    with pytest.raises(TypeError):
        ConditionalEntropy(T, Y, phase_bin=20)


@pytest.mark.parametrize(("ours", "theirs", "bands"), CLASSES)
def test_every_member_and_argument_is_there(ours, theirs, bands):
    ce, ls = ours(T, Y, *bands), theirs(T, Y, *bands)
    assert {name for name in dir(ls) if name[0] != "_"} <= set(dir(ce))
    for name in "__init__", "power", "autopower", "autofrequency", "model":
        mine, other = (list(inspect.signature(getattr(c, name)).parameters) for c in (ce, ls))
        assert mine[: len(other)] == other
    for name in "offset", "model_parameters", "design_matrix", "distribution":
        with pytest.raises(NotImplementedError, match=r"sinusoids|closed form"):
            getattr(ce, name)(1.0)
    frequency = np.linspace(1.75, 1.76, 50)
    assert set(ls.available_methods) <= set(ours.available_methods)
    for method in ls.available_methods:
        assert_allclose(ce.power(frequency, method=method), ce.power(frequency), atol=3e-5)


@pytest.mark.parametrize(
    "call",
    [
        lambda: ConditionalEntropy(T, Y).power(1, None, "fast", True, {"use_fft": True}),
        lambda: ConditionalEntropy(T, Y).autopower("fast", {"use_fft": True}, nyquist_factor=1),
        lambda: setattr(ConditionalEntropy(T, Y), "nterms", 3),
        lambda: ConditionalEntropyMultiband(T, Y, BANDS, DY, "standard", 2, reg_band=1),
        lambda: ConditionalEntropyMultiband(T, Y, BANDS).autopower("fast", "chi2", None, 5, 1),
    ],
)
def test_unused_keywords_give_one_warning(call):
    with pytest.warns(UserWarning, match="ignoring") as caught:
        call()
    assert len(caught) == 1


@pytest.mark.parametrize(("ours", "theirs", "bands"), CLASSES)
@pytest.mark.parametrize("kind", ["bare", "hours", "Time"])
def test_the_grid_has_the_same_size(ours, theirs, bands, kind):
    rng = np.random.default_rng(0)
    for _ in range(40):
        t = rng.uniform(0, rng.uniform(10, 1000), T.size)
        t = {"bare": t, "hours": t * u.hour, "Time": Time(t + 58000, format="mjd")}[kind]
        grid = rng.integers(1, 9), rng.integers(1, 6)
        sizes = {c(t, Y, *bands).autofrequency(*grid).size for c in (ours, theirs)}
        assert len(sizes) == 1


def test_the_false_alarm_at_a_single_frequency():
    rng, limit = np.random.default_rng(0), {"maximum_frequency": 3}
    ce = ConditionalEntropy(T, rng.normal(size=T.size))
    others = [ConditionalEntropy(T, rng.normal(size=T.size)).power(1.3) for _ in range(500)]
    level = ce.false_alarm_level([0.5, 0.1, 1e-6], "single", **limit)
    assert_allclose(np.mean(np.c_[others] > level, axis=0), [0.5, 0.1, 0], atol=0.05)
    single = ce.false_alarm_probability(level, "single", **limit)
    assert_allclose(single, [0.5, 0.1, 1e-6], rtol=1e-3)
    assert ce.false_alarm_probability(level[-1], **limit) > 100 * single[-1]


def test_too_many_bootstraps_are_refused():
    with pytest.raises(ValueError, match=r"n_bootstraps .* 1,000,000"):
        ConditionalEntropy(T, Y).false_alarm_level(
            0.1, "bootstrap", method_kwds={"n_bootstraps": 10**12}
        )


def test_setting_an_attribute_takes_effect():
    ce, other = ConditionalEntropy(T, Y, DY), star(sinusoid, period=0.9)[1]
    ce.power(1.0)
    ce.y, ce.normalization = other, "psd"
    expected = ConditionalEntropy(T, other, DY, normalization="psd").power(1 / 0.9)
    assert ce.power(1 / 0.9) == expected
    with pytest.raises(ValueError, match="same length"):
        ce.t = T[1:]
    assert ce.t is T
    assert ce.power(1 / 0.9) == expected


@pytest.mark.parametrize(
    "bands",
    [
        BANDS.astype("S"),
        np.resize([b"g ", b"r", b"g", b"r "], T.size),
        BANDS.astype("S").astype("O"),
    ],
)
@pytest.mark.parametrize("wanted", [["r"], "r", [b"r"], np.array([b"r"])])
def test_bands_as_bytes(bands, wanted):
    expected = ConditionalEntropyMultiband(T, Y, BANDS).model(T, 1 / PERIOD)[1:]
    assert_allclose(ConditionalEntropyMultiband(T, Y, bands).model(T, 1 / PERIOD, wanted), expected)


@pytest.mark.parametrize("averaging", [False, True])
@pytest.mark.parametrize(("ours", "theirs", "bands"), CLASSES)
def test_fast_folding_finds_the_exact_peak(ours, theirs, bands, averaging):
    t, y, _ = star(sinusoid, t=random_times(6000, 300))
    ce = ours(t, y, *(np.resize(b, t.size) for b in bands), subharmonic_averaging=averaging)
    frequency, power = ce.autopower(method="fold", maximum_frequency=10)
    exact = ce.power(frequency)
    assert abs(power.argmax() - exact.argmax()) <= 1
    assert power.max() > 0.9 * exact.max()
    assert not np.array_equal(power, exact)
    assert abs(ce.entropy(frequency, "fold").argmin() - ce.entropy(frequency).argmin()) <= 1


def test_fast_folding_needs_an_even_grid():
    for method in ConditionalEntropy(T, Y).power, ConditionalEntropy(T, Y).entropy:
        with pytest.raises(ValueError, match="evenly spaced"):
            method(np.geomspace(1, 2, 9000), method="fold")


def test_importing_loads_nothing_slow():
    slow = "numba", "lightkurve", "matplotlib.pyplot", "pandas", "scipy.stats"
    code = f"import astropy_ce, sys; assert not set({slow}) & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_default_search_does_not_load_the_transit_filters():
    code = (
        "import astropy_ce as ce, sys\n"
        "ce.ConditionalEntropy(*ce.simulate_light_curve(100, 50, seed=0)[:3]).find_period()\n"
        "assert 'scipy.signal' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
