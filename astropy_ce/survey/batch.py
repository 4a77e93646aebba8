"""The periods of many stars: `find_periods`.

In come files, tables or light curves; out comes a table or a file with a row for each star. Rows
are saved as they are found, and the output is put in place only when it is complete.
"""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

from astropy.table import Table

from .._version import __version__
from ..runtime.outputs import check_outputs
from ..runtime.progress import counter
from .columns import FORMAT_VERSION, as_table
from .options import Options, check_options
from .output import Destination
from .pools import connect, open_pool
from .sources import list_sources, open_stars
from .state import State, open_state
from .tasks import Placed, search_stars


def find_periods(
    sources: Any,
    output: str | os.PathLike[str] | None = None,
    *,
    id_column: str | None = None,
    workers: int | None = None,
    client: Any = None,
    overwrite: bool = False,
    progress: bool | None = None,
    **options: Any,
) -> Table | None:
    """Find the period of every star in files, folders, a long table or a collection.

    A star that cannot be searched gets a row with the reason. :ref:`survey-formats` lists
    the columns.

    Parameters
    ----------
    sources : path-like, table, or a list of either
        Files and folders, or light curves in memory such as a
        `lightkurve.LightCurveCollection`: one star each. With ``id_column`` they are instead
        the parts of one long table. A table is astropy's, pandas's, Dask's or Arrow's. A HATS
        folder, or a table with a light curve in each row, needs no ``id_column``.
    output : path-like, optional
        A ``.parquet``, ``.ecsv``, ``.csv``, ``.fits`` or ``.vot`` file. With one, the same call
        resumes a run that was killed. With the first three, memory does not grow with the number
        of stars.
    id_column : str, optional
        The column that names the star of each row. The rows may be in any order.
    workers : int, optional
        Processes to use, each on one core; every core by default. 1 stays in this process.
    client : `distributed.Client` or str, optional
        Search on this Dask cluster, given as a client or as its scheduler's address.
    overwrite : bool
        Replace an existing ``output``, and discard progress saved with other options. An input
        is never replaced.
    progress : bool, optional
        Whether to show a progress bar. By default it shows on a terminal or in a notebook.
    **options
        The keywords of `Photometry.find_period` other than ``n_threads``, and those of
        `read_light_curve` that choose columns and rows. Bare periods are days. ``signals=N``
        also lists up to that many periods of each star.

    Returns
    -------
    `~astropy.table.Table` or None
        A row for each star, or None if the rows went to ``output``.

    Raises
    ------
    ValueError
        If an option is bad or differs from the unfinished run's, or a long table is unreadable.
    FileExistsError
        If ``output`` exists and ``overwrite`` is false.

    Examples
    --------
    >>> import numpy as np
    >>> from astropy_ce import find_periods
    >>> t = np.random.default_rng(0).uniform(0, 100, 200)
    >>> table = {"star": ["007"] * 200 + ["008"], "mjd": [*t, 5.0], "mag": [*(t / 0.57 % 1), 1.0]}
    >>> rows = find_periods(table, id_column="star", workers=1)
    >>> print(rows["id"][0], rows["period_days"][0].round(2), rows["status"][1])
    007 0.57 failed
    """
    checked = check_options({"id_column": id_column, **options})
    job = Job(sources, checked, workers, client, progress)
    if output is not None:
        write_periods(job, output, overwrite)
        return None
    items = list_sources(sources, ())
    with tempfile.TemporaryDirectory() as scratch, open_state(Path(scratch, "state")) as state:
        _search(job, items, state, Path(scratch))
        return as_table(state.rows(), _metadata(job, state))


@dataclass(frozen=True)
class Job:
    """What to search and how, as in `find_periods`."""

    sources: Any
    options: Options
    workers: int | None
    client: Any
    progress: bool | None

    def __post_init__(self) -> None:
        if self.workers is None:
            return
        if not isinstance(self.workers, Integral) or self.workers < 1:
            raise ValueError(f"workers must be a whole number of at least 1, not {self.workers!r}")
        if self.client is not None:
            raise ValueError("a Dask cluster has its own workers: give the cluster or a number")


@dataclass
class Summary:
    n_reused: int
    n_stars: int = 0
    n_failed: int = 0
    first_failure: str = ""


def write_periods(job: Job, path: str | os.PathLike[str], overwrite: bool) -> Summary:
    """Run a job, or what is left of it, and publish its rows."""
    output = Destination(path, overwrite)
    items = list_sources(job.sources, output.earlier)
    files = [item for item in items if isinstance(item, str)]
    # Only the saved progress can tell whether an unfinished run may replace the table.
    check_outputs(output.outputs(may_replace=output.resume.exists()), files)
    scratch = output.resume / "scratch"
    with open_state(output.resume) as state:
        check_outputs(output.unpublished(state), ())
        if not overwrite and (changes := state.changes(job.options.recorded)):
            raise ValueError(
                f"the unfinished run in {output.resume} had other options "
                f"({'; '.join(changes)}): repeat those to go on, or start again with "
                "--overwrite (in Python, overwrite=True)"
            )
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir()
        try:
            _search(job, items, state, scratch)
            output.publish(state, _metadata(job, state), scratch)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
        summary = _summary(state)
        state.is_published = True
    return summary


def _search(job: Job, items: list[Any], state: State, scratch: Path) -> None:
    """Bring ``state`` to a row for every star."""
    with connect(job.client) as client:
        n_stars, stars = open_stars(items, job.options.reading, scratch)
        state.begin(job.options.recorded)
        with (
            open_pool(job.workers, client, max(1, n_stars)) as pool,
            counter(n_stars, "star", job.progress) as bar,
        ):

            def unfinished() -> Iterator[Placed]:
                for position, star in enumerate(stars):
                    if state.reuse(star.id, star.stamp, position):
                        bar.update()
                    else:
                        yield position, star

            with closing(search_stars(pool, unfinished(), n_stars, job.options.search)) as results:
                for finished in results:
                    state.save(finished)
                    bar.update(len(finished))


def _metadata(job: Job, state: State) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "package_version": __version__,
        "resumed_from_versions": state.other_versions(),
        "options": job.options.recorded,
    }


def _summary(state: State) -> Summary:
    summary = Summary(state.n_reused)
    for row in state.rows():
        summary.n_stars += 1
        if row["status"] != "ok":
            summary.n_failed += 1
            summary.first_failure = summary.first_failure or f"{row['id']!r}: {row['reason']}"
    return summary
