"""What is known of a light curve beyond its numbers: its clock, its unit and its files.

The reader, or an astropy `Time`, supplies these facts. They
travel with the observations so that a result can name the clock of its ephemeris, and so that a
plot can colour each point by the file that it came from.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from astropy.time import Time

from ..runtime.arrays import Floats, Ints

MJD_ZERO = 2400000.5  # the Julian date of MJD 0
# The Julian date of time 0 in each of the formats that count days. The last two are lightkurve's.
DAY_FORMATS = {"jd": 0.0, "mjd": MJD_ZERO, "btjd": 2457000.0, "bkjd": 2454833.0}
JD_RANGE = (2.3e6, 2.5e6)  # the Julian dates of the years 1585 to 2132


@dataclass(frozen=True)
class TimeSystem:
    """Where and on what scale times are measured, and the date from which they count."""

    name: str
    """Such as ``"BJD_TDB"``, ``"HJD_UTC"`` or ``"JD_UTC"``."""
    zero: float | None = 0.0
    """The Julian date of time 0, or None if it is not known."""

    def __str__(self) -> str:
        """A label for an axis or a report, such as ``BJD_TDB - 2457000``."""
        if self.zero is None:
            return f"{self.name}, from an unknown zero point"
        return f"{self.name} - {self.zero:.12g}" if self.zero else self.name


@dataclass(frozen=True, eq=False)
class Sources:
    """The files of a joined light curve, and the time, band and file number of each row."""

    names: tuple[str, ...]
    time: Floats
    band: np.ndarray | None
    number: Ints

    def at(self, time: Floats, band: str | None = None) -> Ints:
        """For each time, the index in ``names`` of the file with the nearest row in this band.

        Give the times as the result does, in days from the light curve's own zero point.
        """
        rows = np.arange(self.time.size)
        if band is not None and self.band is not None:
            rows = rows[self.band == band]
        rows = rows[np.argsort(self.time[rows], kind="stable")]
        midpoints = (self.time[rows[1:]] + self.time[rows[:-1]]) / 2
        return self.number[rows[np.searchsorted(midpoints, time)]]


@dataclass(frozen=True)
class OwnScale:
    """The way back from the common scale of joined files to one band's own unit and zero point."""

    unit: str | None
    steps: tuple[tuple[float, float] | None, ...]
    """What was done, in order: a factor and a shift, or None for a flux made a magnitude."""

    def restored(self, values: Floats) -> Floats:
        for step in reversed(self.steps):
            values = 10 ** (-0.4 * values) if step is None else (values - step[1]) / step[0]
        return values


@dataclass(frozen=True)
class Provenance:
    """Each field is None where nothing is known."""

    time_system: TimeSystem | None = None
    value_unit: str | None = None
    """The unit of values that were read from a file as bare numbers, such as ``"mag"``."""
    sources: Sources | None = None
    """Set only for a light curve that was joined from several files."""
    without_zero: tuple[str, ...] = ()
    """The bands that were differences from a reference image, and so have no true amplitude."""
    exposure: float = 0.0
    """The seconds of a typical exposure, or 0."""
    band: str | None = None
    """The name of the band, if there is only one."""
    own_scales: dict[str, OwnScale] = field(default_factory=dict)
    """Of the bands whose values were changed to join them. A lone band's name may be empty."""
    notes: tuple[str, ...] = ()
    """What the reader assumed or chose."""


def time_system_of(t: Any) -> TimeSystem | None:
    """The time system that a `Time` states. Other kinds of times state none."""
    if not isinstance(t, Time) or t.scale == "local":
        return None
    place = "BJD" if t.format in ("btjd", "bkjd") else "JD"
    zero = DAY_FORMATS.get(t.format, 0.0)
    date = float(np.ravel(t.jd1)[0])
    # lightkurve labels the full dates of some products as BTJD, and bare numbers as JD.
    if place == "BJD" and JD_RANGE[0] < date - zero < JD_RANGE[1]:
        zero = 0.0
    elif not JD_RANGE[0] < date < JD_RANGE[1]:
        return None
    return TimeSystem(f"{place}_{t.scale.upper()}", zero)
