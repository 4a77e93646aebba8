"""Conditional entropy proposes, and analysis of variance with harmonics decides."""

import numpy as np

from .._typing import Floats
from .fit import HARMONICS, Fit, fit_at, refined, screen
from .propose.grid import Range
from .propose.window import is_harmonic
from .sample import Sample, with_offsets_of, with_wandering_of

# Every proposal gets a quick fit of this many harmonics, and is refined as if it needed this
# many. The second number of each pair is for narrow dips.
_QUICK_HARMONICS, _EXPECTED = (4, 16), (1, 6)
# Changes from cycle to cycle are measured about a fit of this many, too few to follow them.
_PLAIN = 2
# This many are fitted again once the noise is known. The best few of those are refined, and so
# are the deepest few minima of the entropy.
_SHORTLIST, _BY_FIT, _BY_ENTROPY = 60, 8, 4
# So are the best few of the leader's aliases and multiples, for as long as the leader changes.
_RELATIVES, _ROUNDS = 4, 4
# Refining cannot lift a relative from under this share of the leader's evidence to the lead.
_IN_REACH = 0.8
_MULTIPLES = np.array([1 / 2, 2, 1 / 3, 3, 2 / 3, 3 / 2, 1 / 5])
# This many are compared again, with weights that allow for what the leader leaves unexplained,
# and with them this many more that are not just its multiples.
_FINALISTS, _RIVALS = 4, 3


def contenders(
    sample: Sample, proposals: Floats, allowed: Range, aliases: Floats, narrow: bool
) -> list[Fit]:
    """Refine the most promising proposals and their relatives. The best comes first."""
    most = _QUICK_HARMONICS[narrow]
    shortlist = _best_first(sample, proposals, most)[:_SHORTLIST]
    # A fit of many harmonics to correlated points can follow the noise, so describe that first.
    rough = refined(sample, shortlist[0], most=most)
    plain = refined(sample, _best_first(sample, shortlist, _PLAIN)[0], most=_PLAIN)
    sample = with_wandering_of(sample, plain.residual)
    sample = with_offsets_of(sample, rough.residual, 2 * rough.harmonics)
    chosen = np.union1d(_best_first(sample, shortlist, most)[:_BY_FIT], proposals[:_BY_ENTROPY])
    fits = ranked([within(sample, f, allowed, _EXPECTED[narrow]) for f in chosen])
    for _ in range(_ROUNDS):
        leader = fits[0]
        fits = ranked(fits + _relatives(fits, allowed, aliases))
        if fits[0] is leader:
            break
    return fits


def final_round(fits: list[Fit], more: list[Fit], allowed: Range) -> list[Fit]:
    """Compare the best again, allowing for offsets that the points of one night share."""
    leader = fits[0]
    sample = with_offsets_of(leader.sample, leader.residual, 2 * leader.harmonics)
    rivals = [
        fit
        for fit in fits[_FINALISTS:]
        if not is_harmonic(fit.frequency, leader.frequency, sample.baseline)
    ]
    finalists = fits[:_FINALISTS] + rivals[:_RIVALS] + more[:_RIVALS]
    if not more and sample.shared == leader.sample.shared:
        return finalists
    return ranked([within(sample, fit.frequency, allowed, fit.harmonics) for fit in finalists])


def within(sample: Sample, frequency: float, allowed: Range, harmonics: int = 1) -> Fit:
    """The fit at the nearest peak, or at the edge of the range if the peak is past it."""
    fit = refined(sample, frequency, harmonics)
    edge = allowed.last_allowed(frequency, fit.frequency)
    return fit if edge == fit.frequency else fit_at(sample, edge, max(fit.harmonics, HARMONICS[0]))


def log_posterior(fit: Fit) -> float:
    """The evidence, with a slight preference for long periods to part aliases that fit alike."""
    return fit.evidence - 0.5 * float(np.log(fit.frequency))


def ranked(fits: list[Fit]) -> list[Fit]:
    """Best first, and one to a peak."""
    distinct: list[Fit] = []
    for fit in sorted(fits, key=log_posterior, reverse=True):
        if not _is_known(fit.frequency, distinct):
            distinct.append(fit)
    return distinct


def _best_first(sample: Sample, frequency: Floats, harmonics: int) -> Floats:
    return frequency[np.argsort(-screen(sample, frequency, harmonics), kind="stable")]


def _is_known(frequency: float, fits: list[Fit]) -> bool:
    return any(abs(frequency - fit.frequency) * fit.sample.baseline < 0.1 for fit in fits)


def _relatives(fits: list[Fit], allowed: Range, aliases: Floats) -> list[Fit]:
    leader = fits[0]
    sample, frequency = leader.sample, leader.frequency
    shifted = np.abs(np.concatenate([frequency + aliases, frequency - aliases]))
    # A binary with unequal minima fits badly at half its period, so may trail its own alias.
    halves = [fit.frequency / 2 for fit in fits[1:4]]
    trials = np.concatenate([frequency * _MULTIPLES, shifted, shifted / 2, halves])
    trials = np.array([f for f in trials[allowed.allows(trials)] if not _is_known(f, fits)])
    most = min(max(2 * leader.harmonics, HARMONICS[0]), HARMONICS[1])
    quick = screen(sample, trials, most)
    best = np.argsort(-quick)[:_RELATIVES]
    # The best relative is always kept, as the runner-up that a user will want to see.
    best = best[quick[best] >= min(_IN_REACH * leader.evidence, quick.max(initial=0))]
    return [within(sample, f, allowed) for f in trials[best]]
