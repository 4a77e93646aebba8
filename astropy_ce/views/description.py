"""What the figure and the page show of a result, as text and bare numbers in the user's units."""

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
from astropy.time import Time

from ..inputs.observations import Observations
from ..runtime.arrays import Floats
from ..search.prepare.curve import Curve
from ..search.shapes.folds import fold_model, one_band


@dataclass(frozen=True)
class Candidate:
    period: float
    epoch: float
    """Since the earliest time."""
    relation: str
    probability: float


@dataclass(frozen=True)
class Band:
    """Times are since the earliest, and values are the user's own."""

    label: str | None
    observed: Curve
    searched: Curve
    """Without outliers or a trend, and on the clock that steadies a changing period."""

    def model(self, candidate: Candidate, phase: Floats) -> Floats:
        """The spline through the fold, with phase 0 at the candidate's epoch."""
        spline = fold_model(self.searched, 1 / candidate.period)
        return spline(phase + candidate.epoch / candidate.period)


@dataclass(frozen=True)
class Description:
    headline: str
    notes: list[str]
    """Whether the period was doubled, and the flags."""
    ephemeris: list[str]
    candidates: list[Candidate]
    bands: list[Band]
    period: Floats
    power: Floats
    time_unit: str
    origin: str
    """The earliest time."""
    y_label: str
    is_magnitude: bool

    def with_unit(self, period: float) -> str:
        return f"{period:.7g} {self.time_unit}".strip()


def describe(result: Any, data: Observations, searched: Curve) -> Description:
    """``result`` is a `PeriodResult`, of which only the public attributes are read."""
    axis, table = data.axis, result.candidates
    headline = [f"Period {_bare(result.period):.8g} ± {result.period_error:.2g}"]
    if result.period_derivative is not None:
        headline.append(f"dP/dt {result.period_derivative:.3g}")
    headline.append(f"probability {result.probability:.2f}")
    headline.append(f"false-alarm probability {result.false_alarm_probability:.2g}")
    ephemeris = [
        result.elements,
        f"minimum at {_time(result.epoch)}",
        f"maximum at {_time(result.epoch_of_maximum)}",
        f"amplitude {result.amplitude:.3g}",
    ]
    epochs = axis.read_times(table["epoch"])
    rows = zip(_bare(table["period"]), epochs, table["relation"], table["probability"], strict=True)
    frequency, power = map(_bare, result.periodogram)
    return Description(
        ", ".join(headline),
        ["doubled"] * result.doubled + [flag.replace("_", " ") for flag in result.flags],
        ephemeris,
        [Candidate(float(p), float(e) / axis.days, str(r), float(c)) for p, e, r, c in rows],
        _bands(data, searched),
        1 / frequency[frequency > 0],
        power[frequency > 0],
        "" if axis.unit is None else str(axis.unit),
        _time(axis.origin),
        axis_label("Flux" if data.curve.is_flux else "Magnitude", data.y_unit),
        not data.curve.is_flux,
    )


def axis_label(name: str, unit: Any) -> str:
    return f"{name} [{unit}]" if unit is not None and str(unit) else name


def _bands(data: Observations, searched: Curve) -> list[Band]:
    whole = data.curve

    def own(curve: Curve) -> Curve:
        return replace(curve, t=curve.t / data.axis.days, y=-curve.y if whole.is_flux else curve.y)

    if whole.band is None or data.labels is None:
        return [Band(None, own(whole), own(searched))]
    return [
        Band(
            str(data.labels[band]),
            *(own(one_band(whole, part, band)) for part in (whole, searched)),
        )
        for band in np.unique(whole.band).tolist()
    ]


def _bare(values: Any) -> Floats:
    return np.asarray(getattr(values, "value", values))


def _time(time: Any) -> str:
    if not isinstance(time, Time):
        return f"{np.round(_bare(time), 6):.12g}"
    if isinstance(time.value, Real):
        return f"{time.format.upper()} {time.value:.6f}"
    return str(time)
