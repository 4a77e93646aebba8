"""Collecting the warnings of one thread, without disturbing the others.

The reader hides the libraries' complaints about archives' files, and a batch records each star's
warnings in its row. `warnings.catch_warnings` cannot do this from several threads: it changes the
whole process, and threads that leave it out of order leave the filters changed for good. So all
threads share one such context here, which the last to leave closes.
"""

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from astropy.utils.exceptions import AstropyWarning

_lock = threading.Lock()
_shared = ExitStack()
_collectors: dict[int, list[tuple[type[Warning], list[str]]]] = {}  # each thread's, innermost last


@contextmanager
def collected(category: type[Warning] = Warning) -> Iterator[list[str]]:
    """Collect the text of this thread's warnings of a category, instead of showing them."""
    messages: list[str] = []
    thread = threading.get_ident()
    with _lock:
        if not _collectors:
            _divert()
        _collectors.setdefault(thread, []).append((category, messages))
    try:
        yield messages
    finally:
        with _lock:
            _collectors[thread].pop()
            if not _collectors[thread]:
                del _collectors[thread]
            if not _collectors:
                _shared.close()


def _divert() -> None:
    _shared.enter_context(warnings.catch_warnings())
    for category in (UserWarning, AstropyWarning):
        warnings.simplefilter("always", category)
    show = warnings.showwarning

    def collect(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        for wanted, messages in reversed(_collectors.get(threading.get_ident(), [])):
            if issubclass(category, wanted):
                messages.append(str(message))
                return
        show(message, category, *where, **more)

    warnings.showwarning = collect
