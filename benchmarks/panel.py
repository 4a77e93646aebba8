"""The panel of every kind of object, which lives beside the repository."""

import zlib

import numpy as np
import pandas as pd

from .stars import DATA


def load_panel() -> pd.DataFrame:
    """One row an object, as `load_stars` gives. Two versions of one star are held out together."""
    folder = DATA / "panel"
    if not folder.is_dir():
        raise SystemExit(f"the panel is not at {folder}")
    stars = pd.read_csv(folder / "stars.csv", dtype={"id": str})
    groups = pd.read_parquet(folder / "curves.parquet").groupby(["survey", "id"])
    curves = []
    for star in stars.itertuples():
        rows = groups.get_group((star.survey, star.id))
        t, y, dy = rows[["time", "value", "error"]].to_numpy(float).T
        bands = rows.band.to_numpy(str) if rows.band.nunique() > 1 else None
        held_out = zlib.crc32(star.id.encode()) % 3 == 0
        curves.append((t, y, dy if np.isfinite(dy).any() else None, bands, held_out))
    return stars.join(pd.DataFrame(curves, stars.index, ["t", "y", "dy", "bands", "held_out"]))
