"""A Keplerian orbit, for radial velocities.

Every instrument has its own zero point, and all share the curve (Lovis & Fischer 2010)::

    v = zero[instrument] + K cos(nu + omega) = zero[instrument] + a cos(nu) + b sin(nu)

The true anomaly nu follows from the mean anomaly M = 2 pi (f t - periastron) and the eccentricity
e, by Kepler's equation M = E - e sin(E).
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ...runtime.arrays import Floats, Ints
from ..data.sample import Sample
from ..noise.model import Noise
from .linear import whitener
from .shape import Columns, Prior

# First guesses: each eccentricity, with the number of phases of periastron at which it is tried.
GUESSES = ((0.05, 4), (0.2, 10), (0.4, 16), (0.55, 24), (0.7, 36), (0.82, 56), (0.92, 96))
TABLE_PHASES = 1024  # The guesses' curves are looked up at this many phases.
TYPICAL_ECCENTRICITY = 0.35  # The width of its prior: few orbits are very eccentric.
PERIASTRON_WIDTH = 0.3  # cycles: a prior this wide says almost nothing
ECCENTRICITY = 2  # its place among the parameters
MOST_ECCENTRIC = 0.97  # Beyond this, no cadence samples the periastron.


@dataclass(frozen=True)
class Orbit:
    """Its a and b multiply the cosine and sine of nu + 2 pi periastron.

    That angle is the phase itself when the orbit is circular, so they then need no periastron.
    """

    parameters: Floats
    """a, b, the eccentricity, and the phase of periastron."""

    @property
    def eccentricity(self) -> float:
        return abs(float(self.parameters[ECCENTRICITY]))

    @property
    def semi_amplitude(self) -> float:
        return float(np.hypot(*self.parameters[:2]))

    @property
    def periastron(self) -> float:
        return float(self.parameters[3] + 0.5 * (self.parameters[2] < 0))

    def with_parameters(self, parameters: Floats) -> "Orbit":
        """A negative eccentricity is a positive one with the periastron half a cycle later."""
        parameters = parameters.copy()
        parameters[2] = np.clip(parameters[2], -MOST_ECCENTRIC, MOST_ECCENTRIC)
        return Orbit(parameters)

    def prior(self) -> Prior:
        size, room = np.clip(self.semi_amplitude, 0.1, 3), 1 - self.eccentricity
        return Prior(
            np.array([0, 0, 0, self.parameters[3]]),
            np.array([size, size, TYPICAL_ECCENTRICITY, PERIASTRON_WIDTH]),
            np.array([size, size, 0.3 * room, 0.15 * room**1.5]),
        )

    def values(self, phase: Floats, exposure: Floats | float = 0.0) -> Floats:
        return self.columns(phase).value

    def columns(self, phase: Floats, exposure: Floats | float = 0.0) -> Columns:
        a, b, e, periastron = self.parameters.tolist()
        cos, sin = _anomaly(phase - periastron, e)
        turned = (cos + 1j * sin) * np.exp(2j * np.pi * periastron)
        by_angle = b * turned.real - a * turned.imag
        slope = by_angle * 2 * np.pi * (1 + e * cos) ** 2 / (1 - e**2) ** 1.5
        by_eccentricity = by_angle * sin * (2 + e * cos) / (1 - e**2)
        columns = [turned.real, turned.imag, by_eccentricity, 2 * np.pi * by_angle - slope]
        value = a * turned.real + b * turned.imag
        return Columns(slice(None), value, slope, np.column_stack(columns))


def first_guesses(sample: Sample, noise: Noise, frequency: Floats) -> list[Orbit]:
    """The best of `GUESSES` at each frequency."""
    table, shape, shift, eccentricity = _guesses()
    whiten = whitener(sample.levels, noise)
    y, orbits = whiten(sample.y.copy()), []
    for f in frequency.tolist():
        place = np.rint(sample.t * f % 1 * TABLE_PHASES).astype(np.intp)[:, None] - shift
        columns = whiten(table[shape * TABLE_PHASES + place % TABLE_PHASES])
        cos, sin = columns[..., 0], columns[..., 1]
        # A weak prior keeps an amplitude finite if no point is near the periastron.
        cc, ss = (np.einsum("ij,ij->j", x, x) + 0.1 for x in (cos, sin))
        cs, yc, ys = np.einsum("ij,ij->j", cos, sin), y @ cos, y @ sin
        a, b = np.array([ss * yc - cs * ys, cc * ys - cs * yc]) / (cc * ss - cs**2)
        left = np.maximum(1 - (a * yc + b * ys) / (y @ y + 1e-300), 1e-12)
        score = -0.5 * y.size * np.log(left) - 0.5 * (eccentricity / TYPICAL_ECCENTRICITY) ** 2
        k = score.argmax()
        periastron = shift[k] / TABLE_PHASES
        turned = complex(a[k], b[k]) * np.exp(2j * np.pi * periastron)
        orbits.append(Orbit(np.array([turned.real, turned.imag, eccentricity[k], periastron])))
    return orbits


def _anomaly(phase: Floats, e: Floats | float) -> tuple[Floats, Floats]:
    """cos(nu) and sin(nu), this many cycles after periastron."""
    mean = 2 * np.pi * (phase - np.rint(phase))
    # Newton's method, from the starting value of Danby (1988).
    eccentric = mean + 0.85 * e * np.sign(mean)
    for _ in range(7):
        eccentric -= (eccentric - e * np.sin(eccentric) - mean) / (1 - e * np.cos(eccentric))
    distance = 1 - e * np.cos(eccentric)
    return (np.cos(eccentric) - e) / distance, np.sqrt(1 - e**2) * np.sin(eccentric) / distance


@cache
def _guesses() -> tuple[Floats, Ints, Ints, Floats]:
    """The curves of `GUESSES` end to end, and each guess's curve, shift and eccentricity."""
    phase = np.arange(TABLE_PHASES) / TABLE_PHASES
    table = np.concatenate([np.column_stack(_anomaly(phase, e)) for e, _ in GUESSES])
    shape = np.repeat(np.arange(len(GUESSES)), [count for _, count in GUESSES])
    shift = np.concatenate([np.arange(count) * TABLE_PHASES // count for _, count in GUESSES])
    return table, shape, shift, np.array(GUESSES)[shape, 0]
