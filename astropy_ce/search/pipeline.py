"""The search, on one screen: propose, describe the noise, fit, and choose."""

from typing import NamedTuple

from .choose.measures import measure
from .choose.significance import SIGNIFICANT
from .choose.table import Table, tabulate
from .choose.verdict import Verdict, read_verdict
from .compare.fits import Fits, WhenDips, fit_shapes
from .data.ramps import without_ramps
from .data.sample import bin_width, working_sample
from .noise.model import fit_noise
from .propose.broad import Scanned, scan_broad
from .propose.scan import Scan
from .request import Request


class Comparison(NamedTuple):
    """What each step made."""

    scan: Scan
    passes: list[Scanned]
    fits: Fits
    table: Table
    verdict: Verdict

    @property
    def is_significant(self) -> bool:
        return self.verdict.false_alarm_probability <= SIGNIFICANT


def compare(scan: Scan, request: Request, dips: WhenDips) -> Comparison:
    curve, allowed = scan.curve, request.allowed

    # Conditional entropy proposes frequencies.
    passes = scan_broad(scan, allowed, request.samples_per_peak)
    proposals = [each.minima for each in passes]

    # The noise is first described as if there were no period.
    width = bin_width(curve, max(each.fastest for each in passes))
    sample = working_sample(without_ramps(curve), width)
    noise = fit_noise(sample, sample.y)

    # Each shape is fitted against that noise. The scans for narrow dips need the noise too, so
    # they propose from within this step.
    fits = fit_shapes(sample, noise, proposals, allowed, scan.settings, dips)

    # Every hypothesis about every fit gets a probability, and the answer is read off that table.
    table = tabulate(measure(curve, fits, request.searches), request.doubling)
    table = table.expecting(request.expect)
    return Comparison(scan, passes, fits, table, read_verdict(table, allowed, request.doubling))
