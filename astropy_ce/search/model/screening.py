"""Fourier series at thousands of frequencies at once: the fast special case of `fitter.fit`.

In come a sample, its noise and some frequencies. Out comes a series at each, with as many harmonics
as the data support, its evidence, and the frequency moved one Gauss-Newton step towards the top of
its peak. The model of a point in band b and observing run r is::

    level[b] + (1 + gain[b] + gain[r]) * series(frequency * t + lag[b] + lag[r])

to first order in the gains and lags. A test holds it to the fitter.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...runtime.arrays import Floats
from ..data.sample import Sample
from ..noise.model import Noise
from .fitter import LONGEST_STEP
from .fourier import CACHE_NUMBERS, Series, fill_columns, padded
from .harmonics import Harmonics, falling_widths
from .linear import Solution, normal_equations, solve
from .signal import BAND_LAG, Signal
from .templates import match_templates

HALVES = 3  # Alternate cycles may differ by this many half harmonics,
HALF_SHARE = 0.15  # each of this share of the amplitude.
BAND_GAIN = 0.25  # A band's amplitude differs from the common one by about this share.
RUN_GAIN = 0.1  # The same for an observing run, since pulsators are modulated,
RUN_LAG = 0.015  # and their periods wander.
SPARSE_POINTS = 100  # With fewer points, templates also help to choose the finalists.
POINTS_A_HARMONIC = 4  # A series has at most one harmonic for this many points.
BLOCK_POINTS = 768  # Columns are built and whitened this many points at a time.


@dataclass(frozen=True)
class Detail:
    """A `Series`, with the equations from which its shape is measured."""

    series: Series
    solution: Solution
    first: int
    """The column of the first cosine. Half harmonics follow the last sine."""
    templates: Floats
    """The evidence for each family of templates, if they were matched."""


def screen(sample: Sample, noise: Noise, frequency: Floats, harmonics: int) -> Series:
    """A quick fit at each frequency, with no guess of the amplitude."""
    return fit(sample, noise, Series.unfitted(frequency), harmonics).series


def refine(sample: Sample, noise: Noise, start: Series, *harmonics: int) -> Series:
    """Step towards the top of each peak, once for each number of harmonics."""
    for count in harmonics:
        start = fit(sample, noise, start, count).series
    return start


def fit(sample: Sample, noise: Noise, start: Series, harmonics: int, halves: int = 0) -> Detail:
    """Fit at each frequency of ``start``, and take one Gauss-Newton step in frequency."""
    harmonics = max(min(harmonics, sample.t.size // POINTS_A_HARMONIC), 1)
    start = replace(start, terms=padded(start.terms, 2 * harmonics))
    amplitude = np.sqrt(0.5 * np.einsum("ij,ij->i", start.terms, start.terms))[:, None]
    is_screening = not amplitude.any()
    groups, group_widths = _groups(sample, is_screening)
    levels = sample.levels.shape[1]
    first, last = levels + group_widths.size, levels + group_widths.size + 2 * harmonics
    gram = _gram(sample, noise, start, halves, groups)

    # The sample has unit spread, so that is the guess of the amplitude until there is a fit.
    amplitude = np.where(amplitude > 0, np.minimum(np.maximum(amplitude, 1e-6), 1.5), 1.0)
    widths = np.empty((len(gram), gram.shape[1] - levels - 1))
    widths[:, : first - levels], widths[:, -1] = group_widths, 0.5 / sample.baseline
    widths[:, first - levels : last - levels] = amplitude * falling_widths(harmonics)
    widths[:, last - levels : -1] = amplitude * HALF_SHARE
    is_sparse = sample.t.size < SPARSE_POINTS and harmonics > 2
    has_templates = halves > 0 or (is_sparse and not sample.is_velocity)
    plain = gram.copy() if has_templates else None
    solution = solve(gram, widths, levels, noise)

    by_count = solution.evidence[:, first + 1 : last : 2]
    evidence = by_count.max(axis=1)
    terms = solution.coefficients(first + 2 * by_count.argmax(axis=1) + 2)[:, first:last]
    step = solution.scores[:, -1] / solution.factor[:, -2, -2]
    templates = np.empty((len(gram), 0))
    if plain is not None:
        freedom = sample.t.size - levels
        matches = match_templates(
            plain, solution, (first, last), amplitude, widths[0, -1], freedom, is_screening
        )
        templates = matches.evidence
        best = templates.max(axis=1)
        if is_sparse:
            terms[best > evidence] = padded(matches.terms, 2 * harmonics)[best > evidence]
            step = np.where(best > evidence, matches.step, step)
        evidence = np.logaddexp(evidence, best)
    longest = np.minimum(LONGEST_STEP / sample.baseline, start.frequency / 8)
    frequency = start.frequency + np.minimum(np.maximum(step, -longest), longest)
    return Detail(Series(frequency, evidence, terms), solution, first, templates)


def smooth_guess(sample: Sample, series: Series) -> Signal:
    """The first of these series, as a signal for the fitter."""
    terms = series.terms[0, : 2 * series[:1].harmonics].copy()
    return Signal.guess(sample, float(series.frequency[0]), Harmonics(terms))


def _groups(sample: Sample, are_alike: bool) -> tuple[Floats, Floats]:
    """A column for each band and run that has its own gain and lag, and their priors' widths.

    Each column has its mean taken off, so that together they cannot stand in for the series.
    """
    columns, widths = [np.empty((sample.t.size, 0))], []
    if not are_alike and sample.band is not None and not sample.is_velocity:
        columns.append(sample.levels)
        widths += [BAND_GAIN, BAND_LAG] * sample.levels.shape[1]
    if not are_alike and sample.run is not None:
        columns.append(np.eye(sample.run[-1] + 1)[sample.run])
        widths += [RUN_GAIN, RUN_LAG] * columns[-1].shape[1]
    if not widths:
        return columns[0], np.empty(0)
    groups = np.hstack(columns)
    return groups - sample.weight @ groups, np.array(widths)


def _columns(sample: Sample, start: Series, halves: int, groups: Floats, rows: slice) -> Floats:
    t, levels = sample.t[rows], sample.levels[rows]
    count = levels.shape[1] + 2 * groups.shape[1] + start.terms.shape[1] + 2 * halves + 2
    out = np.empty((t.size, start.frequency.size, count))
    frequency, terms = np.ascontiguousarray(start.frequency), np.ascontiguousarray(start.terms)
    fill_columns(t, sample.y[rows], levels, groups[rows], frequency, terms, halves, out)
    return out


def _gram(sample: Sample, noise: Noise, start: Series, halves: int, groups: Floats) -> Floats:
    """The normal equations of each fit, built in pieces that stay in the processor's cache."""
    blocks = [slice(k, k + BLOCK_POINTS) for k in range(0, sample.t.size, BLOCK_POINTS)]
    numbers = min(sample.t.size, BLOCK_POINTS) * (start.terms.shape[1] + 3)
    size = max(1, CACHE_NUMBERS // numbers)
    parts = (start[k : k + size] for k in range(0, start.frequency.size, size))
    return np.concatenate(
        [
            normal_equations((_columns(sample, part, halves, groups, b) for b in blocks), noise)
            for part in parts
        ]
    )
