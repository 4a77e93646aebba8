"""The errors of the amplitude and of the period derivative.

In comes an `Answer`; out comes one standard deviation. Each is from a linear fit against the
star's correlated noise: with whitened columns X, a quantity g . b of the coefficients b has the
variance g' inverse(X' X) g. The search has no use for them, so they are computed on request.
"""

import numpy as np

from ...runtime.arrays import Floats
from ..answer import Answer
from .eclipses import EclipseFit
from .template import Points, main_band, points_of, template_of

RESOLUTION = 0.002  # cycles over which a dense light curve is averaged
GRID = 1024  # phases at which the fitted curve is split into harmonics
MAX_HARMONICS = 60  # the most that the search gives a curve
NEGLIGIBLE = 1e-4  # a harmonic below this share of the strongest was not fitted
SLOPE_STEP = 1e-4  # cycles, for a finite difference
# A Gaussian whose mean is far from a value holds 68% of its weight within that distance of the
# value plus this many standard deviations.
ONE_SIDED_SIGMAS = 0.475


def amplitude_error(answer: Answer, eclipses: EclipseFit | None) -> float:
    """Return the error of the range from peak to peak, in the unit of the main band."""
    signal, curve = answer.signal, answer.scan.curve
    grid = np.arange(GRID) / GRID
    if eclipses is not None:
        # The amplitude is that of the search's rougher curve, which the eclipses' fit checks.
        refitted = np.ptp(eclipses.template(np.append(grid, eclipses.eclipses[0].phase)))
        return _covering(eclipses.errors[0].depth, signal.amplitude - refitted)

    strength = np.abs(np.fft.rfft(template_of(signal, main_band(curve), grid)))[1:]
    count = np.flatnonzero(strength >= NEGLIGIBLE * strength.max())[-1] + 1
    order = np.arange(1, min(count, MAX_HARMONICS) + 1)

    def waves(phase: Floats) -> Floats:
        angle = 2 * np.pi * phase[:, None] * order
        return np.column_stack([np.cos(angle), np.sin(angle)])

    points = points_of(signal, curve, RESOLUTION)
    model = points.gain * template_of(signal, main_band(curve), points.phase)
    others = [model * (points.band == k) for k in range(len(points.bands)) if k != points.main]
    columns = np.column_stack([waves(points.phase) * points.gain[:, None], *others])
    # No harmonic is larger than a sawtooth's, which bounds those that gaps in phase leave free.
    prior = np.concatenate([np.tile(signal.amplitude / order, 2), np.ones(len(others))])
    covariance = _linear_fit(points, model, columns, prior)[1][: 2 * order.size, : 2 * order.size]
    gradient = np.subtract(*waves(np.array([signal.minimum, signal.maximum])))
    return float(np.sqrt(gradient @ covariance @ gradient))


def derivative_error(answer: Answer) -> float:
    """Return the error of dP/dt. It includes how far the value tried is from the best fit.

    After E cycles, a period derivative makes the curve late by (dP/dt) E**2 / 2 cycles.
    """
    signal, curve = answer.signal, answer.scan.curve
    points = points_of(signal, curve, RESOLUTION)
    before, model, after = (
        points.gain * template_of(signal, main_band(curve), points.phase + step)
        for step in (-SLOPE_STEP, 0.0, SLOPE_STEP)
    )
    slope, span = (before - after) / (2 * SLOPE_STEP), np.abs(points.phase).max()
    columns = np.column_stack([*(slope * (points.phase / span) ** k for k in (2, 1, 0)), model])
    found, covariance = _linear_fit(points, model, columns, np.ones(4))
    return 2 / span**2 * _covering(float(np.sqrt(covariance[0, 0])), found[0])


def _linear_fit(
    points: Points, model: Floats, columns: Floats, prior: Floats
) -> tuple[Floats, Floats]:
    """Fit what a model leaves. Return the coefficients of the columns, and their covariance."""
    y, noise = points.noise_about(model)
    levels = np.eye(len(points.bands))[points.band]
    white = noise.whiten(np.column_stack([columns * prior, levels, y - model]))
    gram, size = white.T @ white, prior.size
    gram[range(size), range(size)] += 1
    covariance = np.linalg.pinv(gram[:-1, :-1], hermitian=True)
    found = (covariance @ gram[:-1, -1])[:size] * prior
    # The noise was fitted to residuals, which the fit has made smaller than the errors.
    inflation = y.size / max(y.size - len(covariance), y.size / 4)
    return found, inflation * covariance[:size, :size] * np.outer(prior, prior)


def _covering(error: float, offset: float) -> float:
    """The distance that covers the truth 68% of the time, from a value that is off the best fit."""
    return float(max(np.hypot(error, offset), abs(offset) + ONE_SIDED_SIGMAS * error))
