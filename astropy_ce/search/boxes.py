"""Narrow dips, judged by a box: three parameters, where a Fourier series needs dozens."""

import numpy as np

from .._jit import compiled
from .._typing import Floats
from .evidence import log_odds
from .fit import HARMONICS, Fit, fit_at, harmonic_limit, refined
from .propose.grid import Range
from .sample import Sample

_BINS = 400
# In bins: from half a per cent of the cycle to an eighth.
_WIDTHS = np.array([2, 3, 4, 6, 9, 13, 20, 30, 48])
# Each stage keeps this many frequencies, and tries them at these offsets, in peak widths.
_STAGES = ((60, np.linspace(-0.06, 0.06, 9)), (6, np.linspace(-0.01, 0.01, 9)))


def box_fits(sample: Sample, frequency: Floats, allowed: Range) -> list[Fit]:
    """The best few of these frequencies, each with the evidence of a box or of a series."""
    sizes, sharing = np.diff(sample.nights), sample.points.sharing
    w = sample.w * np.repeat(sharing / sample.shared, sizes) if sharing.size else sample.w
    wy = w * (sample.y - w @ sample.y / w.sum())
    found = _best_boxes(sample.t, w, wy, frequency)
    for count, offsets in _STAGES:
        trials = frequency[np.argsort(-found[:, 0])[:count], None] + offsets / sample.baseline
        found = _best_boxes(sample.t, w, wy, trials.ravel()).reshape(*trials.shape, 3)
        best = (
            np.arange(len(trials)),
            np.where(allowed.allows(trials), found[..., 0], -1).argmax(axis=1),
        )
        frequency, found = trials[best], found[best]

    fits = []
    for f, (_, start, duty) in zip(frequency.tolist(), found.tolist(), strict=True):
        harmonics = harmonic_limit(sample, min(round(0.7 / duty), HARMONICS[-1]))
        series = refined(sample, f, harmonics)
        series = series if allowed.allows(series.frequency) else fit_at(sample, f, harmonics)
        box = Fit(sample, f, _evidence(sample, (sample.t * f - start) % 1 < duty, duty), harmonics)
        fits.append(max(series, box, key=lambda fit: fit.evidence))
    return fits


def _evidence(sample: Sample, inside: np.ndarray, duty: float) -> float:
    """On the scale of the series' evidence, having paid for the choice of phase and width."""
    columns = np.array([np.ones(inside.size), inside, sample.y])
    weighted = columns * sample.w
    gram = weighted @ columns.T
    if sample.shared:
        nightly = np.add.reduceat(weighted, sample.nights[:-1], axis=1)
        gram -= (nightly * sample.points.sharing) @ nightly.T
    (spread, overlap), (_, total) = gram[1:, 1:] - np.outer(gram[0, 1:], gram[0, 1:]) / gram[0, 0]
    if not (spread > 0 and overlap > 0):
        return 0.0
    unexplained = max(1 - overlap**2 / (spread * total), 1e-12)
    return float(log_odds(unexplained, 1, sample.freedom) - np.log(2 * _WIDTHS.size / duty))


@compiled
def _best_boxes(t: Floats, w: Floats, wy: Floats, frequency: Floats) -> Floats:
    """At each frequency: the variance that the best faint box explains, its start and width."""
    out = np.zeros((frequency.size, 3))
    for k in range(frequency.size):
        weight, excess = np.zeros(2 * _BINS + 1), np.zeros(2 * _BINS + 1)
        for i in range(t.size):
            cycles = t[i] * frequency[k]
            b = min(int((cycles - np.floor(cycles)) * _BINS), _BINS - 1) + 1
            weight[b] += w[i]
            excess[b] += wy[i]
        for b in range(1, _BINS + 1):
            weight[b + _BINS], excess[b + _BINS] = weight[b], excess[b]
        for b in range(2 * _BINS):
            weight[b + 1] += weight[b]
            excess[b + 1] += excess[b]
        best, out[k, 2] = 0.0, _WIDTHS[0] / _BINS
        for width in _WIDTHS:
            for b in range(_BINS):
                inside, depth = weight[b + width] - weight[b], excess[b + width] - excess[b]
                spread = inside * (1 - inside / weight[_BINS]) + 1e-9
                if depth * abs(depth) > best * spread:
                    best = depth * depth / spread
                    out[k, 0], out[k, 1], out[k, 2] = best, b / _BINS, width / _BINS
    return out
