"""Fourier series: their values, and the columns with which they are fitted.

A series is held as its ``terms``, the coefficients of cos(2 pi x), sin(2 pi x), cos(4 pi x),
sin(4 pi x) and so on, where x is the phase in cycles.
"""

from dataclasses import dataclass

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.jit import compiled_sums, inner_sums

CACHE_NUMBERS = 50_000  # Columns are built this many numbers at a time, to stay in the cache.


@dataclass(frozen=True)
class Series:
    """Fits at several frequencies, one to a row."""

    frequency: Floats
    evidence: Floats
    """The log marginal likelihood of each."""
    terms: Floats

    @classmethod
    def unfitted(cls, frequency: Floats) -> "Series":
        return cls(frequency, np.zeros(frequency.size), np.zeros((frequency.size, 2)))

    def __getitem__(self, rows: Bools | Ints | slice | list[int]) -> "Series":
        return Series(self.frequency[rows], self.evidence[rows], self.terms[rows])

    def __add__(self, other: "Series") -> "Series":
        width = max(self.terms.shape[1], other.terms.shape[1])
        return Series(
            np.concatenate([self.frequency, other.frequency]),
            np.concatenate([self.evidence, other.evidence]),
            np.concatenate([padded(self.terms, width), padded(other.terms, width)]),
        )

    @property
    def harmonics(self) -> int:
        """The highest harmonic that any of the fits uses."""
        return int(np.flatnonzero(self.terms.any(axis=0)).max(initial=0)) // 2 + 1

    def model(self, t: Floats, row: int = 0) -> Floats:
        return evaluate(self.terms[row], t * self.frequency[row])


def padded(terms: Floats, width: int) -> Floats:
    """The terms, cut or filled with zeros to this many."""
    out = np.zeros((len(terms), width))
    out[:, : terms.shape[1]] = terms[:, :width]
    return out


def as_terms(amplitudes: np.ndarray) -> Floats:
    """The terms of the real part of sum(amplitudes[h - 1] exp(2 pi i h x)), along the last axis."""
    return np.stack([amplitudes.real, -amplitudes.imag], -1).reshape(*amplitudes.shape[:-1], -1)


def waves(cycles: Floats, harmonics: int) -> Floats:
    """The columns cos, sin, cos 2, sin 2, and so on."""
    out = np.empty((cycles.size, 1, 2 * harmonics + 2))
    none, terms = np.empty((cycles.size, 0)), np.zeros((1, 2 * harmonics))
    cycles = np.ascontiguousarray(cycles)
    fill_columns(cycles, cycles, none, none, np.ones(1), terms, 0, out)
    return out[:, 0, :-2]


def evaluate(terms: Floats, cycles: Floats) -> Floats:
    """The series with these coefficients."""
    used = np.flatnonzero(terms).max(initial=0) // 2 + 1
    out = np.zeros(cycles.size)
    _sum(np.ascontiguousarray(terms[: 2 * used]), np.ascontiguousarray(cycles, float), out)
    return out


def faintest(terms: Floats) -> Floats:
    """The phase of each series' highest value, from -0.5 to 0.5."""
    phase = np.arange(-128, 128) / 256
    return phase[np.argmax(terms @ waves(phase, terms.shape[1] // 2).T, axis=1)]


def fill_columns(
    t: Floats,
    y: Floats,
    levels: Floats,
    groups: Floats,
    frequency: Floats,
    terms: Floats,
    halves: int,
    out: Floats,
) -> None:
    """Write the columns of a fit at each frequency into ``out``: (points, fits, columns).

    In order they are ``levels``; each of ``groups`` times the series ``terms`` and times its slope
    in phase; the harmonics; ``halves`` pairs at 1/2, 3/2, ... times the frequency; the derivative
    of the series by frequency; and ``y``.
    """
    _fill(t, y, levels, groups, frequency, terms, halves, *np.empty((2, t.size)), out)


@inner_sums
def _half_angle(cycles: float) -> tuple[float, float]:
    """cos(pi cycles) and sin(pi cycles) to 1e-10, from Taylor series of a quarter of the angle."""
    turns = 0.5 * cycles
    x = (turns - np.rint(turns)) * (np.pi / 2)
    q = x * x
    s = x * (1 - q / 6 * (1 - q / 20 * (1 - q / 42 * (1 - q / 72 * (1 - q / 110)))))
    c = 1 - q / 2 * (1 - q / 12 * (1 - q / 30 * (1 - q / 56 * (1 - q / 90))))
    c, s = c * c - s * s, 2 * c * s
    return c * c - s * s, 2 * c * s


@compiled_sums
def _fill(
    t: Floats,
    y: Floats,
    levels: Floats,
    groups: Floats,
    frequency: Floats,
    terms: Floats,
    halves: int,
    half_cos: Floats,
    half_sin: Floats,
    out: Floats,
) -> None:
    one, two = np.uint64(1), np.uint64(2)
    first = np.uint64(levels.shape[1] + 2 * groups.shape[1])
    for k in range(frequency.size):
        for i in range(t.size):
            half_cos[i], half_sin[i] = _half_angle(t[i] * frequency[k])
        for i in range(t.size):
            c, s = half_cos[i], half_sin[i]
            cos, sin = c * c - s * s, 2 * c * s
            a, b, last_a, last_b, value, slope, column = cos, sin, 1.0, 0.0, 0.0, 0.0, first
            # Chebyshev's recurrence: cos((h + 1) x) = 2 cos(x) cos(h x) - cos((h - 1) x).
            for h in range(terms.shape[1] // 2):
                out[i, k, column], out[i, k, column + one] = a, b
                value += terms[k, 2 * h] * a + terms[k, 2 * h + 1] * b
                slope += (h + 1) * (terms[k, 2 * h + 1] * a - terms[k, 2 * h] * b)
                a, b, last_a, last_b = 2 * cos * a - last_a, 2 * cos * b - last_b, a, b
                column += two
            for _ in range(halves):
                out[i, k, column], out[i, k, column + one] = c, s
                c, s, column = c * cos - s * sin, s * cos + c * sin, column + two
            slope *= 2 * np.pi
            out[i, k, column], out[i, k, column + one] = t[i] * slope, y[i]
            column = np.uint64(0)
            for j in range(levels.shape[1]):
                out[i, k, column] = levels[i, j]
                column += one
            for j in range(groups.shape[1]):
                out[i, k, column] = groups[i, j] * value
                out[i, k, column + one] = groups[i, j] * slope
                column += two


@compiled_sums
def _sum(terms: Floats, cycles: Floats, out: Floats) -> None:
    for i in range(cycles.size):
        c, s = _half_angle(cycles[i])
        cos, sin = c * c - s * s, 2 * c * s
        a, b, last_a, last_b, value = cos, sin, 1.0, 0.0, 0.0
        for h in range(terms.size // 2):
            value += terms[2 * h] * a + terms[2 * h + 1] * b
            a, b, last_a, last_b = 2 * cos * a - last_a, 2 * cos * b - last_b, a, b
        out[i] = value
