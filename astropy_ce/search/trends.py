"""Slow changes and jumps, which would otherwise be the strongest signal in a light curve."""

from dataclasses import dataclass, replace

import numpy as np

from .._typing import Floats, Ints
from .fit import Fit
from .prepare.curve import Curve, less
from .sample import Sample

# A trend matters if it holds this share of the variance.
_MATTERS = 0.15
# Trends are fitted to the means of nights, or of this many runs of points if nights are fewer.
_MIN_NIGHTS, _RUNS = 20, 64
# The smooth trends tried are polynomials of these degrees, given four means for each term.
_DEGREES = (1, 2, 3, 5, 8, 12)
# A level between jumps lasts this many means, which an eclipse does not.
_MIN_LEVEL, _MAX_JUMPS = 4, 60
# A jump is this many times the scatter of the means about their levels.
_ABRUPT = 3
# A gap is this many times the usual step between means.
_GAP = 10
# Below the first number of cycles a period cannot be told from a trend. From the second to the
# third it is believed even if it wanders, if it explains this share of what the trend does.
_MIN_CYCLES, _SURE_CYCLES, _SLOW_CYCLES, _NEARLY = 1.5, 3.5, 30, 0.75


@dataclass(frozen=True)
class Trend:
    values: Floats
    """At each point, in the sample's units."""
    terms: int
    has_jumps: bool
    explained: float
    """Its share of the variance."""


def find_trend(sample: Sample, y: Floats) -> Trend | None:
    """The polynomial or the set of levels that BIC prefers, if it matters."""
    t, w, blocks = sample.t, sample.w, sample.nights[:-1]
    if blocks.size < _MIN_NIGHTS:
        blocks = np.unique(np.arange(_RUNS) * t.size // _RUNS)
    weight = np.add.reduceat(w, blocks)
    wy = w * y
    mean = wy.sum() / weight.sum()
    means = np.add.reduceat(wy, blocks) / weight - mean
    total = wy @ y - mean**2 * weight.sum()
    if not weight @ means**2 > _MATTERS * total > 0:
        return None

    # A night of many points is still one measurement of the trend.
    root = np.sqrt(np.minimum(weight, np.median(weight)))
    x = np.add.reduceat(w * t, blocks) / weight

    def cost(fitted: Floats, terms: int) -> float:
        left = np.sum((root * (means - fitted)) ** 2)
        return means.size * np.log(left + 1e-12 * total) + terms * np.log(means.size)

    def scaled(times: Floats) -> Floats:
        return np.clip(2 * (times - x[0]) / (x[-1] - x[0] or 1.0) - 1, -1.05, 1.05)

    degrees = [0, *(d for d in _DEGREES if 4 * (d + 1) <= means.size)]
    q, r = np.linalg.qr(np.polynomial.chebyshev.chebvander(scaled(x), degrees[-1]) * root[:, None])
    parts = q.T @ (root * means)
    smooth_cost, degree = min((cost(q[:, : d + 1] @ parts[: d + 1] / root, d), d) for d in degrees)
    cuts = _jumps(means, root**2)
    # A jump has a time as well as a height, and unless it is in a gap that was chosen from many.
    steps = np.diff(x)
    jump_terms = np.where(steps[cuts[1:] - 1] > _GAP * np.median(steps), 1, 3).sum()
    if cuts.size > 1 and cost(_levels(means, root**2, cuts), jump_terms) < smooth_cost:
        rows = _exact_rows(y, w, np.append(blocks, t.size), cuts)
        values, terms, has_jumps = _levels(y, w, rows) - mean, 2 * (cuts.size - 1), True
    elif degree:
        series = np.linalg.lstsq(r[: degree + 1, : degree + 1], parts[: degree + 1], rcond=1e-10)[0]
        values, terms, has_jumps = np.polynomial.chebyshev.chebval(scaled(t), series), degree, False
    else:
        return None
    explained = 1 - w @ (y - mean - values) ** 2 / total
    return Trend(values, terms, has_jumps, explained) if explained > _MATTERS else None


def is_the_period(trend: Trend, fit: Fit, window_peaks: Floats) -> bool:
    """Whether what looked like a trend is better described by this fit."""
    sample = fit.sample
    remaining = find_trend(sample, fit.residual)
    if remaining is not None and remaining.explained * fit.unexplained > trend.explained / 2:
        return False
    # A gap counts for a quarter of a cycle at most: nothing is known of what happened in it.
    cycles = np.minimum(np.diff(sample.t) * fit.frequency, 0.25).sum()
    is_slow = fit.frequency * sample.baseline < _SLOW_CYCLES
    left, left_by_trend = max(fit.unexplained, 1e-6), max(1 - trend.explained, 1e-6)
    # Seen once a night, a slow change looks the same as one near a cycle a day.
    if not is_slow and (np.abs(fit.frequency - window_peaks) * sample.baseline < _MIN_CYCLES).any():
        return left < left_by_trend / 2
    if is_slow and cycles >= _SURE_CYCLES:
        return 1 - left > _NEARLY * trend.explained
    size, extra_terms = sample.t.size, 2 * fit.harmonics + 1 - trend.terms
    is_better = size * np.log(left_by_trend / left) > extra_terms * np.log(size)
    return bool(cycles >= _MIN_CYCLES and is_better)


def without(values: Floats, curve: Curve) -> Curve:
    """The curve less these values, which are in units of each band's spread."""
    y = curve.y.copy()
    for rows in curve.members:
        y[rows] = less(y[rows], values[rows] * y[rows].std())
    return replace(curve, y=y)


def _levels(y: Floats, w: Floats, starts: Ints) -> Floats:
    levels = np.add.reduceat(w * y, starts) / np.add.reduceat(w, starts)
    return np.repeat(levels, np.diff(starts, append=y.size))


def _best_cut(y: Floats, w: Floats, margin: int) -> tuple[int, float]:
    """Where one jump explains most, and the sum of squares that it explains."""
    before, sums = np.cumsum(w)[:-1], np.cumsum(w * (y - w @ y / w.sum()))[:-1]
    gain = (sums**2 * w.sum() / (before * (w.sum() - before)))[margin - 1 : y.size - margin]
    return int(gain.argmax()) + margin, float(gain.max())


def _jumps(y: Floats, w: Floats) -> Ints:
    """The start of each level. Levels are split until none stands out from the scatter."""
    scatter = np.median(np.diff(y) ** 2 / (1 / w[1:] + 1 / w[:-1])) / 0.455
    starts, waiting = [0], [(0, y.size)]
    while waiting and len(starts) <= _MAX_JUMPS:
        a, b = waiting.pop(0)
        if b - a >= 2 * _MIN_LEVEL:
            cut, gain = _best_cut(y[a:b], w[a:b], _MIN_LEVEL)
            if gain > 3 * np.log(y.size) * scatter:
                starts.append(a + cut)
                waiting += [(a, a + cut), (a + cut, b)]
    cuts = np.sort(starts)
    # A smooth change can be cut into levels too, but its steps are no taller than their misfit.
    misfit = np.sqrt(w @ (y - _levels(y, w, cuts)) ** 2 / w.sum())
    inner = cuts[1:]
    steps = (y[inner] + y[inner + 1] - y[inner - 1] - y[inner - 2]) / 2
    return np.append(0, inner[np.abs(steps) > _ABRUPT * misfit])


def _exact_rows(y: Floats, w: Floats, edges: Ints, cuts: Ints) -> Ints:
    """Move each jump from the edge of a block to the best row of the blocks around it."""
    spans = zip(edges[cuts[1:] - 2], edges[cuts[1:] + 2], strict=True)
    return np.array([0, *(a + _best_cut(y[a:b], w[a:b], 1)[0] for a, b in spans)])
