"""The chosen fit, finished: its frequency and error, its extremes, and its curve at any time.

In come a shape and the sample that it was fitted to. Out comes a `Signal` in the light curve's own
units, which is what a result keeps, and what is subtracted to search for another signal.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...runtime.arrays import Floats, Ints
from ..data.curve import Curve, run_starts
from ..data.sample import Sample, working_sample
from ..noise.model import Noise, fit_noise
from . import eclipses, harmonics, orbit
from .eclipses import Eclipses
from .fourier import Series, evaluate
from .orbit import Orbits

Shape = Series | Eclipses

NEARLY_ALL = 10  # A curve that uses this many of a finalist's harmonics may need more:
MOST_HARMONICS = 30  # it is given up to this many.
FEWEST_CYCLES = 8  # The scatter among this many cycles is enough to estimate a variance.
FEW_POINTS = 2.0  # The error is doubled if it rests on this many points. The benchmarks check it.
LEVEL_BOTTOM = 0.85  # A minimum is level if its middle has this share of its depth.
PHASES = 1024  # The extremes are sought at this many phases,
COVERAGE_BINS = 32  # and only in or beside one of this many bins that holds a measurement.


@dataclass(frozen=True)
class Signal:
    """A periodic curve in the units of a `Curve`, which grow with faintness."""

    shape: Shape
    frequency_error: float
    middle: float
    """The time of phase zero."""
    scales: dict[int, tuple[float, float]]
    """For each band, its mean level and what the shape is multiplied by."""
    minimum: float
    """The phase of least brightness."""
    maximum: float
    amplitude: float
    """From peak to peak, in the band of most points."""

    @property
    def frequency(self) -> float:
        return frequency_of(self.shape)

    def time_of(self, phase: float) -> float:
        """In the cycle nearest to the middle of the data."""
        return self.middle + ((phase + 0.5) % 1 - 0.5) / self.frequency

    def variation(self, t: Floats, band: Ints | None) -> Floats:
        """The curve without its level."""
        values = curve_of(self.shape, (t - self.middle) * self.frequency)
        if band is None:
            return values * self.scales[0][1]
        scales = [self.scales.get(b, (0, 0))[1] for b in range(band.max(initial=0) + 1)]
        return values * np.array(scales)[band]

    def values(self, t: Floats, band: Ints | None) -> Floats:
        """The curve at its level: NaN in a band that was not fitted."""
        numbers = np.zeros(t.size, np.intp) if band is None else band
        levels = [self.scales.get(b, (np.nan, 0))[0] for b in range(numbers.max(initial=0) + 1)]
        return np.array(levels)[numbers] + self.variation(t, band)


def frequency_of(shape: Shape) -> float:
    return float(np.ravel(shape.frequency)[0])


def curve_of(shape: Shape, cycles: Floats) -> Floats:
    if isinstance(shape, Eclipses):
        return shape.curve(cycles)
    return evaluate(shape.terms[0], cycles)


def refit(curve: Curve, width: float, shape: Shape, frequency: float | None = None) -> Signal:
    """The same shape, fitted to other values. ``frequency``, if given, is held."""
    sample = working_sample(curve, width)
    model = curve_of(shape, sample.t * frequency_of(shape))
    model -= sample.weight @ model
    model *= sample.weight @ (model * sample.y) / (sample.weight @ model**2 + 1e-300)
    noise = fit_noise(sample, sample.residual(model))
    if isinstance(shape, Eclipses):
        shape = _stepped_dips(sample, noise, shape, frequency)
    else:
        shape = _stepped_series(sample, noise, shape, frequency)
    return finish(curve, sample, noise, shape, 1, frequency)


def finish(
    curve: Curve,
    sample: Sample,
    noise: Noise,
    shape: Shape,
    cycles: int,
    frequency: float | None = None,
    is_real: bool = True,
) -> Signal:
    """The signal whose period is ``cycles`` of the shape's. ``frequency``, if given, is held.

    A signal that is not real, but only the best that noise offers, is not worth a second fit.
    """
    held = None if frequency is None else frequency * cycles
    # Shortened tails make a curve's frequency robust, but its shape is that of the true values.
    if isinstance(shape, Eclipses):
        if sample.lost is not None:
            inside = shape.covers(sample.t * shape.frequency)
            sample = replace(sample, y=sample.y + sample.lost * inside)
        shape = _stepped_dips(sample, noise, shape, held)
        error = shape.frequency_error
        if cycles > 1:
            shape = _stepped_dips(sample, noise, eclipses.doubled(shape), shape.frequency / 2)
    else:
        if shape.harmonics >= NEARLY_ALL and not sample.is_unbroken:
            # The points on a steep edge are missed by a short series, and are not bad ones.
            noise = fit_noise(sample, sample.residual(shape.model(sample.t)), noise, outliers=False)
        shape = _stepped_series(sample, noise, shape, held)
        error = _error(sample, noise, shape)
        if is_softened := is_real and not sample.is_unbroken:
            sample = working_sample(curve, sample.width, soften=False)
        if cycles > 1:
            shape = _doubled(sample, noise, shape)
        elif is_softened:
            shape = _stepped_series(sample, noise, shape, frequency_of(shape))
    error = float(np.clip(error, np.spacing(frequency_of(shape)), 1 / sample.baseline)) / cycles
    return _measured(curve, sample, shape, error)


def orbit_signal(
    curve: Curve, sample: Sample, noise: Noise, fit: Orbits, frequency: float
) -> Signal:
    """The signal of one orbit, at its own frequency or at a limit that it has passed."""
    if frequency == fit.frequency[0]:
        fit = orbit.refine(sample, noise, fit, 1)
    series = replace(fit.first_as_series(), frequency=np.array([frequency]))
    error = np.clip(fit.frequency_error[0], np.spacing(frequency), 1 / sample.baseline)
    return _measured(curve, sample, series, float(error))


def with_other_bands(signal: Signal, curve: Curve) -> Signal:
    """The same signal, with a level and a scale for each band that it was not fitted to."""
    assert curve.band is not None
    scales = dict(signal.scales)
    for band in set(np.unique(curve.band).tolist()) - scales.keys():
        t, y = curve.t[curve.band == band], curve.y[curve.band == band]
        model = curve_of(signal.shape, (t - signal.middle) * signal.frequency)
        # The small constant leaves a band flat if it saw nothing of the curve.
        scale = np.mean((model - model.mean()) * y) / (model.var() + 1e-3)
        scales[band] = float(y.mean() - scale * model.mean()), float(scale)
    return replace(signal, scales=scales)


def _stepped_dips(sample: Sample, noise: Noise, shape: Eclipses, held: float | None) -> Eclipses:
    start = replace(shape, frequency=held or shape.frequency)
    fitted = eclipses.fit(sample, noise, [start], [sample.y])[0]
    return replace(fitted, frequency=held or fitted.frequency)


def _stepped_series(sample: Sample, noise: Noise, shape: Series, held: float | None) -> Series:
    used = shape.harmonics
    counts = [MOST_HARMONICS] * 2 if used >= NEARLY_ALL else [used + 3]
    if held is None:
        return harmonics.refine(sample, noise, shape, *counts)
    at = np.array([held])
    fitted = harmonics.refine(sample, noise, replace(shape, frequency=at), counts[0])
    return replace(fitted, frequency=at)


def _doubled(sample: Sample, noise: Noise, shape: Series) -> Series:
    count = 2 * shape.harmonics
    start = replace(shape, frequency=shape.frequency / 2)
    fit = harmonics.fit(sample, noise, start, count)
    last = fit.first + fit.series.terms.shape[1]
    return replace(start, terms=fit.solution.coefficients(last)[:, fit.first : last])


def _error(sample: Sample, noise: Noise, series: Series) -> float:
    """One standard deviation of the frequency, from the residuals where they matter to it.

    This is the sandwich estimator (White 1980), with the points of each cycle as one cluster. With
    d the model's derivative by frequency, less what the other columns can mimic, and r the
    residual, the variance is sum over cycles of (sum(d r))**2, over sum(d**2)**2.
    """
    series = replace(series, terms=series.terms[:, : 2 * series.harmonics])
    columns, widths = harmonics.columns_of(sample, series)
    white, levels = noise.whiten(columns), sample.levels.shape[1]
    gram = white.T @ white
    others = gram[:-2, :-2] + np.diag(1e-9 * gram.diagonal()[:-2] + 1e-30)
    groups = np.arange(levels, levels + widths.size)
    others[groups, groups] += widths**-2.0
    derivative, left = (white[:, -2:] - white[:, :-2] @ np.linalg.solve(others, gram[:-2, -2:])).T
    total = derivative @ derivative
    if not total > 0:
        return np.inf
    leverage, pull = derivative**2 / total, derivative * left
    concentration = leverage @ leverage
    # What a wandering cycle's points share is not in the noise, so each cycle counts once.
    blocks = run_starts(np.floor(sample.t * series.frequency[0]))
    if blocks.size >= FEWEST_CYCLES:
        leverage, pull = np.add.reduceat(leverage, blocks), np.add.reduceat(pull, blocks)
    # The fit leans towards each block, which leaves its residuals smaller than its errors.
    pull /= np.maximum(1 - leverage, 0.5) * np.sqrt(
        max(1 - (len(others) - widths.size) / left.size, 0.3)
    )
    # Where a few points on one steep edge decide the frequency, the fit has lined them up.
    return float(np.sqrt(pull @ pull) / total * (1 + FEW_POINTS * concentration))


def _measured(curve: Curve, sample: Sample, shape: Shape, error: float) -> Signal:
    """The signal of a finished shape, with each band's level and scale, and the extremes."""
    cycles = sample.t * frequency_of(shape)
    model, scales, sizes = curve_of(shape, cycles), {}, {}
    numbers = [0] if curve.band is None else np.unique(curve.band).tolist()
    for k, number in enumerate(numbers):
        w = sample.weight * sample.levels[:, k]
        w /= w.sum()
        mean, scale = float(w @ model), 1.0
        if len(numbers) > 1 and not sample.is_velocity:
            scale = float(w @ ((model - mean) * sample.y) / (w @ (model - mean) ** 2 + 1e-300))
        level = sample.means[k] + sample.spreads[k] * (w @ sample.y - scale * mean)
        scales[number] = float(level), float(sample.spreads[k] * scale)
        sizes[number] = sample.levels[:, k].sum()

    # Only near a measurement, since a series can swing in a gap.
    grid = np.arange(PHASES) / PHASES
    seen = (
        np.bincount(
            (cycles * COVERAGE_BINS // 1).astype(np.intp) % COVERAGE_BINS, minlength=COVERAGE_BINS
        )
        > 0
    )
    values = curve_of(shape, grid)
    values[~np.repeat(seen | np.roll(seen, 1) | np.roll(seen, -1), PHASES // COVERAGE_BINS)] = (
        np.median(model)
    )
    minimum, maximum = _extreme(values), _extreme(-values)
    if isinstance(shape, Eclipses):
        minimum = float(shape.middle[shape.depth.argmax()])
        values = np.append(values, curve_of(shape, np.array([minimum])))
    # A series rings beside a sudden change, past any value that was measured.
    spread = min(np.ptp(values), np.ptp(sample.y))
    amplitude = abs(float(spread) * scales[max(sizes, key=sizes.__getitem__)][1])
    return Signal(shape, error, sample.middle, scales, minimum, maximum, amplitude)


def _extreme(values: Floats) -> float:
    """The phase of the highest value or, if the top is level, of its middle."""
    top, half = int(values.argmax()), values.size // 2
    depth = np.roll(values, half - top) - np.median(values)
    is_out = depth <= depth[half] / 2
    middle = (int(is_out[half:].argmax()) - int(is_out[half::-1].argmax())) / 2
    is_level = depth[half + int(middle)] > LEVEL_BOTTOM * depth[half]
    # A lopsided peak's middle is not its top, however round that is.
    is_ringing = np.diff(np.sign(np.diff(depth[depth > LEVEL_BOTTOM * depth[half]]))).astype(bool)
    return (top + middle * (is_level and is_ringing.sum() > 1)) / values.size
