"""What a column of times is, however the file says it."""

import subprocess
import sys

import astropy.units as u
import numpy as np
import pytest
from astropy.io import fits
from astropy.table import Column, Table
from astropy.time import Time
from numpy.testing import assert_allclose

from astropy_ce.io import from_table, read_light_curve

MJD = np.sort(np.random.default_rng(0).uniform(58000, 58400, 40))
JD, MAG = MJD + 2400000.5, 15 + MJD / 0.6 % 1
STAR = (123.4, 19.0)
TOLERANCE = 0.005 / 86400
BJD = from_table({"JD": JD, "mag": MAG}, barycentric=STAR).time.value  # checked in test_times.py
ROWS = [f"{t:.8f} {y:.3f}" for t, y in zip(JD, MAG, strict=True)]


def on_scale(scale):
    """The MJD of the same moments on another scale."""
    time = Time(MJD, format="mjd")
    return time.tai.mjd - 19 / 86400 if scale == "gps" else getattr(time, scale).mjd


def save_fits(folder, time, name="TIME", unit=None, primary=None, **cards):
    columns = [fits.Column(name, "D", unit, array=time), fits.Column("MAG", "D", array=MAG)]
    hdus = fits.HDUList([fits.PrimaryHDU(), fits.BinTableHDU.from_columns(columns)])
    hdus[0].header.update(primary or {})
    hdus[1].header.update(cards)
    hdus.writeto(folder / "star.fits")
    return folder / "star.fits"


def is_from_earth(correction):
    """That from the Earth swings by minutes in a year, and that from the Sun by seconds."""
    return np.ptp(correction) * 86400 > 10


def assert_is_bjd(star):
    assert star.time_system == "BJD_TDB"
    assert_allclose(star.time.value + star.time_zero, BJD, rtol=0, atol=TOLERANCE)


@pytest.mark.parametrize(
    ("name", "zero", "system"),
    [
        ("Time (BJD)", 0, "BJD_TDB"),
        ("time [BJD_UTC - 2,457,000]", 2457000, "BJD_UTC"),
        ("Time (BTJD)", 2457000, "BJD_TDB"),
        ("time_bary", 0, "BJD_TDB"),
        ("Date (H.J.D.)", 0, "HJD_UTC"),
        ("JDHEL", 0, "HJD_UTC"),
        ("HJD_2450000", 2450000, "HJD_UTC"),
        ("mhjd", 2400000.5, "HJD_UTC"),
        ("MJD-50000", 2450000.5, "JD_UTC"),
        ("epoch_mjd", 2400000.5, "JD_UTC"),
        ("rjd", 2400000, "JD_UTC"),
        ("JD(TCB)", 0, "JD_TCB"),
        ("time", 0, None),
    ],
)
def test_a_name_gives_the_clock(name, zero, system):
    table = {name: JD - zero, "mag": MAG}
    star = from_table(table)
    assert (star.time_system, star.time_zero) == (system, zero)
    moved = from_table(table, barycentric=STAR).time - star.time
    assert is_from_earth(moved.value) == (system is None or system.startswith("JD"))
    assert np.any(moved.value) == (system is None or not system.startswith("BJD"))


@pytest.mark.parametrize(
    "head",
    [
        ["#DATE=HJD", "date mag"],
        ["# Times are BJD_TDB", "# t mag"],
        ["# TIMESYS = 'BJD'", "JD mag"],
        ["time mag", "(HJD) (mag)"],
        ["JD V-C", "Aperture: 1, Filter: V, JD: heliocentric"],
    ],
)
def test_text_above_the_rows_prevents_a_second_correction(read, head):
    assert not is_from_earth(read(*head, *ROWS, barycentric=STAR).time.value - JD)


@pytest.mark.parametrize(
    ("words", "is_moved"), [("Heliocentric Julian date", False), ("JD, not heliocentric", True)]
)
def test_a_description_counts(words, is_moved):
    star = from_table(Table({"t": Column(JD, description=words), "mag": MAG}), barycentric=STAR)
    assert is_from_earth(star.time.value - JD) == is_moved


@pytest.mark.parametrize(
    "cards",
    [
        {"TREFPOS": "BARYCENTER"},
        {"primary": {"TREFPOS": "HELIOCENTER"}},
        {"TCTYP1": "TDB", "TRPOS1": "BARYCENT", "TREFPOS": "TOPOCENTER"},
        {"TIMEREF": "SOLARSYSTEM", "name": "JD"},
        {"TREFPOS": "BAR"},
        {"TREFPOS": "HEL"},
        {"TREFPOS": "JUPITER"},
        {"BJDREFI": 0},
        {"unit": "BJD"},
    ],
)
def test_fits_keywords_prevent_a_second_correction(tmp_path, cards):
    star = read_light_curve(save_fits(tmp_path, JD, **cards), barycentric=STAR)
    assert not is_from_earth(star.time.value - JD)
    assert np.any(star.time.value != JD) == ("HEL" in str(cards))


def test_keywords_describe_the_corrected_column_and_not_its_neighbour():
    table = Table({"BJD": BJD, "JD": JD, "mag": MAG}, meta={"TREFPOS": "BARYCENTER"})
    assert_is_bjd(from_table(table, time_column="JD", barycentric=STAR))


@pytest.mark.parametrize("scale", ["utc", "tai", "tt", "tdb", "tcb", "tcg", "gps"])
def test_every_scale_leads_to_the_same_bjd(tmp_path, scale):
    mjd = on_scale(scale)
    for name in (f"MJD_{scale.upper()}", f"time ({scale})", scale.upper()):
        assert_is_bjd(from_table({name: mjd, "mag": MAG}, barycentric=STAR))
    path = save_fits(tmp_path, (mjd - 58000) * 86400, TIMESYS=scale.upper(), MJDREF=58000.0)
    assert_is_bjd(read_light_curve(path, barycentric=STAR))


@pytest.mark.parametrize(
    ("scale", "cards"),
    [
        ("tt", {"TIMESYS": "ET"}),
        ("tai", {"TIMESYS": "IAT"}),
        ("tt", {"TIMESYS": "TT(TAI)", "TIMEREF": "LOCAL"}),
        ("utc", {"TIMESYS": "GMT", "TREFPOS": "TOP"}),
        ("utc", {"TREFPOS": "EMBARYCENTER"}),
    ],
)
def test_fits_times_at_the_earth_go_to_the_barycentre_unasked(tmp_path, scale, cards):
    place = {"RA_OBJ": STAR[0], "DEC_OBJ": STAR[1]}
    path = save_fits(tmp_path, on_scale(scale) - 58000, unit="d", MJDREF=58000.0, **place, **cards)
    assert_is_bjd(read_light_curve(path))
    assert read_light_curve(path, barycentric=False).time_system == f"JD_{scale.upper()}"


@pytest.mark.parametrize(
    "position",
    [
        {"ra": STAR[0], "dec": STAR[1]},
        {"RA": "08:13:36.0", "Dec": "+19 00 00"},
        {"ra (h)": STAR[0] / 15, "dec": STAR[1]},
        {"ra [rad]": np.radians(STAR[0]), "dec [rad]": np.radians(STAR[1])},
    ],
)
def test_any_spelling_of_the_position_corrects_the_times_once(read_columns, position):
    star = read_columns({"JD": JD, "mag": MAG, **position})
    assert_is_bjd(star)
    assert_is_bjd(read_light_curve(star))
    assert_is_bjd(read_light_curve([star, star], barycentric=STAR))


@pytest.mark.parametrize("name", ["time", "BJD", "time (TDB)"])
def test_times_that_may_be_corrected_already_are_left(read_columns, name):
    star = read_columns({name: JD, "mag": MAG, "ra": STAR[0], "dec": STAR[1]})
    assert_allclose(star.time.value, JD, rtol=0, atol=1e-9)
    assert ("--time-system" in str(star.notes)) == name.startswith("time")


def test_a_moving_object_has_no_one_direction(read_columns):
    star = read_columns({"JD": JD, "mag": MAG, "ra": (JD - JD[0]) / 4, "dec": 3.0})
    assert star.time_system == "JD_UTC"


def test_gps_and_unix_seconds_count_from_their_own_dates():
    time = Time(MJD, format="mjd")
    assert_is_bjd(from_table({"gps_time": time.gps, "mag": MAG}, barycentric=STAR))
    assert_is_bjd(from_table({"unix_time": time.unix, "mag": MAG}, barycentric=STAR))


@pytest.mark.parametrize(
    ("unit", "cards"),
    [
        (u.day, {"MJDREFI": 57999, "MJDREFF": 1.0}),
        (u.hour, {"JDREF": 2458000.5, "TIMEUNIT": "d", "TCUNI1": "h"}),
        (u.year, {"DATEREF": "2017-09-04T00:00:00", "TIMEUNIT": "a"}),
        (u.s, {"MJDREF": 57999.0, "TIMEZERO": 86400.0, "TIMEUNIT": "s"}),
        (u.s, {"MJDREF": 57999.0, "TIMEZERI": 86399, "TIMEZERF": 1.0, "TIMEUNIT": "s"}),
        (u.s, {"MJDREF": 58000.0, "TIMEZERO": -50.0, "TIMEPIXR": 0.0, "TIMEDEL": 100.0}),
        (u.Unit(2 * u.h), {"MJDREF": 57999.0, "TCUNI1": "h", "TCRVL1": 24.0, "TCDLT1": 2.0}),
        (u.min, {"MJDREF": 58000.0, "TCUNI1": "min", "TCTYP1": "UTC", "TIMESYS": "TT"}),
    ],
)
def test_fits_times_count_from_their_reference_in_their_unit(tmp_path, unit, cards):
    path = save_fits(tmp_path, (MJD - 58000) * u.day.to(unit), **cards)
    assert_is_bjd(read_light_curve(path, barycentric=STAR))


def test_a_column_that_repeats_one_number_gives_way():
    star = from_table(
        {"BJD_TDB": 0 * JD, "HJD": np.nan * JD, "JD_UTC": JD, "JD_SOBS": JD - 1, "mag": MAG}
    )
    assert (star.columns["time"], star.time_system) == ("JD_UTC", "JD_UTC")
    assert "same in every row" in star.notes[0]


@pytest.mark.parametrize("suffix", ["ecsv", "parquet"])
def test_lightkurves_time_formats_are_read_without_importing_it_first(tmp_path, suffix):
    import lightkurve  # noqa: F401

    path = tmp_path / f"star.{suffix}"
    Table({"time": Time(JD - 2457000, format="btjd"), "flux": MAG}).write(path)
    code = (
        "import sys, astropy_ce; star = astropy_ce.read_light_curve(sys.argv[1]);"
        "print(star.time_system, star.time_zero, round(star.time[0].value))"
    )
    printed = subprocess.check_output([sys.executable, "-c", code, path], text=True)
    assert printed.split() == ["BJD_TDB", "2457000.0", str(round(JD[0] - 2457000))]
