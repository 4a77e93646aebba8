"""What a user is told while waiting."""

import functools
import multiprocessing
import sys


def _on_terminal() -> bool:
    """Whether someone is watching this process, and it is not one of a batch's workers."""
    try:
        return sys.stderr.isatty() and multiprocessing.parent_process() is None
    except (AttributeError, ValueError):  # there is no stream, or it is closed
        return False


@functools.cache
def announce_compiling() -> None:
    """Say, once in a process, why it is about to pause."""
    if _on_terminal():
        print("astropy_ce: compiling for this processor, on first use only", file=sys.stderr)
