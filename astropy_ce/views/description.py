"""What the figure and the page show of a result.

In comes a `Record`. Out comes a `Description`: text, and bare numbers in the user's units.
Units, `Time` objects and bands are dealt with here, so that the drawing code meets none of them.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from ..inputs.axis import TimeAxis
from ..inputs.observations import Observations
from ..runtime.arrays import Floats
from ..search.answer import Answer
from ..search.model.clock import Clock
from ..search.publish.final_fit import fit_rival
from .bands import Band, bands_of, level_shifts, spans_of
from .details import CloseView, TimingDiagram, close_views, timing_diagram
from .entry import Lines, answer_lines, eclipse_axis, entry, period_axis, time_text
from .numbers import decimals, epoch_decimals, typeset
from .record import Record

LEAST_PROBABILITY = 0.005  # a runner-up below this would be listed as 0.00, so it is left out
CYCLE_POINTS = 1000  # phases at which a model is drawn round the cycle
ECLIPSE_POINTS = 101  # and more across each eclipse, however narrow


@dataclass(frozen=True)
class Candidate:
    period: float
    relation: str
    probability: float


@dataclass(frozen=True)
class Fold:
    """The phase 0 of a fold, and any fitted curves."""

    epoch: float
    """On the clock of the searched times."""
    epoch_text: str
    curves: list[Floats] = field(default_factory=list)
    """For each band, a row of phases and a row of values."""


@dataclass(frozen=True)
class Description:
    answer: Lines
    entry: Lines
    notes: tuple[str, ...]
    """What the reader assumed."""
    candidates: list[Candidate]
    fold: Callable[[int], Fold]
    """That of the candidate in this place."""
    free_fold: Fold
    """For any other period. Its epoch is a minimum that was seen, so it is one at any period."""
    bands: list[Band]
    files: tuple[str, ...]
    """Their names, if there were several."""
    period: Floats
    power: Floats
    axis: TimeAxis
    """In the unit of periods, and of the times that are folded."""
    period_decimals: int
    time_label: str
    """For the observed times, which stay in the user's unit."""
    y_label: str
    fold_label: str
    y_kind: str
    eclipses: list[CloseView]
    timings: TimingDiagram | None

    @property
    def listed(self) -> list[int]:
        """The places of the winner and of the runners-up that are worth listing."""
        return [
            n for n, c in enumerate(self.candidates) if not n or c.probability >= LEAST_PROBABILITY
        ]

    @property
    def is_magnitude(self) -> bool:
        return self.y_kind == "magnitude"

    @property
    def is_coloured_by_file(self) -> bool:
        """Otherwise each band has its colour."""
        return bool(self.files) and len(self.bands) == 1

    @property
    def time_unit(self) -> str:
        return str(self.axis.unit or "")

    def period_text(self, place: int) -> str:
        """The winner has the digits that its error allows."""
        form = ".7g" if place else f".{self.period_decimals}f"
        return f"{self.candidates[place].period:{form}} {self.time_unit}".strip()


def describe(
    record: Record, scanned: Floats, power: Floats, shown: TimeAxis | None = None
) -> Description:
    """``scanned`` has the periods of the periodogram, in days. ``shown`` sets the unit of time."""
    data, answer = record.data, record.answer
    axis, table, known = data.axis, record.candidates, data.provenance
    shown = shown or period_axis(record)
    clock = "" if known.time_system is None else f" ({known.time_system})"
    spans = spans_of(record)
    shifts, name = level_shifts(record, spans), data.y_kind.capitalize()
    moved = "less each zero point" if data.curve.is_velocity else "bands levelled"
    unit = data.value_unit if data.y_unit is None else str(data.y_unit) or data.value_unit
    bands = bands_of(record, spans, shifts, shown.days)
    periods = axis.read_period(table["period"], "period") / shown.days
    rows = zip(periods, table["relation"], table["probability"], strict=True)
    error = answer.frequency_error / answer.signal.frequency**2 / shown.days
    return Description(
        _typeset(answer_lines(record)),
        _typeset(entry(record)),
        known.notes,
        [Candidate(float(p), str(r), float(c)) for p, r, c in rows],
        partial(_fold, answer.with_other_period(), record, shifts, shown),
        _epoch(answer, data, shown, _seen_minimum(answer)),
        bands,
        () if known.sources is None else known.sources.names,
        scanned / shown.days,
        power,
        shown,
        decimals(error),
        axis_label(f"Time since {time_text(axis.origin)}{clock}", axis.unit),
        axis_label(name, unit),
        axis_label(f"{name}, {moved}" if shifts else name, unit),
        data.y_kind,
        close_views(record, eclipse_axis(record)) if answer.eclipses else [],
        timing_diagram(answer, replace(data, axis=shown)),
    )


def axis_label(name: str, unit: Any) -> str:
    return f"{name} [{unit}]" if unit is not None and str(unit) else name


def _typeset(lines: Lines) -> Lines:
    return [(label, typeset(text)) for label, text in lines]


def _seen_minimum(answer: Answer) -> float:
    """The time of the minimum beside the point that is faintest, both as seen and as fitted."""
    signal, curve = answer.signal, answer.curve
    rows = curve.bands[signal.bands[signal.main]]
    faintness = np.minimum(signal.variation(curve), curve.y - signal.levels[signal.main])[rows]
    cycle = np.rint(signal.clock.cycles(curve.t[rows][faintness.argmax()]) - signal.minimum)
    return float(signal.clock.time(signal.minimum + cycle))


def _epoch(answer: Answer, data: Observations, shown: TimeAxis, days: float) -> Fold:
    """A fold without curves, from this true time."""
    period, error = 1 / answer.signal.frequency, answer.time_error(answer.signal.minimum)
    places = epoch_decimals(error / data.axis.days, period / data.axis.days)
    steady = answer.signal.clock.drift.steady(days)
    return Fold(steady / shown.days, time_text(data.axis.time(days), places))


def _fold(
    answer: Answer, record: Record, shifts: dict[int, float], shown: TimeAxis, place: int
) -> Fold:
    """One cycle in each band, from its deepest minimum. A runner-up gets its own fit."""
    signal, drift, data = answer.signal, answer.signal.clock.drift, record.data
    if place:
        signal = fit_rival(answer.scan.curve, answer.candidates[place].frequency, signal)
    signal = replace(signal, clock=Clock(signal.frequency, signal.clock.zero))
    first, exposure = signal.minimum, signal.exposure * signal.frequency
    across = np.linspace(-1, 1, ECLIPSE_POINTS)
    dips = map(signal.dip, signal.dips)
    dense = [(dip.phase - first + (dip.duration + exposure) * across) % 1 for dip in dips]
    phase = np.unique(np.concatenate([np.arange(CYCLE_POINTS) / CYCLE_POINTS, *dense]))
    t, sign = signal.clock.time(first + phase), -1 if data.curve.is_flux else 1
    curves = [
        np.array([phase, sign * (signal.values(t, band) - shifts.get(band, 0.0))])
        if band in record.clear_bands
        else np.empty((2, 0))
        for band in data.curve.bands
    ]
    return replace(_epoch(answer, data, shown, float(drift.true(t[0]))), curves=curves)
