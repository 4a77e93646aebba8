"""The search over HATS catalogues of nested light curves."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from survey_stars import FAST, LOOPBACK, long_table, period_of

from astropy_ce import find_periods, find_periods_lsdb
from astropy_ce.survey import hats

lsdb = pytest.importorskip("lsdb", reason="needs the lsdb extra")
nested_pandas = pytest.importorskip("nested_pandas")


def catalogue(points, name, ids=None, **plain):
    """The points of each ``star`` nested under ``name``, with the stars all over the sky."""
    ids = points["star"].unique() if ids is None else ids
    place = np.linspace(0, 1, len(ids))
    stars = nested_pandas.NestedFrame(
        {"star": ids, "ra": 5 + 340 * place, "dec": 100 * place - 50, **plain}, index=ids
    )
    stars = stars.join_nested(points.set_index("star"), name).reset_index(drop=True)
    return lsdb.from_dataframe(stars, lowest_order=0, highest_order=0, margin_threshold=None)


def assert_equals_serial(found, points, **options):
    places = pd.DataFrame(found[["star", "ra", "dec"]]).astype({"star": str})
    points = points.astype({"star": str}).merge(places, on="star")
    expected = find_periods(points, id_column="star", workers=1, **options)
    found = found.set_index("star").loc[list(expected["id"])]
    for name in "ra", "dec":  # The catalogue keeps its own, and a batch rounds them.
        assert list(expected[name]) == pytest.approx(list(found[name]), abs=1e-10)
    for name in set(expected.colnames) - {"id", "source", "ra", "dec"}:
        column = found[name].to_numpy(na_value=np.nan) if found[name].hasnans else found[name]
        assert_array_equal(np.array(list(column)), np.asarray(expected[name]), err_msg=name)


def test_ztf_layout_with_stars_of_no_one_and_two_points():
    points = long_table(6).to_pandas().rename(columns={"mjd": "hmjd", "mag_err": "magerr"})
    points["catflags"] = np.where(points.index % 80 > 75, 32768, 0).astype("int32")
    points = points.drop([*range(321, 400), *range(402, 480)]).astype({"mag": "float32"})
    ids = [*points["star"].unique(), "none"]
    periods = find_periods_lsdb(catalogue(points, "lightcurve", ids, filterid=2), **FAST)
    found = periods.compute()
    assert found.dtypes.equals(periods.dtypes)
    assert "lightcurve" not in found
    assert_equals_serial(found, points.assign(filterid=2), **FAST)
    found = found.sort_values("star")
    assert list(found["status"]) == ["ok"] * 4 + ["failed"] * 3
    assert all(found["reason"].iloc[4:])
    assert (found["bands"].iloc[0], found["n_dropped"].iloc[0]) == ("zr", 4)


def test_ztf_layout_as_columns_of_lists():
    points = long_table(3).to_pandas()

    def as_lists(frame):
        lists = frame["lc"].nest.to_lists()
        return frame.drop(columns="lc").assign(**{name: lists[name] for name in lists})

    found = find_periods_lsdb(catalogue(points, "lc").map_partitions(as_lists), **FAST).compute()
    assert_equals_serial(found, points, **FAST)


@pytest.mark.parametrize("barycentric", [None, False])
def test_the_catalogues_positions_take_times_to_the_barycentre(barycentric):
    stars = catalogue(long_table(2).to_pandas(), "lc")
    found = find_periods_lsdb(stars, barycentric=barycentric, **FAST).compute()
    assert ["BJD_TDB" in notes for notes in found["notes"]] == [barycentric is None] * 2


def test_rubin_layout_with_two_nested_columns():
    plain = long_table(4).to_pandas()
    band = np.where(plain.index % 2, "g", "r")
    flux = 10 ** (0.4 * (31.4 - plain["mag"] - (band == "g")))
    points = pd.DataFrame(
        {
            "star": plain["star"],
            "midpointMjdTai": plain["mjd"],
            "band": band,
            "psfFlux": flux,
            "psfFluxErr": 0.02 * flux,
            "psfDiffFlux": 0.0,
            "psfMag": plain["mag"],
            "psfFlux_flag": plain.index % 80 == 0,
        }
    )
    stars = catalogue(points, "diaObjectForcedSource")
    stars = stars.map_partitions(lambda f: f.assign(diaSource=f["diaObjectForcedSource"]))
    with pytest.raises(ValueError, match="choose with nested_column"):
        find_periods_lsdb(stars)
    found = find_periods_lsdb(stars, nested_column="diaObjectForcedSource", **FAST).compute()
    assert_equals_serial(found, points, **FAST)
    found = found.sort_values("star")
    assert_allclose(list(found["period_days"]), [period_of(n) for n in range(4)], rtol=2e-3)
    assert (set(found["bands"]), set(found["n_dropped"])) == ({"g,r"}, {1})


def test_the_call_is_lazy_and_empty_partitions_keep_their_types(monkeypatch):
    stars = catalogue(long_table(4).to_pandas(), "lc").query("ra < 10")
    with monkeypatch.context() as patch:
        patch.setattr(hats, "star_row", None)
        periods = find_periods_lsdb(stars, **FAST)
    parts = [periods.partitions[index].compute() for index in range(periods.npartitions)]
    assert sorted(map(len, parts)) == [0, 0, 0, 1]
    assert all(part.dtypes.equals(periods.dtypes) for part in parts)


def test_mistakes_are_refused_before_any_computing():
    stars = catalogue(long_table(2).to_pandas(), "lc", flags=0)
    assert {"flags", "ce_flags"} <= set(find_periods_lsdb(stars, prefix="ce_").columns)
    for source, options, words in [
        (stars, {}, "already has flags"),
        (stars, {"prefix": "ce_", "nested_column": "x"}, r"those loaded are \['lc'\]"),
        (stars, {"prefix": "ce_", "time_column": "x"}, "no time column 'x'"),
        (stars[["ra", "dec"]], {}, "no nested column"),
        (stars.meta, {}, "lsdb.open_catalog"),
    ]:
        with pytest.raises(ValueError, match=words):
            find_periods_lsdb(source, **options)


def test_a_catalogue_of_real_stars_on_a_cluster_equals_the_serial_result(real_data, tmp_path):
    from distributed import Client

    ids = pd.read_csv(real_data / "stars.csv", dtype=str).query("split == 'open'")
    ids = list(ids.groupby("survey").head(3)["id"])
    points = pd.read_parquet(real_data / "lightcurves.parquet", filters=[("id", "in", ids)])
    points = points.drop(columns="survey").rename(columns={"id": "star"})
    catalogue(points, "lc").write_catalog(tmp_path / "stars")
    periods = find_periods_lsdb(lsdb.open_catalog(tmp_path / "stars"), minimum_period=0.2)
    with Client(n_workers=1, threads_per_worker=2, **LOOPBACK):
        periods.write_catalog(tmp_path / "periods")
    found = lsdb.open_catalog(tmp_path / "periods").compute()
    assert list(found["status"]) == ["ok"] * len(ids)
    assert_equals_serial(found, points, minimum_period=0.2)


def test_a_catalogue_that_lsdb_wrote(real_data):
    stars = lsdb.open_catalog(real_data / "files" / "hats" / "small_sky_order1_nested_sources")
    some = stars.query("id < 704")
    found = find_periods_lsdb(some, **FAST).compute()
    sizes = [len(points) for points in some.compute()["sources"]]
    assert list(found["n_points"] + found["n_dropped"]) == sizes
    assert len(sizes) == 4
