"""Whether a light curve has earned a multiple of a period.

A longer period always fits better, since it can follow nightly offsets and changes from one
cycle to the next. It is earned only if the cycles differ in a way that repeats. So the test
counts each cycle, or each night if that is longer, as one measurement.
"""

from typing import Any

import numpy as np
from scipy.special import chdtrc, fdtrc

from .._typing import Floats, Ints
from .fit import Fit, fit_at, refined
from .fourier import series, unit_circle
from .prepare.curve import run_starts
from .shape import Shape, measure

# A multiple is earned below this chance probability.
EARNED = 1e-3
_WORTH_TESTING = 0.01
# A shorter period is in question if it explains this share of what the longer one does, or if one
# of its harmonics has this many times the power of any other, the rest having fitted flares.
_MOST_OF_IT, _STANDS_OUT = 0.55, 3
_DIVISORS = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47)
# A dip is narrow if it takes under this share of the points, and is missing from some cycles if
# it has under this share of its depth in the others.
_NARROW, _MISSING = 0.15, 0.4
# A broad curve may wander, so it must show the longer period this many times, or half as
# many if that is only double.
_MIN_REPEATS = 3
# Cycles can be compared only if this share of the points has a counterpart in another. Less
# is left where a star drops below the detection limit for half of each cycle.
_MIN_OVERLAP = 0.3


def shortest_period(fit: Fit) -> list[Fit]:
    """The fit, then each shorter period that it is an unearned multiple of."""
    power = fit.terms[1::2] ** 2 + fit.terms[2::2] ** 2
    repeats = fit.frequency * fit.sample.baseline
    for divisor in _DIVISORS:
        if not power[divisor - 1 :: divisor].sum() > power[0]:
            continue
        if repeats > _MIN_REPEATS and _overlap(fit, divisor) < _MIN_OVERLAP:
            continue
        shorter = fit_at(fit.sample, divisor * fit.frequency, fit.harmonics // divisor)
        holds_most = 1 - shorter.unexplained > _MOST_OF_IT * (1 - fit.unexplained) > 0
        if holds_most or power[divisor - 1 :: divisor].max() > _STANDS_OUT * np.sort(power)[-2]:
            shorter = refined(fit.sample, shorter.frequency, shorter.harmonics)
            if not _is_earned(shorter, divisor):
                return [fit, *shortest_period(shorter)]
    return [fit]


def is_proof(chance: Any, shape: Shape) -> Any:
    """Whether this chance earns a multiple. A lopsided curve, like a pulsator's, needs more."""
    is_lopsided = np.abs(shape.skew) > np.maximum(shape.sharpness, 0) + 2.5 * shape.error
    return chance < np.where(is_lopsided, EARNED**2, EARNED)


def _is_earned(fit: Fit, multiple: int) -> bool:
    depth = fit.model - np.median(fit.model)
    inside = depth > depth.max() / 2
    if inside.mean() < _NARROW:
        # However few the cycles, a dip that was watched for and did not come settles it.
        turn = _cycles(fit)[inside].astype(np.intp) % multiple
        w, seen = fit.sample.w[inside], fit.residual[inside] + depth[inside]
        weight = np.bincount(turn, w * depth[inside] ** 2, multiple) + 1e-300
        share = np.bincount(turn, w * depth[inside] * seen, multiple) / weight
        error = np.sqrt(np.mean(fit.sample.w * fit.residual**2) / weight)
        if (share + 2 * error).min() < _MISSING * (share - 2 * error).max():
            return True
    elif fit.frequency * fit.sample.baseline < _MIN_REPEATS * (multiple if multiple > 2 else 1):
        return False
    chance = chance_of_multiple(fit, multiple)
    return chance < EARNED**2 or (chance < EARNED and bool(is_proof(chance, measure(fit, fit.y))))


def _cycles(fit: Fit) -> Floats:
    """Each point's cycle, counted from one brightest phase to the next to hold a whole dip."""
    start = np.arctan2(fit.terms[2], fit.terms[1]) / (2 * np.pi) + 0.5
    return np.floor(fit.sample.t * fit.frequency - start % 1)


def chance_of_multiple(fit: Fit, multiple: int) -> float:
    """The probability that cycles would seem to repeat after ``multiple`` as well by chance."""
    t, w = fit.sample.t, fit.sample.w
    cycle = _cycles(fit)
    turn = unit_circle(cycle, 1 / multiple)[: 1 if multiple == 2 else 2]
    depth = np.maximum(fit.model - np.median(series(fit.terms, np.arange(128) / 128, 1.0)), 0)

    # In order: dips of unequal depth, a slow wave, and dips that come early and late by turns.
    groups = [
        [depth * x for x in turn],
        list(unit_circle(t, fit.frequency / multiple)),
        [fit.slope * x for x in turn],
        list(unit_circle(t, fit.frequency * (multiple + 1) / multiple)),
    ]
    design = np.array([column for group in groups for column in group])
    # The shorter period's fit has already taken whatever resembles its own terms.
    own = np.array([np.ones(t.size), depth, fit.model, fit.slope])
    design -= (design * w) @ own.T @ _inverse((own * w) @ own.T) @ own
    blocks = fit.sample.nights[:-1]
    if fit.frequency < 1 or blocks.size < 20:
        blocks = run_starts(cycle)
    sizes = np.cumsum([len(group) for group in groups])
    # Taking the points as independent is quicker, and can only understate the chance.
    gram, score = (design * w) @ design.T, design @ (w * fit.residual)
    explained = np.cumsum(np.linalg.solve(np.linalg.cholesky(_regular(gram)), score) ** 2)[
        sizes - 1
    ]
    chances = chdtrc(sizes, explained * w.size / max(float(w @ fit.residual**2), 1e-6 * w.size))
    for k in np.flatnonzero(chances < _WORTH_TESTING):
        chances[k] = _cluster_test(design[: sizes[k]], fit, blocks)
    return min(1.0, float(chances.size * chances.min()))


def _overlap(fit: Fit, divisor: int) -> float:
    """The share of points that have a counterpart, a whole number of shorter periods away."""
    bins = 6 * divisor
    column = (fit.sample.t * fit.frequency * bins).astype(np.intp) % bins
    counts = np.bincount(column, minlength=bins).reshape(divisor, -1)
    return float(np.minimum(counts, counts.sum(axis=0) - counts).sum() / column.size)


def _regular(matrix: Floats) -> Floats:
    """A covariance that may have been singular, made safe to invert."""
    return matrix + (1e-10 * matrix.trace() + 1e-100) * np.eye(len(matrix))


def _inverse(matrix: Floats) -> Floats:
    return np.linalg.inv(_regular(matrix)).astype(float, copy=False)


def _cluster_test(design: Floats, fit: Fit, blocks: Ints) -> float:
    """The F test of a regression of the residuals, with variances from the scatter of blocks."""
    terms, y, w = design.shape[0], fit.residual, fit.sample.w
    weighted = design * w
    gram = weighted @ design.T
    inverse = _inverse(gram)
    score = weighted @ y
    residual = y - inverse @ score @ design
    # Blocks count by their leverage: a term that rests on three nights has three measurements.
    leverage = np.add.reduceat(design * weighted, blocks, axis=1)
    count = np.min(leverage.sum(axis=1) ** 2 / ((leverage**2).sum(axis=1) + 1e-300))
    freedom = count * (1 - min(2 * fit.harmonics / fit.sample.visits, 0.5)) - terms
    if freedom < 0.9:
        return 1.0
    scores = np.add.reduceat(weighted * residual, blocks, axis=1)
    scatter = scores @ scores.T * count / freedom
    # Never less than independent points would give, nor than the model's own imperfection.
    floor = max(float(w @ residual**2) / w.size, 1e-6) * gram
    statistic = min(score @ _inverse(v) @ score for v in (scatter, floor))
    return float(fdtrc(terms, freedom, statistic / terms))
