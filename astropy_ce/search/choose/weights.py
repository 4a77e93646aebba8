"""The weights of the terms, which are kept as text in ``weights.toml``.

A hypothesis's weight for a term is the sum of up to four numbers: one for ``all`` hypotheses, one
for its shape, one if it is ``doubled``, and one of its own.
``python -m benchmarks.fit_weights`` writes the file.
"""

import tomllib
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files

import numpy as np

from ...runtime.arrays import Floats
from .hypotheses import HYPOTHESES, ShapeName
from .records import FitRecord, Star
from .terms import TERMS, Term


@dataclass(frozen=True)
class Weights:
    terms: dict[str, dict[str, float]]
    """For each term, the weights that are not zero."""
    expect: dict[str, float]
    """For each ``expect``, the log odds that its hypotheses gain once the others are closed."""
    odds_of_noise: dict[str, list[list[float]]]
    """For light and for velocities: a number of points, and the log odds that noise then passes at
    each of `significance.LEVELS`."""

    @classmethod
    def from_text(cls, text: str) -> "Weights":
        return cls(**tomllib.loads(text))

    @cached_property
    def _tables(self) -> dict[ShapeName, tuple[list[Term], Floats]]:
        tables = {}
        for shape, hypotheses in HYPOTHESES.items():
            used = [term for term in TERMS if shape in term.shapes and term.name in self.terms]
            given = [self.terms[term.name] for term in used]
            rows = [
                [sum(each.get(key, 0) for key in h.keys(shape)) for h in hypotheses]
                for each in given
            ]
            tables[shape] = used, np.array(rows, float).reshape(len(used), len(hypotheses))
        return tables

    def log_odds(self, fits: FitRecord, star: Star, group: str | None = None) -> Floats:
        """Against "none of these": a row for each fit, and a column for each hypothesis.

        With ``group``, only the terms of that group are summed.
        """
        used, weights = self._tables[fits.shape]
        values = np.zeros((len(used), fits.frequency.size))
        for k, term in enumerate(used):
            if group in (None, term.group):
                values[k] = term.value(fits, star)
        return values.T @ weights


@cache
def stored_weights() -> Weights:
    return Weights.from_text(files(__package__).joinpath("weights.toml").read_text())
