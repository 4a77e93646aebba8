"""The search: propose, describe the noise, fit, and choose."""

from typing import NamedTuple

from .answer import Request
from .choose.table import Table, tabulate, weigh
from .choose.verdict import SIGNIFICANT, Verdict, read_verdict
from .fit.fits import Fits, WhenDips, fit_shapes
from .noise.model import fit_noise
from .prepare.sample import bin_width, working_sample
from .propose.broad import Scanned, scan_broad
from .propose.scan import Scan


class Comparison(NamedTuple):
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

    passes = scan_broad(scan, allowed, request.samples_per_peak)
    proposals = [each.minima for each in passes]

    sample = working_sample(curve, bin_width(curve, max(each.fastest for each in passes)))
    noise = fit_noise(sample, sample.y)

    # The narrow scan is matched against the noise, so it proposes from within this step.
    fits = fit_shapes(sample, noise, proposals, allowed, scan.settings, dips)

    evidence = weigh(curve, fits, allowed, request.searches)
    table = tabulate(evidence, request.expect, request.doubling)
    return Comparison(scan, passes, fits, table, read_verdict(table, allowed, request.doubling))
