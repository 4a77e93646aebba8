"""The cache of compiled code: when it is trusted, and what is said while code is compiled."""

import importlib
import os
import subprocess
import sys

import numba
import pytest

from astropy_ce.runtime import jit, progress

SOURCE = """
from astropy_ce.runtime.jit import compiled, inner

@inner
def step(x):
    return x + 1

@compiled
def entry(x):
    return step(x)
"""


@pytest.fixture(autouse=True)
def module(tmp_path, monkeypatch):
    """A module of compiled code, whose user has an empty home."""
    (tmp_path / "small.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(jit, "_CACHE", str(tmp_path / "home" / "cache"))
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)


def run():
    """Import the module afresh. Return its answer for 1, and whether it had to compile."""
    try:
        entry = importlib.import_module("small").entry
        return entry(1), bool(entry.stats.cache_misses)
    finally:
        del sys.modules["small"]


def test_code_is_compiled_once_for_each_edition_of_the_loops(monkeypatch):
    assert [run(), run()] == [(2, True), (2, False)]
    monkeypatch.setattr(jit, "_EDITION", "later")
    assert [run(), run()] == [(2, True), (2, False)]


def test_code_is_kept_in_the_home_and_not_beside_the_package(tmp_path):
    run()
    assert [path.relative_to(tmp_path).parts[0] for path in tmp_path.rglob("*.nbi")] == ["home"]
    assert not numba.config.CACHE_DIR


def test_nowhere_to_write(tmp_path):
    for name in "home", "__pycache__":
        (tmp_path / name).write_text("a file, so that no folder can be made in its place")
    assert [run(), run()] == [(2, True), (2, True)]


@pytest.mark.parametrize("terminal", [True, False])
def test_compiling_is_announced_on_a_terminal_and_only_ours(capsys, monkeypatch, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    progress.announce_compiling.cache_clear()
    run()
    assert capsys.readouterr().err.count("compiling") == terminal
    progress.announce_compiling.cache_clear()
    run()
    assert numba.njit(lambda x: x)(1) == 1
    assert not capsys.readouterr().err


def test_the_search_works_without_the_compiler():
    code = """
import astropy_ce as ce
t, y, dy, _ = ce.simulate_light_curve(60, baseline=30, period=1.7, noise=0.05, seed=0)
period = ce.ConditionalEntropy(t, y, dy).find_period(1, 3).period
assert abs(period / 1.7 - 1) < 0.01, period
"""
    subprocess.run(
        [sys.executable, "-c", code], env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, check=True
    )
