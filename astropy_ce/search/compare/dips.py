"""The search for eclipses and transits, from a scan of their own to a few finished fits.

In come a sample and its best smooth curve. Out come `Dips`, or None if nothing suggests any. A
Fourier series cannot follow a narrow dip, and the broad scan may not even propose its period.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...runtime.arrays import Bools, Floats
from ..data.clipping import quantiles
from ..data.curve import Curve
from ..data.sample import Sample
from ..data.slow import slow_part
from ..model import eclipses
from ..model.eclipses import FLATNESS, Eclipses
from ..model.linear import evidence_of_noise
from ..noise.model import Noise, fit_noise
from ..propose import faint_visits, narrow
from ..propose.boxes import Boxes, boxes_for
from ..propose.faint_visits import Visits
from ..propose.peaks import affordable, distinct
from ..request import Range
from ..settings import Settings
from .curves import Curves

EVIDENT = 15.0  # The log evidence at which a smooth curve is real enough to be subtracted first.
BROAD = 0.17  # A curve that is near its faintest for less of its cycle is itself a dip.
FOLLOWED = 0.4  # Between dips, the light curve shows at least this share of a real curve's changes.
IN_STEP = 0.2  # Dips that drift from that curve by less of its cycle in all are the same signal.
POOR_FOLD = 0.4  # A smooth curve that leaves this share of the variance may have missed dips.
STEADY = 0.05  # A curve is steady if it leaves this little correlated variance, over the white.
DENSE_NIGHT = 12  # With this many points a night, a dip can be too shallow to show in one visit.
FITS = (9_000, 2, 4)  # points' worth of candidates to fit, and the fewest and the most
SPARSE_FITS = (1_000, 3, 10)  # the same for a few visits, among which many periods fit alike
OBVIOUS = 2.2  # A point in a dip is this many times as far from the median as the brightest 5%.
MISFIT = 0.02  # An outline is taken to miss such a point by this share of its depth.
CLEAR = 15  # Dips of this many standard deviations are worth improving, whatever their evidence.
MOST_STEPS = 4  # Fits are improved for this many steps at most,
SETTLED = 0.02  # until a step adds less than this share to the evidence.
IN_REACH = 0.25  # Of many points, a fit that trails by this share of the best evidence is dropped.


@dataclass(frozen=True)
class Dips:
    fits: list[Eclipses]
    without: Floats
    """For each, the evidence of the same light curve if it had no dips."""
    is_beside: Bools
    """For each, whether it was fitted beside the best smooth curve, at an unrelated period."""
    noise: Noise
    smooth: Floats
    """That smooth curve at each point, or zeros."""
    misfit: Floats | None
    """The variance added to the points of obvious dips, if there are any."""
    by_visit: Floats | None
    """For each, the evidence from its faint visits, if the light curve was taken night by night."""
    is_dense: bool
    """Whether its nights have enough points to show dips that no one visit does."""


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
    is_evident = leader.evidence[0] - nothing > EVIDENT
    is_poor = not is_evident or sample.residual(model).var() > POOR_FOLD
    is_stars = is_broad and is_evident and _holds_between_dips(sample, model)
    smooth = model * is_stars
    rest, noise = sample.residual(smooth), curves.noise if is_evident else null
    trials = np.outer(curves.own.series.frequency[:4], [1, 1 / 2, 2]).ravel()
    starts: list[Eclipses] = []
    misfit = visits = None

    if sample.is_unbroken:
        is_steady = is_stars and not is_poor and noise.correlated < STEADY * noise.white
        if is_steady and not is_expected and not narrow.has_faint_moments(sample, noise.pull(rest)):
            return None
        if (misfit := _misfit(sample, rest)) is not None:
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
            left = sample.residual(starts[0].dips(sample.t * starts[0].frequency) + smooth)
            noise = fit_noise(sample, left, noise)
    if is_dense:
        boxes = boxes_for(sample, noise, rest)
        if must_scan:
            trials = np.concatenate([trials, narrow.scan_dips(sample, boxes, allowed, settings)])
        best = narrow.best_boxes(boxes, trials, allowed, affordable(sample.t.size, FITS))
        starts += [_from_boxes(boxes, f) for f in best]
    if not starts:
        return None

    beside = evidence_of_noise(sample.levels, rest, curves.noise) if smooth.any() else nothing
    fitter = _Fitter(sample, smooth, rest, leader.frequency[0], nothing, beside)
    fits, noise = fitter.improved(starts, noise, misfit, allowed)
    is_beside = np.array([fitter.is_beside(fit) for fit in fits])
    if is_beside.any():
        beside = max(beside, evidence_of_noise(sample.levels, rest, noise))
    frequency = np.array([fit.frequency for fit in fits])
    by_visit = None if visits is None else visits.at_peaks(frequency, allowed).evidence
    without = np.where(is_beside, beside, nothing)
    return Dips(fits, without, is_beside, noise, smooth, misfit, by_visit, is_dense)


def _from_boxes(boxes: Boxes, frequency: float) -> Eclipses:
    """The best box, and the best one that is left without it."""
    at = np.array([frequency])
    first = boxes.best(at)[:, 0]
    distance = np.abs((boxes.t * frequency - first[1] + 0.5) % 1 - 0.5)
    second = boxes.best(at, boxes.weight * (distance > min(2 * first[2], 0.25)))[:, 0]
    _, middle, share, depth = np.column_stack([first, second])
    return Eclipses(frequency, middle, share / 2, depth + 1e-9, FLATNESS[1], np.zeros(4))


def _from_visits(
    sample: Sample,
    y: Floats,
    visits: Visits,
    trials: Floats,
    must_scan: bool,
    allowed: Range,
    settings: Settings,
) -> list[Eclipses]:
    """First guesses from the windows in phase that hold the faint visits."""
    if visits.t.size < 2 * faint_visits.FEWEST_FAINT:
        return []
    if must_scan:
        trials = np.concatenate([trials, faint_visits.scan_visits(visits, allowed, settings)])
    found = faint_visits.best_windows(visits, trials, allowed, affordable(y.size, SPARSE_FITS))
    rows = zip(found.frequency.tolist(), found.middle, found.width, strict=True)
    return [eclipses.in_windows(sample.t, y, *row) for row in rows]


@dataclass(frozen=True)
class _Fitter:
    """Improves fits of dips, each beside the smooth curve unless it is in step with that."""

    sample: Sample
    smooth: Floats
    rest: Floats
    smooth_frequency: float
    nothing: float
    beside: float
    """The evidence for the smooth curve alone."""

    def is_beside(self, fit: Eclipses) -> bool:
        # The dips' own two harmonics stand in for a curve in step with them.
        multiple = max(round(fit.frequency / self.smooth_frequency), 1)
        apart = min(abs(fit.frequency - k * self.smooth_frequency) for k in (0.5, multiple))
        return bool(apart * self.sample.baseline > IN_STEP and self.smooth.any())

    def improved(
        self, starts: list[Eclipses], noise: Noise, misfit: Floats | None, allowed: Range
    ) -> tuple[list[Eclipses], Noise]:
        """The fits, the best first, and the noise that the best leaves."""
        sample, fits = self.sample, self._stepped(starts, noise)
        gain = fits[0].evidence - (self.beside if self.is_beside(fits[0]) else self.nothing)
        # One step may leave the outline of a very precise dip fitting worse than noise does.
        if not (fits[0].sigmas > CLEAR or gain > (EVIDENT if sample.t.size > FITS[0] else 0)):
            return fits, noise
        relatives = eclipses.relatives(fits[0], allowed.allows)
        fits = self._stepped([*fits, *relatives], noise)[: max(len(starts), 2)]
        model = fits[0].curve(sample.t * fits[0].frequency) + self.smooth * self.is_beside(fits[0])
        noise = fit_noise(sample, sample.residual(model), noise, misfit)
        for _ in range(MOST_STEPS):
            before, fits = fits[0].evidence, self._stepped(fits, noise)
            if abs(fits[0].evidence - before) < 1 + SETTLED * abs(before - self.nothing):
                break
        if not sample.is_unbroken and fits[0].evidence - self.nothing > EVIDENT:
            fits = self._at_full_depth(fits, noise, sample.lost)
        return fits, noise

    def _values(self, fits: list[Eclipses]) -> list[Floats]:
        return [self.rest if self.is_beside(fit) else self.sample.y for fit in fits]

    def _stepped(self, fits: list[Eclipses], noise: Noise) -> list[Eclipses]:
        fits = eclipses.fit(self.sample, noise, fits, self._values(fits))
        fits.sort(key=lambda fit: -fit.evidence)
        kept = distinct(np.array([fit.frequency for fit in fits]), 0.05 / self.sample.baseline)
        if self.sample.t.size <= FITS[0]:
            return [fits[k] for k in kept]
        reach = IN_REACH * max(fits[0].evidence - self.nothing, 0) + EVIDENT
        return [fits[k] for k in kept if fits[0].evidence - fits[k].evidence <= reach]

    def _at_full_depth(self, fits: list[Eclipses], noise: Noise, lost: Floats) -> list[Eclipses]:
        """The same evidence, with outlines of the true values: shortened dips look equal."""
        restored = [lost * fit.covers(self.sample.t * fit.frequency) for fit in fits]
        values = [y + extra for y, extra in zip(self._values(fits), restored, strict=True)]
        deep = [
            replace(fit, depth=fit.depth * (1 + extra.max() / 2 / fit.depth.max()))
            for fit, extra in zip(fits, restored, strict=True)
        ]
        for _ in range(2):
            deep = eclipses.fit(self.sample, noise, deep, values)
        return [
            replace(new, evidence=old.evidence, events=old.events)
            for new, old in zip(deep, fits, strict=True)
        ]


def _holds_between_dips(sample: Sample, model: Floats) -> bool:
    """Whether the light curve follows this model outside its obvious dips.

    The best smooth curve of an eclipsing binary can be a mere harmonic of the eclipses.
    """
    misfit = _misfit(sample, sample.y) if sample.is_unbroken else None
    if misfit is None:
        return True
    is_between = (misfit[1:] == 0) & (misfit[:-1] == 0)
    expected, seen = np.diff(model)[is_between], np.diff(sample.y)[is_between]
    return bool(expected @ seen > FOLLOWED * (expected @ expected))


def _misfit(sample: Sample, y: Floats) -> Floats | None:
    """A variance for the points in and beside obvious dips, which no simple outline fits exactly.

    Without it they would pass for correlated noise.
    """
    flat = y - slow_part(Curve(sample.t, y))
    low, middle = quantiles(flat, [0.05, 0.5])
    depth = (flat - middle) * (flat > middle + OBVIOUS * (middle - low))
    depth = np.maximum(depth, np.maximum(np.roll(depth, 1), np.roll(depth, -1)))
    return (MISFIT * depth) ** 2 if 0 < np.count_nonzero(depth) < depth.size / 2 else None
