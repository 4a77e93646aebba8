"""From a comparison to an answer: the winning fit finished, and a curve that folds cleanly."""

from dataclasses import replace

import numpy as np

from .answer import Answer, Request
from .choose.verdict import all_flags
from .fit.signal import Shape, Signal, finish
from .pipeline import Comparison
from .prepare.curve import Curve, less
from .prepare.slow import trend_of
from .propose.scan import Scan
from .shapes.eclipses import Eclipses


def answer_of(comparison: Comparison, request: Request) -> Answer:
    scan, passes, fits, table, verdict = comparison
    signal, curve = _winner(comparison, request)
    curve, flags = without_trend(curve, signal if comparison.is_significant else None)
    chance, shown = verdict.false_alarm_probability, passes[-1 if flags else 0]
    answer = Answer(
        signal,
        chance,
        verdict.doubled,
        table.kind(verdict.row),
        all_flags(flags + verdict.flags, signal.frequency, chance, curve.baseline, request.allowed),
        verdict.candidates,
        fits.aliases,
        scan if curve is scan.curve else Scan(curve, scan.settings),
        shown.scan,
        shown.statistic,
    )
    return with_signal(answer, signal)


def with_signal(answer: Answer, signal: Signal) -> Answer:
    """The answer, with this fit of its period."""
    epoch = signal.time_of(signal.minimum)
    winner = answer.candidates[0]._replace(frequency=signal.frequency, epoch=epoch)
    return replace(answer, signal=signal, candidates=[winner, *answer.candidates[1:]])


def without(curve: Curve, signals: list[Signal]) -> Curve:
    if not signals:
        return curve
    total = np.sum([signal.variation(curve.t, curve.band) for signal in signals], axis=0)
    return replace(curve, y=less(curve.y, total))


def without_trend(curve: Curve, signal: Signal | None) -> tuple[Curve, list[str]]:
    """The curve less any change that is slower than its signal, and the flag that says so."""
    period = 0.0 if signal is None or isinstance(signal.shape, Eclipses) else 1 / signal.frequency
    trend, flags = trend_of(without(curve, [signal] if signal else []), curve, period)
    return replace(curve, y=less(curve.y, trend)) if flags else curve, flags


def _winner(comparison: Comparison, request: Request) -> tuple[Signal, Curve]:
    """Its signal, and the curve without any smooth one that it was fitted beside."""
    scan, _, fits, table, verdict = comparison
    curve, sample, row, dips = scan.curve, fits.sample, verdict.row, fits.dips
    number, cycles, frequency = int(table.fit[row]), int(table.cycles[row]), table.frequency[row]
    shape: Shape
    if dips is not None and table.is_dips[row]:
        shape, noise, other = dips.fits[number], dips.noise, fits.curves.best
        if dips.is_beside[number]:
            curve = without(curve, [finish(curve, sample, noise, other, 1, other.frequency[0])])
            sample = sample.less(dips.other)
    else:
        is_own = table.evidence.measures["curve"]["is_own"][number]
        shape, noise = fits.curves.fits[not is_own].series[[number]], fits.curves.noise
    # Without doubling, a fit with two minima stands for half its period.
    is_halved = frequency * cycles > 1.5 * table.measure("frequency")[row]
    signal = finish(curve, sample, noise, shape, cycles, float(frequency) if is_halved else None)
    inside = request.allowed.nearest(signal.frequency)
    if inside != signal.frequency:
        signal = finish(curve, sample, noise, shape, cycles, inside)
    return signal, curve
