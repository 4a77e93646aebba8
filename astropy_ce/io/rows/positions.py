"""What the rows' positions on the sky say: one star, several, or a moving object.

Columns of right ascension and declination come in, and are handled as unit vectors. They settle
whether several ids are one star, and give the direction for a barycentric correction.
"""

import re
from typing import Any

import astropy.units as u
import erfa
import numpy as np

from ...runtime.arrays import Floats, Ints
from .. import cells

# Surveys give a star one id for each field or filter. Sources this close are blended anyway.
_BLENDED = np.radians(3 / 3600)
_MOVING = np.radians(30 / 3600)  # a typical row of a fixed star lies closer than this to its mean
_MIN_ROWS = 3  # at one place, for it to be a star and not a few bad positions
_MIN_DAYS = 1.0  # an asteroid does not stay so long in one place
_SEXAGESIMAL = re.compile(r"(?<![\d.])([-+]?)(\d+)[hd: °]+(\d+)[m: ']+([\d.]+)[s\"]?")


def directions(ra: Any, dec: Any) -> Floats:
    """A unit vector for each row, or NaN, from columns of degrees or of sexagesimal text."""
    angles = np.radians([_degrees(ra, 15), _degrees(dec, 1)])
    with np.errstate(invalid="ignore"):
        return erfa.s2c(*angles)


def _degrees(column: Any, per_unit: float) -> Floats:
    values, _, unreadable = cells.numbers(column)
    if (unit := getattr(column, "unit", None)) in (u.rad, u.hourangle):
        values *= unit.to(u.deg)
    if unreadable is not None and unreadable.any():
        for label, rows in cells.groups(cells.labels(column)).items():
            if parts := _SEXAGESIMAL.fullmatch(label):
                size = int(parts[2]) + int(parts[3]) / 60 + float(parts[4]) / 3600
                values[rows] = per_unit * (-size if parts[1] == "-" else size)
    return values


def fixed_direction(points: Floats) -> Floats | None:
    """The middle of one object's positions, or None if it has none or if it moves."""
    points = points[np.isfinite(points[:, 0]) & (points[:, 0] != 1)]  # RA = Dec = 0 is a blank
    if not len(points):
        return None
    middle = np.median(points, axis=0)
    if np.median(np.linalg.norm(points - middle, axis=1)) > _MOVING:
        return None
    return middle / np.linalg.norm(middle)


def stated_direction(ra: str, dec: str) -> Floats | None:
    """The direction in two keywords. ASAS writes decimal hours first, so sexagesimal text wins."""
    texts = [found[0] if (found := _SEXAGESIMAL.search(text)) else text for text in (ra, dec)]
    texts = [text.removesuffix("deg").strip() for text in texts]
    return fixed_direction(directions(*(np.array([text]) for text in texts)))


def are_together(points: Floats, sets: list[Ints]) -> bool | None:
    """Whether these sets of rows are at one place. None if some set has no position."""
    known = [rows[np.isfinite(points[rows, 0])] for rows in sets]
    if not all(map(len, known)):
        return None
    places = np.array([np.median(points[rows], axis=0) for rows in known])
    return bool(np.linalg.norm(places - places[0], axis=1).max() < _BLENDED)


def stars_by_place(points: Floats, time: Floats) -> dict[str, Ints]:
    """The rows at each place, by its name, if they are of several stars; otherwise nothing."""
    rows = np.flatnonzero(np.isfinite(points[:, 0] + time))
    if not len(rows) or np.ptp(points[rows], axis=0).max() < _BLENDED:
        return {}
    places = [rows[at] for at in cells.groups(_linked(points[rows])).values()]
    compact = [
        at
        for at in places
        if len(at) >= _MIN_ROWS and np.linalg.norm(points[at].std(axis=0)) < _BLENDED
    ]
    compact.sort(key=lambda at: time[at].min())
    # A moving object is at each place briefly, and never at two at once.
    start, end = (np.array([edge(time[at]) for at in compact]) for edge in (np.min, np.max))
    overlaps = start[1:] < np.maximum.accumulate(end)[:-1]
    is_fixed = end - start > _MIN_DAYS
    is_fixed[1:] |= overlaps
    is_fixed[:-1] |= overlaps
    sizes = np.array([len(at) for at in compact])[is_fixed]
    if len(sizes) < 2 or 2 * sizes.sum() < len(rows):
        return {}
    return {_name(np.median(points[at], axis=0)): at for at in places}


def _linked(points: Floats) -> Ints:
    """A number for each row, shared by rows that a chain of close neighbours joins."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    cell = _BLENDED / 3  # one point stands for each, so that the pairs stay few
    nodes, node = np.unique(np.round(points / cell), axis=0, return_inverse=True)
    pairs = KDTree(nodes).query_pairs(_BLENDED / cell, output_type="ndarray")
    graph = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(nodes),) * 2)
    return connected_components(graph, directed=False)[1][node.ravel()]


def _name(point: Floats) -> str:
    ra, dec = np.degrees(erfa.c2s(point))
    return f"{ra % 360:.4f}{dec:+.4f}"
