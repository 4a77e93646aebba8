"""First guesses at dips: their periods, phases, widths and depths.

In come a sample and some frequencies to try. Out come a few signals with two dips each. Where many
points fall in each dip, boxes are matched against the noise. Where a survey sees each eclipse on
one visit, that visit may simply be wrong, so each has only a bounded say.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats
from ..data.sample import Sample
from ..model.clock import centred
from ..model.dip import STELLAR, Dip
from ..model.signal import Signal
from ..propose import faint_visits, narrow
from ..propose.boxes import WIDEST, Boxes
from ..propose.faint_visits import Visits
from ..propose.peaks import affordable
from ..request import Range
from ..settings import Settings
from .dip_fits import FEW_DIPS, FIRST, dips_guess

FITS = (9_000, 2, 4)  # points' worth of candidates to fit, and the fewest and the most
SPARSE_FITS = (1_000, 3, 10)  # the same for a few visits, among which many periods fit alike
SIGNIFICANT_BOX = 50.0  # Dips with less chi-squared than about this are not significant.


class Trials(NamedTuple):
    """Where dips are sought."""

    frequency: Floats
    """Those of the best smooth curves with their multiples, and the broad scan's quick ones."""
    allowed: Range
    settings: Settings
    must_scan: bool = True
    """Whether the whole range is scanned too."""


def from_boxes(
    sample: Sample, y: Floats, boxes: Boxes, trials: Trials, may_be_stray: bool
) -> list[Signal]:
    """First guesses from the best box at each of the best frequencies, and the next best."""
    found = _best_boxes(sample, y, boxes, trials)
    if found and may_be_stray and trials.must_scan and _is_stray(sample, boxes, found[0]):
        # One or two deep dips, such as another planet's, fit every long period better than many
        # shallow ones fit their own.
        boxes = boxes.without(found[0].frequency, found[0].dip(0))
        found += _best_boxes(sample, y, boxes, trials)[:2]
    return found


def from_visits(sample: Sample, y: Floats, visits: Visits, trials: Trials) -> list[Signal]:
    """First guesses from the windows in phase that hold the faint visits."""
    frequency, allowed, settings, must_scan = trials
    if visits.t.size < 2 * faint_visits.FEWEST_FAINT:
        return []
    count = affordable(y.size, SPARSE_FITS)
    if must_scan:
        frequency = np.append(frequency, faint_visits.scan_visits(visits, allowed, settings))
    found = faint_visits.best_windows(visits, frequency, allowed, count)
    is_explained = found.frequency.size and visits.are_explained_by(found)
    is_all_quick = must_scan and allowed.low >= narrow.QUICK_ORBIT
    if is_all_quick or (visits.suggest_quick_eclipses and not is_explained):
        quick = faint_visits.scan_exposures(visits, allowed, settings)
        found = faint_visits.best_windows(visits, np.append(frequency, quick), allowed, count)
    rows = zip(found.frequency.tolist(), found.middle, found.width, strict=True)
    return [_in_windows(sample, y, *row) for row in rows]


def _best_boxes(sample: Sample, y: Floats, boxes: Boxes, trials: Trials) -> list[Signal]:
    frequency, allowed, settings, must_scan = trials
    if must_scan:
        frequency = np.append(frequency, narrow.scan_dips(sample, boxes, allowed, settings))
    starts = []
    for f in narrow.best_boxes(boxes, frequency, allowed, affordable(y.size, FITS)).tolist():
        first = boxes.dip(f)
        starts.append(_at_their_depths(sample, y, f, first, boxes.without(f, first).dip(f)))
    return starts


def _is_stray(sample: Sample, boxes: Boxes, guess: Signal) -> bool:
    """Whether the guess is of one or two dips, which are deep enough to hide significant ones."""
    is_lone = guess.frequency * sample.baseline < FEW_DIPS
    return is_lone and boxes.best(np.array([guess.frequency]))[0, 0] > SIGNIFICANT_BOX


def _in_windows(
    sample: Sample, y: Floats, frequency: float, middle: Floats, share: Floats
) -> Signal:
    width = np.clip(1.1 * share, 0.3 * share.max(), WIDEST)
    dips = map(Dip.at(0, 1, 1, STELLAR).as_box, middle, width, [0, 0])
    return _at_their_depths(sample, y, frequency, *dips)


def dip_guess(sample: Sample, y: Floats, frequency: float, middle: float, share: float) -> Signal:
    """A guess with one dip, in place of a box that lasts this share of the cycle."""
    box = Dip.at(0, 1, 1).as_box(middle, share, 0)
    return _at_their_depths(sample, y, frequency, box, box).only([FIRST])


def _at_their_depths(sample: Sample, y: Floats, frequency: float, *dips: Dip) -> Signal:
    """A guess with dips at least as deep as their points. Red noise makes a box seem shallow."""
    deep = []
    for dip in dips:
        inside = y[np.abs(centred(sample.t * frequency - dip.phase)) < dip.half_width]
        depth = max(inside.sum() / max(inside.size, 1), dip.depth)
        deep.append(dip.placed(dip.phase, dip.duration, depth))
    first, second = deep
    return dips_guess(sample, frequency, first, second)
