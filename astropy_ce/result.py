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

from ._inputs.observations import Observations

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .search.pipeline import Answer, Request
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
    false_alarm_probability : float
        The chance that noise, even noise with an offset each night, would fit as well
        anywhere in the range searched.
    doubled : bool
        Whether the period is twice that of the strongest signal, as a binary's usually is.
    epoch
        A time of the deepest minimum of brightness, near the middle of the data.
    period_derivative : float or None
        The best of ``period_derivatives``, if they were given. ``period`` is that at ``epoch``.
    flags : tuple of str
        Reasons to look at the star: ``not_significant``, ``ambiguous_alias``,
        ``ambiguous_doubling``, ``edge_of_range``, ``few_cycles``, ``trend_removed`` and
        ``jump_removed``.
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
    _answer: "Answer" = field(kw_only=True)
    _request: "Request" = field(kw_only=True)
    _data: Observations = field(kw_only=True)

    @classmethod
    def _from_answer(
        cls, answer: "Answer", request: "Request", data: Observations, keep_scan: bool = False
    ) -> Self:
        axis, frequency = data.axis, float(answer.frequency)
        if data.curve.t.size < _COSTLY_POINTS and not keep_scan:
            answer = replace(answer, statistic=None)
        return cls(
            axis.period(1 / frequency),
            axis.frequency(frequency),
            axis.period(answer.frequency_error / frequency**2),
            answer.false_alarm_probability,
            answer.doubled,
            axis.time(answer.epoch),
            answer.derivative,
            answer.flags,
            data.curve.t.size,
            data.n_dropped,
            data.curve.t.size - answer.scan.curve.t.size,
            _answer=answer,
            _request=request,
            _data=data,
        )

    @cached_property
    def candidates(self) -> QTable:
        """The periods considered, the winner first and then the runner-up.

        The columns are ``period``, ``frequency``, ``entropy``, ``aov`` (the F statistic of the
        fit) and ``relation`` to the winner: best, half, double, harmonic, daily alias, yearly
        alias, window alias or other.
        """
        from .search.propose.window import relation

        answer, axis = self._answer, self._data.axis
        frequency, baseline = answer.candidates, answer.scan.curve.baseline
        related = [relation(f, frequency[0], baseline, answer.aliases) for f in frequency[1:]]
        return QTable(
            {
                "period": axis.period(1 / frequency),
                "frequency": axis.frequency(frequency),
                "entropy": answer.scan.entropy(frequency),
                "aov": answer.aov,
                "relation": ["best", *related],
            }
        )

    @cached_property
    def periodogram(self) -> tuple[Any, Any]:
        """The frequencies and powers of the search, after any trend was removed."""
        scan, statistic = self._answer.scan.binned(), self._answer.statistic
        grid = self._request.allowed.grid(scan.curve.baseline, self._request.samples_per_peak)
        if statistic is None:
            statistic = scan.statistic(grid, "kernel" if scan.settings.exact else "fastest")
        power = scan.power(grid, statistic, scan.settings.normalization)
        return self._data.axis.frequency(grid), power << u.one if self._data.has_units else power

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
            f"doubled={self.doubled}",
            f"epoch={epoch}",
            *[f"period_derivative={self.period_derivative}"] * (self.period_derivative is not None),
            f"flags={self.flags}",
        ]
        return f"<PeriodResult {', '.join(parts)}>"

    def _description(self) -> "Description":
        from .views.description import describe

        return describe(self, self._data, self._answer.scan.curve)
