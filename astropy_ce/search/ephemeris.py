"""The time of minimum, and the error of the frequency."""

from dataclasses import replace

import numpy as np

from .fit import Fit
from .fourier import series
from .prepare.curve import run_starts

# The scatter among this many nights or cycles is enough to estimate a variance.
_MIN_BLOCKS = 8
# The error is doubled if it rests on this many points. ``benchmarks/calibration.py`` checks it.
_FEW_POINTS = 2.5


def deepest_minimum(fit: Fit) -> float:
    """The model's faintest moment, in the cycle nearest to the middle of the data."""
    t = fit.sample.t
    # Only near a measurement, since a series can swing in a gap.
    phase = t[fit.model.argmax()] * fit.frequency + np.linspace(-0.25, 0.25, 201) / fit.harmonics
    faintest = phase[series(fit.terms, phase, 1.0).argmax()]
    return float(faintest + np.rint(t.mean() * fit.frequency - faintest)) / fit.frequency


def frequency_error(fit: Fit) -> float:
    """One standard deviation, allowing for errors that a night's or a cycle's points share."""
    t, w = fit.sample.t, fit.sample.w
    weighted = w * fit.slope
    sensitivity = weighted @ fit.slope
    if not sensitivity > 0:
        return 1 / fit.sample.baseline
    lever = t - np.einsum("i,i,i", weighted, fit.slope, t) / sensitivity
    lever *= fit.slope
    # In a few cycles, the series itself can take up much of a change of frequency.
    cycles = fit.sample.baseline * fit.frequency
    if cycles < 10:
        lever = replace(fit, sample=replace(fit.sample, y=lever, band=None)).residual
    np.multiply(w, lever, out=weighted)
    blocks = fit.sample.nights[:-1]
    if fit.frequency < 1 and cycles >= _MIN_BLOCKS:
        blocks = run_starts(np.floor(t * fit.frequency))
    if blocks.size < _MIN_BLOCKS:
        blocks = np.arange(t.size)
    each = np.multiply(weighted, lever, out=lever)
    say, concentration = np.add.reduceat(each, blocks), each @ each
    pull = np.add.reduceat(np.multiply(weighted, fit.residual, out=lever), blocks)
    total = max(say.sum(), 1e-100)
    # The fit leans towards each block, which leaves its residuals smaller than its errors.
    terms = (2 * fit.harmonics + 1) / max(blocks.size, fit.sample.visits)
    pull /= np.maximum(1 - say / total, 0.5) * np.sqrt(max(1 - terms, 0.3))
    # Where a few points on one steep edge decide the frequency, the fit has lined them up.
    error = np.sqrt(pull @ pull) / total * (1 + _FEW_POINTS * concentration / total**2)
    return float(np.clip(error, np.spacing(fit.frequency), 1 / fit.sample.baseline))
