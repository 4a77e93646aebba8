"""Long searches show one bar to a person, none to a log or a batch, and stop when asked."""

import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
import tqdm

from astropy_ce import ConditionalEntropy, find_periods, simulate_light_curve
from astropy_ce.runtime import progress as _progress
from astropy_ce.runtime.jit import run_in_slices
from astropy_ce.runtime.progress import progress, steps

MILLISECOND = 1e6


def scan(task=lambda part: None, threads=1):
    run_in_slices(task, 10_000, 10, MILLISECOND, threads)


@pytest.fixture
def bars(monkeypatch):
    """The bars drawn on a terminal, on which every search counts as long."""
    drawn = []

    class Bar(tqdm.tqdm):
        def __init__(self, **options):
            super().__init__(**options)
            drawn.append(self)

    monkeypatch.setattr(tqdm, "tqdm", Bar)
    monkeypatch.setattr(_progress, "DELAY", 0)
    monkeypatch.setattr(_progress, "_on_terminal", lambda: True)
    return drawn


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("size", [0, 1, 9_995])
def test_slices_cover_everything_once_and_are_short(size, threads):
    parts = []
    run_in_slices(parts.append, size, 10, MILLISECOND, threads)
    assert sorted(k for part in parts for k in range(size)[part]) == list(range(size))
    assert all(part.start % 10 == 0 and part.stop - part.start <= 110 for part in parts)


def test_a_bare_power_call_draws_a_bar(bars, capsys):
    ConditionalEntropy(*simulate_light_curve(seed=0)[:3]).power(np.linspace(1, 1.1, 1000))
    assert len(bars) == 1
    assert "Searching" in capsys.readouterr().err


def test_the_scans_of_a_search_share_a_bar(bars):
    with progress():
        scan()
        scan()
    (bar,) = bars
    assert bar.total == pytest.approx(20)
    assert 0.98 < bar.n / bar.total <= 1


def test_an_outer_loop_counts_for_the_scans_in_it(bars):
    with steps(range(4), 100) as counted:
        for _ in counted:
            scan()
    assert [(bar.n, bar.total) for bar in bars] == [(75, 100)]


def test_a_quick_search_is_silent(bars, monkeypatch):
    monkeypatch.setattr(_progress, "DELAY", 3600)
    scan()
    assert not bars


@pytest.mark.parametrize("shell", [None, SimpleNamespace(), SimpleNamespace(kernel=1)])
def test_without_a_terminal_only_a_notebook_gets_a_bar(bars, monkeypatch, shell):
    monkeypatch.setattr(_progress, "_on_terminal", lambda: False)
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    scan()
    assert len(bars) == hasattr(shell, "kernel")


def test_workers_are_silent(bars, monkeypatch):
    with progress(hidden=True):
        scan()
    with ThreadPoolExecutor(1) as pool:
        pool.submit(scan).result()
    monkeypatch.setattr(_progress.multiprocessing, "parent_process", lambda: "the batch")
    scan()
    assert not bars


@pytest.fixture
def ctrl_c():
    """A shell starts a job in the background with the signal ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("threads", [1, 3])
def test_ctrl_c_stops_every_thread_and_clears_the_bar(bars, ctrl_c, threads):
    started, before = [], set(threading.enumerate())

    def task(part):
        started.append(part)
        time.sleep(0.02)
        if started.index(part) == 6:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        scan(task, threads)
    assert len(started) < 50  # of a hundred
    assert not [t for t in set(threading.enumerate()) - before if "Pool" in t.name]
    assert bars[0].disable


@pytest.mark.parametrize("shell", [None, SimpleNamespace(kernel=1)])
def test_a_batch_in_a_notebook_has_a_bar_without_widgets(capsys, monkeypatch, shell):
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    find_periods([{"time": [1.0, 2.0], "mag": [1.0, 2.0]}], workers=1)
    assert ("1/1" in capsys.readouterr().err) == (shell is not None)
