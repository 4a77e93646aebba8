"""Differences, zero points, and the times and flags that go with each value column."""

from importlib import import_module
from pkgutil import iter_modules

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from astropy_ce.io import archives, read_light_curve

PERIOD = 0.6137
_rng = np.random.default_rng(3)
MJD = np.sort(_rng.uniform(58000, 59300, 300))
WAVE = MJD / PERIOD % 1 + _rng.normal(0, 0.02, 300)
THIRD = np.arange(300) % 3


def test_every_file_of_archives_says_what_it_was_checked_against():
    for module in iter_modules(archives.__path__):
        if module.name != "description":
            assert "Checked against" in import_module(f"{archives.__name__}.{module.name}").__doc__


def alerts(total, reference=16.0, signs=("t", "f"), **more):
    change = 10 ** (-0.4 * np.asarray(total)) - 10 ** (-0.4 * reference)
    return {
        "jd": 2459000.5 + np.arange(len(change)),
        "fid": 1,
        "magpsf": -2.5 * np.log10(np.abs(change)),
        "sigmapsf": 0.1,
        "isdiffpos": np.where(change > 0, *signs),
        **more,
    }


@pytest.mark.parametrize("signs", [("t", "f"), (1, 0), (1, -1), (True, False)])
def test_an_alerts_magnitude_is_a_signed_difference_from_its_reference(read_columns, signs):
    star = read_columns(alerts([15.5, 16.4, 15.9], signs=signs, magnr=16.0, distnr=[0.2, 0.3, 5]))
    assert_allclose(star.value, [15.5, 16.4])
    assert_allclose(star.error, 0.1 * np.abs(1 - 10 ** (0.4 * np.array([-0.5, 0.4]))))
    assert (star.bands, star.dropped) == (("zg",), {"no reference magnitude": 1})


def test_alerts_with_no_reference_are_signed_fluxes_or_a_new_source(read_columns):
    star = read_columns(alerts([15.5, 16.4]), band="1")
    assert star.y_kind == "flux"
    assert_allclose(star.value, 10 ** (0.4 * np.array([8.4, 7.5])) - 10 ** (0.4 * 7.9))
    new = read_columns(alerts([18.0, 18.5], reference=99, magnr=15.0, distnr=7.0))
    assert_allclose(new.value, [18, 18.5])


def test_alerce_writes_100_for_missing_and_may_have_corrected_nothing(read_columns):
    rows = alerts([18.0, 18.5, 18.2], 99, sigmapsf_corr=[0.1, 100, 100])
    star = read_columns(rows | {"magpsf_corr": [17.0, 17.1, 100]})
    assert_array_equal([star.value, star.error], [[17, 17.1], [0.1, np.nan]])
    assert read_columns(rows | {"magpsf_corr": np.nan}).columns["value"] == "magpsf"


STEPS = {
    "ATLAS": {
        "MJD": MJD,
        "uJy": WAVE + np.array([0, 4, -3])[np.searchsorted([58417, 58882], MJD)],
        "duJy": 0.02,
    },
    "ZTF forced photometry": {
        "jd": MJD + 2400000.5,
        "forcediffimflux": WAVE + 3 * THIRD,
        "zpdiff": 23.9,
        "field": 500 + THIRD,
    },
    "ASAS-SN": {"HJD": MJD + 2400000.5, "camera": THIRD, "mag": 14 + WAVE + THIRD, "flux": 1},
    "SuperWASP": {
        "HJD": MJD + 2400000.5,
        "TAMMAG2": 12 + WAVE + THIRD,
        "IMAGEID": [f"14{camera}2006{row:04d}" for row, camera in enumerate(THIRD)],
    },
}


@pytest.mark.parametrize("archive", STEPS)
def test_each_reference_image_or_camera_has_its_own_level(read_columns, archive):
    star = read_columns(STEPS[archive])
    assert star.archive == archive
    assert np.std(star.value - WAVE) > 0.8
    assert np.std(star.value - star.offset - WAVE) < 0.1  # each level rests on 100 random phases
    assert "zero point" in star.notes[-1]


def test_the_search_is_of_the_levelled_values(read_columns):
    star = read_columns(STEPS["ATLAS"])
    result = star.find_period(minimum_period=0.5, maximum_period=0.7, n_threads=1)
    assert result.period.value == pytest.approx(PERIOD, rel=1e-4)


def test_a_slow_variable_keeps_its_changes_across_templates(read_columns):
    flux = np.sin(2 * np.pi * MJD / 700)
    assert read_columns({"MJD": MJD, "uJy": flux, "duJy": 0.02}).offset is None


def test_asas3_datasets_have_their_own_levels(read):
    lines = []
    for number in range(2):
        lines += [f"#dataset= {number + 1} ; 1 F0000-48_090", "# HJD MAG_0 MER_0 GRADE"]
        rows = zip(MJD[number::2] - 55000, 13 + WAVE[number::2] + number, strict=True)
        lines += [f"{time} {magnitude} 0.02 A" for time, magnitude in rows]
    assert np.ptp(read(*lines).offset) == pytest.approx(1, abs=0.1)


def session(number, *data, delimiter="|"):
    head = ["STARTMETADATA", f"OBJECTNUMBER={number}", "MAGBAND=V", "COMMENT=a=b", "ENDMETADATA"]
    return [*head, *(f"DATA={line.replace('|', delimiter)}" for line in data), "ENDDATA"]


def test_alcdef_sessions_are_groups(read):
    first = session(7, "2455000.1|+0.1|+0.01|1.2", "2455000.2|-0.1|+0.02|1.1")
    second = session(7, "2455001.1|+14.2", "2455001.2|+14.0", delimiter="\t")
    star = read(*first, *second)
    assert star.group.tolist() == ["1", "1", "2", "2"]
    assert_array_equal(star.error, [0.01, 0.02, np.nan, np.nan])
    with pytest.raises(ValueError, match="names 2 stars"):
        read(*first, *session(8, "2455001.1|1", "2455001.2|2"))
    with pytest.raises(ValueError, match="truncated"):
        read(*first, *second[:-1])


@pytest.mark.parametrize(
    "header", ["JD,mag,band,mtype,cname,fainterthan", "DATE,MAG,FILT,MTYPE,CNAME,KNAME"]
)
def test_aavso_differential_rows_are_not_on_the_standard_scale(read, header):
    rows = ["11.1,V,STD", "-0.5,V,DIF", "11.2,V,", "0.4,V,DIFF", "0.0,V,STEP"]
    star = read(header, *(f"245400{i}.1,{row},110,0" for i, row in enumerate(rows)))
    assert_array_equal(star.band, ["V", "V minus 110"] * 2)
    assert star.dropped == {"step estimate": 1}


@pytest.mark.parametrize("time", ["midpointMjdTai", "expMidptMJD"])
@pytest.mark.parametrize(
    ("value", "kept"), [(None, [1, 2]), ("psfMag", [1, 2]), ("psfDiffFlux", [0, 2])]
)
def test_rubin_flags_follow_the_value(read_columns, time, value, kept):
    columns = {time: MJD[:4], "psfFlux": 900.0, "psfMag": 24.0, "psfDiffFlux": 5.0}
    columns |= {"psfFluxErr": 1.0, "psfMagErr": 1.0, "psfDiffFluxErr": 1.0}
    flags = ("psfFlux_flag", "psfDiffFlux_flag", "pixelFlags_saturatedCenter")
    columns |= {flag: np.arange(4) == row for flag, row in zip(flags, (0, 1, 3), strict=True)}
    star = read_columns(columns, value_column=value)
    assert_allclose(star.time.value, MJD[kept], rtol=1e-14)
    assert star.columns["error"] == star.columns["value"] + "Err"


def test_gaia_times_and_flags_follow_the_value(read):
    lines = (
        "g_transit_time,g_transit_mag,bp_obs_time,bp_mag,bp_flux,bp_flux_error,"
        "variability_flag_bp_reject,rejected_by_photometry",
        "1700.1,12.0,1700.2,12.5,800,9,false,false",
        "1701.1,12.1,1701.2,12.6,700,8,true,false",
        "1702.1,12.2,1702.2,12.7,600,7,false,true",
    )
    assert_array_equal(read(*lines).time.value, [1700.1, 1701.1, 1700.2])
    flux = read(*lines, value_column="bp_flux")
    assert_array_equal([flux.time.value, flux.value, flux.error], [[1700.2], [800], [9]])


def test_wise_flags_have_a_character_for_each_band(read):
    star = read(
        "mjd,w1mpro,w1sigmpro,w2mpro,w2sigmpro,cc_flags,moon_masked,qual_frame",
        "57000.1,13.1,0.03,12.1,0.05,0000,0,10",
        "57000.2,13.2,0.03,12.2,null,0000,0,10",
        "57000.3,13.3,0.03,12.3,0.05,H000,0,10",
        "57000.4,13.4,0.03,12.4,0.05,0000,1,10",  # "01", through a spreadsheet
        "57000.5,13.5,0.03,12.5,0.05,0000,0,0",
    )
    assert_array_equal(star.value, [13.1, 13.2, 13.4, 12.1, 12.3])
    assert star.dropped == {"limit": 1, "artifact": 1, "moonlight": 1, "poor image": 2}


def test_hat_names_its_columns_in_comments(read):
    names = ("rjd", "bjd", "stf", "aie_000", "aiq_000", "aep_000", "atf_000")
    star = read(
        *("# PHOTAPERTURES", "# 000 - 2.05 px", "# COLUMNS"),
        *(f"# {i:03d} - {name} - what it is" for i, name in enumerate(names)),
        "# LIGHTCURVE",
        "55103.50,2455103.51,1,0.02,G,14.1,14.2",
        "55103.60,2455103.61,1,0.02,X,14.3,14.4",
    )
    assert_array_equal([star.time.value, star.value, star.error], [[2455103.51], [14.1], [0.02]])


def test_superwasp_counts_seconds(read):
    star = read("TMID,TAMFLUX2,TAMFLUX2_ERR", "86400,2.7,0.1", "129600,2.8,0.1")
    assert_allclose(star.time.value, [1, 1.5])


def test_a_declination_is_no_barycentric_date(read):
    assert read("objdec,mjd,mag", "-27.6,59000.1,14", "-27.6,59001.1,15").columns["time"] == "mjd"


def test_real_tglc_and_cdips_files_are_described_truly(real_data):
    (tglc,), (cdips,) = (real_data.glob(f"files/*/hlsp_{name}*") for name in ("tglc", "cdips"))
    star = read_light_curve(tglc)
    assert star.dropped["TGLC_flags not 0"] == 114
    assert "detrended over one day" in star.notes[-1]
    raw = read_light_curve(tglc, value_column="psf_flux")
    assert (len(raw), "detrended" in str(raw.notes)) == (len(star), False)
    assert read_light_curve(cdips).notes[0].endswith("its time is BJD")


@pytest.mark.parametrize("name", ["hat/*", "wise/657*", "superwasp/*", "alcdef/*", "votable/*"])
def test_real_downloads_have_their_errors(real_data, name):
    (path,) = real_data.glob(f"files/{name}")
    assert np.isfinite(read_light_curve(path).error).mean() > 0.99


def test_a_real_alert_history_has_its_period(real_data):
    star = read_light_curve(real_data / "files/ztf_alerts/ZTF18aazxcwf.csv")
    assert star.find_period(n_threads=1).period.value == pytest.approx(0.614506, rel=1e-3)
