"""From a light curve to what every shape is fitted to: common units, errors and segments."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...runtime.arrays import Floats, Ints
from .clipping import quantiles
from .curve import Curve
from .slow import segments, slow_part

# Past the middle 90% of the values, widened by this share of its width, distances are put on a
# logarithmic scale with that share as its unit. Bad points lose their pull; eclipses stay deep.
_SOFT_MARGIN = 0.1
# About its slow changes, an unbroken light curve is given this much room.
_UNBROKEN_MARGIN = 0.3
# More points than this are averaged over this many days, a small part of a transit, or over this
# share of the fastest cycle that stands out in the scan.
_DENSE, _LONGEST_BIN, _SHARE_OF_CYCLE = 3000, 0.015, 0.08
# A sample is thinned in runs of this many points, which keep its quick changes.
_RUN = 12


@dataclass(frozen=True)
class Sample:
    """Points with zero mean and unit spread in each band. Values grow with faintness."""

    t: Floats
    """Days from ``middle``, so that a change of frequency leaves the mean phase alone."""
    y: Floats
    quoted: Floats
    """The quoted variances, over a typical one."""
    segment: Ints
    """The number of each point's night, or of its stretch between gaps and jumps."""
    band: Ints | None
    """Numbered from 0 without gaps."""
    middle: float
    spreads: Floats
    """One unit of ``y`` in the curve's units, for each band."""
    means: Floats
    """The curve's value where ``y`` is zero, for each band."""
    is_unbroken: bool
    """Whether the star was watched day and night, as from space."""
    lost: Floats | None = None
    """How much fainter each point was before its tail was shortened."""
    width: float = 0.0
    """The days that each point is a mean of, if any."""

    @cached_property
    def baseline(self) -> float:
        return float(self.t[-1] - self.t[0])

    @cached_property
    def cadence(self) -> float:
        """A short step between points, in days."""
        steps = np.diff(self.t)
        return max(float(quantiles(steps[steps > 0], [0.25])[0]), 1e-7 * self.baseline)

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
        edges = np.linspace(0, self.t.size - _RUN, size // _RUN + 1).astype(int)
        firsts = np.random.default_rng(0).integers(
            edges[:-1], np.maximum(edges[1:] - _RUN, edges[:-1] + 1)
        )
        rows = np.unique(np.r_[0, (firsts[:, None] + np.arange(_RUN)).ravel(), self.t.size - 1])
        if self.band is not None:
            rows = np.union1d(rows, self.levels.argmax(axis=0))
        band, lost = (None if x is None else x[rows] for x in (self.band, self.lost))
        t, y, quoted = self.t[rows], self.y[rows], self.quoted[rows]
        return replace(
            self, t=t, y=y, quoted=quoted, segment=self.segment[rows], band=band, lost=lost
        )

    def less(self, model: Floats) -> "Sample":
        return replace(self, y=self.y - model)


def bin_width(curve: Curve, fastest: float) -> float:
    """The days over which a dense curve may be averaged, keeping this frequency. 0 if none."""
    width = min(_LONGEST_BIN, _SHARE_OF_CYCLE / (fastest + 1e-9), curve.baseline / (_DENSE / 2))
    steps = curve.t[1::97] - curve.t[:-1:97]
    return width if curve.t.size > _DENSE and width > 1.5 * np.median(steps) else 0.0


def working_sample(curve: Curve, width: float, soften: bool = True) -> Sample:
    sample = standard_sample(curve, soften)
    return in_bins(sample, width) if width else sample


def standard_sample(curve: Curve, soften: bool = True) -> Sample:
    """The sample of a curve, by default with short tails."""
    y, quoted = curve.y.copy(), np.ones(curve.t.size) if curve.dy is None else curve.dy.copy()
    spreads, means, sizes, band = [], [], [], np.zeros(y.size, np.intp)
    for number, rows in enumerate(curve.members):
        values, errors = y[rows], quoted[rows]
        values -= (median := quantiles(values, [0.5])[0])
        if soften and curve.is_unbroken:
            _soften_spikes(values, slow_part(Curve(curve.t[rows], values)))
        elif soften:
            soften_tails(values)
        weight = 1 / (1 + np.minimum(errors / quantiles(errors, [0.5])[0], 1e4) ** 2)
        values -= (mean := weight @ values / weight.sum())
        means.append(median + mean)
        spreads.append(np.sqrt(weight @ values**2 / weight.sum()) or 1.0)
        sizes.append(values.size)
        y[rows], band[rows] = values, number
    spread = _pooled(np.array(spreads), np.array(sizes))
    y /= spread[band]
    if curve.dy is not None:
        quoted /= spread[band]
    quoted = np.clip(quoted / quantiles(quoted, [0.3])[0], 1e-3, 1e4) ** 2
    middle = float(curve.t.mean())
    return Sample(
        curve.t - middle,
        y,
        quoted,
        segments(curve.t, curve.y, curve.is_unbroken and curve.band is None),
        band if spread.size > 1 else None,
        middle,
        spread,
        np.array(means),
        curve.is_unbroken,
        None
        if curve.is_unbroken
        else np.maximum((curve.y - np.array(means)[band]) / spread[band] - y, 0),
    )


def soften_tails(y: Floats) -> None:
    """Shorten both tails, in place."""
    low, high = quantiles(y, [0.05, 0.95])
    unit = _SOFT_MARGIN * (high - low)
    if unit > 0:
        for far, edge in [(y < low - unit, low - unit), (y > high + unit, high + unit)]:
            y[far] = edge + unit * np.arcsinh((y[far] - edge) / unit)


def _soften_spikes(y: Floats, slow: Floats) -> None:
    """Shorten flares, and faint points whose neighbours are not. A dip lasts, and is left alone."""
    low, middle = quantiles(y - slow, [0.05, 0.5])
    unit = 2 * _UNBROKEN_MARGIN * (middle - low)
    if not unit > 0:
        return
    neighbours = np.maximum(np.r_[y[1], y[:-1]], np.r_[y[1:], y[-2]])
    # The bottom of a pointed eclipse stands beyond its neighbours by a share of its depth.
    faintest = neighbours + np.maximum(neighbours - slow, 0) + 3 * unit
    for sign, edge in [(-1, slow + low - unit), (1, faintest)]:
        far = np.flatnonzero(sign * (y - edge) > 0)
        y[far] = edge[far] + unit / 2 * np.arcsinh(2 * (y[far] - edge[far]) / unit)


def _pooled(spreads: Floats, sizes: Ints) -> Floats:
    """Draw the bands' spreads together by as much as their differences could be chance."""
    if spreads.size == 1:
        return spreads
    logs, chance = np.log(spreads), 0.4 / np.maximum(sizes - 1, 1)
    mean = np.average(logs, weights=sizes)
    real = max(logs.var(ddof=1) - chance.mean(), 0.03)
    return np.exp(mean + (logs - mean) * real / (real + chance))


def in_bins(sample: Sample, width: float) -> Sample:
    """The weighted means of the points in each ``width`` days, segment and band."""
    bands = sample.spreads.size
    cell = np.floor((sample.t - sample.t[0]) / width).astype(np.intp) + sample.segment
    is_new = np.r_[True, cell[1:] != cell[:-1]]
    group = (np.cumsum(is_new) - 1) * bands + (0 if sample.band is None else sample.band)
    weight = 2 / (sample.quoted + 1)
    total = np.bincount(group, weight)
    filled = np.flatnonzero(total)
    t, y = (np.bincount(group, weight * x)[filled] / total[filled] for x in (sample.t, sample.y))
    order = np.argsort(t, kind="stable") if bands > 1 else slice(None)
    quoted = 1 / total[filled]
    return replace(
        sample,
        width=width,
        lost=None,
        t=t[order],
        y=y[order],
        quoted=quoted[order] / quantiles(quoted, [0.3])[0],
        segment=sample.segment[is_new][filled // bands][order],
        band=None if sample.band is None else (filled % bands)[order],
    )
