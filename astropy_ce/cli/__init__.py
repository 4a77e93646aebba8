"""The ``astropy-ce`` command.

Each subcommand is a module whose ``register(subparsers)`` adds its parser and sets ``run``
to a function from the parsed arguments to the exit status.
"""

import argparse
import io
import os
import sys
import traceback
import warnings
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import TextIO

from .._version import __version__
from ..runtime.outputs import printable

_PROGRAM = "astropy-ce"
_COMMANDS = ("demo", "find", "batch", "gallery")
_FAULT = 1
_BAD_INPUT = 2  # the status that argparse gives a bad command line
_INTERRUPTED = 130  # what a shell reports for Ctrl-C
_CLOSED_PIPE = 141  # and for a pipe with no reader


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # File and column names may hold characters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        try:
            try:
                args = _parser().parse_args(argv)
                return args.run(args)
            finally:
                _flush(sys.stdout)
        except BrokenPipeError:  # the reader has had enough, as `head` does
            return _CLOSED_PIPE
        except (ValueError, OSError) as error:
            _report("error", _cause(error))
            return _BAD_INPUT
        except KeyboardInterrupt:
            return _INTERRUPTED
        except MemoryError:
            _report("error", "out of memory; search fewer rows or a narrower range of periods")
            return _FAULT
        except Exception as error:
            _report("error", _fault(error))
            return _FAULT


def _flush(stream: TextIO | None) -> None:
    """Flush now, and not as Python exits, which would print its own complaint."""
    try:
        if stream is not None:
            stream.flush()
    except OSError:
        assert stream is not None
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise


def _fault(error: Exception) -> str:
    """An error that is not about the input, with enough to find it by."""
    place = traceback.extract_tb(error.__traceback__)[-1]
    return (
        f"{type(error).__name__}: {error} ({os.path.basename(place.filename)}, line "
        f"{place.lineno}). This is a fault of {_PROGRAM} {__version__} or of its installation; "
        "please report it"
    )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=_PROGRAM, description="Find the periods of variable stars by conditional entropy."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in _COMMANDS:
        import_module(f"{__name__}.{name}").register(subparsers)
    return parser


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}"
    return str(error)


def _show_warning(message: Warning | str, *_where: object, **_more: object) -> None:
    _report("warning", str(message))


def _report(level: str, message: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"{_PROGRAM}: {level}: {printable(message)}", file=sys.stderr)
        with suppress(OSError):
            _flush(sys.stderr)
