"""The part of ``astropy-ce find``'s report that says how each file was read."""

from collections.abc import Mapping
from typing import Any


def lines(report: Mapping[str, Any]) -> list[tuple[str, str | None]]:
    """The labels and texts that say what was read from the one file, or from each of several."""
    if not report["files"]:
        return [("archive", report["archive"]), ("columns", _columns(report))]
    found: list[tuple[str, str | None]] = []
    for file in report["files"]:
        system = clock(file["time_system"], file["time_zero"]) or "an unstated clock"
        bands = f" in {', '.join(file['bands'])}" if file["bands"] else ""
        dropped = f"; dropped {reasons(file['dropped'])}" if file["dropped"] else ""
        found += [
            ("file", f"{file['file']}: {file['archive'] or 'a table'}, on {system}"),
            ("", _columns(file)),
            ("", f"{file['n_points']} rows kept{bands}{dropped}"),
        ]
    return found


def clock(time_system: str | None, time_zero: float | None) -> str | None:
    from ..inputs.provenance import TimeSystem

    return None if time_system is None else str(TimeSystem(time_system, time_zero))


def reasons(dropped: Mapping[str, int]) -> str:
    return "; ".join(f"{reason}: {count}" for reason, count in dropped.items())


def _columns(file: Mapping[str, Any]) -> str:
    used = "; ".join(f"{role} = {name}" for role, name in file["columns"].items() if name)
    return f"{used} ({file['y_kind']})"
