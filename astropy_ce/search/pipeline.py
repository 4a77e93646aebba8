"""The search, on one screen: propose, describe the noise, compare, choose, and fit the winner."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .answer import Answer
from .choose.flags import SURE, all_flags
from .choose.measures import measure
from .choose.significance import SIGNIFICANT
from .choose.table import Table, pooled, tabulate
from .choose.verdict import Candidate, Verdict, read_verdict
from .compare.fits import Fits, WhenDips, fit_shapes
from .data.curve import Curve, less
from .data.parts import telling_parts
from .data.ramps import without_ramps
from .data.sample import working_sample
from .data.slow import trend_of
from .data.thinning import width_keeping
from .model.offsets import levelled
from .model.signal import Signal, without
from .noise.model import fit_noise
from .propose.broad import Scanned, scan_broad
from .propose.scan import Scan
from .publish.final_fit import fit_again
from .publish.wander import with_changing_spots, with_wander
from .publish.winner import fit_winner
from .request import Request


class Search(NamedTuple):
    """What was scanned and fitted, of the light curve or of a part of it."""

    scan: Scan
    passes: list[Scanned]
    fits: Fits


class Comparison(NamedTuple):
    searches: list[Search]
    """That of the whole light curve first."""
    table: Table
    verdict: Verdict

    @property
    def best(self) -> Search:
        """The search that the winning row came from."""
        return self.searches[self.table.search_of(self.verdict.row)]

    @property
    def is_significant(self) -> bool:
        return self.verdict.false_alarm_probability <= SIGNIFICANT


def compare_whole(scan: Scan, request: Request, dips: WhenDips, tries: int = 1) -> Comparison:
    """``tries`` is the number of such searches whose false alarms must be paid for."""
    curve, allowed = scan.curve, request.allowed

    # Conditional entropy proposes frequencies.
    passes = scan_broad(scan, allowed, request.samples_per_peak)
    proposals = [each.minima for each in passes]

    # The noise is first described as if there were no period.
    width = width_keeping(curve, max(each.fastest for each in passes))
    sample = working_sample(without_ramps(curve), width)
    noise = fit_noise(sample, sample.y)

    # Each shape is fitted against that noise. The scans for narrow dips need the noise too, so
    # they propose from within this step.
    fits = fit_shapes(sample, noise, proposals, allowed, scan.settings, dips)

    # Every hypothesis about every fit gets a probability, and the answer is read off that table.
    table = tabulate(measure(curve, fits, tries * request.searches), request.doubling)
    table = table.expecting(request.expect)
    verdict = read_verdict(table, allowed, request.doubling)
    return Comparison([Search(scan, passes, fits)], table, verdict)


def compare(scan: Scan, request: Request, dips: WhenDips) -> Comparison:
    """The comparison of the whole, with the rows of any bands that say more by themselves."""
    whole = compare_whole(scan, request, dips)
    parts = telling_parts(scan.curve, whole.verdict.probability >= SURE, whole.is_significant)
    alone = (compare_whole(Scan(p, scan.settings), request, dips, 2 * len(parts)) for p in parts)
    each = [whole, *(part for part in alone if part.is_significant)]
    if len(each) == 1:
        return whole
    doubts = [1 - c.verdict.probability if c.is_significant else np.inf for c in each]
    table = pooled([c.table for c in each], doubts)
    verdict = read_verdict(table, request.allowed, request.doubling)
    return Comparison([c.searches[0] for c in each], table, verdict)


def answer_of(comparison: Comparison, request: Request) -> Answer:
    """Fit the winner to the real values. Every number that a user sees is read from that fit."""
    (whole, *_), table, verdict = comparison
    (scan, _, fits), is_real, allowed = comparison.best, comparison.is_significant, request.allowed
    signal, *others = fit_winner(
        without_ramps(scan.curve), fits, table, verdict.row, allowed, is_real
    )
    # Now that the signal is known, the groups are weighed again, and any other bands join the fit.
    curve = levelled(whole.scan.curve, [signal, *others]) if is_real else whole.scan.curve
    if curve is not scan.curve:
        signal = fit_again(without_ramps(without(curve, others)), signal, allowed)

    # What is folded for the user is the light curve without those others, and without any trend.
    curve, flags = without_trend(without(curve, others), signal if is_real else None)
    chance, shown = verdict.false_alarm_probability, whole.passes[-1 if flags else 0]
    flags += verdict.flags
    surely_eclipses = bool(signal.dips) and verdict.probability >= SURE
    answer = Answer(
        signal,
        curve,
        chance,
        verdict.doubled,
        table.kind_at(table.frequency[verdict.row]),
        all_flags(flags, signal.frequency, chance, curve.baseline, allowed, surely_eclipses),
        verdict.candidates,
        fits.aliases,
        shown.scan,
        shown.statistic,
        tooth_share=verdict.tooth_share,
        comb_width=verdict.comb_width,
    ).with_signal(signal)
    for mode in others[:1] if fits.beside else ():
        epoch = float(mode.clock.time(mode.minimum))
        answer = answer.listing(Candidate(mode.frequency, 0.0, epoch, 1))
    return answer


def without_trend(curve: Curve, signal: Signal | None) -> tuple[Curve, list[str]]:
    """The curve less any change that is slower than its signal, and the flag that says so."""
    period = 0.0 if signal is None or signal.dips else 1 / signal.frequency
    trend, flags = trend_of(without(curve, [signal] if signal else []), curve, period)
    return replace(curve, y=less(curve.y, trend)) if flags else curve, flags


def with_stability(answer: Answer) -> Answer:
    """The answer, with a wider error if it does not keep time, and then ``changing_period``."""
    if answer.kind.name == "rotator":
        answer = answer.with_signal(with_changing_spots(answer.signal, answer.curve))
    if not answer.is_significant:
        return answer
    signal, is_changing = with_wander(answer.signal, answer.curve)
    flags = tuple(flag for flag in answer.flags if flag != "changing_period")
    return replace(answer.with_signal(signal), flags=flags + ("changing_period",) * is_changing)
