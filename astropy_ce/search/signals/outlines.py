"""Keeps the fits of eclipses and transits right as other signals are found.

The model's outlines come in, with the residuals, and are changed in place. An outline that was
fitted while other signals were still in the data may have taken a part of them, which the next
search would then miss.
"""

from dataclasses import replace

import numpy as np

from ..finishing import with_signal
from ..fit.signal import refit
from ..prepare.sample import bin_width
from ..shapes.eclipses import Eclipses
from .model import Model
from .residuals import Residuals

_LONE_DEPTH = 0.3  # of its fitted depth. A secondary is one event if the other cycles show less
_LONE_SIGMAS = 2.0  # standard deviations by which those cycles must fall short of the fit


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
