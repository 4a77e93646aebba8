"""The scan for narrow eclipses and transits.

A few faint points among many barely move the entropy of the whole histogram. So this asks the
converse: at which frequencies do the faintest moments alone share a phase? That entropy,
H(phase | faint), is also far cheaper, which pays for the fine grid that narrow dips need.
"""

from dataclasses import replace

import numpy as np

from ...estimators.back_ends import BACK_ENDS
from ...estimators.cells import Cells
from ...runtime.arrays import Floats
from ..prepare.clipping import quantiles
from ..prepare.curve import run_starts
from ..prepare.sample import Sample
from ..settings import Settings
from ..shapes.boxes import Boxes
from .grid import Range
from .peaks import by_octave, distinct, rolling_median

_PHASE_BINS, _SAMPLES_PER_PEAK = 50, 25
# Each scan averages over this many days, and takes this share of the moments, the faintest, but
# no fewer and no more than these. A few deep dips show in the first, and many shallow in the last.
_UNBROKEN_SCANS = ((0.1, 0.004, 5, 200), (0.12, 0.04, 12, 1500), (0.06, 0.2, 30, 4000))
_NIGHTLY_SCANS = ((0.04, 0.015, 8, 200), (0.04, 0.05, 20, 600))
# The scans cover no more frequencies than this, from the lowest up.
_MOST_FREQUENCIES = 5e6
# Dips are suspected where the faint tail is this many times as long as the bright one.
_TAIL_RATIO = 1.4
# Boxes are tried at about this many points' worth of minima, within these bounds.
_BOX_POINTS, _BOXES = 250_000, (24, 300)
# Each stage keeps this many frequencies, and tries them at these offsets, in widths of their box.
_STAGES = ((16, np.linspace(-1.5, 1.5, 5)), (8, np.linspace(-0.6, 0.6, 5)))
# Up to this many dips, these days apart and this many standard deviations deep, sharpen the minima
# that put fewer cycles than this between them.
_EVENTS, _EVENT_DAYS, _OBVIOUS, _FEW_CYCLES = 5, 0.5, 3.5, 12
_MULTIPLES = np.array([1, 1 / 2, 2, 1 / 3, 3, 2 / 3, 3 / 2, 4, 5])


def has_faint_tail(sample: Sample) -> bool:
    few = max(0.005, 3 / sample.y.size)
    bright, middle, faint = quantiles(sample.y, [min(few, 0.5), 0.5, max(1 - few, 0.5)])
    return bool(faint - middle > _TAIL_RATIO * (middle - bright))


def scan_dips(sample: Sample, boxes: Boxes, allowed: Range, settings: Settings) -> Floats:
    """The deepest minima of each scan."""
    reach = allowed.low + _MOST_FREQUENCIES / (sample.baseline * _SAMPLES_PER_PEAK)
    high = min(allowed.high, reach, max(settings.fastest_dips, 10 * allowed.low))
    grid = replace(allowed, high=high).grid(sample.baseline, _SAMPLES_PER_PEAK)
    scans = _UNBROKEN_SCANS if sample.is_unbroken else _NIGHTLY_SCANS
    count, found = int(np.clip(_BOX_POINTS // sample.t.size, *_BOXES)) // len(scans), []
    for days, share, fewest, most in scans:
        t, depth = _moments(sample, boxes, days)
        t = np.sort(t[np.argsort(-depth)[: int(np.clip(share * t.size, fewest, most))]])
        cells = Cells(t - t[0], np.zeros(t.size, np.intp), 1, _PHASE_BINS, overlap=True, joint=True)
        entropy = BACK_ENDS["fastest"](cells, grid, settings.n_threads)
        entropy -= rolling_median(entropy)
        found.append(by_octave(entropy, grid, allowed, count, _SAMPLES_PER_PEAK // 5))
    frequency = np.concatenate(found)
    return np.r_[frequency, _snapped(frequency, *_moments(sample, boxes, scans[0][0]))]


def _snapped(frequency: Floats, t: Floats, depth: Floats) -> Floats:
    """These frequencies, moved to where they put two of the deepest dips at exactly one phase.

    A few brief dips need a far finer grid than the scan's.
    """
    deepest = np.argsort(-depth)[: 8 * _EVENTS]
    t = t[deepest[depth[deepest] > _OBVIOUS * depth.std()]]
    t = t[distinct(t, _EVENT_DAYS)[:_EVENTS]]
    apart = np.abs(t[:, None] - t)[np.triu_indices(t.size, 1)]
    cycles = np.outer(frequency, apart)
    whole = np.rint(cycles)
    is_near = (
        (np.abs(cycles - whole) < 1.5 / _SAMPLES_PER_PEAK) & (whole > 0) & (whole < _FEW_CYCLES)
    )
    return np.unique((whole / apart)[is_near])


def best_boxes(boxes: Boxes, frequency: Floats, allowed: Range, count: int) -> Floats:
    """The ``count`` best of these frequencies and the leader's multiples, each at its peak."""
    baseline = boxes.t[-1] - boxes.t[0]
    found = boxes.best(frequency)
    for stage, (keep, offsets) in enumerate(_STAGES):
        order = np.argsort(np.log(frequency) - found[0])
        order = order[distinct(frequency[order], 0.05 / baseline)[: min(keep, 4 * count)]]
        frequency, share = frequency[order], found[2, order]
        if stage:
            frequency = np.r_[frequency[0] * _MULTIPLES, frequency[1:]]
            share = np.r_[share[0] * _MULTIPLES, share[1:]]
        trials = frequency[:, None] + np.minimum(share, 0.05)[:, None] * offsets / baseline
        trials = np.maximum(trials, 0.5 / baseline)
        found = boxes.best(trials.ravel()).reshape(4, *trials.shape)
        found[0] *= allowed.allows(trials)
        rows, best = np.arange(len(trials)), found[0].argmax(axis=1)
        frequency, found = trials[rows, best], found[:, rows, best]
    order = np.argsort(-found[0], kind="stable")
    frequency = frequency[order[found[0, order] > 0]]
    return frequency[distinct(frequency, 0.05 / baseline)[:count]]


def _moments(sample: Sample, boxes: Boxes, days: float) -> tuple[Floats, Floats]:
    """Times, and the significance of a dip of this many days at each."""
    cell = np.floor(sample.t * (2 / days)) if sample.is_unbroken else np.floor(sample.t / days)
    starts = run_starts(cell)
    sums = np.add.reduceat(np.array([boxes.weight, boxes.weight * sample.t, boxes.pull]), starts, 1)
    if sample.is_unbroken:
        sums[:, :-1] += sums[:, 1:] * (np.diff(cell[starts]) == 1)
    return sums[1] / sums[0], sums[2] / np.sqrt(sums[0])
