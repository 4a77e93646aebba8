"""The significant peaks of one spectrum, and whether each is a plain sinusoid.

Whitened residuals come in. Out come several sinusoids at once, each fitted to what the stronger
ones leave, so that none is a sidelobe or an alias of another. A peak that may be one harmonic of
some other shape is marked, since the full search must judge that.
"""

from typing import NamedTuple

import numpy as np

from ..propose.spectrum import Spectrum
from ..request import Range
from .residuals import Residuals, Sinusoid

# The false-alarm probability that a later signal needs. It is stricter than that of the first,
# because what the earlier signals leave is never quite noise.
SIGNIFICANT_LATER = 1e-3
STEADY_CYCLES = 50  # with fewer cycles in the data, evolving spots can mimic separate modes

_PROPOSAL_POWER = 7.0  # well under any significant power, since the spectrum is approximate
_MAX_MAXIMA = 400  # the highest maxima, whose local noise is measured
_MAX_FITTED = 40  # the most significant of those, which are fitted exactly
_LEAST_SHARE = 0.05  # of the top peak's power. A weaker one waits, as it may be a sidelobe
_LEAST_KEPT = 0.6  # of its power, once stronger peaks are subtracted. An alias keeps less
_MIN_CYCLES = 10  # a slower wave may be a trend, a ramp or a single event
_RELATIVES = (1 / 2, 3 / 2, 2, 3)  # the multiples of f at which another shape would show
_RELATIVE_POWER = 7.0  # noise reaches this at one given frequency once in a thousand times
_RELATIVE_SHARE = 1e-3  # of the peak's power. A fainter harmonic hardly changes the shape
_STEADY_WIDTHS = 0.2  # peak widths within which another peak counts as such a multiple
_WANDERING_WIDTHS = 1.0  # the same for a slow signal, whose harmonics need not keep in step
_COMB_SHARE = 0.2  # of the peak's power, which the neighbouring harmonics of a narrow dip exceed
_MAX_COMB_HARMONIC = 300  # a dip that lasts 0.2% of its period has about this many


class Peak(NamedTuple):
    sinusoid: Sinusoid
    is_plain: bool


def false_alarm_probability(power: float, residuals: Residuals, allowed: Range) -> float:
    """The chance that noise reaches this power in the range (Baluev 2008, MNRAS 385, 1279).

    It is 1 - exp(-W sqrt(z) exp(-z)), where W = (range of frequency) sqrt(4 pi var(t)).
    """
    bandwidth = (allowed.high - allowed.low) * np.sqrt(4 * np.pi) * residuals.sample.t.std()
    expected = (1 + bandwidth * np.sqrt(max(power, 1))) * np.exp(-power)
    return float(max(-np.expm1(-expected), np.finfo(float).tiny))


def significant_peaks(residuals: Residuals, spectrum: Spectrum, allowed: Range) -> list[Peak]:
    """The peaks that can be taken from this one spectrum, the most significant first.

    Those outside the allowed range are among them, since they leak into it unless subtracted.
    """
    frequency, height = spectrum.maxima(_PROPOSAL_POWER, _MAX_MAXIMA)
    level = spectrum.noise_level(frequency)
    whitened, baseline = residuals.whitened, residuals.sample.baseline
    peaks: list[Peak] = []
    for k in np.argsort(-height / level)[:_MAX_FITTED].tolist():
        if frequency[k] * baseline < 2:
            continue
        fit = residuals.sinusoid_at(float(frequency[k]), whitened)
        if peaks:
            before = residuals.sinusoid_at(fit.frequency, residuals.whitened).power
            if fit.power < max(_LEAST_KEPT * before, _LEAST_SHARE * peaks[0].sinusoid.power):
                continue
        # The noise was scaled with this sinusoid still in it, so rescale it to what is left.
        left = max(1 - 2 * fit.power / float(whitened @ whitened), 1e-12)
        power = -0.5 * (whitened.size - 4) * np.log(left) / level[k]
        if false_alarm_probability(power, residuals, allowed) < SIGNIFICANT_LATER:
            peaks.append(Peak(fit, _is_plain(fit.frequency, spectrum, baseline)))
            whitened = whitened - fit.whitened
    return peaks


def _is_plain(frequency: float, spectrum: Spectrum, baseline: float) -> bool:
    """Whether the peak stands alone, with none at the other harmonics of any period."""
    if frequency * baseline < _MIN_CYCLES:
        return False
    power = float(spectrum.at(frequency))
    others, _ = spectrum.maxima(max(_RELATIVE_POWER, _RELATIVE_SHARE * power), _MAX_MAXIMA)
    apart = np.abs(np.subtract.outer(others, frequency * np.array(_RELATIVES)))
    widths = _STEADY_WIDTHS if frequency * baseline > STEADY_CYCLES else _WANDERING_WIDTHS
    if np.any(apart * baseline < widths):
        return False
    # If this is harmonic n of a train of dips, then harmonics n - 2 to n + 2 are all strong.
    number = np.arange(3, min(_MAX_COMB_HARMONIC, frequency * baseline / 2))[:, None]
    neighbours = np.sort(spectrum.at(frequency * (1 + np.array([-2, -1, 1, 2]) / number)), axis=1)
    return not np.any(neighbours[:, 1] > _COMB_SHARE * power)
