"""Fits the weights of the choice to objects of known period. `fit_weights` runs it.

The weights maximise the probability of the right answers. A penalty on their distance from a first
guess leaves most of them there, which for most is zero.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from astropy_ce.search.choose.hypotheses import HYPOTHESES, ShapeName, log_prior
from astropy_ce.search.choose.terms import TERMS, Term
from astropy_ce.search.choose.weights import Weights, stored_weights
from astropy_ce.search.expect import COMPACT, EXPECTED

# What follows from a term's meaning need not wait for an example of its failure.
GUESSES = {
    ("alias_deficit", "all"): -1.2,
    ("monthly", "all"): -3.0,
    ("yearly", "all"): -3.0,
    ("lopsided", "binary_doubled"): -3.0,
    ("star_has_dips", "curve"): -5.0,
    ("odds", "all"): 3.0,
    ("radial_modes", "doubled"): -3.0,
    ("lead_over_other_shape", "curve"): 0.7,
    ("total_eclipse", "doubled"): -4.0,
    ("beyond_doubt", "curve"): 4.0,
    ("lopsided", "ellipsoidal"): -3.0,
    ("few_dips", "dips"): -3.0,
    ("dips_explained", "dips"): 4.0,
    ("weakest_dip", "dips"): 2.0,
    ("at_gaps", "all"): -6.0,
    ("second_dip", "eclipses_doubled"): -6.0,
    ("unequal_minima", "transit"): -4.0,
    ("unequal_minima", "eclipses"): -4.0,
    ("lone_and_too_deep", "transit"): -4.0,
    ("lone_and_too_deep", "eclipses"): -4.0,
    ("lopsided", "compact_ellipsoidal"): -3.0,
    ("unequal_minima", "compact_eclipses"): -4.0,
    ("larger_in_red", "reflection"): 4.0,
    ("larger_in_red", "doubled"): -4.0,
    ("sharp_minimum_seen", "reflection"): -3.0,
    ("sharp_minimum_seen", "compact_eclipsed"): 3.0,
    ("larger_in_red", "compact_eclipsed"): 2.0,
    ("lopsided", "stretched_companion"): -3.0,
    ("period_minutes", "stretched_companion"): -6.0,
    ("period_an_hour", "stretched_companion"): -3.0,
    ("period_7_hours", "compact_ellipsoidal"): -3.0,
    ("constant", "stretched_companion"): -1.0,
    ("constant", "reflection"): -2.0,
    ("constant", "compact_eclipsed"): -3.0,
    ("constant", "compact_ellipsoidal"): -2.0,
    ("constant", "compact_eclipses"): -2.0,
}
# What no binary can do is not left to the catalogues, some of whose periods are doubled wrongly.
ORDINARY_TWINS = "binary_doubled", "ellipsoidal", "eclipses_doubled"
TIDAL = "stretched_companion", "compact_ellipsoidal"
IMPOSSIBLE = {
    "too_deep_twice": (*ORDINARY_TWINS, *TIDAL),
    "too_deep_together": (
        "binary",
        "reflection",
        "compact_eclipsed",
        "eclipses",
        "compact_eclipses",
        "transit",
    ),
    "too_brief_for_twins": (*ORDINARY_TWINS[:2], *TIDAL),
    "too_short_for_contact": ORDINARY_TWINS,
}
GUESSES |= {(name, key): -12.0 for name, keys in IMPOSSIBLE.items() for key in keys}
# Some catalogue periods are aliases, so a free fit would learn to overrule clear evidence.
# And the few real stars with periods of a month or a year would teach it to trust the sky.
FIXED = dict.fromkeys(["alias_deficit", "monthly", "yearly"], ("all", "curve", "doubled"))
# Two eclipses are each symmetric, whatever a catalogue calls a binary.
FIXED["lopsided"] = ("curve", "doubled", "binary_doubled", "ellipsoidal")
# The orbit comes first by definition, however plain the star's other period is.
FIXED["star_has_dips"] = ("curve", "doubled")
# A curve gains nothing by trailing the dips that it imitates.
FIXED["lead_over_other_shape"] = ("all", "curve")
# Too few stars have two radial modes or a total eclipse to add to what these terms mean.
FIXED |= dict.fromkeys(
    ["radial_modes", "total_eclipse"],
    ("curve", "doubled", *(h.name for h in HYPOTHESES["curve"] if h.kind != "asteroid")),
)
PENALTY = 1.0  # on each weight's distance from its guess
WRONG_KIND = 0.2  # The credit for the right period under the hypothesis of another kind of star.
WRONG_LABELS = 0.002  # Some catalogue periods are wrong, so no one object may cost without limit.
TOLD = 0.8  # The importance of the answers with ``expect``, beside those without,
RANKED = 0.5  # and of putting the right period first, however improbable all periods are.
STEPS = 800
# Evidence and cadence mean the same for every kind of star, so no kind has its own weight for them.
SHARED_GROUPS = ("evidence", "cadence")

EXPECTS = [None, *EXPECTED]
SHARED_KEYS = ["all", *HYPOTHESES, "doubled"]
KEYS = [*SHARED_KEYS, *(h.name for shape in ("curve", "dips") for h in HYPOTHESES[shape])]
FIXED |= dict.fromkeys(IMPOSSIBLE, tuple(KEYS))
# White dwarfs and brown dwarfs do turn faster, so this is no impossibility.
GUESSES["too_fast_for_spots", "rotator"], FIXED["too_fast_for_spots"] = -8.0, tuple(KEYS)
# A white dwarf's binaries are free to gain from being too small for any other.
for name in "too_short_for_contact", "too_brief_for_twins":
    FIXED[name] = tuple(key for key in KEYS if key not in COMPACT or key in IMPOSSIBLE[name])


class Example(NamedTuple):
    values: dict[ShapeName, np.ndarray]
    """For each shape that was fitted: a row for each fit, and a column for each of `TERMS`."""
    is_right: dict[ShapeName, np.ndarray]
    """For each shape, whether each hypothesis about each fit has the right period."""
    hypotheses: tuple[str, ...]
    """Those that describe this kind of object, or none if its kind is not known."""
    expect: str | None
    importance: float
    is_told_only: bool = False
    """Whether it teaches only what ``expect`` means."""


class _Shape(NamedTuple):
    """The fits of one shape, of all the examples together."""

    values: np.ndarray
    owner: np.ndarray
    is_right: np.ndarray
    credit: np.ndarray
    prior: np.ndarray
    rows: np.ndarray
    """Which terms apply."""
    keys: np.ndarray
    """A row for each of `KEYS` and a column for each hypothesis: 1 where that key counts."""


def _gathered(examples: list[Example], shape: ShapeName, terms: list[Term]) -> _Shape:
    having = [k for k, example in enumerate(examples) if shape in example.values]
    rows = np.array([k for k, term in enumerate(TERMS) if shape in term.shapes and term in terms])
    values = [examples[k].values[shape][:, rows] for k in having]
    owner, hypotheses = np.repeat(having, [len(each) for each in values]), HYPOTHESES[shape]
    is_right = np.concatenate([examples[k].is_right[shape] for k in having])
    is_kind = [[h.name in (e.hypotheses or [h.name]) for h in hypotheses] for e in examples]
    priors = np.exp([log_prior(shape, example.expect) for example in examples])
    keys = np.array([[key in h.keys(shape) for h in hypotheses] for key in KEYS], float)
    credit = is_right * np.where(is_kind, 1, WRONG_KIND)[owner]
    return _Shape(np.concatenate(values), owner, is_right, credit, priors[owner], rows, keys)


class Problem:
    """The loss, as a function of the free weights' distances from their guesses."""

    def __init__(self, examples: list[Example], terms: list[Term]) -> None:
        present = {shape for example in examples for shape in example.values}
        self.shapes = [
            _gathered(examples, shape, terms) for shape in HYPOTHESES if shape in present
        ]
        importance = np.array([example.importance for example in examples])
        self.expect = np.array([EXPECTS.index(example.expect) for example in examples])
        self.untold = importance * [not example.is_told_only for example in examples]
        self.told = TOLD * importance * (self.expect > 0)
        self.is_free = np.zeros((len(TERMS), len(KEYS)), bool)
        for shape in self.shapes:
            self.is_free[shape.rows] |= shape.keys.any(axis=1)
        self.is_free[:, 0] &= [len(term.shapes) > 1 for term in TERMS]
        self.is_free[[term.group in SHARED_GROUPS for term in TERMS], len(SHARED_KEYS) :] = False
        guess = [[GUESSES.get((term.name, key), 0) for key in KEYS] for term in TERMS]
        self.guess = guess * self.is_free
        for name, keys in FIXED.items():
            rows = [term.name == name for term in TERMS]
            self.is_free[np.ix_(rows, [key in keys for key in KEYS])] = False

    def unpacked(self, flat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The table of weights, and the log odds that each ``expect`` adds."""
        table = self.guess.copy()
        table[self.is_free] += flat[: -len(EXPECTED)]
        return table, np.append(0, flat[-len(EXPECTED) :])

    def packed(self, weights: Weights) -> np.ndarray:
        table = [[weights.terms.get(term.name, {}).get(key, 0) for key in KEYS] for term in TERMS]
        offsets = [weights.expect[name] for name in EXPECTED]
        return np.append((table - self.guess)[self.is_free], offsets)

    def loss(self, flat: np.ndarray) -> tuple[float, np.ndarray]:
        """Minus the log probability of the right answers, and its gradient."""
        table, offsets = self.unpacked(flat)
        shapes = self.shapes
        odds = [np.exp(np.clip(s.values @ (table[s.rows] @ s.keys), -200, 200)) for s in shapes]
        credited = [each * s.credit for each, s in zip(odds, shapes, strict=True)]
        opened = [each * s.prior for each, s in zip(odds, shapes, strict=True)]
        right = [each * s.is_right for each, s in zip(opened, shapes, strict=True)]
        every, good, none = self._sums(odds), self._sums(credited), np.exp(-offsets[self.expect])
        plain = _log_loss(every, good, 1.0, self.untold)
        ranked = _log_loss(every, good, 1e-200, RANKED * self.untold * (good > 0))
        told = _log_loss(self._sums(opened), self._sums(right), none, self.told)

        slopes = np.zeros(table.shape)
        for k, s in enumerate(shapes):
            pull = odds[k] * (plain.by_every + ranked.by_every)[s.owner, None]
            pull += credited[k] * (plain.by_good + ranked.by_good)[s.owner, None]
            pull += (
                opened[k] * told.by_every[s.owner, None] + right[k] * told.by_good[s.owner, None]
            )
            slopes[s.rows] += s.values.T @ pull @ s.keys.T
        by_expect = -np.bincount(self.expect, none * told.by_none, len(EXPECTS))[1:]
        return plain.loss + ranked.loss + told.loss, np.append(slopes[self.is_free], by_expect)

    def _sums(self, odds: list[np.ndarray]) -> np.ndarray:
        pairs = zip(odds, self.shapes, strict=True)
        return sum(np.bincount(s.owner, x @ np.ones(x.shape[1]), self.told.size) for x, s in pairs)


class _Loss(NamedTuple):
    loss: float
    by_every: np.ndarray
    by_good: np.ndarray
    by_none: np.ndarray


def _log_loss(
    every: np.ndarray, good: np.ndarray, none: np.ndarray | float, weight: np.ndarray
) -> _Loss:
    """With the odds of all rows, of the right ones and of "none", which is right if no row is."""
    is_none = good == 0
    every, good = every + none, good + none * is_none
    chance = good / every + WRONG_LABELS
    share = weight * (good / every) / chance
    by_every, by_good = share / every, -share / good
    return _Loss(-weight @ np.log(chance), by_every, by_good, by_every + by_good * is_none)


def fit_weights(
    examples: list[Example], terms: list[Term] = TERMS, start: Weights | None = None
) -> Weights:
    """The weights of these terms. A ``start`` that is close saves time."""
    problem = Problem(examples, terms)

    # Each distance is the difference of two positive numbers, which makes the penalty smooth.
    def penalised(both: np.ndarray) -> tuple[float, np.ndarray]:
        flat = np.subtract(*np.split(both, 2))
        loss, slope = problem.loss(flat)
        slope += PENALTY / 5 * flat
        return loss + PENALTY * (both.sum() + flat @ flat / 10), np.append(slope, -slope) + PENALTY

    flat = (
        np.zeros(problem.is_free.sum() + len(EXPECTED)) if start is None else problem.packed(start)
    )
    both, options = np.maximum(np.append(flat, -flat), 0), {"maxiter": STEPS // (3 if start else 1)}
    both = minimize(penalised, both, jac=True, bounds=[(0, None)] * both.size, options=options).x
    table, offsets = problem.unpacked(np.subtract(*np.split(both, 2)))
    rows = {
        term.name: {key: w for key, w in zip(KEYS, row, strict=True) if w}
        for term, row in zip(TERMS, table.round(1).tolist(), strict=True)
    }
    expect = dict(zip(EXPECTED, offsets[1:].round(1).tolist(), strict=True))
    used = {name: row for name, row in rows.items() if row}
    return Weights(used, expect, stored_weights().odds_of_noise)


def as_text(weights: Weights) -> str:
    """The contents of ``weights.toml``."""
    lines = ["# Written by python -m benchmarks.fit_weights. terms/ explains each term."]
    lines += ["[odds_of_noise]", *(f"{kind} = {x}" for kind, x in weights.odds_of_noise.items())]
    lines += ["", "[terms]"]
    for name, row in weights.terms.items():
        lines.append(f"{name} = {{ {', '.join(f'{key} = {w}' for key, w in row.items())} }}")
    lines += ["", "[expect]", *(f"{name} = {w}" for name, w in weights.expect.items())]
    return "\n".join(lines) + "\n"
