"""What ``astropy-ce find`` reports, as the object that ``--json`` prints.

In come the light curve as it was read and the result. Out come plain numbers and text, under keys
that are part of the public interface. `text` writes the same answer for people.
"""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..io import Photometry
    from ..result import PeriodResult, Signals


def star_report(file: str, star: "Photometry", result: "PeriodResult") -> dict[str, Any]:
    from ..io.rows.positions import in_degrees
    from ..views.record import number

    return {
        "file": file,
        "id": star.id,
        **in_degrees(star._details.position),
        **signal_report(result),
        "candidates": [
            {
                "period_days": number(row["period"]),
                "relation": str(row["relation"]),
                "probability": number(row["probability"]),
                "epoch": number(row["epoch"]),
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
    from ..views.record import number

    record = result._record
    return record.plain() | {
        "amplitude_error": number(record.amplitude_error),
        "elements": record.elements,
        "ranges": [
            {key: number(x) if isinstance(x, float) else x for key, x in row._asdict().items()}
            for row in record.ranges
        ],
    }


def signals_report(signals: "Signals") -> dict[str, Any]:
    from ..views.signal_list import all_combinations

    return {
        "signals": [signal_report(each) for each in signals],
        "combinations": [
            {
                "name": each.name,
                "frequency_per_day": each.frequency,
                "amplitude": each.amplitude,
                "amplitude_error": each.amplitude_error,
            }
            for each in all_combinations([signal._record for signal in signals])
        ],
    }
