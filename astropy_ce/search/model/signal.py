"""One periodic signal: shapes on a clock, as each band sees them.

The value of a point in band b, in the unit of the light curve, is::

    levels[b] + sum over shapes s of gains[s, b] * s(phase - lags[s, b])

Every number and every curve that a user sees is read from a `Signal` that `fitter.fit` returned.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints
from ..data.curve import Curve, less
from ..data.sample import Sample
from ..data.scatter import quantiles
from .clock import Clock, centred
from .dip import Dip
from .harmonics import Harmonics
from .shape import Prior, Shape

BAND_GAIN = 0.5  # A band's gain differs from its first guess by about this share.
TWIN_GAIN = 0.02  # Two dips of one depth have gains that differ by about this share.
BAND_LAG = 0.015  # cycles: a smooth curve's phase differs between bands by about this much
PHASES = 1024  # The extremes are first sought at this many phases,
CLOSER = np.linspace(-1, 1, 65) / PHASES  # and then at these offsets from the best.
LEVEL_BOTTOM = 0.85  # A minimum is level if its middle has this share of its depth.


@dataclass(frozen=True)
class Signal:
    clock: Clock
    shapes: tuple[Shape, ...]
    bands: Ints
    """The light curve's numbers for the bands that it was fitted to."""
    main: int
    """The place among those of the band whose amplitude, depths and epochs are given."""
    gains: Floats
    lags: Floats
    """Both have a row for each shape and a column for each band."""
    levels: Floats
    exposure: float = 0.0
    """The days of a typical exposure, or 0 if the points are taken as instants."""
    bands_differ: bool = False
    """Whether the gains and lags are fitted. They are not for one band, or for velocities."""
    covariance: Floats | None = None
    """Of `parameters`, once it has been fitted."""
    frequency_error: float = 0.0

    @classmethod
    def guess(cls, sample: Sample, frequency: float, *shapes: Shape) -> "Signal":
        """A signal to start a fit from. Its size in each band goes with the band's spread."""
        gains = np.full((len(shapes), sample.spreads.size), sample.spreads)
        has_dips = any(isinstance(shape, Dip) for shape in shapes)
        return cls(
            Clock(frequency, sample.middle),
            shapes,
            sample.bands,
            sample.main,
            gains,
            np.zeros(gains.shape),
            sample.means,
            sample.usual_exposure if has_dips else 0.0,
            sample.bands.size > 1 and not sample.is_velocity,
        )

    @property
    def frequency(self) -> float:
        return self.clock.frequency

    @property
    def fastest(self) -> float:
        """The frequency of a sinusoid that changes about as quickly as the signal does."""
        counts = [shape.count for shape in self.shapes if isinstance(shape, Harmonics)]
        return 2 * self.frequency * max(counts, default=1)

    @property
    def is_smooth(self) -> bool:
        """Whether it is a Fourier series, and no more."""
        return len(self.shapes) == 1 and isinstance(self.shapes[0], Harmonics)

    def held_at(self, frequency: float) -> "Signal":
        return replace(self, clock=replace(self.clock, frequency=frequency, is_held=True))

    def only(self, kept: list[int]) -> "Signal":
        """The signal with these of its shapes, in this order."""
        shapes = tuple(self.shapes[k] for k in kept)
        return replace(
            self, shapes=shapes, gains=self.gains[kept], lags=self.lags[kept], covariance=None
        )

    def with_shape(self, shape: Shape) -> "Signal":
        """The signal with one more shape, which starts with the gains of the first."""
        longer = self.only([*range(len(self.shapes)), 0])
        return replace(longer, shapes=(*self.shapes, shape))

    def on(self, sample: Sample) -> "Signal":
        """The signal in the bands of this sample. It starts with no gain in a band that is new."""
        if self.bands is sample.bands or np.array_equal(self.bands, sample.bands):
            return self
        is_same = self.bands[:, None] == sample.bands
        guess = Signal.guess(sample, self.frequency, *self.shapes)
        return replace(
            guess, clock=self.clock, gains=self.gains @ is_same, lags=self.lags @ is_same
        )

    # Its curve.

    def at(
        self, phase: Floats, band: Ints | int | None = None, exposure: Floats | None = None
    ) -> Floats:
        """The curve without its level. ``band`` is a place in `bands`, by default the main one."""
        band, total = self.main if band is None else band, np.zeros(phase.size)
        exposed = self._exposed(exposure)
        for shape, gain, lag in zip(self.shapes, self.gains, self.lags, strict=True):
            total += gain[band] * shape.values(phase - lag[band], exposed)
        return total

    def variation(self, curve: Curve) -> Floats:
        """The curve without its level, at each point. It is 0 in a band that was not fitted."""
        phase, exposure = self.clock.phase(curve.t), curve.exposure if self.exposure else None
        if curve.band is None:
            return self.at(phase, 0, exposure)
        place = np.searchsorted(self.bands[:-1], curve.band)
        return self.at(phase, place, exposure) * (self.bands[place] == curve.band)

    def values(self, t: Floats, band: int) -> Floats:
        """The curve at its level, in the band of this number. It is NaN if that was not fitted."""
        for place in np.flatnonzero(self.bands == band).tolist():
            variation = self.at(self.clock.phase(np.ravel(t)), place)
            return self.levels[place] + variation.reshape(np.shape(t))
        return np.full(np.shape(t), np.nan)

    def in_sample(self, sample: Sample) -> Floats:
        """The curve without its level, at the points and in the units of a sample."""
        phase, exposure = self.clock.phase(sample.t + sample.middle), self.exposures(sample)
        return self.at(phase, sample.place, exposure) / sample.spreads[sample.place]

    def exposures(self, sample: Sample) -> Floats | None:
        return sample.exposure if self.exposure else None

    def _exposed(self, exposure: Floats | None) -> Floats | float:
        return (self.exposure if exposure is None else exposure) * self.frequency

    # What is read off that curve, in the main band.

    @cached_property
    def dips(self) -> list[int]:
        """The places of the dips among the shapes, the deepest first."""
        places = [k for k, shape in enumerate(self.shapes) if isinstance(shape, Dip)]
        return sorted(places, key=lambda k: -self.depth_of(k)) if len(places) > 1 else places

    def dip(self, place: int) -> Dip:
        shape = self.shapes[place]
        assert isinstance(shape, Dip)
        return shape

    def depth_phases(self, place: int) -> tuple[Floats, Floats]:
        """Phases, and the weights with which the curve's values there add up to a dip's depth.

        The depth is how far the middle of the dip lies below the light just outside its contacts.
        """
        dip = self.dip(place)
        outside = (dip.duration + self.exposure * self.frequency) / 2
        return dip.phase + outside * np.array([0, -1, 1]), np.array([1, -0.5, -0.5])

    def depth_of(self, place: int) -> float:
        phases, weights = self.depth_phases(place)
        return float(weights @ self.at(phases))

    def in_dips(self, phase: Floats) -> Bools:
        """Whether an exposure at each phase touches a dip."""
        inside = np.zeros(phase.size, bool)
        for place in self.dips:
            inside |= self.dip(place).covers(phase, self.exposure * self.frequency)
        return inside

    @cached_property
    def cycle(self) -> Floats:
        """The curve at even steps of phase."""
        return self.at(np.arange(PHASES) / PHASES)

    @cached_property
    def extremes(self) -> tuple[Floats, Floats]:
        """The phases of the faintest and the brightest value, and those values."""
        rough = np.array([self.cycle.argmax(), self.cycle.argmin()]) / PHASES
        near = np.add.outer([*rough, *(self.dip(k).phase for k in self.dips)], CLOSER).ravel()
        values = self.at(near)
        ends = [values.argmax(), values.argmin()]
        return centred(near[ends]), values[ends]

    @property
    def amplitude(self) -> float:
        """From peak to peak."""
        faintest, brightest = self.extremes[1].tolist()
        return faintest - brightest

    @cached_property
    def minimum(self) -> float:
        """The phase of least brightness: the middle of the deepest dip, if there is one."""
        if self.dips:
            return float(centred(self.dip(self.dips[0]).phase))
        return self.middle_of_minimum(LEVEL_BOTTOM)

    def middle_of_minimum(self, level: float) -> float:
        """Its faintest phase, unless it has several lows and its middle has this share of them."""
        return _middle_if_level(self.cycle, self.extremes[0][0], level)

    @cached_property
    def maximum(self) -> float:
        return _middle_if_level(-self.cycle, self.extremes[0][1], LEVEL_BOTTOM)

    # What the fitter needs. Each shape's parameters are followed by its gains and its lags.

    def _is_second_dip(self, place: int) -> bool:
        """Whether the shape's gains are fitted as differences from those of the first."""
        return place > 0 and all(isinstance(self.shapes[k], Dip) for k in (0, place))

    def _rows(self, place: int) -> list[Floats]:
        """A shape's gains and lags, as far as they are fitted. Only a smooth curve can lag."""
        if not self.bands_differ:
            return []
        lags = [self.lags[place]] if isinstance(self.shapes[place], Harmonics) else []
        return [self.gains[place] - self.gains[0] * self._is_second_dip(place), *lags]

    @cached_property
    def _parts(self) -> list[list[Floats]]:
        return [[shape.parameters, *self._rows(k)] for k, shape in enumerate(self.shapes)]

    @cached_property
    def starts(self) -> list[int]:
        """Where each shape's parameters start, and then how many there are in all."""
        return [0, *accumulate(sum(map(len, part)) for part in self._parts)]

    @property
    def parameters(self) -> Floats:
        return np.concatenate([each for part in self._parts for each in part])

    def with_parameters(self, parameters: Floats, clock: Clock) -> "Signal":
        shapes, gains, lags = [], self.gains.copy(), self.lags.copy()
        for k, shape in enumerate(self.shapes):
            own, size = parameters[self.starts[k] : self.starts[k + 1]], shape.parameters.size
            shapes.append(shape.with_parameters(own[:size]))
            for table, row in zip(
                (gains, lags), own[size:].reshape(-1, self.bands.size), strict=False
            ):
                table[k] = row
            if self.bands_differ and self._is_second_dip(k):
                gains[k] += gains[0]
        return replace(self, clock=clock, shapes=tuple(shapes), gains=gains, lags=lags)

    def priors(self, sample: Sample) -> list[Prior]:
        if not self.bands_differ:
            return [shape.prior() for shape in self.shapes]
        priors, lag = [], np.full(self.bands.size, BAND_LAG)
        for k, shape in enumerate(self.shapes):
            size = np.maximum(np.abs(self.gains[k]), sample.spreads)
            gains = Prior(self.gains[k], BAND_GAIN * size, 2 * BAND_GAIN * size)
            if self._is_second_dip(k):
                # Equal eclipses are of equally hot stars, and so are equal in every band.
                depths = np.abs([self.dip(0).depth, self.dip(k).depth]) + 1e-12
                width = (TWIN_GAIN + 2 * BAND_GAIN * (1 - depths.min() / depths.max())) * size
                gains = Prior(0 * size, width, gains.reach)
            of_bands = [gains, Prior(0 * lag, lag, 4 * lag)]
            priors += [shape.prior(), *of_bands[: len(self._rows(k))]]
        return priors

    def fill(
        self, phase: Floats, band: Ints | int, exposure: Floats | None, units: Floats, out: Floats
    ) -> tuple[Floats, Floats]:
        """Write the derivative by each parameter into ``out``, which holds zeros.

        Returns the curve and its derivative by phase. All are in ``units``, one for each band.
        """
        curve, slope = np.zeros((2, phase.size))
        for k, shape in enumerate(self.shapes):
            lagged = phase - self.lags[k, band] if self.bands_differ else phase
            rows, value, rate, derivatives = shape.columns(lagged, self._exposed(exposure))
            own = band if isinstance(band, int) else band[rows]
            gain, last = (self.gains[k] / units)[own], self.starts[k] + shape.parameters.size
            out[rows, self.starts[k] : last] = derivatives * gain[..., None]
            curve[rows] += gain * value
            slope[rows] += gain * rate
            if self.bands_differ:
                points = np.arange(phase.size)[rows]
                by_band = [value / units[own], -gain * rate][: len(self._rows(k))]
                for number, column in enumerate(by_band):
                    out[points, last + number * self.bands.size + own] = column
                if self._is_second_dip(k):
                    out[points, self.shapes[0].parameters.size + own] += by_band[0]
        return curve, slope

    def error_of(self, phases: Floats, weights: Floats) -> float:
        """The error of a weighted sum of the main band's values at these phases."""
        derivatives = np.zeros((phases.size, self.starts[-1]))
        self.fill(phases, self.main, None, np.ones(self.bands.size), derivatives)
        gradient = weights @ derivatives
        assert self.covariance is not None
        return float(np.sqrt(gradient @ self.covariance @ gradient))


def _middle_if_level(values: Floats, top: float, level: float) -> float:
    """The phase ``top`` of a cycle's highest value or, if it is level there, of its middle."""
    place, half = int(values.argmax()), values.size // 2
    depth = values.take(np.arange(place - half, place + half), mode="wrap")
    depth -= quantiles(values, [0.5])[0]
    is_out = depth <= depth[half] / 2
    middle = (int(is_out[half:].argmax()) - int(is_out[half::-1].argmax())) / 2
    is_level = depth[half + int(middle)] > level * depth[half]
    # A lopsided peak's middle is not its top, however round that is.
    peak = depth[depth > level * depth[half]]
    slope = np.sign(peak[1:] - peak[:-1])
    turns = np.count_nonzero(slope[1:] != slope[:-1])
    return float(centred((place + middle) / values.size) if is_level and turns > 1 else top)


def without(curve: Curve, signals: Sequence[Signal]) -> Curve:
    """The light curve less these signals."""
    if not signals:
        return curve
    total = np.sum([signal.variation(curve) for signal in signals], axis=0)
    return replace(curve, y=less(curve.y, total))


def in_sample(signals: Sequence[Signal], sample: Sample) -> Floats:
    """The sum of these signals, at the points and in the units of a sample."""
    return sum((signal.in_sample(sample) for signal in signals), np.zeros(sample.t.size))
