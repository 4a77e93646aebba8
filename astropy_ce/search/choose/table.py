"""The one table: every reading of every fit, with its probability."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints
from ..fit.fits import Fits
from ..prepare.curve import Curve
from ..propose.grid import Range
from ..shapes.event import share_of_one_event
from . import features, measures
from .features import Context, Features
from .measures import Measures
from .readings import READINGS, prior_of, stored_weights

# Readings are of one period if they are within this share of a peak's width.
SAME_PERIOD = 0.3


@dataclass(frozen=True)
class Evidence:
    """What was measured of a light curve's fits, for each shape that was fitted."""

    context: Context
    measures: dict[str, Measures]

    @cached_property
    def features(self) -> dict[str, Features]:
        curves, dips = self.measures["curve"], self.measures.get("dips")
        found = {"curve": features.of_curves(curves, dips, self.context)}
        return (
            found
            if dips is None
            else found | {"dips": features.of_dips(dips, curves, self.context)}
        )


@dataclass(frozen=True)
class Table:
    """A row for each reading of each fit. The probabilities leave room for "none of these"."""

    evidence: Evidence
    is_dips: Bools
    fit: Ints
    """The number of the fit among those of its shape."""
    cycles: Ints
    frequency: Floats
    """The object's, if the reading is right."""
    probability: Floats
    is_open: Bools
    """Whether ``expect`` leaves the reading open."""

    def measure(self, name: str) -> Floats:
        """One that every shape has, for each row."""
        each = self.evidence.measures.items()
        return np.concatenate([np.repeat(m[name], len(READINGS[shape])) for shape, m in each])

    def kind(self, row: int) -> str:
        each = self.evidence.measures.items()
        return [r.kind for shape, m in each for _ in m["frequency"] for r in READINGS[shape]][row]

    def near(self, frequency: Floats | float) -> Bools:
        apart = np.abs(np.subtract.outer(frequency, self.frequency))
        return apart * self.evidence.context.baseline < SAME_PERIOD

    @cached_property
    def of_period(self) -> Floats:
        """For each row, the probability of its period under any reading."""
        return np.minimum(self.near(self.frequency) @ self.probability, 1)

    def ranked(self, among: Bools) -> list[int]:
        """The best reading of each period among these rows, the most probable period first."""
        rows = np.flatnonzero(among)
        rows = rows[np.lexsort((-self.probability[rows], -self.of_period[rows].round(9)))]
        is_near, kept = self.near(self.frequency), []
        is_taken = np.zeros(among.size, bool)
        for row in rows.tolist():
            if not is_taken[row]:
                same = is_near[row] & among & ~is_taken
                kept.append(int(np.where(same, self.probability, -1).argmax()))
                is_taken |= same
        return kept


def weigh(curve: Curve, fits: Fits, allowed: Range, searches: int = 1) -> Evidence:
    sample = fits.sample
    found = {"curve": measures.of_curves(sample, fits.curves, fits.nothing)}
    if fits.dips is not None:
        found["dips"] = measures.of_dips(sample, fits.dips, fits.nothing)
    # Rice's formula, for the number of independent frequencies.
    tries = searches * (allowed.high - allowed.low) * np.sqrt(4 * np.pi) * sample.t.std()
    magnitudes = float(np.median(sample.spreads)) * curve.magnitudes
    event = share_of_one_event(curve)
    return Evidence(
        Context(sample.baseline, float(np.log1p(tries)), magnitudes, sample.is_unbroken, event),
        found,
    )


def tabulate(evidence: Evidence, expect: str | None, doubling: bool = True) -> Table:
    """Without ``doubling``, each fit stands for the period of its strongest signal."""
    weights, columns = stored_weights(), []
    for shape, m in evidence.measures.items():
        log_odds = weights.log_odds(shape, evidence.features[shape]) + prior_of(shape, expect)
        fit, reading = np.indices(log_odds.shape).reshape(2, -1)
        cycles = np.array([each.cycles for each in READINGS[shape]])[reading]
        if not doubling:
            cycles = np.ones_like(cycles)
        frequency = m["frequency"][fit] / cycles * (1 if doubling else 1 + m["has_two_minima"][fit])
        columns.append(
            (np.full(fit.size, shape == "dips"), fit, cycles, frequency, log_odds.ravel())
        )
    is_dips, fit, cycles, frequency, log_odds = map(np.concatenate, zip(*columns, strict=True))
    top = max(log_odds.max(), weights.nothing[expect])
    odds = np.exp(log_odds - top)
    probability = odds / (odds.sum() + np.exp(weights.nothing[expect] - top))
    return Table(evidence, is_dips, fit, cycles, frequency, probability, np.isfinite(log_odds))
