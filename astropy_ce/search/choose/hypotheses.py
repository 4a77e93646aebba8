"""What a fit may be: the hypotheses among which the search chooses, and what ``expect`` allows.

One fit can mean several things. A sinusoid is one cycle of a pulsator, and half an orbit of a
contact binary. So every fit gets a row in the table for each hypothesis of its shape.
"""

from typing import Literal, NamedTuple

import numpy as np

from ...runtime.arrays import Floats

ShapeName = Literal["curve", "dips", "orbit"]


class Hypothesis(NamedTuple):
    name: str
    """Its name in ``weights.toml``."""
    kind: str
    """The kind of object, as ``expect`` names it."""
    cycles: int
    """How many cycles of the fit make the object's period."""

    def keys(self, shape: ShapeName) -> tuple[str, ...]:
        """The names in ``weights.toml`` whose weights it adds up."""
        return "all", shape, *(["doubled"] if self.cycles > 1 else []), self.name


HYPOTHESES: dict[ShapeName, tuple[Hypothesis, ...]] = {
    "curve": (
        Hypothesis("pulsator", "pulsator", 1),
        Hypothesis("rrab", "pulsator", 1),
        Hypothesis("rrc", "pulsator", 1),
        Hypothesis("giant", "pulsator", 1),
        Hypothesis("rotator", "rotator", 1),
        Hypothesis("binary", "binary", 1),
        Hypothesis("binary_doubled", "binary", 2),
        Hypothesis("ellipsoidal", "binary", 2),
        Hypothesis("asteroid", "asteroid", 1),
        Hypothesis("asteroid_doubled", "asteroid", 2),
    ),
    "dips": (
        Hypothesis("transit", "transit", 1),
        Hypothesis("eclipses", "binary", 1),
        Hypothesis("eclipses_doubled", "binary", 2),
    ),
    "orbit": (Hypothesis("companion", "orbit", 1),),
}

UNSUITED = -4.0  # The log prior of what is left open only in case the expected shape is not there.
# For each ``expect``, the log prior of the shapes and kinds that it leaves open.
EXPECTED: dict[str, dict[tuple[ShapeName, str], float]] = {
    "pulsator": {("curve", "pulsator"): 0},
    "binary": {("curve", "binary"): 0, ("dips", "binary"): 0, ("dips", "transit"): -1},
    "transit": {("dips", "transit"): 0, ("dips", "binary"): -1.5, ("curve", "binary"): UNSUITED},
    "rotator": {("curve", "rotator"): 0, ("curve", "pulsator"): -1},
    "asteroid": {("curve", "asteroid"): 0, ("curve", "binary"): -3},
}


def log_prior(shape: ShapeName, expect: str | None) -> Floats:
    """That of each of a shape's hypotheses. Velocities have only one, whatever is expected."""
    if expect is None or shape == "orbit":
        return np.zeros(len(HYPOTHESES[shape]))
    return np.array([EXPECTED[expect].get((shape, h.kind), -np.inf) for h in HYPOTHESES[shape]])
