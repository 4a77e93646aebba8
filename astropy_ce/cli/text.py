"""What ``astropy-ce find`` prints for people.

In comes the dictionary of `report`; out come labelled lines. Anything that came from a user's
file is made safe for a terminal.
"""

import math
from typing import Any

from ..runtime.outputs import printable
from . import account, combinations

_RUNNERS_UP = 3  # the most that are printed; --json has them all
_SMALLEST_PROBABILITY = 1e-300  # below this a probability has underflowed


def as_text(report: dict[str, Any]) -> str:
    from ..views.description import LEAST_PROBABILITY

    others = [c for c in report["candidates"][1:] if c["probability"] >= LEAST_PROBABILITY]
    epoch, dropped = report["epoch"], report["dropped"]
    in_band = "" if report["amplitude_band"] is None else f" in {report['amplitude_band']}"
    lines = [
        ("period", _period(report["period_days"], report["period_error_days"])),
        *_rate_lines(report),
        ("probability", f"{report['probability']:.2f} that this is the period"),
        ("false alarm", _probability(report["false_alarm_probability"])),
        ("flags", ", ".join(report["flags"]) or "none"),
        ("doubled", "yes: two minima a cycle" if report["doubled"] else None),
        ("minimum at", None if epoch is None else f"{epoch:.5f}"),
        ("maximum at", f"{report['epoch_of_maximum']:.5f}"),
        ("amplitude", account.amplitude(report["amplitude"], report["amplitude_unit"]) + in_band),
        *_eclipse_lines(report["eclipses"], report["amplitude_unit"]),
        ("elements", report["elements"]),
        ("time system", account.clock(report["time_system"], report["time_zero"])),
        ("runners-up", ", ".join(map(_runner_up, others[:_RUNNERS_UP]))),
        *_signal_lines(report.get("signals")),
        *combinations.lines(report.get("combinations", [])),
        ("star", report["id"]),
        *account.lines(report),
        ("bands", ", ".join(report["bands"])),
        ("rows used", str(report["n_points"])),
        ("dropped", f"{report['n_dropped']} ({account.reasons(dropped)})" if dropped else "0"),
        *(("note", note) for note in report["notes"]),
    ]
    return "\n".join(printable(f"{label:<12} {text}") for label, text in lines if text)


def _rate_lines(report: dict[str, Any]) -> list[tuple[str, str]]:
    lines, rate, mass = [], report["period_derivative"], report["chirp_mass"]
    if rate is not None:
        lines.append(("dP/dt", f"{rate:.4g} +/- {report['period_derivative_error']:.2g}"))
    if mass is not None:
        lines.append(
            ("chirp mass", f"{_with_error(mass, report['chirp_mass_error'])} solar masses")
        )
    return lines


def _runner_up(candidate: dict[str, Any]) -> str:
    return "{period_days:.7g} d ({relation}, {probability:.2f})".format(**candidate)


def _eclipse_lines(eclipses: list[dict[str, Any]], unit: str | None) -> list[tuple[str, str]]:
    lines: list[tuple[str, str]] = []
    for label, each in zip(["eclipse", "secondary"], eclipses, strict=False):
        depth = " ".join(filter(None, [_with_error(each["depth"], each["depth_error"]), unit]))
        hours = _with_error(24 * each["duration_days"], 24 * each["duration_error_days"])
        phase = f", at phase {_with_error(each['phase'], each['phase_error'])}" if lines else ""
        lines.append((label, f"depth {depth}, duration {hours} h{phase}"))
    return lines


def _signal_lines(signals: list[dict[str, Any]] | None) -> list[tuple[str, str]]:
    if not signals:
        return [("signals", "none")] * (signals is not None)
    return [
        (
            f"signal {number}",
            f"{_period(s['period_days'], s['period_error_days'])}, amplitude {s['amplitude']:.3g}, "
            f"probability {s['probability']:.2f}",
        )
        for number, s in enumerate(signals, 1)
    ]


def _period(period: float, error: float | None) -> str:
    from ..views.description import IN_MINUTES

    minutes = f" ({period * 1440:.6g} min)" if period < IN_MINUTES else ""
    return f"{_with_error(period, error)} d{minutes}"


def _with_error(value: float, error: float | None) -> str:
    """A value and its error, both to the second digit of the error."""
    if not error:
        return f"{value:.7g}"
    decimals = min(max(0, 1 - math.floor(math.log10(error))), 15)
    return f"{value:.{decimals}f} +/- {error:.{decimals}f}"


def _probability(probability: float | None) -> str:
    if probability is None:
        return "unknown"
    if probability < _SMALLEST_PROBABILITY:
        return f"probability below {_SMALLEST_PROBABILITY:g}"
    return f"probability {probability:.2g}"
