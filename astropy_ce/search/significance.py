"""The false-alarm probability of a whole search.

The values are replaced by their normal scores, so outliers and wrong errors cannot pass for
a signal, and the points of one night may share an offset. The chance that noise fits as well
at one frequency is then an F test, and the number of independent tries in the range follows
from Rice's formula, as in Baluev (2009, MNRAS 395, 1541).
"""

from dataclasses import replace

import numpy as np
from scipy.special import fdtrc, ndtri

from .._typing import Floats
from .fit import Fit, harmonic_limit, refined
from .prepare.curve import Curve, run_starts
from .propose.grid import Range
from .sample import MIN_FREEDOM, Sample, shared_variance

# Fits of these many harmonics are tried, and each is allotted this share of the false alarms.
_HARMONICS = np.array([1, 2, 3, 5, 8, 16, 32])
_SHARES = np.array([0.5, 0.2, 0.1, 0.08, 0.06, 0.04, 0.02])
# The sum over fits and frequencies counts one chance peak several times, among its harmonics
# and aliases. This share are distinct: ``benchmarks/calibration.py`` measures it.
DISTINCT = 0.4
# Drifts within a night are measured from at least this many quarters of a cycle.
_MIN_QUARTERS = 8


def normal_scores(curve: Curve) -> Floats:
    """The Gaussian values that have the same order as each band's. Ties share a score."""
    scores = np.empty(curve.t.size)
    for rows in curve.members:
        _, which, counts = np.unique(curve.y[rows], return_inverse=True, return_counts=True)
        scores[rows] = ndtri((np.cumsum(counts) - counts / 2) / which.size)[which]
    return scores


def nightly_variance(curve: Curve, scores: Floats) -> float:
    return shared_variance(scores, np.ones(scores.size), curve.nights)


def search_false_alarm(curve: Curve, fits: list[Fit], allowed: Range, searches: int = 1) -> float:
    """The chance that noise would give a fit as good as the best of these anywhere in range."""
    scores = normal_scores(curve)
    # Where most values are tied, the few others are all the evidence. Gaussian scores give N.
    squares = (scores - scores.mean()) ** 2
    most_freedom = 3.5 * float(squares.sum() ** 2 / (squares @ squares))
    w, shared = np.ones(scores.size), nightly_variance(curve, scores)
    noise = Sample(
        curve.t, scores, w, curve.nights, None, min(_freedom(fits[0]), most_freedom), shared
    )
    tries = searches * (allowed.high - allowed.low) * np.sqrt(4 * np.pi) * curve.t.std()
    points = scores.size - len(curve.members)
    freedom = noise.freedom * points / (scores.size - 1)
    expected = np.inf
    for fit in fits:
        most = harmonic_limit(noise, max(fit.harmonics, 3))
        best = refined(noise, fit.frequency, fit.harmonics, most)
        expected = min(expected, _expected(best, most, points, freedom, tries))
        if noise.shared:
            # The signal was counted among the offsets. Without it they are smaller, but known
            # only as well as the number of nights allows.
            shared = shared_variance(best.residual, w, curve.nights, 2 * best.harmonics)
            best = replace(best, sample=replace(noise, shared=shared))
            nights = (curve.nights.size - 2) * freedom / points
            expected = min(expected, _expected(best, most, points, nights, tries))
        if expected < 1e-6:
            break
    return float(max(-np.expm1(-expected), np.finfo(float).tiny))


def _freedom(fit: Fit) -> float:
    """The independent points that a fit rests on, allowing for drifts within a night."""
    sample, sizes = fit.sample, np.diff(fit.sample.nights)
    quarters = run_starts(np.floor(4 * fit.frequency * sample.t))
    if not _MIN_QUARTERS <= quarters.size <= sample.t.size / 2:
        return sample.freedom
    means = np.add.reduceat(fit.residual, sample.nights[:-1]) / sizes
    drift = fit.residual - np.repeat(means, sizes)
    # For independent points, the mean of a quarter of a cycle would scatter this many times less.
    sums = np.add.reduceat(drift, quarters)
    excess = sums @ sums / (drift @ drift + 1e-300) / (1 + 2 * np.sqrt(2 / quarters.size))
    return float(
        np.clip(sample.t.size / max(excess, 1), min(MIN_FREEDOM, sample.freedom), sample.freedom)
    )


def _expected(fit: Fit, most: int, points: int, freedom: float, tries: float) -> float:
    """The expected number of peaks as high in noise whose level is known to ``freedom``."""
    h = _HARMONICS[most >= _HARMONICS]
    explained = np.cumsum(fit.factor(most)[-1, 1:-1] ** 2)[2 * h - 1]
    left = np.clip(1 - explained / fit.sample.points.total, 1e-16, 1)
    ratio = (1 - left) / (2 * h) / (left / np.maximum(points - 2 * h, 1))
    ratio *= min(1.0, fit.sample.freedom / points)
    single = fdtrc(2 * h, np.maximum(freedom - 2 * h, 1), ratio)
    crossings = np.sqrt((h + 1) * (2 * h + 1) / 6 * h * ratio)
    return float(np.min(single * (1 + DISTINCT * tries * crossings) / _SHARES[: h.size]))
