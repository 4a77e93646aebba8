"""The combination frequencies that ``find --signals`` lists, for its JSON and its text."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..result import PeriodResult

_SHOWN = 10  # lines of text. --json has them all


def records(signals: list["PeriodResult"]) -> list[dict[str, Any]]:
    """Each combination once, the strongest first, though all of its parents list it."""
    rows = {str(row["name"]): row for signal in signals for row in signal.combinations}
    found = [
        {
            "name": name,
            "frequency_per_day": _plain(row["frequency"]),
            "amplitude": _plain(row["amplitude"]),
            "amplitude_error": _plain(row["amplitude_error"]),
        }
        for name, row in rows.items()
    ]
    return sorted(found, key=lambda record: -_plain(record["amplitude"]))


def lines(found: list[dict[str, Any]]) -> list[tuple[str, str]]:
    """A label and a text for each of the strongest `records`."""
    form = "{name} at {frequency_per_day:.7g} a day, amplitude {amplitude:.3g}"
    texts = [form.format(**record) for record in found[:_SHOWN]]
    if len(found) > _SHOWN:
        texts.append(f"and {len(found) - _SHOWN} weaker ones, which --json lists")
    return [("combination", text) for text in texts]


def _plain(number: Any) -> float:
    return float(getattr(number, "value", number))
