"""The scan for broad shapes: candidates from the minima of H(magnitude | phase).

In comes a light curve. Out come the frequencies at which its fold is most orderly. The
conditional entropy assumes no one shape, which is why it proposes.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...estimators.adaptive.reference import shortest
from ...runtime.arrays import Floats
from ..data.cadence import regular_step
from ..data.curve import Curve
from ..data.scatter import quantiles, scatter
from ..data.slow import flattened
from ..data.thinning import spread_rows
from ..request import Range
from .narrow import QUICK_ORBIT
from .peaks import by_octave, rolling_median
from .scan import Scan

# The fewer the points, the deeper the true period may lie among chance minima.
PROPOSAL_POINTS = 30_000  # So about this many points' worth of minima are proposed,
SPARSE_POINTS = 110  # and more still for a light curve of fewer points than this,
PROPOSALS = (24, 800)  # but no fewer and no more than these.
FEW_POINTS = 60  # Fewer than this leave most cells of a histogram empty.
SLOW_SHARE = 0.4  # The scan is repeated without slow changes that hold this share of the variance.
POOR_ERROR = 4  # A histogram gives each point one vote, so those with so many good errors get none.
STANDS_OUT = 9  # standard deviations: no chance minimum of a histogram is this deep,
ADAPTIVE_STANDS_OUT = 15  # and none of the adaptive entropy, whose tail is longer, this deep.
AS_DEEP = 0.85  # A minimum with this share of the deepest one's depth may be the same signal.
DIP_AS_CYCLE = 0.3  # A dip needs bins as fine as a sinusoid does, of whose cycle it is this share.
LARGE_GRID = 100_000  # A scan of more frequencies than this takes one of two short cuts.
FINE_GRID = 5  # With this many frequencies to a peak, every other one shows where the peaks are.
MANY_POINTS = 2500  # An unevenly sampled light curve with more points than this
PILOT_POINTS = 400  # is first scanned at this many of them.
PILOT_POWER = 0.08  # That is enough if a minimum stands out, has this power,
PILOT_CYCLES = 100  # and has this many cycles, which no slow noise gives.
VORONOI_CANDIDATES = 24  # The Voronoi estimator ranks this many minima, and passes on half.


@dataclass(frozen=True)
class Scanned:
    """A scan of the whole grid."""

    scan: Scan
    statistic: Floats | None
    """The entropy on the grid, unless a short cut was taken."""
    minima: Floats
    """Frequencies, the deepest first."""
    fastest: float
    """The frequency that any averaging of points must keep, or 0 if none stands out from chance."""


def scan_broad(scan: Scan, allowed: Range, samples_per_peak: float) -> list[Scanned]:
    """The light curve as it is and, if slow changes could hide a period, without them."""
    scans, found = _with_flattened(scan), []
    for asked in scans:
        each = _in_pieces(proposer(asked, allowed), allowed, samples_per_peak, len(scans) == 1)
        allowed.check_left(each.minima)
        # The periodogram that a user sees is of every point, by the estimator that was asked for.
        found.append(each if each.scan is asked else replace(each, scan=asked, statistic=None))
    return found


def _with_flattened(scan: Scan) -> list[Scan]:
    """The scan, and then the same without slow changes if they hold much of the variance."""
    if scan.settings.flatten:
        return [scan]
    flat = flattened(scan.curve)
    after, before = (
        np.array([scatter(y[rows], 0.1, 0.9).sigma + 1e-150 for rows in flat.members])
        for y in (flat.y, scan.curve.y)
    )
    is_slow = np.mean((after / before) ** 2) < 1 - SLOW_SHARE
    return [scan, Scan(flat, scan.settings)] if is_slow else [scan]


def proposer(scan: Scan, allowed: Range) -> Scan:
    """The scan that proposes frequencies in place of this one.

    A survey's light curve has a very long grid, over which the paper's histogram is several times
    quicker than the adaptive entropy. It leads to the same answers, unless the points are few or
    the range reaches orbits of minutes, whose eclipses no other scan seeks.
    """
    curve, settings = scan.curve, scan.settings
    if settings.estimator == "adaptive":
        if curve.is_unbroken or curve.t.size < FEW_POINTS or allowed.reaches_minutes:
            return scan
        settings = replace(settings, estimator="conditional")
    curve = _precise(curve)
    return scan if curve is scan.curve and settings is scan.settings else Scan(curve, settings)


def _in_pieces(scan: Scan, allowed: Range, samples_per_peak: float, is_level: bool) -> Scanned:
    pieces = allowed.pieces(scan.curve.baseline, samples_per_peak)
    if len(pieces) == 1:
        return _minima(scan, allowed, samples_per_peak, is_level)
    found = [replace(_minima(scan, p, samples_per_peak, is_level), statistic=None) for p in pieces]
    minima = np.concatenate([each.minima for each in found])
    minima = minima[np.argsort(scan.binned().statistic(minima), kind="stable")]
    return Scanned(scan, None, minima, max(each.fastest for each in found))


def _minima(scan: Scan, allowed: Range, samples_per_peak: float, is_level: bool) -> Scanned:
    """``is_level`` says that the light curve has no slow changes to speak of."""
    curve, size = scan.curve, scan.curve.t.size
    steps = allowed.steps(curve.baseline, samples_per_peak)
    count = int(np.clip(PROPOSAL_POINTS / size * max(SPARSE_POINTS / size, 1) ** 1.5, *PROPOSALS))
    is_large = steps >= LARGE_GRID and not scan.settings.exact
    may_halve = is_large and scan.settings.estimator != "adaptive"  # it would miss narrow dips
    if may_halve and SPARSE_POINTS <= size <= MANY_POINTS and samples_per_peak >= FINE_GRID:
        return _by_halves(scan, steps, allowed, count)
    grid = allowed.grid(curve.baseline, samples_per_peak)
    may_pilot = is_large and size > MANY_POINTS and is_level and not regular_step(curve.t)
    pilot = _pilot(scan, grid, allowed, count) if may_pilot else None
    return pilot or scanned(scan, grid, allowed, count)


def _by_halves(scan: Scan, steps: int, allowed: Range, count: int) -> Scanned:
    """The minima of every other frequency, each moved to a neighbour if that is deeper."""
    step = (allowed.high - allowed.low) / steps
    grid = np.linspace(allowed.low, allowed.high - steps % 2 * step, steps // 2 + 1)
    found = scanned(scan, grid, allowed, count)
    trials = found.minima[:, None] + step * np.array([0, -1, 1])
    entropy = np.where(
        allowed.allows(trials), scan.binned().statistic(trials.ravel()).reshape(-1, 3), np.inf
    )
    return replace(
        found, minima=trials[np.arange(len(trials)), entropy.argmin(axis=1)], statistic=None
    )


def _pilot(scan: Scan, grid: Floats, allowed: Range, count: int) -> Scanned | None:
    """The minima of a few of the points, if they already show a signal beyond doubt."""
    few = Scan(scan.curve.select(spread_rows(scan.curve.t.size, PILOT_POINTS)), scan.settings)
    found = scanned(few, grid, allowed, count)
    best = found.minima[:1]
    power = few.binned().power(best, few.binned().entropy(best), "standard")
    if found.fastest * scan.curve.baseline > PILOT_CYCLES and power[0] > PILOT_POWER:
        return replace(found, scan=scan, statistic=None)
    return None


def scanned(scan: Scan, grid: Floats, allowed: Range, count: int) -> Scanned:
    """About ``count`` distinct minima, after division by a wide rolling median."""
    statistic = scan.binned().statistic(grid, scan.settings.back_end)
    relative = rolling_median(statistic)
    np.divide(statistic, relative, out=relative)
    step = grid[1] - grid[0]
    width = int(np.clip(round(0.5 / (step * scan.curve.baseline)), 1, 5))
    minima = by_octave(relative, grid, allowed, count, width)
    if not minima.size:
        return Scanned(scan, statistic, minima, 0.0)
    middle, sigma = scatter(relative, 0.16, 0.5)
    depth = middle - relative[np.rint((minima[:3] - grid[0]) / step).astype(int)]
    # A regular cadence mirrors a slow signal near its Nyquist frequency, as deep as the original.
    fastest = minima[:3][depth >= AS_DEEP * depth[0]].min(initial=minima[0])
    is_adaptive = scan.settings.estimator == "adaptive"
    fastest *= depth[0] > (ADAPTIVE_STANDS_OUT if is_adaptive else STANDS_OUT) * sigma
    if is_adaptive and fastest > QUICK_ORBIT:
        fastest *= _sharpness(scan, fastest)
    if scan.settings.estimator == "voronoi":
        minima = minima[:VORONOI_CANDIDATES]
        minima = minima[np.argsort(scan.entropy(minima))[: VORONOI_CANDIDATES // 2]]
    return Scanned(scan, statistic, minima, float(fastest))


def _sharpness(scan: Scan, frequency: float) -> float:
    """How many times quicker than its cycle the fold changes. A bin must not blur a brief dip."""
    described = shortest(scan.scores, frequency)
    return max(DIP_AS_CYCLE / described.share, 1) if described.description.shape == "dip" else 1


def _precise(curve: Curve) -> Curve:
    """The curve without points whose errors dwarf both the others' and the star's variation.

    It is for the histogram alone, in which they would have a whole vote each.
    """
    if curve.dy is None:
        return curve
    keep = np.ones(curve.t.size, bool)
    for rows in curve.members:
        dy = curve.dy[rows]
        is_good = dy <= POOR_ERROR * quantiles(dy, [0.25])[0]
        if not is_good.all() and (spread := curve.y[rows][is_good].std()) > 0:
            keep[rows] = is_good | (dy < spread)
    kept = curve.select(keep)
    return kept if kept.t.size >= 20 and kept.baseline > 0 else curve
