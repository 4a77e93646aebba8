"""The searches that the single-band and multiband classes share.

The user's limits and options come in, with units. They are checked and handed to the search as one
`Request`, and its answers go out as `PeriodResult` objects. The search is imported only when it is
first used, since numba takes as long to load as astropy.
"""

from collections.abc import Iterable
from typing import Any

from ..inputs import requests
from ..inputs.observations import Observations, with_dips
from ..result import PeriodResult
from ..search.prepare.clipping import clipped
from ..search.propose import grid
from ..search.settings import KINDS, check_choice
from .false_alarms import FalseAlarms
from .power import warn_if_coarse


class PeriodFinder(FalseAlarms):
    # Whether each result keeps its periodogram. Otherwise a short one is scanned again on request.
    _keeps_scan = False

    def find_period(
        self,
        minimum_period: Any = None,
        maximum_period: Any = None,
        minimum_frequency: Any = None,
        maximum_frequency: Any = None,
        exclude: Iterable[Any] | None = None,
        *,
        doubling: bool = True,
        samples_per_peak: float | None = None,
        period_derivatives: Any = None,
        expect: str | None = None,
    ) -> PeriodResult:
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
        period_derivatives : array-like, optional
            Values of dP/dt to try, without a unit. Each costs at least one scan.
        expect : {"pulsator", "binary", "transit", "rotator", "asteroid"}, optional
            What you know of the object. It sets the prior, and says which signal is the answer
            for a star that has several. By default that is the orbit, if there are eclipses or
            transits.

        Returns
        -------
        `~astropy_ce.PeriodResult`
        """
        from ..search.run import find_period

        limits = minimum_period, maximum_period, minimum_frequency, maximum_frequency
        data, scan, request = self._request(
            limits, exclude, doubling, samples_per_peak, period_derivatives, expect
        )
        return PeriodResult._from_answer(
            find_period(scan, request), request, data, self._keeps_scan
        )

    def find_signals(
        self,
        max_signals: int = 5,
        *,
        minimum_period: Any = None,
        maximum_period: Any = None,
        minimum_frequency: Any = None,
        maximum_frequency: Any = None,
        exclude: Iterable[Any] | None = None,
        doubling: bool = True,
        samples_per_peak: float | None = None,
        period_derivatives: Any = None,
        expect: str | None = None,
    ) -> list[PeriodResult]:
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
            first is not significant.
        """
        from ..search.signals.find import find_signals

        most = requests.signal_count(max_signals)
        limits = minimum_period, maximum_period, minimum_frequency, maximum_frequency
        data, scan, request = self._request(
            limits, exclude, doubling, samples_per_peak, period_derivatives, expect
        )
        return [
            PeriodResult._from_answer(a, request, data) for a in find_signals(scan, request, most)
        ]

    def _request(
        self,
        limits: tuple[Any, Any, Any, Any],
        exclude: Iterable[Any] | None,
        doubling: bool,
        samples_per_peak: float | None,
        period_derivatives: Any,
        expect: str | None,
    ) -> tuple[Observations, Any, Any]:
        """The data as the search is to see them, their scan, and the checked arguments."""
        from ..search.answer import Request

        check_choice("expect", expect, (None, *KINDS))
        allowed = requests.search_range(self._data, self._settings, *limits, exclude)
        per_peak = self._samples_per_peak(samples_per_peak)
        baseline = self._data.curve.baseline
        grid.check_size((allowed.high - allowed.low) * baseline * per_peak, baseline, allowed.high)
        warn_if_coarse(1 / per_peak)
        derivatives = requests.derivatives(period_derivatives)
        request = Request(allowed, per_peak, bool(doubling), derivatives, expect)
        data = with_dips(self._data) if expect == "transit" else self._data
        if data.curve is self._data.curve:
            return data, self._scan, request
        return (data, self._scan_of(clipped(data.curve, self._settings.clip)), request)
