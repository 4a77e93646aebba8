"""Long tables: every format and order gives each star exactly its own rows."""

import gzip

import astropy.units as u
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from astropy.table import MaskedColumn, Table
from astropy.time import Time
from numpy.testing import assert_allclose, assert_array_equal
from survey_stars import long_table

from astropy_ce.io import pieces
from astropy_ce.survey import grouping
from astropy_ce.survey.long_table import table_stars

IDS = ["007", "7", "=1+1", "#12", "NA", "1e5", "étoile 3", *(f"s{n}" for n in range(13))]


@pytest.fixture(autouse=True)
def small_memory(monkeypatch):
    """Make a table of 600 rows many times larger than what is held at once."""
    monkeypatch.setattr(pieces, "PIECE_BYTES", 4000)
    monkeypatch.setattr(grouping, "BLOCK_BYTES", 2000)
    monkeypatch.setattr(grouping, "_FAN_IN", 3)


@pytest.fixture
def read(tmp_path):
    def read(*sources, **reading):
        sources = [source if not hasattr(source, "stem") else str(source) for source in sources]
        n_stars, stars = table_stars(sources, {"id_column": "star", **reading}, tmp_path)
        stars = list(stars)
        assert n_stars == len(stars) == len({star.id for star in stars})
        return {star.id: star.load() for star in stars}

    return read


@pytest.fixture(params=["grouped", "by time"])
def table(request):
    table = long_table(IDS, 30)
    return table if request.param == "grouped" else table[np.argsort(table["mjd"])]


def assert_holds(stars, table):
    assert list(stars) == sorted(set(table["star"]))
    for id, star in stars.items():
        rows = table[table["star"] == id]
        assert_array_equal(star.time.value, rows["mjd"])
        assert_array_equal(star.value, rows["mag"])
        assert_array_equal(star.error, rows["mag_err"])


def as_csv(table, **options):
    return table.to_pandas().to_csv(index=False, lineterminator="\n", **options)


def write_fits(table, path):
    table["star"] = np.char.encode(table["star"])
    table.write(path, format="fits")


WRITERS = {
    "arrow": lambda t, p: t.to_pandas().to_parquet(p, row_group_size=250),
    "categories": lambda t, p: t.to_pandas().astype({"star": "category"}).to_parquet(p),
    "astropy parquet": lambda t, p: t.write(p, format="parquet"),
    "ecsv": lambda t, p: t.write(p, format="ascii.ecsv"),
    "fits": write_fits,
    "votable": lambda t, p: t.write(p, format="votable"),
    "csv": lambda t, p: p.write_bytes(as_csv(t).encode()),
    "blanks": lambda t, p: p.write_bytes(as_csv(t, sep=" ").encode()),
    "gzip": lambda t, p: p.write_bytes(gzip.compress(as_csv(t).encode())),
    "utf-16": lambda t, p: p.write_bytes(as_csv(t, sep="\t").encode("utf-16")),
    "spreadsheet": lambda t, p: p.write_bytes(
        ("My stars\n\n" + as_csv(t, sep=";", decimal=",")).replace("\n", "\r\n").encode("latin-1")
    ),
    "joined": lambda t, p: p.write_bytes(
        (as_csv(t[:300]) + ",,,\n# more\n" + as_csv(t[300:]).rstrip()).encode("utf-8-sig")
    ),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_files(table, read, tmp_path, kind):
    WRITERS[kind](table.copy(), tmp_path / "table")
    assert_holds(read(tmp_path / "table"), table)


@pytest.mark.parametrize(
    "convert",
    [
        Table,
        dict,
        Table.to_pandas,
        lambda t: t.to_pandas().set_index("star"),
        lambda t: pa.table(t.to_pandas()),
    ],
)
def test_tables_in_memory(table, read, convert):
    assert_holds(read(convert(table)), table)


def test_a_star_may_be_spread_over_files(table, read, tmp_path):
    paths = [tmp_path / f"{number}.parquet" for number in range(3)]
    for path, part in zip(paths, (table[:205], table[:0], table[205:]), strict=True):
        part.to_pandas().to_parquet(path)
    assert_holds(read(*paths), table)


def test_columns_in_the_names_of_partition_folders(read, tmp_path):
    table = long_table(["007", "a/b"])
    table["band"] = ["g", "r"] * 80
    table.to_pandas().to_parquet(tmp_path / "table", partition_cols=["band", "star"])
    stars = read(*sorted(tmp_path.rglob("*.parquet")))
    assert list(stars) == ["007", "a/b"]
    assert list(stars["a/b"].band) == ["g"] * 40 + ["r"] * 40
    assert_array_equal(stars["a/b"].value[:40], table["mag"][80::2])


def test_columns_may_be_chosen_by_position(read, tmp_path):
    table = long_table(2)
    frame = table.to_pandas().set_axis(["a", "b", "c", "d"], axis=1)
    frame.to_parquet(tmp_path / "table")
    chosen = {"id_column": "1", "time_column": "2", "value_column": "3", "error_column": "4"}
    for source in (tmp_path / "table", frame, pa.table(frame)):
        assert_holds(read(source, **chosen), table)


def test_a_large_table_that_cannot_be_read_in_part_is_refused(read, tmp_path, monkeypatch):
    long_table(2).write(tmp_path / "table", format="votable")
    monkeypatch.setattr(pieces, "MAX_BYTES", 1000)
    with pytest.raises(ValueError, match="save it as Parquet or CSV"):
        read(tmp_path / "table")


def test_parts_that_differ_are_refused(read):
    table = long_table(2)
    with pytest.raises(ValueError, match="does not have the columns"):
        read(table, table["star", "mjd", "mag"])
    with pytest.raises(ValueError, match="'mag' is double in one part"):
        read(table, table.to_pandas().astype({"mag": "float32"}))


def test_long_integer_ids_are_exact_beside_a_missing_one(tmp_path):
    frame = long_table(3).to_pandas()
    frame["star"] = pd.array([2**62 + 1] * 80 + [2**62 + 2] * 80 + [None] * 80, dtype="Int64")
    frame.to_parquet(tmp_path / "table")
    for source in (frame, str(tmp_path / "table")):
        _, stars = table_stars([source], {"id_column": "star"}, tmp_path)
        assert [star.id for star in stars] == ["", str(2**62 + 1), str(2**62 + 2)]


@pytest.mark.parametrize("suffix", ["ecsv", "fits", "parquet"])
@pytest.mark.parametrize("as_time", [False, True])
def test_units_times_and_masks_survive(read, tmp_path, suffix, as_time):
    plain = long_table(4)
    days = plain["mjd"].value
    time = Time(days, format="mjd").copy("decimalyear") if as_time else days * 24 * u.hour
    value = MaskedColumn(plain["mag"], unit=u.Jy, mask=np.arange(320) % 80 == 79)
    Table({"star": plain["star"], "time": time, "y": value}).write(tmp_path / f"table.{suffix}")
    star = read(tmp_path / f"table.{suffix}")["0003"]
    assert_allclose(np.diff(star.time.value), np.diff(days[240:319]), atol=1e-6)
    assert (star.y_kind, star.dropped) == ("flux", {"no value": 1})


@pytest.mark.parametrize("form", ["lists", "struct of lists", "list of structs", "fits"])
def test_rows_that_hold_whole_light_curves(read, tmp_path, form):
    table, path = long_table(6), tmp_path / "table"
    ids, names = table["star"][::80], ["mjd", "mag", "mag_err"]
    arrays = {name: table[name].value.reshape(6, 80) for name in names}
    lists = {name: pa.array(array.tolist()) for name, array in arrays.items()}
    if form == "struct of lists":
        lists = {"lc": pa.StructArray.from_arrays(list(lists.values()), names)}
    elif form == "list of structs":
        points = pa.StructArray.from_arrays([table[name].value for name in names], names)
        lists = {"lc": pa.ListArray.from_arrays(np.arange(7) * 80, points)}
    if form == "fits":
        Table({"star": ids, **arrays}).write(path, format="fits")
    else:
        pq.write_table(pa.table({"star": ids.value, **lists}), path)
    assert_holds(read(path), table)


def test_an_archives_conventions_apply_and_a_bad_cell_costs_one_point(read, tmp_path):
    table = long_table(8)
    table["catflags"] = np.where(np.arange(640) % 80 < 5, 32768, 0)
    table["mag"] = table["mag"].astype(str)
    table["mag"][-2:] = ["oops", ">19"]
    table.write(tmp_path / "table.csv")
    stars = read(tmp_path / "table.csv")
    assert stars["0000"].dropped == {"catflags not 0": 5}
    assert stars["0007"].dropped == {"catflags not 0": 5, "limit": 1, "unreadable value": 1}


def test_ragged_lines_are_counted(read, tmp_path):
    table = long_table(8)
    lines = as_csv(table).splitlines(keepends=True)
    lines[400:400] = ["0004,59001.5\n", "0004,1,2,3,4,5\n"]
    (tmp_path / "table").write_text("".join(lines))
    with pytest.warns(UserWarning, match="2 lines do not have the table's 4 fields"):
        assert_holds(read(tmp_path / "table"), table)


@pytest.mark.parametrize("kind", ["arrow", "fits", "gzip", "csv", "ecsv"])
def test_a_truncated_table_is_refused(read, tmp_path, kind):
    path = tmp_path / "table"
    WRITERS[kind](long_table(8), path)
    data = path.read_bytes()
    path.write_bytes(data[: data.index(b"0006", 9000) + 9 if "csv" in kind else len(data) // 2])
    with pytest.raises(ValueError, match=r"table: .*truncated"):
        read(path)


@pytest.mark.parametrize("content", [b"", b"\n\n", bytes(range(256)) * 40])
def test_a_file_that_is_no_table_is_refused(read, tmp_path, content):
    (tmp_path / "table").write_bytes(content)
    with pytest.raises(ValueError, match=r"table: .*(empty|binary)"):
        read(tmp_path / "table")


def test_grouping_holds_no_more_for_a_longer_table(tmp_path, monkeypatch):
    monkeypatch.setattr(grouping, "BLOCK_BYTES", 20_000)

    def peak(n_stars):
        start, held = pa.total_allocated_bytes(), []
        sort = grouping._sorted

        def watched(table):
            held.append(pa.total_allocated_bytes() - start)
            return sort(table)

        numbers = np.random.default_rng(0).permutation(20 * n_stars).reshape(-1, 500) // 20
        parts = (pa.table({"id": row.astype(str), "x": row}) for row in numbers)
        with monkeypatch.context() as patch:
            patch.setattr(grouping, "_sorted", watched)
            grouped = grouping.group(parts, tmp_path)
        assert [len(rows) for rows in grouped.stars()] == [20] * n_stars
        return max(held)

    assert peak(4000) < 1.5 * peak(400)
