"""A light curve as the search sees it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints

# Fewer points than this fold neatly at almost any period.
MIN_POINTS = 8
# Daylight parts two nights by at least this many days.
DAYLIGHT = 0.25
# From one site a star is watched for less than this many days on end.
_LONGEST_NIGHT = 1.0
# With fewer points than this, nothing can be learnt of one day from its own points.
_MANY_POINTS = 100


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

    @property
    def baseline(self) -> float:
        return float(self.t[-1] - self.t[0])

    @cached_property
    def members(self) -> list[Ints | slice]:
        """The rows of each band that has any."""
        if self.band is None:
            return [slice(None)]
        return [np.flatnonzero(self.band == b) for b in np.unique(self.band)]

    @cached_property
    def nights(self) -> Ints:
        """The first row of each night, then the number of rows. Unbroken runs are cut daily."""
        runs = np.flatnonzero(np.diff(self.t) > DAYLIGHT) + 1
        starts = np.concatenate([[0], runs, [self.t.size]])
        first, last = self.t[starts[:-1]], self.t[starts[1:] - 1]
        long = last - first > 1
        if long.any():
            days = np.concatenate(list(map(np.arange, first[long], last[long])))
            # The margin keeps a regular cadence's points from straddling a cut by rounding.
            starts = np.union1d(starts, np.searchsorted(self.t, days - 1e-7))
        return starts

    @cached_property
    def is_unbroken(self) -> bool:
        """Whether most points are in runs that go on by day and night, as from space."""
        starts = np.r_[0, np.flatnonzero(np.diff(self.t) > DAYLIGHT) + 1, self.t.size]
        is_long = self.t[starts[1:] - 1] - self.t[starts[:-1]] > _LONGEST_NIGHT
        return bool(np.diff(starts) @ is_long > self.t.size / 2 and self.t.size >= _MANY_POINTS)

    def select(self, rows: Bools | Ints) -> "Curve":
        if rows.dtype == bool and rows.all():
            return self
        dy = None if self.dy is None else self.dy[rows]
        band = None if self.band is None else self.band[rows]
        return replace(self, t=self.t[rows], y=self.y[rows], dy=dy, band=band)


def less(y: Floats, slow: Floats) -> Floats:
    """The difference, unless that leaves only rounding errors to search."""
    flat = y - slow
    return flat if np.ptp(flat) > 1e-9 * np.ptp(y) else y


def run_starts(labels: Floats | Ints) -> Ints:
    """The first row of each run of equal labels, such as the numbers of cycles."""
    is_start = np.ones(labels.size, bool)
    is_start[1:] = labels[1:] != labels[:-1]
    return np.flatnonzero(is_start)
