"""The ways to read a fit, what ``expect`` says of them, and the weights of their features."""

from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats


class Reading(NamedTuple):
    kind: str
    cycles: int
    """How many cycles of the fit make the object's period."""


READINGS = {
    "curve": (
        Reading("pulsator", 1),
        Reading("pulsator", 2),
        Reading("rotator", 1),
        Reading("binary", 1),
        Reading("binary", 2),
        Reading("asteroid", 1),
        Reading("asteroid", 2),
    ),
    "dips": (Reading("transit", 1), Reading("binary", 1), Reading("binary", 2)),
}

# For each ``expect``, the log prior of the shapes and kinds that it leaves open.
EXPECTED: dict[str, dict[tuple[str, str], float]] = {
    "pulsator": {("curve", "pulsator"): 0},
    "binary": {("curve", "binary"): 0, ("dips", "binary"): 0, ("dips", "transit"): -1},
    "transit": {("dips", "transit"): 0, ("dips", "binary"): -1.5, ("curve", "binary"): -4},
    "rotator": {("curve", "rotator"): 0, ("curve", "pulsator"): -1},
    "asteroid": {("curve", "asteroid"): 0},
}


def prior_of(shape: str, expect: str | None) -> Floats:
    """The log prior of each of a shape's readings."""
    if expect is None:
        return np.zeros(len(READINGS[shape]))
    return np.array(
        [EXPECTED[expect].get((shape, r.kind), -np.inf) for r in READINGS[shape]], float
    )


class Weights(NamedTuple):
    tables: dict[str, dict[str, Floats]]
    """For each shape and feature: the weight that its readings share, then each one's own."""
    nothing: dict[str | None, float]
    """For each ``expect``, the log odds that no reading is right."""

    def log_odds(self, shape: str, features: dict[str, Floats]) -> Floats:
        """A row for each fit, and a column for each reading."""
        table = self.tables[shape]
        weights = np.array(list(table.values()))
        return np.array([features[name] for name in table]).T @ (weights[:, :1] + weights[:, 1:])

    def as_text(self) -> str:
        lines = ["# Written by refit.py. A dot is zero."]
        for shape, table in self.tables.items():
            heads = ["all", *(f"{r.kind}{r.cycles}" for r in READINGS[shape])]
            lines.append(f"\n#{'':27}" + "".join(f"{head:>10}" for head in heads))
            for name, row in table.items():
                cells = "".join(f"{w:10.2f}" if w else f"{'.':>10}" for w in row)
                lines += [f"{shape:6}{name:22}{cells}"] * bool(row.any())
        lines.append("\n# No reading is right, for each expect")
        lines += [f"{'none':6}{expect!s:22}{w:10.2f}" for expect, w in self.nothing.items()]
        return "\n".join(lines) + "\n"


@cache
def stored_weights() -> Weights:
    weights = Weights({shape: {} for shape in READINGS}, {})
    for line in files(__package__).joinpath("weights.txt").read_text().splitlines():
        if line and not line.startswith("#"):
            shape, name, *cells = line.split()
            row = np.array([0.0 if cell == "." else float(cell) for cell in cells])
            if shape == "none":
                weights.nothing[None if name == "None" else name] = row.item()
            else:
                weights.tables[shape][name] = row
    return weights
