"""From a fold's sums to the length of its shortest description, for `LANES` frequencies at once.

Each step is that of `reference`, but reads only the bins. The products of two harmonics are sums of
others, so the normal equations of a Fourier series need only the weights' own harmonics.
"""

import math
import sys
from functools import cache, reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numpy.typing import NDArray

from ..lanes import Lanes, Total
from ..vectors import I32, I64, Builder, constants, in_llvm, splat
from .descriptions import (
    DESCRIPTIONS,
    HARMONICS,
    LEAST_LEFT,
    OVERTONE_RESTRAINT,
    RESTRAINT,
    STEPS,
    WIDEST_DIP,
    Description,
)
from .summing import LANES, bins_of

# A fold's waves are the cosines and sines of its values' harmonics, and then of its weights'.
_OF_VALUES = [(0, h, f) for h in range(1, HARMONICS + 1) for f in (np.cos, np.sin)]
_OF_WEIGHTS = [(1, h, f) for h in range(1, 2 * HARMONICS + 1) for f in (np.cos, np.sin)]
_WAVES = _OF_VALUES + _OF_WEIGHTS
_COLUMNS = len(_OF_VALUES)
WAVES = len(_WAVES)
_CHAINS = 4  # dips that are tried at once, so that none waits for another's division
_ROUNDING = 1e-5  # No column is taken to hold less than this share of the weight, as it might seem.


@cache
def wave_table(bins: int) -> NDArray[np.float32]:
    """Each wave in the first quarter of the cycle, from which the others follow by symmetry."""
    angle = 2 * np.pi * (np.arange(bins // 4) + 0.5) / bins
    return np.column_stack([wave(h * angle) for _, h, wave in _WAVES]).astype(np.float32)


@in_llvm
def take_waves(
    builder: Builder, waves: Any, row: Any, folds: Any, fold: Any, table: Any, unit: Any
) -> None:
    """Set ``waves[row]`` to those of one fold. Its integers are in steps of ``unit``."""
    sums = [Total(builder, LANES) for _ in _WAVES]
    size, last = bins_of(builder, folds)
    middle = builder.lshr(size, I64(1))
    with builder.loop(builder.lshr(size, I64(2))) as k:
        # These four bins are at the angles x, pi - x, pi + x and -x.
        opposite = builder.add(middle, k)
        places = k, builder.sub(last, opposite), opposite, builder.sub(last, k)
        bins = [_halves(builder, folds, fold, place) for place in places]
        for number, ((half, h, wave), total) in enumerate(zip(_WAVES, sums, strict=True)):
            a, b, c, d = (each[half] for each in bins)
            first, second = (a - c, d - b) if h % 2 else (a + c, d + b)
            mirrored = first + second if wave is np.cos else first - second
            factor = Lanes.read(builder, table, [k, I64(number)], LANES)
            total.value += mirrored * factor
    for number, total in enumerate(sums):
        scaled = total.value * splat(builder, unit, LANES)
        builder.write(scaled.vector, waves, [row, I64(number), I64(0)])


@in_llvm
def judge(
    builder: Builder, out: Any, row: Any, folds: Any, fold: Any, bands: Any, work: Any, star: Any
) -> None:
    """Set ``out[row]`` to the least length over the number of values.

    ``bands`` is the fold's waves as each band was added to it, after a row of zeros, and each
    band's weight. ``star`` is the unit of the sums, the number of points, and a table of each
    description's half freedom and charge, both over the number of values.
    """
    unit, size = (Lanes(builder, splat(builder, x, LANES)) for x in star[:2])
    _running_sums(builder, work, folds, fold, unit)
    bins = bins_of(builder, folds)[0]
    explained = [
        *_by_harmonics(builder, bands[0], bands[1], size),
        *(_by_dip(builder, work, bins, size, d) for d in DESCRIPTIONS if d.shape == "dip"),
        _by_steps(builder, work, bins),
    ]
    least = Lanes.filled(builder, np.inf, LANES)
    for number, squares in enumerate(explained):
        freedom, charge = (
            Lanes.read(builder, star[2], [I64(number), I64(k)], LANES) for k in (0, 1)
        )
        left = (1 - squares / size).maximum(LEAST_LEFT)
        least = least.minimum(freedom * left.log() + charge)
    builder.write(least.vector, out, [row, I64(0)])


def _halves(builder: Builder, folds: Any, fold: Any, place: Any) -> list[Lanes]:
    """A bin's sums of values and of weights, in the integers' own unit."""
    packed = builder.read(folds, [fold, builder.mul(place, I64(LANES))], LANES)
    words = builder.bitcast(packed, ir.VectorType(I32, 2 * LANES))
    firsts = (1, 0) if sys.byteorder == "little" else (0, 1)
    orders = (constants(I32, range(first, 2 * LANES, 2)) for first in firsts)
    return [Lanes.of_integers(builder, builder.shuffle_vector(words, words, x)) for x in orders]


def _running_sums(builder: Builder, running: Any, folds: Any, fold: Any, unit: Lanes) -> None:
    """They start from zero, and go on for a quarter of the next cycle, to hold any dip."""
    (size, mask), sums = bins_of(builder, folds), [Total(builder, LANES) for _ in range(2)]
    with builder.loop(builder.add(size, builder.lshr(size, I64(2)))) as k:
        halves = _halves(builder, folds, fold, builder.and_(k, mask))
        for half, (value, total) in enumerate(zip(halves, sums, strict=True)):
            total.value += value
            place = builder.mul(builder.add(k, I64(1)), I64(2 * LANES))
            builder.write(
                (total.value * unit).vector, running, [builder.add(place, I64(half * LANES))]
            )


def _between(builder: Builder, running: Any, first: ir.Value, width: ir.Value) -> list[Lanes]:
    """The sums of values and of weights in some consecutive bins."""
    start, end = (builder.mul(x, I64(2 * LANES)) for x in (first, builder.add(first, width)))

    def read(place: ir.Value, half: int) -> Lanes:
        return Lanes(builder, builder.read(running, [builder.add(place, I64(half * LANES))], LANES))

    return [read(end, half) - read(start, half) for half in (0, 1)]


def _by_dip(builder: Builder, running: Any, bins: ir.Value, size: Lanes, dip: Description) -> Lanes:
    best, share = [Total(builder, LANES) for _ in range(_CHAINS)], 1 / size
    least = size * _ROUNDING
    is_tried = builder.icmp_signed(">=", bins, I64(math.ceil(dip.size / WIDEST_DIP)))
    with builder.loop(builder.select(is_tried, bins, I64(0)), step=_CHAINS * dip.stride) as first:
        for k, most in enumerate(best):
            place = builder.add(first, I64(k * dip.stride))
            total, weight = _between(builder, running, place, I64(dip.size))
            squares = (
                total
                * total.maximum(0)
                / ((weight * (1 - weight * share)).maximum(least) + RESTRAINT)
            )
            most.value = most.value.maximum(squares)
    return reduce(Lanes.maximum, (most.value for most in best))


def _by_steps(builder: Builder, running: Any, bins: ir.Value) -> Lanes:
    squares, width = Total(builder, LANES), builder.udiv(bins, I64(STEPS))
    with builder.loop(I64(STEPS)) as k:
        total, weight = _between(builder, running, builder.mul(k, width), width)
        squares.value += total * total / (weight + RESTRAINT)
    return squares.value


def _by_harmonics(builder: Builder, waves: Any, band_weights: Any, size: Lanes) -> list[Lanes]:
    """The squares that one, two and more harmonics explain, by Gaussian elimination."""

    def wave(row: ir.Value, number: int) -> Lanes:
        return Lanes(builder, builder.read(waves, [row, I64(number), I64(0)], LANES))

    last = band_weights.nitems
    cos = [size, *(wave(last, k) for k in range(_COLUMNS, WAVES, 2))]
    sin = [size * 0, *(wave(last, k + 1) for k in range(_COLUMNS, WAVES, 2))]
    gram = {}
    for i, j in np.transpose(np.tril_indices(_COLUMNS)).tolist():
        p, q = i // 2 + 1, j // 2 + 1
        products = [
            [cos[p - q] + cos[p + q], sin[p + q] - sin[p - q]],
            [sin[p + q] + sin[p - q], cos[p - q] - cos[p + q]],
        ]
        gram[i, j] = Total(builder, LANES)
        gram[i, j].value = products[i % 2][j % 2] * 0.5
    # Each band's level takes from the columns what they share with it.
    with builder.loop(last) as band:
        after = builder.add(band, I64(1))
        own = [wave(after, k) - wave(band, k) for k in range(_COLUMNS, 2 * _COLUMNS)]
        inverse = 1 / Lanes.read(builder, band_weights, [band], LANES)
        for (i, j), total in gram.items():
            total.value -= own[i] * inverse * own[j]

    matrix = {place: total.value for place, total in gram.items()}
    right, squares = [wave(last, k) for k in range(_COLUMNS)], [size * 0]
    for j in range(_COLUMNS):
        harmonic = j // 2 + 1
        restraint = size * (OVERTONE_RESTRAINT * (harmonic > 1)) + RESTRAINT * harmonic**2
        inverse = 1 / (matrix[j, j].maximum(size * _ROUNDING) + restraint)
        squares.append(squares[-1] + right[j] * inverse * right[j])
        for i in range(j + 1, _COLUMNS):
            factor = matrix[i, j] * inverse
            right[i] -= factor * right[j]
            for k in range(j + 1, i + 1):
                matrix[i, k] -= factor * matrix[k, j]
    return squares[2::2]
