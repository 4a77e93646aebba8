"""The periodogram that the single-band and multiband classes share.

The user's light curve and frequencies come in, with units. The entropy or the power at each
frequency goes out. The methods and their arguments are those of astropy's Lomb-Scargle classes,
so that one can be swapped for the other.
"""

import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

import astropy.units as u
import numpy as np

from ..inputs import requests
from ..inputs.observations import read_observations
from ..inputs.warn import warn, warn_of_unused
from ..runtime.arrays import Floats
from ..search.prepare.clipping import clipped
from ..search.prepare.curve import Curve
from ..search.settings import NORMALIZATIONS, Settings, check_choice
from .lombscargle import METHODS, LombScargleMembers

_BACK_ENDS = {"slow": "reference", "fold": "fold"}  # Every other method runs the exact kernel.
_GRID_SIZE = 10  # frequencies. Fewer are a list of candidates, and may be any distance apart
_STEPS_CHECKED = 100  # steps of a grid, whose median shows whether it is too coarse


def given_column(name: str, doc: str) -> Any:
    """An input as the user gave it. Setting it starts afresh with the new values."""

    def replaced(self: "Periodogram", values: Any) -> None:
        self._load(self._given | {name: values})

    return property(lambda self: self._given[name], replaced, doc=doc)


class Periodogram(LombScargleMembers):
    available_methods: ClassVar[list[str]] = [*METHODS, "fold"]
    """The values that ``method`` may take in `power`."""
    t = given_column("t", "The times, as given.")
    y = given_column("y", "The magnitudes or fluxes, as given.")
    dy = given_column("dy", "The errors, as given.")

    def __init__(self, settings: Settings, **given: Any) -> None:
        check_choice("exact", settings.exact, (True, False))
        self._settings = settings
        self._load(given)

    def _load(self, given: dict[str, Any]) -> None:
        settings = self._settings
        data = read_observations(**given, has_dips=settings.expect == "transit")
        if settings.estimator == "weighted" and data.curve.dy is None:
            raise ValueError('estimator="weighted" needs errors: pass dy, or use "conditional"')
        self._clipped = clipped(data.curve, settings.clip)
        self._data, self._given = data, given
        self.__dict__.pop("_scan", None)

    def __getstate__(self) -> dict[str, Any]:
        # A table's column holds a weak reference to its table, which a copy does not.
        given = {k: copy.copy(v) if hasattr(v, "info") else v for k, v in self._given.items()}
        return vars(self) | {"_given": given}

    def entropy(self, frequency: Any, method: str = "auto") -> Any:
        """Return H(m|φ) in nats, with phase counted from the earliest time.

        Parameters
        ----------
        frequency : array-like or `~astropy.units.Quantity`
            Any shape, order and spacing. It needs a unit if the times have one.
        method : str, optional
            As for `power`.
        """
        per_day = self._frequencies(frequency)
        entropy = self._scan.entropy(per_day.ravel(), self._back_end(method))
        return entropy.reshape(per_day.shape)[()]

    def power(
        self,
        frequency: Any,
        normalization: str | None = None,
        method: str = "auto",
        assume_regular_frequency: bool = False,
        method_kwds: dict[str, Any] | None = None,
    ) -> Any:
        """Return the power at each frequency. Higher is better.

        Parameters
        ----------
        frequency : array-like or `~astropy.units.Quantity`
            Any shape, order and spacing. It needs a unit if the times have one.
        normalization : str, optional
            Overrides the one given to the class. With r = H(m|φ) / H(m): ``"standard"`` is
            1 - r, ``"model"`` is 1/r - 1, ``"log"`` is -ln r, and ``"psd"`` is
            N (H(m) - H(m|φ)). ``"median"`` is 1 less H(m|φ) over its rolling median along
            the grid.
        method : str, optional
            ``"auto"`` and `~astropy.timeseries.LombScargle`'s other names run the compiled
            kernel, which is exact, and ``"slow"`` runs the NumPy reference. ``"fold"`` needs an
            even grid: it is an approximation whose cost hardly grows with the points.
        assume_regular_frequency, method_kwds : optional
            `~astropy.timeseries.LombScargle`'s, ignored with a warning.
        """
        unused = {"assume_regular_frequency": assume_regular_frequency, "method_kwds": method_kwds}
        warn_of_unused(name for name, value in unused.items() if value)
        normalization = self._normalization(normalization)
        per_day = self._frequencies(frequency)
        flat = per_day.ravel()
        back_end = self._back_end(method)
        if flat.size >= _GRID_SIZE:
            stride = max(1, flat.size // _STEPS_CHECKED)
            steps = np.sort(np.abs(flat[1::stride] - flat[:-1:stride]))
            warn_if_coarse(steps[steps.size // 2] * self._data.curve.baseline)
        statistic = self._scan.statistic(flat, back_end)
        power = self._scan.power(flat, statistic, normalization).reshape(per_day.shape)
        return self._plain(power[()])

    def autofrequency(
        self,
        samples_per_peak: float | None = None,
        nyquist_factor: float | None = None,
        minimum_frequency: Any = None,
        maximum_frequency: Any = None,
        return_freq_limits: bool = False,
    ) -> Any:
        """Return an even grid of frequencies that suits the data.

        Parameters
        ----------
        samples_per_peak : float, optional
            Steps in 1 / baseline: 5, or half of ``phase_bins`` if that is more.
        nyquist_factor : float, optional
            Stop at this multiple of the average Nyquist frequency, as
            `~astropy.timeseries.LombScargle` does. By default the grid stops at the Nyquist
            frequency of a regular cadence, and otherwise at 50 cycles a day or the average
            Nyquist frequency, whichever is higher.
        minimum_frequency, maximum_frequency : float or `~astropy.units.Quantity`, optional
            The limits. The default minimum is half a step.
        return_freq_limits : bool, optional
            Return only the first and last frequency.
        """
        low, step, size = requests.even_grid(
            self._data,
            self._samples_per_peak(samples_per_peak),
            nyquist_factor,
            minimum_frequency,
            maximum_frequency,
        )
        if return_freq_limits:
            return self._as_frequency(low), self._as_frequency(low + step * (size - 1))
        return self._as_frequency(low + step * np.arange(size))

    def autopower(
        self,
        method: str = "auto",
        method_kwds: dict[str, Any] | None = None,
        normalization: str | None = None,
        samples_per_peak: float | None = None,
        nyquist_factor: float | None = None,
        minimum_frequency: Any = None,
        maximum_frequency: Any = None,
    ) -> tuple[Any, Any]:
        """Return the grid of `autofrequency` and the `power` on it, given their arguments."""
        frequency = self.autofrequency(
            samples_per_peak, nyquist_factor, minimum_frequency, maximum_frequency
        )
        warn_of_unused(["method_kwds"] * bool(method_kwds))
        return frequency, self.power(frequency, normalization=normalization, method=method)

    def window(self, frequency: Any) -> Any:
        """Return the power of the observing times alone, from 0 to 1.

        A peak at w gives a signal at f aliases at f ± w.
        """
        from ..search.propose.window import window_power

        per_day = self._frequencies(frequency)
        return self._plain(
            window_power(self._clipped.t, per_day.ravel()).reshape(per_day.shape)[()]
        )

    @property
    def normalization(self) -> str:
        """The default normalization of `power`."""
        return self._settings.normalization

    @normalization.setter
    def normalization(self, name: str) -> None:
        check_choice("normalization", name, NORMALIZATIONS)
        self._settings = replace(self._settings, normalization=name)
        self.__dict__.pop("_scan", None)

    @property
    def phase_bins(self) -> int:
        """The number of phase bins. A rule chooses it for the fold at the best period."""
        return int(self._scan.settings.phase_bins)

    @property
    def mag_bins(self) -> int:
        """The number of magnitude bins."""
        return self._scan.cells.mag_bins

    @cached_property
    def _scan(self) -> Any:
        return self._scan_of(self._clipped)

    def _scan_of(self, curve: Curve) -> Any:
        # These are imported on first use, since numba takes as long to load as astropy.
        if isinstance(self._settings.phase_bins, str):
            from ..search.run import scan_with_chosen_bins

            return scan_with_chosen_bins(curve, self._settings)
        from ..search.propose.scan import Scan

        return Scan(curve, self._settings)

    def _band_model(self, days: Floats, frequency: Any, band: int | None) -> Floats:
        from ..search.shapes.folds import fold_model, one_band

        per_day = self._frequencies(frequency)
        if per_day.size != 1:
            raise ValueError(f"a model needs one frequency, not {per_day.size}")
        model = fold_model(one_band(self._data.curve, self._clipped, band), per_day.item())
        return model(days * per_day.item())

    def _back_end(self, method: str) -> str:
        check_choice("method", method, tuple(self.available_methods))
        return _BACK_ENDS.get(method, "kernel")

    def _frequencies(self, frequency: Any) -> Floats:
        per_day = self._data.axis.read_frequency(frequency)
        if np.isinf(per_day).any():
            raise ValueError("frequency holds infinite values, as from a period of 0: remove them")
        return np.require(per_day, requirements=["C", "A", "W"])

    def _as_frequency(self, per_day: Any) -> Any:
        frequency = self._data.axis.frequency(per_day)
        return self._plain(frequency) if self._data.axis.unit is None else frequency

    def _plain(self, values: Any) -> Any:
        return values << u.one if self._data.has_units else values

    def _normalization(self, normalization: str | None) -> str:
        check_choice("normalization", normalization, (None, *NORMALIZATIONS))
        return normalization or self.normalization

    def _samples_per_peak(self, given: float | None) -> float:
        if given is not None:
            return requests.positive("samples_per_peak", given)
        if isinstance(self._settings.phase_bins, str):
            return replace(self._settings, phase_bins=self.phase_bins).samples_per_peak
        return self._settings.samples_per_peak


def warn_if_coarse(step: float) -> None:
    """Warn if the grid could step over a peak. ``step`` is in units of 1 / baseline."""
    if step > 1 + 1e-6:
        warn(
            f"the grid is {step:.3g} times coarser than 1 / baseline, the width of a peak, so it "
            "can miss the period: see autofrequency"
        )
