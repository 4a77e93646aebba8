"""The numbers that the page's script folds.

In comes a `Description`; out comes a dictionary for JSON, with its arrays in base 64. A long light
curve is thinned, so that the size of the page does not grow with the number of points.
"""

import base64
from dataclasses import asdict
from typing import Any

import numpy as np

from ..runtime.arrays import Ints
from ..search.data.curve import Curve
from .description import Description
from .reduce import MAX_ERROR_BARS, REPEAT, envelope, thinned

MAX_FOLDED = 16_000  # points that a browser refolds without a lag
MAX_OBSERVED = 10_000  # points in the plot of the light curve
# A thinned star also carries the means of all its points, folded on twice each candidate's period.
_MOST_BINS = 2048  # for one band and one candidate
_ALL_BINS = 80_000  # for all of them together, which is under 2 MB
_LEAST_BINS = 256  # fewer would blur a transit, and then no means are carried


def page_data(star: Description) -> dict[str, Any]:
    searched = [band.searched for band in star.bands]
    total = sum(curve.t.size for curve in searched)
    period, power = envelope(star.period, star.power)
    files = [band.files or (None, None) for band in star.bands]
    folded = _points(searched, [each[1] for each in files], MAX_FOLDED, total <= MAX_ERROR_BARS)
    observed = _points(
        [band.observed for band in star.bands], [each[0] for each in files], MAX_OBSERVED, False
    )
    share = _ALL_BINS / len(searched) / len(star.candidates)
    bins = min(_MOST_BINS, 2 ** np.floor(np.log2(share)))
    summed = searched if total > MAX_FOLDED and bins >= _LEAST_BINS else []
    return {
        "unit": star.time_unit,
        "repeat": REPEAT,
        "files": len(star.files),
        "baseline": max(curve.t[-1] for curve in searched),
        "scan": {"period": _packed(period), "power": _packed(power)},
        "bands": [
            {
                "size": band.searched.t.size,
                "folded": fold,
                "observed": seen,
                "fitted": {"phase": _packed(model[0]), "y": _packed(model[1])},
            }
            for band, fold, seen, model in zip(
                star.bands, folded, observed, star.models(0), strict=True
            )
        ],
        "candidates": [
            asdict(c) | {"means": [_means(x, 2 * c.period, c.epoch, int(bins)) for x in summed]}
            for c in star.candidates
        ],
    }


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
        bands.append({name: _packed(values) for name, values in columns.items()})
    return bands


def _means(curve: Curve, period: float, epoch: float, bins: int) -> dict[str, str]:
    place = np.floor((curve.t - epoch) * (bins / period)).astype(np.intp) & (bins - 1)
    counts = np.bincount(place, minlength=bins)
    means = np.bincount(place, curve.y, bins) / np.maximum(counts, 1)
    return {"y": _packed(means), "weight": _packed(counts)}


def _packed(values: np.ndarray) -> str:
    return base64.b64encode(values.astype("<f8").tobytes()).decode()
