"""The cache of compiled code: where it lies, when it is trusted, and what a fault of it costs."""

import importlib
import os
import subprocess
import sys

import numba
import pytest

from astropy_ce.runtime import progress as _progress
from astropy_ce.runtime.jit import compiled

SOURCES = {
    "__init__.py": "",
    "constants.py": "STEP = 1\n",
    "unrelated.py": "OTHER = 1\n",
    "parts/__init__.py": "",
    "parts/step.py": (
        "from astropy_ce.runtime.jit import inner\n"
        "from ..constants import (\n    STEP,\n)\n"
        "@inner\ndef step(x):\n    return x + STEP\n"
    ),
    "entry.py": (
        "from astropy_ce.runtime.jit import compiled\n"
        "from .parts import step\n"
        "@compiled\ndef entry(x):\n    return step.step(x)\n"
    ),
}


@pytest.fixture
def package(tmp_path, monkeypatch):
    """A small package of compiled code, whose user has an empty home."""
    folder = tmp_path / "site" / "small"
    for name, text in SOURCES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    monkeypatch.syspath_prepend(folder.parent)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    return folder


def run():
    """Import the package afresh. Return its answer for 1, and whether it had to compile."""
    try:
        entry = importlib.import_module("small.entry").entry
        return entry(1), bool(entry.stats.cache_misses)
    finally:
        for name in [name for name in sys.modules if name.split(".")[0] == "small"]:
            del sys.modules[name]


def test_code_is_kept_in_the_home_and_not_beside_the_package(package, tmp_path):
    before = sorted(package.rglob("*"))
    assert [run(), run()] == [(2, True), (2, False)]
    assert sorted(package.rglob("*")) == before
    assert len(list((tmp_path / "home").rglob("*.code"))) == 1


def test_numba_cache_dir_is_obeyed(package, tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "chosen"))
    run()
    assert [file.parent.parent.name for file in tmp_path.rglob("*.code")] == ["chosen"]


def test_only_an_edit_to_what_is_called_compiles_again(package, tmp_path):
    run()
    (package / "unrelated.py").write_text("OTHER = 20\n")
    assert run() == (2, False)
    (package / "constants.py").write_text("STEP = 20\n")
    assert run() == (21, True)
    assert len(list(tmp_path.rglob("*.code"))) == 1


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:500], lambda b: b[:900] + bytes(99) + b[999:]]
)
def test_a_damaged_cache_costs_one_compile(package, tmp_path, damage):
    run()
    (file,) = tmp_path.rglob("*.code")
    file.write_bytes(damage(file.read_bytes()))
    assert [run(), run()] == [(2, True), (2, False)]


def test_nowhere_to_write(package, tmp_path):
    (tmp_path / "home").write_text("a file, so that no folder can be made in it")
    assert [run(), run()] == [(2, True), (2, True)]


def test_the_users_own_functions_are_cached_as_before(package):
    run()
    (package / "entry.py").write_text(
        "import numba\n@numba.njit(cache=True)\ndef entry(x):\n    return x\n"
    )
    run()
    assert list((package / "__pycache__").glob("*.nbi"))


@pytest.mark.parametrize("terminal", [True, False])
def test_compiling_is_announced_once_and_only_on_a_terminal(package, capsys, monkeypatch, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    _progress.announce_compiling.cache_clear()
    run()
    (package / "constants.py").write_text("STEP = 20\n")
    run()
    assert capsys.readouterr().err.count("compiling") == terminal
    _progress.announce_compiling.cache_clear()
    run()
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


def test_code_built_with_svml_is_not_loaded_without_it(package, monkeypatch):
    run()
    with monkeypatch.context() as patch:
        patch.setattr(numba.config, "USING_SVML", not numba.config.USING_SVML)
        assert run() == (2, True)
    assert run() == (2, False)


def test_closures_with_different_values_do_not_share_code(package):
    def adder(step):
        return compiled(lambda x: x + step)

    assert [adder(1)(1), adder(5)(1)] == [2, 6]
