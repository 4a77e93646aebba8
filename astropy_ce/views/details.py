"""The close view of each eclipse and the O-C diagram, as plain numbers for a figure or a page.

In comes an answer. Out come points and lines in the user's own units, few enough
to draw whatever the size of the light curve.
"""

from dataclasses import dataclass

import numpy as np

from ..inputs.axis import TimeAxis
from ..inputs.observations import Observations
from ..runtime.arrays import Floats, Ints
from ..search.answer import Answer
from ..search.model.clock import centred
from .bands import files_of
from .entry import eclipse_text
from .numbers import typeset
from .record import Record

REACH = 1.5  # durations shown on each side of mid-eclipse
MAX_POINTS = 3000  # in a panel: more would be a blot
BINS = 36  # means across a close view
POINTS_A_BIN = 8  # on average, for the means to be worth drawing
MODEL_POINTS = 301  # along the fitted curve
# An O-C diagram needs this many timings if the star has eclipses or a changing period. For any
# other star, a few seasons in a level row say nothing new, and it needs more.
MIN_TIMINGS = 4
MIN_STEADY_TIMINGS = 10


@dataclass(frozen=True)
class CloseView:
    """One eclipse in the main band. Each array has a row of x and a row of y."""

    title: str
    measures: str
    unit: str
    """Of time."""
    points: Floats
    colours: Ints
    """The number of each point's colour: that of its band, or of its file if there is one band."""
    means: Floats
    model: Floats


@dataclass(frozen=True)
class TimingDiagram:
    cycle: Ints
    o_minus_c: Floats
    error: Floats


def close_views(record: Record, axis: TimeAxis) -> list[CloseView]:
    answer, data = record.answer, record.data
    signal, curve = answer.signal, answer.curve
    band, sign = signal.bands[signal.main], -1 if curve.is_flux else 1
    period, phase = 1 / signal.frequency / axis.days, signal.clock.phase(curve.t)
    in_band = np.full(phase.size, True) if curve.band is None else curve.band == band
    label = "" if data.labels is None else f" in {data.labels[band]}"
    places = list(data.curve.bands)
    if len(places) > 1:
        colours = np.full(phase.size, places.index(band))
    else:
        colours = files_of(data, band, curve.t)
    views = []
    for name, eclipse in zip(["Primary", "Secondary"], answer.eclipses, strict=False):
        reach = min(REACH * eclipse.duration, 0.5)
        offset = centred(phase - eclipse.phase)
        rows = np.flatnonzero(in_band & (np.abs(offset) < reach))
        x, y = offset[rows] * period, sign * curve.y[rows]
        grid = np.linspace(-reach, reach, MODEL_POINTS)
        model = sign * (signal.levels[signal.main] + signal.at(eclipse.phase + grid))
        shown = np.random.default_rng(0).permutation(rows.size)[:MAX_POINTS]
        title = name if len(answer.eclipses) > 1 else "Eclipse"
        views.append(
            CloseView(
                f"{title}{label}",
                typeset(eclipse_text(record, eclipse)),
                str(axis.unit or ""),
                np.array([x[shown], y[shown]]),
                colours[rows[shown]],
                _means(x, y, reach * period),
                np.array([grid * period, model]),
            )
        )
    return views


def timing_diagram(answer: Answer, data: Observations) -> TimingDiagram | None:
    """Return the O-C diagram, if there are enough timings for one."""
    flags = answer.flags
    if "not_significant" in flags:
        return None
    cycle, shift, error = answer.timings
    is_of_interest = answer.eclipses or "changing_period" in flags
    if cycle.size < (MIN_TIMINGS if is_of_interest else MIN_STEADY_TIMINGS):
        return None
    period = 1 / answer.signal.frequency / data.axis.days
    shown = slice(None, None, -(-cycle.size // MAX_POINTS))
    return TimingDiagram(cycle[shown], shift[shown] * period, error[shown] * period)


def _means(x: Floats, y: Floats, reach: float) -> Floats:
    if x.size < BINS * POINTS_A_BIN:
        return np.empty((2, 0))
    place = ((x + reach) * (BINS / 2 / reach)).astype(np.intp)
    counts = np.bincount(place)
    return np.array([np.bincount(place, v)[counts > 0] / counts[counts > 0] for v in (x, y)])
