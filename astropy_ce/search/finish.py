"""From a comparison to an answer: the winning fit finished, and a curve that folds cleanly."""

from dataclasses import replace

import numpy as np

from .answer import Answer
from .choose.flags import all_flags
from .choose.records import CurveRecord, DipRecord
from .data.curve import Curve, less
from .data.slow import trend_of
from .model.eclipses import Eclipses
from .model.signal import Shape, Signal, finish, orbit_signal
from .pipeline import Comparison
from .propose.scan import Scan
from .request import Request


def answer_of(comparison: Comparison, request: Request) -> Answer:
    scan, passes, fits, table, verdict = comparison
    signal, curve = _winner(comparison, request)
    curve, flags = without_trend(curve, signal if comparison.is_significant else None)
    chance, shown = verdict.false_alarm_probability, passes[-1 if flags else 0]
    answer = Answer(
        signal,
        chance,
        verdict.doubled,
        table.hypothesis(verdict.row).kind,
        all_flags(flags + verdict.flags, signal.frequency, chance, curve.baseline, request.allowed),
        verdict.candidates,
        fits.aliases,
        scan if curve is scan.curve else Scan(curve, scan.settings),
        shown.scan,
        shown.statistic,
        tooth_share=verdict.tooth_share,
        comb_width=verdict.comb_width,
    )
    return with_signal(answer, signal)


def with_signal(answer: Answer, signal: Signal) -> Answer:
    """The answer, with this fit of its period."""
    epoch = signal.time_of(signal.minimum)
    winner = answer.candidates[0]._replace(frequency=signal.frequency, epoch=epoch)
    return replace(answer, signal=signal, candidates=[winner, *answer.candidates[1:]])


def without(curve: Curve, signals: list[Signal]) -> Curve:
    """The light curve less these signals."""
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
    curve, sample, row = scan.curve, replace(fits.sample, run=None), verdict.row
    record, number, cycles = table.fits_of(row), int(table.fit[row]), int(table.cycles[row])
    if fits.orbits is not None:
        orbit = fits.orbits.orbits[[number]]
        inside = request.allowed.nearest(float(orbit.frequency[0]))
        return orbit_signal(curve, sample, fits.orbits.noise, orbit, inside), curve

    assert fits.curves is not None
    shape: Shape
    if isinstance(record, CurveRecord):
        is_own = record.is_against_own_noise[number]
        shape = (fits.curves.own if is_own else fits.curves.against_null).series[[number]]
        noise = fits.curves.noise
    else:
        assert isinstance(record, DipRecord) and fits.dips is not None
        shape, noise, smooth = fits.dips.fits[number], fits.dips.noise, fits.curves.best
        if record.is_beside[number]:
            curve = without(curve, [finish(curve, sample, noise, smooth, 1, smooth.frequency[0])])
            sample = sample.less(fits.dips.smooth)
    # Without doubling, a fit with two minima stands for half its period.
    frequency = float(table.frequency[row])
    is_halved = frequency * cycles > 1.5 * record.frequency[number]
    held, is_real = frequency if is_halved else None, comparison.is_significant
    signal = finish(curve, sample, noise, shape, cycles, held, is_real)
    inside = request.allowed.nearest(signal.frequency)
    if inside != signal.frequency:
        signal = finish(curve, sample, noise, shape, cycles, inside)
    return signal, curve
