"""A light curve as the search sees it: plain arrays, sorted by time, in days."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints

MIN_POINTS = 8  # Fewer points than this fold neatly at almost any period.
DAYLIGHT = 0.25  # days: the shortest gap between two nights
LONGEST_NIGHT = 1.0  # days: from one site, no star is watched for longer without a break
LONGEST_EXPOSURE = 0.0215  # days: just over the half hour of Kepler's and TESS's long cadence
UNBROKEN_POINTS = 100  # An unbroken light curve has at least this many points,
UNBROKEN_RATE = 15  # and this many a day, so that a transit holds more than one.


@dataclass(frozen=True)
class Curve:
    """Finite points, sorted by time."""

    t: Floats
    """Days since the earliest time."""
    y: Floats
    """Grows with faintness, whether the data were magnitudes or fluxes."""
    dy: Floats | None = None
    band: Ints | None = None
    """The number of each point's band, if there are several."""
    is_flux: bool = False
    """Whether ``y`` is the negative of the user's values."""
    magnitudes: float = 0.0
    """One unit of ``y`` in magnitudes, or 0 if the user's units do not say."""
    is_velocity: bool = False
    """Whether ``y`` is a radial velocity. Each band is then an instrument."""
    without_zero: tuple[int, ...] = ()
    """The bands whose fluxes have no true zero, so that their amplitudes are only approximate."""
    group: Ints | None = None
    """The number of each point's file, camera or night, if a band has several."""
    offsets: Floats | None = None
    """What has been taken from each group's values. See `offsets`."""
    stated_exposure: float = 0.0
    """The days of a typical exposure, if the light curve's file gives them."""
    wavelengths: tuple[float, ...] = ()
    """Of each band, or NaN where its name does not say."""

    @property
    def baseline(self) -> float:
        return float(self.t[-1] - self.t[0])

    @cached_property
    def bands(self) -> dict[int, Ints | slice]:
        """The rows of each band that has any, by its number."""
        if self.band is None:
            return {0: slice(None)}
        return {**rows_by_label(self.band)}

    @property
    def members(self) -> list[Ints | slice]:
        return list(self.bands.values())

    @cached_property
    def main_band(self) -> int:
        """Of the bands with a true zero, the one with the most points. Measures are given in it."""
        if self.band is None:
            return 0
        counts = np.bincount(self.band)
        has_zero = (counts > 0) & ~np.isin(np.arange(counts.size), self.without_zero)
        return int(np.argmax(counts * has_zero if has_zero.any() else counts))

    @cached_property
    def exposure(self) -> Floats:
        longest = LONGEST_EXPOSURE * self.is_unbroken
        return exposures(self.t, self.band, longest, self.stated_exposure)

    @cached_property
    def stretches(self) -> Ints:
        """The first row after each gap of `DAYLIGHT` or more, then the number of rows."""
        after_gap = np.flatnonzero(self.t[1:] - self.t[:-1] > DAYLIGHT) + 1
        return np.concatenate([[0], after_gap, [self.t.size]])

    @cached_property
    def nights(self) -> Ints:
        """The first row of each night, then the number of rows. Longer stretches are cut daily."""
        starts = self.stretches
        first, last = self.t[starts[:-1]], self.t[starts[1:] - 1]
        long = last - first > LONGEST_NIGHT
        if long.any():
            days = np.concatenate(list(map(np.arange, first[long], last[long])))
            # The margin keeps a regular cadence's points from straddling a cut by rounding.
            starts = np.union1d(starts, np.searchsorted(self.t, days - 1e-7))
        return starts

    @cached_property
    def is_unbroken(self) -> bool:
        """Whether most points were taken one after another, by day and night, as from space."""
        starts, sizes = self.stretches, np.diff(self.stretches)
        days = self.t[starts[1:] - 1] - self.t[starts[:-1]]
        is_long = (days > LONGEST_NIGHT) & (sizes > UNBROKEN_RATE * days)
        is_most = sizes @ is_long > self.t.size / 2
        return bool(is_most and self.t.size >= UNBROKEN_POINTS and not self.is_velocity)

    def select(self, rows: Bools | Ints) -> "Curve":
        if rows.dtype == bool and rows.all():
            return self
        columns = {name: getattr(self, name) for name in ("t", "y", "dy", "band", "group")}
        return replace(self, **{name: x[rows] for name, x in columns.items() if x is not None})


def rows_by_label(labels: Ints) -> dict[int, Ints]:
    """The rows that have each of these small numbers, in order."""
    order, counts = np.argsort(labels, kind="stable"), np.bincount(labels)
    return {k: rows for k, rows in enumerate(np.split(order, np.cumsum(counts))) if rows.size}


def exposures(t: Floats, band: Ints | None, longest: float, stated: float) -> Floats:
    """The days of each exposure: the ``stated`` one, unless the cadence shows them.

    A spacecraft exposes without a pause, so a short step to the nearest point is the exposure.
    """
    if not longest:
        return np.full(t.size, stated)
    order = slice(None) if band is None else np.argsort(band, kind="stable")
    steps, exposure = np.full(t.size + 1, np.inf), np.empty(t.size)
    steps[1:-1] = np.abs(np.diff(t[order]))
    exposure[order] = np.minimum(steps[1:], steps[:-1])
    return exposure * (exposure < longest)


def less(y: Floats, slow: Floats) -> Floats:
    """The difference, unless that leaves only rounding errors to search."""
    flat = y - slow
    return flat if np.ptp(flat) > 1e-9 * np.ptp(y) else y


def run_starts(labels: Floats | Ints | Bools) -> Ints:
    """The first row of each run of equal labels, such as the numbers of cycles."""
    is_start = np.empty(labels.size, bool)
    is_start[:1], is_start[1:] = True, labels[1:] != labels[:-1]
    return is_start.nonzero()[0]
