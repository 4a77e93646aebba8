"""Observers' reports, photometry programs, plates, asteroids and velocities."""

import numpy as np
import pandas as pd
import pytest
from astropy.io import fits
from astropy.table import Table
from numpy.testing import assert_allclose, assert_array_equal

from astropy_ce import find_periods
from astropy_ce.io import from_table, read_light_curve

JD = 2459000.5 + np.arange(12) / 4
MAG = np.round(11 + np.sin(JD), 3)
ROWS = list(zip(JD, MAG, strict=True))


def report(delimiter=",", stated=None, date="JD", dates=JD, names=()):
    head = ["#TYPE=Extended", "#OBSCODE=TST", f"#DELIM={stated or delimiter}", f"#DATE={date}"]
    rest = ["0.01", "V", "NO", "STD", "105", "10.5", "110", "11.0", "1.2", "na", "X1", "thin cloud"]
    rows = [
        delimiter.join(["SS CYG", str(t), str(y), *rest]) for t, y in zip(dates, MAG, strict=True)
    ]
    return [*head, *names, *rows]


@pytest.mark.parametrize(
    "lines",
    [
        report(),
        report("!"),
        report(
            "!",
            names=[
                "#NAME!DATE!MAG!MERR!FILT!TRANS!MTYPE!CNAME!CMAG!KNAME!KMAG!AMASS!GROUP!CHART!NOTES"
            ],
        ),
        report(",", "comma"),
        report("\t", "tab"),
        report("~"),
        report(";", "59"),
        report("|", "124"),
        [line.replace(".", ",") for line in report(";", ",")],  # saved again by a spreadsheet
        [*report()[:-1], report()[-1] + ", wind, and dew"],
        report(
            date="EXCEL",
            dates=pd.to_datetime(JD, unit="D", origin="julian").strftime("%m/%d/%Y %I:%M:%S %p"),
        ),
    ],
)
def test_an_aavso_report_is_read_by_its_specification(read, lines):
    star = read(*lines)
    assert (star.archive, star.bands, star.time_system) == ("AAVSO", ("V",), "JD_UTC")
    assert_allclose([star.time.value, star.value, star.error], [JD, MAG, 0.01 + 0 * JD], rtol=1e-13)


@pytest.mark.parametrize("names", [["#DATE,DIFF,ERR,DETREND_1"], ["# DATE,FLUX,MERR,AIRMASS"], []])
@pytest.mark.parametrize(("stated", "delimiter"), [(",", ","), ("59", ";"), ("9", "\t")])
@pytest.mark.parametrize(("measure", "kind"), [("Rnflux", "flux"), ("Dmag", "magnitude")])
def test_an_exoplanet_report(read, names, stated, delimiter, measure, kind):
    star = read(
        *("#TYPE=EXOPLANET", f"#DELIM={stated}", "#DATE_TYPE=BJD_TDB", "#FILTER=R"),
        *(f"#MEASUREMENT_TYPE={measure}", "#DETREND_PARAMETERS=AIRMASS, TIME", *names),
        *(delimiter.join(map(str, [t, y, 0.01, 1.3])) for t, y in ROWS),
    )
    assert (star.y_kind, star.time_system) == (kind, "BJD_TDB")
    assert_array_equal([star.time.value, star.value, star.error], [JD, MAG, 0.01 + 0 * JD])


def test_an_aavso_report_in_hjd_moves_only_from_the_sun(read):
    star = read(*report("!", date="HJD"), barycentric=(10, 20))
    assert_allclose(86400 * (star.time.value - JD), 69, atol=5)


def test_a_report_may_change_its_clock(read):
    lines = [*report(date="HJD"), "#DATE=JD", *report(dates=JD + 5)[4:]]
    star = read(*lines, barycentric=(70, 22))
    seconds = 86400 * (star.time.value - [*JD, *JD + 5])
    assert_allclose(seconds, [69] * 12 + [69 - 505] * 12, atol=6)  # the star is behind the Sun
    assert star.bands == ("V",)
    assert any("8.3 minutes" in note for note in read(*lines).notes)


def test_a_visual_report_has_no_errors(read):
    rows = [f"SS CYG,{t},{y},na,110,113,070613,na" for t, y in ROWS]
    star = read(
        "#TYPE=VISUAL", "#DELIM=,", "#DATE=JD", *rows, "SS CYG,2459010.5,<13.0,na,130,na,1,na"
    )
    assert (len(star), star.error, star.dropped) == (12, None, {"limit": 1})


def test_an_error_of_99_999_is_missing(read):
    assert read(*(f"{t} {y} 99.999" for t, y in ROWS)).error is None


@pytest.mark.parametrize(
    ("head", "rest"),
    [
        (["JD V-C s1", "Aperture: 1, Filter: V, JD: geocentric"], "0.02"),
        (["JD V-C s1 V-C1 s2 C-C1 s3", "Aperture: 2, Filter: R"], "0.02 1.5 0.03 0.4 0.04"),
        (["#JD_UT (+ 2459000)", "# JD_UT V-C err"], "0.02"),
    ],
)
def test_muniwin_and_siril(read, head, rest):
    star = read(*head, *(f"{t} {y - 11:.3f} {rest}" for t, y in ROWS))
    assert (star.y_kind, star.time_system, star.time_zero) == ("magnitude", "JD_UTC", 0)
    assert_allclose([star.value, star.error], [MAG - 11, 0.02 + 0 * JD], atol=1e-12)


@pytest.mark.parametrize(
    ("time", "flux", "status", "zero", "system"),
    [
        ("DATEBARTT", "WHITEFLUXSYS", "STATUSSYS", 2400000, "BJD_TT"),
        ("DATEBARREGTT", "FLUXBARREG", "STATUSBARREG", 2400000, "BJD_TT"),
        ("DATEHEL", "WHITEFLUX", "STATUS", 2451545, "HJD_UTC"),
    ],
)
def test_corot(tmp_path, time, flux, status, zero, system):
    raw = fits.table_to_hdu(Table({"DATETT": JD - zero, "RAWFLUX": MAG}))
    table = Table({time: JD - zero, flux: 1e4 * MAG, status: [4] + [0] * 11, "BG": MAG})
    fits.HDUList([fits.PrimaryHDU(), raw, fits.table_to_hdu(table)]).writeto(tmp_path / "a.fits")
    star = read_light_curve(tmp_path / "a.fits")
    assert (star.archive, star.time_system, star.y_kind) == ("CoRoT", system, "flux")
    assert_array_equal([star.time.value + star.time_zero, star.value], [JD[1:], 1e4 * MAG[1:]])


def test_dasch_drops_limits_and_flagged_plates():
    columns = {"ExposureDate": JD, "magcal_iso": MAG + 1, "magcal_magdep": [0, *MAG[1:]]}
    columns |= {"magcal_local_rms": [0.1] * 11 + [99], "AFLAGS": [0, 4096, 128] + [0] * 9}
    star = from_table(columns)
    assert star.dropped == {"limit": 1, "flagged plate": 1}
    assert_array_equal([star.value, star.error], [MAG[2:], [0.1] * 9 + [np.nan]])


def test_flags_with_points_between_thousands_are_whole_numbers(read):
    flags = ["4.096", "268.435.456"] + ["0"] * 10
    rows = (f"{t};{y};".replace(".", ",") + flag for (t, y), flag in zip(ROWS, flags, strict=True))
    assert read("ExposureDate;magcal_magdep;AFLAGS", *rows).dropped == {"flagged plate": 1}


def test_k2sc_gets_the_stars_variation_back(tmp_path):
    flat = np.full(12, 1000.0)
    table = Table({"time": JD - 2456000, "flux": flat, "error": flat / 100, "trtime": 1000 + MAG})
    table["trposi"], table["quality"] = 1000 - MAG, [0] * 12
    primary = fits.PrimaryHDU(header=fits.Header({"TELESCOP": "Kepler", "CREATOR": "K2SC"}))
    fits.HDUList([primary, fits.table_to_hdu(table)]).writeto(tmp_path / "a.fits")
    star = read_light_curve(tmp_path / "a.fits")
    assert_allclose(star.value, 1000 + MAG - np.median(MAG))
    assert (star.time_system, star.time_zero) == ("BJD_TDB", 2454833)


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("time,mnvel,errvel,tel", None),
        ("BJD,RV (km/s),e_RV,Instrument", "km / s"),
        ("rjd,vrad,svrad,ins_name", None),
        ("bjd,rv_ms,rv_err_ms,telescope", "m / s"),
        ("jd,vel [m s-1],err,inst", "m / s"),
    ],
)
def test_velocities_have_a_band_for_each_instrument(read, header, unit):
    star = read(header, *(f"{t},{y},0.5,{'ab'[i % 2]}" for i, (t, y) in enumerate(ROWS)))
    assert (star.y_kind, star.bands, star.unit) == ("velocity", ("a", "b"), unit)
    assert_array_equal([star.value, star.error], [MAG, 0.5 + 0 * JD])


def test_a_macho_star_is_known_by_field_tile_and_sequence(tmp_path):
    table = pd.DataFrame({"fieldid": 1, "tileid": [7, 8] * 6, "seqn": 15, "dateobs": JD - 2410000})
    table = table.assign(rmag=MAG, rerr=0.1, bmag=MAG, berr=0.1)
    with pytest.raises(ValueError, match=r"2 stars.*'1\.7\.15', '1\.8\.15'"):
        from_table(table)
    assert len(from_table(table, id="1.8.15")) == len(from_table(table[::2], id="15")) == 12
    table.to_parquet(tmp_path / "a.parquet")
    rows = find_periods(tmp_path / "a.parquet", id_column="seqn", workers=1)
    assert sorted(rows["id"]) == ["1.7.15", "1.8.15"]


@pytest.mark.parametrize(
    ("bands", "flags", "lost"),
    [
        ("1234", [0, 1, 10], ["W4", "W3"]),
        ("1234", ["0000", "0100", "0001"], ["W2", "W4"]),
        ("12", [0, 1, 10], ["W2", "W1"]),
        ("12", [0, 100, 11], ["W2"]),
    ],
)
def test_wise_has_a_moon_flag_for_each_band(bands, flags, lost):
    columns = {f"w{n}{name}": [0.1] * 3 for n in bands for name in ("mpro", "sigmpro")}
    star = from_table(columns | {"mjd": JD[:3] - 2400000.5, "moon_masked": flags})
    assert {band for band in star.bands if np.sum(star.band == band) < 3} == set(lost)


@pytest.mark.parametrize("library", ["openpyxl", "python_calamine"])
def test_a_hidden_sheet_is_not_read(tmp_path, monkeypatch, library):
    from astropy_ce.io.formats import workbook

    module = pytest.importorskip(library)
    if library == "python_calamine":
        monkeypatch.setattr(workbook, "_xlsx", lambda _, data: workbook._others(module, data))
    with pd.ExcelWriter(tmp_path / "a.xlsx") as writer:
        for name, mag in (("old", MAG + 5), ("new", MAG)):
            pd.DataFrame({"JD": JD, "mag": mag}).to_excel(writer, sheet_name=name, index=False)
        writer.book["old"].sheet_state, writer.book.active = "hidden", 1
    assert_allclose(read_light_curve(tmp_path / "a.xlsx").value, MAG)


def rotation(time):
    return 0.3 * np.sin(4 * np.pi * time / 2.37) + 0.08 * np.sin(2 * np.pi * time / 2.37)


def session(night, with_distance=True, shift=0.0, **keywords):
    """A fifth of a day on an asteroid that turns in 2.37 d and fades by 0.02 mag a day."""
    time = 2459000.3 + night + np.linspace(0, 0.2, 25)
    noise = np.random.default_rng(night).normal(0, 0.01, 25)
    values = 15 + rotation(time) + 0.02 * night + noise
    keywords = {
        "OBJECTNUMBER": 7,
        "MAGBAND": "V",
        "DIFFERMAGS": "FALSE",
        "STANDARD": "INTERNAL",
    } | keywords
    if with_distance:
        keywords["UCORMAG"] = -1 - 0.02 * night
    data = (f"DATA={t + shift:.6f}|{y:+.3f}|0.01" for t, y in zip(time, values, strict=True))
    return [
        "STARTMETADATA",
        *(f"{k}={v}" for k, v in keywords.items()),
        "ENDMETADATA",
        *data,
        "ENDDATA",
    ]


@pytest.mark.parametrize("with_distance", [True, False])
def test_calibrated_sessions_keep_their_levels(read, with_distance):
    star = read(*(line for night in range(20) for line in session(night, with_distance)))
    assert np.std(star.value - star.offset - rotation(star.time.value)) < 0.03
    assert star.find_period().period.value == pytest.approx(2.37, rel=0.003)


def test_sessions_in_several_files_are_read_as_in_one(tmp_path):
    paths = [tmp_path / f"{night}.txt" for night in range(6)]
    for night, path in enumerate(paths):
        path.write_text("\n".join(session(night)))
    star = read_light_curve(paths)
    assert np.std(star.value - rotation(star.time.value)) < 0.015


@pytest.mark.parametrize(("stated", "shift"), [(-0.01, -0.01), (0, 0)])
def test_sessions_with_and_without_light_time_are_put_on_one_clock(read, stated, shift):
    applied = session(0, shift=-0.01, LTCAPP="AVERAGE", LTCDAYS=-0.01)
    star = read(*applied, *session(1, LTCAPP="NONE", LTCDAYS=stated))
    assert_allclose(star.time.value[[0, 25]] - 2459000.3, [shift, 1 + shift], rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "period", "tolerance"),
    [
        ("aavso/del_cep.vis", 5.36634, 1e-4),
        ("alcdef/1620_geographos.txt", 0.217585, 1e-3),
        ("velocities/hd164922.txt", 1201, 0.02),
    ],
)
def test_real_files_give_their_periods(real_data, name, period, tolerance):
    result = read_light_curve(real_data / "files" / name).find_period(minimum_period=0.1)
    assert result.period.value == pytest.approx(period, rel=tolerance)
