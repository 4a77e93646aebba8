"""Dates of every kind are read, and faulty times are named."""

import datetime

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.time import Time
from curves import PERIOD, star
from numpy.testing import assert_allclose

from astropy_ce import ConditionalEntropy

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

T, Y, DY = star()
MJD = T + 58_000
UTC = pd.Series(pd.Timestamp("2017-09-04", tz="UTC") + pd.to_timedelta(T, "D")).dt.round("us")
ZONED = UTC.dt.tz_convert("America/Santiago")
DATES = {
    "zoned series": ZONED,
    "zoned index": pd.DatetimeIndex(ZONED),
    "arrow": ZONED.astype("timestamp[us, tz=America/Santiago][pyarrow]"),
    "naive series": UTC.dt.tz_localize(None),
    "datetime64": UTC.dt.tz_localize(None).to_numpy().astype("datetime64[ms]"),
    "datetimes": [date.to_pydatetime() for date in ZONED],
    "mixed zones": [*ZONED[:100], *UTC[100:]],
    "text": [date.isoformat() for date in ZONED],
}


def times_read(ce):
    return ce._data.curve.t


@pytest.mark.parametrize("kind", DATES)
def test_dates(kind):
    ce = ConditionalEntropy(DATES[kind], Y, DY)
    assert_allclose(times_read(ce), T - T[0], atol=1e-7)
    assert ce._data.axis.origin.mjd == pytest.approx(MJD[0], abs=1e-7)
    assert np.std(ce.model(DATES[kind], 1 / PERIOD / u.day).value - Y) < 0.04


def test_a_missing_date_is_dropped():
    result = ConditionalEntropy(ZONED.mask(T[3] > T), Y).find_period(0.2 * u.day)
    assert result.n_dropped == 3
    assert u.isclose(result.period, PERIOD * u.day, rtol=1e-5)


@pytest.mark.parametrize("t", [UTC - UTC[0], [datetime.timedelta(days) for days in T]])
def test_durations(t):
    assert_allclose(times_read(ConditionalEntropy(t, Y)), T - T[0], atol=1e-7)


@pytest.mark.parametrize("scale", ["utc", "tdb"])
def test_a_leap_second_counts_as_in_astropy(scale):
    t = Time(T + 57_300, format="mjd", scale=scale)
    assert_allclose(times_read(ConditionalEntropy(t, Y)), (t - t[0]).jd, atol=1e-11, rtol=0)


@pytest.mark.parametrize(
    ("strays", "named"),
    [
        ([0], r"\(0\)"),
        ([0] * 60, r"\(0\)"),
        ([-9999, 1e30], r"-9999, 1e\+30"),
        ([2458100.5], "MJD"),
    ],
)
def test_impossible_times_are_named_and_left_out(strays, named):
    with pytest.warns(UserWarning, match=named):
        ce = ConditionalEntropy(np.r_[MJD, strays], np.r_[Y, np.full(len(strays), 15)])
    assert_allclose(times_read(ce), T - T[0], atol=1e-9)
    assert ce._data.n_dropped == len(strays)


def test_a_stray_in_a_time_object():
    t = Time(np.r_[MJD[:9], 0, MJD[9:]], format="mjd", scale="tdb")
    with pytest.warns(UserWarning, match=r"\(0\.0\)"):
        result = ConditionalEntropy(t, np.r_[np.nan, Y[1:9], 15, Y[9:]]).find_period(0.2 * u.day)
    assert result.n_dropped == 2
    assert u.isclose(result.period, PERIOD * u.day, rtol=1e-5)


def test_a_possible_stray_is_named_and_kept():
    with pytest.warns(UserWarning, match=r"\(3\.5\).*remove any"):
        assert times_read(ConditionalEntropy(np.r_[3.5, 1400 + T[1:] / 40], Y)).size == T.size


@pytest.mark.parametrize("offset", [2_400_000.5, -56_999.5, -49_999.5])
@pytest.mark.parametrize("kind", [np.array, lambda t: t * u.day, lambda t: Time(t, format="mjd")])
def test_mixed_origins_are_refused(offset, kind):
    with pytest.raises(ValueError, match="two origins, such as MJD and JD"):
        ConditionalEntropy(kind(MJD + offset * (T > 400)), Y)


@pytest.mark.parametrize(
    "t",
    [
        np.delete(2795 + np.arange(700) / 48, np.s_[300:400]),
        58_000 + np.arange(300) / 16,
        2_459_000 + np.arange(300) / 4,
        2_459_000 + np.rint(2 * T) / 2,
        1400 + T / 40 + 1500 * (T > 800),  # two sectors, years apart
        T * 20 + 86_400 * (T > 500),  # two nights, in seconds
        15_000 + 45 * T,  # plates and CCDs
    ],
)
def test_sound_times_get_no_warning(t):
    assert times_read(ConditionalEntropy(t, np.sin(t))).size == t.size


def test_a_rounded_cadence_gets_a_warning():
    t = (58_000 + np.arange(600) / 48).astype("f4").astype("f8")
    with pytest.warns(UserWarning, match="float32"):
        ConditionalEntropy(t, np.sin(t))
