"""What the rows' positions on the sky say: one star, several, or a moving object.

Columns of right ascension and declination come in, and are handled as unit vectors. They settle
whether several ids are one star, and give the direction for a barycentric correction.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import astropy.units as u
import erfa
import numpy as np

from ...runtime.arrays import Floats, Ints
from .. import cells
from ..columns.keywords import Keywords
from ..columns.layout import Layout

# Surveys give a star one id for each field or filter. Sources this close are blended anyway.
_BLENDED = np.radians(3 / 3600)
_MOVING = np.radians(30 / 3600)  # a typical row of a fixed star lies closer than this to its mean
_NAMESAKES = np.radians(1 / 60)  # further than a star moves, or than two surveys disagree
_MIN_ROWS = 3  # at one place, for it to be a star and not a few bad positions
_MIN_DAYS = 1.0  # an asteroid does not stay so long in one place
_DECIMALS = 11  # of a degree, which is finer than any catalogue
_SEXAGESIMAL = re.compile(r"(?<![\d.])[-+]?\d+[hd: °]+\d+[m: ']+[\d.]+[s\"]?")
_UNITS = {u.hourangle: {"h", "hr", "hour", "hours", "hourangle"}, u.rad: {"rad", "radians"}}

COLUMN = "(direction)"  # the key under which a star's columns may hold a unit vector for each row


def of_rows(layout: Layout, table: Any) -> Floats | None:
    """A unit vector for each row, or None if the table has no such columns.

    It is NaN where a row has no position, or holds the positions of an object that moves.
    """
    if not layout.position:
        return None
    ra, dec = (cells.indexable(table[name]) for name in layout.position)
    words = re.findall("[a-z]+", f"{layout.position[0]} {getattr(ra, 'unit', '')}".lower())
    unit = next((unit for unit, names in _UNITS.items() if names.intersection(words)), u.deg)
    if not cells.holds_arrays(ra):
        return _directions(ra, dec, unit)
    each = (
        fixed_direction(_directions(cells.array_in(x), cells.array_in(y), unit))
        for x, y in zip(ra, dec, strict=True)
    )
    return np.reshape([np.full(3, np.nan) if x is None else x for x in each], (-1, 3))


def _directions(ra: Any, dec: Any, unit_of_ra: u.UnitBase = u.deg) -> Floats:
    unit_of_dec = u.rad if unit_of_ra == u.rad else u.deg
    ra, dec = _radians(ra, unit_of_ra, u.hourangle), _radians(dec, unit_of_dec, u.deg)
    is_placeholder = (np.abs(dec) > np.pi / 2) | ((ra == 0) & (dec == 0))
    with np.errstate(invalid="ignore"):
        return erfa.s2c(np.where(is_placeholder, np.nan, ra), np.where(is_placeholder, np.nan, dec))


def _radians(column: Any, unit: u.UnitBase, sexagesimal_unit: u.UnitBase) -> Floats:
    values, _, unreadable = cells.numbers(column)
    values *= unit.to(u.rad)
    if unreadable is not None and unreadable.any():
        from astropy.coordinates import Angle

        for label, rows in cells.groups(cells.labels(column)).items():
            # ASAS writes decimal hours first, so sexagesimal text wins.
            if found := _SEXAGESIMAL.search(label):
                with suppress(ValueError):
                    values[rows] = Angle(found[0], sexagesimal_unit).rad
    return values


def fixed_direction(points: Floats | None) -> Floats | None:
    """The middle of one object's positions, or None if it has none or if it moves."""
    if points is None:
        return None
    points = points[np.isfinite(points[:, 0])]
    if not len(points):
        return None
    middle = np.median(points, axis=0)
    if np.median(np.linalg.norm(points - middle, axis=1)) > _MOVING:
        return None
    return middle / np.linalg.norm(middle)


def in_keywords(keywords: Keywords) -> Floats | None:
    """The direction that a table's keywords give, as one row."""
    if (stated := keywords.position()) is None:
        return None
    ra, dec = (np.array([text.removesuffix("deg").strip()]) for text in stated)
    return _directions(ra, dec)


def are_together(points: Floats, sets: list[Ints]) -> bool | None:
    """Whether these sets of rows are at one place. None if some set has no position."""
    known = [rows[np.isfinite(points[rows, 0])] for rows in sets]
    if not all(map(len, known)):
        return None
    places = np.array([np.median(points[rows], axis=0) for rows in known])
    return bool(np.linalg.norm(places - places[0], axis=1).max() < _BLENDED)


def namesakes(id: str, points: Floats | None, times: Any) -> Mapping[str, Ints | slice]:
    """The rows of each star that has this id. As a rule there is one, which has them all.

    Fields that each number their stars from 0 give one id to stars that lie far apart.
    """
    one_star = {id: slice(None)}
    if points is None or not np.any(np.fmax.reduce(points) - np.fmin.reduce(points) > _NAMESAKES):
        return one_star
    if cells.holds_arrays(times):  # each row is then a whole light curve, at one place
        rows = np.flatnonzero(np.isfinite(points[:, 0]))
        sets = cells.groups(_linked(points[rows], _NAMESAKES)).values()
        places = {_name(points[rows[at[0]]]): rows[at] for at in sets}
    else:
        places = stars_by_place(points, cells.days(times)[0].values, _NAMESAKES)
    if len(places) < 2:
        return one_star
    unplaced = np.setdiff1d(np.arange(len(points)), np.concatenate([*places.values()]))
    named = {f"{id} at {place}": rows for place, rows in places.items()}
    return named | ({id: unplaced} if len(unplaced) else {})


def stars_by_place(points: Floats, time: Floats, apart: float = _BLENDED) -> dict[str, Ints]:
    """The rows at each place, by its name, if they are of several stars; otherwise nothing."""
    rows = np.flatnonzero(np.isfinite(points[:, 0] + time))
    if not len(rows) or np.ptp(points[rows], axis=0).max() < apart:
        return {}
    places = [rows[at] for at in cells.groups(_linked(points[rows], apart)).values()]
    compact = [
        at
        for at in places
        if len(at) >= _MIN_ROWS and np.linalg.norm(points[at].std(axis=0)) < apart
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


def _linked(points: Floats, reach: float) -> Ints:
    """A number for each row, shared by rows that a chain of close neighbours joins."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    cell = reach / 3  # one point stands for each, so that the pairs stay few
    nodes, node = np.unique(np.round(points / cell), axis=0, return_inverse=True)
    pairs = KDTree(nodes).query_pairs(reach / cell, output_type="ndarray")
    graph = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(nodes),) * 2)
    return connected_components(graph, directed=False)[1][node.ravel()]


def _name(point: Floats) -> str:
    return "{ra:.4f}{dec:+.4f}".format(**in_degrees(point))


def in_degrees(point: Floats | None) -> dict[str, Any]:
    """A direction's ``ra`` and ``dec``, rounded so that they come back as they were written."""
    if point is None:
        return {"ra": None, "dec": None}
    ra, dec = np.degrees(erfa.c2s(point)).tolist()
    return {"ra": round(ra % 360, _DECIMALS) % 360, "dec": round(dec, _DECIMALS)}
