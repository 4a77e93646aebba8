"""One table, in memory, to one star's `Photometry`.

This chains the reader's steps: choose the columns, tell the stars apart, and extract the rows of
the star that was asked for. A file and each part of a batch go through it.
"""

from dataclasses import replace
from typing import Any

import astropy.units as u
import numpy as np

from .cells import holds_arrays
from .columns.clock_words import stated_clock
from .columns.header import Header, listed
from .columns.layout import Layout, as_velocities, find_layout
from .formats.frames import columns_of
from .photometry import Photometry
from .rows.barycentre import Direction, direction, to_barycentre
from .rows.extract import extract
from .rows.stars import Stars, split_stars
from .rows.times import guessed_origin


def from_table(
    table: Any,
    *,
    id: str | None = None,
    barycentric: Any = None,
    time_system: str | float | None = None,
    y_kind: str | None = None,
    **options: Any,
) -> Photometry:
    """`read_light_curve` for one table, light curve, data frame or mapping of columns.

    The ``options`` are those of `find_layout`.
    """
    toward = None if barycentric is None else direction(barycentric)
    stated = None if time_system is None else stated_clock(time_system)
    table = columns_of(table)
    layout, header = find_layout(table, **options), Header(table)
    if y_kind == "velocity":
        layout = as_velocities(layout, header, options.get("band_column"))
    if id is not None and layout.id:  # one of several ids at one place may be asked for
        layout = replace(layout, id_is_certain=True)
    stars = split_stars(table, layout)
    name = _chosen_star(stars, layout, id)
    star = extract(layout, stars[name], name, stated)
    if y_kind not in (None, star.y_kind):
        star = replace(star, y_kind=y_kind, _details=replace(star._details, unit=None))
    details = replace(
        star._details,
        position=stars.position(name),
        filter=header.keywords.text("filter", "band"),
        header=tuple(header.names),
    )
    star = replace(star, notes=(*star.notes, *stars.notes), _details=details)
    return star if toward is None else at_barycentre(star, toward)


def at_barycentre(star: Photometry, toward: Direction) -> Photometry:
    """A star with its times moved to the barycentre, unless they are already corrected."""
    clock, time = star._details.clock, star.time.value
    if clock.seen_from not in (None, "Earth"):
        note = (
            f"{clock.column!r} is already corrected to the {clock.seen_from}, and is left as it is"
        )
        return replace(star, notes=(*star.notes, note))
    if (origin := guessed_origin(clock, time)) is None:
        raise ValueError(
            f"a barycentric correction needs dates, and {clock.column!r} is neither JD nor MJD; "
            "give its zero point in the header or with --time-system, as in 'JD-2450000'"
        )
    time, clock = to_barycentre(time, replace(clock, origin=origin), toward)
    note = f"{clock.column!r} was taken as geocentric, and moved to the barycentre (TDB)"
    details = replace(star._details, clock=clock)
    return replace(star, time=time << u.day, notes=(*star.notes, note), _details=details)


def _chosen_star(stars: Stars, layout: Layout, id: str | None) -> str | None:
    """The name in ``stars`` of the one to read."""
    ids = [name for name in stars if name is not None]
    if id is not None:
        # The last part of a name such as 1.3441.15 will do, if only one star has it.
        by_ending = [name for name in ids if layout.id_prefix and name.endswith(f".{id}")]
        if str(id) in ids or len(by_ending) == 1:
            return str(id) if str(id) in ids else by_ending[0]
        known = f"the ids are {listed(ids)}" if ids else "name their column with --id-column"
        raise ValueError(f"there is no star {id!r}; {known}")
    if len(stars) > 1:
        if not stars.nested:
            raise ValueError(_several(stars, layout, ids))
        note = f"this is the first of {len(stars)} stars; --id chooses among {listed(ids[:5])}"
        stars.notes.append(note + ", ..." * (len(ids) > 5))
    return next(iter(stars))


def only_star(table: Any, options: dict[str, Any]) -> Photometry:
    """`from_table` for one of a batch's tables, which must not hold several stars."""
    table = columns_of(table)
    layout = find_layout(table, **options)
    stars = split_stars(table, layout)
    if len(stars) > 1:
        column = repr(stars.id_column) if stars.id_column else "a column of their ids"
        raise ValueError(
            f"the table holds {len(stars)} stars: search it in a run of its own, with {column} "
            "as --id-column (in Python, id_column)"
        )
    star = extract(layout, next(iter(stars.values())))
    return replace(star, notes=(*star.notes, *stars.notes))


def star_of_rows(layout: Layout, columns: dict[str, Any]) -> Photometry:
    """One star from rows known to be its own, each of which holds a point or arrays of points."""
    if not any(map(holds_arrays, columns.values())):
        return extract(layout, columns)
    n_rows = len(columns[layout.series[0].value])
    # No column has an empty name, so this one can mark all the rows as one star's.
    stars = split_stars(columns | {"": np.full(n_rows, "star")}, replace(layout, id=""))
    return extract(layout, stars["star"])


def _several(stars: Stars, layout: Layout, ids: list[str]) -> str:
    if stars.id_column is None:
        cure = "if they are one, pass --id-column none"
    else:
        cure = f"or search them all with batch --id-column {stars.id_column}"
    if layout.id is not None and stars.id_column == layout.id:
        found = f"{layout.id!r} names {len(stars)} stars"
    else:
        found = f"the rows are {len(stars)} objects, by their positions"
    return f"{found}; choose one with --id, {cure}: {listed(ids)}"
