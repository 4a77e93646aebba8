"""An ephemeris as the catalogues of variable stars write it."""

from numbers import Real
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time


def elements(name: str, epoch: Any, period: Any, error: Any, derivative: float | None) -> str:
    """The period to the second digit of its error, and the epoch to a thousandth of a cycle."""
    label = unit = ""
    if isinstance(epoch, Time):
        is_days = epoch.format.endswith("jd") and isinstance(epoch.value, Real)
        label, epoch = (f"{epoch.format.upper()} ", epoch.value) if is_days else ("JD ", epoch.jd)
    elif isinstance(epoch, u.Quantity):
        unit, epoch = "" if epoch.unit == u.day else f" ({epoch.unit})", epoch.value
    period, error = (float(getattr(x, "value", x)) for x in (period, error))
    fine, coarse = (
        int(np.clip(k - np.floor(np.log10(x)), 0, 15)) for k, x in [(1, error), (3, period)]
    )
    text = f"{name} = {label}{float(epoch):.{coarse}f} + {period:.{fine}f} E"
    if derivative:
        text += f" {'-' if derivative < 0 else '+'} {abs(derivative) * period / 2:.3g} E^2"
    return text + unit
