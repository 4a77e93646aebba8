"""What the figure and the page show of a result.

In comes a `Record`. Out comes a `Description`: text, and bare numbers in the user's units.
Units, `Time` objects and bands are dealt with here, so that the drawing code meets none of them.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Real
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from ..inputs.axis import TimeAxis
from ..inputs.observations import Observations
from ..runtime.arrays import Floats, Ints
from ..search.answer import Answer
from ..search.data.curve import Curve
from ..search.model.clock import Clock
from ..search.publish.final_fit import fit_at
from .details import CloseView, TimingDiagram, close_views, timing_diagram
from .record import Record

LEAST_PROBABILITY = 0.005  # a runner-up below this would be listed as 0.00, so it is left out
IN_MINUTES = 0.05  # days: a shorter period is shown in minutes
CYCLE_POINTS = 1000  # phases at which a model is drawn round the cycle
ECLIPSE_POINTS = 101  # and more across each eclipse, however narrow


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
    """Without outliers or a trend, and on a clock that takes out any period derivative."""
    files: tuple[Ints, Ints] | None = None
    """The number of the file that each observed and each searched point came from."""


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
    """Of periods, and of the times that are folded."""
    time_label: str
    """For the observed times, which stay in the user's unit."""
    y_label: str
    is_magnitude: bool
    files: tuple[str, ...] = ()
    """The names of the files, if there were several. The points are then coloured by file."""
    models: Callable[[int], list[Floats]] = field(kw_only=True)
    """For a candidate's place, each band's fitted curve: a row of phases and a row of values."""
    eclipses: list[CloseView] = field(default_factory=list)
    timings: TimingDiagram | None = None

    @property
    def listed(self) -> list[int]:
        """The places of the winner and of the runners-up that are worth listing."""
        return [
            n for n, c in enumerate(self.candidates) if not n or c.probability >= LEAST_PROBABILITY
        ]

    def with_unit(self, period: float) -> str:
        return f"{period:.7g} {self.time_unit}".strip()


def describe(record: Record, scanned: Floats, power: Floats) -> Description:
    """``scanned`` has the periods of the periodogram, in days."""
    data, answer = record.data, record.answer
    axis, table, known = data.axis, record.candidates, data.provenance
    y_unit = known.value_unit if data.y_unit is None or not str(data.y_unit) else data.y_unit
    clock = "" if known.time_system is None else f" ({known.time_system})"
    searched = answer.scan.curve
    files = _files(data, searched, answer.curve.t)
    colours = files if files is not None else _band_places(data.curve, searched)
    shown = replace(data, axis=_axis_to_show(axis, 1 / answer.signal.frequency))
    scale = axis.days / shown.axis.days
    period, error = (
        shown.axis.period(_bare(x) * axis.days) for x in (record.period, record.period_error)
    )
    headline = [f"Period {_bare(period):.8g} ± {error:.2g}"]
    if answer.derivative is not None:
        headline.append(f"dP/dt {answer.derivative:.3g} ± {record.derivative_error:.2g}")
    if (mass := record.chirp_mass)[0] is not None:
        headline.append(f"chirp mass {mass[0].value:.3g} ± {mass[1]:.2g}")
    headline.append(f"probability {answer.probability:.2f}")
    headline.append(f"false-alarm probability {answer.false_alarm_probability:.2g}")
    amplitude_unit = str(getattr(record.amplitude, "unit", "")) or known.value_unit or ""
    ephemeris = [
        record.elements,
        f"minimum at {_time(record.epoch)}",
        f"maximum at {_time(record.epoch_of_maximum)}{clock}",
        f"amplitude {_bare(record.amplitude):.3g} {amplitude_unit}".strip()
        + ("" if record.band is None else f" in {record.band}"),
    ]
    periods = _bare(table["period"]) * scale
    epochs = answer.signal.clock.drift.steady(axis.read_times(table["epoch"])) / shown.axis.days
    rows = zip(periods, epochs, table["relation"], table["probability"], strict=True)
    return Description(
        ", ".join(headline),
        ["doubled"] * answer.doubled + [flag.replace("_", " ") for flag in answer.flags],
        ephemeris,
        [Candidate(float(p), float(e), str(r), float(c)) for p, e, r, c in rows],
        _bands(data, searched, files, shown.axis.days),
        scanned / shown.axis.days,
        power,
        "" if shown.axis.unit is None else str(shown.axis.unit),
        axis_label(f"Time since {_time(axis.origin)}{clock}", axis.unit),
        axis_label(_value_name(data.curve), y_unit),
        not (data.curve.is_flux or data.curve.is_velocity),
        () if known.sources is None else known.sources.names,
        close_views(answer, shown, colours),
        timing_diagram(answer, shown),
        models=partial(_models, answer.with_other_period(), data),
    )


def _axis_to_show(axis: TimeAxis, period: float) -> TimeAxis:
    return replace(axis, unit=u.min) if axis.unit == u.day and period < IN_MINUTES else axis


def axis_label(name: str, unit: Any) -> str:
    return f"{name} [{unit}]" if unit is not None and str(unit) else name


def _value_name(curve: Curve) -> str:
    if curve.is_velocity:
        return "Velocity"
    return "Flux" if curve.is_flux else "Magnitude"


def _band_places(whole: Curve, part: Curve) -> Ints:
    """The place of each point's band in the list of bands."""
    if whole.band is None or part.band is None:
        return np.zeros(part.t.size, np.intp)
    return np.searchsorted(np.unique(whole.band), part.band)


def _files(data: Observations, curve: Curve, t: Floats) -> Ints | None:
    """The number of each point's file, given the points' true times."""
    sources = data.provenance.sources
    if sources is None:
        return None
    times, numbers = _bare(data.axis.time(t)), np.empty(t.size, np.intp)
    for rows in curve.members:
        label = (
            None if curve.band is None or data.labels is None else data.labels[curve.band[rows][0]]
        )
        numbers[rows] = sources.at(times[rows], label)
    return numbers


def _bands(data: Observations, searched: Curve, files: Ints | None, days: float) -> list[Band]:
    """``days`` is the length of the unit in which the searched times are to be folded."""
    whole = data.curve
    all_files, sign = _files(data, whole, whole.t), -1 if whole.is_flux else 1

    def one(curve: Curve, numbers: Ints | None, band: int, days: float) -> tuple[Curve, Any]:
        rows = np.full(curve.t.size, True) if curve.band is None else curve.band == band
        part = curve.select(rows)
        own = replace(part, t=part.t / days, y=sign * part.y)
        return own, None if numbers is None else numbers[rows]

    bands = []
    for band in [0] if whole.band is None else np.unique(whole.band).tolist():
        observed = one(whole, all_files, band, data.axis.days)
        # A band that the search left out is folded as it came.
        is_searched = searched.band is None or band in searched.band
        folded = one(*((searched, files) if is_searched else (whole, all_files)), band, days)
        bands.append(
            Band(
                None if data.labels is None else str(data.labels[band]),
                observed[0],
                folded[0],
                None if files is None else (observed[1], folded[1]),
            )
        )
    return bands


def _models(answer: Answer, data: Observations, place: int) -> list[Floats]:
    """One cycle in each band, from the candidate's epoch. A runner-up gets its own fit."""
    candidate, signal = answer.candidates[place], answer.signal
    epoch = signal.clock.drift.steady(candidate.epoch)
    if place:
        signal = fit_at(answer.scan.curve, candidate.frequency)
    signal = replace(signal, clock=Clock(signal.frequency, signal.clock.zero))
    first, exposure = signal.clock.cycles(epoch), signal.exposure * signal.frequency
    across = np.linspace(-1, 1, ECLIPSE_POINTS)
    dips = map(signal.dip, signal.dips)
    dense = [(dip.phase - first + (dip.duration + exposure) * across) % 1 for dip in dips]
    phase = np.unique(np.concatenate([np.arange(CYCLE_POINTS) / CYCLE_POINTS, *dense]))
    t, sign = signal.clock.time(first + phase), -1 if data.curve.is_flux else 1
    return [np.array([phase, sign * data.band_model(signal, t, b)]) for b in data.curve.bands]


def _bare(values: Any) -> Floats:
    return np.asarray(getattr(values, "value", values))


def _time(time: Any) -> str:
    if not isinstance(time, Time):
        return f"{np.round(_bare(time), 6):.12g}"
    if isinstance(time.value, Real):
        return f"{time.format.upper()} {time.value:.6f}"
    return str(time)
