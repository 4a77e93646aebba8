"""The best candidates of the narrow scan, each fitted as eclipses."""

from dataclasses import dataclass, replace

import numpy as np

from ...runtime.arrays import Floats
from ..noise.model import Noise, fit_noise
from ..prepare.clipping import quantiles
from ..prepare.curve import Curve
from ..prepare.sample import Sample
from ..prepare.slow import slow_part
from ..propose import narrow
from ..propose.grid import Range
from ..propose.peaks import distinct
from ..settings import Settings
from ..shapes import eclipses
from ..shapes.boxes import boxes_for
from ..shapes.eclipses import Eclipses
from ..shapes.linear import evidence_of_noise
from .curves import Curves, residual

# A smooth curve is subtracted first if it has this much evidence, and is not itself a dip: it is
# nearer its faintest than its median for more than this share of the time.
_EVIDENT, _BROAD = 15, 0.17
# Dips keep step with that curve if they drift by less than this share of its cycle in all.
_IN_STEP = 0.2
# About this many points' worth of candidates are fitted, within these bounds.
_FIT_POINTS, _FITS = 9_000, (2, 4)
# A point is obviously in a dip if it is this many times as far from the median as the brightest 5%.
_DEEP = 2.2
# Dips of this many standard deviations are worth improving, whatever their evidence.
_CLEAR = 15
# An outline is taken to miss such a point by this share of its depth.
_MISFIT = 0.02
# Fits are improved for this many steps at most, until a step adds under this share to the evidence.
# Of many points, those that trail the best by this share of its evidence are dropped.
_STEPS, _SETTLED, _IN_REACH = 4, 0.02, 0.25
# A fold of a nightly light curve that leaves this share of the variance may have missed dips.
_POOR_FOLD = 0.4


@dataclass(frozen=True)
class Dips:
    fits: list[Eclipses]
    without: Floats
    """For each, the evidence of the same light curve if it had no dips."""
    is_beside: Floats
    """For each, whether it was fitted beside the best smooth curve, at an unrelated period."""
    noise: Noise
    other: Floats
    """That smooth curve at each point, or zeros."""
    misfit: Floats | None
    """The variance added to the points of obvious dips, if there are any."""


def fit_dips(
    sample: Sample,
    null: Noise,
    nothing: float,
    curves: Curves,
    allowed: Range,
    settings: Settings,
    is_expected: bool,
) -> Dips | None:
    """Look for dips, unless nothing suggests any."""
    leader, noise = curves.best, curves.noise
    model = leader.model(sample.t)
    is_broad = np.mean(model > (model.max() + np.median(model)) / 2) > _BROAD
    is_evident = leader.evidence[0] - nothing > _EVIDENT
    is_poor = not is_evident or residual(sample, model).var() > _POOR_FOLD
    must_scan = is_expected or sample.is_unbroken
    if not (must_scan or ((is_poor or not is_broad) and narrow.has_faint_tail(sample))):
        return None
    other = model * (is_broad and is_evident)
    rest = residual(sample, other)
    noise = noise if is_evident else null
    misfit = _misfit(sample, rest) if sample.is_unbroken else None
    if misfit is not None:
        noise = fit_noise(sample, rest, misfit=misfit)
    boxes = boxes_for(sample, noise, rest)

    trials = np.outer(curves.fits[0].series.frequency[:4], [1, 1 / 2, 2]).ravel()
    if must_scan or is_poor:
        trials = np.r_[trials, narrow.scan_dips(sample, boxes, allowed, settings)]
    count = int(np.clip(_FIT_POINTS // sample.t.size, *_FITS))
    frequency = narrow.best_boxes(boxes, trials, allowed, count)
    if not frequency.size:
        return None

    def is_unrelated(fit: Eclipses) -> bool:
        # The dips' own two harmonics stand in for a curve in step with them.
        ratio = fit.frequency / leader.frequency[0]
        in_step = leader.frequency[0] * np.array([0.5, max(round(ratio), 1)])
        return other.any() and np.abs(fit.frequency - in_step).min() * sample.baseline > _IN_STEP

    def stepped(fits: list[Eclipses]) -> list[Eclipses]:
        values = [rest if is_unrelated(fit) else sample.y for fit in fits]
        fits = sorted(eclipses.fit(sample, noise, fits, values), key=lambda fit: -fit.evidence)
        kept = distinct(np.array([fit.frequency for fit in fits]), 0.05 / sample.baseline)
        # With many points, a fit far behind the best is not worth another step.
        reach = (
            _IN_REACH * max(fits[0].evidence - nothing, 0)
            if sample.t.size > _FIT_POINTS
            else np.inf
        )
        return [fits[k] for k in kept if fits[0].evidence - fits[k].evidence <= reach + 20]

    beside = evidence_of_noise(sample.levels, rest, curves.noise) if other.any() else nothing
    fits = stepped([eclipses.first_guess(boxes, f) for f in frequency])
    # One step may leave the outline of a very precise dip fitting worse than noise does.
    is_clear = fits[0].sigmas > _CLEAR
    gain = fits[0].evidence - (beside if is_unrelated(fits[0]) else nothing)
    if is_clear or gain > _EVIDENT * (sample.t.size > _FIT_POINTS):
        fits = stepped([*fits, *eclipses.relatives(fits[0], allowed.allows)])[:count]
        model = fits[0].curve(sample.t * fits[0].frequency) + other * is_unrelated(fits[0])
        noise = fit_noise(sample, residual(sample, model), noise, misfit)
        for _ in range(_STEPS):
            before, fits = fits[0].evidence, stepped(fits)
            if abs(fits[0].evidence - before) < 1 + _SETTLED * abs(before - nothing):
                break
        if sample.lost is not None and fits[0].evidence - nothing > _EVIDENT:
            values = [rest if is_unrelated(fit) else sample.y for fit in fits]
            fits = _at_full_depth(sample, noise, fits, values, sample.lost)
    is_beside = np.array([is_unrelated(fit) for fit in fits])
    if is_beside.any():
        beside = max(beside, evidence_of_noise(sample.levels, rest, noise))
    return Dips(fits, np.where(is_beside, beside, nothing), is_beside, noise, other, misfit)


def _at_full_depth(
    sample: Sample, noise: Noise, fits: list[Eclipses], values: list[Floats], lost: Floats
) -> list[Eclipses]:
    """The same evidence, with outlines of the true values. Shortened dips look flat and equal."""
    inside = [fit.covers(sample.t * fit.frequency) for fit in fits]
    values = [y + lost * rows for y, rows in zip(values, inside, strict=True)]
    deep = [
        replace(fit, depth=fit.depth + lost[rows].max(initial=0) / 2 * fit.depth / fit.depth.max())
        for fit, rows in zip(fits, inside, strict=True)
    ]
    for _ in range(2):
        deep = eclipses.fit(sample, noise, deep, values)
    return [
        replace(new, evidence=old.evidence, events=old.events)
        for new, old in zip(deep, fits, strict=True)
    ]


def _misfit(sample: Sample, y: Floats) -> Floats | None:
    """A variance for the points in and beside obvious dips, which no simple outline fits exactly.

    Without it they would pass for correlated noise.
    """
    flat = y - slow_part(Curve(sample.t, y))
    low, middle = quantiles(flat, [0.05, 0.5])
    depth = (flat - middle) * (flat > middle + _DEEP * (middle - low))
    depth = np.maximum(depth, np.maximum(np.roll(depth, 1), np.roll(depth, -1)))
    return (_MISFIT * depth) ** 2 if 0 < np.count_nonzero(depth) < depth.size / 2 else None
