"""A star's signals and their combination frequencies in words, for the text and the page."""

from collections.abc import Sequence
from typing import NamedTuple

from ..search.answer import Combination
from .entry import amplitude_text, period_text
from .numbers import with_error
from .record import Record


class SignalList(NamedTuple):
    records: Sequence[Record]
    lines: list[str]
    combinations: list[str]
    ending: str
    """Whether there may be more."""


def signal_list(records: Sequence[Record], is_complete: bool) -> SignalList:
    lines = [
        ", ".join(
            [
                period_text(each),
                f"amplitude {amplitude_text(each)}",
                f"probability {each.answer.probability:.2f}",
                *each.answer.flags,
            ]
        )
        for each in records
    ]
    ending = f"stopped at the {len(records)} asked for, and there may be more"
    if is_complete:
        ending = "no more are significant" if records else "none"
    combinations = [
        f"{each.name} at {each.frequency:.7g} a day, amplitude "
        + with_error(each.amplitude, each.amplitude_error, records[0].data.value_unit)
        for each in all_combinations(records)
    ]
    return SignalList(records, lines, combinations, ending)


def all_combinations(records: Sequence[Record]) -> list[Combination]:
    """Each once, the strongest first, though all of its parents list it."""
    found = {each.name: each for record in records for each in record.answer.combinations}
    return sorted(found.values(), key=lambda each: -each.amplitude)
