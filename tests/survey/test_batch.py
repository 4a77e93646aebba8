"""find_periods: its sources, its rows and its options."""

import os
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

import astropy.units as u
import numpy as np
import pyarrow as pa
import pytest
import threadpoolctl
from astropy.table import Table, vstack
from astropy.time import Time
from curves import late_binary
from numpy.testing import assert_allclose
from survey_stars import FAST, assert_same_rows, long_table, period_of, star

from astropy_ce import ConditionalEntropy, find_periods
from astropy_ce.io import from_table
from astropy_ce.io.warned import collected
from astropy_ce.survey.pools import Processes, ThisProcess
from astropy_ce.survey.search import Star, star_row
from astropy_ce.survey.tasks import search_stars

serial = partial(find_periods, workers=1, **FAST)


def test_a_row_is_the_result_of_the_single_star_search():
    table = long_table(1)
    table["mag"][3] = np.nan
    (row,) = serial(table, id_column="star")
    search = ConditionalEntropy(table["mjd"], table["mag"], table["mag_err"])
    result = search.find_period(**FAST)
    assert (row["id"], row["status"], row["reason"]) == ("0000", "ok", "")
    assert row["period_days"] == pytest.approx(period_of(0), rel=2e-3)
    assert row["period_days"] == pytest.approx(result.period, rel=1e-12)
    assert row["period_error_days"] == pytest.approx(result.period_error)
    assert row["false_alarm_probability"] == pytest.approx(result.false_alarm_probability, abs=0)
    assert row["epoch_days"] == pytest.approx(result.epoch, abs=1e-8)
    assert row["runner_up_period_days"] == pytest.approx(result.candidates["period"][1])
    assert (row["n_points"], row["n_dropped"]) == (result.n_points, 1)


def test_bad_stars_become_rows_with_reasons():
    table = long_table(["constant", "good", "nan", "one", "two", ""])
    table["mag"][table["star"] == "constant"] = 15
    table["mag"][table["star"] == "nan"] = np.nan
    table.remove_rows([*range(241, 320), *range(322, 400)])
    rows = serial(table, id_column="star")
    assert list(rows["id"]) == ["", "constant", "good", "nan", "one", "two"]
    failed = rows[rows["id"] != "good"]
    assert set(failed["status"]) == {"failed"}
    assert np.isnan(failed["period_days"]).all()
    assert all(failed["reason"]) and not any("Error:" in text for text in failed["reason"])
    assert failed["reason"][0] == "80 rows have no id"
    assert rows["status"][2] == "ok"


def test_a_fault_in_the_search_is_a_row_too():
    row = star_row(Star("x", lambda: 1 / 0), {})
    assert (row["status"], row["reason"]) == ("failed", "ZeroDivisionError: division by zero")


def test_several_bands_are_searched_together():
    g, r = star(1), star(1, 60)
    g["band"], r["band"] = "g", "r"
    r["mag"] -= 2
    (both,), (one,) = serial(vstack([g, r])), serial(vstack([g, r]), band="r")
    assert (both["bands"], both["n_points"]) == ("g,r", 140)
    assert (one["bands"], one["n_points"], one["n_dropped"]) == ("r", 60, 80)
    assert both["period_days"] == pytest.approx(period_of(1), rel=2e-3)


def test_files_and_folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["in/007.csv", "in/I/twin.csv", "in/V/twin.csv", "in/x000030-3937.5", "other.ecsv"]
    for number, name in enumerate(names):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        star(number).write(name, format="ascii.ecsv" if "ecsv" in name else "ascii.csv")
    (tmp_path / "in/.hidden").write_text("passed over")
    (tmp_path / "in/y-empty.csv").touch()
    long_table(3).write("in/z-many.csv")
    rows = serial(["in", "other.ecsv", "in/007.csv", "absent.csv"])
    twins = [os.path.normpath(name) for name in names[1:3]]
    assert list(rows["id"]) == [
        *("007", *twins, "x000030-3937.5", "y-empty", "z-many", "other", "absent")
    ]
    good = rows[rows["status"] == "ok"]
    assert list(good["source"]) == list(map(os.path.normpath, names))
    assert_allclose(good["period_days"], [period_of(n) for n in range(5)], rtol=2e-3)
    reasons = rows["reason"][rows["status"] == "failed"]
    for text, words in zip(reasons, ["empty", "--id-column", "No such file"], strict=True):
        assert words in text


@pytest.mark.skipif(sys.platform != "linux", reason="needs pipes, links and names of any bytes")
def test_odd_entries_in_a_folder_do_not_stop_the_run(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "loop").symlink_to(tmp_path)
    (tmp_path / "broken").symlink_to("nowhere")
    star(0).write(tmp_path / os.fsdecode(b"caf\xe9.csv"))
    serial(tmp_path, tmp_path / "out.parquet")
    rows = Table.read(tmp_path / "out.parquet")
    assert list(rows["id"]) == ["broken", "caf\\udce9", "pipe"]
    assert list(rows["status"]) == ["failed", "ok", "failed"]


def test_a_lightkurve_collection():
    import lightkurve as lk

    def curve(number, **meta):
        table = star(number)
        flux = 10 ** (-0.4 * (table["mag"].value - 15)) * u.electron / u.s
        return lk.LightCurve(time=Time(table["mjd"], format="mjd"), flux=flux, meta=meta)

    curves = [curve(0, LABEL="KIC 1"), curve(1, LABEL="TIC 2"), curve(2, LABEL="TIC 2"), curve(3)]
    rows = serial(lk.LightCurveCollection([*curves, curves[3][:2], curves[3].fold(0.7)]))
    assert list(rows["id"]) == ["KIC 1", "TIC 2#1", "TIC 2#2", "3", "4", "5"]
    assert list(rows["status"]) == ["ok"] * 4 + ["failed", "ok"]
    assert rows["period_days"][5] == pytest.approx(rows["period_days"][3])  # from time_original
    assert_allclose(rows["period_days"][:4], [period_of(n) for n in range(4)], rtol=2e-3)


def test_a_list_of_tables_of_any_kind():
    frame = star(1).to_pandas()
    nested = pa.table({name: [column.tolist()] * 2 for name, column in frame.items()})
    rows = serial([star(1), frame, dict(star(1)), pa.table(frame), nested[:1], nested])
    assert list(rows["period_days"][:5]) == [rows["period_days"][0]] * 5
    assert "holds 2 stars" in rows["reason"][5]


def test_options_may_have_units():
    rows = serial(star(0), minimum_period=7.2 * u.hour, exclude=[(2.5, 3) / u.day], doubling=True)
    assert rows.meta["options"] == {
        "exclude": [[2.5, 3.0]],
        "maximum_period": 2.0,
        "minimum_period": pytest.approx(0.3),
    }


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"minimum_perid": 1}, TypeError, "unknown option 'minimum_perid'"),
        ({"minimum_period": 5}, ValueError, "below maximum_period"),
        ({"minimum_period": -1}, ValueError, "above zero"),
        ({"minimum_period": 1 * u.m}, ValueError, "in a unit like d"),
        ({"exclude": (1, 2)}, ValueError, "low, high"),
        ({"exclude": [(2, 1)]}, ValueError, "low, high"),
        ({"preset": "best"}, ValueError, "graham2013"),
        ({"workers": 0}, ValueError, "at least 1"),
        ({"client": object()}, ValueError, "its own workers"),
        ({"id_column": "name"}, ValueError, "no id column 'name'"),
        ({"time_column": "hjd"}, ValueError, "no time column 'hjd'"),
    ],
)
def test_bad_options_are_refused_and_leave_nothing_behind(tmp_path, options, error, words):
    with pytest.raises(error, match=words):
        serial(long_table(1), tmp_path / "out.csv", **{"id_column": "star", **options})
    assert not list(tmp_path.iterdir())


def test_bad_sources_are_refused(tmp_path):
    for sources, words in [([], "no stars"), (tmp_path, "no files"), (3, "are int")]:
        with pytest.raises(ValueError, match=words):
            serial(sources)
    with pytest.raises(FileNotFoundError, match="does not exist"):
        serial(tmp_path / "absent")


def test_a_warning_of_the_search_goes_in_the_row(recwarn):
    table = star(0)
    table["mjd"] = (table["mjd"] + 2400000.5).astype("float32").astype(float)
    assert "float32 precision" in serial(table)["notes"][0]
    assert not recwarn


def test_each_thread_collects_its_own_warnings():
    together = threading.Barrier(3)

    def warn(name):
        with collected(UserWarning) as messages:
            together.wait()
            warnings.warn(name, stacklevel=1)
            together.wait()
        return messages

    before = list(warnings.filters), warnings.showwarning
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(warn, "abc")) == [["a"], ["b"], ["c"]]
    assert (warnings.filters, warnings.showwarning) == before


def test_only_a_few_stars_are_read_ahead():
    read = []

    def stars():
        for position in range(10_000):
            read.append(position)
            yield position, Star(str(position), partial(int, "bad"))

    with closing(search_stars(ThisProcess(), stars(), 10_000, {})) as results:
        next(results)
    assert len(read) <= 32


def test_workers_give_the_serial_rows_from_a_script_with_no_main_guard(tmp_path):
    long_table(12).write(tmp_path / "stars.parquet")
    (tmp_path / "script.py").write_text(
        "from astropy_ce import find_periods\n"
        f"find_periods('stars.parquet', 'out.parquet', id_column='star', workers=2, **{FAST})\n"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")  # no progress bar off a terminal
    expected = serial(tmp_path / "stars.parquet", id_column="star")
    assert_same_rows(Table.read(tmp_path / "out.parquet"), expected)


def test_a_star_that_kills_its_worker_is_blamed_alone(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    loads = [partial(from_table, star(0)), partial(os._exit, 1), partial(from_table, star(2))]
    stars = enumerate(Star(str(number), load) for number, load in enumerate(loads))
    with closing(Processes(1)) as pool:
        finished = sorted(row for some in search_stars(pool, stars, 3, FAST) for row in some)
        libraries = pool.submit(threadpoolctl.threadpool_info).result()
    assert [row["status"] for *_, row in finished] == ["ok", "failed", "ok"]
    assert "died" in finished[1][2]["reason"]
    assert {library["num_threads"] for library in libraries} <= {1}


def test_eclipse_columns_pick_out_the_binaries():
    t, flux = late_binary()
    stars = [Table({"mjd": 59000 + t, "flux": flux}), star(1)]
    binary, pulsator = find_periods(stars, workers=1, **FAST)
    names = ["eclipse_depth", "eclipse_duration_days", "secondary_phase", "secondary_depth"]
    assert binary.colnames[21:25] == names
    assert [binary[name] for name in names] == pytest.approx([0.05, 0.117, 0.5, 0.02], rel=0.1)
    assert np.isnan([pulsator[name] for name in names]).all()
