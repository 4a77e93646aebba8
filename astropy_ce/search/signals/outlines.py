"""Keeps the fits of eclipses and transits right as other signals are found.

The model's outlines come in, with the residuals, and are changed in place. An outline that was
fitted while other signals were still in the data may have taken a part of them, which the next
search would then miss.
"""

from dataclasses import replace

import numpy as np

from ..data.curve import Curve
from ..data.sample import bin_width
from ..finish import with_signal
from ..model.eclipses import Eclipses
from ..model.signal import Signal, refit
from .model import Model
from .residuals import Residuals

_HARMONICS_CHECKED = 16  # of an outline, which hold most of the power of any but a very brief dip
_CLEAR_POWER = 8.0  # A harmonic with this much is measured to a quarter of its amplitude.
_FEWEST_CLEAR = 5  # harmonics, so that the two or three of a beat are a minority
_LEAST_SHARE = 0.3  # of its predicted amplitude, which a real dip's typical harmonic exceeds
_LONE_DEPTH = 0.3  # of its fitted depth. A secondary is one event if the other cycles show less
_LONE_SIGMAS = 2.0  # standard deviations by which those cycles must fall short of the fit


def is_beat(curve: Curve, signal: Signal) -> bool:
    """Whether these dips are only the beat of a few modes that lie near harmonics of their period.

    Real dips have every harmonic that their outline predicts. A beat has two or three of them.
    """
    residuals = Residuals(curve)
    outline = residuals.whiten(signal.variation(curve.t, curve.band)[:, None])[:, 0]
    shares = []
    for number in range(1, _HARMONICS_CHECKED + 1):
        predicted = residuals.sinusoid_at(number * signal.frequency, outline)
        if predicted.power > _CLEAR_POWER:
            shares.append(predicted.whitened @ residuals.whitened / (2 * predicted.power))
    # The shortened tails of a sample weaken all harmonics of a deep eclipse alike.
    is_uneven = len(shares) >= _FEWEST_CLEAR and np.abs(shares).max() > 1
    return bool(is_uneven and np.median(shares) < _LEAST_SHARE)


def refit_outlines(model: Model, residuals: Residuals) -> None:
    """Fit each eclipse or transit again, now that the other signals are out of its way."""
    rest = residuals.curve
    for k, answer in enumerate(model.outlines):
        signal = answer.signal
        own = model.leftover_of(signal.frequency)
        alone = replace(rest, y=rest.y + own + signal.variation(rest.t, rest.band))
        held = signal.frequency if "edge_of_range" in answer.flags else None
        signal = refit(alone, bin_width(alone, 2 * signal.frequency), signal.shape, held)
        model.outlines[k] = with_signal(answer, signal)
        rest = replace(rest, y=alone.y - own - signal.variation(rest.t, rest.band))


def drop_lone_secondaries(model: Model, residuals: Residuals) -> bool:
    """Remove each secondary eclipse that only one cycle shows. Returns whether there was any.

    Such an event is more likely a transit of another planet.
    """
    curve, dropped = residuals.curve, False
    for k, answer in enumerate(model.outlines):
        signal, shape = answer.signal, answer.signal.shape
        if not isinstance(shape, Eclipses):
            continue
        primary = replace(signal, shape=replace(shape, depth=shape.depth * [1, 1e-9]))
        secondary = signal.variation(curve.t, curve.band) - primary.variation(curve.t, curve.band)
        template = residuals.whiten(secondary[:, None])[:, 0]
        cycle = np.rint((curve.t - signal.middle) * signal.frequency - shape.middle[1])
        cycle = (cycle - cycle[0]).astype(np.intp)
        # In each cycle the depth, as a share of the fitted one, is match / weight.
        weight = np.bincount(cycle, template**2)
        match = np.bincount(cycle, template * residuals.whitened) + weight
        others = np.arange(weight.size) != match.argmax()
        total = weight[others].sum() + 1e-300
        depth = match[others].sum() / total
        if depth < _LONE_DEPTH and (1 - depth) * np.sqrt(total) > _LONE_SIGMAS:
            model.outlines[k], dropped = with_signal(answer, primary), True
    return dropped
