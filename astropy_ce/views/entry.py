"""An answer in words: the labelled lines that the text, the plot and the page all show.

In comes a `Record`. The lines of `entry` are those that a catalogue such as VSX asks for.
"""

from dataclasses import replace
from numbers import Real
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from ..inputs.axis import TimeAxis
from ..search.measure.eclipses import Eclipse
from ..search.model.orbit import ECCENTRICITY, Orbit
from .numbers import TINY, chance, decimals, epoch_decimals, with_error
from .ranges import BandRange
from .record import Record

IN_MINUTES = 0.05  # days: a shorter period is shown in minutes, and so are its eclipses
IN_HOURS = 2.0  # days: a shorter eclipse is shown in hours

Lines = list[tuple[str, str]]


def answer_lines(record: Record) -> Lines:
    """The period, and how far to trust it."""
    answer, (mass, mass_error) = record.answer, record.chirp_mass
    lines = [("period", period_text(record))]
    if answer.derivative is not None:
        lines.append(("dP/dt", with_error(answer.derivative, record.derivative_error or 0.0)))
    if mass is not None:
        lines.append(("chirp mass", with_error(mass.value, mass_error.value, "solar masses")))
    return [
        *lines,
        ("probability", f"{answer.probability:.2f} that this is the period"),
        ("false alarm", f"probability {chance(answer.false_alarm_probability)}"),
        ("flags", ", ".join(answer.flags) or "none"),
        *[("doubled", "yes: two minima a cycle")] * answer.doubled,
    ]


def entry(record: Record) -> Lines:
    """The type, the range, the elements and any eclipses, or else the orbit of velocities."""
    answer, data = record.answer, record.data
    signal, system, is_velocity = answer.signal, data.provenance.time_system, data.curve.is_velocity
    low, high = ("greatest at", "least at") if is_velocity else ("minimum at", "maximum at")
    elements = record.elements.replace("Min", "Vmax", 1) if is_velocity else record.elements
    kind = f"{record.kind}, with probability {record.kind_probability or 0:.2f}"
    return [
        *[("type", kind)] * (record.kind is not None),
        *(_orbit_lines(record) if is_velocity else _range_lines(record)),
        ("elements", elements),
        (low, _extreme_text(record, signal.minimum)),
        (high, _extreme_text(record, signal.maximum)),
        *[("time system", str(system))] * (system is not None),
        *(
            (label, eclipse_text(record, eclipse) + _phase_text(record, place))
            for place, (label, eclipse) in enumerate(
                zip(["eclipse", "secondary"], answer.eclipses, strict=False)
            )
        ),
    ]


def period_text(record: Record) -> str:
    """With its error, and again in minutes if it is short."""
    frequency, axis = record.answer.signal.frequency, record.data.axis
    period, error = 1 / frequency, record.answer.frequency_error / frequency**2
    text, shown = _length(axis, period, error), period_axis(record)
    return text if shown is axis else f"{text} ({_length(shown, period, error)})"


def amplitude_text(record: Record) -> str:
    size, error = map(_bare, (record.amplitude, record.amplitude_error))
    return with_error(size, error, record.data.value_unit) + _as_share(record, size)


def eclipse_text(record: Record, eclipse: Eclipse) -> str:
    period = 1 / record.answer.signal.frequency
    depth = with_error(eclipse.depth, eclipse.depth_error, record.data.value_unit)
    duration = _length(
        eclipse_axis(record), eclipse.duration * period, eclipse.duration_error * period
    )
    return (
        f"depth {depth}{_as_share(record, eclipse.depth)}, "
        f"duration {duration} ({_percent(eclipse.duration, eclipse.duration_error)} of the period)"
    )


def period_axis(record: Record) -> TimeAxis:
    """The user's axis of time, in the unit in which to show the period."""
    axis, is_short = record.data.axis, 1 / record.answer.signal.frequency < IN_MINUTES
    return replace(axis, unit=u.min) if axis.unit == u.day and is_short else axis


def eclipse_axis(record: Record) -> TimeAxis:
    """Likewise for the length of an eclipse."""
    axis, answer = period_axis(record), record.answer
    is_short = answer.eclipses[0].duration / answer.signal.frequency < IN_HOURS
    return replace(axis, unit=u.hour) if axis.unit == u.day and is_short else axis


def time_text(time: Any, places: int = 6) -> str:
    if not isinstance(time, Time):
        return f"{_bare(time):.{places}f}"
    if isinstance(time.value, Real):
        return f"{time.format.upper()} {time.value:.{places}f}"
    return str(time)


def _extreme_text(record: Record, phase: float) -> str:
    signal, axis = record.answer.signal, record.data.axis
    error = record.answer.time_error(phase) / axis.days
    places = epoch_decimals(error, _bare(record.period))
    time = time_text(axis.time(float(signal.clock.time(phase))), places)
    return f"{time} +/- {error:.{places}f} {axis.unit or ''}".strip()


def _range_lines(record: Record) -> Lines:
    """A line for each band that was fitted, the main one first."""
    main = record.main_range
    others = (row for row in record.ranges if row.band != main.band and np.isfinite(row.mean))
    texts = [_range_text(main)]
    texts += [_range_text(row) + " (within the noise)" * (not row.shows_signal) for row in others]
    in_band = f" in {main.band}" if main.band else ""
    return [
        *(("" if place else "range", text) for place, text in enumerate(texts)),
        ("amplitude", f"{amplitude_text(record)} from peak to peak{in_band}"),
    ]


def _range_text(row: BandRange) -> str:
    form = ".4e" if abs(row.maximum) < TINY else f".{decimals(row.amplitude_error)}f"
    ends = f"{row.maximum:{form}} to {row.minimum:{form}} {row.unit}".strip()
    return f"{ends} in {row.band}" if row.band else ends


def _orbit_lines(record: Record) -> Lines:
    signal = record.answer.signal
    size, error = map(_bare, (record.amplitude, record.amplitude_error))
    lines = [("K", with_error(size / 2, error / 2, record.data.value_unit))]
    if isinstance(orbit := signal.shapes[0], Orbit) and signal.covariance is not None:
        error = np.sqrt(signal.covariance[ECCENTRICITY, ECCENTRICITY])
        lines.append(("eccentricity", with_error(orbit.eccentricity, error)))
    return lines


def _phase_text(record: Record, place: int) -> str:
    row = record.eclipses[place]
    return f", at phase {with_error(row['phase'], row['phase_error'])}" if place else ""


def _as_share(record: Record, size: float) -> str:
    """A change of flux as a share of the star's light, if the flux has a true zero."""
    signal, curve = record.answer.signal, record.data.curve
    if not curve.is_flux or signal.bands[signal.main] in curve.without_zero:
        return ""
    light = -(signal.levels[signal.main] + np.median(signal.cycle))
    return f" ({_percent(size / light, _bare(record.amplitude_error) / light)})" * bool(light > 0)


def _percent(share: float, error: float) -> str:
    return f"{100 * share:.{decimals(100 * error)}f}%"


def _length(axis: TimeAxis, days: float, error: float) -> str:
    return with_error(days / axis.days, error / axis.days, axis.unit or "")


def _bare(value: Any) -> float:
    return float(getattr(value, "value", value))
