"""FITS, ECSV, VOTable, IPAC and Parquet files, and tables in memory."""

import gzip
import pickle

import astropy.units as u
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from astropy.io import fits
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time
from numpy.testing import assert_allclose, assert_array_equal

from astropy_ce.io import extract, find_layout, from_table, read_light_curve, split_stars

N = 50
T = np.round(59000 + np.linspace(0, 30, N) ** 1.1, 6)
MAG = np.round(14 + np.sin(T), 4)
BAND = np.resize(["g", "r"], N)
FORMATS = ["fits", "ascii.ecsv", "votable", "ascii.ipac", "parquet"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "no_suffix"


def table():
    mag = MaskedColumn(MAG, mask=np.arange(N) == 0, unit="mag")
    return Table({"MJD": T, "mag": mag, "e_mag": np.full(N, 0.02), "filter": BAND})


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("format", FORMATS)
def test_the_contents_decide_the_format(path, format, packed):
    table().write(str(path), format=format)
    if packed:
        path.write_bytes(gzip.compress(path.read_bytes()))
    star = read_light_curve(path)
    assert_allclose(star.time.value, T[1:], rtol=1e-14)
    assert_allclose(star.value, MAG[1:])
    assert_array_equal(star.band, BAND[1:])
    assert star.columns == {"time": "MJD", "value": "mag", "error": "e_mag", "band": "filter"}
    assert star.dropped == {"no value": 1}


@pytest.mark.parametrize("format", ["ascii.ecsv", "votable", "ascii.ipac"])
def test_text_formats_saved_on_windows(path, format):
    table().write(str(path), format=format)
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode("utf-16"))
    assert_allclose(read_light_curve(path).value, MAG[1:])


@pytest.mark.parametrize("format", FORMATS)
def test_a_file_cut_anywhere_is_refused_or_read_rightly(path, format):
    table().write(str(path), format=format)
    whole, refused = path.read_bytes(), 0
    for size in np.linspace(1, len(whole) - 1, 40).astype(int):
        path.write_bytes(whole[:size])
        try:
            star = read_light_curve(path)
        except ValueError:
            refused += 1
        else:  # cut at the end of a row, or in the padding
            assert_allclose(star.value, MAG[1 : len(star) + 1])
    assert refused >= 30


@pytest.mark.parametrize("format", ["fits", "ascii.ecsv", "votable", "parquet"])
def test_units_give_the_time_scale_and_the_kind(path, format):
    Table({"time": (T - 59000) * u.hour, "y": MAG * u.mJy}).write(str(path), format=format)
    star = read_light_curve(path)
    assert_allclose(star.time.to_value(u.hour), T - 59000)
    assert star.y_kind == "flux"


@pytest.mark.filterwarnings("ignore:The unit 'mag.AB.' could not be saved")
@pytest.mark.parametrize("format", ["fits", "ascii.ecsv", "parquet"])
def test_time_objects_survive_a_file(path, format):
    time = Time(T, format="mjd")
    time.format = "isot"
    QTable({"time": time, "mag": MAG * u.ABmag}).write(str(path), format=format)
    star = read_light_curve(path)
    assert_allclose(star.time.value, T + 2400000.5, rtol=0, atol=1e-7)
    assert star.y_kind == "magnitude"


def test_pandas_dates_and_nulls_in_parquet(path):
    dates = pd.to_datetime(T - 40587, unit="D", utc=True)
    pd.DataFrame({"date": dates, "mag": MAG, "band": [None, *BAND[1:]]}).to_parquet(path)
    star = read_light_curve(path)
    assert_allclose(star.time.value, T + 2400000.5, rtol=0, atol=1e-8)
    assert star.bands == ("g", "r", "unknown")


@pytest.mark.parametrize("as_lists", [True, False])
def test_nested_parquet_has_a_star_a_row(path, as_lists):
    def nest(rows):
        frame = pd.DataFrame({"mjd": T[rows], "mag": MAG[rows]})
        return frame.to_dict("list" if as_lists else "records")

    pq.write_table(
        pa.table({"id": ["07", "08"], "lc": [nest(slice(20)), nest(slice(20, N))]}), path
    )
    first = read_light_curve(path)
    assert first.id == "07"
    assert "first of 2 stars" in first.notes[-1]
    assert_array_equal(first.value, MAG[:20])
    assert_array_equal(read_light_curve(path, id="08").value, MAG[20:])


def test_rounded_float32_dates_are_noted():
    star = from_table({"jd": (T + 2400000.5).astype("f4"), "mag": MAG})
    assert "float32" in star.notes[0]


def mission_file(path, creator="LightCurveExporterPipelineModule"):
    primary = fits.PrimaryHDU()
    primary.header.update(TELESCOP="TESS", CREATOR=creator, ORIGIN="NASA/Ames")
    columns = {"TIME": T - 57000, "SAP_FLUX": 2 * MAG, "PDCSAP_FLUX": MAG}
    columns |= {"PDCSAP_FLUX_ERR": MAG / 100, "QUALITY": np.where(np.arange(N) < 3, 32, 0)}
    hdu = fits.table_to_hdu(Table(columns))
    hdu.header.update(BJDREFI=2457000, TIMESYS="TDB")
    fits.HDUList([primary, hdu]).writeto(path)


def test_mission_files_are_screened_by_lightkurve(path):
    mission_file(path)
    star = read_light_curve(path)
    assert (star.archive, star.y_kind, sum(star.dropped.values())) == ("TESS", "flux", 3)
    assert_allclose(star.value, MAG[3:])
    assert_allclose(star.time.value, T[3:] - 57000)
    other = read_light_curve(path, value_column="SAP_FLUX")
    assert_allclose(other.value, 2 * MAG[3:])
    assert other.error is None


def test_pixel_files_and_images_are_refused(path, tmp_path):
    mission_file(path, "TargetPixelExporterPipelineModule")
    with pytest.raises(ValueError, match="target pixel file"):
        read_light_curve(path)
    fits.writeto(tmp_path / "image", np.zeros((4, 4)))
    with pytest.raises(ValueError, match="no table"):
        read_light_curve(tmp_path / "image")


def test_a_votable_that_links_to_its_data_is_not_followed(path):
    path.write_text('<VOTABLE><DATA><FITS><STREAM href="other.fits"/></FITS></DATA></VOTABLE>')
    with pytest.raises(ValueError, match="only links"):
        read_light_curve(path)


def test_a_light_curve_in_memory():
    from lightkurve import LightCurve

    star = from_table(LightCurve(time=T, flux=MAG))
    assert_allclose([star.time.value, star.value], [T, MAG])
    assert (star.error, star.y_kind) == (None, "flux")


def test_a_data_frame_is_read_by_position_and_left_unchanged():
    frame = pd.DataFrame({"id": BAND, "t": T, "mag": MAG, "err": 0.0}, index=np.arange(N)[::-1])
    assert_array_equal(from_table(frame, id="r").value, MAG[1::2])
    assert (frame["err"] == 0).all()


def test_one_layout_serves_every_star():
    columns = {"name": np.resize(["007", "8"], N), "hjd": T, "mag": MAG, "airmass": MAG}
    layout = pickle.loads(pickle.dumps(find_layout(list(columns))))
    assert layout.needed == ("hjd", "mag")
    stars = split_stars(columns, layout)
    assert list(stars) == ["007", "8"]
    assert_array_equal(extract(layout, stars["8"]).value, MAG[1::2])
