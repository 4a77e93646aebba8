"""Linear fits against the noise, many at once, with the evidence for each number of columns.

In come columns and a Gaussian prior for the coefficient of each. Out comes the log marginal
likelihood, or evidence, with the scale of the noise left free (MacKay 1992, "Bayesian
interpolation"). With the whitened columns X, the priors' widths w and n degrees of freedom::

    A = X'X + diag(1 / w**2)
    chi2 = y'y - (X'y)' inverse(A) (X'y)
    evidence = -(n ln(chi2 / n) + ln det(covariance) + ln det(A) + 2 sum(ln w)) / 2

A Cholesky factor holds this for every leading set of columns, so one solution also says how many
harmonics a series needs.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.jit import compiled_sums
from ..noise.model import Noise


@dataclass(frozen=True)
class Solution:
    """Fits of the same columns, one to a row. The leading columns alone are fits too."""

    factor: Floats
    """The Cholesky factor of the normal equations, with the values as one more column."""
    evidence: Floats
    """The log marginal likelihood of the columns up to each."""
    scatter: Floats
    """The variance that all the columns leave, over that of the noise."""

    @property
    def scores(self) -> Floats:
        """What each column adds to those before it: squared, the chi-squared that it explains."""
        return self.factor[:, -1, :-1]

    def coefficients(self, count: Ints | int) -> Floats:
        """Those of the first ``count`` columns alone, then zeros."""
        found = np.zeros(self.scores.shape)
        _substitute(self.factor, np.zeros(len(found), np.intp) + count, found)
        return found


def normal_equations(blocks: Iterable[Floats], noise: Noise) -> Floats:
    """For consecutive blocks of shape (points, fits, columns), which are whitened in place."""
    each = (block.transpose(1, 0, 2) for block in noise.whitened(blocks))
    return reduce(np.add, (white.transpose(0, 2, 1) @ white for white in each))


def solve(gram: Floats, widths: Floats, levels: int, noise: Noise) -> Solution:
    """Fit with a Gaussian prior on each coefficient, and the scale of the noise left free.

    The first ``levels`` columns are means, which have no prior. ``widths`` has the standard
    deviations of the others. ``gram`` becomes the factor.
    """
    freedom = max(len(noise.gains) - levels, 1)
    evidence = factorise(gram, widths, freedom) - 0.5 * noise.log_determinant
    return Solution(gram, evidence, gram[:, -1, -1] ** 2 / freedom)


def factorise(gram: Floats, widths: Floats, freedom: int) -> Floats:
    """Turn ``gram`` into its Cholesky factor, with priors on its last columns before the values.

    Returns the evidence of the columns up to each, but for the determinant of the noise.
    """
    evidence = np.empty((len(gram), gram.shape[1] - 1))
    _factorise(gram, np.ascontiguousarray(widths), float(freedom), evidence)
    return evidence


@compiled_sums
def _factorise(gram: Floats, widths: Floats, freedom: float, evidence: Floats) -> None:
    """Cholesky's method, in place. At these sizes LAPACK takes longer to call than this to run."""
    last = gram.shape[1] - 1
    levels = last - widths.shape[1]
    for k in range(gram.shape[0]):
        log_occam = 0.0  # how many times narrower the posterior is than the prior
        for i in range(last + 1):
            width = widths[k, i - levels] if levels <= i < last else np.inf
            # The floor keeps the equations solvable where a fit is exact, or two columns are one.
            floor = 1e-9 * gram[k, i, i] + 1e-12
            rest = gram[k, i, i] + floor + 1 / (width * width)
            for j in range(i):
                value = gram[k, i, j]
                for m in range(j):
                    value -= gram[k, i, np.uint64(m)] * gram[k, j, np.uint64(m)]
                value /= gram[k, j, j]
                gram[k, i, j], gram[k, j, i] = value, 0.0
                rest -= value * value
                rest = rest if rest > floor else floor
                if i == last:
                    evidence[k, j] -= 0.5 * freedom * np.log(rest / freedom)
            gram[k, i, i] = np.sqrt(rest)
            if i < last:
                log_occam += np.log(gram[k, i, i] * (width if i >= levels else 1.0))
                evidence[k, i] = -log_occam


@compiled_sums
def _substitute(factor: Floats, counts: Ints, found: Floats) -> None:
    last = factor.shape[1] - 1
    for k in range(factor.shape[0]):
        for i in range(counts[k] - 1, -1, -1):
            value = factor[k, last, i]
            for j in range(i + 1, counts[k]):
                value -= factor[k, j, i] * found[k, j]
            found[k, i] = value / factor[k, i, i]


def whitener(levels: Floats, noise: Noise) -> Callable[[Floats], Floats]:
    """A function that whitens columns in place, and takes each band's best level from them."""
    basis = np.linalg.qr(noise.whiten(levels.copy()))[0]

    def whiten(columns: Floats) -> Floats:
        flat = noise.whiten(columns).reshape(len(columns), -1)
        flat -= basis @ (basis.T @ flat)
        return columns

    return whiten


def evidence_of_noise(levels: Floats, y: Floats, noise: Noise) -> float:
    """The evidence for no period: only the means are fitted."""
    gram = normal_equations([np.column_stack([levels, y])[:, None]], noise)
    return float(solve(gram, np.empty((1, 0)), levels.shape[1], noise).evidence[0, -1])
