"""From a first guess at a signal to the fit that is published.

The comparison only has to rank periods, so it fits shortened values and as few parameters as will
do. Here the winner is fitted to the real values, together with any other signal that was found
beside it. A smooth curve gets as many harmonics as the data support, and becomes eclipses if it
has dips that fit as well.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...estimators.adaptive.descriptions import HARMONICS
from ...estimators.adaptive.reference import Described
from ..compare.dip_guesses import dip_guess
from ..data.curve import Curve
from ..data.sample import Sample, working_sample
from ..data.slow import flattened
from ..data.thinning import width_keeping
from ..measure.misfit import NEARLY_ALL, noise_left_by, widening
from ..model import screening
from ..model.fitter import Fit, fit
from ..model.fourier import Series, padded
from ..model.harmonics import Harmonics
from ..model.orbit import Orbit, first_guesses
from ..model.screening import smooth_guess
from ..model.signal import Signal, in_sample
from ..noise.model import Noise, fit_noise, white_noise
from ..noise.tails import excess_variance
from ..propose.boxes import boxes_for
from ..request import Range
from .eclipses import fit_eclipses, fits_as_well
from .first_dip import first_dip
from .period_error import frequency_error

SPARE_HARMONICS = 3  # The real values may need this many more harmonics than a finalist had.
MOST_HARMONICS = 30  # A curve that uses nearly all of a finalist's is given up to this many.
COUNTED = 0.15  # cycles: a frequency counts them if its error gives less than this in the baseline
ALIKE = 0.4  # Bands share a quick fit if each has this share of the greatest gain, for its spread.
GUESSED_HARMONICS = 12  # A fold of which nothing is known is first fitted with this many.
CALM_HARMONICS = 4  # A runner-up is drawn with this many.
# Wild points are judged again if the fit changes their widening by more than this factor.
WIDENING_CHANGE = 2.0


def final_fit(
    curve: Curve,
    sample: Sample,
    noise: Noise,
    start: Signal,
    others: Sequence[Signal] = (),
    is_real: bool = True,
) -> list[Signal]:
    """The signal, and then the ``others``. ``noise`` is what they leave of the curve's ``sample``.

    A signal that is not real, but only the best that noise offers, gets no closer look.
    """
    sample = replace(sample, run=None)
    if not is_real:
        found = fit(sample, noise, [start, *others], steps=1)
    elif start.dips:
        found, sample = fit_eclipses(curve, sample, noise, [start, *others])
    elif start.is_smooth:
        found, sample = _smooth_or_eclipsing(curve, sample, noise, start, others)
    else:
        found = fit(sample.as_it_is(), noise, [start, *others])
    error = np.clip(
        frequency_error(found, sample), np.spacing(start.frequency), 1 / sample.baseline
    )
    signal = replace(found.signal, frequency_error=float(error))
    if is_real and not signal.dips:
        signal = _within_the_data(signal, sample, found.signals[1:])
    return [_at_mean_level(signal, sample, found.signals[1:]), *found.signals[1:]]


def fit_again(curve: Curve, signal: Signal, allowed: Range | None = None) -> Signal:
    """The published fit of this signal to other values, such as those without other signals."""
    sample = working_sample(curve, width_keeping(curve, signal.fastest))
    start, error = signal.on(sample), signal.frequency_error
    # A frequency that cannot count the cycles in these values would settle on any count.
    is_rough = error * curve.baseline > COUNTED
    if is_rough or (
        allowed and not allowed.allows(start.frequency + np.array([-3, 3]) * error).all()
    ):
        start = start.held_at(start.frequency)
    noise = fit_noise(sample, sample.residual(start.in_sample(sample)))
    if not np.array_equal(start.bands, signal.bands):
        start = fit(sample, noise, [start], steps=3).signal
        noise = fit_noise(sample, sample.residual(start.in_sample(sample)), noise)
    found = final_fit(curve, sample, noise, start)[0]
    return replace(found, frequency_error=error) if is_rough else found


def fit_at(curve: Curve, frequency: float, described: Described | None = None) -> Signal:
    """The published fit of the fold at a frequency that the search did not choose.

    ``described`` holds it to the periodogram's dip or short series. The freest descriptions say
    only that the curve is not simple, and get as many harmonics as the data support.
    """
    shape, size = described.description if described else (None, 0)
    sample = _sample_at(curve, frequency)
    if shape == "harmonics" and size < HARMONICS:
        return _short_series(sample, frequency, size)
    if described and shape == "dip":
        phase = (described.phase - sample.middle * frequency) % 1
        start = dip_guess(sample, sample.real, frequency, phase, described.share)
    else:
        start = _series_guess(sample, frequency, GUESSED_HARMONICS)
    noise = fit_noise(sample, sample.residual(start.in_sample(sample)))
    return final_fit(curve, sample, noise, start.held_at(frequency))[0]


def fit_rival(curve: Curve, frequency: float, winner: Signal) -> Signal:
    """The fit of a runner-up, to be drawn: eclipses if the winner has them, or a short series.

    A long series would follow the scatter of a wrong fold.
    """
    sample = _sample_at(curve, frequency)
    if winner.dips:
        return _deepest_dip(curve, sample, frequency)
    if isinstance(winner.shapes[0], Orbit):
        noise = white_noise(sample)
        start = Signal.guess(
            sample, frequency, *first_guesses(sample, noise, np.array([frequency]))
        )
        return final_fit(curve, sample, noise, start.held_at(frequency))[0]
    return _short_series(sample, frequency, CALM_HARMONICS)


def fit_lone_dip(curve: Curve) -> Signal:
    """The published fit of the deepest dip alone, on a clock too slow for it to come again."""
    return _deepest_dip(curve, _sample_at(curve, 0.0), 0.9 / curve.baseline)


def _sample_at(curve: Curve, frequency: float) -> Sample:
    return working_sample(curve, width_keeping(curve, abs(frequency) * GUESSED_HARMONICS))


def _series_guess(sample: Sample, frequency: float, most: int) -> Signal:
    series = screening.screen(sample, white_noise(sample), np.array([frequency]), most)
    return smooth_guess(sample, series).held_at(frequency)


def _short_series(sample: Sample, frequency: float, count: int) -> Signal:
    start, real = _series_guess(sample, frequency, count), sample.as_it_is()
    terms = padded(start.shapes[0].parameters[None], 2 * count)[0]
    start = replace(start, shapes=(Harmonics(terms),))
    return _at_mean_level(fit(real, noise_left_by(real, [start]), [start]).signal, real, [])


def _deepest_dip(curve: Curve, sample: Sample, frequency: float) -> Signal:
    flat = flattened(Curve(sample.t, sample.real)).y
    box = boxes_for(sample, white_noise(sample), flat).dip(frequency)
    start = dip_guess(sample, flat, frequency, box.phase, box.duration).held_at(frequency)
    return final_fit(curve, sample, noise_left_by(sample, [start]), start)[0]


def _smooth_or_eclipsing(
    curve: Curve, sample: Sample, noise: Noise, start: Signal, others: Sequence[Signal]
) -> tuple[Fit, Sample]:
    smooth, real = _smooth(sample, noise, start, others), sample.as_it_is()
    dip = None if curve.is_velocity else first_dip(smooth.signal)
    if dip is None:
        return smooth, real
    guess = Signal.guess(sample, smooth.signal.frequency, dip)
    guess = replace(guess, clock=smooth.signal.clock, gains=smooth.signal.gains)
    eclipsing, finer = fit_eclipses(curve, sample, noise, [guess, *smooth.signals[1:]])
    return (eclipsing, finer) if fits_as_well(eclipsing, finer, smooth) else (smooth, real)


def _smooth(sample: Sample, noise: Noise, start: Signal, others: Sequence[Signal]) -> Fit:
    """A Fourier series of the real values, in which wild points have little weight."""
    alone, count = sample.less(in_sample(others, sample)), start.shapes[0].parameters.size // 2
    if count >= NEARLY_ALL:
        if noise.has_tails:
            # The points on a steep edge are missed by a short series, and are not bad ones.
            left = alone.residual(start.in_sample(sample))
            noise = fit_noise(sample, left, noise, outliers=False)
        start = _with_harmonics(alone, noise, start, max(count, MOST_HARMONICS))
    real, alone = sample.as_it_is(), alone.as_it_is()
    excess = widening(real, start, alone.y - start.in_sample(real))
    widened = noise.widened(excess)
    most = count + SPARE_HARMONICS if count < NEARLY_ALL else max(count, MOST_HARMONICS)
    found = fit(real, widened, [_with_harmonics(alone, widened, start, most), *others])
    if excess.any():
        again = widening(real, found.signal, real.y - in_sample(found.signals, real))
        change = np.abs(np.log((again + noise.white) / (excess + noise.white)))
        if change.max() > np.log(WIDENING_CHANGE):
            return fit(real, noise.widened(again), found.signals)
    return found


def _with_harmonics(sample: Sample, noise: Noise, signal: Signal, most: int) -> Signal:
    """The signal, with whichever number of harmonics has the most evidence."""
    gains = signal.gains[0] / sample.spreads
    if gains.min() < ALIKE * gains.max():
        return signal
    terms = signal.shapes[0].parameters * gains[signal.main]
    series = screening.refine(
        sample, noise, Series(np.array([signal.frequency]), np.zeros(1), terms[None]), most
    )
    guess = smooth_guess(sample, series)
    clock = signal.clock if signal.clock.is_held else guess.clock
    return replace(guess, clock=replace(clock, zero=sample.middle))


def _within_the_data(signal: Signal, sample: Sample, others: list[Signal]) -> Signal:
    shape = signal.shapes[0]
    if not isinstance(shape, Harmonics) or shape.count < NEARLY_ALL:
        return signal
    left = sample.real - in_sample([signal, *others], sample)
    left -= (sample.weight * left @ sample.levels / (sample.weight @ sample.levels))[sample.place]
    values = shape.values(signal.clock.phase(sample.t + sample.middle)) + left
    return replace(signal, shapes=(replace(shape, bounds=(values.min(), values.max())),))


def _at_mean_level(signal: Signal, sample: Sample, others: list[Signal]) -> Signal:
    """Slow noise leaves the fit's own levels loose, so the curve is put through the points."""
    left = sample.real - in_sample([signal, *others], sample)
    weight = sample.weight / (1 + (excess_variance(sample, left) > 0) * 1e6)
    means = weight * left @ sample.levels / (weight @ sample.levels)
    return replace(signal, levels=sample.means + sample.spreads * means)
