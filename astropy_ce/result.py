"""What a period search returns."""

import os
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from .inputs.observations import Observations

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .search.answer import Answer, Request
    from .views.description import Description


# A result keeps its scan only for a light curve this long. Otherwise the scan, megabytes that a
# list of results would pile up, is repeated if it is asked for.
_COSTLY_POINTS = 2000


@dataclass(frozen=True, repr=False, eq=False)
class PeriodResult:
    """The answer of `ConditionalEntropy.find_period`.

    Periods, frequencies and times are quantities if the light curve's times had a unit or were
    a `~astropy.time.Time`, and floats otherwise.

    Attributes
    ----------
    period, frequency
        The star's period, which for a binary is the orbit, and its inverse.
    period_error
        One standard deviation. It does not cover the choice among aliases and multiples.
    probability : float
        The chance that ``period`` is the object's period: not noise, an alias, a multiple or
        the instrument's.
    false_alarm_probability : float
        The chance that noise with this light curve's errors, offsets and correlations would fit
        as well anywhere in the range searched.
    doubled : bool
        Whether the period is twice that of the strongest signal, as a binary's usually is.
    epoch
        A time of the deepest minimum of brightness, near the middle of the data.
    epoch_of_maximum
        A time of greatest brightness, near the middle of the data.
    amplitude
        The fitted curve's range from peak to peak, in the unit of ``y``. Of several bands, it is
        that of the one with the most points.
    period_derivative : float or None
        The best of ``period_derivatives``, if they were given. ``period`` is that at ``epoch``.
    flags : tuple of str
        Reasons to look at the star: ``not_significant``, ``ambiguous_alias``,
        ``ambiguous_doubling``, ``edge_of_range``, ``few_cycles``, ``single_event``,
        ``trend_removed`` and ``jump_removed``.
    n_points, n_dropped : int
        The rows with a finite time and value, and the rest: those without, and any whose
        time is a century from all the others.
    n_clipped : int
        How many of ``n_points`` the search left out: outliers, and bands of under three points.
    """

    period: Any
    frequency: Any
    period_error: Any
    false_alarm_probability: float
    doubled: bool
    epoch: Any
    period_derivative: float | None
    flags: tuple[str, ...]
    n_points: int
    n_dropped: int
    n_clipped: int
    probability: float = field(kw_only=True)
    amplitude: Any = field(kw_only=True)
    epoch_of_maximum: Any = field(kw_only=True)
    _answer: "Answer" = field(kw_only=True)
    _request: "Request" = field(kw_only=True)
    _data: Observations = field(kw_only=True)

    @classmethod
    def _from_answer(
        cls, answer: "Answer", request: "Request", data: Observations, keep_scan: bool = False
    ) -> Self:
        axis, signal = data.axis, answer.signal
        frequency, winner = signal.frequency, answer.candidates[0]
        epochs = _true_times(answer, [winner.epoch, signal.time_of(signal.maximum)])
        # A difference of logarithmic values is a plain number of magnitudes.
        unit = getattr(data.y_unit, "function_unit", data.y_unit)
        if data.curve.t.size < _COSTLY_POINTS and not keep_scan:
            answer = replace(answer, statistic=None)
        return cls(
            axis.period(1 / frequency),
            axis.frequency(frequency),
            axis.period(signal.frequency_error / frequency**2),
            answer.false_alarm_probability,
            answer.doubled,
            axis.time(float(epochs[0])),
            answer.derivative,
            answer.flags,
            data.curve.t.size,
            data.n_dropped,
            data.curve.t.size - answer.scan.curve.t.size,
            probability=winner.probability,
            amplitude=signal.amplitude if unit is None else signal.amplitude * unit,
            epoch_of_maximum=axis.time(float(epochs[1])),
            _answer=answer,
            _request=request,
            _data=data,
        )

    @cached_property
    def candidates(self) -> QTable:
        """The periods considered, the winner first and then by probability.

        The columns are ``period``, ``frequency``, ``entropy``, ``aov`` (the F statistic of the
        fit), ``relation`` to the winner (best, half, double, harmonic, daily alias, yearly
        alias, window alias or other), ``probability``, and an ``epoch`` of minimum to fold on.
        """
        from .search.choose.measures import aov
        from .search.prepare.sample import bin_width, working_sample
        from .search.propose.window import relation

        answer, axis, curve = self._answer, self._data.axis, self._answer.scan.curve
        frequency, probability, epoch, _ = np.array(answer.candidates).T.copy()
        related = [relation(f, frequency[0], curve.baseline, answer.aliases) for f in frequency[1:]]
        ratios: Any = answer.aov
        if ratios is None:
            sample = working_sample(curve, bin_width(curve, frequency.max()))
            ratios = [aov(sample, c.frequency, c.harmonics) for c in answer.candidates]
        return QTable(
            {
                "period": axis.period(1 / frequency),
                "frequency": axis.frequency(frequency),
                "entropy": answer.scan.entropy(frequency),
                "aov": ratios,
                "relation": ["best", *related],
                "probability": probability,
                "epoch": axis.time(_true_times(answer, epoch)),
            }
        )

    @property
    def elements(self) -> str:
        """The ephemeris as variable-star catalogues write it: ``Min = JD 2459000.123 + 0.57 E``.

        It counts from a maximum for a pulsator, and otherwise from a minimum.
        """
        from .views.elements import elements

        is_pulsator = self._answer.kind == "pulsator"
        epoch = self.epoch_of_maximum if is_pulsator else self.epoch
        name = "Max" if is_pulsator else "Min"
        system = self._data.provenance.time_system
        return elements(name, epoch, self.period, self.period_error, self.period_derivative, system)

    @cached_property
    def light_curve(self) -> QTable:
        """The light curve of this signal alone: without outliers, trends or other signals.

        The columns are ``time``, ``y``, this signal's ``model``, and any ``dy`` and ``band``.
        """
        data, curve = self._data, self._answer.scan.curve
        columns = {
            "time": data.axis.time(_true_times(self._answer, curve.t)),
            "y": data.values(curve.y),
            "model": data.values(self._answer.signal.values(curve.t, curve.band)),
        }
        if curve.dy is not None:
            unit = getattr(data.y_unit, "function_unit", data.y_unit)
            columns["dy"] = curve.dy if unit is None else curve.dy * unit
        if curve.band is not None and data.labels is not None:
            columns["band"] = data.labels[curve.band]
        return QTable(columns)

    def model(self, t: Any) -> Any:
        """Return this signal's fitted curve, at the star's mean level, in the unit of ``y``.

        Parameters
        ----------
        t : array-like, `~astropy.units.Quantity` or `~astropy.time.Time`
            Where to evaluate it, given as the light curve's times were.

        Returns
        -------
        array or `~astropy.units.Quantity`
            For several bands, a row for each in sorted order, NaN if it was not searched.
        """
        from .search.describe.drift import clock

        answer, data = self._answer, self._data
        days = clock(data.axis.read_times(t), answer.rate, answer.middle)
        bands = [None] if data.labels is None else range(data.labels.size)
        rows = [
            answer.signal.values(days.ravel(), None if b is None else np.full(days.size, b))
            for b in bands
        ]
        shape = days.shape if data.labels is None else (len(rows), *days.shape)
        return data.values(np.reshape(rows, shape)[()])

    @cached_property
    def periodogram(self) -> tuple[Any, Any]:
        """The frequencies and powers of the search, after any trend was removed."""
        scan, statistic = self._answer.scanned.binned(), self._answer.statistic
        grid = self._request.allowed.grid(
            self._answer.scan.curve.baseline, self._request.samples_per_peak
        )
        if statistic is None:
            statistic = scan.statistic(grid, scan.settings.back_end)
        power = scan.power(grid, statistic, scan.settings.normalization)
        return self._data.axis.frequency(grid), power << u.one if self._data.has_units else power

    @cached_property
    def combinations(self) -> QTable:
        """The combination frequencies that ``find_signals`` subtracted, with this as a parent.

        The columns are ``name``, ``frequency``, ``amplitude`` (from peak to peak) and
        ``amplitude_error``. In a name such as ``2f1-f3``, f1 is the first signal of the list.
        """
        from .views.combinations import combination_table

        return combination_table(self._answer.combinations, self._data)

    def plot(self) -> "Figure":
        """Draw the periodogram, the fold with its model, and the fold at the runner-up.

        Returns
        -------
        `matplotlib.figure.Figure`
        """
        from .views.figure import draw

        return draw(self._description())

    def to_html(
        self, path: str | os.PathLike[str] | None = None, *, title: str | None = None
    ) -> str:
        """Return a page on which to check the period by eye. It needs no network or server.

        Parameters
        ----------
        path : path-like, optional
            Also write the page to this file.
        title : str, optional
            The name of the star, for the heading.

        Returns
        -------
        str
        """
        from .views.page import page

        text = page(self._description(), title)
        if path is not None:
            Path(path).expanduser().write_bytes(text.encode())
        return text

    def _repr_html_(self) -> str:
        from .views.notebook import cell

        return cell(self._description())

    def __repr__(self) -> str:
        unit = f" {self.period.unit}" if isinstance(self.period, u.Quantity) else ""
        period, error = (float(u.Quantity(x).value) for x in (self.period, self.period_error))
        digits = int(np.clip(2 + np.floor(np.log10(period)) - np.floor(np.log10(error)), 3, 15))
        epoch = self.epoch if isinstance(self.epoch, Time) else f"{self.epoch:.12g}"
        parts = [
            f"period={period:#.{digits}g} +/- {error:.2g}{unit}",
            f"false_alarm_probability={self.false_alarm_probability:.2g}",
            f"probability={self.probability:.2f}",
            f"doubled={self.doubled}",
            f"epoch={epoch}",
            *[f"period_derivative={self.period_derivative}"] * (self.period_derivative is not None),
            f"flags={self.flags}",
        ]
        return f"<PeriodResult {', '.join(parts)}>"

    def _description(self) -> "Description":
        from .views.description import describe

        return describe(self, self._data, self._answer.scan.curve)


def _true_times(answer: "Answer", readings: Any) -> Any:
    """The search's times, which are on a clock of their own if the period changes."""
    from .search.describe.drift import true_time

    return true_time(np.asarray(readings, float), answer.rate, answer.middle)
