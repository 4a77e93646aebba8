"""What ``astropy-ce find`` reports, as the object that ``--json`` prints.

In come the light curve as it was read and the result. Out come plain numbers and text, under keys
that are part of the public interface. `text` writes the same report for people.
"""

import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..io import Photometry
    from ..result import PeriodResult

# Lengths of time carry their unit in their key, as the period does.
_ECLIPSE_KEYS = {
    "epoch_error": "epoch_error_days",
    "duration": "duration_days",
    "duration_error": "duration_error_days",
}


def star_report(file: str, star: "Photometry", result: "PeriodResult") -> dict[str, Any]:
    return {
        "file": file,
        "id": star.id,
        **signal_report(result),
        "candidates": [
            {
                "period_days": _number(row["period"]),
                "relation": str(row["relation"]),
                "probability": _number(row["probability"]),
                "epoch": _number(row["epoch"]),
            }
            for row in result.candidates
        ],
        "archive": star.archive,
        "columns": dict(star.columns),
        "y_kind": star.y_kind,
        "bands": list(star.bands),
        "n_points": len(star),
        "n_dropped": sum(star.dropped.values()),
        "dropped": dict(star.dropped),
        "notes": list(star.notes),
        "time_system": star.time_system,
        "time_zero": star.time_zero,
        "amplitude_unit": star.unit,
        "files": [asdict(each) for each in star.files],
    }


def signal_report(result: "PeriodResult") -> dict[str, Any]:
    return {
        "period_days": _number(result.period),
        "period_error_days": _number(result.period_error),
        "frequency_per_day": _number(result.frequency),
        "probability": _number(result.probability),
        "false_alarm_probability": _number(result.false_alarm_probability),
        "epoch": _number(result.epoch),
        "epoch_of_maximum": _number(result.epoch_of_maximum),
        "amplitude": _number(result.amplitude),
        "amplitude_error": _number(result.amplitude_error),
        "eclipses": [
            {_ECLIPSE_KEYS.get(name, name): _number(row[name]) for name in row.colnames}
            for row in result.eclipses
        ],
        "elements": result.elements,
        "doubled": bool(result.doubled),
        "flags": list(result.flags),
    }


def _number(quantity: Any) -> float | None:
    """A plain float, or None for the NaN and infinity that JSON lacks."""
    number = math.nan if quantity is None else float(getattr(quantity, "value", quantity))
    return number if math.isfinite(number) else None
