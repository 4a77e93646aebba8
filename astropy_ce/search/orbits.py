"""A star with dips and another period: the orbit is the answer, and the other a candidate.

An ``expect`` that has no use for dips turns that round.
"""

from dataclasses import replace

from .answer import Answer, Candidate, Request
from .choose.readings import EXPECTED
from .choose.table import SAME_PERIOD, tabulate
from .choose.verdict import read_verdict
from .finishing import answer_of, without
from .fit.fits import CYCLES_A_BIN
from .pipeline import Comparison, compare
from .prepare.curve import Curve
from .prepare.sample import working_sample
from .propose.scan import Scan

# A candidate is sought beside eclipses if they leave this much correlated variance, over white.
_LEFT_OVER = 0.1
# It is sought in this many points at most, at this many frequencies to a peak.
_QUICK_POINTS, _QUICK_SAMPLES = 6000, 3.0


def search(scan: Scan, request: Request) -> Answer:
    if request.expect is None:
        return _orbit_first(compare(scan, request, "if suspected"), request)
    if any(shape == "dips" for shape, _ in EXPECTED[request.expect]):
        return _orbit_first(compare(scan, request, "always"), request)
    return _star_first(compare(scan, request, "if suspected"), request)


def _is_orbit(comparison: Comparison) -> bool:
    is_dips = comparison.table.is_dips[comparison.verdict.row]
    return bool(is_dips and comparison.is_significant and comparison.fits.sample.is_unbroken)


def _orbit_first(first: Comparison, request: Request) -> Answer:
    answer, dips = answer_of(first, request), first.fits.dips
    if dips is None or not _is_orbit(first):
        return answer
    is_listed = dips.is_beside[first.table.fit[first.verdict.row]]
    if is_listed or dips.noise.correlated < _LEFT_OVER * dips.noise.white:
        return answer
    width, allowed = first.fits.sample.width, request.allowed
    sample = working_sample(without(first.scan.curve, [answer.signal]), width)
    sample = sample.thinned(_QUICK_POINTS) if sample.t.size > _QUICK_POINTS else sample
    if width and allowed.low < CYCLES_A_BIN / width < allowed.high and not allowed.excluded:
        allowed = replace(allowed, high=CYCLES_A_BIN / width)
    rest = Scan(Curve(sample.t + sample.middle, sample.y, band=sample.band), first.scan.settings)
    second = compare(rest, Request(allowed, _QUICK_SAMPLES, request.doubling), "never")
    return _listing(answer, second.verdict.candidates[0]) if second.is_significant else answer


def _star_first(first: Comparison, request: Request) -> Answer:
    table = tabulate(first.table.evidence, None)
    untold = first._replace(table=table, verdict=read_verdict(table, request.allowed, True))
    if _is_orbit(untold):
        orbit = answer_of(untold, request)
        rest = Scan(without(first.scan.curve, [orbit.signal]), first.scan.settings)
        second = compare(rest, request, "never")
        if second.is_significant:
            return _listing(answer_of(second, request), orbit.candidates[0])
    return answer_of(first, request)


def _listing(answer: Answer, other: Candidate) -> Answer:
    """The answer, with the star's other period among its candidates."""
    near = SAME_PERIOD / answer.scan.curve.baseline
    if any(abs(other.frequency - each.frequency) < near for each in answer.candidates):
        return answer
    return replace(answer, candidates=[*answer.candidates, other._replace(probability=0.0)])
