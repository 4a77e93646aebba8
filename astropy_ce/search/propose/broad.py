"""The scan for broad shapes: candidates from the minima of H(magnitude | phase)."""

from dataclasses import dataclass, replace

import numpy as np

from ...runtime.arrays import Floats
from ..prepare.clipping import quantiles
from ..prepare.curve import Curve, less
from ..prepare.slow import slow_part
from .grid import Range
from .peaks import by_octave, rolling_median
from .scan import Scan

# The fewer the points, the deeper the true period may lie among chance minima. So about this many
# points' worth of minima are proposed, within these bounds, and more still below this many points.
_PROPOSAL_POINTS, _PROPOSALS, _SPARSE = 30_000, (24, 6000), 110
# The scan is repeated without the slow changes if they hold this share of the variance.
_SLOW_SHARE = 0.4
# Counting gives every point one vote, so a scan leaves out those whose errors are this many times
# the best quarter's, unless the star varies by more still.
_POOR = 4
# A minimum stands out if it is this many standard deviations deep, which chance ones are not.
_STANDS_OUT, _AS_DEEP = 9, 0.85
# The Voronoi estimator ranks this many of the binned one's minima, and passes on half.
_VORONOI_CANDIDATES = 24


@dataclass(frozen=True)
class Scanned:
    """A scan of the whole grid."""

    scan: Scan
    statistic: Floats
    minima: Floats
    """Frequencies, the deepest first."""
    fastest: float
    """The frequency that any averaging of points must keep, or 0 if none stands out from chance."""


def scan_broad(scan: Scan, allowed: Range, samples_per_peak: float) -> list[Scanned]:
    """The light curve as it is and, if slow changes could hide a period, without them."""
    curve = _precise(scan.curve)
    grid = allowed.grid(scan.curve.baseline, samples_per_peak)
    size = curve.t.size
    count = int(np.clip(_PROPOSAL_POINTS / size * max(_SPARSE / size, 1) ** 1.5, *_PROPOSALS))
    scans = [scan if curve is scan.curve else Scan(curve, scan.settings)]
    if not scan.settings.flatten:
        flat = less(curve.y, slow_part(curve))
        left = np.mean([_spread(flat[rows]) / _spread(curve.y[rows]) for rows in curve.members])
        if left < 1 - _SLOW_SHARE:
            scans.append(Scan(replace(curve, y=flat), scan.settings))
    return [scanned(each, grid, allowed, count) for each in scans]


def scanned(scan: Scan, grid: Floats, allowed: Range, count: int) -> Scanned:
    """About ``count`` distinct minima, after division by a wide rolling median."""
    statistic = scan.binned().statistic(grid, scan.settings.back_end)
    relative = rolling_median(statistic)
    np.divide(statistic, relative, out=relative)
    step = grid[1] - grid[0]
    width = int(np.clip(round(0.5 / (step * scan.curve.baseline)), 1, 5))
    minima = by_octave(relative, grid, allowed, count, width)
    allowed.check_left(minima)
    low, middle = quantiles(relative, [0.16, 0.5])
    depth = middle - relative[np.rint((minima[:3] - grid[0]) / step).astype(int)]
    # A regular cadence mirrors a slow signal near its Nyquist frequency, as deep as the original.
    fastest = minima[:3][depth >= _AS_DEEP * depth[0]].min(initial=minima[0])
    fastest *= depth[0] > _STANDS_OUT * (middle - low)
    if scan.settings.estimator == "voronoi":
        minima = minima[:_VORONOI_CANDIDATES]
        minima = minima[np.argsort(scan.entropy(minima))[: _VORONOI_CANDIDATES // 2]]
    return Scanned(scan, statistic, minima, float(fastest))


def _spread(y: Floats) -> float:
    """A variance that outliers do not move."""
    low, high = quantiles(y, [0.1, 0.9])
    return float(high - low) ** 2 + 1e-300


def _precise(curve: Curve) -> Curve:
    if curve.dy is None:
        return curve
    keep = np.ones(curve.t.size, bool)
    for rows in curve.members:
        dy = curve.dy[rows]
        is_good = dy <= _POOR * quantiles(dy, [0.25])[0]
        if not is_good.all() and (spread := curve.y[rows][is_good].std()) > 0:
            keep[rows] = is_good | (dy < spread)
    kept = curve.select(keep)
    return kept if kept.t.size >= 20 and kept.baseline > 0 else curve
