"""A page of the folds of a batch's stars, for checking them by eye.

In come a batch's table and the light curves that it was made from. Nothing is searched or fitted
again: each star is read as the batch read it, and folded on its row's period and epoch.
"""

import hashlib
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..io.warned import collected
from ..runtime.arrays import Bools, Ints
from ..runtime.progress import counter
from ..search.data.clipping import ECLIPSED_POINTS
from ..search.data.curve import Curve
from ..search.data.slow import slow_part, trend_of
from ..search.model.clock import Drift
from ..views.numbers import decimals
from ..views.reduce import height
from ..views.web import card, document
from .columns import Row
from .formats import inert, read_results
from .options import check_options
from .search import File, Star, reason
from .sources import open_stars

MAX_STARS = 5000  # With more, a browser is slow to open the page, and nobody looks at them all.


@dataclass(frozen=True)
class Subset:
    min_probability: float | None = None
    max_probability: float | None = None
    kind: str | None = None
    sample: int | None = None

    def places(self, columns: dict[str, np.ndarray], among: Bools) -> Ints:
        is_chosen, probability = among.copy(), columns["probability"]
        if self.min_probability is not None:
            is_chosen &= probability >= self.min_probability
        if self.max_probability is not None:
            is_chosen &= probability <= self.max_probability
        if self.kind is not None:
            is_chosen &= columns["kind"] == self.kind
        shuffled = np.random.default_rng(0).permutation(np.flatnonzero(is_chosen))
        return np.sort(shuffled[: self.sample])


def gallery(results: Path, items: list[Any], reading: dict[str, Any], subset: Subset) -> str:
    """``reading`` has any options that are to replace those recorded in the table."""
    columns, recorded = read_results(results)
    has_period = (columns["period_days"] > 0) & np.isfinite(columns["period_days"])
    places, n_failed = subset.places(columns, has_period), int(np.count_nonzero(~has_period))
    if not places.size:
        raise ValueError(
            f"{results}: none of its {has_period.size} rows has a period and is in the subset"
        )
    if places.size > MAX_STARS:
        raise ValueError(
            f"{results} has {places.size:,} stars to show, above the limit of {MAX_STARS:,}. "
            "Choose some with --min-probability, --max-probability, --kind or --sample, or save "
            "the rows that you want as a table of their own"
        )
    rows = [{name: column.item(place) for name, column in columns.items()} for place in places]
    stars = [_listed(row) for row in rows]
    digest = hashlib.sha256(repr([(s["id"], s["period"]) for s in stars]).encode()).hexdigest()
    _add_folds(stars, rows, items, check_options(recorded | reading).reading)
    if not any("fold" in star for star in stars):
        raise ValueError(
            f"no star of {results} could be folded; for {stars[0]['id']!r}, {stars[0]['trouble']}. "
            "Give the same inputs as the batch had, and its --id-column"
        )
    left_out = f"Stars with no period are left out: {n_failed}." * bool(n_failed)
    return document("gallery", results.name, {"stars": stars, "digest": digest}, left_out=left_out)


def _listed(row: Row) -> dict[str, Any]:
    period, error, probability = row["period_days"], row["period_error_days"], row["probability"]
    words = [f"{period:.{decimals(error) if error > 0 else 6}f} d", row["kind"]]
    words += [f"probability {probability:.2f}"] * (probability >= 0)
    return {
        "id": row["id"],
        "inert": inert(row["id"]),
        "period": period,
        "probability": probability if probability >= 0 else 0.0,
        "kind": row["kind"],
        "flags": [flag for flag in row["flags"].split(",") if flag],
        "text": ", ".join(filter(None, words)),
        "trouble": "it is not in the source",
    }


def _add_folds(
    stars: list[dict[str, Any]], rows: list[Row], items: list[Any], reading: dict[str, Any]
) -> None:
    places: dict[str, list[int]] = {}
    for place, row in enumerate(rows):
        places.setdefault(row["id"], []).append(place)
    with tempfile.TemporaryDirectory() as scratch, counter(len(places), "star", None) as bar:
        for star in _wanted(open_stars(items, reading, Path(scratch))[1], set(places)):
            for place in places[star.id]:
                try:
                    with collected():
                        stars[place] |= {"fold": _fold(star, rows[place]), "trouble": ""}
                except ValueError as error:
                    stars[place]["trouble"] = reason(error)
            bar.update()


def _wanted(items: Iterator[Star | File], ids: set[str]) -> Iterator[Star]:
    """A file is opened only if it may hold one of these stars, as ``file`` or ``file/table``."""
    files = ids | {id[:k] for id in ids for k, character in enumerate(id) if character == "/"}
    for item in items:
        if item.id in files:
            stars = item.open() if isinstance(item, File) else [item]
            yield from (star for star in stars if star.id in ids)


def _fold(star: Star, row: Row) -> dict[str, str]:
    search = star.load()._search("auto", None, 1)
    curve, period = search._clipped, row["period_days"]
    y, colours = curve.y - _slow_changes(curve, row), np.empty(curve.t.size, np.intp)
    for place, rows in enumerate(curve.members):
        y[rows] -= np.median(y[rows])
        colours[rows] = place
    epoch, derivative = np.nan_to_num([row["epoch_days"], row["period_derivative"]])
    since = curve.t + search._data.axis.origin - epoch
    main = y[curve.bands[curve.main_band]]
    limits = height([main], [np.sort(main)[-ECLIPSED_POINTS:][:1]])
    return card(Drift(derivative / period).steady(since) / period, y, colours, *limits)


def _slow_changes(curve: Curve, row: Row) -> Any:
    """What the search saw past: spots under a transit, or the trend that a flag names."""
    if curve.is_unbroken and row["kind"] == "transit":
        return slow_part(curve)
    return trend_of(curve, curve, row["period_days"])[0] if "_removed" in row["flags"] else 0.0
