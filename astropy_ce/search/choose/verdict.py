"""The answer, its rivals and its flags, all read off the table."""

from dataclasses import dataclass

import numpy as np

from ...runtime.arrays import Floats
from ..answer import Candidate
from ..propose.grid import Range
from ..propose.window import is_harmonic
from .significance import false_alarm, one_event
from .table import Table

SIGNIFICANT = 0.01
# What the flags mean: a rival with this share of the winner's probability, or within this much
# log evidence of it; a peak within this many of its widths of a limit; fewer cycles than this; and
# this share of the large excursions in one.
_RIVAL, _AS_GOOD, _EDGE_WIDTHS, _FEW_CYCLES, _ONE_EVENT = 0.03, 3, 0.5, 3, 0.65
_MOST_CANDIDATES = 10


@dataclass(frozen=True)
class Verdict:
    row: int
    false_alarm_probability: float
    doubled: bool
    flags: list[str]
    candidates: list[Candidate]
    """The winner first."""


def read_verdict(table: Table, allowed: Range, doubling: bool) -> Verdict:
    context = table.evidence.context
    # A peak that the edge of the range cuts is still in it.
    inside = np.clip(table.frequency, allowed.low, allowed.high)
    if allowed.excluded:
        inside = np.array([allowed.nearest(f) for f in inside.tolist()])
    is_allowed = np.abs(inside - table.frequency) * context.baseline < 1
    for among in (is_allowed & table.is_open, is_allowed, table.is_open | True):
        if among.any():
            break
    row = table.ranked(among)[0]
    best, evidence = table.frequency[row], table.measure("evidence")
    is_related = is_harmonic(table.frequency, best, context.baseline)
    chance = false_alarm(table, is_related & (table.is_open | table.near(best)))

    is_rival = table.of_period > _RIVAL * table.of_period[row]
    is_as_good = is_allowed & table.is_open & (np.abs(evidence - evidence[row]) < _AS_GOOD)
    is_octave = table.near(2 * best) | table.near(best / 2)
    by_shape = table.cycles[row] > 1 and table.measure("doubling")[row] < 0
    is_event = context.one_event > _ONE_EVENT or one_event(table.evidence) > 0
    is_better = table.of_period > table.of_period[row]
    raised = {
        "single_event": is_event and chance > SIGNIFICANT,
        "ambiguous_alias": np.any((is_rival | is_as_good) & ~is_related),
        "ambiguous_doubling": doubling and (by_shape or np.any(is_rival & is_octave)),
        "edge_of_range": np.any(is_better & is_related & ~is_allowed),
    }
    others = table.ranked(is_allowed & ~table.near(best))[: _MOST_CANDIDATES - 1]
    epoch, harmonics = table.measure("epoch"), table.measure("harmonics") * table.cycles
    return Verdict(
        row,
        chance,
        doubling and bool(table.cycles[row] > 1 or table.measure("has_two_minima")[row]),
        [flag for flag, is_raised in raised.items() if is_raised],
        [
            Candidate(
                float(inside[k]), float(table.of_period[k]), float(epoch[k]), int(harmonics[k])
            )
            for k in [row, *others]
        ],
    )


def all_flags(
    raised: list[str], frequency: float, chance: float, baseline: float, allowed: Range
) -> tuple[str, ...]:
    neighbours: Floats = frequency + np.array([-1.0, 1.0]) * _EDGE_WIDTHS / baseline
    flags = ["not_significant"] * (chance > SIGNIFICANT) + raised
    flags += ["edge_of_range"] * (not allowed.allows(neighbours).all())
    flags += ["few_cycles"] * bool(frequency * baseline < _FEW_CYCLES)
    return tuple(dict.fromkeys(flags))
