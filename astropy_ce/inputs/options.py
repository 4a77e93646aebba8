"""The options of a search, declared once for every way in.

The classes, a file's `Photometry`, lightkurve, the command and a batch all take the fields of
`SearchOptions`. Each field says whether it is a period or a frequency, and how the command
describes it, so that a new option needs no other declaration.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any, TypeVar

import astropy.units as u

PERIOD, FREQUENCY = 1, -1  # powers of time
Function = TypeVar("Function", bound=Callable[..., Any])


def _about(summary: str, power: int = 0) -> dict[str, Any]:
    return {"summary": summary, "power": power}


@dataclass(frozen=True)
class SearchOptions:
    """As the user gave them. `ConditionalEntropy.find_period` describes each in full."""

    minimum_period: Any = field(
        default=None, metadata=_about("the shortest period to return", PERIOD)
    )
    maximum_period: Any = field(
        default=None, metadata=_about("the longest period to return", PERIOD)
    )
    minimum_frequency: Any = field(
        default=None, metadata=_about("the lowest frequency to return", FREQUENCY)
    )
    maximum_frequency: Any = field(
        default=None, metadata=_about("the highest frequency to return", FREQUENCY)
    )
    exclude: Any = field(
        default=None, metadata=_about("leave out this range of frequencies", FREQUENCY)
    )
    _: KW_ONLY
    doubling: bool = field(
        default=True, metadata=_about("test whether the true period is twice the one found")
    )
    samples_per_peak: float | None = field(
        default=None, metadata=_about("steps of the grid in 1 / baseline")
    )
    period_derivatives: Any = field(
        default=None,
        metadata=_about(
            "values of dP/dt to try, or decay for an orbit that gravitational waves shrink"
        ),
    )
    expect: str | None = field(
        default=None,
        metadata=_about("what you know of the object: it sets the prior, the range and the answer"),
    )


OPTIONS = {each.name: each for each in fields(SearchOptions)}
LIMITS = ("minimum_period", "maximum_period"), ("minimum_frequency", "maximum_frequency")


def takes_search_options(function: Function) -> Function:
    """Show the options by name in the signature of a function that passes them on."""
    signature = inspect.signature(function)
    own = list(signature.parameters.values())
    by_position = any(each.kind is each.VAR_POSITIONAL for each in own)
    options = [
        each if by_position else each.replace(kind=each.KEYWORD_ONLY)
        for each in inspect.signature(SearchOptions).parameters.values()
    ]
    kept = [each for each in own if each.name not in ("limits", "options")]
    ordered = sorted([*kept, *options], key=lambda each: each.kind)
    function.__signature__ = signature.replace(parameters=ordered)  # type: ignore[attr-defined]
    return function


def with_units(
    options: Mapping[str, Any], frequency_unit: u.UnitBase = u.day**-1
) -> dict[str, Any]:
    """The options, with bare frequencies in this unit, and bare periods in its inverse."""

    def converted(name: str, value: Any) -> Any:
        if not (power := name in OPTIONS and OPTIONS[name].metadata["power"]):
            return value
        if isinstance(value, Iterable) and not isinstance(value, u.Quantity | str):
            return [converted(name, each) for each in value]
        return in_unit(name, value, frequency_unit**-power)

    return {name: converted(name, value) for name, value in options.items()}


def in_unit(name: str, value: Any, unit: u.UnitBase) -> u.Quantity | None:
    """Read a bare number in ``unit``, and keep any equivalent unit."""
    if value is None:
        return None
    try:
        quantity = u.Quantity(value)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a number in {unit}, not {value!r}") from None
    if quantity.unit == u.one:
        return quantity * unit
    if not quantity.unit.is_equivalent(unit):
        raise ValueError(f"{name} must be bare or in a unit like {unit}, not {quantity.unit}")
    return quantity
