"""Which signals the search would have found in this star's own times and noise.

In comes a light curve. Its own signals are taken out, another is added at each of many phases, and
the real search runs on the sum.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..runtime.arrays import Floats
from .data.curve import Curve
from .model.dip import STELLAR, Dip
from .model.offsets import levelled
from .model.signal import without
from .propose.scan import Scan
from .request import Request
from .run import find_period
from .signals.find import find_signals

OWN_SIGNALS = 30  # At most this many of the star's own signals are taken out.
SAME_PEAK = 0.5  # of 1 / baseline: a frequency this near to the one that was added is the same,
SAME_PERIOD = 0.1  # if it is also within this share of it.
# A planet crosses the middle of the Sun in this share of an orbit of one day. It goes as P**(-2/3).
TRANSIT_SHARE = 0.076
LONGEST = 0.2  # cycles: no dip is longer by default
SECONDARY = 0.5  # the depth of a binary's second eclipse, over that of the first


def _sinusoid(phase: Floats, duration: float, exposure: Floats) -> Floats:
    return 0.5 * np.cos(2 * np.pi * phase) * np.sinc(exposure)


def _eclipses(phase: Floats, duration: float, exposure: Floats) -> Floats:
    dip = Dip.at(0, duration, 1, STELLAR)
    return dip.values(phase, exposure) + SECONDARY * dip.values(phase - 0.5, exposure)


def _transit(phase: Floats, duration: float, exposure: Floats) -> Floats:
    return Dip.at(0, duration, 1).values(phase, exposure)


# Each has a range of 1. Beside it is its usual duration, over that of a transit.
SHAPES = {"sinusoid": (_sinusoid, 0), "eclipse": (_eclipses, 2), "transit": (_transit, 1)}


def own_noise(scan: Scan, request: Request) -> tuple[Curve, int]:
    """The light curve without its significant signals, and how many those were."""
    found = find_signals(scan, request, OWN_SIGNALS)
    curve = without(found[0].curve, [found[0].signal]) if found else scan.curve
    return replace(curve, offsets=None), len(found)


def added(noise: Curve, shape: str, period: float, duration: float | None, phase: float) -> Floats:
    """A signal with a range of 1, at each point. ``duration`` is in days."""
    values, transits = SHAPES[shape]
    usual = min(transits * TRANSIT_SHARE * period ** (-2 / 3), LONGEST)
    cycles = usual if duration is None else duration / period
    return values(noise.t / period + phase, cycles, noise.exposure / period)


def is_recovered(
    noise: Curve, signal: Floats, period: float, scan_of: Callable[[Curve], Scan], request: Request
) -> bool:
    """Whether the answer is significant, and is this period or twice it.

    No light curve tells one cycle of a signal from half the orbit of two equal stars.
    """
    answer = find_period(scan_of(levelled(replace(noise, y=noise.y + signal))), request)
    apart = np.abs(answer.signal.frequency * np.array([1, 2]) - 1 / period).min()
    reach = max(SAME_PEAK / noise.baseline, 3 * answer.comb_width)
    return bool(answer.is_significant and apart < min(reach, SAME_PERIOD / period))
