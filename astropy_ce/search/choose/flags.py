"""The flags, which say where the doubt about an answer lies.

In come the table and the answer. Whatever probability the answer lacks belongs to an alias, to a
multiple, to a period outside the range, or to "none of these". Each has its flag, and an answer
that is not sure always gets that of the largest.
"""

import numpy as np

from ...runtime.arrays import Bools
from ..propose.relatives import is_harmonic
from ..request import Range
from .significance import SIGNIFICANT
from .table import Table
from .weights import stored_weights

SURE = 0.9  # An answer with this probability needs no flag.
RIVAL = 0.07  # A period with this probability is a rival of a sure answer,
EQUAL_RIVAL = 0.01  # and one with this much is, if only the prior tells them apart.
SLIGHT_RIVAL = 0.03  # A period with this share of any other answer's probability is its rival,
AS_GOOD = 3.0  # and so is one within this much of its log evidence.
# The share of its evidence by which a rival may trail an answer that is a stand-in.
STAND_IN = 0.75
EDGE_WIDTHS = 0.5  # A peak within this many of its widths of a limit is at the edge of the range.
FEW_CYCLES = 3  # Fewer cycles in the baseline are only a time scale.
ONE_EVENT = 0.65  # This share of the large excursions in one makes a single event.
SUSPECT = -1.0  # The cadence's terms make a period suspect if they take this much log odds from it.
# These compare one period with others. Noise has many rivals, and there is nothing to say of them.
COMPARING = "ambiguous_alias", "ambiguous_doubling", "edge_of_range"


def flags_of(
    table: Table, row: int, is_allowed: Bools, chance: float, doubling: bool, is_sure: bool
) -> list[str]:
    """The flags that the table raises on the period of this row."""
    star, best, fits = table.stars[table.search_of(row)], table.frequency[row], table.fits_of(row)
    evidence = table.by_row([each.evidence for each in table.records])
    is_related = is_harmonic(table.frequency, best, table.baseline)
    is_rival = table.of_period > (RIVAL if is_sure else SLIGHT_RIVAL * table.of_period[row])
    is_better = table.of_period > table.of_period[row]
    # If the best period is out of range, the answer is a stand-in, and so is any strong alias.
    reach = AS_GOOD + STAND_IN * abs(evidence[row]) * np.any(is_better & ~is_allowed)
    is_as_good = is_allowed & table.is_open & (np.abs(evidence - evidence[row]) < reach)
    is_as_good &= table.of_period >= EQUAL_RIVAL * is_sure
    is_octave = table.near(2 * best) | table.near(best / 2)
    by_shape = table.cycles[row] > 1 and fits.doubling[table.fit[row]] < 0 and not is_sure
    is_event = star.event_share > ONE_EVENT or (star.dips and star.dips.is_one_event.any())
    raised = {
        "single_event": is_event and chance > SIGNIFICANT,
        "ambiguous_alias": np.any((is_rival | is_as_good) & ~is_related),
        "ambiguous_doubling": doubling and (by_shape or np.any(is_rival & is_octave)),
        "edge_of_range": np.any(is_better & is_related & ~is_allowed),
    }
    return [flag for flag, is_raised in raised.items() if is_raised]


def main_doubt(table: Table, frequency: float, allowed: Range, chance: float) -> str:
    """The flag for whatever holds most of the probability that this frequency lacks."""
    is_other = ~table.near(frequency)
    is_related = is_harmonic(table.frequency, frequency, table.baseline)
    is_inside = allowed.allows(table.frequency)
    shares = {
        "edge_of_range": table.probability @ (is_other & ~is_inside),
        "ambiguous_doubling": table.probability @ (is_other & is_inside & is_related),
        "ambiguous_alias": table.probability @ (is_other & is_inside & ~is_related),
    }
    flag = max(shares, key=shares.__getitem__)
    if shares[flag] > 1 - table.probability.sum():
        return flag
    if chance > SIGNIFICANT:
        return "not_significant"
    if frequency * table.baseline < FEW_CYCLES:
        return "few_cycles"
    row = int(np.argmin(np.abs(table.frequency - frequency)))
    cadence = stored_weights().log_odds(
        table.fits_of(row), table.stars[table.search_of(row)], "cadence"
    )
    return (
        "follows_cadence" if cadence[table.fit[row], table.column[row]] < SUSPECT else "weak_signal"
    )


def all_flags(
    raised: list[str],
    frequency: float,
    chance: float,
    baseline: float,
    allowed: Range,
    surely_eclipses: bool = False,
) -> tuple[str, ...]:
    """The flags ``raised``, with those that follow from the frequency and its significance.

    An eclipse that has surely come again needs no third cycle, as a slow wave does.
    """
    neighbours = frequency + np.array([-1.0, 1.0]) * EDGE_WIDTHS / baseline
    at_edge = ["edge_of_range"] * (not allowed.allows(neighbours).all())
    is_few = ["few_cycles"] * bool(frequency * baseline < FEW_CYCLES and not surely_eclipses)
    raised = raised + at_edge + is_few
    if chance > SIGNIFICANT:
        raised = ["not_significant", *(flag for flag in raised if flag not in COMPARING)]
    return tuple(dict.fromkeys(raised))
