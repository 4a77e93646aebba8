"""Compiling the inner loops with numba, and sharing their work among threads.

The decorators here fix numba's options in one place and attach the package's own cache.
`run_in_slices` then runs a compiled function over a long range, on several threads.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numba.extending

from .code_cache import CodeCache
from .progress import steps

DISABLED = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]
"""Whether ``NUMBA_DISABLE_JIT`` is set: functions then run as Python, and intrinsics cannot."""

_SECONDS_A_THREAD = 0.0005  # with less work than this, a thread costs more than it saves
_SECONDS_A_SLICE = 0.1  # compiled code cannot be interrupted, so it returns about this often

_EXACT: dict[str, Any] = {"error_model": "numpy", "fastmath": False, "no_cfunc_wrapper": True}
# Reordering sums lets them vectorise. NaN and infinity keep their meaning.
_FAST_SUMS = _EXACT | {"fastmath": {"reassoc", "contract", "nsz", "arcp"}}
# Without its runtime, numba cannot allocate arrays, but has much less to compile.
_NO_ARRAYS = {"_nrt": False, "no_rewrites": True}


def compiled(function: Callable[..., Any], options: dict[str, Any] = _EXACT) -> Any:
    """Compile ``function`` on first use, without the GIL, cached on disk where possible."""
    if DISABLED:
        return function
    dispatcher = numba.njit(nogil=True, **options)(function)
    dispatcher._cache = CodeCache(function)  # numba has no public way to choose one's cache
    return dispatcher


def compiled_sums(function: Callable[..., Any]) -> Any:
    """As `compiled_loops`, for loops whose floating-point sums may be reordered."""
    return compiled(function, _FAST_SUMS | _NO_ARRAYS)


def compiled_loops(function: Callable[..., Any]) -> Any:
    """As `compiled`, for a function that makes no arrays. It compiles sooner."""
    return compiled(function, _EXACT | _NO_ARRAYS)


def inner(function: Callable[..., Any]) -> Any:
    """Mark a function that only compiled code calls. It needs no wrapper, so compiles sooner."""
    return numba.extending.register_jitable(**_EXACT)(function)


def inner_sums(function: Callable[..., Any]) -> Any:
    """As `inner`, for a part whose floating-point sums may be reordered."""
    return numba.extending.register_jitable(**_FAST_SUMS)(function)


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
