"""The numbers that the page's script folds.

In comes a `Description`; out comes a dictionary for JSON, with its arrays in base 64. A long light
curve is thinned, so that the size of the page does not grow with the number of points.
"""

from typing import Any

import numpy as np

from ..runtime.arrays import Ints
from ..search.data.curve import Curve
from .description import Description, Fold
from .reduce import MARGIN, MAX_ERROR_BARS, SHADES, envelope, thinned, with_margin
from .web import card, packed

MAX_FOLDED = 16_000  # points that a browser refolds without a lag
LEAST_FOLDED = 1500  # Later signals share as many points again, but each has this many.
MAX_OBSERVED = 10_000  # points in the plot of the light curve
# A thinned star also carries the means of all its points, folded on twice each candidate's period.
_MOST_BINS = 2048  # for one band and one candidate
_ALL_BINS = 80_000  # for all of them together, which is under 2 MB
_LEAST_BINS = 256  # fewer would blur a transit, and then no means are carried


def page_data(star: Description, later: list[Description]) -> dict[str, Any]:
    """``later`` has the star's other signals."""
    period, power = envelope(star.period, star.power)
    files = [band.files and band.files[0] for band in star.bands]
    share = max(MAX_FOLDED // max(len(later), 1), LEAST_FOLDED)
    return {
        "unit": star.time_unit,
        "days": star.axis.days,
        "margin": MARGIN,
        "shades": SHADES,
        "byFile": star.is_coloured_by_file,
        "isMagnitude": star.is_magnitude,
        "baseline": max(band.searched.t[-1] for band in star.bands),
        "scan": {"period": packed(period), "power": packed(power)},
        "observed": _points([band.observed for band in star.bands], files, MAX_OBSERVED, False),
        "signals": [
            _signal(star, len(star.candidates), MAX_FOLDED, _ALL_BINS),
            *(_signal(each, 1, share, _ALL_BINS // len(later)) for each in later),
        ],
        "cards": [_card(each) for each in (star, *later)] if later else [],
    }


def _signal(star: Description, count: int, limit: int, all_bins: int) -> dict[str, Any]:
    """One signal's points, and its first ``count`` candidates."""
    searched = [band.searched for band in star.bands]
    total = sum(curve.t.size for curve in searched)
    files = [band.files and band.files[1] for band in star.bands]
    folded = _points(searched, files, limit, total <= MAX_ERROR_BARS)
    bins = int(min(_MOST_BINS, 2 ** np.floor(np.log2(all_bins / len(searched) / count))))
    summed = searched if total > limit and bins >= _LEAST_BINS else []
    candidates = []
    for place, candidate in enumerate(star.candidates[:count]):
        fold = star.fold(place) if place in star.listed else star.free_fold
        means = [_means(curve, 2 * candidate.period, fold.epoch, bins) for curve in summed]
        text = f"{candidate.period:.11g}" if place else star.period_text(0).split()[0]
        candidates.append(_fold(fold) | {"period": candidate.period, "text": text, "means": means})
    return {
        "bands": [
            {"size": band.searched.t.size, "limits": band.limits, "folded": points}
            for band, points in zip(star.bands, folded, strict=True)
        ],
        "candidates": candidates,
        "free": _fold(star.free_fold),
    }


def _fold(fold: Fold) -> dict[str, Any]:
    curves = [{"phase": packed(phase), "y": packed(y)} for phase, y in fold.curves]
    return {"epoch": fold.epoch, "epochText": fold.epoch_text, "curves": curves}


def _card(star: Description) -> dict[str, str]:
    curves = [band.searched for band in star.bands]
    t, y = (np.concatenate([getattr(curve, name) for curve in curves]) for name in "ty")
    colours = np.repeat(np.arange(len(curves)), [curve.t.size for curve in curves])
    low, high = with_margin([band.limits for band in star.bands if band.limits])
    cycles = (t - star.fold(0).epoch) / star.candidates[0].period
    return card(cycles, y, colours, *((low, high) if star.is_magnitude else (high, low)))


def _points(
    curves: list[Curve], files: list[Ints | None], limit: int, with_errors: bool
) -> list[dict[str, str]]:
    """Thin the bands to ``limit`` points. Half are shared evenly, so a small band keeps its own."""
    total, bands = sum(curve.t.size for curve in curves), []
    for curve, numbers in zip(curves, files, strict=True):
        size = limit if total <= limit else limit * (curve.t.size / total + 1 / len(curves)) / 2
        rows, weight = thinned(curve.y, max(int(size), 1))
        columns = {"t": curve.t[rows], "y": curve.y[rows], "weight": weight}
        if with_errors and curve.dy is not None:
            columns["dy"] = curve.dy[rows]
        if numbers is not None:
            columns["file"] = numbers[rows].astype(float)
        bands.append({name: packed(values) for name, values in columns.items()})
    return bands


def _means(curve: Curve, period: float, epoch: float, bins: int) -> dict[str, str]:
    place = np.floor((curve.t - epoch) * (bins / period)).astype(np.intp) & (bins - 1)
    counts = np.bincount(place, minlength=bins)
    means = np.bincount(place, curve.y, bins) / np.maximum(counts, 1)
    return {"y": packed(means), "weight": packed(counts)}
