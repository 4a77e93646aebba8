"""A light curve with its magnitudes sorted into bins: the input of every binned back end.

A point's magnitude bin is the same at every frequency, so it is found once and kept here. A cell
is one pair of a magnitude bin and a phase bin.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from ..runtime.arrays import Floats, Ints

# Cycles. A point on a bin's edge belongs to the bin above. Every back end adds this to each phase,
# which outweighs their different rounding errors, so that all of them put it there.
EDGE_NUDGE = 2.0**-27

# Points. With ``overlap="auto"``, a fold with fewer in some phase bin gets overlapping bins.
POOR_COVERAGE = 5


@dataclass(frozen=True)
class Cells:
    """Times, and the magnitude bin of each."""

    t: Floats
    level: Ints
    """The number of each point's magnitude bin."""
    mag_bins: int
    phase_bins: int
    overlap: bool | Literal["auto"] = False
    """Whether each phase bin also counts the next one's points, always or in poor folds only."""
    joint: bool = False
    """Whether to give H(m, phase), the Shannon entropy, in place of H(m | phase)."""
    shares: Floats | None = None
    """Each point's share in each magnitude bin, for points that are spread by their errors."""

    @cached_property
    def occupancy(self) -> Floats:
        """The number of points in each magnitude bin."""
        if self.shares is not None:
            return self.shares.sum(axis=0)
        return self._counts.astype(float)

    @cached_property
    def unfolded_entropy(self) -> float:
        """The entropy if phases were uniform and said nothing about magnitude."""
        p = self.occupancy[self.occupancy > 0] / self.t.size
        return float(-(p @ np.log(p)) + self.joint * np.log(self.phase_bins))

    @cached_property
    def by_level(self) -> tuple[Floats, Ints]:
        """The times sorted by magnitude bin, and where each bin starts among them."""
        order = np.argsort(self.level.astype(np.min_scalar_type(self.mag_bins)), kind="stable")
        return self.t[order], np.concatenate([[0], np.cumsum(self._counts)])

    @cached_property
    def _counts(self) -> Ints:
        return np.bincount(self.level, minlength=self.mag_bins)

    def share_table(self) -> Floats:
        """``shares``, or its equivalent for points that lie wholly in one bin."""
        return np.eye(self.mag_bins)[self.level] if self.shares is None else self.shares
