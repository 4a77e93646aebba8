"""The panel of every kind of object, which lives beside the repository."""

import zlib

import numpy as np
import pandas as pd

from .stars import DATA


def load_panel(name: str = "panel") -> pd.DataFrame:
    """One row an object of ``"panel"``, ``"wider"`` or ``"compact"``, as `load_stars` gives.

    Every version of one star is held out together, so that none of them is tuned on.
    """
    folder = DATA / name
    if not folder.is_dir():
        raise SystemExit(f"the panel is not at {folder}")
    stars = pd.read_csv(folder / "stars.csv", dtype={"id": str})
    groups = pd.read_parquet(folder / "curves.parquet").groupby(["survey", "id"])
    curves = []
    for star in stars.itertuples():
        rows = groups.get_group((star.survey, star.id))
        t, y, dy = rows[["time", "value", "error"]].to_numpy(float).T
        bands = rows.band.to_numpy(str) if rows.band.nunique() > 1 else None
        key = f"sdss/{star.id}" if star.set == "one_band_a_night" else star.id
        held_out = zlib.crc32(key.encode()) % 3 == 0
        curves.append((t, y, dy if np.isfinite(dy).any() else None, bands, held_out))
    return stars.join(pd.DataFrame(curves, stars.index, ["t", "y", "dy", "bands", "held_out"]))
