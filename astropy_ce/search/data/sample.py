"""From a light curve to the `Sample` that every shape is fitted to.

Bands are brought to one level and one spread, tails are shortened, and a dense light curve is
averaged in bins. So the fits need not know the user's units, and cost the same at any cadence.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...runtime.arrays import Floats, Ints
from .clipping import WORST_ERROR
from .curve import LONGEST_EXPOSURE, Curve, exposures
from .scatter import quantiles
from .slow import segments
from .soften import softened
from .thinning import thinned

THINNING_RUN = 12  # A sample is thinned in runs of this many points, which keep quick changes.
BAND_LOG_VARIANCE = 0.03  # The log amplitudes of a star's bands vary by at least this much.


@dataclass(frozen=True)
class Sample:
    """Points with zero mean and unit spread in each band. Values grow with faintness."""

    t: Floats
    """Days from ``middle``, so that a change of frequency leaves the mean phase alone."""
    y: Floats
    """The values that are fitted. Their tails are shortened, unless this is a sample `as_it_is`."""
    real: Floats
    """The values with their tails."""
    quoted: Floats
    """The quoted variances, over a typical one."""
    segment: Ints
    """The number of each point's night, or of its stretch between gaps and jumps."""
    band: Ints | None
    """Each point's place in ``bands``, if there are several."""
    bands: Ints
    """The curve's own numbers for its bands."""
    main: int
    """The place of the curve's main band."""
    middle: float
    spreads: Floats
    """One unit of ``y`` in the curve's units, for each band."""
    means: Floats
    """The curve's value where ``y`` is zero, for each band."""
    is_unbroken: bool
    """Whether the star was watched day and night, as from space."""
    width: float = 0.0
    """The days that each point is a mean of, if any."""
    is_velocity: bool = False
    run: Ints | None = None
    """The number of each point's observing run, if the phase may slip between runs."""
    stated_exposure: float = 0.0
    """In days, or 0."""

    @cached_property
    def baseline(self) -> float:
        return float(self.t[-1] - self.t[0])

    @cached_property
    def cadence(self) -> float:
        """A short step between points, in days."""
        steps = np.diff(self.t)
        return max(float(quantiles(steps[steps > 0], [0.25])[0]), 1e-7 * self.baseline)

    @cached_property
    def exposure(self) -> Floats:
        """In days. A bin is exposed for as long as it is wide."""
        return exposures(
            self.t,
            self.band,
            max(LONGEST_EXPOSURE, 2 * self.width) * self.is_unbroken,
            self.stated_exposure,
        )

    @cached_property
    def usual_exposure(self) -> float:
        return usual(self.exposure)

    @property
    def points_a_night(self) -> float:
        """On average, or 0 if there are no nights."""
        return 0.0 if self.is_unbroken else self.t.size / (self.segment[-1] + 1)

    @property
    def place(self) -> Ints | int:
        return 0 if self.band is None else self.band

    @property
    def shortened_by(self) -> Floats:
        """How much fainter each point was before its tail was shortened."""
        return np.maximum(self.real - self.y, 0)

    @cached_property
    def levels(self) -> Floats:
        """A column for each band's mean."""
        return (
            np.ones((self.t.size, 1)) if self.band is None else np.eye(self.spreads.size)[self.band]
        )

    @cached_property
    def weight(self) -> Floats:
        """Of each point, if the noise were white. They sum to 1."""
        weight = 1 / (self.quoted + 1)
        return weight / weight.sum()

    def thinned(self, size: int) -> "Sample":
        """About ``size`` points, in runs from all through the baseline; always the same ones."""
        labels = np.zeros(self.t.size, np.intp) if self.band is None else self.band
        # A sparse band may be the one that sets the baseline, so it is kept whole.
        rows = thinned(labels, size, size // self.spreads.size, THINNING_RUN)
        names = "t", "y", "quoted", "segment", "band", "real", "run"
        columns = {name: getattr(self, name) for name in names}
        return replace(self, **{name: x[rows] for name, x in columns.items() if x is not None})

    def less(self, model: Floats) -> "Sample":
        return replace(self, y=self.y - model, real=self.real - model)

    def as_it_is(self) -> "Sample":
        """The sample with its real values, and one phase for all its runs."""
        return replace(self, y=self.real, run=None)

    def residual(self, model: Floats) -> Floats:
        """What a model leaves, less each band's mean."""
        left = self.y - model
        if self.band is None:
            return left - self.weight @ left
        means = np.bincount(self.band, self.weight * left) / np.bincount(self.band, self.weight)
        return left - means[self.band]


def usual(exposure: Floats) -> float:
    """The median of the exposures that are known, or 0."""
    return float(quantiles(exposure[exposure > 0], [0.5])[0]) if exposure.any() else 0.0


def working_sample(curve: Curve, width: float) -> Sample:
    """The sample of a curve, averaged over ``width`` days unless that is 0."""
    sample = standard_sample(curve)
    return in_bins(sample, width) if width else sample


def standard_sample(curve: Curve) -> Sample:
    """The sample of a curve, with short tails."""
    y, error = curve.y.copy(), np.ones(curve.t.size) if curve.dy is None else curve.dy.copy()
    spreads, means, sizes, band = [], [], [], np.zeros(y.size, np.intp)
    for number, rows in enumerate(curve.members):
        values, errors = y[rows], error[rows]
        values -= (median := quantiles(values, [0.5])[0])
        typical = quantiles(errors, [0.5])[0]
        if not curve.is_velocity:
            values = softened(values, curve if curve.band is None else Curve(curve.t[rows], values))
        weight = 1 / (1 + np.minimum(errors / typical, WORST_ERROR) ** 2)
        values -= (mean := weight @ values / weight.sum())
        means.append(median + mean)
        spreads.append(np.sqrt(weight @ values**2 / weight.sum()) or 1.0)
        sizes.append(values.size)
        y[rows], band[rows] = values, number
    spread = pooled_spreads(np.array(spreads), np.array(sizes), curve.is_velocity)
    point_spread = spread[0] if spread.size == 1 else spread[band]
    y /= point_spread
    if curve.dy is not None:
        error /= point_spread
    bands = np.array(list(curve.bands))
    middle = float(curve.t.mean())
    return Sample(
        curve.t - middle,
        y,
        (curve.y - np.array(means)[band]) / point_spread,
        np.clip(error / quantiles(error, [0.3])[0], 1e-3, WORST_ERROR) ** 2,
        segments(curve.t, curve.y, curve.is_unbroken and curve.band is None),
        band if spread.size > 1 else None,
        bands,
        int(np.searchsorted(bands, curve.main_band)),
        middle,
        spread,
        np.array(means),
        curve.is_unbroken,
        is_velocity=curve.is_velocity,
        stated_exposure=curve.stated_exposure,
    )


def pooled_spreads(spreads: Floats, sizes: Ints, are_equal: bool) -> Floats:
    """Draw the bands' spreads together by as much as their differences could be chance."""
    if spreads.size == 1:
        return spreads
    if are_equal:
        return np.full(spreads.size, np.sqrt(np.average(spreads**2, weights=sizes)))
    logs, chance = np.log(spreads), 0.4 / np.maximum(sizes - 1, 1)
    mean = np.average(logs, weights=sizes)
    real = max(logs.var(ddof=1) - chance.mean(), BAND_LOG_VARIANCE)
    return np.exp(mean + (logs - mean) * real / (real + chance))


def in_bins(sample: Sample, width: float) -> Sample:
    """The weighted means of the points in each ``width`` days, segment and band."""
    bands = sample.spreads.size
    cell = np.floor((sample.t - sample.t[0]) / width).astype(np.intp) + sample.segment
    is_new = np.concatenate([[True], cell[1:] != cell[:-1]])
    group = (np.cumsum(is_new) - 1) * bands + (0 if sample.band is None else sample.band)
    weight = 2 / (sample.quoted + 1)
    total = np.bincount(group, weight)
    filled = np.flatnonzero(total)
    t, y, real = (
        np.bincount(group, weight * x)[filled] / total[filled]
        for x in (sample.t, sample.y, sample.real)
    )
    order = np.argsort(t, kind="stable") if bands > 1 else slice(None)
    quoted = 1 / total[filled]
    return replace(
        sample,
        width=width,
        run=None,
        t=t[order],
        y=y[order],
        real=real[order],
        quoted=quoted[order] / quantiles(quoted, [0.3])[0],
        segment=sample.segment[is_new][filled // bands][order],
        band=None if sample.band is None else (filled % bands)[order],
    )
