"""The real light curves with catalogue periods, which live beside the repository."""

import zlib
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
MINIMUM_PERIOD = 0.05


def load_stars(
    per_type: int | None = None, all_bands: bool = False, thin: int | None = None
) -> pd.DataFrame:
    """One row a star, with its light curve in ``t``, ``y``, ``dy`` and ``bands``.

    ``held_out`` marks the third of the stars that no constant or rule was fitted to.
    ``thin`` keeps that many points of each band.
    """
    if not DATA.is_dir():
        raise SystemExit(f"the real light curves are not at {DATA}")
    stars = pd.read_csv(DATA / "stars.csv", dtype={"id": str}).query("split == 'open'")
    if all_bands:
        stars = stars[stars.survey == "sdss"]
    if per_type:
        stars = stars.sample(frac=1, random_state=0).groupby(["survey", "type"]).head(per_type)
    groups = pd.read_parquet(DATA / "lightcurves.parquet").groupby(["survey", "id"])
    curves = []
    for star in stars.itertuples():
        rows = groups.get_group((star.survey, star.id))
        rows = rows if all_bands else rows[rows.band == star.band]
        if thin:
            shuffled = rows.sample(frac=1, random_state=zlib.crc32(star.id.encode()))
            rows = shuffled.groupby("band").head(thin).sort_values("time")
        t, y, dy = (rows[name].to_numpy(float) for name in ("time", "mag", "mag_err"))
        # The ZTF stars are in the wider panel too, and are held out of both alike.
        key = star.id if star.survey == "ztf" else f"{star.survey}/{star.id}"
        held_out = zlib.crc32(key.encode()) % 3 == 0
        curves.append(
            (t, y, dy if np.isfinite(dy).any() else None, rows.band.to_numpy(str), held_out)
        )
    names = ["t", "y", "dy", "bands", "held_out"]
    return stars.join(pd.DataFrame(curves, stars.index, names))


def each_star(function: Callable[[Any], Any], stars: pd.DataFrame) -> list[Any]:
    """Call ``function`` on each row, on every core."""
    return in_parallel(function, [row for _, row in stars.iterrows()])


def in_parallel(function: Callable[[Any], Any], items: Iterable[Any], chunk: int = 8) -> list[Any]:
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
        return list(pool.map(function, items, chunksize=chunk))


def hits(stars: pd.DataFrame, found: Any) -> pd.DataFrame:
    """Whether each period is right. Miras wander, so their tolerances are 30 times wider."""
    slack = np.where(stars.family == "mira", 30, 1)
    ratio = np.asarray(found) / stars.period
    multiple = np.maximum(ratio, 1 / ratio)
    return pd.DataFrame(
        {
            "true": abs(ratio - 1) < 1e-3 * slack,
            "true_1e-4": abs(ratio - 1) < 1e-4 * slack,
            "harmonic": (abs(multiple - multiple.round()) < 1e-3 * slack) & (multiple < 4.5),
        }
    )
