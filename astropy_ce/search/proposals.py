"""Candidate frequencies, from the minima of the entropy."""

from dataclasses import dataclass

import numpy as np

from .._typing import Floats
from .prepare.curve import Curve
from .propose.grid import Range
from .propose.peaks import deepest_minima, rolling_median
from .propose.scan import Scan
from .propose.window import spectrum
from .sample import Sample

# Counting costs points times frequencies, and an FFT does not. Past this many points an FFT
# picks out this many peaks, and the entropy is evaluated only there.
DENSE_POINTS, _DENSE_PEAKS = 4000, 24
_DENSE_SAMPLES_PER_PEAK = 3
# With so many points, a peak under this share of the highest is no rival to it.
_WORTH_A_LOOK = 0.1
# The FFT starts from zero frequency, so it does not pay for a narrow range far above that.
_FFT_COST = 300
# The Voronoi estimator ranks this many of the binned one's minima, and passes on at most half.
_VORONOI_CANDIDATES = 24


@dataclass(frozen=True)
class Proposals:
    frequency: Floats
    """The deepest minimum first."""
    statistic: Floats | None = None
    """On the whole grid, if all of it was scanned."""


def scanned(scan: Scan, grid: Floats, allowed: Range, count: int) -> Proposals:
    """The ``count`` deepest distinct minima, after division by a wide rolling median."""
    statistic = scan.binned().statistic(grid)
    relative = rolling_median(statistic)
    np.divide(statistic, relative, out=relative)
    if allowed.excluded:
        relative[~allowed.allows(grid)] = np.inf
    width = round(0.5 / ((grid[1] - grid[0]) * scan.curve.baseline))
    is_voronoi = scan.settings.estimator == "voronoi"
    wanted = _VORONOI_CANDIDATES if is_voronoi else count
    frequency = grid[deepest_minima(relative, wanted, int(np.clip(width, 1, 5)))]
    if not frequency.size:
        raise ValueError("exclude covers the whole range of the search: leave some of it in")
    if is_voronoi:
        frequency = frequency[np.argsort(scan.entropy(frequency))[: min(count, wanted // 2)]]
    return Proposals(frequency, statistic)


def is_dense(curve: Curve, allowed: Range) -> bool:
    work = curve.t.size * (allowed.high - allowed.low)
    return curve.t.size > DENSE_POINTS and work > _FFT_COST * allowed.high


def fourier_peaks(sample: Sample, allowed: Range) -> tuple[Floats, float]:
    """The highest peaks of an FFT, and the share of the variance in the first."""
    step = 1 / (_DENSE_SAMPLES_PER_PEAK * sample.baseline)
    power = spectrum(sample.t, sample.y, step, int(allowed.high / step) + 2)
    grid: Floats = np.arange(power.size, dtype=float) * step
    depth = np.where(allowed.allows(grid), -power, np.inf).astype(float)
    index = deepest_minima(depth, _DENSE_PEAKS, 2)
    index = index[power[index] >= _WORTH_A_LOOK * power[index].max(initial=0)]
    return grid[index], 2 * float(power[index].max(initial=0)) / float(sample.t.size) ** 2


def confirmed(scan: Scan, peaks: Floats, allowed: Range) -> Proposals:
    """Fourier peaks and their subharmonics, in order of exact entropy."""
    frequency = np.concatenate([peaks, peaks[: peaks.size // 3 + 1] / 2])
    frequency = frequency[allowed.allows(frequency)]
    return Proposals(frequency[np.argsort(scan.statistic(frequency), kind="stable")])
