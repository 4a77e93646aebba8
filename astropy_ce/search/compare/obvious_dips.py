"""Dips that can be seen in an unbroken light curve before anything has been fitted to them.

No simple outline fits a deep eclipse exactly, and what it leaves would pass for correlated noise.
So the points in obvious dips get a wider variance, and the noise is learnt from the others.
The noise's tails look for lone bad points and nights, and do not see an eclipse of many points.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats
from ..data.curve import Curve
from ..data.sample import Sample
from ..data.scatter import scatter
from ..data.slow import slow_part
from ..noise.tails import OUTLIER_SIGMAS

MISFIT = 0.02  # An outline is taken to miss a point in a dip by this share of its depth.
BETWEEN = 0.75  # Dips rule a light curve if this share of its points lie between them,
RULED = 0.35  # and have less than this share of its variance.
FOLLOWED = 0.4  # Between dips, the light curve shows at least this share of a real curve's changes.


class ObviousDips(NamedTuple):
    y: Floats
    flat: Floats | None = None
    """Those values less their slow changes, if the light curve is unbroken."""
    misfit: Floats | None = None
    """A variance for the points in and beside the dips, if there are any."""

    @property
    def rule(self) -> bool:
        """Whether they hold nearly all the variance, so that no smooth curve can win."""
        if self.misfit is None:
            return False
        between = self.y[self.misfit == 0]
        return bool(between.size > BETWEEN * self.y.size and between.var() < RULED * self.y.var())

    def leave(self, model: Floats) -> bool:
        """Whether the values follow this model between the dips.

        The best smooth curve of an eclipsing binary can be a mere harmonic of the eclipses.
        """
        if self.misfit is None:
            return True
        is_between = (self.misfit[1:] == 0) & (self.misfit[:-1] == 0)
        expected, seen = np.diff(model)[is_between], np.diff(self.y)[is_between]
        return bool(expected @ seen > FOLLOWED * (expected @ expected))


def obvious_dips(sample: Sample, y: Floats) -> ObviousDips:
    """Those in the values ``y``. On a survey's lone visit, a dip looks like a bad point."""
    if not sample.is_unbroken:
        return ObviousDips(y)
    flat = y - slow_part(Curve(sample.t, y))
    median, sigma = scatter(flat, 0.05, 0.5)
    depth = (flat - median) * (flat > median + OUTLIER_SIGMAS * sigma)
    depth = np.maximum(depth, np.maximum(np.roll(depth, 1), np.roll(depth, -1)))
    has_dips = 0 < np.count_nonzero(depth) < depth.size / 2
    return ObviousDips(y, flat, (MISFIT * depth) ** 2 if has_dips else None)
