"""Dips that are only the beat of a few modes."""

import numpy as np

from ..data.curve import Curve
from ..model.signal import Signal
from .residuals import Residuals

_HARMONICS_CHECKED = 16  # of an outline, which hold most of the power of any but a very brief dip
_CLEAR_POWER = 8.0  # A harmonic with this much is measured to a quarter of its amplitude.
_FEWEST_CLEAR = 5  # harmonics, so that the two or three of a beat are a minority
_LEAST_SHARE = 0.3  # of its predicted amplitude, which a real dip's typical harmonic exceeds


def is_beat(curve: Curve, signal: Signal) -> bool:
    """Whether these dips are only the beat of a few modes that lie near harmonics of their period.

    Real dips have every harmonic that their outline predicts. A beat has two or three of them.
    """
    residuals = Residuals(curve)
    outline = residuals.whiten(signal.variation(curve)[:, None])[:, 0]
    shares = []
    for number in range(1, _HARMONICS_CHECKED + 1):
        predicted = residuals.sinusoid_at(number * signal.frequency, outline)
        if predicted.power > _CLEAR_POWER:
            shares.append(predicted.whitened @ residuals.whitened / (2 * predicted.power))
    # The shortened tails of a sample weaken all harmonics of a deep eclipse alike.
    is_uneven = len(shares) >= _FEWEST_CLEAR and np.abs(shares).max() > 1
    return bool(is_uneven and np.median(shares) < _LEAST_SHARE)
