"""The options of a batch, checked once so that a mistake does not fail every star in turn.

In come the user's keywords. Out come `Options`, in plain types that can be sent to a worker and
compared with those of an unfinished run.
"""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import astropy.units as u
import numpy as np

from ..inputs.options import LIMITS, OPTIONS, in_unit
from ..inputs.requests import derivatives, positive, signal_count
from ..io import Photometry, find_layout
from ..io.clock.words import stated_clock
from ..search.expect import EXPECTED
from ..search.settings import check_choice


@dataclass(frozen=True)
class Options:
    """The options that differ from their defaults, in JSON's types.

    Defaults are not recorded, so a run saved before an option existed resumes without it.
    """

    reading: dict[str, Any]  # keywords of find_layout
    search: dict[str, Any]  # keywords of Photometry.find_period, and signals

    @property
    def recorded(self) -> dict[str, Any]:
        return dict(sorted((self.reading | self.search).items()))


def check_options(options: dict[str, Any]) -> Options:
    """Sort the options by the step that takes them, and refuse bad ones."""
    reading, search = _defaults(find_layout), _defaults(Photometry.find_period)
    del search["n_threads"]  # always one: the cores are shared out by star
    search["signals"] = None
    defaults = reading | search
    if unknown := options.keys() - defaults.keys():
        raise TypeError(f"unknown option {min(unknown)!r}; the options are {', '.join(defaults)}")
    given = {name: _plain(name, value) for name, value in options.items() if value is not None}
    given = {name: value for name, value in given.items() if value not in (defaults[name], [])}
    for low, high in LIMITS:
        if given.get(low, 0) >= given.get(high, math.inf):
            raise ValueError(f"{low} must be below {high}")
    stated_clock(given.get("time_system"), given.get("time_unit"))
    if choices := {name: value for name, value in given.items() if name in ("preset", "y_kind")}:
        _try_out(choices)
    return Options(
        {name: value for name, value in given.items() if name in reading},
        {name: value for name, value in given.items() if name not in reading},
    )


def _defaults(function: Callable[..., Any]) -> dict[str, Any]:
    parameters = inspect.signature(function).parameters.values()
    return {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY}


def _plain(name: str, value: Any) -> Any:
    if name == "signals":
        return signal_count(value, name)
    if name == "barycentric":
        if not isinstance(value, bool | np.bool_):
            raise ValueError(
                "in a batch each star has its own position: barycentric is True or False"
            )
        return None if value else False
    if name == "time_unit":
        return str(value)
    if name == "expect":
        check_choice(name, value, tuple(EXPECTED))
    if name == "samples_per_peak":
        return positive(name, value)
    if name == "period_derivatives":
        return np.asarray(derivatives(value)).tolist()
    if name == "exclude":
        try:
            ranges = [[_in_days(name, edge) for edge in pair] for pair in value]
            if all(0 <= low < high < math.inf for low, high in ranges):
                return ranges
        except (TypeError, ValueError):
            pass
        raise ValueError(f"exclude must be a list of (low, high) frequencies, not {value!r}")
    if name in OPTIONS and OPTIONS[name].metadata["power"]:
        return positive(name, _in_days(name, value))
    return value.item() if isinstance(value, np.generic) else value


def _in_days(name: str, value: Any) -> Any:
    """A period in days, or a frequency in cycles a day."""
    unit = u.day ** OPTIONS[name].metadata["power"]
    return u.Quantity(in_unit(name, value, unit), unit).value.tolist()


def _try_out(choices: dict[str, Any]) -> None:
    """Let the search itself refuse the names that it does not know."""
    from ..core import ConditionalEntropy

    t = np.arange(100.0)
    ConditionalEntropy(t, np.sin(t), **choices)
