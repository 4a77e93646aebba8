"""Any smooth periodic curve: a Fourier series with as many harmonics as it earns."""

from dataclasses import dataclass, replace

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.jit import compiled_sums
from ..noise.model import Noise
from ..prepare.sample import Sample
from .linear import Solution, normal_equations, solve
from .templates import template_gains

# Before the data are seen, a harmonic's amplitude falls as this power of its number.
_DECAY = 1.1
# Alternate cycles may differ by this many half harmonics, of this share of the amplitude.
HALVES, _HALF_SHARE = 3, 0.15
# Each band may differ from the common curve by a sinusoid of this share of the amplitude.
_BAND_SHARE = 0.2
# One step moves a frequency by at most this share of a peak's width.
_LONGEST_STEP = 0.25
# With fewer points than this, templates help to choose the finalists and not only among them.
_FEW_POINTS = 100
# Columns are built for this many numbers at a time, which stay in the processor's cache, and for
# this many points.
_CHUNK, _BLOCK = 50_000, 768


@dataclass(frozen=True)
class Series:
    """Fits at several frequencies, one to a row."""

    frequency: Floats
    evidence: Floats
    terms: Floats
    """The coefficients of cos, sin, cos 2, sin 2, and so on."""

    def __getitem__(self, rows: Bools | Ints | slice | list[int]) -> "Series":
        return Series(self.frequency[rows], self.evidence[rows], self.terms[rows])

    def __add__(self, other: "Series") -> "Series":
        width = max(self.terms.shape[1], other.terms.shape[1])
        return Series(
            np.concatenate([self.frequency, other.frequency]),
            np.concatenate([self.evidence, other.evidence]),
            np.concatenate([_padded(self.terms, width), _padded(other.terms, width)]),
        )

    def model(self, t: Floats, row: int = 0) -> Floats:
        return evaluate(self.terms[row], t * self.frequency[row])


@dataclass(frozen=True)
class Detail:
    """A `Series`, with what the comparison asks of its equations."""

    series: Series
    solution: Solution
    first: int
    """The column of the first cosine. Half harmonics follow the last sine."""
    templates: Floats
    """The evidence for a sinusoid, a sawtooth and an eclipse."""


def _fill(
    t: Floats, frequency: Floats, terms: Floats, first: int, halves: int, out: Floats
) -> None:
    """From column ``first``: harmonics, odd half harmonics, and d(``terms``) / d(frequency)."""
    _recur(t, frequency, terms, first, halves, *np.empty((2, t.size)), out)


@compiled_sums
def _recur(
    t: Floats,
    frequency: Floats,
    terms: Floats,
    first: int,
    halves: int,
    half_cos: Floats,
    half_sin: Floats,
    out: Floats,
) -> None:
    one, two = np.uint64(1), np.uint64(2)
    for k in range(frequency.size):
        for i in range(t.size):
            # The cosine and sine of half the phase, to 1e-10, from those of an eighth of it.
            turns = 0.5 * t[i] * frequency[k]
            x = (turns - np.rint(turns)) * (np.pi / 2)
            q = x * x
            s = x * (1 - q / 6 * (1 - q / 20 * (1 - q / 42 * (1 - q / 72 * (1 - q / 110)))))
            c = 1 - q / 2 * (1 - q / 12 * (1 - q / 30 * (1 - q / 56 * (1 - q / 90))))
            c, s = c * c - s * s, 2 * c * s
            half_cos[i], half_sin[i] = c * c - s * s, 2 * c * s
        for i in range(t.size):
            c, s = half_cos[i], half_sin[i]
            cos, sin = c * c - s * s, 2 * c * s
            a, b, last_a, last_b, slope, column = cos, sin, 1.0, 0.0, 0.0, np.uint64(first)
            for h in range(terms.shape[1] // 2):
                out[i, k, column], out[i, k, column + one] = a, b
                slope += (h + 1) * (terms[k, 2 * h + 1] * a - terms[k, 2 * h] * b)
                a, b, last_a, last_b = 2 * cos * a - last_a, 2 * cos * b - last_b, a, b
                column += two
            for _ in range(halves):
                out[i, k, column], out[i, k, column + one] = c, s
                c, s, column = c * cos - s * sin, s * cos + c * sin, column + two
            out[i, k, column] = 2 * np.pi * t[i] * slope


def waves(cycles: Floats, harmonics: int) -> Floats:
    """The columns cos, sin, cos 2, sin 2, and so on."""
    out = np.empty((cycles.size, 1, 2 * harmonics + 1))
    _fill(np.ascontiguousarray(cycles), np.ones(1), np.zeros((1, 2 * harmonics)), 0, 0, out)
    return out[:, 0, :-1]


def evaluate(terms: Floats, cycles: Floats) -> Floats:
    """The series with these coefficients."""
    used = np.flatnonzero(terms).max(initial=0) // 2 + 1
    size = _CHUNK // used
    parts = (cycles[k : k + size] for k in range(0, max(cycles.size, 1), size))
    return np.concatenate([waves(part, used) @ terms[: 2 * used] for part in parts])


def faintest(terms: Floats) -> Floats:
    """The phase of each series' highest value, from -0.5 to 0.5."""
    phase = np.arange(-128, 128) / 256
    return phase[np.argmax(terms @ waves(phase, terms.shape[1] // 2).T, axis=1)]


def columns_of(
    sample: Sample, start: Series, halves: int, first: int, rows: slice = slice(None)
) -> Floats:
    """Means, any bands' own sinusoids, and from ``first`` harmonics, halves, slope and values."""
    t, bands, levels = sample.t[rows], sample.levels[rows, None], sample.levels.shape[1]
    out = np.empty((t.size, start.frequency.size, first + start.terms.shape[1] + 2 * halves + 2))
    _fill(t, start.frequency, start.terms, first, halves, out)
    out[:, :, :levels], out[:, :, -1] = bands, sample.y[rows, None]
    for k in range(2 * (first > levels)):
        out[:, :, levels + k : first : 2] = bands * out[:, :, first + k, None]
    return out


def screen(sample: Sample, noise: Noise, frequency: Floats, harmonics: int) -> Series:
    """A quick fit at each frequency, with no guess of the amplitude."""
    start = Series(frequency, np.zeros(frequency.size), np.zeros((frequency.size, 2 * harmonics)))
    return fit(sample, noise, start, harmonics, by_band=False).series


def refine(sample: Sample, noise: Noise, start: Series, *harmonics: int) -> Series:
    """Step towards the top of each peak, once for each number of harmonics."""
    for count in harmonics:
        start = fit(sample, noise, start, count).series
    return start


def fit(
    sample: Sample,
    noise: Noise,
    start: Series,
    harmonics: int,
    halves: int = 0,
    by_band: bool = True,
) -> Detail:
    """Fit at each frequency of ``start``, and take one Gauss-Newton step in frequency."""
    harmonics = max(min(harmonics, sample.t.size // 4), 1)
    start = replace(start, terms=_padded(start.terms, 2 * harmonics))
    levels = sample.levels.shape[1]
    first = 3 * levels if by_band and levels > 1 else levels
    blocks = [slice(k, k + _BLOCK) for k in range(0, sample.t.size, _BLOCK)]
    size = max(1, _CHUNK // (min(sample.t.size, _BLOCK) * (2 * harmonics + 3)))
    parts = (start[k : k + size] for k in range(0, start.frequency.size, size))
    gram = np.concatenate(
        [
            normal_equations((columns_of(sample, part, halves, first, b) for b in blocks), noise)
            for part in parts
        ]
    )

    amplitude = np.sqrt(0.5 * np.sum(start.terms**2, axis=1, keepdims=True))
    amplitude = np.where(amplitude > 0, np.clip(amplitude, 1e-6, 1.5), 1.0)
    shares = np.concatenate(
        [
            np.full(first - levels, _BAND_SHARE),
            np.repeat(np.arange(1.0, harmonics + 1) ** -_DECAY, 2),
            np.full(2 * halves, _HALF_SHARE),
        ]
    )
    widths = np.column_stack([amplitude * shares, np.full(len(gram), 0.5 / sample.baseline)])
    has_templates = halves > 0 or (sample.t.size < _FEW_POINTS and harmonics > 2)
    plain = gram.copy() if has_templates else None
    solution = solve(gram, widths, levels, noise)
    by_count = solution.evidence[:, first + 1 : first + 2 * harmonics : 2]
    terms = solution.coefficients(first + 2 * by_count.argmax(axis=1) + 2)
    templates = by_count[:, :1]
    if plain is not None:
        freedom = sample.t.size - levels
        templates = template_gains(plain, solution, first, harmonics, amplitude, freedom)

    step = solution.scores[:, -1] / solution.factor[:, -2, -2]
    longest = np.minimum(_LONGEST_STEP / sample.baseline, start.frequency / 8)
    series = Series(
        start.frequency + np.clip(step, -longest, longest),
        np.maximum(by_count.max(axis=1), templates.max(axis=1)),
        terms[:, first : first + 2 * harmonics],
    )
    return Detail(series, solution, first, templates)


def _padded(terms: Floats, width: int) -> Floats:
    out = np.zeros((len(terms), width))
    out[:, : terms.shape[1]] = terms[:, :width]
    return out
