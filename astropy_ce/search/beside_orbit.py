"""A star with dips and another period, such as a planet's spotted host.

The orbit is the answer, and the other period is one more candidate. An ``expect`` that has no use
for dips turns that round. Either way one of the two is subtracted, and the rest is searched again.
Neither search overrules the table: the first only lists a period, and the second runs when
``expect`` has closed the orbit's rows, whose eclipses hide the star's own period from the scan.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from .answer import Answer
from .choose.hypotheses import log_prior
from .choose.table import tabulate
from .choose.verdict import Candidate, read_verdict
from .compare.fits import CYCLES_A_BIN
from .data.curve import Curve
from .data.sample import working_sample
from .model.signal import Signal, without
from .pipeline import Comparison, answer_of, compare
from .propose.scan import Scan
from .request import Request

# Another period is sought if the dips leave this much correlated variance, over white.
LEFT_OVER = 0.1
QUICK_POINTS = 6000  # It is sought in this many points at most,
QUICK_SAMPLES = 3.0  # at this many frequencies to a peak.


def search(scan: Scan, request: Request) -> Answer:
    if request.expect is None or scan.curve.is_velocity:
        return _orbit_first(compare(scan, request, "if suspected"), request)
    if np.isfinite(log_prior("dips", request.expect)).any():
        return _orbit_first(compare(scan, request, "always"), request)
    return _star_first(compare(scan, request, "if suspected"), request)


def _is_orbit(comparison: Comparison) -> bool:
    is_dips = comparison.table.fits_of(comparison.verdict.row).shape == "dips"
    return is_dips and comparison.is_significant and comparison.best.fits.sample.is_unbroken


def _orbit_first(first: Comparison, request: Request) -> Answer:
    answer, dips = answer_of(first, request), first.best.fits.dips
    if dips is None or not _is_orbit(first):
        return answer
    is_listed = dips.is_beside[first.table.fit[first.verdict.row]]
    if is_listed or dips.noise.correlated < LEFT_OVER * dips.noise.white:
        return answer
    # The other period changes nothing else, so it is not sought until the candidates are read.
    later = partial(
        _other_period, first.best.scan, answer.signal, first.best.fits.sample.width, request
    )
    return replace(answer, other_period=later)


def _other_period(scan: Scan, orbit: Signal, width: float, request: Request) -> Candidate | None:
    allowed, sample = request.allowed, working_sample(without(scan.curve, [orbit]), width)
    sample = sample.thinned(QUICK_POINTS) if sample.t.size > QUICK_POINTS else sample
    if width and allowed.low < CYCLES_A_BIN / width < allowed.high and not allowed.excluded:
        allowed = replace(allowed, high=CYCLES_A_BIN / width)
    rest = Scan(Curve(sample.t + sample.middle, sample.y, band=sample.band), scan.settings)
    second = compare(rest, Request(allowed, QUICK_SAMPLES, request.doubling), "never")
    return second.verdict.candidates[0] if second.is_significant else None


def _star_first(first: Comparison, request: Request) -> Answer:
    table = tabulate(first.table.stars[0])
    untold = first._replace(table=table, verdict=read_verdict(table, request.allowed, True))
    if _is_orbit(untold):
        orbit = answer_of(untold, request)
        scan = first.searches[0].scan
        second = compare(Scan(without(scan.curve, [orbit.signal]), scan.settings), request, "never")
        if second.is_significant:
            return answer_of(second, request).listing(orbit.candidates[0])
    return answer_of(first, request)
