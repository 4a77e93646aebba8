"""What lightkurve's box-least-squares periodogram offers, so that its scripts run unchanged.

In comes a finished search. Out come the transit's time, duration and depth, a mask and a model,
with the names, units and types of `lightkurve.periodogram.BoxLeastSquaresPeriodogram`. They are
taken from the fit behind `PeriodResult.eclipses`.
"""

from functools import cached_property
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.time import Time
from astropy.timeseries import BoxLeastSquares
from lightkurve import LightCurve

from ..result import PeriodResult
from ..search.model.dip import Dip, Form
from ..search.publish.final_fit import fit_lone_dip
from .keywords import days

LONGEST_SHARE = 0.2  # of the period: the longest box that is tried where no dip was found


class _Transit(NamedTuple):
    """Times are in days, and count from the first point."""

    period: float
    middle: float
    shape: Dip
    depth: float
    exposure: float


class TransitMethods:
    """The part of `ConditionalEntropyPeriodogram` that stands in for box least squares."""

    _result: PeriodResult
    _durations: np.ndarray
    time: Time

    @property
    def transit_time_at_max_power(self) -> Time:
        """A time of mid-transit, near the middle of the data."""
        return self._result._data.axis.time(self._transit.middle)

    @property
    def duration_at_max_power(self) -> u.Quantity:
        """The transit's duration from first to last contact, in days."""
        return self._transit.shape.duration * self._transit.period * u.day

    @property
    def depth_at_max_power(self) -> u.Quantity:
        """The depth at mid-transit, in the unit of the flux."""
        return u.Quantity(self._result._data.difference(self._transit.depth))

    def get_transit_mask(
        self, period: Any = None, duration: Any = None, transit_time: Any = None
    ) -> np.ndarray:
        """Return an array that is True for each row of the light curve that is in transit.

        Parameters
        ----------
        period, duration : float or `~astropy.units.Quantity`, optional
            In days if bare. By default, those of the transit that was found.
        transit_time : `~astropy.time.Time` or float, optional
            A time of mid-transit. A bare number is in the light curve's own format.
        """
        t = self._result._data.axis.read_times(self.time)
        transit, phase, exposure = self._placed(t, period, duration, transit_time)
        return transit.covers(phase, exposure)

    def get_transit_model(
        self, period: Any = None, duration: Any = None, transit_time: Any = None
    ) -> LightCurve:
        """Return a light curve that is flat outside the transits and smooth inside them.

        The arguments are those of `get_transit_mask`. If any is given, the depth is fitted anew.
        """
        data, given = self._result._data, (period, duration, transit_time)
        curve, rows = data.curve, data.axis.read_times(self.time)
        transit, phase, exposure = self._placed(np.concatenate([curve.t, rows]), *given)
        fitted, shape = np.split(transit.values(phase, exposure), [curve.t.size])
        weight = np.ones(curve.t.size) if curve.dy is None else 1 / curve.dy
        columns = np.column_stack([weight, weight * fitted])
        level, depth = np.linalg.lstsq(columns, weight * curve.y, rcond=None)[0]
        if all(each is None for each in given):
            depth = self._transit.depth / transit.values(np.zeros(1), exposure)[0]
        flux = data.values(level + depth * shape)
        return LightCurve(time=self.time, flux=flux, label="Transit Model Flux")

    def compute_stats(
        self, period: Any = None, duration: Any = None, transit_time: Any = None
    ) -> dict[str, Any]:
        """Return `astropy.timeseries.BoxLeastSquares.compute_stats` for a box at the transit.

        The arguments are those of `get_transit_mask`.
        """
        period, duration, middle = self._ephemeris(period, duration, transit_time)
        data = self._result._data
        curve, axis = data.curve, data.axis
        dy = None if curve.dy is None else data.difference(curve.dy)
        box = BoxLeastSquares(axis.time(curve.t), data.values(curve.y), dy)
        return box.compute_stats(period * u.day, duration * u.day, axis.time(middle))

    @cached_property
    def _transit(self) -> _Transit:
        """The search's own dip or, if it has none, the best box at its period."""
        answer = self._result._answer
        # A fold would dilute a lone transit with the cycles in which it did not come.
        signal = (
            fit_lone_dip(answer.scanned.curve) if "single_event" in answer.flags else answer.signal
        )
        if not signal.dips:
            return self._dip_at(1 / signal.frequency)
        first, middle = signal.dips[0], float(signal.clock.time(signal.minimum))
        depth = signal.depth_of(first)
        return _Transit(1 / signal.frequency, middle, signal.dip(first), depth, signal.exposure)

    def _dip_at(self, period: float) -> _Transit:
        """Box least squares always reports its best box, however weak, and so this does too."""
        curve = self._result._data.curve
        durations = np.unique(np.minimum(self._durations, LONGEST_SHARE * period))
        box = BoxLeastSquares(curve.t, -curve.y, curve.dy).power([period], durations)
        share, depth = float(box.duration[0]) / period, float(box.depth[0])
        shape = Dip.at(0.0, share, depth, Form(ingress=0.01, darkening=0.0))
        return _Transit(period, float(box.transit_time[0]), shape, depth, 0.0)

    def _ephemeris(self, period: Any, duration: Any, middle: Any) -> tuple[float, float, float]:
        """The period, the duration and the middle in days, each as given or as found."""
        period = self._transit.period if period is None else float(days("period", period))
        duration = float(
            days("duration", self.duration_at_max_power if duration is None else duration)
        )
        if duration >= period:
            raise ValueError(
                f"duration ({duration:g} d) must be shorter than period ({period:g} d)"
            )
        if middle is None:
            return period, duration, self._transit.middle
        if not isinstance(middle, Time):
            middle = Time(middle, format=self.time.format, scale=self.time.scale)
        return period, duration, float(self._result._data.axis.read_times(middle))

    def _placed(self, t: np.ndarray, *given: Any) -> tuple[Dip, np.ndarray, float]:
        """The transit at phase 0 with a depth of 1, the phases of ``t``, and an exposure."""
        period, duration, middle = self._ephemeris(*given)
        transit = self._transit.shape.placed(0.0, duration / period, 1.0)
        return transit, (t - middle) / period, self._transit.exposure / period
