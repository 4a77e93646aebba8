"""What a user is told while waiting: that code is compiling, and how far a long search has got."""

import functools
import multiprocessing
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

T = TypeVar("T")

# A search shows its progress once it has run for this many seconds.
DELAY = 2.0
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
        elif not self.hidden and time.monotonic() - self.began >= DELAY and _is_watched():
            # The text bar, since a notebook shows that too, and needs no widgets for it.
            from tqdm import tqdm

            options = {"bar_format": _FORMAT, "leave": False, "miniters": 0}
            self.bar = tqdm(desc=self.label, total=self.total, initial=self.done, **options)


@contextmanager
def progress(label: str = "Searching", hidden: bool = False) -> Iterator[_Search]:
    """Give all the `steps` within one bar, drawn only if they take long. The outermost use rules.

    ``hidden`` is for callers that draw a bar of their own.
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
    """Count a loop over ``items`` as about ``seconds`` of work, and loops inside it as none.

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


@functools.cache
def announce_compiling() -> None:
    """Say, once in a process, why it is about to pause."""
    if _on_terminal() and multiprocessing.parent_process() is None:
        print("astropy_ce: compiling for this processor, on first use only", file=sys.stderr)


def _is_watched() -> bool:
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
