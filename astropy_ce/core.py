"""`ConditionalEntropy`: the periodogram, its significance, and the searches.

The methods and their arguments are those of astropy's `LombScargle`, so that one can be swapped for
the other. Arguments are checked and stripped of their units here, and the search sees only plain
arrays in days. The search is imported on first use, since numba takes as long to load as astropy.
"""

import copy
from dataclasses import replace
from functools import cached_property
from types import EllipsisType
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn, Self

import astropy.units as u
import numpy as np
from astropy.timeseries.periodograms import BasePeriodogram

from .inputs import requests
from .inputs.axis import bare
from .inputs.injections import read_injections
from .inputs.lombscargle import METHODS, Unused, no_linear_fit
from .inputs.observations import Observations, read_observations, with_dips
from .inputs.options import SearchOptions, takes_search_options
from .inputs.timeseries import column_of, times_of
from .inputs.warn import warn_of_unused
from .result import PeriodResult, Signals
from .runtime.arrays import Floats
from .search.data.clipping import clipped
from .search.data.curve import Curve
from .search.settings import NORMALIZATIONS, Settings, check_choice, make_settings

if TYPE_CHECKING:
    from .views.completeness import Completeness

_GRID_SIZE = 10  # frequencies. Fewer are a list of candidates, and may be any distance apart
_STEPS_CHECKED = 100  # steps of a grid, whose median shows whether it is too coarse
# The last three are the names of astropy's approximations, and all of them mean "fast" here.
_FALSE_ALARM_METHODS = ("fast", "bootstrap", "single", "baluev", "davies", "naive")


def given_column(name: str, doc: str) -> Any:
    """An input as the user gave it. Setting it starts afresh with the new values."""

    def replaced(self: "ConditionalEntropy", values: Any) -> None:
        self._load(self._settings, **self._given | {name: values})

    return property(lambda self: self._given[name], replaced, doc=doc)


class ConditionalEntropy(BasePeriodogram):
    """Find the period of a light curve by conditional entropy.

    The method is that of Graham et al. [1]_. The members mirror those of
    `~astropy.timeseries.LombScargle`, and `find_period` runs the whole search. A preset is a
    named set of defaults, and any other keyword overrides it.

    Parameters
    ----------
    t : array-like, `~astropy.units.Quantity`, `~astropy.time.Time` or `~astropy.time.TimeDelta`
        Times, in any order. Bare numbers are taken as days. Dates of NumPy, pandas or Python
        are read as a `~astropy.time.Time`, in UTC unless they have a time zone.
    y : array-like or `~astropy.units.Quantity`
        Magnitudes or fluxes. Rows where ``t`` or ``y`` is masked or not finite are dropped.
    dy : float, array-like or `~astropy.units.Quantity`, optional
        Errors. Any that is missing, zero or negative becomes the median of the others.
    preset : {"auto", "graham2013", "transit"}, optional
        The search for any kind of object; the paper's; or the first with a periodogram made for
        narrow dips, and ``expect="transit"``.
    estimator : {"adaptive", "conditional", "shannon", "weighted", "voronoi"}, optional
        H(m|φ) under the :doc:`shortest description </periodogram>` of the fold; H(m|φ) from the
        paper's histogram; H(m, φ) from it; H(m|φ) with each point spread over its magnitude bins
        by its error; or H(m|φ) from Voronoi cells, which is slow. The default is ``"adaptive"``.
        It is ``"conditional"`` for ``"graham2013"``, and if any of the histogram's options is
        given: its bins, ``binning``, ``overlap`` or ``subharmonic_averaging``.
    phase_bins, mag_bins : int or {"jackknife", "blocks"}, optional
        A number, or a rule that chooses it from the data. 10 and 5; 50 and 5 for transits.
    binning : {"linear", "quantile", "faint", "dips"}, optional
        Magnitude bins of equal width (the paper's), of equal count, at quantiles that close
        up towards the faint end (``"auto"``'s), or at quantiles from the median to the
        faintest 2% (``"transit"``'s).
    overlap : bool or "auto", optional
        Whether each phase bin is merged with the next. ``"auto"``, the paper's rule, does so
        at frequencies where a bin has under 5 points. True in the other presets.
    clip : float, "auto" or None, optional
        Drop points this many (unscaled) median absolute deviations from the median: 3 in the
        paper. ``"auto"``, as in the other presets, drops wild points but keeps eclipses.
    normalization : {"standard", "median", "model", "log", "psd"}, optional
        See `power`.
    subharmonic_averaging : bool, optional
        Average the entropy at each significant frequency with that at half of it.
    y_kind : {"magnitude", "flux", "velocity"}, optional
        Which way a dip points, or that ``y`` is a radial velocity, which is fitted with an
        eccentric orbit. By default ``y`` is a magnitude in a unit of magnitudes, a velocity in a
        unit of speed, and a flux in any other unit. :ref:`Bare values <bare-values>` are judged
        by their size and their eclipses, and `PeriodResult.y_kind` says what they were taken for.
    groups : array-like, optional
        The file, camera or night of each point, where those may differ in their zero points.
        Their offsets are fitted with the star, and are none unless the data show them.
    n_threads : int, optional
        By default ``NUMBA_NUM_THREADS``, which is every core. It never changes the result.
    exact : bool, optional
        Count every point at every frequency, even where :doc:`fast folding </scans>` would pay.
    fit_mean, center_data, nterms : optional
        `~astropy.timeseries.LombScargle`'s, ignored with a warning: the mean is always fitted,
        and the number of terms is chosen at each frequency.

    References
    ----------
    .. [1] Graham, Drake, Djorgovski, Mahabal & Donalek 2013, MNRAS 434, 2629
       (arXiv:1306.6664).

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy_ce import ConditionalEntropy, simulate_light_curve
    >>> t, y, dy, _ = simulate_light_curve(250, baseline=1500, period=0.752, seed=0)
    >>> ce = ConditionalEntropy(t * u.day, y * u.mag, dy * u.mag)
    >>> print(f"{ce.find_period().period:.4f}")
    0.7520 d
    >>> frequency, power = ce.autopower()
    >>> print(f"{1 / frequency[power.argmax()]:.3f}")
    0.752 d
    """

    available_methods: ClassVar[list[str]] = [*METHODS, "fold"]
    """The values that ``method`` may take in `power`."""
    t = given_column("t", "The times, as given.")
    y = given_column("y", "The magnitudes or fluxes, as given.")
    dy = given_column("dy", "The errors, as given.")

    fit_mean, center_data, nterms = Unused(True), Unused(True), Unused(1)

    # Whether each result keeps its periodogram. Otherwise a short one is scanned again on request.
    _keeps_scan = False
    _settings: Settings

    def __init__(
        self,
        t: Any,
        y: Any,
        dy: Any = None,
        fit_mean: bool | EllipsisType = ...,
        center_data: bool | EllipsisType = ...,
        nterms: int | EllipsisType = ...,
        normalization: str | EllipsisType = ...,
        *,
        preset: str = "auto",
        estimator: str | EllipsisType = ...,
        phase_bins: int | str | EllipsisType = ...,
        mag_bins: int | str | EllipsisType = ...,
        binning: str | EllipsisType = ...,
        overlap: bool | str | EllipsisType = ...,
        clip: float | str | EllipsisType | None = ...,
        subharmonic_averaging: bool | EllipsisType = ...,
        y_kind: str | None = None,
        groups: Any = None,
        n_threads: int | None = None,
        exact: bool = False,
    ) -> None:
        settings = make_settings(
            preset,
            estimator=estimator,
            phase_bins=phase_bins,
            mag_bins=mag_bins,
            binning=binning,
            overlap=overlap,
            clip=clip,
            normalization=normalization,
            subharmonic_averaging=subharmonic_averaging,
            n_threads=n_threads,
            exact=exact,
        )
        self._load(settings, t=t, y=y, dy=dy, bands=None, groups=groups, y_kind=y_kind)
        self._ignore(fit_mean=fit_mean, center_data=center_data, nterms=nterms)

    @classmethod
    def from_timeseries(
        cls,
        timeseries: Any,
        signal_column_name: str | None = None,
        uncertainty: Any = None,
        **options: Any,
    ) -> Self:
        """Build a periodogram from a time series.

        Parameters
        ----------
        timeseries : `~astropy.timeseries.TimeSeries` or `~astropy.timeseries.BinnedTimeSeries`
            The light curve.
        signal_column_name : str
            The column of magnitudes or fluxes.
        uncertainty : str, float or `~astropy.units.Quantity`, optional
            The column of errors, or the errors themselves.
        **options
            Passed to the class.
        """
        t = times_of(timeseries)
        y = column_of(timeseries, signal_column_name, "signal_column_name")
        if isinstance(uncertainty, str):
            uncertainty = column_of(timeseries, uncertainty, "uncertainty")
        return cls(t, y, uncertainty, **options)

    @takes_search_options
    def find_period(self, *limits: Any, **options: Any) -> PeriodResult:
        """Run the whole search.

        Parameters
        ----------
        minimum_period, maximum_period, minimum_frequency, maximum_frequency : optional
            Bounds on the period returned, with units if the times have them. By default, from
            one cycle in the baseline to where `autofrequency` stops.
        exclude : list of (low, high), optional
            Ranges of frequency to leave out.
        doubling : bool, optional
            Whether to test if the star's period is twice the one that fits best.
        samples_per_peak : float, optional
            As for `autofrequency`.
        period_derivatives : array-like or "decay", optional
            Values of dP/dt to try, without a unit, each of which costs at least one scan. With
            ``"decay"`` the rate is fitted, after a search of all those that gravitational waves
            drive in a binary with a chirp mass of up to 0.6 solar masses.
        expect : {"pulsator", "binary", "compact", "transit", "rotator", "asteroid"}, optional
            What you know of the object. It sets the prior, and says which signal is the answer
            for a star that has several. By default that is the orbit, if there are eclipses or
            transits. ``"compact"`` is a close binary with a white dwarf, a hot subdwarf or a
            neutron star, whose orbit is sought down to 4 minutes.

        Returns
        -------
        `~astropy_ce.PeriodResult`
        """
        from .search.run import find_period

        data, scan, request = self._request(SearchOptions(*limits, **options))
        return PeriodResult._from_answer(
            find_period(scan, request), request, data, self._keeps_scan
        )

    @takes_search_options
    def find_signals(self, max_signals: int = 5, **options: Any) -> Signals:
        """Find every period of the star, until what is left is noise.

        All frequencies are fitted together, and their errors come from that fit. Harmonics and
        combination frequencies belong to their parents, and are not listed as signals: see
        `PeriodResult.combinations`.

        Parameters
        ----------
        max_signals : int, optional
            Stop at this many, from 1 to 100.
        minimum_period, maximum_period, minimum_frequency, maximum_frequency : optional
            As for `find_period`.
        exclude, doubling, samples_per_peak : optional
            As for `find_period`.
        period_derivatives, expect : optional
            As for `find_period`. They apply to the first signal.

        Returns
        -------
        list of `~astropy_ce.PeriodResult`
            The answer of `find_period` first, and later modes by falling amplitude. Empty if the
            first is not significant. The list also has ``to_table()`` and ``to_html()``, which
            are those of a result, for all the signals together.
        """
        from .search.signals.find import find_signals

        most = requests.signal_count(max_signals)
        data, scan, request = self._request(SearchOptions(**options))
        answers = find_signals(scan, request, most)
        return Signals((PeriodResult._from_answer(a, request, data) for a in answers), data, most)

    @takes_search_options
    def completeness(
        self,
        periods: Any,
        amplitudes: Any,
        trials: int = 20,
        seed: int | None = None,
        *,
        shape: str = "sinusoid",
        duration: Any = None,
        progress: bool | None = None,
        **options: Any,
    ) -> "Completeness":
        """Find which signals could have been detected in this light curve.

        The star's own significant signals are taken out. Each signal is then added at random
        phases, with one amplitude in all bands, and `find_period` is run on the sum. It is
        recovered if the answer is significant, and is its period or twice that.

        Parameters
        ----------
        periods : array-like or `~astropy.units.Quantity`
            With a unit if the times have one.
        amplitudes : array-like or `~astropy.units.Quantity`
            From peak to peak, in the unit of ``y``. For a flux they may be in ``u.percent``.
        trials : int, optional
            Searches for each pair of a period and an amplitude.
        seed : int, optional
            The same seed gives the same table. The one that was used is in its ``meta``.
        shape : {"sinusoid", "eclipse", "transit"}, optional
            An ``"eclipse"`` has a secondary of half its depth.
        duration : float or `~astropy.units.Quantity`, optional
            Of the dip. By default a transit lasts as long as one across the Sun, and an eclipse
            twice that, up to a fifth of the period.
        progress : bool, optional
            Whether to show a progress bar. By default it shows on a terminal or in a notebook.
        **options
            The keywords of `find_period`.

        Returns
        -------
        `~astropy.table.QTable`
            With ``period``, ``amplitude`` and the share ``recovered``. Its ``plot()`` draws them.
        """
        from .runtime.progress import counter
        from .runtime.progress import progress as searching
        from .search.completeness import SHAPES, added, is_recovered, own_noise
        from .views.completeness import Completeness
        from .views.tables import with_known_unit

        check_choice("shape", shape, tuple(SHAPES))
        data, scan, request = self._request(SearchOptions(**options))
        asked = read_injections(data, periods, amplitudes, duration, trials, seed)
        found = np.zeros((asked.periods.size, asked.amplitudes.size, trials))

        with counter(found.size, "search", progress) as bar, searching(hidden=True):
            noise, n_removed = own_noise(scan, request)
            for row, column, trial in np.ndindex(found.shape):
                period, size = asked.periods.item(row), asked.amplitudes.item(column)
                signal = size * added(
                    noise, shape, period, asked.duration, asked.phases.item(trial)
                )
                found[row, column, trial] = is_recovered(
                    noise, signal, period, self._clipped_scan, request
                )
                bar.update()
        days, sizes = np.meshgrid(asked.periods, asked.amplitudes, indexing="ij")
        return Completeness(
            {
                "period": data.axis.period(days.ravel()),
                "amplitude": with_known_unit(sizes.ravel(), data.value_unit, data),
                "recovered": found.mean(axis=2).ravel(),
            },
            meta={"shape": shape, "trials": int(trials), "seed": asked.seed, "removed": n_removed},
        )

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
        entropy = self._scan.entropy(per_day.ravel(), self._back_end(method, per_day.ravel()))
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
            Overrides the one given to the class. ``"standard"`` is 1 - r, ``"model"`` is
            1/r - 1, ``"log"`` is -ln r, and ``"median"`` is 1 less r over its rolling median along
            the grid. Here r is exp(2 H(m|φ) - 2 H(m)), the share of the variance that is left, or
            H(m|φ) / H(m) for a histogram. ``"psd"`` is N (H(m) - H(m|φ)).
        method : str, optional
            ``"auto"`` and `~astropy.timeseries.LombScargle`'s other names run compiled
            code, and ``"slow"`` runs the NumPy reference. ``"fold"`` needs an even grid: its cost
            hardly grows with the points, and it is exact only at the highest peaks. The adaptive
            estimator folds so by itself where that pays, unless the class has ``exact=True``.
        assume_regular_frequency, method_kwds : optional
            `~astropy.timeseries.LombScargle`'s, ignored with a warning.
        """
        unused = {"assume_regular_frequency": assume_regular_frequency, "method_kwds": method_kwds}
        warn_of_unused(name for name, value in unused.items() if value)
        normalization = self._normalization(normalization)
        per_day = self._frequencies(frequency)
        flat = per_day.ravel()
        back_end = self._back_end(method, flat)
        if flat.size >= _GRID_SIZE:
            stride = max(1, flat.size // _STEPS_CHECKED)
            steps = np.sort(np.abs(flat[1::stride] - flat[:-1:stride]))
            requests.warn_if_coarse(steps[steps.size // 2] * self._data.curve.baseline)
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

    def false_alarm_probability(
        self,
        power: Any,
        method: str = "fast",
        samples_per_peak: float | None = None,
        nyquist_factor: float | None = None,
        minimum_frequency: Any = None,
        maximum_frequency: Any = None,
        method_kwds: dict[str, Any] | None = None,
    ) -> Any:
        """Return the chance that noise has a peak of this power anywhere on the grid.

        The noise is the light curve's own values, shuffled so that the points of one night
        stay as alike as they were.

        Parameters
        ----------
        power : array-like
            In the normalization given to the class.
        method : {"fast", "bootstrap", "single"}, optional
            ``"fast"`` extends the peaks of a few scans of noise with an exponential tail;
            ``"baluev"``, ``"davies"`` and ``"naive"`` are other names for it. ``"bootstrap"``
            takes the highest peak of each of many scans. ``"single"`` is the chance at one
            frequency chosen beforehand.
        samples_per_peak, nyquist_factor, minimum_frequency, maximum_frequency : optional
            The grid, as for `autofrequency`.
        method_kwds : dict, optional
            For the bootstrap: ``n_bootstraps`` (1000, and at most a million) and
            ``random_seed`` (0).
        """
        limits = samples_per_peak, nyquist_factor, minimum_frequency, maximum_frequency
        values = bare("power", power)[0]
        return self._plain(self._null(method, limits, method_kwds).probability(values)[()])

    def false_alarm_level(
        self,
        false_alarm_probability: Any,
        method: str = "fast",
        samples_per_peak: float | None = None,
        nyquist_factor: float | None = None,
        minimum_frequency: Any = None,
        maximum_frequency: Any = None,
        method_kwds: dict[str, Any] | None = None,
    ) -> Any:
        """Return the power that noise passes with this probability.

        This is the inverse of `false_alarm_probability`, and takes the same options.
        """
        limits = samples_per_peak, nyquist_factor, minimum_frequency, maximum_frequency
        chance = bare("false_alarm_probability", false_alarm_probability)[0]
        if not ((chance >= 0) & (chance <= 1)).all():
            raise ValueError("false_alarm_probability must be between 0 and 1")
        null = self._null(method, limits, method_kwds)
        if null.decay is None and (chance < null.chance[-1]).any():
            raise ValueError(
                f"{null.chance.size} bootstraps cannot resolve a probability of {chance.min():g}: "
                'raise n_bootstraps in method_kwds, or use method="fast"'
            )
        return self._plain(null.level(chance)[()])

    def description(self, frequency: Any) -> Any:
        """Return the name of the shortest description of the fold at each frequency.

        It is ``"sinusoid"``, ``"2 harmonics"``, ``"3 harmonics"``, ``"dip"`` or ``"free"``.

        Examples
        --------
        >>> import numpy as np
        >>> t = np.arange(0, 30, 0.02)
        >>> noise = np.random.default_rng(0).normal(0, 0.01, t.size)
        >>> ConditionalEntropy(t, 12 + 0.02 * np.sin(2 * np.pi * t / 3) + noise).description(1 / 3)
        'sinusoid'
        >>> ConditionalEntropy(t, 12 + 0.02 * (t % 3 < 0.1) + noise).description(1 / 3)
        'dip'
        """
        if self._settings.estimator != "adaptive":
            raise ValueError(
                f'estimator="{self._settings.estimator}" describes every fold in one way: '
                'only "adaptive" chooses a description'
            )
        per_day = self._frequencies(frequency)
        names = [self._described(f).description.name for f in per_day.ravel().tolist()]
        return np.reshape(names, per_day.shape) if per_day.ndim else names[0]

    def model(self, t: Any, frequency: Any) -> Any:
        """Return the curve that fits the fold, in the unit of ``y``.

        It is the fold's `description`, fitted as `find_period` fits its answer. The two freest,
        ``"3 harmonics"`` and ``"free"``, get as many harmonics as the data support, or eclipses.
        So does the fold of any other estimator.

        Parameters
        ----------
        t : array-like, `~astropy.units.Quantity` or `~astropy.time.Time`
            Where to evaluate it, given as the light curve's times were.
        frequency : float or `~astropy.units.Quantity`
            The frequency of the fold.
        """
        days = self._data.axis.read_times(t)
        return self._data.values(self._fold_at(frequency).values(days, 0)[()])

    def window(self, frequency: Any) -> Any:
        """Return the power of the observing times alone, from 0 to 1.

        A peak at w gives a signal at f aliases at f ± w.
        """
        from .search.propose.window import window_power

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
        """The histogram's phase bins. A rule chooses them for the fold at the best period."""
        return int(self._scan.settings.phase_bins)

    @property
    def mag_bins(self) -> int:
        """The histogram's magnitude bins."""
        return self._scan.cells.mag_bins

    def offset(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refuse: the mean is part of ``model``."""
        no_linear_fit("offset")

    def model_parameters(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refuse: ``model`` is not a sum of sinusoids."""
        no_linear_fit("model_parameters")

    def design_matrix(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refuse: ``model`` is not a sum of sinusoids."""
        no_linear_fit("design_matrix")

    def distribution(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refuse: the power of noise has no closed form."""
        raise NotImplementedError(
            "the entropy of noise has no distribution in closed form. The cumulative one is "
            '1 - false_alarm_probability(power, method="single")'
        )

    @classmethod
    def _of(cls, settings: Settings, **given: Any) -> Self:
        """From the arguments of `read_observations`, of which the reader has more than a user."""
        finder = cls.__new__(cls)
        finder._load(settings, **given)
        return finder

    def _load(self, settings: Settings, **given: Any) -> None:
        data = read_observations(**given, has_dips=settings.expect == "transit")
        if settings.estimator == "weighted" and data.curve.dy is None:
            raise ValueError('estimator="weighted" needs errors: pass dy, or use "conditional"')
        self._clipped = clipped(data.curve, settings.clip)
        self._settings, self._data, self._given = settings, data, given
        self.__dict__.pop("_scan", None)

    def __getstate__(self) -> dict[str, Any]:
        # A table's column holds a weak reference to its table, which a copy does not.
        given = {k: copy.copy(v) if hasattr(v, "info") else v for k, v in self._given.items()}
        return vars(self) | {"_given": given}

    def _ignore(self, **options: Any) -> None:
        given = {name: value for name, value in options.items() if value is not ...}
        warn_of_unused(given)
        self.__dict__.update(given)

    def _request(self, options: SearchOptions) -> tuple[Observations, Any, Any]:
        """The data as the search is to see them, their scan, and the checked options."""
        per_peak = self._samples_per_peak(options.samples_per_peak)
        request = requests.search_request(self._data, self._settings, options, per_peak)
        data = with_dips(self._data) if options.expect == "transit" else self._data
        if data.curve is self._data.curve:
            return data, self._scan, request
        return data, self._clipped_scan(data.curve), request

    def _null(self, method: str, limits: tuple[Any, ...], options: dict[str, Any] | None) -> Any:
        from .search.propose import null

        check_choice("method", method, _FALSE_ALARM_METHODS)
        scans, seed = requests.bootstrap_options(options)
        if self._settings.estimator == "voronoi":
            raise ValueError(
                "the Voronoi estimator is too slow to scan noise: "
                "use find_period().false_alarm_probability"
            )
        frequency = self._frequencies(self.autofrequency(*limits))
        if method == "bootstrap":
            return null.bootstrap_null(self._scan, frequency, self.normalization, scans, seed)
        make = null.single_null if method == "single" else null.fast_null
        return make(self._scan, frequency, self.normalization)

    @cached_property
    def _scan(self) -> Any:
        return self._scan_of(self._clipped)

    def _clipped_scan(self, curve: Curve) -> Any:
        return self._scan_of(clipped(curve, self._settings.clip))

    def _scan_of(self, curve: Curve) -> Any:
        if isinstance(self._settings.phase_bins, str):
            from .search.run import scan_with_chosen_bins

            return scan_with_chosen_bins(curve, self._settings)
        from .search.propose.scan import Scan

        return Scan(curve, self._settings)

    def _fold_at(self, frequency: Any) -> Any:
        """The fitted `Signal` of the fold at one frequency."""
        from .search.publish.final_fit import fit_at

        per_day = self._frequencies(frequency)
        if per_day.size != 1 or not abs(per_day.item()) > 0:
            raise ValueError(f"a model needs one frequency that is not zero, not {frequency}")
        folded = abs(per_day.item())
        is_adaptive = self._settings.estimator == "adaptive"
        return fit_at(self._clipped, folded, self._described(folded) if is_adaptive else None)

    def _described(self, frequency: float) -> Any:
        from .estimators.adaptive.reference import shortest

        return shortest(self._scan.scores, frequency)

    def _back_end(self, method: str, frequency: Floats) -> str:
        from .estimators.fold_tree import is_even

        check_choice("method", method, tuple(self.available_methods))
        if method == "fold" and not is_even(frequency):
            raise ValueError(
                'method="fold" needs evenly spaced frequencies: '
                'take them from autofrequency, or use method="auto" for these'
            )
        return {"slow": "reference", "fold": "fastest"}.get(method, self._settings.public_back_end)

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
