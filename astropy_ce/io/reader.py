"""The whole way from a file or a table to one star's `Photometry`."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from .cells import holds_arrays
from .columns.header import listed
from .columns.layout import Layout, find_layout
from .formats import read_table
from .formats.frames import columns_of
from .photometry import Photometry
from .rows.barycentre import direction
from .rows.extract import extract
from .rows.stars import Stars, split_stars
from .warned import collected


def read_light_curve(
    path: str | os.PathLike[str],
    *,
    time_column: str | None = None,
    value_column: str | None = None,
    error_column: str | None = None,
    band_column: str | None = None,
    band: str | None = None,
    id_column: str | None = None,
    id: str | None = None,
    keep_flagged: bool = False,
    barycentric: Any = None,
) -> Photometry:
    """Read one star's light curve from a file, as an archive or a spreadsheet wrote it.

    Parameters
    ----------
    path : path-like
        A local FITS, ECSV, VOTable, IPAC, Parquet, JSON, ALCDEF, CSV or plain-text table or a
        spreadsheet, compressed or not, of at most 200 MB.
    time_column, value_column, error_column, band_column : str, optional
        Override the choice of a column, by its name in any letter case or by its position
        counted from 1. ``"none"`` ignores the errors or the bands.
    band : str, optional
        Keep this band alone.
    id_column, id : str, optional
        In a file of several stars, the column that names them and the one to read.
        ``id_column="none"`` reads all the rows as one star.
    keep_flagged : bool
        Keep the rows that the archive's quality flags would drop. Limits and placeholders
        are always dropped, and lightkurve always applies its default mask.
    barycentric : (float, float) or `~astropy.coordinates.SkyCoord`, optional
        The star's right ascension and declination, in degrees. The times are then taken as
        geocentric, and moved to the barycentre. This needs no network.

    Returns
    -------
    `Photometry`
        The usable rows, the columns they came from, and a count of those dropped.

    Raises
    ------
    ValueError
        If the file is empty, truncated, too large or not a table, or if the choice of a
        column or of the star is ambiguous.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from astropy_ce import read_light_curve
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "star.csv")
    ...     _ = path.write_text("MJD;Mag\\n59000,1;14,2\\n59001,3;>16,0\\n59002,2;14,6\\n")
    ...     star = read_light_curve(path)
    >>> star.value
    array([14.2, 14.6])
    >>> star.dropped
    {'limit': 1}
    """
    try:
        with collected():  # libraries that load on first use add warning filters of their own
            return from_table(
                read_table(path),
                time_column=time_column,
                value_column=value_column,
                error_column=error_column,
                band_column=band_column,
                band=band,
                id_column=id_column,
                id=id,
                keep_flagged=keep_flagged,
                barycentric=barycentric,
            )
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from error


def from_table(
    table: Any, *, id: str | None = None, barycentric: Any = None, **options: Any
) -> Photometry:
    """`read_light_curve` for a table, light curve, data frame or mapping of columns.

    The ``options`` are those of `find_layout`.
    """
    toward = None if barycentric is None else direction(barycentric)
    table = columns_of(table)
    layout = find_layout(table, **options)
    if id is not None and layout.id:  # one of several ids at one place may be asked for
        layout = replace(layout, id_is_certain=True)
    stars = split_stars(table, layout)
    ids, notes = [name for name in stars if name is not None], stars.notes
    if id is not None and str(id) not in ids:
        known = f"the ids are {listed(ids)}" if ids else "name their column with --id-column"
        raise ValueError(f"there is no star {id!r}; {known}")
    if id is None and len(stars) > 1:
        if not stars.nested:
            raise ValueError(_several(stars, layout, ids))
        note = f"this is the first of {len(stars)} stars; --id chooses among {listed(ids[:5])}"
        notes.append(note + ", ..." * (len(ids) > 5))
    name = next(iter(stars)) if id is None else str(id)
    star = extract(layout, stars[name], name, toward)
    return replace(star, notes=(*star.notes, *notes))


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
