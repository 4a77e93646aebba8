"""One file's share of a joined light curve, which each step of the joining updates."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...runtime.arrays import Bools, Floats
from ..photometry import Photometry


@dataclass(eq=False)
class Part:
    name: str
    star: Photometry
    """The file as it is read alone."""
    time: Floats = field(init=False)
    value: Floats = field(init=False)
    error: Floats = field(init=False)
    """NaN where a row has none."""
    band: NDArray[np.str_] = field(init=False)
    """Empty where the file names no filter."""
    written: Floats = field(init=False)
    """The values as the file has them, in its own unit."""
    dropped: Counter[str] = field(init=False)
    group: NDArray[np.str_] = field(init=False)
    """Empty where the file has one zero point."""

    def __post_init__(self) -> None:
        star = self.star
        self.time = np.array(star.time.to_value("day"))
        self.value = star._steady_value.copy()
        self.error = np.full(len(star), np.nan) if star.error is None else star.error.copy()
        named = "" if self.mission else star._details.filter or ""
        self.band = np.full(len(star), named) if star.band is None else star.band
        self.written = star.value
        self.group = np.full(len(star), "") if star.group is None else star.group
        self.dropped = Counter(star.dropped)

    @property
    def mission(self) -> str | None:
        return self.star._details.mission

    @property
    def survey(self) -> str:
        """The mission or archive, or empty for a table that is from neither."""
        return self.mission or self.star.archive or ""

    def drop(self, rows: Bools, reason: str) -> None:
        if rows.any():
            self.dropped[reason] += int(rows.sum())
            for name in ("time", "value", "error", "band", "written", "group"):
                setattr(self, name, getattr(self, name)[~rows])
