"""The error of a fitted frequency.

The fit's covariance takes the noise at its word. A smooth curve's cycles may each differ in ways
that the noise does not hold, so its error is a sandwich estimate (White 1980), with each cycle as
one cluster. With d the model's derivative by frequency, less what the other parameters can mimic,
and r the residual, both whitened::

    variance = sum over cycles of (sum(d r))**2, over sum(d**2)**2
"""

import numpy as np

from ..data.curve import run_starts
from ..data.sample import Sample
from ..model.fitter import Fit

FEWEST_CYCLES = 8  # The scatter among this many cycles is enough to estimate a variance.
FEW_POINTS = 2.0  # The error is doubled if it rests on this many points. The benchmarks check it.


def frequency_error(found: Fit, sample: Sample) -> float:
    """One standard deviation for the first signal."""
    signal, columns = found.signal, found.columns
    if columns is None or not signal.is_smooth:
        return signal.frequency_error
    place = found.starts[-1]
    mimicked = found.covariance[place] / found.covariance[place, place]
    derivative, left = columns[:, :-1] @ mimicked, found.residual
    total = derivative @ derivative
    if not total > 0:
        return np.inf
    leverage, score = derivative**2 / total, derivative * left
    concentration = leverage @ leverage
    blocks = run_starts(np.floor(sample.t * signal.frequency))
    if blocks.size >= FEWEST_CYCLES:
        leverage, score = np.add.reduceat(leverage, blocks), np.add.reduceat(score, blocks)
    # The fit leans towards each block, which leaves its residuals smaller than its errors.
    fitted = signal.shapes[0].parameters.size + signal.bands.size
    score /= np.maximum(1 - leverage, 0.5) * np.sqrt(max(1 - fitted / left.size, 0.3))
    # Where a few points on one steep edge decide the frequency, the fit has lined them up.
    return float(np.sqrt(score @ score) / total * (1 + FEW_POINTS * concentration))
