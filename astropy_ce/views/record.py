"""The one record of an answer, in the user's own times and units.

In comes the search's `Answer`, on plain arrays in days. The result's attributes, the command's text
and JSON, a batch's row, the figure and the page all read their numbers here, so they cannot differ.
"""

import math
from functools import cached_property
from typing import Any

import astropy.units as u
from astropy.table import QTable

from ..inputs.observations import Observations
from ..search.answer import Answer
from ..search.measure.errors import amplitude_error, derivative_error
from ..search.measure.ranges import fourier_parameters
from ..search.model.decay import chirp_mass
from . import tables
from .elements import elements
from .ranges import BandRange, band_range

SHRINKING_SIGMAS = 3.0  # A rate that is less significant than this implies no chirp mass.


class Record:
    """`PeriodResult` says what each member means. Those that take time wait until they are read."""

    def __init__(self, answer: Answer, data: Observations) -> None:
        self.answer, self.data, signal, axis = answer, data, answer.signal, data.axis
        self.period, self.frequency = (
            axis.period(1 / signal.frequency),
            axis.frequency(signal.frequency),
        )
        self.period_error = axis.period(answer.frequency_error / signal.frequency**2)
        self.epoch = axis.time(float(signal.clock.time(signal.minimum)))
        self.epoch_of_maximum = axis.time(float(signal.clock.time(signal.maximum)))
        self.amplitude = data.difference(signal.amplitude)
        self.band = None if data.labels is None else data.labels.tolist()[signal.bands[signal.main]]
        self.kind = answer.kind.name if answer.is_significant else None
        self.kind_probability = answer.kind.probability if answer.is_significant else None

    @cached_property
    def amplitude_error(self) -> Any:
        return self.data.difference(amplitude_error(self.answer.signal))

    @cached_property
    def derivative_error(self) -> float | None:
        answer = self.answer
        return None if answer.derivative is None else derivative_error(answer.signal, answer.curve)

    @property
    def chirp_mass(self) -> tuple[Any, Any]:
        """With its error. Both are None unless the period is plainly shrinking."""
        derivative, error = self.answer.derivative, self.derivative_error
        if derivative is None or error is None or -derivative < SHRINKING_SIGMAS * error:
            return None, None
        mass = chirp_mass(self.answer.signal.frequency, derivative) * u.solMass
        return mass, 3 / 5 * mass * error / -derivative

    @cached_property
    def candidates(self) -> QTable:
        return tables.candidates(self.answer, self.data)

    @cached_property
    def eclipses(self) -> QTable:
        return tables.eclipses(self.answer, self.data)

    @cached_property
    def ranges(self) -> list[BandRange]:
        return [band_range(self.answer.signal, self.data, band) for band in self.data.curve.bands]

    @cached_property
    def main_range(self) -> BandRange:
        signal = self.answer.signal
        return band_range(signal, self.data, int(signal.bands[signal.main]))

    @cached_property
    def clear_bands(self) -> set[int]:
        """The numbers of the main band and of those that show the signal by themselves."""
        signal, rows = self.answer.signal, zip(self.data.curve.bands, self.ranges, strict=True)
        return {int(signal.bands[signal.main]), *(band for band, row in rows if row.shows_signal)}

    @property
    def frequency_error(self) -> Any:
        return self.data.axis.frequency(self.answer.frequency_error)

    @property
    def first_epoch(self) -> Any:
        """That from which the elements count."""
        return self.epoch_of_maximum if self.answer.counts_from_maximum else self.epoch

    @cached_property
    def epoch_error(self) -> Any:
        return self.data.axis.period(self.answer.time_error(self.answer.epoch_phase))

    @property
    def elements(self) -> str:
        answer, system = self.answer, self.data.provenance.time_system
        epoch, period = (self.first_epoch, self.epoch_error), (self.period, self.period_error)
        name = "Max" if answer.counts_from_maximum else "Min"
        return elements(name, epoch, period, answer.derivative, system)

    def plain(self) -> dict[str, Any]:
        """Bare numbers under the keys of the command's JSON, for a light curve timed in days."""
        answer = self.answer
        return {
            "period_days": number(self.period),
            "period_error_days": number(self.period_error),
            "frequency_per_day": number(self.frequency),
            "frequency_error_per_day": number(self.frequency_error),
            "probability": number(answer.probability),
            "false_alarm_probability": number(answer.false_alarm_probability),
            "kind": self.kind,
            "kind_probability": self.kind_probability,
            "epoch": number(self.epoch),
            "epoch_of_maximum": number(self.epoch_of_maximum),
            "epoch_error": number(self.epoch_error),
            "amplitude": number(self.amplitude),
            "amplitude_band": self.band,
            "mean": number(self.main_range.mean),
            **{name: number(x) for name, x in fourier_parameters(answer.signal).items()},
            "eclipses": [
                {_ECLIPSE_KEYS.get(name, name): number(row[name]) for name in row.colnames}
                for row in (self.eclipses if answer.eclipses else ())
            ],
            "period_derivative": number(answer.derivative),
            "period_derivative_error": number(self.derivative_error),
            "chirp_mass": number(self.chirp_mass[0]),
            "chirp_mass_error": number(self.chirp_mass[1]),
            "doubled": bool(answer.doubled),
            "flags": list(answer.flags),
        }


# Lengths of time carry their unit in their key, as the period does.
_ECLIPSE_KEYS = {name: f"{name}_days" for name in ("epoch_error", "duration", "duration_error")}


def number(quantity: Any) -> float | None:
    """A plain float, or None for the NaN and infinity that JSON lacks."""
    value = math.nan if quantity is None else float(getattr(quantity, "value", quantity))
    return value if math.isfinite(value) else None
