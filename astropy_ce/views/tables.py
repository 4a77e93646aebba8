"""The tables of a result: its candidates, light curve, eclipses and timings.

In come the search's plain arrays, in days from the first point. Out come astropy tables in the
user's own times and units. `PeriodResult` documents their columns.
"""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable

from ..inputs.observations import Observations
from ..runtime.arrays import Floats
from ..search.answer import Answer
from ..search.data.sample import working_sample
from ..search.data.thinning import width_keeping
from ..search.measure.eclipses import Eclipse
from ..search.paper.choice import fourier_aov
from ..search.propose.relatives import relation


def with_known_unit(differences: Floats, unit: str, data: Observations) -> Any:
    """Values as a quantity, if the user gave a unit or a file named one that astropy knows."""
    if data.y_unit is not None:
        return data.difference(differences)
    known = u.Unit(unit, parse_strict="silent")
    return differences if not unit or isinstance(known, u.UnrecognizedUnit) else differences * known


def candidates(answer: Answer, data: Observations) -> QTable:
    answer, axis = answer.with_other_period(), data.axis
    curve = answer.curve
    frequency, probability, epoch = (
        np.array([getattr(each, name) for each in answer.candidates])
        for name in ("frequency", "probability", "epoch")
    )
    related = [relation(f, frequency[0], curve.baseline, answer.aliases) for f in frequency[1:]]
    return QTable(
        {
            "period": axis.period(1 / frequency),
            "frequency": axis.frequency(frequency),
            "entropy": answer.scan.listed_entropy(frequency),
            "aov": aov_of(answer, frequency.size),
            "relation": ["best", *related],
            "probability": probability,
            "epoch": axis.time(epoch),
        }
    )


def aov_of(answer: Answer, count: int) -> Any:
    """The F statistic of the first ``count`` candidates."""
    if answer.aov is not None:
        return answer.aov[:count]
    curve = answer.scan.curve
    sample = working_sample(
        curve, width_keeping(curve, max(c.frequency for c in answer.candidates))
    )
    return [
        fourier_aov(sample, each.frequency, each.harmonics) for each in answer.candidates[:count]
    ]


def light_curve(answer: Answer, data: Observations) -> QTable:
    curve = answer.curve
    t, model = curve.t, answer.signal.variation(curve)
    for band, rows in curve.bands.items():
        model[rows] += answer.signal.levels[answer.signal.bands == band].sum()
    columns = {"time": data.axis.time(t), "y": data.values(curve.y), "model": data.values(model)}
    if curve.dy is not None:
        columns["dy"] = data.difference(curve.dy)
    if curve.band is not None and data.labels is not None:
        columns["band"] = data.labels[curve.band]
    return QTable(columns)


def eclipses(answer: Answer, data: Observations) -> QTable:
    period, axis = 1 / answer.signal.frequency, data.axis
    columns = np.reshape(answer.eclipses, (-1, len(Eclipse._fields))).T
    phase, depth, duration, phase_error, depth_error, duration_error = columns
    after_first = (phase - phase[:1]) % 1
    return QTable(
        {
            "phase": after_first,
            "phase_error": np.hypot(phase_error, phase_error[:1]) * (np.arange(phase.size) > 0),
            "epoch": axis.time(answer.signal.clock.time(phase[:1] + after_first)),
            "epoch_error": axis.period(np.array([*map(answer.time_error, phase, phase_error)])),
            "depth": data.difference(depth),
            "depth_error": data.difference(depth_error),
            "duration": axis.period(duration * period),
            "duration_error": axis.period(duration_error * period),
        }
    )


def timings(answer: Answer, data: Observations) -> QTable:
    (cycle, shift, error), clock = answer.timings, answer.signal.clock
    phase = answer.epoch_phase + cycle.astype(float)
    calculated, observed = clock.time(phase), clock.time(phase + shift)
    return QTable(
        {
            "cycle": cycle,
            "time": data.axis.time(observed),
            "time_error": data.axis.period(error / clock.frequency),
            "o_minus_c": data.axis.period(observed - calculated),
        }
    )
