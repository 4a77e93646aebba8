"""Which alias of each sinusoid is the true one, and how sure that is.

Gaps in the data give a sinusoid of frequency f further peaks at f + w and |f - w|, for each peak w
of the spectral window. Other modes can lift one of them above the true peak. So the choice is made
again with all other signals subtracted. Each alias has a probability in proportion to exp(power),
its likelihood.
"""

from dataclasses import replace

import numpy as np
from scipy.special import softmax

from ...runtime.arrays import Floats
from ..model import screening
from ..model.fourier import Series
from ..propose.peaks import distinct
from ..propose.relatives import aliases_of
from ..propose.spectrum import Spectrum
from .combinations import Predictions
from .model import Mode, Model
from .residuals import Residuals, Sinusoid

_LEAST_WINDOW = 0.25  # of a peak's power. A weaker alias is never taken for a significant peak
_MAX_WINDOW_PEAKS = 20  # the highest, which bounds the time
_HOPELESS = 40.0  # an alias that is expected to trail by this much power is not fitted again
# unless the mode's power has grown by this factor, as other modes left the noise
_COMPARE_AGAIN = 2.0
_SETTLING_POWER = 12.0  # of a harmonic or a combination, which noise would not give it
_COMBINATION_ODDS = 5.0  # log odds for an alias that falls on a predicted combination
_CLEARLY_BETTER = 2.0  # the ratio of probabilities at which a mode moves to its alias


def has_aliases(window: Spectrum, highest: float) -> bool:
    """Whether gaps, such as daylight, give a peak aliases below ``highest`` and far from itself."""
    offsets, _ = window.maxima(_LEAST_WINDOW, _MAX_WINDOW_PEAKS)
    return bool(np.any((offsets > window.envelope) & (offsets < highest)))


def choose_aliases(model: Model, residuals: Residuals, window: Spectrum, first: Mode | None) -> int:
    """Weigh each mode's aliases, and move it to the best. Returns how many moved.

    The first signal stays on its peak, and may only move to another of that peak's fringes.
    """
    offsets, heights = window.maxima(_LEAST_WINDOW, _MAX_WINDOW_PEAKS)
    if not offsets.size:
        return 0
    predictions, moved = Predictions(model), 0
    left = residuals.sample.y * residuals.units
    for mode in model.modes:
        mode.aliases = []
        term = next(term for term in model.terms if term.orders == {mode: 1})
        # Harmonics and combinations would not fit at an alias, so they settle the choice.
        others = [each.power for each in model.terms if mode in each.orders and each is not term]
        if mode.is_held or max(others, default=0) > _SETTLING_POWER:
            continue
        is_due = term.power > _COMPARE_AGAIN * mode.power_when_compared
        is_tried = (term.power * (1 - heights) < _HOPELESS) | is_due
        near = offsets[is_tried & ((offsets < window.envelope) | (mode is not first))]
        if not near.size:
            continue
        alone = left + model.values([term])
        fits = _fits(residuals, alone, mode.frequency, near, window.highest / 2)
        error = residuals.frequency_error(term.power)
        is_predicted = [predictions.match(f.frequency, error, term.amplitude) for f in fits]
        bonus = _COMBINATION_ODDS * np.array([each is not None for each in is_predicted])
        probability = softmax(np.array([fit.power for fit in fits]) + bonus)
        best = int(probability.argmax())
        if probability[best] <= _CLEARLY_BETTER * probability[0]:
            best = 0
            mode.power_when_compared = term.power if is_due else mode.power_when_compared
        else:
            mode.power_when_compared = 0.0
            mode.frequency, term.coefficient = fits[best].frequency, fits[best].coefficient
            mode.answer = mode.answer if mode is first else None
            left, moved = alone - model.values([term]), moved + 1
        ranked = [k for k in np.argsort(-probability).tolist() if k != best]
        mode.aliases = [(fits[k].frequency, float(probability[k])) for k in ranked]
    return moved


def _fits(
    residuals: Residuals, values: Floats, frequency: float, offsets: Floats, highest: float
) -> list[Sinusoid]:
    """The fit to these values at this frequency, and then one for each distinct alias."""
    sample = replace(residuals.sample, y=values / residuals.units)
    trials, width = np.append(frequency, aliases_of(frequency, offsets)), 1 / sample.baseline
    trials = trials[distinct(trials, width / 2)[1:]]
    trials = trials[(trials > 2 * width) & (trials < highest)]
    if trials.size:
        trials = screening.refine(sample, residuals.noise, Series.unfitted(trials), 1, 1).frequency
    whitened = residuals.whiten(values)
    return [residuals.sinusoid_at(each, whitened) for each in [frequency, *trials.tolist()]]
