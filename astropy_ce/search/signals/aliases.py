"""Which alias of each sinusoid is the true one, and how sure that is.

Gaps in the data give a sinusoid of frequency f further peaks at f + w and |f - w|, for each peak w
of the spectral window. Other modes can lift one of them above the true peak. So the choice is made
again with all other signals subtracted. Each alias has a probability in proportion to exp(power),
its likelihood.
"""

import numpy as np
from scipy.special import softmax

from .combinations import Predictions
from .model import Mode, Model
from .residuals import Residuals
from .spectrum import Spectrum

_LEAST_WINDOW = 0.25  # of a peak's power. A weaker alias is never taken for a significant peak
_MAX_WINDOW_PEAKS = 20  # the highest, which bounds the time
_HOPELESS = 40.0  # an alias that is expected to trail by this much power is not fitted
_COMBINATION_ODDS = 5.0  # log odds for an alias that falls on a predicted combination
_CLEARLY_BETTER = 2.0  # the ratio of probabilities at which a mode moves to its alias


def choose_aliases(model: Model, residuals: Residuals, window: Spectrum, modes: list[Mode]) -> int:
    """Weigh the aliases of these modes, and move each to its best. Returns how many moved."""
    offsets, heights = window.maxima(_LEAST_WINDOW, _MAX_WINDOW_PEAKS)
    if not offsets.size:
        return 0
    predictions, whitened, moved = Predictions(model), residuals.whitened, 0
    for mode in modes:
        term, *others = (term for term in model.terms if mode in term.orders)
        near = offsets[term.power * (1 - heights) < _HOPELESS]
        mode.aliases = []
        # Harmonics and combinations would not fit at an alias, so they settle the choice.
        if others or not term.is_mode or not near.size:
            continue
        alone = whitened + residuals.whiten(model.values([term])[:, None])[:, 0]
        fits = [residuals.sinusoid_at(mode.frequency, alone)]
        for trial in np.abs(mode.frequency + np.r_[near, -near]).tolist():
            is_new = all(abs(trial - fit.frequency) * model.curve.baseline > 0.5 for fit in fits)
            if is_new and 2 / model.curve.baseline < trial < window.highest / 2:
                fits.append(residuals.sinusoid_near(trial, alone))
        error = residuals.frequency_error(term.power)
        is_predicted = [predictions.match(f.frequency, error, term.amplitude) for f in fits]
        bonus = _COMBINATION_ODDS * np.array([each is not None for each in is_predicted])
        probability = softmax(np.array([fit.power for fit in fits]) + bonus)
        best = int(probability.argmax())
        if probability[best] > _CLEARLY_BETTER * probability[0]:
            mode.frequency, term.coefficient = fits[best].frequency, fits[best].coefficient
            mode.answer, whitened, moved = None, alone - fits[best].whitened, moved + 1
        else:
            best = 0
        ranked = [k for k in np.argsort(-probability).tolist() if k != best]
        mode.aliases = [(fits[k].frequency, float(probability[k])) for k in ranked]
    return moved
