"""Whatever `find_periods` is given, as a stream of stars.

In come paths, tables or light curves. Out come `Star` records with distinct ids. A file of one
star is not opened here, so that the workers share the reading as well as the search.
"""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from astropy.table import Table

from ..io import Photometry, read_tables
from ..io.columns.values import declined
from ..io.formats.frames import is_lazy, is_table
from ..io.formats.hats import is_partition
from ..io.join.files import read_star
from ..io.join.inputs import Input
from ..io.pieces import has_a_star_a_row
from ..io.warned import collected
from ..runtime.outputs import encodable
from .files import file_ids, list_files
from .long_table import table_stars
from .search import File, Star, reason, refuse
from .stamps import array_stamp, file_stamp


def list_sources(sources: Any, ours: Iterable[Path]) -> list[Any]:
    """The paths of the files, or the tables and light curves in memory."""
    is_one = _is_path(sources) or _is_catalogue(sources) or is_table(sources)
    try:
        items = [sources] if is_one else list(sources)
    except TypeError:
        items = [sources]
    if any(map(_is_catalogue, items)):
        raise ValueError(
            "this is an LSDB catalogue: search it with find_periods_lsdb(catalog), or give "
            "find_periods the path of its folder"
        )
    if not items:
        raise ValueError("there are no stars: the list of sources is empty")
    if all(map(_is_path, items)):
        return list_files(items, ours)
    if all(map(is_table, items)):
        return items
    kinds = ", ".join(sorted({type(item).__name__ for item in items}))
    raise ValueError(f"give either paths, or tables and light curves; these sources are {kinds}")


def _is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def _is_catalogue(source: Any) -> bool:
    return any(kind.__module__.startswith("lsdb.catalog") for kind in type(source).__mro__)


def open_stars(
    items: list[Any], reading: dict[str, Any], scratch: Path
) -> tuple[int, Iterator[Star | File]]:
    """The number of stars, and the stars in the order of the output. No two share an id."""
    id_column = reading.get("id_column")
    if not declined(id_column) and (id_column or _is_one_table(items, reading)):
        return table_stars(items, reading, scratch)
    if _is_path(items[0]):
        ids = _distinct(file_ids(items))
        return len(items), map(partial(_file, reading), ids, items)
    ids = _distinct([_label(curve) or str(index) for index, curve in enumerate(items)])
    return len(items), map(partial(_curve_star, reading), ids, items)


def _is_one_table(items: list[Any], reading: dict[str, Any]) -> bool:
    """Whether sources with no id column are still the parts of a table of many stars."""
    if not _is_path(items[0]):
        return any(map(is_lazy, items)) or (len(items) == 1 and has_a_star_a_row(items[0], reading))
    if all(map(is_partition, items)):
        return True
    are_alike = len({os.path.splitext(path)[1] for path in items}) == 1
    return are_alike and has_a_star_a_row(items[0], reading)


def _distinct(ids: list[str]) -> list[str]:
    ids = list(map(encodable, ids))
    while len(counts := Counter(ids)) < len(ids):
        ids = [id if counts[id] == 1 else f"{id}#{index}" for index, id in enumerate(ids)]
    return ids


def _file(reading: dict[str, Any], id: str, path: str) -> File:
    # The path is made absolute, because a worker may have another working directory.
    source, absolute = encodable(path), os.path.join(os.getcwd(), path)
    return File(id, partial(_stars_in, absolute, reading, id, source), file_stamp(path), source)


def _stars_in(path: str, reading: dict[str, Any], id: str, source: str) -> list[Star]:
    """A star for each table of a file. If there are several, each id is ``file/table``."""
    try:
        if os.path.isdir(path):
            raise ValueError("this folder cannot be listed")
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe would be waited on for ever
            raise ValueError("this is not a regular file")
        tables = read_tables(path)
    except Exception as error:
        return [Star(id, partial(refuse, reason(error)), source=source)]
    names = _distinct([str(t.meta.get("reader_name") or n) for n, t in enumerate(tables, 1)])
    ids = [f"{id}/{name}" for name in names] if len(tables) > 1 else [id]
    loads = (partial(_read, table, reading) for table in tables)
    return [Star(id, load, source=source) for id, load in zip(ids, loads, strict=True)]


def _read(table: Any, reading: dict[str, Any]) -> Photometry:
    """One table's star, exactly as ``find`` reads it."""
    with collected():
        options = reading | {"whole": True}
        return read_star([Input("the table", table, options.pop("time_system", None))], options)


def _label(curve: Any) -> str:
    meta = curve.meta if isinstance(curve, Table) else {}
    labels = (meta.get(key) for key in ("LABEL", "OBJECT", "TARGETID"))
    return next((str(label).strip() for label in labels if label is not None), "")


def _curve_star(reading: dict[str, Any], id: str, curve: Any) -> Star:
    """Read a light curve here and send only its arrays, so no worker has to import lightkurve."""
    try:
        star = _read(curve, reading)
    except Exception as error:
        return Star(id, partial(refuse, reason(error)))
    read = [star.time.value, star.value, star.error, star.band, star.y_kind]
    stamp = array_stamp(read if star.group is None else [*read, star.group])
    return Star(id, partial(_as_read, star), stamp, len(star))


def _as_read(star: Photometry) -> Photometry:
    return star
