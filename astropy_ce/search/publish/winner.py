"""From the winning row of the table to a first guess at its signal, and at any others beside it."""

from dataclasses import replace

import numpy as np

from ..choose.records import CurveRecord, DipRecord
from ..choose.table import Table
from ..compare.dip_fits import FIRST, SECOND
from ..compare.fits import Fits
from ..data.curve import Curve
from ..model import screening
from ..model.screening import smooth_guess
from ..model.shape import Shape
from ..model.signal import Signal, in_sample
from ..noise.model import Noise
from ..propose.peaks import SAME_PEAK
from ..request import Range
from .final_fit import final_fit

NARROW = 0.07  # cycles: a dip with a greater half width is the minimum of a smooth curve


def fit_winner(
    curve: Curve, fits: Fits, table: Table, row: int, allowed: Range, is_real: bool
) -> list[Signal]:
    """The published fit of this row's signal, and then of the others that were fitted with it."""
    start, others, noise = _first_guess(fits, table, row)
    sample = fits.sample.less(-in_sample(fits.beside, fits.sample))
    others = [*fits.beside, *others]
    signals = final_fit(curve, sample, noise, start, others, is_real)
    inside = allowed.nearest(signals[0].frequency)
    if inside != signals[0].frequency:
        return final_fit(curve, sample, noise, start.held_at(inside), others, is_real)
    return signals


def _first_guess(fits: Fits, table: Table, row: int) -> tuple[Signal, list[Signal], Noise]:
    sample, record, number = fits.sample, table.fits_of(row), int(table.fit[row])
    frequency = float(table.frequency[row])
    if fits.orbits is not None:
        return (
            Signal.guess(sample, frequency, fits.orbits.orbits[number].orbit),
            [],
            fits.orbits.noise,
        )
    assert fits.curves is not None
    # The object's period may be two cycles of the fit or, without doubling, half of one.
    cycles = float(record.frequency[number]) / frequency
    if isinstance(record, CurveRecord) and (better := _as_dips(table, row)):
        record, number = better
        cycles = float(record.frequency[number]) / frequency
    if isinstance(record, CurveRecord):
        is_own, noise = record.is_against_own_noise[number], fits.curves.noise
        series = (fits.curves.own if is_own else fits.curves.against_null).series[[number]]
        if cycles != 1:
            count = max(round(cycles * series.harmonics), 1)
            series = screening.screen(sample, noise, np.array([frequency]), count)
        return smooth_guess(sample, replace(series, frequency=np.array([frequency]))), [], noise
    assert isinstance(record, DipRecord) and fits.dips is not None
    found = fits.dips.fits[number]
    first, second, waves = (
        found.signal.dip(FIRST),
        found.signal.dip(SECOND),
        found.signal.shapes[-1],
    )
    shapes: list[Shape] = [first, *[second] * (second.depth > 0), waves]
    if cycles != 1:
        seen = np.rint(sample.t[found.dips(sample.t).argmax()] * found.frequency - first.phase)
        phases = (first.phase + seen + np.arange(2 if cycles == 2 else 1)) / cycles % 1
        shapes = [first.placed(phase, first.duration / cycles, first.depth) for phase in phases]
    beside = [smooth_guess(sample, fits.curves.best)] if record.is_beside[number] else []
    return Signal.guess(sample, frequency, *shapes), beside, fits.dips.noise


def _as_dips(table: Table, row: int) -> tuple[DipRecord, int] | None:
    """Dips that describe a binary's fold better than the smooth curve that won with its period."""
    dips, curves = table.stars[table.search_of(row)].dips, table.fits_of(row)
    if dips is None or table.hypothesis(row).kind != "binary":
        return None
    is_same = np.abs(dips.frequency - table.frequency[row]) * table.baseline < SAME_PEAK
    is_better = is_same & (dips.evidence > curves.evidence[table.fit[row]]) & (dips.width < NARROW)
    return (dips, int(is_better.argmax())) if is_better.any() else None
