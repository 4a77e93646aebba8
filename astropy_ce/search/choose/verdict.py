"""The answer, its rivals and its flags, all read off the table."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Bools, Floats
from ..compare.comb import Comb
from ..propose.relatives import is_harmonic
from ..request import Range
from .flags import SURE, flags_of, main_doubt
from .significance import chance_of, most_probable
from .table import Table

MOST_CANDIDATES = 10  # besides the teeth of the answer's comb
BEYOND = 0.12  # of 1 / baseline: frequencies that differ by this fit about equally well
SURE_TOOTH = 0.97  # A tooth with this share of its comb is the answer by itself.
COVERED_SIGMAS = 2.8  # A comb's error puts every listed tooth within this many of itself.


class Candidate(NamedTuple):
    frequency: float
    probability: float
    epoch: float
    harmonics: int
    """How many a Fourier series needs."""


@dataclass(frozen=True)
class Verdict:
    row: int
    log_odds: float
    """Of the signal against noise, from which the false-alarm probability follows."""
    false_alarm_probability: float
    tooth_share: float
    """The first candidate's share of the answer's probability: under 1 if that is a comb."""
    comb_width: float
    """The error in frequency that covers the comb, or 0 if one tooth is the answer."""
    doubled: bool
    flags: list[str]
    candidates: list[Candidate]
    """The winner first."""

    @property
    def probability(self) -> float:
        return min(self.candidates[0].probability / self.tooth_share, 1.0)


def read_verdict(table: Table, allowed: Range, doubling: bool) -> Verdict:
    inside, is_allowed = _in_range(table, allowed)
    for among in (is_allowed & table.is_open, is_allowed, table.is_open | True):
        if among.any():
            break
    row = table.ranked(among, 1)[0]
    best, fits, fit = table.frequency[row], table.fits_of(row), table.fit[row]

    # The signal is significant if any open fit of it is, at its period or at a multiple.
    is_related = is_harmonic(table.frequency, best, table.baseline)
    log_odds = table.by_row([each.log_odds for each in table.records])
    best_odds = float(log_odds[is_related & (table.is_open | table.near(best))].max())
    star = table.stars[table.search_of(row)]
    chance = chance_of(best_odds, star.points, star.orbits is not None)
    of_period = np.minimum(table.of_period, most_probable(chance))

    # Another fit of the same peak may have come to rest on another of its teeth.
    comb = fits.combs[fit]
    is_same = table.near(comb.at(best).frequency).any(axis=0)
    # A limit of the range stands for a period beyond it only as far as the two are alike.
    likeness = np.exp(-0.5 * ((inside[row] - best) * table.baseline / BEYOND) ** 2)
    of_period[row] = min(table.probability @ is_same * likeness, most_probable(chance))

    others = table.ranked(is_allowed & ~is_same, MOST_CANDIDATES - 1)
    # A row can be near two periods, and must not count twice.
    of_period[others] *= min((1 - of_period[row]) / (of_period[others].sum() + 1e-300), 1)
    epoch = table.by_row([each.epoch for each in table.records])
    harmonics = table.by_row([each.harmonics for each in table.records]) * table.cycles
    winner, *candidates = (
        Candidate(float(inside[k]), float(of_period[k]), float(epoch[k]), int(harmonics[k]))
        for k in [row, *others]
    )
    is_sure = winner.probability >= SURE
    flags = flags_of(table, row, is_allowed, chance, doubling, is_sure)
    if not is_sure:
        flags.append(
            main_doubt(table, best, allowed, chance) if likeness > SURE else "edge_of_range"
        )

    doubled = doubling and bool(table.cycles[row] > 1 or fits.has_two_minima[fit])
    verdict = Verdict(row, best_odds, chance, 1.0, 0.0, doubled, flags, [winner, *candidates])
    return _with_teeth(verdict, comb.at(winner.frequency), allowed)


def _with_teeth(verdict: Verdict, comb: Comb, allowed: Range) -> Verdict:
    """The winner's probability, shared among the teeth of its comb."""
    (peak, *rivals), is_listed = verdict.candidates, allowed.allows(comb.frequency)
    if np.count_nonzero(is_listed) < 2 or not is_listed[0]:
        return verdict
    teeth, share = comb.frequency[is_listed], comb.share[is_listed] / comb.share[is_listed].sum()
    winner, *rest = (
        peak._replace(frequency=f, probability=peak.probability * s)
        for f, s in zip(teeth.tolist(), share.tolist(), strict=True)
    )
    rivals = sorted(rest + rivals, key=lambda each: -each.probability)
    verdict = replace(verdict, candidates=[winner, *rivals])
    if share[0] >= SURE_TOOTH and not winner.probability < SURE <= peak.probability:
        return verdict
    apart, flags = np.abs(teeth - teeth[0]), [*verdict.flags, "ambiguous_alias"]
    width = max(np.sqrt(share @ apart**2), apart.max() / COVERED_SIGMAS)
    return replace(verdict, tooth_share=float(share[0]), comb_width=float(width), flags=flags)


def _in_range(table: Table, allowed: Range) -> tuple[Floats, Bools]:
    """Each row's nearest allowed frequency, and whether its peak reaches that far."""
    inside = np.clip(table.frequency, allowed.low, allowed.high)
    if allowed.excluded:
        inside = np.array([allowed.nearest(f) for f in inside.tolist()])
    return inside, np.abs(inside - table.frequency) * table.baseline < 1
