"""An ephemeris as one line of text, in the form that catalogues of variable stars use.

    Min = HJD 2458940.0946 + 0.6994408 E

Here E counts cycles. A changing period adds the term (P dP/dt / 2) E^2. The line names its
clock wherever that is known, because clocks differ by up to nine minutes.
"""

from numbers import Real
from typing import Any

import astropy.units as u
from astropy.time import Time

from ..inputs.provenance import MJD_ZERO, TimeSystem
from .numbers import decimals, epoch_decimals


def elements(
    name: str,
    epoch_and_error: tuple[Any, Any],
    period_and_error: tuple[Any, Any],
    derivative: float | None,
    system: TimeSystem | None = None,
) -> str:
    """Each to the second digit of its error, and the epoch to at least a thousandth of a cycle."""
    (epoch, epoch_error), (period, error) = epoch_and_error, period_and_error
    label = remark = ""
    if isinstance(epoch, Time):
        is_days = epoch.format.endswith("jd") and isinstance(epoch.value, Real)
        label, epoch = (epoch.format.upper(), epoch.value) if is_days else ("JD", epoch.jd)
    elif isinstance(epoch, u.Quantity):
        remark, epoch = "" if epoch.unit == u.day else str(epoch.unit), epoch.value
    if system is not None:
        if usual_name := _usual_name(system):
            label = usual_name
        else:
            remark = str(system)
    period, error, epoch_error = (
        float(getattr(x, "value", x)) for x in (period, error, epoch_error)
    )
    start = f"{label} {float(epoch):.{epoch_decimals(epoch_error, period)}f}".strip()
    text = f"{name} = {start} + {period:.{decimals(error)}f} E"
    if derivative:
        text += f" {'-' if derivative < 0 else '+'} {abs(derivative) * period / 2:.3g} E^2"
    return f"{text} ({remark})" if remark else text


def _usual_name(system: TimeSystem) -> str | None:
    """The word that stands before a date on this clock, if there is one.

    By custom JD, MJD and HJD are in UTC unless they say otherwise.
    """
    name = system.name if system.name.startswith("BJD") else system.name.removesuffix("_UTC")
    if system.zero == MJD_ZERO and name.startswith("JD"):
        return f"M{name}"
    return name if system.zero == 0 else None
