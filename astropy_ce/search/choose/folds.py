"""What a fold shows, whatever shape was fitted to it: its coverage, and any second minimum.

In come a light curve and each fit's frequency and epoch. Out come the measures that tell a star's
period from one that the observing times made.
"""

from typing import TypedDict

import numpy as np

from ...runtime.arrays import Floats, Ints
from ..data.cadence import DAYS
from ..data.curve import Curve
from ..data.sample import Sample
from ..data.scatter import quantiles
from ..data.thinning import spread_rows
from ..model.clock import centred
from ..propose.relatives import twins_of
from ..propose.window import WINDOW_POINTS, window_power

FOLD_POINTS = 1500  # A fold is measured on about this many points.
QUADRATURE = (0.2, 0.37)  # cycles from the minimum: where the level between eclipses is taken
NIGHTLY_POWER = 0.15  # A window with this much power at one cycle a day plainly has nights.
GAP_STEPS = 1.7  # A step between points that is this many times the usual one is a gap.
NARROW = 0.18  # cycles: half the width of an extreme that a gap could cause
FEW_NIGHTS = 12  # With more, it is no luck that every night saw the same part of the cycle.
SURE_AT_GAPS = 3.0  # The log likelihood ratio at which extremes are taken to follow the gaps.


class Fold(TypedDict):
    """The fields of a `FitRecord` that `measure_folds` fills."""

    twins: list[Floats]
    half_window: Floats
    cycles_covered: Floats
    at_gaps: Floats


def measure_folds(
    curve: Curve, sample: Sample, frequency: Floats, epoch: Floats, width: Floats, parent: Ints
) -> Fold:
    """``epoch`` is a time of each fit's minimum, and ``width`` half of that minimum, in cycles.

    ``parent`` is the best of each fit's multiples. If that follows the gaps, so does the fit.
    """
    t = sample.t[spread_rows(sample.t.size, FOLD_POINTS)]
    at_gaps = _at_gaps(curve, frequency, epoch, width)
    is_few = sample.points_a_night and sample.segment[-1] < FEW_NIGHTS
    return Fold(
        twins=[
            twins_of(f * (sample.t + sample.middle - when), sample.segment, half)
            if is_few
            else np.empty(0)
            for f, when, half in zip(frequency, epoch, width, strict=True)
        ],
        half_window=window_power(
            sample.t[spread_rows(sample.t.size, WINDOW_POINTS)], frequency / 2
        ),
        cycles_covered=np.minimum(np.outer(frequency, np.diff(t)), 0.25).sum(axis=1),
        at_gaps=np.maximum(at_gaps, at_gaps[parent]),
    )


def second_minima(
    sample: Sample, y: Floats, frequency: Floats, epoch: Floats, width: Floats
) -> Floats:
    """How much fainter each fold is opposite its minimum than at quadrature, and the errors."""
    rows = spread_rows(sample.t.size, FOLD_POINTS)
    t, y, weight = sample.t[rows], y[rows], sample.weight[rows]
    cycles = np.outer(frequency, t) - (frequency * (epoch - sample.middle))[:, None]
    distance = np.abs(cycles - np.rint(cycles))
    opposite = weight * (distance > 0.5 - np.clip(1.2 * width, 0.01, 0.1)[:, None])
    beside = weight * ((distance > QUADRATURE[0]) & (distance < QUADRATURE[1]))
    windows = np.array([opposite, beside])
    weights = windows.sum(axis=2) + 1e-12
    levels = windows @ y / weights
    variance = np.maximum(beside @ y**2 / weights[1] - levels[1] ** 2, 1e-12)
    secondary = (levels[0] - levels[1]) * (weights.min(axis=0) > 1e-9)
    # A weighted mean is as precise as the plain mean of sum(w)**2 / sum(w**2) points.
    points = weights**2 / (windows @ weight + 1e-18)
    return np.array([secondary, np.sqrt(variance * (1 / points).sum(axis=0))])


def lost_depths(sample: Sample, frequency: Floats, epoch: Floats, width: Floats) -> Floats:
    """How much fainter the points within ``width`` of each minimum were, before softening."""
    rows = spread_rows(sample.t.size, FOLD_POINTS)
    cycles = np.outer(frequency, sample.t[rows]) - (frequency * (epoch - sample.middle))[:, None]
    weight = sample.weight[rows] * (np.abs(centred(cycles)) < width[:, None])
    return weight @ sample.shortened_by[rows] / (weight.sum(axis=1) + 1e-12)


def has_nights(sample: Sample) -> float:
    """How plainly the times show day and night, from 0 to 1."""
    t = sample.t[spread_rows(sample.t.size, FOLD_POINTS)]
    # Random times have a power of about one over the number of visits, by chance.
    power = window_power(t, np.array(DAYS)).max() - 3 / (sample.segment[-1] + 1)
    return float(np.clip(power / NIGHTLY_POWER, 0, 1))


def _at_gaps(curve: Curve, frequency: Floats, epoch: Floats, width: Floats) -> Floats:
    """Whether each fit's extremes come at the gaps of an unbroken light curve.

    The measure is the binomial log likelihood ratio of the share of its extremes that have a gap
    in them, against the share of all times that do. A narrow maximum is its extreme if it has one.
    """
    found = np.zeros(frequency.size)
    if not curve.is_unbroken:
        return found
    t, steps = curve.t, np.diff(curve.t)
    step = quantiles(steps, [0.5])[0]
    before = np.flatnonzero(steps > GAP_STEPS * step)
    edges = np.sort(np.concatenate([t[[0, -1]], t[before], t[before + 1]]))
    anywhere = _distance(edges, t[spread_rows(t.size, WINDOW_POINTS)])
    is_narrow = np.minimum(width, 0.5 - width) < NARROW
    for k in np.flatnonzero(is_narrow & (frequency * curve.baseline < 2 * edges.size)).tolist():
        is_maximum = width[k] > 0.25
        reach = 1.5 * min(width[k], 0.5 - width[k]) / frequency[k] + step
        first = (epoch[k] - t[0] + reach + 0.5 * is_maximum / frequency[k]) % (1 / frequency[k])
        times = np.arange(t[0] - reach + first, t[-1] + reach, 1 / frequency[k])
        times = times[_distance(t, times) < reach]
        if times.size:
            share = np.mean(_distance(edges, times) < reach)
            # Gaps that come several times a cycle would meet any extreme.
            between = np.add.outer(np.array([1 / 2, 1 / 3]) / frequency[k], times[:-1])
            elsewhere = (_distance(edges, between) < reach).mean(axis=1) if between.size else [0]
            chance = max(np.mean(anywhere < reach), *elsewhere)
            ratio = times.size * share * np.log((share + 1e-9) / (chance + 0.01))
            found[k] = np.clip(ratio / SURE_AT_GAPS, 0, 1) * np.clip(2.5 * share - 1.25, 0, 1)
    return found


def _distance(marks: Floats, t: Floats) -> Floats:
    """From each time to the nearest of the sorted ``marks``."""
    after = np.clip(np.searchsorted(marks, t), 1, marks.size - 1)
    return np.minimum(np.abs(t - marks[after - 1]), np.abs(marks[after] - t))
