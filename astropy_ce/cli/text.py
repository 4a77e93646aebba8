"""What ``astropy-ce find`` prints for people.

In come the result and the dictionary of `report`; out come labelled lines. Anything that came from
a user's file is made safe for a terminal.
"""

from typing import TYPE_CHECKING, Any

from ..runtime.outputs import printable
from . import account

if TYPE_CHECKING:
    from ..result import PeriodResult, Signals

_RUNNERS_UP = 3  # the most that are printed; --json has them all
_COMBINATIONS = 10  # likewise


def as_text(report: dict[str, Any], result: "PeriodResult", signals: "Signals | None") -> str:
    from ..views.description import LEAST_PROBABILITY
    from ..views.entry import answer_lines, entry

    others = [c for c in report["candidates"][1:] if c["probability"] >= LEAST_PROBABILITY]
    dropped = report["dropped"]
    lines = [
        *answer_lines(result._record),
        *entry(result._record),
        ("runners-up", ", ".join(map(_runner_up, others[:_RUNNERS_UP]))),
        *([] if signals is None else _signal_lines(signals)),
        ("star", report["id"]),
        *account.lines(report),
        ("bands", ", ".join(report["bands"])),
        ("rows used", str(report["n_points"])),
        ("dropped", f"{report['n_dropped']} ({account.reasons(dropped)})" if dropped else "0"),
        *(("note", note) for note in report["notes"]),
    ]
    return "\n".join(printable(f"{label:<12} {text}") for label, text in lines if text)


def _runner_up(candidate: dict[str, Any]) -> str:
    return "{period_days:.7g} d ({relation}, {probability:.2f})".format(**candidate)


def _signal_lines(signals: "Signals") -> list[tuple[str, str]]:
    listed = signals._in_words()
    combinations = listed.combinations[:_COMBINATIONS]
    if hidden := len(listed.combinations) - len(combinations):
        combinations.append(f"and {hidden} weaker ones, which --json lists")
    return [
        *((f"signal {number}", text) for number, text in enumerate(listed.lines, 1)),
        *(("combination", text) for text in combinations),
        ("signals", listed.ending),
    ]
