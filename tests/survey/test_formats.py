"""The stored formats, and resuming from them.

Version 1 is a promise to users who hold such files. A release that fails a test of it needs a
new version beside it, not a change to the test.
"""

import csv
import json
import os
import sqlite3
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from astropy.table import Table
from survey_stars import FAST, assert_same_rows, long_table, star

from astropy_ce import Photometry, __version__, find_periods
from astropy_ce.survey import columns, formats, output, tasks
from astropy_ce.survey.state import State, open_state

serial = partial(find_periods, id_column="star", workers=1, **FAST)

COLUMNS_1 = {
    "id": "string",
    "status": "string",
    "period_days": "double",
    "period_error_days": "double",
    "false_alarm_probability": "double",
    "doubled": "bool",
    "epoch_days": "double",
    "runner_up_period_days": "double",
    "entropy": "double",
    "aov": "double",
    "flags": "string",
    "n_points": "int64",
    "n_dropped": "int64",
    "bands": "string",
    "reason": "string",
    "notes": "string",
    "source": "string",
}
METADATA_1 = {
    "format_version": 1,
    "package_version": __version__,
    "resumed_from_versions": [],
    "options": {"id_column": "star", **FAST},
}
TABLES_1 = ("settings", "stars")
STAMPS_1 = {
    "table": "30c1b7c10024871e5398d457",
    "file": "25 1700000000000000000 0f21e50ddf6cd4583bac1a65",
    "light curve": "5d6a33de25c9af5602f61a51",
}
STATE_1 = """
PRAGMA user_version = 1;
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE stars (id TEXT PRIMARY KEY, stamp TEXT NOT NULL, is_ok INTEGER NOT NULL,
    run INTEGER NOT NULL, position INTEGER NOT NULL, package_version TEXT NOT NULL,
    cells TEXT NOT NULL);
CREATE INDEX output_order ON stars (run, position);
INSERT INTO settings VALUES ('run', '1'),
    ('options', '{"id_column": "star", "maximum_period": 2.0, "minimum_period": 0.3}');
INSERT INTO stars VALUES ('007', 'STAMP', 1, 1, 0, '0.0.1',
    '{"id": "007", "status": "ok", "period_days": 1.25, "period_error_days": "inf",
      "false_alarm_probability": 1e-09, "doubled": true, "epoch_days": 59000.5,
      "runner_up_period_days": "nan", "entropy": 0.5, "aov": 90.0, "flags": "few_cycles",
      "n_points": 3, "n_dropped": 0, "bands": "g", "reason": "", "notes": "", "source": ""}');
"""


@contextmanager
def stopped_at(owner, name, call=1):
    """Interrupt a run as it makes its ``call``-th call of a function."""
    function, calls = getattr(owner, name), iter(range(1, call))

    def stop(*args):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        return function(*args)

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(owner, name, stop)
        yield


@pytest.fixture
def searched(monkeypatch):
    """The ids of the stars that are searched, as opposed to reused."""
    ids, star_row = [], tasks.star_row
    monkeypatch.setattr(tasks, "star_row", lambda s, o: ids.append(s.id) or star_row(s, o))
    return ids


@pytest.mark.parametrize("n_rows", [160, 2, 0], ids=["good", "all failed", "no stars"])
def test_output_version_1(tmp_path, n_rows):
    table = long_table(2)[:n_rows]
    expected = serial(table, id_column="star")
    for suffix in ("parquet", "ecsv", "csv"):
        serial(table, tmp_path / f"out.{suffix}")
    assert len(list(tmp_path.iterdir())) == 4

    schema = pq.read_schema(tmp_path / "out.parquet")
    assert [(f.name, str(f.type)) for f in schema][:17] == list(COLUMNS_1.items())
    assert json.loads(schema.metadata[b"astropy_ce"]) == METADATA_1
    for suffix in ("parquet", "ecsv"):
        found = Table.read(tmp_path / f"out.{suffix}")
        assert_same_rows(found, expected)
        assert found.meta == expected.meta == METADATA_1
        assert found["period_days"].unit == "d"

    assert json.loads((tmp_path / "out.csv.meta.json").read_text()) == METADATA_1
    frame = pd.read_csv(tmp_path / "out.csv", dtype=str)
    assert list(frame)[:17] == list(COLUMNS_1)
    assert list(frame["id"]) == list(expected["id"])
    np.testing.assert_array_equal(list(map(float, frame["period_days"])), expected["period_days"])


@pytest.mark.parametrize("source", STAMPS_1)
def test_state_version_1_resumes(tmp_path, monkeypatch, source):
    monkeypatch.chdir(tmp_path)
    Path("007.csv").write_bytes(b"mjd,mag\n1,9\n2,9.5\n4,9.25\n")
    os.utime("007.csv", (1.7e9, 1.7e9))
    table = Table({"star": ["007"] * 3, "mjd": [1.0, 2.0, 4.0], "mag": [9.0, 9.5, 9.25]})
    script = STATE_1.replace("STAMP", STAMPS_1[source])
    os.mkdir("out.parquet.resume")
    with closing(sqlite3.connect("out.parquet.resume/state.sqlite")) as database:
        database.executescript(
            script if source == "table" else script.replace('"id_column": "star", ', "")
        )
    if source == "table":
        serial(table, "out.parquet")
    else:
        table.meta["LABEL"] = "007"
        serial("007.csv" if source == "file" else table, "out.parquet", id_column=None)
    found = Table.read("out.parquet")
    (row,) = found  # three points have no period, so this row can only be the saved one
    assert (row["period_days"], row["period_error_days"], row["doubled"]) == (1.25, np.inf, True)
    assert np.isnan(row["runner_up_period_days"])
    assert found.meta["resumed_from_versions"] == ["0.0.1"]


T = np.arange(4.0) + 59000
SURVEYS_1 = {  # a star in each survey's layout, under the stamp that the first release gave it
    "a34198c05b952882a6eb9185": {"hjd": T + 2400000.5, "mjd": T, "mag": T - 58990, "magerr": 0.5}
    | {"catflags": 0, "filtercode": "zg", "field": 1},
    "a8969bc9988b5df5946e5056": {"midpointMjdTai": T, "band": "g", "psfFlux": T}
    | {"psfFluxErr": 0.5, "psfFlux_flag": False},
    "fd85e4dc51bc57f2486810d1": {"MJD": T, "uJy": T, "duJy": 0.5, "F": "o", "err": 0},
    "7ee186070270bb06af3a1f4c": {"hmjd": [T], "mag": [T], "catflags": [[0] * 4], "filterid": 1},
}


def save_state_1(folder, stamp):
    folder.mkdir()
    with closing(sqlite3.connect(folder / "state.sqlite")) as database:
        database.executescript(STATE_1.replace("STAMP", stamp))


@pytest.mark.parametrize("stamp", SURVEYS_1)
def test_state_version_1_of_a_survey_keeps_its_rows(tmp_path, searched, stamp):
    save_state_1(tmp_path / "out.ecsv.resume", stamp)
    serial(pd.DataFrame(SURVEYS_1[stamp]).assign(star="007"), tmp_path / "out.ecsv")
    assert (searched, list(Table.read(tmp_path / "out.ecsv")["period_days"])) == ([], [1.25])


def test_state_version_1_resumes_after_a_column_and_an_option_are_added(
    tmp_path, monkeypatch, searched
):
    def find_period(self, *, minimum_period=None, maximum_period=None, n_threads=None, later=3):
        raise AssertionError("the saved row should be reused")

    fields = (*columns.FIELDS, columns.Field("appended", float, None, "A later column"))
    for module in (columns, formats):
        monkeypatch.setattr(module, "FIELDS", fields)
    monkeypatch.setattr(Photometry, "find_period", find_period)
    stamp, table = next(iter(SURVEYS_1.items()))
    save_state_1(tmp_path / "out.csv.resume", stamp)
    serial(pd.DataFrame(table).assign(star="007"), tmp_path / "out.csv", later=3)
    found = pd.read_csv(tmp_path / "out.csv")
    assert (searched, found["period_days"][0], found.columns[-1]) == ([], 1.25, "appended")
    assert np.isnan(found["appended"][0])


def test_state_is_written_as_version_1(tmp_path):
    def outline(database):
        tables = [database.execute(f"PRAGMA table_info({n})").fetchall() for n in TABLES_1]
        (cells,) = database.execute("SELECT cells FROM stars").fetchone()
        settings = {k: json.loads(v) for k, v in database.execute("SELECT * FROM settings")}
        version = database.execute("PRAGMA user_version").fetchone()
        return version, tables, settings, list(json.loads(cells))[: len(COLUMNS_1)]

    with stopped_at(output.Destination, "publish"):
        serial(long_table(1), tmp_path / "out.csv")
    with (
        closing(sqlite3.connect(tmp_path / "out.csv.resume" / "state.sqlite")) as written,
        closing(sqlite3.connect(":memory:")) as pinned,
    ):
        pinned.executescript(STATE_1)
        assert outline(written) == outline(pinned)


def test_ids_stay_text(tmp_path):
    formulas = ["=1+1", "+1", "-1+1", "@SUM(A1)", "'quoted"]
    others = ["007", "-12", "1e5", "nan", "#1", 'a "b", c', "two\nlines", "étoile"]
    table = long_table(formulas + others, 1)
    for suffix in ("parquet", "ecsv", "csv"):
        serial(table, tmp_path / f"out.{suffix}")
    for suffix in ("parquet", "ecsv"):
        assert list(Table.read(tmp_path / f"out.{suffix}")["id"]) == sorted(formulas + others)
    with (tmp_path / "out.csv").open(encoding="utf-8", newline="") as file:
        cells = {row["id"] for row in csv.DictReader(file)}
    assert cells == {*others, *(f"'{id}" for id in formulas)}


@pytest.mark.parametrize(
    ("owner", "name", "call", "n_saved"),
    [
        (State, "save", 1, 0),
        (State, "save", 3, 2),
        (os, "fsync", 1, 4),
        (Path, "replace", 1, 4),
        (State, "rows", 3, 4),  # after publishing, before the state is deleted
    ],
)
def test_a_run_stopped_at_any_step_resumes(tmp_path, searched, owner, name, call, n_saved):
    table, path = long_table(4), tmp_path / "out.parquet"
    expected = serial(table)
    with stopped_at(owner, name, call):
        serial(table, path)
    assert path.exists() == (name == "rows")
    searched.clear()
    serial(table, path)
    assert len(searched) == 4 - n_saved
    assert_same_rows(Table.read(path), expected)
    assert list(tmp_path.iterdir()) == [path]


def test_changed_options_are_noticed(tmp_path, searched):
    table, path = long_table(2), tmp_path / "out.ecsv"
    with stopped_at(Path, "replace"):
        serial(table, path)
    with pytest.raises(ValueError, match=r"minimum_period was 0.3 and is now 0.4.*--overwrite"):
        serial(table, path, minimum_period=0.4)
    with stopped_at(Path, "replace"):  # the same options, written another way
        serial(table, path, maximum_period=2, preset="auto", overwrite=True)
    assert len(searched) == 2
    serial(table, path, minimum_period=0.4, overwrite=True)
    assert len(searched) == 4
    assert Table.read(path).meta["options"]["minimum_period"] == 0.4


def test_changed_rows_are_searched_again(tmp_path, searched):
    table, path = long_table(4), tmp_path / "out.ecsv"
    with stopped_at(Path, "replace"):
        serial(table[:240], path)
    table["mag"][100] += 0.1
    searched.clear()
    serial(table[80:], path)
    assert searched == ["0001", "0003"]
    assert_same_rows(Table.read(path), serial(table[80:]))


def test_changed_files_are_searched_again_and_the_output_is_no_input(tmp_path, searched):
    run = partial(serial, tmp_path, tmp_path / "out.csv", id_column=None)
    for number in range(3):
        star(number).write(tmp_path / f"{number}.csv")
    with stopped_at(State, "rows", 2):
        run()
    star(5, 70).write(tmp_path / "1.csv", overwrite=True)
    searched.clear()
    run()
    assert searched == ["1"]
    assert list(pd.read_csv(tmp_path / "out.csv")["n_points"]) == [80, 70, 80]


def test_nothing_is_overwritten_unasked(tmp_path):
    table, path = long_table(1), tmp_path / "out.csv"
    with stopped_at(Path, "replace"):
        serial(table, path)
    path.write_text("mine")
    with pytest.raises(FileExistsError, match="--overwrite"):
        serial(table, path)
    with stopped_at(Path, "replace"):
        serial(table, path, overwrite=True)
    with pytest.raises(ValueError, match="both an input and the output"):
        serial(path, path, overwrite=True)
    assert path.read_text() == "mine"
    serial(table, path, overwrite=True)
    assert path.read_text().startswith("id,status,period_days")


def test_a_second_run_on_one_output_is_refused(tmp_path):
    with open_state(tmp_path / "out.csv.resume"), pytest.raises(OSError, match="another run"):
        serial(long_table(1), tmp_path / "out.csv")


def test_state_that_is_newer_or_damaged_is_refused_and_kept(tmp_path):
    state = tmp_path / "out.csv.resume" / "state.sqlite"
    state.parent.mkdir()
    with closing(sqlite3.connect(state)) as database:
        database.execute("PRAGMA user_version = 1000")
    with pytest.raises(ValueError, match="upgrade astropy_ce"):
        serial(long_table(1), tmp_path / "out.csv")
    state.write_bytes(b"not a database" * 100)
    with pytest.raises(ValueError, match="damaged: delete that folder"):
        serial(long_table(1), tmp_path / "out.csv")
    assert state.exists()
