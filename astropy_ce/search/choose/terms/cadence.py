"""The cadence: periods that the observing times, the sky or the spacecraft could have made.

The day, the month and the year count against a period only as far as the times show nights.
"""

import numpy as np

from ....runtime.arrays import Floats
from ...data.cadence import DAYS, MONTH, YEAR
from ..records import FitRecord, Star
from .term import EVERY_SHAPE, LIGHT, Group

GROUP = Group("cadence")

# In cycles a day. Surveys that return every second, third or fourth night add those fractions.
DAILY = np.outer(DAYS, [1 / 4, 1 / 3, 1 / 2, 1, 2, 3, 4, 5, 6]).ravel()
MONTHLY = np.add.outer(MONTH * np.array([-1, 1 / 2, 1, 2]), [0, *DAYS]).ravel()
YEARLY = YEAR * np.array([1 / 3, 1 / 2, 1, 2])
PEAK_WIDTH = 0.4  # of 1 / baseline: how near the sky's frequency its signal is found


def _coincidence(
    fits: FitRecord, star: Star, sky: Floats, width: float, room: float
) -> Floats | float:
    """The log odds against a star's own frequency falling so near one of the sky's by chance.

    ``room`` is the range of frequency over which the star's might have fallen.
    """
    if not star.has_nights:
        return 0.0
    distance = np.abs(fits.frequency[:, None] - sky).min(axis=1)
    near = np.log1p(room / width * np.exp(-0.5 * (distance / width) ** 2))
    # No instrument changes a star by magnitudes.
    return star.has_nights * near / (1 + (fits.size * star.magnitudes) ** 4)


@GROUP.term(*EVERY_SHAPE)
def daily(fits: FitRecord, star: Star) -> Floats | float:
    """Whether the period is a day, or a simple multiple or fraction of one, as the airmass's is."""
    return _coincidence(fits, star, DAILY, PEAK_WIDTH / star.baseline + YEAR / 3, room=0.1)


@GROUP.term(*LIGHT)
def monthly(fits: FitRecord, star: Star) -> Floats | float:
    """Whether it is the Moon's, or a daily alias of that."""
    return _coincidence(fits, star, MONTHLY, PEAK_WIDTH / star.baseline, room=0.01)


@GROUP.term(*LIGHT)
def yearly(fits: FitRecord, star: Star) -> Floats | float:
    """Whether it is the seasons'."""
    return _coincidence(fits, star, YEARLY, PEAK_WIDTH / star.baseline / 3, room=0.001)


@GROUP.term(*LIGHT)
def window_at_double(fits: FitRecord, star: Star) -> Floats:
    """Whether the points bunch in phase at twice the period, so that few cycles can be compared."""
    return fits.half_window


@GROUP.term(*LIGHT)
def at_gaps(fits: FitRecord, star: Star) -> Floats:
    """Whether its dips or peaks come at gaps in the data, as a spacecraft's own do."""
    return fits.at_gaps


@GROUP.term(*EVERY_SHAPE)
def few_cycles_covered(fits: FitRecord, star: Star) -> Floats:
    """Whether fewer than three cycles were watched."""
    return np.maximum(np.log(3 / fits.cycles_covered), 0)
