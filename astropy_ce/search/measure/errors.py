"""The errors of the amplitude, an epoch and the period derivative, from a fit's covariance."""

import numpy as np

from ..data.curve import Curve
from ..model.dip import PHASE
from ..model.fitter import Fit, fit
from ..model.signal import Signal
from .misfit import noise_left_by
from .sample import sample_for

STEP = 1e-3  # cycles, for finite differences
RANDOM_PHASE = 12**-0.5  # cycles: the standard deviation of a phase of which nothing is known
# A Gaussian whose mean is far from a value holds 68% of its weight within that distance of the
# value plus this many standard deviations.
ONE_SIDED_SIGMAS = 0.475


def amplitude_error(signal: Signal) -> float:
    return signal.error_of(signal.extremes[0], np.array([1, -1]))


def phase_error(signal: Signal, phase: float) -> float:
    """That of the signal's minimum or maximum. An extreme moves by the slope over the curvature."""
    if signal.dips and phase == signal.minimum:
        assert signal.covariance is not None
        place = signal.starts[signal.dips[0]] + PHASE
        return float(np.sqrt(signal.covariance[place, place]))
    near = phase + STEP * np.array([-1, 0, 1])
    curvature = abs(signal.at(near) @ [1, -2, 1]) / STEP**2
    slope = signal.error_of(near, np.array([-0.5, 0, 0.5]) / STEP)
    return float(slope / curvature) if slope < curvature * RANDOM_PHASE else RANDOM_PHASE


def fit_with_rate(signal: Signal, curve: Curve) -> Fit:
    """The signal's fit, with the rate of its clock as one more parameter."""
    sample = sample_for(curve, signal)
    return fit(sample, noise_left_by(sample, [signal.on(sample)]), [signal], frees_rate=True)


def derivative_error(signal: Signal, curve: Curve) -> float:
    """That of dP/dt. It includes how far the value that was tried is from the best fit."""
    found = fit_with_rate(signal, curve)
    error = np.sqrt(found.covariance[-1, -1])
    offset = abs(found.signal.clock.drift.rate - signal.clock.drift.rate)
    return float(max(np.hypot(error, offset), offset + ONE_SIDED_SIGMAS * error) / signal.frequency)
