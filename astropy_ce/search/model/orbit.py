"""A Keplerian orbit, for radial velocities.

In come frequencies. Out comes the best orbit near each, with its evidence. Every instrument has its
own zero point, and all share the curve (Lovis & Fischer 2010)::

    v = zero[instrument] + K cos(nu + omega) = zero[instrument] + a cos(nu) + b sin(nu)

The true anomaly nu follows from the mean anomaly M = 2 pi (f t - periastron) and the eccentricity
e, by Kepler's equation M = E - e sin(E).
"""

from dataclasses import dataclass, fields
from functools import cache

import numpy as np

from ...runtime.arrays import Floats, Ints
from ..data.sample import Sample
from ..noise.model import Noise
from .fourier import Series, as_terms
from .linear import normal_equations, solve
from .shape import Columns, Prior

# First guesses: each eccentricity, with the number of phases of periastron at which it is tried.
GUESSES = ((0.05, 4), (0.2, 10), (0.4, 16), (0.55, 24), (0.7, 36), (0.82, 56), (0.92, 96))
TABLE_PHASES = 1024  # The guesses' curves are looked up at this many phases.
TYPICAL_ECCENTRICITY = 0.35  # The width of its prior: few orbits are very eccentric.
PERIASTRON_WIDTH = 0.3  # cycles: a prior this wide says almost nothing
MOST_ECCENTRIC = 0.97  # Beyond this, no cadence samples the periastron.
LONGEST_STEP = 0.25  # One step moves a frequency by at most this share of a peak's width.
SERIES_PHASES = 2048  # An orbit becomes a Fourier series through this many phases,
SERIES_FLOOR = 1e-4  # without the harmonics below this share of the first.


@dataclass(frozen=True)
class Orbit:
    """Its a and b multiply the cosine and sine of nu + 2 pi periastron.

    That angle is the phase itself when the orbit is circular, so they then need no periastron.
    """

    parameters: Floats
    """a, b, the eccentricity, and the phase of periastron."""

    @property
    def eccentricity(self) -> float:
        return abs(float(self.parameters[2]))

    def with_parameters(self, parameters: Floats) -> "Orbit":
        """A negative eccentricity is a positive one with the periastron half a cycle later."""
        parameters = parameters.copy()
        parameters[2] = np.clip(parameters[2], -MOST_ECCENTRIC, MOST_ECCENTRIC)
        return Orbit(parameters)

    def prior(self) -> Prior:
        size, room = np.clip(np.hypot(*self.parameters[:2]), 0.1, 3), 1 - self.eccentricity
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


@dataclass(frozen=True)
class Orbits:
    """Fits at several frequencies, one to a row."""

    frequency: Floats
    eccentricity: Floats
    periastron: Floats
    """Its phase, in cycles."""
    amplitudes: Floats
    """The coefficients a and b."""
    evidence: Floats
    frequency_error: Floats

    def __getitem__(self, rows: Ints | slice | list[int]) -> "Orbits":
        return Orbits(*(getattr(self, field.name)[rows] for field in fields(self)))

    def __add__(self, other: "Orbits") -> "Orbits":
        pairs = ((getattr(self, f.name), getattr(other, f.name)) for f in fields(self))
        return Orbits(*map(np.concatenate, pairs))

    def shape(self, row: int) -> Orbit:
        turned = complex(*self.amplitudes[row]) * np.exp(2j * np.pi * self.periastron[row])
        return Orbit(
            np.array([turned.real, turned.imag, self.eccentricity[row], self.periastron[row]])
        )

    def first_as_series(self) -> Series:
        """The first orbit as a Fourier series, the form in which a result keeps a curve."""
        phase = np.arange(SERIES_PHASES) / SERIES_PHASES - self.periastron[0]
        curve = self.amplitudes[0] @ np.array(_anomaly(phase, self.eccentricity[0]))
        waves = 2 * np.fft.rfft(curve)[1 : SERIES_PHASES // 4] / SERIES_PHASES
        last = np.flatnonzero(np.abs(waves) >= SERIES_FLOOR * np.abs(waves[0]))[-1]
        return Series(self.frequency[:1], self.evidence[:1], as_terms(waves[None, : last + 1]))


def first_guesses(sample: Sample, noise: Noise, frequency: Floats) -> Orbits:
    """The best of `GUESSES` at each frequency."""
    table, shape, shift, eccentricity = _guesses()
    levels = np.linalg.qr(noise.whiten(sample.levels.copy()))[0]
    y = noise.whiten(sample.y.copy())
    y -= levels @ (levels.T @ y)
    rows = []
    for f in frequency.tolist():
        place = np.rint(sample.t * f % 1 * TABLE_PHASES).astype(np.intp)[:, None] - shift
        columns = noise.whiten(table[shape * TABLE_PHASES + place % TABLE_PHASES])
        flat = columns.reshape(y.size, -1)
        flat -= levels @ (levels.T @ flat)
        cos, sin = columns[..., 0], columns[..., 1]
        # A weak prior keeps an amplitude finite if no point is near the periastron.
        cc, ss = (np.einsum("ij,ij->j", x, x) + 0.1 for x in (cos, sin))
        cs, yc, ys = np.einsum("ij,ij->j", cos, sin), y @ cos, y @ sin
        a, b = np.array([ss * yc - cs * ys, cc * ys - cs * yc]) / (cc * ss - cs**2)
        left = np.maximum(1 - (a * yc + b * ys) / (y @ y + 1e-300), 1e-12)
        score = -0.5 * y.size * np.log(left) + _log_prior(eccentricity)
        k = score.argmax()
        rows.append([eccentricity[k], shift[k] / TABLE_PHASES, a[k], b[k], score[k]])
    found = np.array(rows)
    return Orbits(frequency, found[:, 0], found[:, 1], found[:, 2:4], found[:, 4], 0 * frequency)


def refine(sample: Sample, noise: Noise, start: Orbits, steps: int) -> Orbits:
    """The best that this many Gauss-Newton steps from each start pass through."""
    best, start = _step(sample, noise, start)
    for _ in range(steps - 1):
        here, start = _step(sample, noise, start)
        is_better = here.evidence > best.evidence
        for field in fields(Orbits):
            getattr(best, field.name)[is_better] = getattr(here, field.name)[is_better]
    return best


def _step(sample: Sample, noise: Noise, start: Orbits) -> tuple[Orbits, Orbits]:
    """The fit at ``start``, and the next place to try."""
    levels, e, t = sample.levels.shape[1], start.eccentricity, sample.t[:, None]
    cos, sin = _anomaly(t * start.frequency - start.periastron, e)
    by_anomaly = start.amplitudes[:, 1] * cos - start.amplitudes[:, 0] * sin
    by_phase = by_anomaly * 2 * np.pi * (1 + e * cos) ** 2 / (1 - e**2) ** 1.5
    by_eccentricity = by_anomaly * sin * (2 + e * cos) / (1 - e**2)
    columns = np.empty((*cos.shape, levels + 6))
    columns[..., :levels], columns[..., -1] = sample.levels[:, None], sample.y[:, None]
    columns[..., levels:-1] = np.stack([cos, sin, by_eccentricity, -by_phase, t * by_phase], -1)

    size = np.clip(np.linalg.norm(start.amplitudes, axis=1), 0.1, 3)
    fixed = [TYPICAL_ECCENTRICITY, 0.3, 0.5 / sample.baseline]
    widths = np.column_stack([size, size, np.tile(fixed, (size.size, 1))])
    solution = solve(normal_equations([columns], noise), widths, levels, noise)
    # The chi-squared is that of the orbit as it stands, and the free parameters pay their price.
    diagonal = solution.factor.diagonal(0, 1, 2)[:, levels + 2 : -1]
    evidence = solution.evidence[:, levels + 1] - np.log(diagonal * widths[:, 2:])[:, :2].sum(1)
    amplitudes = solution.coefficients(levels + 2)[:, levels : levels + 2]
    error = np.sqrt(solution.scatter * sample.t.size / max(sample.t.size - levels - 5, 1))
    error /= diagonal[:, -1]
    place = start.frequency.copy(), e.copy(), start.periastron.copy()
    here = Orbits(*place, amplitudes, evidence + _log_prior(e), error)

    step = solution.coefficients(levels + 5)[:, levels + 2 :]
    longest_f = np.minimum(LONGEST_STEP / sample.baseline, start.frequency / 8)
    longest = np.column_stack([0.3 * (1 - e), 0.15 * (1 - e) ** 1.5, longest_f])
    step /= np.maximum(np.max(np.abs(step) / longest, axis=1, keepdims=True), 1)
    e, periastron = e + step[:, 0], start.periastron + step[:, 1]
    # A negative eccentricity is a positive one with the periastron half a cycle later.
    periastron, e = periastron + 0.5 * (e < 0), np.minimum(np.abs(e), MOST_ECCENTRIC)
    frequency = start.frequency + step[:, 2]
    cos, sin = _anomaly(t * frequency - periastron, e)
    # The amplitudes turn with the periastron, so they are fitted afresh at the new place.
    basis = np.stack([cos, sin], -1)
    basis -= np.einsum("i,ijk->jk", sample.weight, basis)
    gram = np.einsum("i,ijk,ijl->jkl", sample.weight, basis, basis) + 1e-4 * np.eye(2)
    pull = np.einsum("i,ijk->jk", sample.weight * sample.y, basis)
    amplitudes = np.linalg.solve(gram, pull[..., None])[..., 0]
    return here, Orbits(frequency, e, periastron, amplitudes, evidence, error)


def _log_prior(eccentricity: Floats) -> Floats:
    return -0.5 * (eccentricity / TYPICAL_ECCENTRICITY) ** 2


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
