"""A batch's output as a catalogue: FITS and VOTable, positions, and the Fourier parameters."""

from functools import partial

import astropy.units as u
import numpy as np
import pytest
from astropy.io import fits, votable
from astropy.table import Table
from survey_stars import FAST, assert_same_rows, long_table, star

from astropy_ce import find_periods

serial = partial(find_periods, workers=1, **FAST)
IDS = ["007", "1234567890123456789", "<é> & 星"]


@pytest.fixture(scope="module")
def points():
    table = long_table(IDS)
    table["ra"], table["dec"] = np.repeat([[0.5, 359.123456789, 83.1], [-89.5, 0.25, 22]], 80, 1)
    return table[:-75]


def test_the_columns_that_follow_those_of_earlier_releases(points):
    rows = serial(points, id_column="star")
    names = "kind kind_probability mean r21 phi21 r31 phi31 epoch_error ra dec period_derivative"
    assert rows.colnames[-12:-1] == names.split()
    assert list(rows["kind"]) == ["pulsator", "pulsator", ""]
    assert list(rows["mean"][:2]) == pytest.approx([15.5, 15.5], abs=0.03)
    # Even the star that failed keeps its position.
    assert (list(rows["ra"]), list(rows["dec"])) == ([0.5, 359.123456789, 83.1], [-89.5, 0.25, 22])
    assert np.isnan(serial([star(0)])["ra"][0])


def test_a_header_gives_the_position():
    curve = star(0)
    curve.meta.update(RA_OBJ=290.5, DEC_OBJ=44.25)
    assert tuple(serial([curve])["ra", "dec"][0]) == (290.5, 44.25)


@pytest.mark.filterwarnings("error::astropy.utils.exceptions.AstropyWarning")
@pytest.mark.parametrize("suffix", ["fits", "vot"])
def test_astropy_reads_the_rows_with_their_units_and_descriptions(tmp_path, points, suffix):
    path, expected = tmp_path / f"out.{suffix}", serial(points, id_column="star")
    serial(points, path, id_column="star")
    found = Table.read(path)
    assert [c.description for c in found.itercols()] == [c.description for c in expected.itercols()]
    assert [found[name].unit for name in ("period_days", "phi21", "ra")] == [u.day, u.rad, u.deg]
    found.convert_bytestring_to_unicode()
    for column in found.itercols():
        if np.ma.is_masked(column):
            found[column.name] = column.filled("" if column.dtype.kind == "U" else np.nan)
    found = found.filled()
    assert_same_rows(found, expected)


@pytest.mark.filterwarnings("error::astropy.utils.exceptions.AstropyWarning")
def test_the_conventions_of_topcat(tmp_path, points):
    many = {"exclude": [(1 + k / 100, 1.001 + k / 100) for k in range(9)]}
    for suffix in "fits", "vot":
        serial(points, tmp_path / f"out.{suffix}", id_column="star", **many)
    with fits.open(tmp_path / "out.fits") as file:
        file.verify("exception")
        header, number = file[1].header, file[1].columns.names.index("ra") + 1
        assert header[f"TUCD{number}"] == "pos.eq.ra;meta.main"
        assert header[f"TCOMM{number}"].startswith("Right ascension")
        assert header["format_version"] == 1 and header["options"].count("[") == 10
    table = votable.parse(tmp_path / "out.vot", verify="exception").get_first_table()
    assert table.get_field_by_id_or_name("dec").ucd == "pos.eq.dec;meta.main"


@pytest.mark.parametrize("suffix", ["fits", "vot"])
def test_an_earlier_output_among_the_inputs_is_not_a_star(tmp_path, suffix):
    star(0).write(tmp_path / "a.csv")
    for _ in range(2):
        serial(tmp_path, tmp_path / f"out.{suffix}", overwrite=True)
    assert list(Table.read(tmp_path / f"out.{suffix}")["id"]) == ["a"]


@pytest.mark.parametrize(("column", "sign"), [("mag", 1), ("flux", -1)])
def test_the_fourier_parameters_are_of_cosines_in_magnitudes(column, sign):
    rng = np.random.default_rng(0)
    t = rng.uniform(0, 100, 400)
    angle = 2 * np.pi * t / 0.56 + 1.1
    curve = np.cos(angle) + 0.45 * np.cos(2 * angle + 3.9) + 0.3 * np.cos(3 * angle + 1.8)
    values = 15 + sign * 0.3 * curve + rng.normal(0, 0.003, t.size)
    (row,) = serial([Table({"mjd": 59000 + t, column: values})])
    found = [row[name] for name in ("r21", "phi21", "r31", "phi31")]
    assert found == pytest.approx([0.45, 3.9, 0.3, 1.8], abs=0.01)


def test_the_fourier_parameters_of_real_rr_lyrae_are_those_of_their_folds(real_data):
    from benchmarks.measures import fourier_differences

    found = fourier_differences(20)
    assert found.abs().median()[["r21", "r31"]].max() < 0.03
    assert found.abs().median()[["phi21", "phi31"]].max() < 0.1
