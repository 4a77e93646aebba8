"""What ``astropy-ce find`` reports, as the object that ``--json`` prints.

In come the light curve as it was read and the result. Out come plain numbers and text, under keys
that are part of the public interface. `text` writes the same report for people.
"""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..io import Photometry
    from ..result import PeriodResult


def star_report(file: str, star: "Photometry", result: "PeriodResult") -> dict[str, Any]:
    from ..views.record import number

    return {
        "file": file,
        "id": star.id,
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
    slower = {"amplitude_error": number(record.amplitude_error), "elements": record.elements}
    return record.plain() | slower
