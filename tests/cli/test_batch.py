"""astropy-ce batch."""

import json
import os
import re
import signal
import subprocess
import sys

import pandas as pd
import pytest
from astropy.table import Table
from survey_stars import FAST, FAST_FLAGS, assert_same_rows, long_table, period_of, star

from astropy_ce import find_periods
from astropy_ce.cli import main


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_files_with_a_bad_one(tmp_path, capsys):
    star(1).write("a.csv")
    (tmp_path / "b.csv").touch()
    command = ["batch", "a.csv", "b.csv", "-o", "out.csv", "-j", "1", "--no-doubling", *FAST_FLAGS]
    assert main(command) == 0
    assert capsys.readouterr() == (
        "Wrote 2 stars to out.csv; 1 failed.\nThe first to fail was 'b': the file is empty\n",
        "",
    )
    assert pd.read_csv("out.csv")["period_days"][0] == pytest.approx(period_of(1), rel=2e-3)
    recorded = json.loads((tmp_path / "out.csv.meta.json").read_text())
    assert recorded["options"] == {"doubling": False, **FAST}
    assert main(command) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert main([*command, "--overwrite", "--quiet"]) == 0
    assert capsys.readouterr() == ("", "")


def test_expect_and_signals():
    star(1).write("a.csv")
    flags = ["--expect", "pulsator", "--signals", "2", *FAST_FLAGS]
    assert main(["batch", "a.csv", "-o", "out.ecsv", "-j", "1", *flags]) == 0
    rows = Table.read("out.ecsv")
    assert rows.meta["options"] == {"expect": "pulsator", "signals": 2, **FAST}
    assert float(rows["signal_periods_days"][0]) == pytest.approx(period_of(1), rel=2e-3)
    assert rows["probability"][0] > 0.5
    for options in ({"expect": "planet"}, {"signals": 0}):
        with pytest.raises(ValueError, match=f"{next(iter(options))} must be"):
            find_periods("a.csv", **options)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("absent.csv -o out.csv", "absent.csv does not exist"),
        ("stars.csv -o out.xlsx", ".csv, .fits or .vot"),
        ("stars.csv -o absent/out.csv", "folder absent does not exist"),
        ("stars.csv -o stars.csv --overwrite", "both an input and the output"),
        ("stars.csv -o out.csv --id-column name", "the columns are 'star', 'mjd'"),
        ("stars.csv absent.csv -o out.csv --id-column star -j 1", "absent.csv: No such file"),
    ],
)
def test_a_mistake_gets_one_line_and_status_2(tmp_path, capsys, arguments, words):
    long_table(2).write("stars.csv")
    assert main(["batch", *arguments.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line
    assert os.listdir() == ["stars.csv"]


def test_a_scheduler_needs_the_extra(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    star(0).write("a.csv")
    assert main(["batch", "a.csv", "-o", "out.csv", "--scheduler", "inproc://unused"]) == 2
    assert "[dask]" in capsys.readouterr().err


@pytest.mark.skipif(os.name != "posix", reason="needs a terminal and signals")
def test_a_killed_run_resumes_with_every_row_once(capsys):
    import pty
    import termios

    n_stars = 160
    long_table(n_stars).write("stars.fits")
    command = ["batch", "stars.fits", "--id-column", "star", "-o", "out.parquet", *FAST_FLAGS]
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    process = subprocess.Popen(
        [sys.executable, "-m", "astropy_ce", *command, "-j", "2"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env={**os.environ, "TQDM_MININTERVAL": "0"},
    )
    os.close(terminal)
    try:
        shown = b""
        while not re.search(rb" [1-9]\d*/%d " % n_stars, shown):  # the bar counts saved rows
            shown += os.read(screen, 1000)
    finally:
        process.kill()
    # The workers share this pipe, so it closes only when they have noticed and gone.
    process.communicate(timeout=60)
    os.close(screen)
    assert process.returncode == -signal.SIGKILL
    assert not os.path.exists("out.parquet")

    assert main([*command, "-j", "1", "--preset", "graham2013"]) == 2
    assert "preset was the default and is now graham2013" in capsys.readouterr().err
    assert main([*command, "-j", "1"]) == 0
    assert 0 < int(re.search(r"(\d+) from an earlier run", capsys.readouterr().out)[1]) < n_stars
    expected = find_periods("stars.fits", id_column="star", workers=1, **FAST)
    assert_same_rows(Table.read("out.parquet"), expected)
    assert sorted(os.listdir()) == ["out.parquet", "stars.fits"]
