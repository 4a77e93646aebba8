"""What the paper mentions and does not tabulate: error kernels, Voronoi cells and bin counts."""

import numpy as np
import pandas as pd

from astropy_ce import period_accuracy, simulate_light_curve
from astropy_ce.search.propose.bin_choice import choose_bins, choose_phase_bins
from astropy_ce.search.settings import BIN_RULES

from ..stars import MINIMUM_PERIOD
from .methods import paper_search

# Stars faint enough that the plain estimator misses many: points, days, and the median error.
POINTS, BASELINE, ERROR = 80, 250, 0.3
# The standard deviation of the logarithm of the error bars.
UNEVENNESS = (0.0, 1.0)
# The Voronoi estimator is compared on one real star in this many, at this many frequencies.
VORONOI_STRIDE, VORONOI_FREQUENCIES = 20, 15


def weighting(count, apply):
    """The share of periods found with and without error kernels, on the same stars."""
    table = {
        spread: pd.DataFrame(apply(_with_uneven_errors, [(spread, s) for s in range(count)])).mean()
        for spread in UNEVENNESS
    }
    return pd.DataFrame(table).rename_axis(columns="sigma of ln(error)")


def _with_uneven_errors(job):
    spread, seed = job
    rng = np.random.default_rng(seed)
    t, y, _, period = simulate_light_curve(
        POINTS, BASELINE, 0, period=rng.uniform(0.3, 1), seed=rng
    )
    dy = ERROR * rng.lognormal(0, spread, POINTS)
    y = rng.normal(y, dy)
    # The variants tell the effect of smoothing from that of knowing each point's error.
    searches = {
        "conditional": paper_search(t, y, dy),
        "conditional, overlap=True": paper_search(t, y, dy, overlap=True),
        "weighted, median error for all": paper_search(t, y, np.median(dy), estimator="weighted"),
        "weighted": paper_search(t, y, dy, estimator="weighted"),
        "weighted, overlap=True": paper_search(t, y, dy, estimator="weighted", overlap=True),
    }
    return {
        name: period_accuracy(search.find_period(MINIMUM_PERIOD).period, period) < 1e-3
        for name, search in searches.items()
    }


def voronoi(stars, apply):
    """Quartiles, over stars, of the correlation between the two estimators."""
    some = stars[::VORONOI_STRIDE]
    rows = apply(_correlations, zip(some.t, some.y, some.period, strict=True))
    return pd.DataFrame(rows).describe().loc[["count", "25%", "50%", "75%"]].T


def _correlations(star):
    t, y, period = star
    grids = {
        "across the peak": 1 / period + np.linspace(-1, 1, VORONOI_FREQUENCIES) / np.ptp(t),
        "random frequencies": np.random.default_rng(0).uniform(0.1, 20, VORONOI_FREQUENCIES),
    }
    # Overlap that switches on and off would add steps to the binned entropy alone.
    pair = [
        paper_search(t, y, None, estimator=e, overlap=False) for e in ("conditional", "voronoi")
    ]
    return {
        name: np.corrcoef([search.entropy(grid) for search in pair])[0, 1]
        for name, grid in grids.items()
    }


def bins(stars, apply):
    """Quartiles of the bin counts that each rule chooses at the catalogue period."""
    counts = pd.DataFrame(apply(_bin_counts, zip(stars.t, stars.y, stars.period, strict=True)))
    table = counts.describe().loc[["25%", "50%", "75%"]].T
    return table.join(counts.groupby(stars.family.to_numpy()).median().T)


def _bin_counts(star):
    t, y, period = star
    distance = np.abs(y - np.median(y))
    counts = {}
    for clip, kept in {"3 MAD": distance <= 3 * np.median(distance), "none": distance >= 0}.items():
        unit = (y[kept] - y[kept].min()) / np.ptp(y[kept])
        for rule in BIN_RULES:
            counts[f"phase, {rule}, clip {clip}"] = choose_phase_bins(
                t[kept], unit, 1 / period, rule
            )
            counts[f"magnitude, {rule}, clip {clip}"] = choose_bins(unit, rule)
    return counts
