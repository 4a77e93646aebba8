"""Compiling the inner loops with numba, and sharing their work among threads.

The decorators here fix numba's options in one place, and use only its documented names.
`run_in_slices` then runs a compiled function over a long range, on several threads.
"""

import hashlib
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.extending import overload

from .progress import announce_compiling, steps

DISABLED = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]
"""Whether ``NUMBA_DISABLE_JIT`` is set: functions then run as Python, and intrinsics cannot."""

_SECONDS_A_THREAD = 0.0005  # with less work than this, a thread costs more than it saves
_SECONDS_A_SLICE = 0.1  # compiled code cannot be interrupted, so it returns about this often

_EXACT: dict[str, Any] = {"error_model": "numpy", "fastmath": False}
# Reordering sums lets them vectorise. NaN and infinity keep their meaning.
_FAST_SUMS = _EXACT | {"fastmath": {"reassoc", "contract", "nsz", "arcp"}}

# numba's cache sees only a function's own file change, and the estimators' loops span many files.
# So a digest of those goes into each function's name, and an upgrade never runs stale code.
_LOOPS = sorted((Path(__file__).parents[1] / "estimators").rglob("*.py"))
_EDITION = hashlib.sha256(b"".join(path.read_bytes() for path in _LOOPS)).hexdigest()[:12]
_CACHE = os.path.join(os.getenv("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "astropy_ce")


class _Announcer(event.Listener):
    def on_start(self, started: event.Event) -> None:
        if started.data["dispatcher"].py_func.__qualname__.endswith(_EDITION):
            announce_compiling()

    def on_end(self, ended: event.Event) -> None:
        """Nothing is said when it is done."""


event.register("numba:compile", _Announcer())


def compiled(function: Callable[..., Any], options: dict[str, Any] = _EXACT) -> Any:
    """Compile ``function`` on first use, without the GIL, cached on disk where possible."""
    function.__qualname__ += f"_{_EDITION}"
    config: Any = numba.config
    chosen = config.CACHE_DIR
    # Code that was kept beside the package would outlive an uninstall, and hide the next install.
    # numba reads this setting here and now, so other packages keep their own.
    config.CACHE_DIR = chosen or _CACHE
    try:
        return numba.njit(nogil=True, cache=True, **options)(function)
    except RuntimeError:  # There is no folder that can be written to.
        return numba.njit(nogil=True, **options)(function)
    finally:
        config.CACHE_DIR = chosen


def inner(function: Callable[..., Any], options: Any = _EXACT) -> Any:
    """Mark a function that only compiled code calls. It needs no wrapper, so compiles sooner."""
    overload(function, jit_options=options, strict=False)(lambda *types: function)
    return function


compiled_sums = partial(compiled, options=_FAST_SUMS)
"""As `compiled`, for loops whose floating-point sums may be reordered."""
inner_sums = partial(inner, options=_FAST_SUMS)
"""As `inner`, for a part whose floating-point sums may be reordered."""


def run_in_slices(
    task: Callable[[slice], None], size: int, unit: int, cost: float, n_threads: int | None
) -> None:
    """Call ``task`` on slices that cover ``range(size)``, each starting at a multiple of ``unit``.

    ``cost`` is the estimated nanoseconds for one item. Between slices, progress is shown and
    Ctrl-C is heard. The threads last for this call only and numba's own pool is never started,
    so callers may be threads themselves, or may fork.
    """
    units, seconds = -(-size // unit), size * cost * 1e-9
    wanted = n_threads or numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
    workers = max(1, min(wanted, units, int(seconds / _SECONDS_A_THREAD)))
    count = min(units, workers * (1 + int(seconds / workers / _SECONDS_A_SLICE)))
    parts = [
        slice(unit * (units * i // count), unit * (units * (i + 1) // count)) for i in range(count)
    ]
    if workers == 1:
        with steps(parts, seconds) as counted:
            for part in counted:
                task(part)
        return
    pool = ThreadPoolExecutor(workers)
    try:
        with steps([pool.submit(task, part) for part in parts], seconds / workers) as running:
            for future in running:
                future.result()
    finally:
        pool.shutdown(cancel_futures=True)
