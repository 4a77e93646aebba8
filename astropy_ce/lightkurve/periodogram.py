"""The periodogram that ``LightCurve.to_periodogram(method="ce")`` returns.

In come a lightkurve light curve and the keywords of ``to_periodogram``. Out comes a periodogram
that behaves as lightkurve's own do, and also carries the period that the whole search chose.
"""

import copy
from typing import Any, Self

import astropy.units as u
import matplotlib.style
import numpy as np
from astropy.time import Time
from lightkurve import MPLSTYLE, FoldedLightCurve, LightCurve
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..core import ConditionalEntropy
from ..inputs.options import OPTIONS, in_unit, with_units
from ..inputs.warn import warn_of_unused
from ..result import PeriodResult, Signals
from .keywords import (
    asks_for_boxes,
    frequency_unit,
    given_grid,
    kind_of_flux,
    take_durations,
    take_unused,
)
from .spectrum import EntropySpectrum
from .transits import TransitMethods

# Either option of a pair sets that end of the range of frequencies.
_LOW_END = "minimum_frequency", "maximum_period"
_HIGH_END = "maximum_frequency", "minimum_period"


class ConditionalEntropyPeriodogram(EntropySpectrum, TransitMethods):
    """A lightkurve periodogram of conditional entropy, with the period that the search chose.

    Make one with ``lc.to_periodogram(method="ce")``; `from_lightcurve` lists the keywords.
    ``period_at_max_power`` is the search's answer, as `best_period` is. Binning,
    smoothing, slicing and arithmetic change ``frequency`` and ``power`` alone: `best_period`,
    `result` and `model` still describe the original search. So do the names that it shares with
    lightkurve's box least squares, such as `duration_at_max_power` and `get_transit_mask`.

    Examples
    --------
    >>> import lightkurve as lk
    >>> from astropy_ce import simulate_light_curve
    >>> t, mag, _, _ = simulate_light_curve(300, baseline=30, period=0.57, seed=1)
    >>> lc = lk.LightCurve(time=t, flux=10 ** (-0.4 * mag))
    >>> print(f"{lc.to_periodogram(method='ce').best_period:.2f}")
    0.57 d
    """

    def __init__(
        self,
        frequency: u.Quantity,
        power: u.Quantity,
        *,
        search: ConditionalEntropy,
        result: PeriodResult,
        time: Time,
        flux: u.Quantity | None = None,
        asked: dict[str, Any] | None = None,
        durations: ArrayLike | None = None,
        nterms: int = 1,
        ls_method: str = "fast",
        **attributes: Any,
    ) -> None:
        super().__init__(frequency, power, **attributes)
        self._search, self._result, self.time = search, result, time
        self.flux, self.time_unit = flux, "day"
        self._asked, self._durations = asked or {}, take_durations({"duration": durations})
        self.nterms, self.ls_method = nterms, ls_method

    def __repr__(self) -> str:
        return f"ConditionalEntropyPeriodogram(ID: {self.label})"

    @classmethod
    def from_lightcurve(
        cls,
        lc: LightCurve,
        *,
        frequency: ArrayLike | None = None,
        period: ArrayLike | None = None,
        nyquist_factor: float | None = None,
        oversample_factor: float | None = None,
        freq_unit: u.UnitBase | None = None,
        y_kind: str | None = None,
        exact: bool = False,
        **options: Any,
    ) -> Self:
        """Search a light curve for its period.

        Parameters
        ----------
        lc : `lightkurve.LightCurve`
            Not folded. Rows with a NaN or masked flux are left out.
        frequency, period : array-like, optional
            A grid for ``power``, evaluated as given. `best_period` is sought between its ends,
            or between any limits also given, at the search's own spacing.
        nyquist_factor : float, optional
            Search up to this multiple of the Nyquist frequency of the median time step, unless
            another keyword sets the highest frequency.
        oversample_factor : float, optional
            Another name for ``samples_per_peak``, the number of grid steps in 1 / baseline.
        freq_unit : `~astropy.units.Unit`, optional
            The unit of ``frequency``. As in lightkurve, it is 1/day by default, and µHz with
            ``normalization="psd"``.
        y_kind : {"flux", "magnitude"}, optional
            By default ``lc.flux`` is a flux, unless its unit is a magnitude or it was
            normalized from a column of magnitudes.
        exact : bool, optional
            Count every point at every frequency, even where fast folding would pay.
        **options
            The keywords of `ConditionalEntropy.find_period`, such as ``minimum_period`` and
            ``expect``. Bare frequencies are in ``freq_unit``, and bare periods in its inverse.
            Any other goes to `ConditionalEntropy`: ``preset="transit"``, for example, or ``dy``
            in place of ``lc.flux_err``. Lomb-Scargle's ``ls_method``, ``nterms``, ``fit_mean``,
            ``center_data`` and ``normalization="amplitude"`` are ignored with one warning.
            Box least squares' ``duration``, ``frequency_factor``, ``objective`` and
            ``oversample`` make ``preset="transit"`` the default. The search needs no grid of
            durations, and sets its own spacing in frequency.

        Returns
        -------
        ConditionalEntropyPeriodogram
        """
        if isinstance(lc, FoldedLightCurve):
            raise ValueError(
                "a folded light curve holds phases, not times, so it has no period to find: "
                "call to_periodogram on the light curve before it is folded"
            )
        given = {name: options.pop(name, None) for name in OPTIONS}
        if oversample_factor is not None and given["samples_per_peak"] is not None:
            raise ValueError("oversample_factor and samples_per_peak are one option: give one")
        is_for_boxes = asks_for_boxes(options)
        unused, durations = take_unused(options), take_durations(options)
        unit = frequency_unit(freq_unit, options.get("normalization"))
        grid = given_grid(frequency, period, unit)
        asked = with_units({k: v for k, v in given.items() if v is not None}, unit)
        # The columns themselves refer to their table, and so cannot be pickled.
        time, flux = lc.time.copy(), lc.flux.copy()
        options = {"dy": lc.flux_err.copy(), "y_kind": y_kind or kind_of_flux(lc)} | options
        search = ConditionalEntropy(time, flux, exact=exact, **options)
        search._keeps_scan = grid is None
        warn_of_unused(unused)

        steps = np.diff(search._data.curve.t)
        nyquist = (0.5 / np.median(steps[steps > 0]) / u.day).to(unit)
        if oversample_factor is not None:
            asked["samples_per_peak"] = oversample_factor
        if grid is not None and asked.keys().isdisjoint(_LOW_END):
            asked["minimum_frequency"] = grid[grid > 0].min()
        if asked.keys().isdisjoint(_HIGH_END):
            if grid is not None:
                asked["maximum_frequency"] = grid.max()
            elif nyquist_factor is not None:
                asked["maximum_frequency"] = nyquist_factor * nyquist
        result = search.find_period(**asked)
        grid, power = result.periodogram if grid is None else (grid, search.power(grid))
        in_periods = period is not None or asked.keys() & {"minimum_period", "maximum_period"}
        return cls(
            grid.to(unit),
            u.Quantity(power),
            search=search,
            result=result,
            time=time,
            flux=flux,
            asked=asked,
            durations=durations,
            **{name: unused[name] for name in ("nterms", "ls_method") if name in unused},
            nyquist=nyquist,
            label=lc.meta.get("LABEL"),
            targetid=lc.meta.get("TARGETID"),
            default_view="period" if in_periods or is_for_boxes else "frequency",
            meta=copy.copy(lc.meta),
        )

    @property
    def result(self) -> PeriodResult:
        """The search's `PeriodResult`: error, significance, epoch, candidates and flags."""
        return self._result

    @property
    def best_period(self) -> u.Quantity:
        """The period that the search chose, in days: refined, and doubled if need be."""
        return self._result.period.to(u.day)

    @property
    def frequency_at_max_power(self) -> u.Quantity:
        """The search's answer. In a slice that leaves it out, it is the highest point instead.

        The highest peak is often at half an orbit, or at a planet's spotted star.
        """
        best, grid = (1 / self.best_period).to(self.frequency.unit), np.unique(self.frequency)
        nearest = np.abs(grid - best).argmin()
        steps = np.diff(grid[max(nearest - 1, 0) : nearest + 2])
        width = 1 / (self._search._data.curve.baseline * u.day)
        is_shown = abs(grid[nearest] - best) <= (max(steps.min(), width) if steps.size else width)
        return best if is_shown else super().frequency_at_max_power

    def description(self, frequency: ArrayLike | None = None) -> Any:
        """Return `ConditionalEntropy.description`, by default at ``frequency_at_max_power``."""
        given = self.frequency_at_max_power if frequency is None else frequency
        return self._search.description(in_unit("frequency", given, self.frequency.unit))

    def find_signals(self, max_signals: int = 5, **options: Any) -> Signals:
        """Find every period of the star: see `ConditionalEntropy.find_signals`.

        Parameters
        ----------
        max_signals : int, optional
            Stop at this many.
        **options
            Keywords of `ConditionalEntropy.find_period`, in place of those that made this
            periodogram. Bare frequencies are in its unit, and bare periods in the inverse.
        """
        replaced = [name for end in (_LOW_END, _HIGH_END) if options.keys() & end for name in end]
        kept = {name: value for name, value in self._asked.items() if name not in replaced}
        asked = kept | with_units(options, self.frequency.unit)
        return self._search.find_signals(max_signals, **asked)

    def model(
        self, time: Time | None = None, frequency: float | u.Quantity | None = None
    ) -> LightCurve:
        """Return the fitted curve, `PeriodResult.model`, as a light curve in the flux's unit.

        Parameters
        ----------
        time : `~astropy.time.Time`, optional
            By default, the light curve's own times.
        frequency : float or `~astropy.units.Quantity`, optional
            Fit the fold at this frequency instead. It is in the periodogram's unit if bare.
        """
        time = self.time if time is None else time
        frequency = in_unit("frequency", frequency, self.frequency.unit)
        if frequency is None:
            frequency, flux = self._result.frequency, self._result.model(time)
        else:
            flux = self._search.model(time, frequency)
        meta = {"LABEL": "CE model", "TARGETID": self.targetid, "FREQUENCY": frequency}
        return LightCurve(time=time, flux=flux, meta=meta)

    def plot(
        self,
        scale: str = "linear",
        ax: Axes | None = None,
        xlabel: str | None = None,
        ylabel: str | None = None,
        title: str = "",
        style: str | None = "lightkurve",
        view: str | None = None,
        unit: u.UnitBase | None = None,
        **kwargs: Any,
    ) -> Axes:
        """Plot the power as `lightkurve.periodogram.Periodogram` does, and mark `best_period`."""
        label = None if self.label is None else str(self.label).replace("$", r"\$")
        line: dict[str, Any] = {"label": label} | kwargs
        axes = super().plot(scale, ax, xlabel, ylabel, title, style, view, unit, **line)
        in_periods = (view or self.default_view).lower() == "period"
        if unit is None:
            unit = self.frequency.unit ** (-1 if in_periods else 1)
        best = self.best_period if in_periods else 1 / self.best_period
        position, limits = best.to_value(getattr(unit, "unit", unit)), axes.get_xlim()
        with matplotlib.style.context(MPLSTYLE if style in (None, "lightkurve") else style):
            text = f"Best period: {self.best_period:.6g}"
            axes.axvline(position, color="tab:red", ls="--", lw=1, zorder=1, label=text)
            # The default, "best", tests every vertex of the line against every position.
            axes.legend(loc="upper right")
        if not min(limits) <= position <= max(limits):
            axes.set_xlim(limits)
        return axes

    def copy(self) -> Self:
        """Return a copy, which shares the finished search with this one."""
        shared = (self._search, self._result, self.time, self.flux)
        return copy.deepcopy(self, {id(part): part for part in shared})
