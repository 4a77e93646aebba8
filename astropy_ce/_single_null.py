"""The power of noise at one frequency, for ``false_alarm_probability(method="single")``."""

import numpy as np

from ._typing import Floats
from .search.propose.null import Null, _noise, fast_null
from .search.propose.scan import Scan

# Powers are counted at this many frequencies of the grid, in each of this many scans of noise.
_FREQUENCIES, _SCANS = 500, 20
# Too few to count lie above this chance. The tail there is that of the grid's highest peaks.
_TAIL = 0.005


def single_null(scan: Scan, frequency: Floats, normalization: str) -> Null:
    some = np.sort(np.random.default_rng(0).permutation(frequency)[:_FREQUENCIES])
    power = np.sort(np.concatenate(list(_noise(scan, some, normalization, _SCANS, 0))))
    chance = np.arange(power.size, 0, -1) / (power.size + 1)
    counted = chance >= _TAIL
    return Null(power[counted], chance[counted], fast_null(scan, frequency, normalization).decay)
