"""The parts of a light curve that may say more alone than the whole does.

The joint search takes every band to show the star about equally well, and the same way up. That
fails if one band or file is far noisier than another, if a sector from space is joined to a survey
from the ground, or if a hot spot puts two bands in antiphase. Such a part is searched by itself,
and its rows join the table, so that more data never give a worse answer than their best part.
"""

import numpy as np

from ...runtime.arrays import Bools
from .curve import Curve, rows_by_label
from .scatter import scatter

PART_POINTS = 40  # A part with fewer points says little by itself.
# A band or a file is better than the others if its signal-to-noise ratio is this many times theirs.
BETTER = 2.0
VARIES = 1.8  # A band varies if its scatter is this many times its errors.
LONE_BANDS = 2  # So many bands are tried alone, if together they show nothing or have no errors.


def telling_parts(curve: Curve, is_sure: bool, is_significant: bool) -> list[Curve]:
    """The parts that are worth a search, given how the search of the whole went."""
    labels = curve.band if curve.group is None else curve.group
    if labels is None or curve.is_velocity:
        return []
    # A sector can be sure of its own period while the survey holds the orbit, so it is not trusted.
    parts = [_nightly(curve)] if curve.is_unbroken else []
    if not is_sure:
        spread, error, size = np.empty((3, curve.t.size))
        for rows in rows_by_label(labels).values():
            spread[rows], size[rows] = scatter(curve.y[rows], 0.05, 0.95).sigma + 1e-300, rows.size
            error[rows] = 1e-9 * spread[rows] if curve.dy is None else np.median(curve.dy[rows])
        clarity = spread / error
        parts.append(BETTER * clarity > np.max(clarity, where=size >= PART_POINTS, initial=0))
        parts.append(BETTER * spread < np.median(spread))
        if curve.band is not None and (curve.dy is None or not is_significant):
            counts = np.bincount(curve.band, clarity > VARIES)
            parts += [curve.band == k for k in np.argsort(-counts)[:LONE_BANDS] if counts[k]]
    return [
        curve.select(rows)
        for rows in {rows.tobytes(): rows for rows in parts}.values()
        if PART_POINTS <= np.count_nonzero(rows) < rows.size and np.ptp(curve.t[rows]) > 0
    ]


def _nightly(curve: Curve) -> Bools:
    """The points of the bands that were taken night by night."""
    is_nightly = np.zeros(curve.t.size, bool)
    for rows in curve.members:
        is_nightly[rows] = not Curve(curve.t[rows], curve.y[rows]).is_unbroken
    return is_nightly
