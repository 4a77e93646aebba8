"""A whole request: which search to run, on which clock, and what to subtract first."""

from dataclasses import replace

from ..runtime.progress import progress
from . import orbits
from .answer import Answer, Request
from .choose.verdict import SIGNIFICANT
from .describe import drift
from .describe.stability import with_stability
from .finishing import answer_of, without
from .paper.search import paper_search
from .pipeline import compare
from .propose.scan import Scan

SEARCHES = {"comparison": orbits.search, "paper": paper_search}
# At most this many signals in excluded ranges are subtracted.
_EXCLUDED_SIGNALS = 3


def find_period(scan: Scan, request: Request) -> Answer:
    request = replace(request, expect=request.expect or scan.settings.expect)
    with progress():
        if request.derivatives is None:
            return with_stability(_steady(scan, request))
        return with_stability(drift.search_changing(scan, request, request.derivatives, _steady))


def _steady(scan: Scan, request: Request) -> Answer:
    if request.allowed.excluded and scan.settings.search == "comparison":
        scan = _without_excluded(scan, request)
    return SEARCHES[scan.settings.search](scan, request)


def _without_excluded(scan: Scan, request: Request) -> Scan:
    """A strong signal in an excluded range would come back as one of its multiples."""
    excluded = request.allowed.excluded
    anywhere = Request(replace(request.allowed, excluded=()), request.samples_per_peak, False)
    for _ in range(_EXCLUDED_SIGNALS):
        found = answer_of(compare(scan, anywhere, "never"), anywhere)
        is_excluded = any(low <= found.signal.frequency <= high for low, high in excluded)
        if found.false_alarm_probability > SIGNIFICANT or not is_excluded:
            break
        scan = Scan(without(scan.curve, [found.signal]), scan.settings)
    return scan
