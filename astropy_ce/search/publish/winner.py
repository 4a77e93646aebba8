"""From the winning row of the table to a first guess at its signal, and at any others beside it."""

from dataclasses import replace

import numpy as np

from ..choose.records import CurveRecord, DipRecord
from ..choose.table import Table
from ..compare.fits import Fits
from ..data.curve import Curve
from ..model import screening
from ..model.dip import Dip, Form
from ..model.screening import smooth_guess
from ..model.signal import Signal, in_sample
from ..noise.model import Noise
from ..request import Range
from .final_fit import final_fit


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
            Signal.guess(sample, frequency, fits.orbits.orbits.shape(number)),
            [],
            fits.orbits.noise,
        )
    assert fits.curves is not None
    # The object's period may be two cycles of the fit or, without doubling, half of one.
    cycles = float(record.frequency[number]) / frequency
    if isinstance(record, CurveRecord):
        is_own, noise = record.is_against_own_noise[number], fits.curves.noise
        series = (fits.curves.own if is_own else fits.curves.against_null).series[[number]]
        if cycles != 1:
            count = max(round(cycles * series.harmonics), 1)
            series = screening.screen(sample, noise, np.array([frequency]), count)
        return smooth_guess(sample, replace(series, frequency=np.array([frequency]))), [], noise
    assert isinstance(record, DipRecord) and fits.dips is not None
    e = fits.dips.fits[number]
    form = Form(ingress=min(1.6 / e.flatness, 0.9))
    dips = [
        Dip.at(e.middle[k], 2 * e.width[k] * 3 ** (1 / e.flatness), e.depth[k], form)
        for k in (0, 1)
        if e.depth[k] > 1e-6 or not k
    ]
    if cycles > 1:
        dips = [
            dips[0].placed((dips[0].phase + k) / 2, dips[0].duration / 2, dips[0].depth)
            for k in (0, 1)
        ]
    elif cycles < 1:
        dips = [dips[0].placed(2 * dips[0].phase, 2 * dips[0].duration, dips[0].depth)]
    beside = [smooth_guess(sample, fits.curves.best)] if record.is_beside[number] else []
    return Signal.guess(sample, frequency, *dips), beside, fits.dips.noise
