"""What a period search returns.

In comes the search's `Answer`, on plain arrays in days. Out comes a `PeriodResult`, in the user's
own times and units. Whatever takes time to measure or to draw waits until it is asked for, and so
do the imports that it needs.
"""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from .inputs.observations import Observations
from .runtime.arrays import Floats
from .runtime.outputs import Output

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .search.answer import Answer
    from .search.request import Request
    from .views.description import Description
    from .views.record import Record
    from .views.signal_list import SignalList


# A result keeps its scan only if the light curve has this many points. A shorter one is scanned
# again on request, so that a list of results does not hold megabytes for each star.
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
        One standard deviation. It does not cover the choice among aliases and multiples. With
        the flag ``changing_period`` it is the error of the mean period, and allows for the change.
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
        The range of `model` from peak to peak, in the unit of ``y``. Of several bands, it is that
        of `band`.
    period_derivative : float or None
        The best of ``period_derivatives`` if they were given, or the fitted rate for ``"decay"``.
        ``period`` is that at ``epoch``.
    flags : tuple of str
        Reasons to look at the star: ``not_significant``, ``weak_signal``, ``ambiguous_alias``,
        ``ambiguous_doubling``, ``follows_cadence``, ``edge_of_range``, ``few_cycles``,
        ``single_event``, ``changing_period``, ``trend_removed`` and ``jump_removed``.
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
    _record: "Record" = field(kw_only=True)
    _request: "Request" = field(kw_only=True)

    @classmethod
    def _from_answer(
        cls, answer: "Answer", request: "Request", data: Observations, keep_scan: bool = False
    ) -> Self:
        from .views.record import Record

        if data.curve.t.size < _COSTLY_POINTS and not keep_scan:
            answer = replace(answer, statistic=None)
        record = Record(answer, data)
        return cls(
            record.period,
            record.frequency,
            record.period_error,
            answer.false_alarm_probability,
            answer.doubled,
            record.epoch,
            answer.derivative,
            answer.flags,
            data.curve.t.size,
            data.n_dropped,
            data.curve.t.size - answer.curve.t.size,
            probability=answer.probability,
            amplitude=record.amplitude,
            epoch_of_maximum=record.epoch_of_maximum,
            _record=record,
            _request=request,
        )

    @property
    def _answer(self) -> "Answer":
        return self._record.answer

    @property
    def _data(self) -> Observations:
        return self._record.data

    @property
    def y_kind(self) -> str:
        """What the values were taken to be: ``"magnitude"``, ``"flux"`` or ``"velocity"``."""
        return self._data.y_kind

    @property
    def band(self) -> Any:
        """The band of ``amplitude``, the epochs and the depths of `eclipses`. None if there is one.

        Of the bands whose values have a true zero, it is the one with the most points.
        """
        return self._record.band

    @property
    def candidates(self) -> QTable:
        """The periods considered, the winner first and then by probability.

        The columns are ``period``, ``frequency``, ``entropy``, ``aov`` (the F statistic of the
        fit), ``relation`` to the winner (best, half, double, harmonic, daily alias, yearly
        alias, window alias or other), ``probability``, and an ``epoch`` of minimum to fold on.
        """
        return self._record.candidates

    @property
    def amplitude_error(self) -> Any:
        """One standard deviation of ``amplitude``."""
        return self._record.amplitude_error

    @property
    def frequency_error(self) -> Any:
        """One standard deviation of ``frequency``."""
        return self._record.frequency_error

    @property
    def epoch_error(self) -> Any:
        """One standard deviation of the epoch in `elements`."""
        return self._record.epoch_error

    @property
    def kind(self) -> str | None:
        """The likeliest kind of object, or None if the signal is not significant.

        It is ``"pulsator"``, ``"binary"``, ``"transit"``, ``"rotator"`` or ``"asteroid"``, and
        ``"orbit"`` for velocities. This is a :ref:`coarse kind <kind>`, and no classification.
        """
        return self._record.kind

    @property
    def kind_probability(self) -> float | None:
        """The probability of `kind` if the period is right, or None if that is None."""
        return self._record.kind_probability

    @property
    def ranges(self) -> QTable:
        """The range of the fitted curve in each band, in that band's own unit and zero point.

        The columns are ``band``, ``n_points``, ``mean`` (over one cycle), ``maximum`` (the
        brightest value, or the greatest velocity), ``minimum``, ``amplitude`` and
        ``amplitude_error``. If the bands differ in unit, the values are bare and a last column,
        ``unit``, names each band's. A band that was too short to search has NaN.
        """
        from .views.ranges import range_table

        return range_table(self._record.ranges, self._data)

    def to_table(self) -> QTable:
        """Return the signal as a table of one row, which astropy can write in any format.

        Returns
        -------
        `~astropy.table.QTable`
            With ``frequency``, ``period``, ``amplitude`` (from peak to peak) and ``epoch`` (that
            of `elements`), each followed by its ``_error``. Then come ``signal_to_noise``,
            ``probability``, ``flags``, and ``epoch_of``, which is "minimum" or "maximum".
        """
        from .views.signal_table import signal_table

        return signal_table([self._record], self._data)

    @property
    def period_derivative_error(self) -> float | None:
        """One standard deviation of ``period_derivative``, or None if that is None.

        It includes the distance from the best of the values tried to the best fit.
        """
        return self._record.derivative_error

    @property
    def chirp_mass(self) -> u.Quantity | None:
        """The chirp mass that ``period_derivative`` implies, if gravitational waves alone drive it.

        It is None unless the period shrinks by at least three standard deviations.
        """
        return self._record.chirp_mass[0]

    @property
    def chirp_mass_error(self) -> u.Quantity | None:
        """One standard deviation of `chirp_mass`, or None if that is None."""
        return self._record.chirp_mass[1]

    @property
    def eclipses(self) -> QTable:
        """The eclipses or transits, deepest first. It is empty for a curve without dips.

        The columns are ``phase`` (0 for the first), ``epoch`` (a time of mid-eclipse), ``depth``
        (of `model` there, below the light at the contacts) and ``duration`` (from first to last
        contact). Each has its standard deviation beside it, such as ``depth_error``. A signal
        that is not significant has no eclipses.
        """
        return self._record.eclipses

    def in_eclipse(self, t: Any) -> np.ndarray:
        """Return whether each time falls in one of the `eclipses`.

        On a spacecraft's cadence, an exposure counts if any part of it does.

        Parameters
        ----------
        t : array-like, `~astropy.units.Quantity` or `~astropy.time.Time`
            Given as the light curve's times were.

        Returns
        -------
        array of bool
        """
        signal, days = self._answer.signal, self._data.axis.read_times(t)
        inside = signal.in_dips(signal.clock.phase(np.ravel(days))) & self._answer.is_significant
        return inside.reshape(np.shape(days))[()]

    def timings(self) -> QTable:
        """Return the O-C table: when each minimum came, against the time that `elements` gives.

        The fitted curve is slid along each cycle that was well observed or, if the data are
        sparse or the signal weak, along each season. A pulsator's timings are of its maxima.

        Returns
        -------
        `~astropy.table.QTable`
            With the columns ``cycle`` (the E of `elements`), ``time``, ``time_error`` and
            ``o_minus_c`` (observed less calculated). It is empty if nothing could be timed.
        """
        from .views import tables

        return tables.timings(self._answer, self._data)

    @property
    def elements(self) -> str:
        """The ephemeris as variable-star catalogues write it: ``Min = JD 2459000.123 + 0.57 E``.

        It counts from `epoch`, or from `epoch_of_maximum` for a pulsator without eclipses.
        """
        return self._record.elements

    @cached_property
    def light_curve(self) -> QTable:
        """The light curve of this signal alone: without outliers, trends or other signals.

        The columns are ``time``, ``y``, this signal's ``model``, and any ``dy`` and ``band``.
        """
        from .views import tables

        return tables.light_curve(self._answer, self._data)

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
        data, days = self._data, self._data.axis.read_times(t)
        bands = range(1 if data.labels is None else data.labels.size)
        rows = np.array([self._answer.signal.values(days, band) for band in bands])
        return data.values(rows[0] if data.labels is None else rows)

    @cached_property
    def periodogram(self) -> tuple[Any, Any]:
        """The frequencies and powers of the search, after any trend was removed."""
        frequency, power = map(np.concatenate, zip(*self._scanned_pieces(), strict=True))
        power = power << u.one if self._data.has_units else power
        return self._data.axis.frequency(frequency), power

    def _scanned_pieces(self) -> Iterator[tuple[Floats, Floats]]:
        """The periodogram in cycles a day, a few million frequencies at a time."""
        scan, statistic = self._answer.scanned.binned(), self._answer.statistic
        spacing = self._answer.scanned.curve.baseline, self._request.samples_per_peak
        for grid in self._request.allowed.grids(*spacing):
            values = (
                scan.statistic(grid, scan.settings.back_end) if statistic is None else statistic
            )
            yield grid, scan.power(grid, values, scan.settings.normalization)

    @cached_property
    def _drawn_periodogram(self) -> tuple[Floats, Floats]:
        """Periods in days and their powers, without what no screen could show."""
        from .views.reduce import envelope

        pieces = (envelope(1 / frequency, power) for frequency, power in self._scanned_pieces())
        period, power = map(np.concatenate, zip(*pieces, strict=True))
        return period, power

    @cached_property
    def combinations(self) -> QTable:
        """The combination frequencies that ``find_signals`` subtracted, with this as a parent.

        The columns are ``name``, ``frequency``, ``amplitude`` (from peak to peak) and
        ``amplitude_error``. In a name such as ``2f1-f3``, f1 is the first signal of the list.
        """
        from .views.combinations import combination_table

        return combination_table(self._answer.combinations, self._data)

    def plot(self) -> "Figure":
        """Draw the periodogram, the fold with its model, and the fold at any runner-up.

        Below them are a close view of each eclipse and, with enough `timings`, the O-C diagram.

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

        return _saved(page(self._description(), title), path)

    def _repr_html_(self) -> str:
        from .views.notebook import cell

        return cell(self._description())

    def __repr__(self) -> str:
        """One line, with the period to the second digit of its error."""
        unit = f" {self.period.unit}" if isinstance(self.period, u.Quantity) else ""
        period, error = (float(u.Quantity(x).value) for x in (self.period, self.period_error))
        digits = int(np.clip(2 + np.floor(np.log10(period)) - np.floor(np.log10(error)), 3, 15))
        epoch = self.epoch if isinstance(self.epoch, Time) else f"{self.epoch:.12g}"
        derivative = self.period_derivative
        parts = [
            f"period={period:#.{digits}g} +/- {error:.2g}{unit}",
            f"false_alarm_probability={self.false_alarm_probability:.2g}",
            f"probability={self.probability:.2f}",
            f"doubled={self.doubled}",
            f"epoch={epoch}",
            *([] if derivative is None else [f"period_derivative={derivative}"]),
            *([f"y_kind={self.y_kind!r}"] if self._data.kind_is_guess else []),
            f"flags={self.flags}",
        ]
        return f"<PeriodResult {', '.join(parts)}>"

    def _description(self) -> "Description":
        from .views.description import describe

        return describe(self._record, *self._drawn_periodogram)


class Signals(list[PeriodResult]):
    """The list that `ConditionalEntropy.find_signals` returns, with a table and a page."""

    def __init__(self, results: Iterable[PeriodResult], data: Observations, most: int) -> None:
        super().__init__(results)
        self._data, self._is_complete = data, len(self) < most

    def to_table(self) -> QTable:
        """Return a row for each signal, with the columns of `PeriodResult.to_table`."""
        from .views.signal_table import signal_table

        return signal_table([each._record for each in self], self._data)

    def to_html(
        self, path: str | os.PathLike[str] | None = None, *, title: str | None = None
    ) -> str:
        """Return the page of `PeriodResult.to_html`, with the fold of each signal."""
        if not self:
            raise ValueError("there is no signal to draw: find_period().to_html() shows the noise")
        return self._page(self[0], path, title)

    def _page(
        self, first: PeriodResult, path: str | os.PathLike[str] | None, title: str | None
    ) -> str:
        from .views.page import page

        return _saved(page(first._description(), title, self._in_words()), path)

    def _in_words(self) -> "SignalList":
        from .views.signal_list import signal_list

        return signal_list([each._record for each in self], self._is_complete)


def _saved(page: str, path: str | os.PathLike[str] | None) -> str:
    if path is not None:
        Output(Path(path).expanduser(), may_replace=True).write_text(page)
    return page
