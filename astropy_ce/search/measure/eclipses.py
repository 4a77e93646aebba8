"""The depth, duration and phase of each eclipse, read from the curve that was fitted."""

from typing import NamedTuple

import numpy as np

from ..model.clock import centred
from ..model.dip import LOG_DURATION, PHASE
from ..model.signal import Signal


class Eclipse(NamedTuple):
    """Phases and durations are in cycles, and depths in the unit of the main band."""

    phase: float
    depth: float
    duration: float
    phase_error: float
    depth_error: float
    duration_error: float


def eclipses_of(signal: Signal) -> list[Eclipse]:
    """The deepest first."""
    assert signal.covariance is not None
    errors = np.sqrt(signal.covariance.diagonal())
    return [
        Eclipse(
            float(centred(signal.dip(k).phase)),
            signal.depth_of(k),
            signal.dip(k).duration,
            float(errors[signal.starts[k] + PHASE]),
            signal.error_of(*signal.depth_phases(k)),
            signal.dip(k).duration * float(errors[signal.starts[k] + LOG_DURATION]),
        )
        for k in signal.dips
    ]
