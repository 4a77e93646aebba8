"""The second half of ``preset="auto"`` and ``"transit"``: which multiple of the winner is right."""

from dataclasses import dataclass, replace

import numpy as np

from .._typing import Floats
from . import doubling, judge
from .contest import Contest
from .fit import HARMONICS, Fit, polished, refined
from .multiples import shortest_period
from .prepare.curve import Curve
from .propose.grid import Range
from .sample import Sample

# All the points of a thinned curve are tested for doubling if the first two odd harmonics of
# twice the period have this chi-squared, which is a chance of 1e-3.
_ODD_CHI_SQUARED = 18.5
# A dip of more magnitudes than this is a star's doing, so even a search for transits may double it.
_DEEPEST_PLANET = 0.15


@dataclass(frozen=True)
class Choice:
    fit: Fit
    shorter: Fit | None
    """The fit at half the period, if that was doubled."""
    other: Fit | None
    """The fit on the other side of a doubtful doubling."""
    is_bounded: bool = False
    """Whether a better period lay outside the range."""


def choose(contest: Contest, allowed: Range, may_double: bool, spare_planets: bool) -> Choice:
    """Settle which multiple of the winner's period is the star's."""
    family = shortest_period(contest.fits[0])
    base = family[-1]
    double, doubtful = False, False
    if may_double:
        by_shape = not spare_planets or _depth(base, contest.curve) > _DEEPEST_PLANET
        double, doubtful = doubling.verdict(*_for_doubling(base, contest), by_shape)
    longer = None
    if (double or doubtful) and allowed.allows(base.frequency / 2):
        longer = judge.within(base.sample, base.frequency / 2, allowed, 2 * base.harmonics)
        if longer.harmonics < 2:
            longer = replace(longer, frequency=base.frequency / 2, harmonics=2)
    if double and longer is not None:
        return Choice(longer, base, base if doubtful else None)
    fit = next(fit for fit in reversed(family) if allowed.allows(fit.frequency))
    # The judge may have gone straight to the orbit, past a stronger signal at half of it.
    strongest = float(contest.proposed.frequency[0])
    shorter = None
    has_two_dips = np.sum(fit.terms[3:5] ** 2) > np.sum(fit.terms[1:3] ** 2)
    if has_two_dips and abs(strongest - 2 * fit.frequency) * fit.sample.baseline < 0.5:
        shorter = judge.within(fit.sample, strongest, allowed, fit.harmonics // 2)
        if not may_double:
            return Choice(shorter, None, None)
    return Choice(fit, shorter, longer, is_bounded=double or fit is not base)


def excluded_signal(fit: Fit, allowed: Range) -> Fit | None:
    """The signal in an excluded range that this fit is only a multiple of, if there is one."""
    base = shortest_period(fit)[-1]
    return base if any(low <= base.frequency <= high for low, high in allowed.excluded) else None


def finished(fit: Fit, whole: Sample, allowed: Range) -> Fit:
    """The fit at the very top of its peak, and to every point if the curve was thinned."""
    if fit.sample.t.size < whole.t.size:
        # More points earn more harmonics.
        top = polished(Fit(whole, fit.frequency, 0.0, min(2 * fit.harmonics + 1, HARMONICS[-1])))
    else:
        top = replace(fit, frequency=polished(fit).frequency)
    return replace(top, frequency=allowed.last_allowed(fit.frequency, top.frequency))


def _for_doubling(base: Fit, contest: Contest) -> tuple[Fit, Floats]:
    """The fit to test for doubling, with its values before they were softened.

    That is the fit to every point if the curve was thinned, and they show what it may not:
    a difference between alternate cycles.
    """
    raw = contest.curve.y
    if base.sample.t.size < contest.whole.t.size:
        half = Fit(contest.whole, base.frequency / 2, 0.0, 4).factor(4)[-1]
        odd, scatter = np.sum(half[[1, 2, 5, 6]] ** 2), half[-1] ** 2 / contest.whole.t.size
        if odd > _ODD_CHI_SQUARED * scatter:
            base, raw = refined(contest.whole, base.frequency, base.harmonics), contest.scanned.y
    return base, raw if base.sample.band is None else base.y


def _depth(fit: Fit, curve: Curve) -> float:
    """The depth of the fold's dip in magnitudes, or 0 if that is not known."""
    inside = fit.model >= (np.median(fit.model) + fit.model.max()) / 2
    return float(np.median(curve.y[inside]) - np.median(curve.y)) * curve.magnitudes
