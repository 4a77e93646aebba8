"""Linear fits against the noise, many at once, with the evidence for each number of columns."""

from dataclasses import dataclass

import numpy as np

from ..._typing import Floats, Ints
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
        used = np.arange(self.scores.shape[1]) < np.reshape(count, (-1, 1))
        upper = self.factor[:, :-1, :-1].transpose(0, 2, 1)
        return np.linalg.solve(upper, (self.scores * used)[..., None])[..., 0].astype(float)


def normal_equations(columns: Floats, noise: Noise) -> Floats:
    """For columns of shape (points, fits, columns), which are whitened in place."""
    each = noise.whiten(columns).transpose(1, 0, 2)
    return each.transpose(0, 2, 1) @ each


def solve(gram: Floats, widths: Floats, levels: int, noise: Noise) -> Solution:
    """Fit with a Gaussian prior on each coefficient, and the scale of the noise left free.

    The first ``levels`` columns are means, which have no prior. ``widths`` has the standard
    deviations of the others. ``gram`` is changed.
    """
    size, freedom = gram.shape[1], max(len(noise.gains) - levels, 1)
    diagonal = gram.reshape(len(gram), size * size)[:, :: size + 1]
    # Keeps the equations solvable where a fit is exact, or two columns are one.
    diagonal *= 1 + 1e-9
    diagonal += 1e-12
    diagonal[:, levels:-1] += widths**-2.0
    factor = np.linalg.cholesky(gram).astype(float, copy=False)
    left = diagonal[:, -1:] - np.cumsum(factor[:, -1, :-1] ** 2, axis=1)
    left = np.maximum(left, 1e-9 * diagonal[:, -1:])
    occam = factor.diagonal(0, 1, 2)[:, :-1].copy()
    occam[:, levels:] *= widths
    evidence = -0.5 * (freedom * np.log(left / freedom) + noise.log_determinant)
    return Solution(factor, evidence - np.cumsum(np.log(occam), axis=1), left[:, -1] / freedom)


def evidence_of_noise(levels: Floats, y: Floats, noise: Noise) -> float:
    """The evidence for no period: only the means are fitted."""
    gram = normal_equations(np.column_stack([levels, y])[:, None], noise)
    return float(solve(gram, np.empty((1, 0)), levels.shape[1], noise).evidence[0, -1])
