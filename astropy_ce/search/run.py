"""A whole request: which search to run, with which bins, on which clock, and without what."""

from collections.abc import Callable
from dataclasses import replace

from ..runtime.progress import progress
from . import beside_orbit, drift
from .answer import Answer
from .choose.significance import SIGNIFICANT
from .data.cadence import default_maximum
from .data.curve import Curve
from .model.signal import without
from .paper.search import paper_search
from .pipeline import answer_of, compare, with_stability
from .propose.binning import unit_values
from .propose.scan import Scan
from .request import Range, Request
from .settings import PRESETS, Settings

SEARCHES: dict[str, Callable[[Scan, Request], Answer]] = {
    "comparison": beside_orbit.search,
    "paper": paper_search,
}
EXCLUDED_SIGNALS = 3  # At most this many signals in excluded ranges are subtracted.


def find_period(scan: Scan, request: Request) -> Answer:
    request = replace(request, expect=request.expect or scan.settings.expect)
    with progress():
        if request.derivatives is None:
            return with_stability(_steady(scan, request))
        return with_stability(drift.search_changing(scan, request, _steady))


def scan_with_chosen_bins(curve: Curve, settings: Settings) -> Scan:
    """The scan, if a rule is to choose its phase bins. A first search supplies the rule's fold."""
    from .propose.bin_choice import choose_phase_bins

    first = Scan(curve, replace(settings, phase_bins=PRESETS[settings.preset].phase_bins))
    allowed = Range(1 / curve.baseline, max(default_maximum(curve.t), 2 / curve.baseline))
    frequency = find_period(
        first, Request(allowed, first.settings.samples_per_peak)
    ).signal.frequency
    bins = choose_phase_bins(
        curve.t, unit_values(first.counted), frequency, str(settings.phase_bins)
    )
    return Scan(curve, replace(settings, phase_bins=bins))


def _steady(scan: Scan, request: Request) -> Answer:
    """The search for a constant period."""
    if request.allowed.excluded and scan.settings.search == "comparison":
        scan = _without_excluded(scan, request)
    return SEARCHES[scan.settings.search](scan, request)


def _without_excluded(scan: Scan, request: Request) -> Scan:
    """A strong signal in an excluded range would come back as one of its multiples."""
    excluded = request.allowed.excluded
    anywhere = Request(replace(request.allowed, excluded=()), request.samples_per_peak, False)
    for _ in range(EXCLUDED_SIGNALS):
        found = answer_of(compare(scan, anywhere, "never"), anywhere)
        is_excluded = any(low <= found.signal.frequency <= high for low, high in excluded)
        if found.false_alarm_probability > SIGNIFICANT or not is_excluded:
            break
        scan = Scan(without(scan.curve, [found.signal]), scan.settings)
    return scan
