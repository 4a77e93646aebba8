"""How compiled functions are built and shared among threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numba.extending

from ._code_cache import CodeCache

DISABLED = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]
"""Whether ``NUMBA_DISABLE_JIT`` is set: functions then run as Python, and intrinsics cannot."""

# Below this many point-frequency pairs, starting a thread costs more than it saves.
_WORK_PER_THREAD = 4_000_000

_EXACT: dict[str, Any] = {"error_model": "numpy", "fastmath": False, "no_cfunc_wrapper": True}
# Reordering sums lets them vectorise. NaN and infinity keep their meaning.
_FAST_SUMS = _EXACT | {"fastmath": {"reassoc", "contract", "nsz", "arcp"}}


def compiled(function: Callable[..., Any], options: dict[str, Any] = _EXACT) -> Any:
    """Compile ``function`` on first use, without the GIL, cached on disk where possible."""
    if DISABLED:
        return function
    dispatcher = numba.njit(nogil=True, **options)(function)
    dispatcher._cache = CodeCache(function)  # numba has no public way to choose one's cache
    return dispatcher


def compiled_sums(function: Callable[..., Any]) -> Any:
    """As `compiled`, for loops whose floating-point sums may be reordered."""
    return compiled(function, _FAST_SUMS)


def inner(function: Callable[..., Any]) -> Any:
    """A part of a `compiled` function. It compiles sooner, having no entry from Python."""
    return numba.extending.register_jitable(**_EXACT)(function)


def inner_sums(function: Callable[..., Any]) -> Any:
    return numba.extending.register_jitable(**_FAST_SUMS)(function)


def intrinsic(function: Callable[..., Any]) -> Any:
    """A part written in LLVM's own instructions. Callers leave out its first argument."""
    return numba.extending.intrinsic(function)


def run_in_slices(
    task: Callable[[slice], None], size: int, unit: int, cost: int, n_threads: int | None
) -> None:
    """Call ``task`` on slices that cover ``range(size)``, each starting at a multiple of ``unit``.

    ``cost`` is the work for one item. The threads last for this call only and numba's own
    pool is never started, so callers may be threads themselves, or may fork.
    """
    units = -(-size // unit)
    wanted = n_threads or numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
    workers = max(1, min(wanted, units, size * cost // _WORK_PER_THREAD))
    cuts = [unit * (units * i // workers) for i in range(workers + 1)]
    first, *others = map(slice, cuts[:-1], cuts[1:])
    if not others:
        task(first)
        return
    with ThreadPoolExecutor(len(others)) as pool:
        running = [pool.submit(task, part) for part in others]
        task(first)
        for future in running:
            future.result()
