"""What a fit may be: the hypotheses among which the search chooses.

One fit can mean several things. A sinusoid is one cycle of a pulsator, and half an orbit of a
contact binary. So every fit gets a row in the table for each hypothesis of its shape.
"""

from typing import Literal, NamedTuple

import numpy as np

from ...runtime.arrays import Floats
from ..expect import EXPECTED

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
        # These and "compact_eclipses" hold a white dwarf or a hot subdwarf, so the orbit can be
        # far shorter than a contact binary's, and its minima far from alike.
        Hypothesis("reflection", "binary", 1),
        Hypothesis("compact_eclipsed", "binary", 1),  # an eclipse that is wide or blurred
        Hypothesis("stretched_companion", "binary", 2),  # a red dwarf, on an orbit of hours
        Hypothesis("compact_ellipsoidal", "binary", 2),  # a white dwarf, on one of minutes
        Hypothesis("asteroid", "asteroid", 1),
        Hypothesis("asteroid_doubled", "asteroid", 2),
    ),
    "dips": (
        Hypothesis("transit", "transit", 1),
        Hypothesis("eclipses", "binary", 1),
        Hypothesis("eclipses_doubled", "binary", 2),
        Hypothesis("compact_eclipses", "binary", 1),
    ),
    "orbit": (Hypothesis("companion", "orbit", 1),),
}


def log_prior(shape: ShapeName, expect: str | None) -> Floats:
    """That of each of a shape's hypotheses. Velocities have only one, whatever is expected."""
    if expect is None or shape == "orbit":
        return np.zeros(len(HYPOTHESES[shape]))
    return np.array([EXPECTED[expect].log_priors.get(h.name, -np.inf) for h in HYPOTHESES[shape]])
