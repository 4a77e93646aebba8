"""The search for eclipses and transits, from a scan of their own to a few finished fits.

In come a sample and its best smooth curve. Out come `Dips`, or None if nothing suggests any. A
Fourier series cannot follow a narrow dip, and the broad scan may not even propose its period.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Bools, Floats
from ..data.sample import Sample
from ..data.scatter import quantiles
from ..model.linear import evidence_of_noise
from ..model.signal import Signal
from ..noise.model import Noise, fit_noise, white_noise
from ..propose import narrow
from ..propose.boxes import boxes_for
from ..propose.faint_visits import VISIT_DAYS, Visits, visits_of
from ..propose.relatives import MULTIPLES
from ..request import Range
from .curves import Curves
from .dip_fits import EVIDENT, FIRST, Contest, DipFit
from .dip_guesses import Trials, from_boxes, from_visits
from .obvious_dips import RULED, ObviousDips, obvious_dips

BROAD = 0.17  # A curve that is near its faintest for less of its cycle is itself a dip.
POOR_FOLD = 0.4  # A smooth curve that leaves this share of the variance may have missed dips.
STEADY = 0.05  # A curve is steady if it leaves this little correlated variance, over the white.
BRIEF = 0.3  # A dip that lasts this share of a visit dims only one or two of its exposures.
DENSE_NIGHT = 12  # With this many points a night, a dip can be too shallow to show in one visit.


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
    obvious: ObviousDips
    """Those in what it leaves."""
    by_visit: Floats | None
    """For each, the evidence from its faint visits, if the light curve was taken night by night."""
    is_dense: bool
    """Whether its nights have enough points to show dips that no one visit does."""

    def explain(self, sample: Sample) -> bool:
        """Whether the best fit accounts for the dips that rule, as it does not for stray flares."""
        return bool(sample.residual(self.fits[0].dips(sample.t)).var() < RULED * sample.y.var())


class _Leader(NamedTuple):
    """What the best smooth curve says of where dips could hide."""

    smooth: Floats
    """Its values if it is the star's own broad variation, or else zeros."""
    is_evident: bool
    is_broad: bool
    is_poor: bool
    """Whether it leaves enough of the variance to have missed dips."""


class _Start(NamedTuple):
    guesses: list[Signal]
    noise: Noise
    obvious: ObviousDips
    visits: Visits | None = None
    is_dense: bool = True


def fit_dips(
    sample: Sample,
    null: Noise,
    null_evidence: float,
    curves: Curves,
    obvious: ObviousDips,
    trials: Trials,
    is_expected: bool,
) -> Dips | None:
    leader, allowed = _leader(sample, curves, obvious, null_evidence), trials.allowed
    rest, noise = sample.residual(leader.smooth), curves.noise if leader.is_evident else null
    multiples = np.outer(curves.own.series.frequency[:4], [1, *MULTIPLES[:2]])
    trials = trials._replace(frequency=np.append(multiples, trials.frequency))
    if obvious.flat is None:
        start = _night_by_night(sample, rest, noise, leader, trials, is_expected)
    elif is_expected or _may_dip(sample, rest, noise, leader):
        obvious = obvious_dips(sample, rest) if leader.smooth.any() else obvious
        start = _in_unbroken(sample, rest, noise, obvious, trials, curves.is_token)
    else:
        start = None
    if start is None or not start.guesses:
        return None

    beside = null_evidence
    if leader.smooth.any():
        beside = evidence_of_noise(sample.levels, rest, curves.noise)
    contest = Contest(sample, leader.smooth, curves.best.frequency[0], null_evidence, beside)
    fits, noise = contest.improved(start.guesses, start.noise, start.obvious.misfit, allowed)
    frequency = np.array([fit.frequency for fit in fits])
    is_beside = np.array([contest.is_beside(each) for each in frequency])
    if is_beside.any():
        beside = max(beside, evidence_of_noise(sample.levels, rest, noise))
    by_visit = None if start.visits is None else _by_visit(start.visits, fits, allowed)
    without = np.where(is_beside, beside, null_evidence)
    return Dips(
        fits, without, is_beside, noise, leader.smooth, start.obvious, by_visit, start.is_dense
    )


def _by_visit(visits: Visits, fits: list[DipFit], allowed: Range) -> Floats:
    """A dip that is over within a visit is lost in its median, and is judged by the exposures."""
    frequency, width = np.array([(f.frequency, f.signal.dip(FIRST).half_width) for f in fits]).T
    evidence = visits.at_peaks(frequency, allowed).evidence
    is_brief = 2 * width / frequency < BRIEF * VISIT_DAYS
    if visits.exposures and is_brief.any():
        alone = visits.exposures.at_peaks(frequency[is_brief], allowed).evidence
        evidence[is_brief] = np.maximum(evidence[is_brief], alone)
    return evidence


def _leader(sample: Sample, curves: Curves, obvious: ObviousDips, null_evidence: float) -> _Leader:
    model = curves.best.model(sample.t)
    is_broad = bool(np.mean(model > (model.max() + quantiles(model, [0.5])[0]) / 2) > BROAD)
    is_evident = curves.best.evidence[0] - null_evidence > EVIDENT and not curves.is_token
    is_poor = not is_evident or bool(sample.residual(model).var() > POOR_FOLD)
    is_stars = is_broad and is_evident and obvious.leave(model)
    return _Leader(model * is_stars, is_evident, is_broad, is_poor)


def _may_dip(sample: Sample, rest: Floats, noise: Noise, leader: _Leader) -> bool:
    """A steady curve that leaves no faint moments has nothing more to hide."""
    is_steady = leader.smooth.any() and not leader.is_poor
    is_steady &= noise.correlated < STEADY * noise.white
    return not is_steady or narrow.has_faint_moments(sample, noise.matched(rest))


def _in_unbroken(
    sample: Sample, rest: Floats, noise: Noise, obvious: ObviousDips, trials: Trials, rule: bool
) -> _Start:
    """``rule`` says that dips are nearly all there is, so red noise would mistake their wings."""
    assert obvious.flat is not None
    flat = obvious.flat
    if obvious.misfit is not None:
        noise = fit_noise(sample, rest, misfit=obvious.misfit)
    boxes = boxes_for(sample, white_noise(sample), flat) if rule else boxes_for(sample, noise, rest)
    return _Start(from_boxes(sample, flat, boxes, trials, not rule), noise, obvious)


def _night_by_night(
    sample: Sample, rest: Floats, noise: Noise, leader: _Leader, trials: Trials, is_expected: bool
) -> _Start | None:
    if leader.is_broad and not leader.is_poor and not is_expected:
        return None
    visits = visits_of(sample, rest + sample.shortened_by)
    is_suspected = visits.suggest_eclipses or (leader.is_evident and not leader.is_broad)
    if not (is_expected or is_suspected or visits.suggest_quick_eclipses):
        return None
    trials = trials._replace(must_scan=is_expected or (is_suspected and leader.is_poor))
    guesses = from_visits(sample, rest, visits, trials)
    if guesses:
        left = sample.residual(guesses[0].in_sample(sample) + leader.smooth)
        noise = fit_noise(sample, left, noise)
    # An orbit of minutes is seen at every phase in any few nights, as if they were dense.
    is_dense = bool(sample.points_a_night > DENSE_NIGHT or trials.allowed.reaches_minutes)
    if is_dense:
        guesses += from_boxes(sample, rest, boxes_for(sample, noise, rest), trials, True)
    return _Start(guesses, noise, ObviousDips(rest), visits, is_dense)
