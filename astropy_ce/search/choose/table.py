"""The one table: every hypothesis about every fit, with its probability.

In come a star's records. A row's log odds is the weighted sum of its `terms`, and the rows are
normalised together with one more, "none of these", whose log odds is zero::

    probability = exp(log odds) / (1 + sum(exp(log odds)))
"""

from collections import defaultdict
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints
from ..expect import UNSUITED
from ..propose.peaks import SAME_PEAK
from .hypotheses import HYPOTHESES, Hypothesis, log_prior
from .records import DipRecord, FitRecord, Star
from .weights import Weights, stored_weights

LEAST_DOUBT = 0.01  # No search is trusted over another for being surer than this.
TWIN = 0.5  # The odds of a fit's twin over its own, since the twin needs more luck in its timing.


class Kind(NamedTuple):
    name: str
    """As ``expect`` names it, or "orbit" for velocities."""
    probability: float
    """Given that the period is right."""


@dataclass(frozen=True)
class Table:
    """The arrays have one entry for each row."""

    stars: list[Star]
    """What was measured of the light curve, and then of any parts that were searched alone."""
    record: Ints
    """Which of `records` holds the fit."""
    fit: Ints
    """The number of the fit in that record."""
    column: Ints
    """The number of the hypothesis among those of the fit's shape."""
    frequency: Floats
    """The object's, if the hypothesis is right."""
    cycles: Ints
    log_odds: Floats
    probability: Floats
    is_open: Bools
    """Whether ``expect`` leaves the hypothesis open."""

    @property
    def records(self) -> list[FitRecord]:
        return [record for star in self.stars for record in star.records]

    @property
    def baseline(self) -> float:
        return min(star.baseline for star in self.stars)

    def search_of(self, row: int) -> int:
        """The place in ``stars`` of the one that this row is about."""
        return [k for k, star in enumerate(self.stars) for _ in star.records][self.record[row]]

    def fits_of(self, row: int) -> FitRecord:
        return self.records[self.record[row]]

    def hypothesis(self, row: int) -> Hypothesis:
        return HYPOTHESES[self.fits_of(row).shape][self.column[row]]

    def by_row(self, values: list[Floats]) -> Floats:
        """A measure of each record's fits, repeated for each of their rows."""
        starts = np.cumsum([0, *map(len, values)])
        return np.concatenate(values)[starts[self.record] + self.fit]

    def near(self, frequency: Floats | float) -> Bools:
        """Which rows give this frequency, or each of these."""
        return np.abs(np.subtract.outer(frequency, self.frequency)) * self.baseline < SAME_PEAK

    @cached_property
    def _same_period(self) -> Bools:
        return self.near(self.frequency)

    @cached_property
    def of_period(self) -> Floats:
        """For each row, the probability of its period under any hypothesis."""
        return np.minimum(self._same_period @ self.probability, 1)

    def kind_at(self, frequency: float) -> Kind:
        """The likeliest kind of object, if this is its frequency."""
        # A period that no row has is judged by the nearest, and a hopeless one by its odds.
        apart = np.abs(self.frequency - frequency)
        rows = np.flatnonzero(self.near(self.frequency[apart.argmin()]))
        odds = self.probability[rows]
        odds = odds if odds.any() else np.exp(self.log_odds[rows] - self.log_odds[rows].max())
        shares: dict[str, float] = defaultdict(float)
        for row, share in zip(rows.tolist(), (odds / odds.sum()).tolist(), strict=True):
            shares[self.hypothesis(row).kind] += share
        name = max(shares, key=shares.__getitem__)
        return Kind(name, min(shares[name], 1.0))

    def ranked(self, among: Bools, most: int) -> list[int]:
        """The best row of each period among these rows, the most probable period first."""
        rows = np.flatnonzero(among)
        rows = rows[np.lexsort((-self.probability[rows], -self.of_period[rows].round(9)))]
        is_left, kept = among.copy(), list[int]()
        for row in rows.tolist():
            if is_left[row] and len(kept) < most:
                same = self._same_period[row] & is_left
                kept.append(int(np.where(same, self.probability, -1).argmax()))
                is_left &= ~same
        return kept

    def expecting(self, expect: str | None, weights: Weights | None = None) -> "Table":
        """The table for an object of this kind.

        ``expect`` says which signal is the answer, and not that there is one. So the open rows
        share no more probability than all the rows had without it.
        """
        if expect is None or self.stars[0].orbits is not None:
            return self
        priors = [log_prior(fits.shape, expect) for fits in self.records]
        prior = np.concatenate(priors)[np.cumsum([0, *map(len, priors)])[self.record] + self.column]
        probability = _normalised(
            self.log_odds + prior + (weights or stored_weights()).expect[expect]
        )
        best = probability.argmax()
        # A fit that is real whatever the object is stays so, if it suits the expected kind.
        is_same_fit = (self.record == self.record[best]) & (self.fit == self.fit[best])
        least = self.probability @ is_same_fit * (prior[best] > UNSUITED)
        total = min(max(probability.sum(), least), self.probability.sum())
        probability *= total / max(probability.sum(), 1e-300)
        return replace(self, probability=probability, is_open=np.isfinite(prior))


def tabulate(star: Star, doubling: bool = True, weights: Weights | None = None) -> Table:
    """Without ``doubling``, each fit stands for the period of its strongest signal."""
    columns = []
    for number, fits in enumerate(star.records):
        log_odds = (weights or stored_weights()).log_odds(fits, star)
        if isinstance(fits, DipRecord):
            log_odds = _shared(log_odds, fits.same_as)
        fit, column = np.divmod(np.arange(log_odds.size), log_odds.shape[1])
        cycles = np.array([h.cycles if doubling else 1 for h in HYPOTHESES[fits.shape]])[column]
        frequency = fits.frequency[fit] * (1 / cycles if doubling else 1 + fits.has_two_minima[fit])
        rows, ratio, log_odds = _with_twins(log_odds, fits.twins)
        places = np.full(rows.size, number), fit[rows], column[rows]
        columns.append((*places, frequency[rows] * ratio, cycles[rows], log_odds))
    record, fit, column, frequency, cycles, log_odds = map(
        np.concatenate, zip(*columns, strict=True)
    )
    probability, is_open = _normalised(log_odds), np.ones(fit.size, bool)
    return Table([star], record, fit, column, frequency, cycles, log_odds, probability, is_open)


def pooled(tables: list[Table], doubts: list[float]) -> Table:
    """The rows of several searches in one table. The less a search doubts, the more it counts."""
    weights = np.add(doubts, LEAST_DOUBT) ** -2.0
    firsts = accumulate((len(table.records) for table in tables), initial=0)
    parts = [
        replace(table, record=table.record + first, probability=table.probability * weight)
        for table, first, weight in zip(tables, firsts, weights / weights.sum(), strict=False)
    ]
    columns = (np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(Table)[1:])
    return Table([star for table in tables for star in table.stars], *columns)


def _with_twins(log_odds: Floats, twins: list[Floats]) -> tuple[Ints, Floats, Floats]:
    """One more row for each period that gives a fit's very curve at every time that was watched.

    Returns the row that each is a copy of, its frequency over that row's, and the log odds, which
    the fit shares with its twins.
    """
    log_odds, best = log_odds.copy(), log_odds.argmax(axis=1)
    owner = np.repeat(np.arange(len(twins)), [each.size for each in twins])
    for k in np.unique(owner).tolist():
        odds = np.exp(log_odds[k] - log_odds[k].max()).sum()
        log_odds[k] -= np.log1p(TWIN * twins[k].size / odds)
    rows = np.append(np.arange(log_odds.size), owner * log_odds.shape[1] + best[owner])
    ratio = np.concatenate([np.ones(log_odds.size), *twins])
    return rows, ratio, log_odds.ravel()[rows] + np.log(TWIN) * (ratio != 1)


def _shared(log_odds: Floats, same_as: Ints) -> Floats:
    """Fits that the data cannot tell apart share their odds equally, whatever the terms prefer."""
    total = np.full(log_odds.shape, -np.inf)
    np.logaddexp.at(total, same_as, log_odds)
    return total[same_as] - np.log(np.bincount(same_as)[same_as, None])


def _normalised(log_odds: Floats) -> Floats:
    top = max(log_odds.max(), 0)
    odds = np.exp(log_odds - top)
    return odds / (odds.sum() + np.exp(-top))
