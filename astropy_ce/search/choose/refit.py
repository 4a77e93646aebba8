"""Fits ``weights.txt`` to objects of known period. ``python -m benchmarks.fit_weights`` runs it.

The weights maximise the probability of the right answers, with and without ``expect``. A penalty
on their distance from a first guess leaves most of them there, which for most is zero.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from ...runtime.arrays import Bools, Floats
from .features import Features
from .readings import EXPECTED, READINGS, Weights, prior_of

# What follows from the meaning of a feature, and need not wait for an example of its failure: the
# weight for all of a shape's readings, and for those of one cycle and of two.
_GUESSES = {
    ("curve", "behind_doubled"): (-1.5, 0, 0),
    ("curve", "behind_dips"): (-2, 0, 0),
    ("curve", "odds"): (4, 0, 0),
    ("curve", "faint_first"): (2, 0, 0),
    ("curve", "unequal"): (0, -2, 0),
    ("dips", "behind"): (-1.5, 0, 0),
    ("dips", "rest"): (4, 0, 0),
    ("dips", "one_event"): (-12, 0, 0),
    ("dips", "end_to_end"): (-4, 0, 0),
    ("dips", "covered"): (5, 0, 0),
    ("dips", "worst"): (2, 0, 0),
    ("dips", "second"): (0, 0, -6),
    ("dips", "unequal"): (0, -5, 0),
    ("dips", "deep_and_lone"): (0, -5, 0),
}
# The right period for the wrong kind of object earns this share of the credit. So each kind's
# weights describe that kind, which is what ``expect`` relies on.
_WRONG_KIND = 0.05
_STEPS = 700


class Example(NamedTuple):
    features: dict[str, Features]
    """Of each shape's fits."""
    is_right: dict[str, Bools]
    """For each shape, whether each reading of each fit has the right period."""
    expect: str | None
    importance: float
    is_told_only: bool = False
    """Whether it teaches only what ``expect`` means."""


def fit_weights(examples: list[Example], penalty: float, told: float = 0.5) -> Weights:
    """``told`` is the importance of the answers with ``expect``, beside those without."""
    importance = np.array([example.importance for example in examples])
    untold = importance * [not example.is_told_only for example in examples]
    kinds = [None, *EXPECTED]
    kind = np.array([kinds.index(example.expect) for example in examples])
    names, parts = {}, []
    for shape in READINGS:
        having = [k for k, example in enumerate(examples) if shape in example.features]
        names[shape] = list(examples[having[0]].features[shape])
        x = [
            np.column_stack([examples[k].features[shape][n] for n in names[shape]]) for k in having
        ]
        owner = np.repeat(having, [len(each) for each in x])
        right = np.concatenate([examples[k].is_right[shape] for k in having])
        prior = np.exp([prior_of(shape, each) for each in kinds])[kind[owner]]
        credit = right * np.where(prior > 0, 1, _WRONG_KIND)
        parts.append((np.concatenate(x), owner, right, prior, credit))
    # A feature has one weight that all of a shape's readings share, and one more for each.
    shapes = [(len(names[shape]), len(READINGS[shape]) + 1) for shape in READINGS]
    cuts = np.cumsum([a * b for a, b in shapes])

    guess = np.concatenate(
        [
            np.take(_GUESSES.get((shape, name), (0, 0, 0)), [0, *(r.cycles for r in readings)])
            for shape, readings in READINGS.items()
            for name in names[shape]
        ]
        + [np.full(len(kinds), 4.0)]
    )

    def unpacked(flat: Floats) -> tuple[list[Floats], Floats]:
        *tables, nothing = np.split(flat + guess, cuts)
        return [t.reshape(s) for t, s in zip(tables, shapes, strict=True)], nothing

    def loss(both: Floats) -> tuple[float, Floats]:
        flat = np.subtract(*np.split(both, 2))
        tables, nothing = unpacked(flat)
        odds = [
            np.exp(np.clip(x @ (w[:, :1] + w[:, 1:]), -200, 200))
            for (x, *_), w in zip(parts, tables, strict=True)
        ]
        total, pulls, by_kind = 0.0, [np.zeros(each.shape) for each in odds], np.zeros(len(kinds))
        for is_told, weight in [(False, untold), (True, told * importance * (kind > 0))]:
            none = np.exp(nothing[kind * is_told])
            every, good = none.copy(), np.zeros(none.size)
            masses = [o * part[3] if is_told else o for o, part in zip(odds, parts, strict=True)]
            credits = [part[2] if is_told else part[4] for part in parts]
            for mass, right, (_, owner, *_) in zip(masses, credits, parts, strict=True):
                every += np.bincount(owner, mass.sum(axis=1), none.size)
                good += np.bincount(owner, (mass * right).sum(axis=1), none.size)
            # Where no reading is right, "none of them" is.
            is_none = good == 0
            good += none * is_none
            # Some catalogue periods are wrong, so no one object may cost without limit.
            chance = good / every + 0.003
            total -= weight @ np.log(chance)
            weight = weight * good / every / chance
            for pull, mass, right, (_, owner, *_) in zip(
                pulls, masses, credits, parts, strict=True
            ):
                pull += mass * (
                    (weight / every)[owner, None] - right * (weight / good)[owner, None]
                )
            pull = weight * none * (1 / every - is_none / good)
            by_kind += np.bincount(kind * is_told, pull, len(kinds))
        slopes = [x.T @ pull for (x, *_), pull in zip(parts, pulls, strict=True)]
        slope = np.concatenate([*(np.c_[s.sum(axis=1), s].ravel() for s in slopes), by_kind])
        slope += penalty / 5 * flat
        total += penalty * (both.sum() + flat @ flat / 10)
        return total, np.r_[slope, -slope] + penalty

    bounds = [(0, None)] * (2 * guess.size)
    best = minimize(
        loss, np.zeros(len(bounds)), jac=True, bounds=bounds, options={"maxiter": _STEPS}
    ).x
    tables, nothing = unpacked(np.round(np.subtract(*np.split(best, 2)), 2))
    return Weights(
        {
            shape: dict(zip(names[shape], t, strict=True))
            for shape, t in zip(READINGS, tables, strict=True)
        },
        dict(zip(kinds, nothing.tolist(), strict=True)),
    )
