"""The false-alarm probability: how often noise would give as much evidence somewhere in range.

The noise is the light curve's own, with its offsets and correlations, or one event on top of it.
"""

import numpy as np

from ...runtime.arrays import Floats
from .readings import READINGS
from .table import Evidence, Table

# The odds against noise, over the frequencies tried, exceed x with a chance of about this over x.
# ``benchmarks/calibration.py`` measures it.
CHANCE_OF_ODDS = 0.25
# Dips have a width and a phase to choose as well, and a finer grid: this much more log evidence.
_DIP_TRIES = 3.0
# One event is real if it has this much log evidence, and alone if the rest have under this much.
_EVENT, _ALONE = 20, 8


def one_event(evidence: Evidence) -> float:
    """The evidence for the best fit that is really one dip, or 0 if there is none."""
    dips = evidence.measures.get("dips")
    if dips is None:
        return 0.0
    gain = np.minimum(dips["gain"], dips["strength"]) * (1 - dips["is_beside"])
    return float(np.max(gain * ((gain > _EVENT) & (dips["rest"] < _ALONE) & (dips["points"] > 2))))


def log_odds(evidence: Evidence) -> dict[str, Floats]:
    """Of each fit against noise, over the whole range."""
    tries, event, m = evidence.context.log_tries, one_event(evidence), evidence.measures["curve"]
    odds = {"curve": m["evidence"] + np.maximum(m["doubling"], 0) - event - tries}
    if (dips := evidence.measures.get("dips")) is not None:
        odds["dips"] = np.minimum(dips["gain"] - _DIP_TRIES, dips["repeated"]) - tries
    return odds


def false_alarm(table: Table, rows: np.ndarray) -> float:
    """That of the best of these rows."""
    each = log_odds(table.evidence).items()
    odds = np.concatenate([np.repeat(x, len(READINGS[shape])) for shape, x in each])
    return chance_of(float(odds[rows].max(initial=-np.inf)))


def chance_of(odds: float) -> float:
    return float(max(-np.expm1(-CHANCE_OF_ODDS * np.exp(min(-odds, 50))), np.finfo(float).tiny))
