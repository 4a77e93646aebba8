"""The conditional-entropy periodogram of several bands."""

from collections.abc import Sequence
from types import EllipsisType
from typing import Any, Self

import numpy as np

from .core import ConditionalEntropy, given_column
from .inputs.lombscargle import METHODS, Unused
from .inputs.observations import band_name
from .inputs.timeseries import stacked, times_of
from .inputs.warn import warn_of_unused
from .search.settings import Settings, check_choice, make_settings


class ConditionalEntropyMultiband(ConditionalEntropy):
    """Find the period of a light curve in several bands.

    The methods mirror those of `~astropy.timeseries.LombScargleMultiband`. In the periodogram
    each band has its own level and scale, and all share one fold. Candidates are judged
    by one curve, with a mean, an amplitude and a lag for each band. A band of under three
    points takes no part in the search, but has a `model`. There may be up to 100 bands.

    Parameters
    ----------
    t, y, dy
        As for `~astropy_ce.ConditionalEntropy`.
    bands : array-like
        The name or number of each point's band. Rows without one are dropped.
    normalization, preset, y_kind, groups, **options
        The keywords of `~astropy_ce.ConditionalEntropy`.
    nterms_base, nterms_band, reg_base, reg_band, regularize_by_trace, center_data, fit_mean
        `~astropy.timeseries.LombScargleMultiband`'s, ignored with a warning.

    Examples
    --------
    >>> import numpy as np
    >>> from astropy_ce import ConditionalEntropyMultiband, simulate_light_curve
    >>> t, y, dy, _ = simulate_light_curve(90, baseline=500, period=0.61, seed=0)
    >>> bands = np.resize(["g", "r", "i"], t.size)
    >>> y = np.where(bands == "g", 1.5 * y - 7, y)
    >>> ce = ConditionalEntropyMultiband(t, y, bands, dy)
    >>> result = ce.find_period()
    >>> print(f"{result.period:.3f}")
    0.610
    >>> ce.model(t, result.frequency).shape
    (3, 90)
    """

    bands = given_column("bands", "The band of each point, as given.")
    nterms_base, nterms_band = Unused(1), Unused(1)
    reg_base, reg_band, regularize_by_trace = Unused(None), Unused(1e-6), Unused(True)

    def __init__(
        self,
        t: Any,
        y: Any,
        bands: Any,
        dy: Any = None,
        normalization: str | EllipsisType = ...,
        nterms_base: int | EllipsisType = ...,
        nterms_band: int | EllipsisType = ...,
        reg_base: float | EllipsisType | None = ...,
        reg_band: float | EllipsisType | None = ...,
        regularize_by_trace: bool | EllipsisType = ...,
        center_data: bool | EllipsisType = ...,
        fit_mean: bool | EllipsisType = ...,
        *,
        preset: str = "auto",
        y_kind: str | None = None,
        groups: Any = None,
        **options: Any,
    ) -> None:
        settings = make_settings(preset, normalization=normalization, **options)
        self._load(settings, t=t, y=y, dy=dy, bands=bands, groups=groups, y_kind=y_kind)
        self._ignore(
            nterms_base=nterms_base,
            nterms_band=nterms_band,
            reg_base=reg_base,
            reg_band=reg_band,
            regularize_by_trace=regularize_by_trace,
            center_data=center_data,
            fit_mean=fit_mean,
        )

    def _load(self, settings: Settings, **given: Any) -> None:
        if given["bands"] is None:
            raise ValueError("bands must name each point's band: for one, use ConditionalEntropy")
        super()._load(settings, **given)

    @classmethod
    def from_timeseries(  # type: ignore[override]
        cls,
        timeseries: Any,
        signal_column: Sequence[str] | None = None,
        uncertainty_column: Sequence[str] | None = None,
        band_labels: Sequence[Any] | None = None,
        **options: Any,
    ) -> Self:
        """Build a periodogram from a time series with a column for each band.

        Parameters
        ----------
        timeseries : `~astropy.timeseries.TimeSeries` or `~astropy.timeseries.BinnedTimeSeries`
            The light curve. A band that was not observed at some time is NaN or masked there.
        signal_column, uncertainty_column : list of str
            The columns of values, and optionally of their errors.
        band_labels : list, optional
            The bands' names; by default those of ``signal_column``.
        **options
            Passed to the class.
        """
        t = times_of(timeseries)
        if signal_column is None or isinstance(signal_column, str) or not len(signal_column):
            raise ValueError("signal_column must be a list of column names, one for each band")
        labels = signal_column if band_labels is None else band_labels
        for name, given in [("band_labels", labels), ("uncertainty_column", uncertainty_column)]:
            if given is not None and len(given) != len(signal_column):
                raise ValueError(f"{name} must have one entry for each of signal_column")
        y, dy = stacked(timeseries, signal_column, "signal_column"), None
        if uncertainty_column is not None:
            dy = stacked(timeseries, uncertainty_column, "uncertainty_column")
        rows = np.tile(np.arange(len(t)), len(labels))
        return cls(t[rows], y, np.repeat(labels, len(t)), dy, **options)

    def power(  # type: ignore[override]
        self,
        frequency: Any,
        method: str = "flexible",
        sb_method: str = "auto",
        normalization: str | None = None,
    ) -> Any:
        """Return the power at each frequency: see `ConditionalEntropy.power`.

        The arguments are in `~astropy.timeseries.LombScargleMultiband`'s order. ``sb_method``
        is ignored with a warning.
        """
        _ignore_single_band_method(sb_method)
        return super().power(frequency, normalization, method)

    def autopower(  # type: ignore[override]
        self,
        method: str = "flexible",
        sb_method: str = "auto",
        normalization: str | None = None,
        samples_per_peak: float | None = None,
        nyquist_factor: float | None = None,
        minimum_frequency: Any = None,
        maximum_frequency: Any = None,
    ) -> tuple[Any, Any]:
        """Return the grid of `autofrequency` and the `power` on it, given their arguments."""
        _ignore_single_band_method(sb_method)
        grid = samples_per_peak, nyquist_factor, minimum_frequency, maximum_frequency
        return super().autopower(method, None, normalization, *grid)

    def model(self, t: Any, frequency: Any, bands_fit: Any = None) -> Any:
        """Return the curve that fits the fold, with a row for each band.

        Parameters
        ----------
        t, frequency
            As for `ConditionalEntropy.model`.
        bands_fit : list, optional
            The bands to model; by default all of them, in sorted order.
        """
        assert self._data.labels is not None
        labels, days = self._data.labels.tolist(), self._data.axis.read_times(t)
        rows, signal = [], self._fold_at(frequency)
        wanted = labels if bands_fit is None else np.ravel(bands_fit).tolist()
        for label in map(band_name, wanted):
            if label not in labels:
                raise ValueError(f"there is no band {label!r}: the bands are {labels}")
            rows.append(self._data.band_model(signal, days, labels.index(label)))
        return self._data.values(np.array(rows))


def _ignore_single_band_method(sb_method: str) -> None:
    check_choice("sb_method", sb_method, METHODS)
    warn_of_unused(["sb_method"] * (sb_method != "auto"))
