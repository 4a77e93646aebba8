"""The search of one star in a batch.

In comes a `Star`; out comes its row. An error becomes a failed row with the reason, and a warning
becomes a note, so that one bad star never stops the run.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np

from ..io import Photometry
from ..io.warned import collected
from ..runtime.outputs import printable
from ..runtime.progress import progress
from .columns import Row, complete

if TYPE_CHECKING:
    from ..result import PeriodResult

# An error may quote a file's contents, and astropy pads a text column to its longest cell.
_MAX_MESSAGE = 500


@dataclass(frozen=True)
class Star:
    """A star that is waiting to be searched. It can be sent to another process."""

    id: str
    load: Callable[[], Photometry]
    stamp: str = ""  # changes when the star's data do
    n_points: int = 0  # the points that ``load`` holds in memory; 0 if it reads a file
    source: str = ""


@dataclass(frozen=True)
class File:
    """A file that is waiting to be opened. Each of its tables is a star."""

    id: str
    open: Callable[[], list[Star]]
    stamp: str
    source: str
    n_points: int = 0


def star_row(star: Star, options: dict[str, Any]) -> Row:
    """Search a star on one thread, with the keywords of `Photometry.find_period`."""
    # Imported first, so that a broken installation stops the run and does not fail every star.
    import_module("..multiband", __package__)
    cells: Row = {"id": star.id, "source": star.source, "status": "failed"}
    notes: list[str] = []
    warned: list[str] = []
    try:
        photometry = star.load()
        notes += photometry.notes
        n_unread = sum(photometry.dropped.values())
        cells.update(n_points=len(photometry), n_dropped=n_unread, bands=",".join(photometry.bands))
        with collected(UserWarning) as warned, progress(hidden=True):
            result, signals = photometry._results(n_threads=1, **options)
            cells["signal_periods_days"] = ",".join(
                f"{_days(s.period):.12g}" for s in signals or ()
            )
            cells.update(
                _found(result) | _eclipses(result),
                n_dropped=n_unread + result.n_dropped,
                status="ok",
            )
    except Exception as error:
        cells["reason"] = reason(error)
    return complete(cells | {"notes": _line("; ".join(dict.fromkeys(notes + warned)))})


def failed_row(star: Star | File, reason: str) -> Row:
    return complete({"id": star.id, "source": star.source, "status": "failed", "reason": reason})


def reason(error: Exception) -> str:
    """An error as a cell. One that is not about the input keeps its class, for a bug report."""
    if isinstance(error, OSError) and error.strerror:
        return _line(error.strerror)
    is_about_input = isinstance(error, ValueError | OSError) and str(error)
    return _line(str(error) if is_about_input else f"{type(error).__name__}: {error}")


def refuse(reason: str) -> Photometry:
    """The ``load`` of a star that is already known to be bad."""
    raise ValueError(reason)


def _found(result: "PeriodResult") -> Row:
    from ..views.tables import aov_of

    # The whole table of candidates would add a fifth to a star's time, so it is not built.
    answer = result._answer
    frequency = np.array([each.frequency for each in answer.candidates])
    runner_up = 1 / frequency[1] if frequency.size > 1 else math.nan
    return {
        "period_days": _days(result.period),
        "period_error_days": _days(result.period_error),
        "false_alarm_probability": result.false_alarm_probability,
        "doubled": result.doubled,
        "epoch_days": _days(result.epoch),
        "runner_up_period_days": runner_up,
        "entropy": answer.scan.entropy(frequency[:1])[0],
        "aov": aov_of(answer, 1)[0],
        "flags": ",".join(result.flags),
        "n_points": result.n_points,
        "probability": result.probability,
        "amplitude": getattr(result.amplitude, "value", result.amplitude),
        "epoch_of_maximum": _days(result.epoch_of_maximum),
    }


def _eclipses(result: "PeriodResult") -> Row:
    """The cells that describe eclipses. A star without dips has none."""
    if not result._answer.eclipses:
        return {}
    first, *others = result._answer.eclipses
    cells = {
        "eclipse_depth": first.depth,
        "eclipse_duration_days": first.duration * _days(result.period),
    }
    for second in others:
        cells.update(secondary_phase=(second.phase - first.phase) % 1, secondary_depth=second.depth)
    return cells


def _days(time: Any) -> float:
    return time.to_value(u.day)


def _line(text: str) -> str:
    line = " ".join(printable(text).split())
    return line if len(line) <= _MAX_MESSAGE else line[: _MAX_MESSAGE - 3] + "..."
