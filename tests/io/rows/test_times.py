"""Strays, mixed origins, zones, folds and the barycentre."""

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.time import Time
from astropy.utils import iers
from numpy.testing import assert_allclose, assert_array_equal

from astropy_ce.io import from_table, read_light_curve

MJD = np.sort(np.random.default_rng(0).uniform(58000, 59400, 100))
MAG = 15 + MJD / 0.6 % 1
FIRST_HALF = np.arange(100) < 50


@pytest.mark.parametrize("stray", [1.0, 5800.25, 580001.5, 1.6e9])
def test_a_stray_time_is_dropped_and_named(read_columns, stray):
    star = read_columns({"mjd": [*MJD, stray], "mag": [*MAG, 15]})
    assert star.dropped == {"stray time": 1}
    assert f"{stray:.10g}" in star.notes[0]


def test_a_zero_among_mission_days_is_a_stray_but_a_distant_season_is_not():
    sector = 1500 + (MJD - 58000) / 50
    assert from_table({"time": [0, *sector[1:]], "mag": MAG}).dropped == {"stray time": 1}
    assert len(from_table({"time": sector + 2000 * (np.arange(100) > 89), "mag": MAG})) == 100


@pytest.mark.parametrize(("n_jd", "origin"), [(50, 2400000.5), (1, 0), (99, 2400000.5)])
def test_mjd_and_jd_are_joined(read_columns, n_jd, origin):
    star = read_columns({"time": MJD + 2400000.5 * (np.arange(100) < n_jd), "mag": MAG})
    assert_allclose(star.time.value, MJD + origin, rtol=0, atol=1e-8)
    assert "MJD" in star.notes[0]


@pytest.mark.parametrize("shift", [2400000.5 - 2450000 * FIRST_HALF, -57000 * FIRST_HALF])
def test_other_mixed_origins_are_refused(read_columns, shift):
    with pytest.raises(ValueError, match=r"two origins: 50 end at.*MJD"):
        read_columns({"time": MJD + shift, "mag": MAG})


@pytest.mark.parametrize(
    "date",
    [
        "2024-07-01T22:30:00+02:00",
        "2024-07-01 22:30:00 +0200",
        "2024-07-01 22:30 CEST",
        "2024-07-01 22:30 UTC+2",
        "2024-07-01 22:30:00 Europe/Berlin",
        "2024-07-01 4:30:00 PM EDT",
        "2024-07-02 0:30 AM UTC+4",
        "2024-07-01T20:30:00.000000000000Z",
        "Jul 1 2024 20:30 GMT",
        "2024-07-02T02:00+05:30",
    ],
)
def test_a_date_may_name_its_zone(read, date):
    assert read("date,mag", f"{date},14.1").time.value == pytest.approx(2460493.354167, abs=1e-6)


def test_a_zone_with_several_meanings_is_refused(read):
    with pytest.raises(ValueError, match=r"cannot be read.*IST"):
        read("date,mag", "2024-07-01 22:30 IST,14.1")


@pytest.mark.parametrize("form", ["frame", "csv", "parquet"])
def test_a_zoned_index_is_the_time_across_a_change_of_clocks(tmp_path, form):
    dates = pd.to_datetime(MJD - 40587, unit="D", utc=True).tz_convert("America/Santiago")
    frame = pd.DataFrame({"mag": MAG}, index=dates)
    if form != "frame":
        getattr(frame, f"to_{form}")(tmp_path / "star")
    star = from_table(frame) if form == "frame" else read_light_curve(tmp_path / "star")
    assert_allclose(star.time.value, MJD + 2400000.5, rtol=0, atol=1e-8)


@pytest.mark.filterwarnings("ignore")
def test_a_saved_fold_gives_its_original_times_or_is_refused(tmp_path):
    import lightkurve as lk

    fold = lk.LightCurve(time=MJD, flux=MAG, meta={"TARGETID": 1}).fold(0.7)
    fold.to_csv(tmp_path / "fold.csv")
    star = read_light_curve(tmp_path / "fold.csv")
    assert_allclose(np.sort(star.time.value), MJD, rtol=1e-14)
    assert "folded" in star.notes[0]
    fold.to_fits(tmp_path / "fold.fits")
    with pytest.raises(ValueError, match="already folded"):
        read_light_curve(tmp_path / "fold.fits")
    fold.remove_column("time_original")
    with pytest.raises(ValueError, match="already folded"):
        from_table(fold)
    fold.to_csv(tmp_path / "phases.csv")
    assert "phases of a fold" in read_light_curve(tmp_path / "phases.csv").notes[0]


@pytest.mark.parametrize(
    ("name", "origin", "scale"),
    [
        ("mjd", 0, "utc"),
        ("time", 2400000.5, "utc"),
        ("JD-2450000", -49999.5, "utc"),
        ("midpointMjdTai", 0, "tai"),
    ],
)
def test_barycentric_times_are_astropys(read_columns, name, origin, scale):
    place = SkyCoord(123.4, -21.5, unit="deg")
    with iers.conf.set_temp("auto_download", False):
        time = Time(MJD, format="mjd", scale=scale, location=EarthLocation(0, 0, 0, unit="m"))
        expected = (time.tdb + time.light_travel_time(place)).mjd
    for position in ((123.4, -21.5), place.galactic, (123.4 / 15 * u.hourangle, -21.5 * u.deg)):
        star = read_columns({name: MJD + origin, "mag": MAG}, barycentric=position)
        assert_allclose(star.time.value - origin, expected, rtol=0, atol=0.005 / 86400)


def test_heliocentric_times_reach_the_same_bjd_as_those_at_the_earth():
    with iers.conf.set_temp("auto_download", False):
        time = Time(MJD, format="mjd", location=EarthLocation(0, 0, 0, unit="m"))
        hmjd = (time + time.light_travel_time(SkyCoord(10, 20, unit="deg"), "heliocentric")).mjd
    at_sun, at_earth = (
        from_table({name: t, "mag": MAG, "ra": 10 + 0 * t, "dec": 20 + 0 * t})
        for name, t in [("hmjd", hmjd), ("mjd", MJD)]
    )
    assert at_sun.time_system == "BJD_TDB"
    assert_allclose(at_sun.time.value, at_earth.time.value, rtol=0, atol=0.05 / 86400)
    assert "at the Sun" in str(at_sun.notes)


def test_corrected_times_are_not_corrected_twice():
    star = from_table({"BJD": MJD, "mag": MAG}, barycentric=(10, 20))
    assert_array_equal(star.time.value, MJD)
    assert "already corrected" in star.notes[0]


@pytest.mark.parametrize(
    ("time", "position", "words"),
    [
        (MJD - 58000, (10, 20), "needs dates"),
        (MJD, (10, 91), "declination of -90 to 90"),
        (MJD, (np.nan, 0), "in degrees"),
        (MJD, True, "in degrees"),
    ],
)
def test_a_correction_that_cannot_be_made_is_refused(time, position, words):
    with pytest.raises(ValueError, match=words):
        from_table({"t": time, "mag": MAG}, barycentric=position)
