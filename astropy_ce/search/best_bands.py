"""More data must never give a worse answer than their best part alone.

The joint search takes every band to show the star about equally well. That fails if one band is far
noisier than another, or if a sector from space is joined to a survey from the ground: the part with
the most points then decides the noise, and drowns the other. So when the joint answer is not sure,
the better part is searched by itself, and the more probable answer stands.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..runtime.arrays import Bools
from .answer import Answer
from .choose.flags import SURE
from .choose.significance import SIGNIFICANT
from .data.clipping import quantiles
from .data.curve import Curve
from .propose.scan import Scan
from .publish.final_fit import fit_again
from .request import Request

PART_POINTS = 40  # A part with fewer points says little by itself.
# A band is better than the others if its signal-to-noise ratio is this many times theirs.
BETTER = 2.0
AGREEMENT = 4.0  # standard deviations: two periods this close are the same


def search_bands(scan: Scan, request: Request, search: Callable[[Scan, Request], Answer]) -> Answer:
    """The answer of ``search`` for all the bands, or for the best of them."""
    best, curve = search(scan, request), scan.curve
    if curve.band is None or curve.is_velocity:
        return best
    # A sector can be sure of its own period while the survey holds the orbit, so it is not trusted.
    parts = [_nightly(curve)] if curve.is_unbroken else []
    parts += _better(curve) if best.probability < SURE else []
    for rows in {rows.tobytes(): rows for rows in parts}.values():
        if PART_POINTS <= np.count_nonzero(rows) < rows.size and np.ptp(curve.t[rows]) > 0:
            alone = search(Scan(curve.select(rows), scan.settings), request)
            if (
                alone.false_alarm_probability <= SIGNIFICANT
                and alone.probability > best.probability
            ):
                best = _for_all_bands(alone, best, scan)
    return best


def _for_all_bands(alone: Answer, together: Answer, scan: Scan) -> Answer:
    """The part's answer. If the joint fit has the same period, that fit is kept."""
    error = np.hypot(alone.frequency_error, together.frequency_error)
    is_same = abs(alone.signal.frequency - together.signal.frequency) < AGREEMENT * error
    if is_same and together.frequency_error < AGREEMENT * alone.frequency_error:
        return replace(alone, curve=together.curve).with_signal(together.signal)
    return replace(alone, curve=scan.curve).with_signal(fit_again(scan.curve, alone.signal))


def _nightly(curve: Curve) -> Bools:
    """The points of the bands that were taken night by night."""
    is_nightly = np.zeros(curve.t.size, bool)
    for rows in curve.members:
        is_nightly[rows] = not Curve(curve.t[rows], curve.y[rows]).is_unbroken
    return is_nightly


def _better(curve: Curve) -> list[Bools]:
    """The bands that vary the most for their errors, and those that scatter the least."""
    spread, error = np.empty((2, curve.t.size))
    for rows in curve.members:
        spread[rows] = np.ptp(quantiles(curve.y[rows], [0.05, 0.95])) + 1e-300
        error[rows] = spread[rows] if curve.dy is None else quantiles(curve.dy[rows], [0.5])[0]
    return [merit > BETTER * np.median(merit) for merit in (spread / error, 1 / spread)]
