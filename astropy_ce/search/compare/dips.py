"""The search for eclipses and transits, from a scan of their own to a few finished fits.

In come a sample and its best smooth curve. Out come `Dips`, or None if nothing suggests any. A
Fourier series cannot follow a narrow dip, and the broad scan may not even propose its period.
"""

from dataclasses import dataclass

import numpy as np

from ...runtime.arrays import Bools, Floats
from ..data.clipping import quantiles
from ..data.curve import Curve
from ..data.sample import Sample
from ..data.slow import slow_part
from ..model.clock import centred
from ..model.dip import STELLAR, Dip
from ..model.linear import evidence_of_noise
from ..model.signal import Signal
from ..noise.model import Noise, fit_noise, white_noise
from ..propose import faint_visits, narrow
from ..propose.boxes import WIDEST, Boxes, boxes_for
from ..propose.faint_visits import Visits
from ..propose.peaks import affordable
from ..request import Range
from ..settings import Settings
from .curves import Curves
from .dip_fits import EVIDENT, FEW_DIPS, Contest, DipFit, dips_guess

BROAD = 0.17  # A curve that is near its faintest for less of its cycle is itself a dip.
FOLLOWED = 0.4  # Between dips, the light curve shows at least this share of a real curve's changes.
POOR_FOLD = 0.4  # A smooth curve that leaves this share of the variance may have missed dips.
STEADY = 0.05  # A curve is steady if it leaves this little correlated variance, over the white.
DENSE_NIGHT = 12  # With this many points a night, a dip can be too shallow to show in one visit.
FITS = (9_000, 2, 4)  # points' worth of candidates to fit, and the fewest and the most
SPARSE_FITS = (1_000, 3, 10)  # the same for a few visits, among which many periods fit alike
SIGNIFICANT_BOX = 50.0  # Dips with less chi-squared than about this are not significant.
BETWEEN = 0.75  # Dips rule a light curve if this share of its points lie between them,
RULED = 0.35  # and have less than this share of its variance.
OBVIOUS = 2.2  # A point in a dip is this many times as far from the median as the brightest 5%.
MISFIT = 0.02  # An outline is taken to miss such a point by this share of its depth.


@dataclass(frozen=True)
class Dips:
    fits: list[DipFit]
    without: Floats
    """For each, the evidence of the same light curve if it had no dips."""
    is_beside: Bools
    """For each, whether it was fitted beside the best smooth curve, at an unrelated period."""
    noise: Noise
    smooth: Floats
    """That smooth curve at each point, or zeros."""
    flat: Floats
    """What it leaves, less any slow changes."""
    misfit: Floats | None
    """The variance added to the points of obvious dips, if there are any."""
    by_visit: Floats | None
    """For each, the evidence from its faint visits, if the light curve was taken night by night."""
    is_dense: bool
    """Whether its nights have enough points to show dips that no one visit does."""

    def explain(self, sample: Sample) -> bool:
        """Whether the best fit accounts for the dips that rule, as it does not for stray flares."""
        return bool(sample.residual(self.fits[0].dips(sample.t)).var() < RULED * sample.y.var())


def fit_dips(
    sample: Sample,
    null: Noise,
    nothing: float,
    curves: Curves,
    allowed: Range,
    settings: Settings,
    is_expected: bool,
) -> Dips | None:
    leader = curves.best
    model = leader.model(sample.t)
    is_broad = np.mean(model > (model.max() + quantiles(model, [0.5])[0]) / 2) > BROAD
    is_evident = leader.evidence[0] - nothing > EVIDENT and not curves.is_token
    is_poor = not is_evident or sample.residual(model).var() > POOR_FOLD
    is_stars = is_broad and is_evident and _holds_between_dips(sample, model)
    smooth = model * is_stars
    rest, noise = sample.residual(smooth), curves.noise if is_evident else null
    trials = np.outer(curves.own.series.frequency[:4], [1, 1 / 2, 2]).ravel()
    starts: list[Signal] = []
    flat, misfit, visits = rest, None, None

    if sample.is_unbroken:
        is_steady = is_stars and not is_poor and noise.correlated < STEADY * noise.white
        if is_steady and not is_expected and not narrow.has_faint_moments(sample, noise.pull(rest)):
            return None
        flat = _flat(sample, rest)
        if (misfit := _misfit(flat)) is not None:
            noise = fit_noise(sample, rest, misfit=misfit)
        is_dense = must_scan = True
    else:
        if is_broad and not is_poor and not is_expected:
            return None
        visits = faint_visits.visits_of(sample, rest + sample.lost)
        if not (is_expected or visits.suggest_eclipses or (is_evident and not is_broad)):
            return None
        must_scan = is_expected or is_poor
        is_dense = sample.t.size > DENSE_NIGHT * (sample.segment[-1] + 1)
        starts = _from_visits(sample, rest, visits, trials, must_scan, allowed, settings)
        if starts:
            left = sample.residual(starts[0].in_sample(sample) + smooth)
            noise = fit_noise(sample, left, noise)
    if is_dense:
        # Where the dips are nearly all there is, red noise would only mistake their wings.
        boxes = boxes_for(
            sample, *((white_noise(sample), flat) if curves.is_token else (noise, rest))
        )
        found = _from_boxes(sample, flat, boxes, trials, must_scan, allowed, settings)
        if found and must_scan and not curves.is_token and _is_stray(sample, boxes, found[0]):
            # One or two deep dips, such as another planet's, fit every long period better than
            # many shallow ones fit their own.
            boxes = boxes.without(found[0].frequency, found[0].dip(0))
            found += _from_boxes(sample, flat, boxes, trials, must_scan, allowed, settings)[:2]
        starts += found
    if not starts:
        return None

    beside = evidence_of_noise(sample.levels, rest, curves.noise) if smooth.any() else nothing
    contest = Contest(sample, smooth, leader.frequency[0], nothing, beside)
    fits, noise = contest.improved(starts, noise, misfit, allowed)
    is_beside = np.array([contest.is_beside(fit.frequency) for fit in fits])
    if is_beside.any():
        beside = max(beside, evidence_of_noise(sample.levels, rest, noise))
    frequency = np.array([fit.frequency for fit in fits])
    by_visit = None if visits is None else visits.at_peaks(frequency, allowed).evidence
    without = np.where(is_beside, beside, nothing)
    return Dips(fits, without, is_beside, noise, smooth, flat, misfit, by_visit, is_dense)


def _is_stray(sample: Sample, boxes: Boxes, guess: Signal) -> bool:
    """Whether the guess is of one or two dips, which are deep enough to hide significant ones."""
    is_lone = guess.frequency * sample.baseline < FEW_DIPS
    return is_lone and boxes.best(np.array([guess.frequency]))[0, 0] > SIGNIFICANT_BOX


def _from_boxes(
    sample: Sample,
    y: Floats,
    boxes: Boxes,
    trials: Floats,
    must_scan: bool,
    allowed: Range,
    settings: Settings,
) -> list[Signal]:
    """First guesses from the best box at each of the best frequencies, and the next best."""
    if must_scan:
        trials = np.concatenate([trials, narrow.scan_dips(sample, boxes, allowed, settings)])
    starts = []
    for f in narrow.best_boxes(boxes, trials, allowed, affordable(sample.t.size, FITS)).tolist():
        first = boxes.dip(f)
        pair = first, boxes.without(f, first).dip(f)
        starts.append(_at_their_depths(sample, y, f, *pair))
    return starts


def _from_visits(
    sample: Sample,
    y: Floats,
    visits: Visits,
    trials: Floats,
    must_scan: bool,
    allowed: Range,
    settings: Settings,
) -> list[Signal]:
    """First guesses from the windows in phase that hold the faint visits."""
    if visits.t.size < 2 * faint_visits.FEWEST_FAINT:
        return []
    if must_scan:
        trials = np.concatenate([trials, faint_visits.scan_visits(visits, allowed, settings)])
    found = faint_visits.best_windows(visits, trials, allowed, affordable(y.size, SPARSE_FITS))
    rows = zip(found.frequency.tolist(), found.middle, found.width, strict=True)
    return [_in_windows(sample, y, *row) for row in rows]


def _in_windows(
    sample: Sample, y: Floats, frequency: float, middle: Floats, share: Floats
) -> Signal:
    width = np.clip(1.1 * share, 0.3 * share.max(), WIDEST)
    dips = map(Dip.at(0, 1, 1, STELLAR).as_box, middle, width, [0, 0])
    return _at_their_depths(sample, y, frequency, *dips)


def _at_their_depths(sample: Sample, y: Floats, frequency: float, *dips: Dip) -> Signal:
    """A guess with dips at least as deep as their points. Red noise makes a box seem shallow."""
    deep = []
    for dip in dips:
        inside = y[np.abs(centred(sample.t * frequency - dip.phase)) < dip.half_width]
        depth = max(inside.sum() / max(inside.size, 1), dip.depth)
        deep.append(dip.placed(dip.phase, dip.duration, depth))
    first, second = deep
    return dips_guess(sample, frequency, first, second)


def _holds_between_dips(sample: Sample, model: Floats) -> bool:
    """Whether the light curve follows this model outside its obvious dips.

    The best smooth curve of an eclipsing binary can be a mere harmonic of the eclipses.
    """
    misfit = _misfit(_flat(sample, sample.y)) if sample.is_unbroken else None
    if misfit is None:
        return True
    is_between = (misfit[1:] == 0) & (misfit[:-1] == 0)
    expected, seen = np.diff(model)[is_between], np.diff(sample.y)[is_between]
    return bool(expected @ seen > FOLLOWED * (expected @ expected))


def is_ruled_by_dips(sample: Sample) -> bool:
    """Whether a few obvious dips hold nearly all the variance, so that no smooth curve can win."""
    if not sample.is_unbroken or (misfit := _misfit(_flat(sample, sample.y))) is None:
        return False
    between = sample.y[misfit == 0]
    return bool(between.size > BETWEEN * misfit.size and between.var() < RULED * sample.y.var())


def _flat(sample: Sample, y: Floats) -> Floats:
    return y - slow_part(Curve(sample.t, y))


def _misfit(flat: Floats) -> Floats | None:
    """A variance for the points in and beside obvious dips, which no simple outline fits exactly.

    Without it they would pass for correlated noise.
    """
    low, middle = quantiles(flat, [0.05, 0.5])
    depth = (flat - middle) * (flat > middle + OBVIOUS * (middle - low))
    depth = np.maximum(depth, np.maximum(np.roll(depth, 1), np.roll(depth, -1)))
    return (MISFIT * depth) ** 2 if 0 < np.count_nonzero(depth) < depth.size / 2 else None
