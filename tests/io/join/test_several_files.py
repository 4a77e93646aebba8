"""One star from several files: one clock, one scale, and no row twice."""

import json

import astropy.units as u
import lightkurve as lk
import numpy as np
import pandas as pd
import pytest
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.time import Time
from astropy.utils import iers
from numpy.testing import assert_allclose, assert_array_equal

from astropy_ce import read_light_curve
from astropy_ce.cli import main
from astropy_ce.io.join import files, inputs

RA, DEC = 123.4, 19.0  # near the ecliptic, where the correction is largest
SECOND = 1 / 86400


def dates(seed, size=120, start=58000, span=600):
    """The same moments as geocentric MJD, HJD in UTC and BJD in TDB, all by astropy."""
    mjd = np.sort(np.random.default_rng(seed).uniform(start, start + span, size))
    with iers.conf.set_temp("auto_download", False):
        time = Time(mjd, format="mjd", location=EarthLocation(0, 0, 0, unit="m"))
        star = SkyCoord(RA, DEC, unit="deg")
        hjd = time + time.light_travel_time(star, "heliocentric")
        return mjd, hjd.jd, (time.tdb + time.light_travel_time(star)).jd


def magnitudes(bjd, period=0.6, noise=0.01):
    rng = np.random.default_rng(int(bjd[0] * 1000))
    return 15 + 0.2 * np.sin(2 * np.pi * (bjd - 2458000) / period) + rng.normal(0, noise, len(bjd))


def sector(number, level=1000.0, step=0.02, **meta):
    time = 1325 + 27 * number + np.arange(0, 25, step)
    flux = level * 10 ** (-0.4 * (magnitudes(time + 2457000, noise=0.002) - 15))
    meta = {"MISSION": "TESS", "SECTOR": number} | meta
    return lk.LightCurve(time=Time(time, format="btjd"), flux=flux, flux_err=flux / 500, meta=meta)


@pytest.fixture
def save(tmp_path):
    def save(name, columns):
        pd.DataFrame(columns).to_csv(tmp_path / name, index=False, float_format="%.9f")
        return str(tmp_path / name)

    return save


def three_clocks(save, position):
    (mjd, _, first), (*_, second), (*_, third) = (dates(seed) for seed in range(3))
    y = [magnitudes(bjd, 0.0123456) for bjd in (first, second, third)]
    paths = [
        save("a.csv", {"MJD": mjd, "mag": y[0], **position}),
        save("b.csv", {"BJD_TDB": second, "mag": y[1] + 1}),
        save("c.csv", {"BJD - 2457000": third - 2457000, "flux": 10 ** (9 - 0.4 * y[2])}),
    ]
    return paths, np.concatenate([first, second, third])


@pytest.mark.parametrize("in_file", [True, False])
def test_three_clocks_become_bjd(save, in_file):
    paths, bjd = three_clocks(save, {"ra": RA, "dec": DEC} if in_file else {})
    star = read_light_curve(paths, barycentric=None if in_file else (RA, DEC))
    assert (star.time_system, star.time_zero, len(star.bands)) == ("BJD_TDB", 0, 3)
    assert_allclose(star.time.value, bjd, rtol=0, atol=0.01 * SECOND)
    assert [one.time_system for one in star.files] == ["JD_UTC", "BJD_TDB", "BJD_TDB"]


def test_three_clocks_give_the_period_to_one_part_in_ten_million(save, capsys):
    paths, _ = three_clocks(save, {"ra": RA, "dec": DEC})
    assert main(["find", *paths, "--json", "--min-period", "0.01", "--max-period", "0.02"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["period_days"] == pytest.approx(0.0123456, rel=1e-7)
    assert report["time_system"] == "BJD_TDB"
    assert " = BJD_TDB 2458" in report["elements"]
    assert [(one["file"], one["n_points"]) for one in report["files"]] == [(p, 120) for p in paths]


def test_without_a_position_a_note_says_how_far_apart_the_clocks_are(save):
    paths, bjd = three_clocks(save, {})
    star = read_light_curve(paths)
    assert star.time_system is None
    assert any("8.3 minutes" in note for note in star.notes)
    assert np.abs(star.time.value - bjd).max() < 510 * SECOND


def test_heliocentric_dates_get_only_the_rest_of_the_correction():
    (_, hjd, first), (*_, second) = dates(0), dates(1)
    tcb = Time(second, format="jd", scale="tdb").tcb.jd - 2455197.5
    tables = [
        {"HJD-2450000": hjd - 2450000, "mag": magnitudes(first)},
        {"days": tcb, "mag": magnitudes(second)},
    ]
    star = read_light_curve(tables, barycentric=(RA, DEC), time_system={1: "BJD_TCB-2455197.5"})
    assert_allclose(star.time.value, [*first, *second], rtol=0, atol=0.01 * SECOND)


def test_files_on_one_clock_keep_it_when_there_is_no_position():
    hjd = [dates(seed)[1] for seed in range(2)]
    star = read_light_curve([{"HJD": t, "mag": magnitudes(t)} for t in hjd])
    assert star.time_system == "HJD_UTC"
    assert_array_equal(star.time.value, np.concatenate(hjd))


@pytest.mark.parametrize(("name", "zero"), [("t", 2455197.5), ("HJD", 2400000), ("MJD", 2457990)])
def test_an_unknown_zero_point_is_refused_until_it_is_stated(save, capsys, name, zero):
    (mjd, *_), (_, hjd, _) = dates(0), dates(1)
    known = save("known.csv", {"mjd": mjd, "mag": magnitudes(mjd)})
    lost = save("lost.dat", {name: hjd - zero, "mag": magnitudes(hjd)})
    assert main(["find", known, lost]) == 2
    message = capsys.readouterr().err
    assert all(words in message for words in ("lost.dat", "zero point", "--time-system"))
    assert "known.csv" not in message
    for stated in ({"lost.dat": zero}, {"*.dat": f"HJD-{zero}"}):
        star = read_light_curve([known, lost], time_system=stated)
        assert_allclose(star.time.value[120:], hjd, rtol=0, atol=70 * SECOND)


@pytest.mark.parametrize(
    ("stated", "words"),
    [({"other": "MJD"}, "but the files are"), ("soon", "not understood"), (50000, "does not suit")],
)
def test_a_bad_time_system_is_refused(stated, words):
    with pytest.raises(ValueError, match=words):
        read_light_curve({"t": np.arange(20.0), "mag": np.arange(20.0)}, time_system=stated)


def test_tables_written_alike_share_their_unknown_zero_point():
    star = read_light_curve([{"t": np.arange(9.0) + x, "mag": np.arange(9.0)} for x in (0, 20)])
    assert (len(star), star.band, star.time_zero) == (18, None, None)


def test_files_of_two_stars_are_refused(save):
    mjd = dates(0)[0]
    paths = [
        save(
            name, {"mjd": mjd + i, "mag": magnitudes(mjd + i), "ra": RA, "dec": DEC + arcsec / 3600}
        )
        for i, (name, arcsec) in enumerate([("a.csv", 0), ("b.csv", 2), ("c.csv", 40)])
    ]
    assert len(read_light_curve(paths[:2])) == 240
    with pytest.raises(ValueError, match=r"a\.csv and .*c\.csv are two stars.*batch"):
        read_light_curve(paths)
    assert len(read_light_curve(paths, id_column="none")) == 360
    with pytest.raises(ValueError, match=r"sector 1.*two stars"):
        read_light_curve([paths[0], sector(1, RA_OBJ=10.0, DEC_OBJ=20.0)])


def test_files_with_different_ids_and_no_positions_are_refused():
    def table(seed, name):
        mjd = dates(seed)[0]
        return {"mjd": mjd, "mag": magnitudes(mjd), "object": [name] * 120}

    with pytest.raises(ValueError, match=r"'RR Lyr' and 'XZ Cyg'.*--id-column none"):
        read_light_curve([table(0, "RR Lyr"), table(1, "XZ Cyg")])
    assert len(read_light_curve([table(0, "RR Lyr"), table(1, "XZ Cyg")], id_column="none")) == 240
    assert len(read_light_curve([table(0, "RR Lyr"), table(1, "rr  LYR")])) == 240
    with pytest.raises(ValueError, match="'7' and '8'"):
        read_light_curve([sector(0, TICID=7), sector(1, TICID=8)])


def test_dates_that_start_an_exposure_go_to_its_middle_unless_times_are_left():
    (mjd, _, first), (second, _, bjd), (_, hjd, third) = map(dates, range(3))
    place = {"ra": [RA] * 120, "dec": [DEC] * 120}
    alerts = {"jd": second + 2400000.5, "magpsf": magnitudes(bjd), "isdiffpos": ["t"] * 120}
    tables = [
        {"MJD": mjd, "uJy": magnitudes(first), "duJy": [0.01] * 120, **place},
        alerts,
        {"hjd": hjd, "mag": magnitudes(third), "catflags": [0] * 120},
    ]
    middles = np.r_[first + 15 * SECOND, bjd + 15 * SECOND, third]
    assert_allclose(read_light_curve(tables).time.value, middles, rtol=0, atol=0.01 * SECOND)
    left = read_light_curve(tables, barycentric=False)
    assert_array_equal(left.time.value, np.r_[mjd + 2400000.5, alerts["jd"], hjd])
    assert left.time_system is None


def test_a_file_with_no_eclipse_takes_its_kind_from_one_with_them():
    t = np.arange(0, 27, 1 / 72)
    flux = np.random.default_rng(0).normal(0, 0.001, t.size) - 0.01 * (t % 3.3 < 0.12) * (t < 24)
    star = read_light_curve([{"t": t[rows], "y": flux[rows]} for rows in (t < 24, t >= 24)])
    assert [one.y_kind for one in star.files] == ["flux", "flux"]


def test_sectors_are_one_band_each_at_its_own_level():
    star = read_light_curve(lk.LightCurveCollection([sector(0), sector(1, 3000), sector(5, 400)]))
    assert (star.bands, star.y_kind, star.time_system) == (("TESS",), "flux", "BJD_TDB")
    expected = 10 ** (-0.4 * (magnitudes(star.time.value, noise=0) - 15))
    assert np.std(star.value / expected) < 0.003
    assert_allclose(star.error / star.value, 1 / 500)


def test_no_row_counts_twice(save):
    mjd = dates(0)[0]
    whole = save("whole.csv", {"mjd": mjd, "mag": magnitudes(mjd)})
    start = save("start.csv", {"mjd": mjd[:50], "mag": magnitudes(mjd)[:50]})
    star = read_light_curve([start, whole, whole])
    assert [one.n_points for one in star.files] == [50, 70, 0]
    assert (star.dropped, len(star.bands)) == ({"also in another file": 170}, 0)
    coarse, fine, later = sector(0, 50, step=0.02), sector(0, step=0.004), sector(1)
    star = read_light_curve([coarse, fine, later])
    assert [one.n_points for one in star.files] == [0, len(fine), len(later)]


def test_what_only_a_second_product_holds_keeps_that_products_level():
    whole = sector(0, 50)
    is_bright = whole.flux > np.quantile(whole.flux, 0.97)
    star = read_light_curve([sector(0)[~is_bright], whole])
    assert star.files[1].n_points == is_bright.sum()
    assert np.ptp(star.value / 10 ** (-0.4 * magnitudes(star.time.value, noise=0))) < 0.03e6


def test_a_sector_with_its_mean_subtracted_is_scaled_to_the_others():
    star = read_light_curve([sector(0), sector(1).normalize() - 1])
    assert np.ptp(star.value[1250:]) == pytest.approx(np.ptp(star.value[:1250]), rel=0.05)


def test_bare_numbers_in_a_light_curve_are_on_no_known_clock():
    curve = lk.LightCurve(time=np.arange(20.0), flux=np.arange(20.0))
    assert read_light_curve(curve).time_system is None


def test_filters_observed_together_are_not_repeats():
    mjd = dates(0)[0]
    tables = [{"mjd": mjd, "mag": np.round(magnitudes(mjd + x), 1)} for x in (0, 0.3)]
    assert np.any(tables[0]["mag"] == tables[1]["mag"])
    star = read_light_curve(tables)
    assert (len(star), len(star.bands)) == (240, 2)


def surveys():
    (_, hjd, first), (mjd, _, second) = dates(0), dates(1)
    ztf = {
        "hjd": hjd,
        "mag": magnitudes(first),
        "catflags": np.zeros(120),
        "filtercode": ["zr"] * 120,
    }
    flux = 10 ** (0.4 * (23.9 - magnitudes(second)))
    atlas = {"MJD": mjd, "uJy": flux - flux.mean(), "duJy": flux / 100, "F": ["o", "c"] * 60}
    return [ztf, atlas, sector(0)]


def test_magnitudes_fluxes_and_differences_rise_and_fall_together():
    star = read_light_curve(surveys(), barycentric=(RA, DEC))
    assert star.bands == ("ATLAS c", "ATLAS o", "TESS", "ZTF zr")
    assert (star.y_kind, star.unit) == ("magnitude", "mag")
    for band in star.bands:
        rows = star.band == band
        slope, _ = np.polyfit(magnitudes(star.time.value[rows], noise=0), star.value[rows], 1)
        assert slope == pytest.approx(1, abs=0.06)
    assert np.median(star.error[star.band == "ATLAS o"]) == pytest.approx(0.011, rel=0.2)


@pytest.mark.parametrize("level", [19, -3])
def test_differences_too_large_for_the_other_bands_magnitude_keep_their_shape(level):
    ztf, atlas, _ = surveys()
    star = read_light_curve([ztf | {"mag": ztf["mag"] - 15 + level}, atlas], barycentric=(RA, DEC))
    rows = star.band == "ATLAS o"
    assert np.corrcoef(star.value[rows], atlas["uJy"][::2])[0, 1] == pytest.approx(-1)


def test_an_option_applies_to_the_files_that_it_fits():
    assert read_light_curve(surveys(), band="r").bands == ("ZTF zr",)
    assert read_light_curve(surveys(), band="ATLAS o").dropped == {"other band": 1430}
    tables = surveys()
    tables[0]["better"] = tables[0]["mag"] + 1
    assert read_light_curve(tables, value_column="better").columns["value"] == "better, uJy, flux"
    with pytest.raises(ValueError, match="no file has the value column 'worse'"):
        read_light_curve(tables, value_column="worse")


@pytest.mark.parametrize(("period", "offset"), [(2.37, 0), (0.07, 0.5)])
def test_nights_are_levelled_only_if_the_star_does_not_explain_them(period, offset):
    nights = [2459000.3 + night + np.linspace(0, 0.21, 60) for night in range(6)]
    tables = [{"JD": t, "mag": magnitudes(t, period) + offset * i} for i, t in enumerate(nights)]
    star = read_light_curve(tables)
    assert star.band is None
    assert offset or star.offset is None
    searched = star.find_period(doubling=False).light_curve
    assert np.std(searched["y"] - magnitudes(searched["time"].value, period, noise=0)) < 0.015


def test_velocities_are_joined_by_instrument_in_one_unit():
    bjd = dates(0)[2]
    first = {"BJD": bjd, "RV (km/s)": np.sin(bjd)}
    second = {"BJD": bjd + 700, "rv [m/s]": 1000 * np.sin(bjd + 700), "tel": ["a", "b"] * 60}
    star = read_light_curve([first, second])
    assert (star.y_kind, u.Unit(star.unit), len(star.bands)) == ("velocity", u.km / u.s, 3)
    assert_allclose(star.value, np.sin(star.time.value), atol=1e-8)
    with pytest.raises(ValueError, match=r"velocities and .* photometry"):
        read_light_curve([first, sector(0)])


def test_a_stated_kind_reaches_the_files_that_do_not_say(save, capsys):
    bjd = dates(0)[2]
    speed = 30 * np.sin(2 * np.pi * bjd / 17.3) + np.random.default_rng(0).normal(0, 1, 120)
    paths = [
        save(f"{i}.csv", {"BJD": bjd[i::2], "y": speed[i::2] + level, "tel": "ab"[i]})
        for i, level in enumerate([0, 5000])
    ]
    assert main(["find", *paths, "--y-kind", "velocity", "--json", "--min-period", "2"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["y_kind"], report["bands"]) == ("velocity", ["a", "b"])
    assert (report["period_days"], report["amplitude"]) == pytest.approx((17.3, 60), rel=0.03)
    flux = {"BJD": bjd, "y": 10 ** (7 - 0.4 * magnitudes(bjd))}
    star = read_light_curve([surveys()[0], flux], y_kind="flux")
    assert [one.y_kind for one in star.files] == ["magnitude", "flux"]


def test_a_dense_sector_does_not_drown_a_sparse_survey():
    """The sector alone gives the period to 1 part in 10^5. The survey must sharpen it."""
    bjd = dates(3, size=60, start=57000, span=2500)[2]
    survey = {"BJD": bjd, "mag": magnitudes(bjd, noise=0.03), "err": np.full(60, 0.03)}
    result = read_light_curve([sector(0, step=0.005), survey]).find_period(minimum_period=0.3)
    assert result.period.value == pytest.approx(0.6, rel=5e-6)


def test_the_limits_are_checked_before_reading(save, monkeypatch):
    path = save("a.csv", {"mjd": dates(0)[0], "mag": 1.0})
    with pytest.raises(ValueError, match="at most 1000 files"):
        read_light_curve(["absent"] * 1001)
    monkeypatch.setattr(files, "MAX_TOTAL_ROWS", 200)
    with pytest.raises(ValueError, match="limit of 200 rows"):
        read_light_curve([path, path])
    monkeypatch.setattr(inputs, "MAX_TOTAL_BYTES", 4000)
    with pytest.raises(ValueError, match="larger than the limit"):
        read_light_curve([path, path])


def test_ztf_and_atlas_give_the_period_from_every_row(real_data, capsys):
    paths = [
        str(real_data / "files" / x) for x in ("one_star/u222-zr1.csv", "atlas/u222-atlas.txt")
    ]
    assert main(["find", *paths]) == 0
    text = capsys.readouterr().out
    assert float(text.split()[1]) == pytest.approx(0.664525, rel=1e-5)
    assert all(words in text for words in ("488 rows kept", "2204 rows kept", "= BJD_TDB 24"))
    with pytest.raises(ValueError, match=r"u222-gdr3\.dat.*zero point"):
        read_light_curve([paths[0], real_data / "files/one_star/u222-gdr3.dat"])


def test_one_file_names_its_clock_and_its_unit(real_data, capsys):
    assert main(["find", str(real_data / "files/one_star/u222-zr1.csv")]) == 0
    text = capsys.readouterr().out
    assert all(words in text for words in (" = BJD_TDB 24", "system  BJD_TDB", "mag from peak to"))
