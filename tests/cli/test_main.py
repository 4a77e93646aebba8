"""The command never ends in a traceback."""

import os
import subprocess
import sys

import pytest

from astropy_ce.cli import demo, main


@pytest.mark.skipif(os.name != "posix", reason="needs a pipe with no reader")
@pytest.mark.parametrize("command", ["demo", "--help"])
def test_a_closed_pipe_is_silent(tmp_path, command):
    reader, writer = os.pipe()
    os.close(reader)
    run = subprocess.run(
        [sys.executable, "-m", "astropy_ce", command],
        stdout=writer,
        stderr=subprocess.PIPE,
        cwd=tmp_path,
        env={name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"},
        check=False,
    )
    os.close(writer)
    assert (run.returncode, run.stderr) == (141, b"")


@pytest.mark.parametrize(
    ("error", "words"),
    [(IndexError("no\nsuch"), "IndexError: no such (test_main.py"), (MemoryError(), "of memory")],
)
def test_a_fault_is_one_line(monkeypatch, capsys, error, words):
    def fail(args):
        raise error

    monkeypatch.setattr(demo, "run", fail)
    assert main(["demo"]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line
