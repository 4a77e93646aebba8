"""The numbers that the page's script folds, within a size that does not grow with the points."""

import base64
from dataclasses import asdict
from typing import Any

import numpy as np

from ..search.prepare.curve import Curve
from .description import Description
from .reduce import MAX_ERROR_BARS, REPEAT, envelope, thinned

# A browser redraws this many points without a lag.
MAX_FOLDED, MAX_OBSERVED = 16_000, 10_000
# A thinned star also carries the means of all its points, folded on twice each candidate's
# period: in up to this many bins a band, with this many in all, and not at all in fewer than this.
_MOST_BINS, _ALL_BINS, _LEAST_BINS = 2048, 80_000, 256


def page_data(star: Description) -> dict[str, Any]:
    searched = [band.searched for band in star.bands]
    total = sum(curve.t.size for curve in searched)
    period, power = envelope(star.period, star.power)
    folded = _points(searched, MAX_FOLDED, total <= MAX_ERROR_BARS)
    observed = _points([band.observed for band in star.bands], MAX_OBSERVED, False)
    share = _ALL_BINS / len(searched) / len(star.candidates)
    bins = min(_MOST_BINS, 2 ** np.floor(np.log2(share)))
    summed = searched if total > MAX_FOLDED and bins >= _LEAST_BINS else []
    return {
        "unit": star.time_unit,
        "repeat": REPEAT,
        "baseline": max(curve.t[-1] for curve in searched),
        "scan": {"period": _packed(period), "power": _packed(power)},
        "bands": [
            {"size": curve.t.size, "folded": fold, "observed": seen}
            for curve, fold, seen in zip(searched, folded, observed, strict=True)
        ],
        "candidates": [
            asdict(c) | {"means": [_means(x, 2 * c.period, c.epoch, int(bins)) for x in summed]}
            for c in star.candidates
        ],
    }


def _points(curves: list[Curve], limit: int, with_errors: bool) -> list[dict[str, str]]:
    """Half of the limit is shared out evenly, so that a small band is not thinned away."""
    total, bands = sum(curve.t.size for curve in curves), []
    for curve in curves:
        size = limit if total <= limit else limit * (curve.t.size / total + 1 / len(curves)) / 2
        rows, weight = thinned(curve.y, max(int(size), 1))
        columns = {"t": curve.t[rows], "y": curve.y[rows], "weight": weight}
        if with_errors and curve.dy is not None:
            columns["dy"] = curve.dy[rows]
        bands.append({name: _packed(values) for name, values in columns.items()})
    return bands


def _means(curve: Curve, period: float, epoch: float, bins: int) -> dict[str, str]:
    place = np.floor((curve.t - epoch) * (bins / period)).astype(np.intp) & (bins - 1)
    counts = np.bincount(place, minlength=bins)
    means = np.bincount(place, curve.y, bins) / np.maximum(counts, 1)
    return {"y": _packed(means), "weight": _packed(counts)}


def _packed(values: np.ndarray) -> str:
    return base64.b64encode(values.astype("<f8").tobytes()).decode()
