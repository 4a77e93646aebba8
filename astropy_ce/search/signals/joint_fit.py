r"""One least-squares fit of all frequencies, amplitudes and phases, against the shared noise.

A `Model` comes in, and is moved to the best fit. Each Gauss-Newton step solves

.. math:: (J^T C^{-1} J + P) \, \delta = J^T C^{-1} r - P (p - p_0)

where J holds the model's derivatives, C is the covariance of the noise, r the residuals, and P
the inverse variances of a weak prior about :math:`p_0`. The inverse of the matrix on the left is
the covariance of the parameters, so the errors allow for neighbouring modes and for red noise.
"""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ...runtime.arrays import Floats
from .model import Model, phasors
from .residuals import Residuals

_MAX_STEPS = 8  # a lone peak needs two, and a close pair about five
_SETTLED = 1.0  # chi-squared for each parameter. A step that gains less is the last
_LONGEST_STEP = 0.25  # peak widths, within which the model is nearly linear in a frequency
_AMPLITUDE_PRIOR = 3.0  # times the mode's amplitude, over the order: tames gaps in phase
_BAND_SCALE_PRIOR = 1.0  # the scatter of amplitude ratios between bands, about 1
_BLOCK = 500_000  # derivatives held at once, so that memory does not grow with points times modes


def fit_jointly(model: Model) -> Residuals:
    """Fit the model's sinusoids, and return what they leave. The noise is updated at each step."""
    residuals = Residuals(model.residual_curve())
    for _ in range(_MAX_STEPS if model.terms else 0):
        gain = _step(model, residuals)
        residuals = Residuals(model.residual_curve())
        if gain < _SETTLED:
            break
    return residuals


def _step(model: Model, residuals: Residuals) -> float:
    """Take one step and record the errors. Returns the chi-squared gained for each parameter."""
    products = sum(b.T @ b for b in residuals.noise.whitened(_derivatives(model, residuals)))
    assert isinstance(products, np.ndarray)
    width, offset = _prior(model)
    normal = products[:-1, :-1] + np.diag(width**-2.0)
    gradient = products[:-1, -1] - offset / width**2
    scale = np.sqrt(normal.diagonal())
    factor = cho_factor(normal / np.outer(scale, scale) + 1e-10 * np.eye(scale.size))
    covariance = cho_solve(factor, np.eye(scale.size)) / np.outer(scale, scale)
    step = covariance @ gradient

    terms, modes, bands = len(model.terms), len(model.modes), model.band_numbers.size
    # The fit has absorbed some of the noise, which leaves the residuals too small.
    points = residuals.sample.t.size
    freedom = max(1 - (2 * terms + modes + bands) / points, 1 / points)
    covariance /= freedom
    moves = np.abs(step[2 * terms : 2 * terms + modes]) * model.curve.baseline
    gain = float(step @ gradient) / step.size
    step *= min(1, _LONGEST_STEP / (moves.max() + 1e-300))

    for k, term in enumerate(model.terms):
        pair = np.ix_([k, terms + k], [k, terms + k])
        term.coefficient += complex(step[k], step[terms + k])
        vector = np.array([term.coefficient.real, term.coefficient.imag])
        term.power = float(vector @ products[pair] @ vector) * freedom / 2
        direction = vector / (term.amplitude + 1e-300)
        term.amplitude_error = float(np.sqrt(direction @ covariance[pair] @ direction))
    scale_steps = step[2 * terms + modes : -bands].reshape(modes, bands - 1)
    for k, mode in enumerate(model.modes):
        mode.frequency += 0.0 if mode.is_held else float(step[2 * terms + k])
        mode.frequency_error = float(np.sqrt(covariance[2 * terms + k, 2 * terms + k]))
        mode.band_scales = mode.band_scales + np.insert(scale_steps[k], model.main_band, 0)
    return gain


def _derivatives(model: Model, residuals: Residuals) -> Iterator[Floats]:
    """The columns of J and then the residuals, for consecutive blocks of points.

    The parameters are the real parts of the coefficients, their imaginary parts, the modes'
    frequencies, the modes' scales in each band but the main one, and the bands' mean levels.
    """
    sample, terms, modes = residuals.sample, model.terms, model.modes
    frequency = np.array([term.frequency for term in terms])
    coefficient = np.array([term.coefficient for term in terms])
    orders = np.array([[term.orders.get(mode, 0) for mode in modes] for term in terms], float)
    orders[:, [mode.is_held for mode in modes]] = 0
    owners = np.array([[term.owner is mode for mode in modes] for term in terms], float)
    scales = np.array([term.owner.band_scales for term in terms]).T
    other_bands = np.delete(np.arange(len(scales)), model.main_band)
    size = max(_BLOCK // (len(terms) * (2 + len(scales))), 64)
    for start in range(0, sample.t.size, size):
        rows = slice(start, start + size)
        t, band, units = sample.t[rows], residuals.band[rows], residuals.units[rows]
        cos, sin = phasors(t, frequency)
        weight = scales[band] / units
        by_real, by_imaginary = cos * weight, -sin * weight
        by_phase = by_imaginary * coefficient.real - by_real * coefficient.imag
        columns = [by_real, by_imaginary, 2 * np.pi * t[:, None] * (by_phase @ orders)]
        if other_bands.size:
            curves = (cos * coefficient.real - sin * coefficient.imag) @ owners / units
            in_band = band[:, None] == other_bands
            columns.append((curves[:, :, None] * in_band[:, None]).reshape(t.size, -1))
        yield np.column_stack([*columns, sample.levels[rows], sample.y[rows]])


def _prior(model: Model) -> tuple[Floats, Floats]:
    """The prior's width for each parameter, and the parameter's distance from its centre."""
    amplitudes = {mode: model.amplitude_of(mode) for mode in model.modes}
    sizes = [amplitudes[term.owner] / sum(map(abs, term.orders.values())) for term in model.terms]
    coefficient = np.array([term.coefficient for term in model.terms])
    scales = np.delete([mode.band_scales for mode in model.modes], model.main_band, axis=1).ravel()
    modes, bands = len(model.modes), model.band_numbers.size
    width = np.r_[
        np.tile(sizes, 2) * _AMPLITUDE_PRIOR + 1e-100,
        np.full(modes, 1 / model.curve.baseline),
        np.full(scales.size, _BAND_SCALE_PRIOR),
        np.full(bands, np.inf),
    ]
    offset = np.r_[coefficient.real, coefficient.imag, np.zeros(modes), scales - 1, np.zeros(bands)]
    return width, offset
