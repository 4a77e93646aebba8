"""One dip or outburst, which has no period.

In comes a light curve. Out comes how much of its variation lies in a single excursion, from which
the flag ``single_event`` is raised.
"""

import numpy as np

from ..data.curve import Curve
from ..data.scatter import quantiles

FEWEST_POINTS = 3  # An event lasts for at least this many points in a row,
LARGE = 0.3  # each with this share of the greatest excursion.


def share_of_one_event(curve: Curve) -> float:
    """How much of the large excursions' variance lies in the one about the largest."""
    y = curve.y.copy()
    for rows in curve.members:
        y[rows] -= quantiles(y[rows], [0.5])[0]
    # The median of three neighbours, so that one bad point is no event and ends none.
    y = np.clip(y[1:-1], np.minimum(y[:-2], y[2:]), np.maximum(y[:-2], y[2:]))
    top = int(np.abs(y).argmax())
    if not y[top]:
        return 0.0
    y /= y[top]
    is_out = np.r_[True, y < LARGE / 2, True]
    run = y[top + 1 - is_out[top + 1 :: -1].argmax() : top + is_out[top + 1 :].argmax()]
    high, run = y[np.abs(y) > LARGE], run[run > LARGE]
    return float(run @ run / (high @ high)) * (run.size >= FEWEST_POINTS)
