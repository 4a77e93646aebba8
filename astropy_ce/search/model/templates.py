"""Curves of nearly fixed shape, with little more than a phase and an amplitude to fit.

In come the normal equations of a Fourier series. Out comes the evidence for each of `FAMILIES`,
at no further cost for each point. A few dozen points cannot afford a free series, so templates
are what finds a sparsely observed star, and they tell a pulsator's shape from a binary's.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from .families import FAMILIES
from .fourier import as_terms
from .linear import Solution, factorise

HARMONICS = 7  # Later harmonics of a template are under 5% of the first.
PHASES = 32  # Each template is tried at this many phases, and the best is refined.
PHASE_WIDTH = 0.02  # cycles: the prior of that refinement
DEVIATION = 0.03  # A star's later harmonics differ from its template's by this share of the first.
# The log prior of one template at one phase: of a cycle, the refinement's Gaussian covers
# sqrt(2 pi) PHASE_WIDTH, and about half of a family's templates fit alike, as does the sign.
LOG_PRIOR = float(np.log(np.sqrt(2 * np.pi) * PHASE_WIDTH))


class Matches(NamedTuple):
    """The templates' fits at each frequency, one to a row."""

    evidence: Floats
    """A column for each family."""
    terms: Floats
    """The Fourier series of the best family's fit."""
    step: Floats
    """The change of frequency that would improve that fit."""


class _Bank(NamedTuple):
    """Every template at every phase."""

    terms: Floats
    """A row for each, of unit length."""
    products: Floats
    """A column for each: the outer product of its terms."""
    starts: Ints
    """The first row of each family, and then the number of rows."""


@cache
def _bank(harmonics: int) -> _Bank:
    number = np.arange(1, harmonics + 1)
    turns = np.exp(2j * np.pi * np.outer(np.arange(PHASES) / PHASES, number))
    each = [
        (family(number)[:, None] * turns).reshape(-1, harmonics) for family in FAMILIES.values()
    ]
    terms = as_terms(np.concatenate(each))
    terms /= np.linalg.norm(terms, axis=1, keepdims=True)
    products = (terms[:, :, None] * terms[:, None]).reshape(len(terms), -1).T.copy()
    return _Bank(terms, products, np.cumsum([0, *map(len, each)]))


def match_templates(
    gram: Floats,
    solution: Solution,
    columns: tuple[int, int],
    amplitude: Floats,
    step_width: float,
    freedom: int,
    is_quick: bool,
) -> Matches:
    """Match each family to the equations ``gram``, whose harmonics lie between ``columns``.

    ``amplitude`` is the root mean square that each curve is thought to have. If ``is_quick``, the
    templates are taken as they are, and not refined.
    """
    first = columns[0]
    size = min(columns[1] - first, 2 * HARMONICS)
    bank = _bank(size // 2)
    # These are the equations of the harmonics, the frequency and the values, once the columns
    # before the harmonics have taken their share.
    rows = np.array([*range(first, first + size), -2, -1])
    taken = solution.factor[:, rows, :first]
    left = gram[:, rows[:, None], rows] - taken @ taken.transpose(0, 2, 1)

    # A template u explains the chi-squared (u . b)**2 / (u . A u), if it is the right way up.
    width = np.sqrt(2) * amplitude
    norm = np.abs(left[:, :size, :size].reshape(len(left), -1) @ bank.products) + width**-2.0
    match = np.maximum(left[:, -1, :size] @ bank.terms.T, 0)
    explained = match * match / norm
    spans = zip(bank.starts[:-1], bank.starts[1:], strict=True)
    best = np.column_stack([a + explained[:, a:b].argmax(axis=1) for a, b in spans])
    fits, total = np.arange(len(left))[:, None], np.abs(left[:, -1, -1:]) + 1e-300
    if is_quick:
        gain = -0.5 * freedom * np.log1p(-np.minimum(explained[fits, best] / total, 1 - 1e-9))
        occam = norm[fits, best] * width**2
        gain -= 0.5 * np.log(occam * (1 + occam * (2 * np.pi * PHASE_WIDTH) ** 2))
        terms = bank.terms[best] * (match[fits, best] / norm[fits, best])[..., None]
        step = np.zeros(gain.shape)
    else:
        gain, terms, step = _refined(left, bank.terms[best], width, step_width, freedom)
    winner = fits[:, 0], gain.argmax(axis=1)
    evidence = solution.evidence[:, first - 1, None] + gain + LOG_PRIOR
    return Matches(evidence, terms[winner], step[winner])


def _refined(
    left: Floats, templates: Floats, width: Floats, step_width: float, freedom: int
) -> tuple[Floats, Floats, Floats]:
    """The log evidence gained, the terms and the step in frequency, for (fits, families).

    The new columns are the template, its slope in phase, a small deviation in each later
    harmonic, and the frequency.
    """
    fits, families, size = templates.shape
    basis = np.full((fits, families, size + 2, size + 2), np.eye(size + 2))
    basis[:, :, :size, 0] = templates
    turn = 2 * np.pi * np.arange(1, size // 2 + 1)
    basis[:, :, 0:size:2, 1] = turn * templates[..., 1::2]
    basis[:, :, 1:size:2, 1] = -turn * templates[..., ::2]
    gram = (basis.swapaxes(2, 3) @ left[:, None] @ basis).reshape(-1, size + 2, size + 2)
    total = np.abs(gram[:, -1, -1]) + 1e-300
    widths = width.repeat(families, axis=0) * [1, PHASE_WIDTH, *[DEVIATION] * (size - 1)]
    widths[:, -1] = step_width
    gain = factorise(gram, widths, freedom)[:, -2] + 0.5 * freedom * np.log(total / freedom)
    found = Solution(gram, gain, gain).coefficients(size).reshape(fits, families, -1, 1)
    terms = (basis[:, :, :size, :size] @ found[:, :, :size])[..., 0]
    step = gram[:, -1, -2] / gram[:, -2, -2]
    return gain.reshape(fits, families), terms, step.reshape(fits, families)
