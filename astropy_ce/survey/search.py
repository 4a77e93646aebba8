"""The search of one star in a batch.

In comes a `Star`; out comes its row. An error becomes a failed row with the reason, and a warning
becomes a note, so that one bad star never stops the run.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np

from ..io import Photometry
from ..io.rows.positions import in_degrees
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
        cells.update(in_degrees(photometry._details.position))
        with collected(UserWarning) as warned, progress(hidden=True):
            result, signals = photometry._results(n_threads=1, **options)
            cells["signal_periods_days"] = ",".join(
                f"{s.period.to_value(u.day):.12g}" for s in signals or ()
            )
            cells.update(
                _found(result),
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
    """The record's numbers, under the names of the columns. Most are those of its keys."""
    from ..views.tables import aov_of

    cells, answer = result._record.plain(), result._answer
    # The whole table of candidates would add a fifth to a star's time, so it is not built.
    frequency = np.array([each.frequency for each in answer.candidates])
    first, second = (cells["eclipses"] + [{}, {}])[:2]
    return cells | {
        "epoch_days": cells["epoch"],
        "runner_up_period_days": 1 / frequency[1] if frequency.size > 1 else None,
        "entropy": answer.scan.listed_entropy(frequency[:1])[0],
        "aov": aov_of(answer, 1)[0],
        "flags": ",".join(cells["flags"]),
        "n_points": result.n_points,
        "eclipse_depth": first.get("depth"),
        "eclipse_duration_days": first.get("duration_days"),
        "secondary_phase": second.get("phase"),
        "secondary_depth": second.get("depth"),
    }


def _line(text: str) -> str:
    line = " ".join(printable(text).split())
    return line if len(line) <= _MAX_MESSAGE else line[: _MAX_MESSAGE - 3] + "..."
