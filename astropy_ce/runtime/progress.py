"""What a user is told while waiting: that code is compiling, and how far a search has got.

Each long loop of a search reports its estimated seconds through `steps`, and `progress` adds them
up into one bar. Bars are drawn as text, which a notebook shows too, and for which it needs no
widgets. Nothing is drawn when the output goes to a file, or by the workers of a batch.
"""

import functools
import multiprocessing
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

T = TypeVar("T")

DELAY = 2.0  # seconds that a search runs before it shows a bar
_FORMAT = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"

_this_thread = threading.local()


class _Search:
    """The work that a search has announced and done, in estimated seconds."""

    def __init__(self, label: str, hidden: bool) -> None:
        self.label, self.hidden, self.began = label, hidden, time.monotonic()
        self.total = self.done = 0.0
        self.in_loop = False
        self.bar: Any = None

    def show(self) -> None:
        if self.bar is not None:
            self.bar.total = self.total
            self.bar.update(min(self.done, self.total) - self.bar.n)
        elif not self.hidden and time.monotonic() - self.began >= DELAY and _has_a_viewer():
            from tqdm import tqdm

            options = {"bar_format": _FORMAT, "leave": False, "miniters": 0}
            self.bar = tqdm(desc=self.label, total=self.total, initial=self.done, **options)


@contextmanager
def progress(label: str = "Searching", hidden: bool = False) -> Iterator[_Search]:
    """Show all the `steps` within as one bar, if they take long.

    Where uses are nested, only the outermost counts. ``hidden`` is for callers that draw a bar
    of their own.
    """
    if (outer := getattr(_this_thread, "search", None)) is not None:
        yield outer
        return
    search = _this_thread.search = _Search(label, hidden)
    try:
        yield search
    finally:
        _this_thread.search = None
        if search.bar is not None:
            search.bar.close()


@contextmanager
def steps(items: Sequence[T], seconds: float) -> Iterator[Iterator[T]]:
    """Count a loop over ``items`` as about ``seconds`` of work, including any loops inside it.

    Use it as ``with steps(items, seconds) as counted: for item in counted: ...``.
    """
    with progress() as search:
        was_in_loop, search.in_loop = search.in_loop, True
        share = 0.0 if was_in_loop else seconds
        search.total += share

        def counted() -> Iterator[T]:
            for item in items:
                search.show()
                yield item
                search.done += share / len(items)

        try:
            yield counted()
        finally:
            search.in_loop = was_in_loop


def counter(total: int, unit: str, shown: bool | None) -> Any:
    """A bar that counts finished items. By default it is shown on a terminal or in a notebook."""
    from tqdm import tqdm

    return tqdm(total=total, unit=unit, disable=not (_has_a_viewer() if shown is None else shown))


@functools.cache
def announce_compiling() -> None:
    """Say, once in a process, why it is about to pause."""
    if _on_terminal() and multiprocessing.parent_process() is None:
        print("astropy_ce: compiling for this processor, on first use only", file=sys.stderr)


def _has_a_viewer() -> bool:
    """Whether this is a terminal's or a notebook's main thread, and not one of many workers."""
    if multiprocessing.parent_process() or threading.current_thread() != threading.main_thread():
        return False
    ipython = sys.modules.get("IPython")
    return _on_terminal() or (ipython is not None and hasattr(ipython.get_ipython(), "kernel"))


def _on_terminal() -> bool:
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # there is no stream, or it is closed
        return False
