"""The scan for narrow eclipses and transits in a densely sampled light curve.

In comes a light curve that has been matched against its noise. Out come frequencies at which it
may dip. A few faint points among many barely move the entropy of the whole histogram, so this scan
asks the converse: at which frequencies do the faintest moments alone share a phase? That entropy,
H(phase | faint), is also far cheaper, which pays for the fine grid that narrow dips need.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...estimators.back_ends import OF_CELLS
from ...estimators.cells import Cells
from ...runtime.arrays import Floats
from ..data.curve import run_starts
from ..data.sample import Sample
from ..request import Range
from ..settings import Settings
from .boxes import Boxes
from .peaks import affordable, by_octave, distinct, rolling_median
from .relatives import MULTIPLES


class Selection(NamedTuple):
    """Which moments one scan folds."""

    days: float
    """The light curve is averaged over this long."""
    share: float
    """This share of the moments is taken, the faintest, but no fewer and no more than these."""
    fewest: int
    most: int


# A few deep dips show in the first scan, and many shallow ones in the last.
SCANS = (
    Selection(0.1, 0.004, 5, 200),
    Selection(0.12, 0.04, 12, 1500),
    Selection(0.06, 0.2, 30, 4000),
)
PHASE_BINS = 50  # The grid has half as many steps to a peak, so one step moves a dip by two bins.
# Cycles a day. A faster orbit is blurred by moments and visits of an hour, so its dips are proposed
# by the adaptive entropy or, in a survey, by a scan of single exposures.
QUICK_ORBIT = 5.0
BOXES = (250_000, 24, 300)  # points' worth of minima to try boxes at, and the fewest and most
# Each stage keeps this many frequencies, and tries them at these offsets, in widths of their box.
STAGES = ((16, np.linspace(-1.5, 1.5, 5)), (8, np.linspace(-0.6, 0.6, 5)))
RIVAL = 0.65  # A box is worth a fit if it has this share of the best one's chi-squared,
CLOSE = 20.0  # or lacks less than this.
EVENTS = 5  # So many of the deepest dips sharpen the frequencies that put few cycles between them.
EVENT_DAYS = 0.5  # Faint moments closer than this are one dip.
OBVIOUS = 3.5  # standard deviations: the depth of such a dip
FEW_CYCLES = 12  # With more cycles between two dips, the grid is fine enough as it is.
SKEWED = 3.0  # standard deviations: the skewness of the moments that suggests dips


def phase_entropy_minima(
    t: Floats, baseline: float, allowed: Range, bins: int, count: int, settings: Settings
) -> Floats:
    """About ``count`` frequencies at which the phases of these sorted times have least entropy."""
    samples_per_peak = bins // 2
    cells = Cells(t - t[0], np.zeros(t.size, np.intp), 1, bins, overlap=True, joint=True)
    found = []
    for grid in allowed.grids(baseline, samples_per_peak):
        entropy = OF_CELLS["fastest"](cells, grid, settings.n_threads)
        entropy -= rolling_median(entropy)
        found.append(by_octave(entropy, grid, allowed, count, 5))
    return np.concatenate(found)


def has_faint_moments(sample: Sample, matched: Floats) -> bool:
    """Whether the whitened light curve, averaged over a transit's length, leans to the faint side.

    The skewness of n Gaussian values has the standard deviation sqrt(6 / n).
    """
    depth = _moments(sample, sample.weight, matched, SCANS[0])[1]
    skewness = np.mean(depth * depth * depth) / (depth.std() + 1e-300) ** 3
    return bool(skewness > SKEWED * np.sqrt(6 / depth.size))


def scan_dips(sample: Sample, boxes: Boxes, allowed: Range, settings: Settings) -> Floats:
    """The deepest minima of each scan."""
    allowed = replace(allowed, high=min(allowed.high, max(QUICK_ORBIT, 10 * allowed.low)))
    moments = [_moments(sample, boxes.weight, boxes.matched, scan) for scan in SCANS]
    count, found = affordable(sample.t.size, BOXES) // len(SCANS), []
    for scan, (t, depth) in zip(SCANS, moments, strict=True):
        size = min(max(int(scan.share * t.size), scan.fewest), scan.most)
        t = np.sort(t[np.argsort(-depth)[:size]])
        found.append(phase_entropy_minima(t, sample.baseline, allowed, PHASE_BINS, count, settings))
    frequency = np.concatenate(found)
    return np.concatenate([frequency, _snapped(frequency, *moments[0])])


def _snapped(frequency: Floats, t: Floats, depth: Floats) -> Floats:
    """These frequencies, moved to where they put two of the deepest dips at exactly one phase.

    A few brief dips need a far finer grid than the scan's.
    """
    deepest = np.argsort(-depth)[: 8 * EVENTS]
    t = t[deepest[depth[deepest] > OBVIOUS * depth.std()]]
    t = t[distinct(t, EVENT_DAYS)[:EVENTS]]
    apart = np.abs(t[:, None] - t)[np.triu_indices(t.size, 1)]
    cycles = np.outer(frequency, apart)
    whole = np.rint(cycles)
    is_near = (np.abs(cycles - whole) < 3 / PHASE_BINS) & (whole > 0) & (whole < FEW_CYCLES)
    return np.unique((whole / apart)[is_near])


def best_boxes(boxes: Boxes, frequency: Floats, allowed: Range, count: int) -> Floats:
    """The ``count`` best of these frequencies and the leader's multiples, each at its peak."""
    baseline = boxes.t[-1] - boxes.t[0]
    chi_squared, _, duty, _ = boxes.best(frequency)
    for stage, (keep, offsets) in enumerate(STAGES):
        order = np.argsort(np.log(frequency) - chi_squared)
        order = order[distinct(frequency[order], 0.05 / baseline)[: min(keep, 4 * count)]]
        frequency, duty = frequency[order], duty[order]
        if stage:
            frequency = np.concatenate([frequency, frequency[0] * MULTIPLES])
            duty = np.concatenate([duty, duty[0] * MULTIPLES])
        trials = frequency[:, None] + np.minimum(duty, 0.05)[:, None] * offsets / baseline
        trials = np.maximum(trials, 0.5 / baseline)
        chi_squared, _, duty, _ = boxes.best(trials.ravel()).reshape(4, *trials.shape)
        chi_squared *= allowed.allows(trials)
        best = np.arange(len(trials)), chi_squared.argmax(axis=1)
        frequency, chi_squared, duty = trials[best], chi_squared[best], duty[best]
    order = np.argsort(-chi_squared, kind="stable")
    frequency = frequency[order[chi_squared[order] > max(RIVAL * chi_squared.max() - CLOSE, 0)]]
    return frequency[distinct(frequency, 0.05 / baseline)[:count]]


def _moments(
    sample: Sample, weight: Floats, matched: Floats, scan: Selection
) -> tuple[Floats, Floats]:
    """Times, and the significance of a dip of the scan's length at each."""
    cell = np.floor(sample.t * (2 / scan.days))  # Each moment is two cells, and overlaps the next.
    starts = run_starts(cell)
    sums = np.add.reduceat(np.array([weight, weight * sample.t, matched]), starts, 1)
    sums[:, :-1] += sums[:, 1:] * (np.diff(cell[starts]) == 1)
    return sums[1] / sums[0], sums[2] / np.sqrt(sums[0])
