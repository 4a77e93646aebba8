"""The kernel's inner loops, which find each point's phase bin and count it.

Times and a tile of frequencies come in, and counts by phase bin go out. The loops are written as
LLVM vector instructions, with one frequency in each lane, because the compiler does not find
them by itself.

On an even grid, the frequency of lane k in a block is f + k df. With n phase bins,

    n t (f + k df) = n t f + n t k df

The first term is the same for all lanes of the block, and the second for all blocks. Each is split
once into a whole number of bins and a 32-bit fraction; the array ``splits`` holds those. The phase
bin is then the sum of the two whole numbers, plus one if the fractions carry, modulo n.

Counting uses a table lookup that turns a phase bin into a 1 in one half of a byte. So a single
addition counts two phase bins at every frequency of the vector.
"""

import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from llvmlite import ir
from numpy.typing import NDArray

from .cells import EDGE_NUDGE
from .vectors import (
    F64,
    I8,
    I32,
    I64,
    Builder,
    aligned_zeros,
    constants,
    in_llvm,
    like,
    minimum,
    splat,
)

BLOCK = 64
"""Frequencies in a block: one byte each fills the widest vector."""
BLOCKS = 32
"""Blocks in a tile: a magnitude bin's counts then fit the first-level cache."""
BINS_A_PASS = 10
"""Phase bins that are counted at once: two in each of five registers."""
POINTS_A_PASS = 15
"""Points that are counted at once: the largest count that four bits hold."""
MAX_PHASE_BINS = 128
"""The sum of two bin numbers must fit in a byte."""

_PAIRS = BINS_A_PASS // 2  # pairs of phase bins, each of which shares one byte
# Where each part of a point's row of ``splits`` starts, in 32-bit words.
_FRACTIONS = 0  # each lane's fraction of a bin
_WHOLES = _FRACTIONS + BLOCK  # each lane's whole bins, as bytes
_ROOMS = _WHOLES + BLOCK // 4  # what can be added to each block's fraction before it carries
_BASES = _ROOMS + BLOCKS  # each block's whole bins
SPLIT_WORDS = _BASES + BLOCKS
# The fractions are stored in the order that lets four vectors of words be packed into one of
# bytes most cheaply. Word i of quarter q belongs to the lane _CENTRED[i] + _QUARTERS[q].
_QUARTERS = (0, 1, 8, 9)
_CENTRED = [i // 4 * 16 + i % 4 * 2 - BLOCK // 2 for i in range(BLOCK // 4)]
_TABLE = 16  # entries in a table that the processor's byte shuffle can look up


def tally_tables(phase_bins: int) -> NDArray[np.uint8]:
    """``[base, pair, i]`` is a 1 in the half of a byte that counts the bin ``base + i``."""
    base, pair, i = np.ogrid[:phase_bins, :_PAIRS, :_TABLE]
    within = (base + i) % phase_bins - 2 * pair
    tables = aligned_zeros(within.shape, np.uint8)
    tables[:] = (within == 0) + 16 * (within == 1)
    return tables


def _turns(builder: Builder, cycles: ir.Value) -> ir.Value:
    """The fractional part of ``cycles``, in units of 2**-64."""
    whole = builder.call(builder.module.declare_intrinsic("llvm.floor", [F64]), [cycles])
    ticks = builder.fptosi(builder.fmul(builder.fsub(cycles, whole), F64(2.0**62)), I64)
    return builder.shl(ticks, I64(2))


def _rounded(builder: Builder, turns: ir.Value) -> ir.Value:
    """A phase in 32 bits."""
    return builder.trunc(builder.lshr(builder.add(turns, I64(1 << 31)), I64(32)), I32)


def _ramps(
    builder: Builder, starts: list[ir.Value], step: ir.Value, lanes: list[int], n: ir.Value
) -> Iterator[tuple[ir.Value, ir.Value]]:
    """For each start, the phases ``start + lane * step`` in bins: whole parts, and fractions."""
    index, width = constants(I32, lanes), len(lanes)
    rises = [builder.mul(splat(builder, x, width), index) for x in (step, builder.mul(step, n))]
    for start in starts:
        turns, fraction = (
            builder.add(splat(builder, x, width), rise)
            for x, rise in zip((start, builder.mul(start, n)), rises, strict=True)
        )
        # The product overflows 32 bits, so the whole part comes from a 15-bit estimate of it.
        # With the exact fraction subtracted, that estimate rounds to the right integer.
        rough = builder.mul(builder.lshr(turns, like(index, 17)), splat(builder, n, width))
        rough = builder.sub(rough, builder.lshr(fraction, like(index, 17)))
        yield builder.lshr(builder.add(rough, like(index, 1 << 14)), like(index, 15)), fraction


@in_llvm
def split_phases(builder: Builder, splits: Any, t: Any, run: Any, grid: Any, n: Any) -> None:
    """Fill a row of ``splits`` for each of a ``run`` (first, number) of the times.

    ``grid`` is a tile's first frequency and step. Phases are integers, and wrap by themselves.
    """
    n = builder.and_(builder.trunc(n, I32), I32(255))
    with builder.loop(run[1]) as row:
        time = builder.read(t, [builder.add(run[0], row)])
        phase, step = (_turns(builder, builder.fmul(time, f)) for f in grid)

        wholes, short = constants(I32, [0] * (BLOCK // 4)), _rounded(builder, step)
        starts = [builder.mul(short, I32(lane)) for lane in _QUARTERS]
        for q, (whole, fraction) in enumerate(_ramps(builder, starts, short, _CENTRED, n)):
            # Each whole part is one too high, until a comparison that finds no carry takes 1 off.
            byte = q if sys.byteorder == "little" else 3 - q
            whole = builder.add(whole, like(whole, 1))
            wholes = builder.or_(wholes, builder.shl(whole, like(whole, 8 * byte)))
            # With the top bit flipped, signed comparison (the only kind in AVX2) orders them.
            fraction = builder.xor(fraction, like(fraction, -(1 << 31)))
            builder.write(fraction, splits, [row, I64(_FRACTIONS + q * BLOCK // 4)])
        wholes = builder.bitcast(wholes, ir.VectorType(I8, BLOCK))
        held = [lane + BLOCK // 2 + quarter for lane in _CENTRED for quarter in _QUARTERS]
        wholes = builder.shuffle_vector(wholes, wholes, constants(I32, np.argsort(held).tolist()))
        builder.write(wholes, splits, [row, I64(_WHOLES)])

        # The step between blocks is rounded to 32 bits, which is exact enough for eight blocks
        # on each side of a middle one. So the phase is computed afresh every sixteen blocks.
        phase, firsts = builder.add(phase, I64(int(EDGE_NUDGE * 2**64))), range(0, BLOCKS, 16)
        middles = (builder.mul(step, I64(BLOCK * (first + 8) + BLOCK // 2)) for first in firsts)
        starts = [_rounded(builder, builder.add(phase, middle)) for middle in middles]
        stride = _rounded(builder, builder.mul(step, I64(BLOCK)))
        ramps = _ramps(builder, starts, stride, list(range(-8, 8)), n)
        for first, (whole, fraction) in zip(firsts, ramps, strict=True):
            # A lane that just fills the room counts as carrying: an error of 2**-32 of a bin.
            room = builder.xor(fraction, like(fraction, (1 << 31) - 1))
            builder.write(room, splits, [row, I64(_ROOMS + first)])
            builder.write(whole, splits, [row, I64(_BASES + first)])


def _split_bins(
    builder: Builder, splits: Any, row: ir.Value, column: ir.Value, vectors: int
) -> tuple[ir.Value, list[ir.Value]]:
    """The whole part of a column's block, and vectors of what the lanes from it add to that."""
    lanes, block = builder.byte_lanes, builder.lshr(column, I64(BLOCK.bit_length() - 1))
    first = builder.lshr(builder.and_(column, I64(BLOCK - 1)), I64(2))
    room, base = (builder.read(splits, [row, builder.add(block, I64(k))]) for k in (_ROOMS, _BASES))
    words, narrow = lanes // 4, ir.VectorType(I8, lanes)
    room = splat(builder, room, words)
    # Each comparison gives a mask of words. Two blends and a pack turn four of those into one
    # mask of bytes, whose lanes are in order because of `_QUARTERS`.
    blend = constants(I32, (k + lanes * (k % 4 > 1) for k in range(lanes)))
    pack = constants(I32, (k // 16 * 16 + k % 8 * 2 + lanes * (k % 16 > 7) for k in range(lanes)))
    offsets = []
    for word in range(0, vectors * words, words):
        *fractions, wholes = (
            builder.read(splits, [row, builder.add(first, I64(word + place))], words)
            for place in range(_FRACTIONS, _WHOLES + 1, BLOCK // 4)
        )
        a, b, c, d = (
            builder.bitcast(builder.sext(builder.icmp_signed(">", room, f), f.type), narrow)
            for f in fractions
        )
        halves = builder.shuffle_vector(a, b, blend), builder.shuffle_vector(c, d, blend)
        no_carry = builder.shuffle_vector(*halves, pack)
        offsets.append(builder.add(builder.bitcast(wholes, narrow), no_carry))
    return base, offsets


def _wrapped(builder: Builder, base: ir.Value, offset: ir.Value, n: ir.Value) -> ir.Value:
    """``(base + offset) % n`` in bytes, for a sum below ``2 n``."""
    base, n = (splat(builder, builder.trunc(x, I8), len(offset.type)) for x in (base, n))
    total = builder.add(base, offset)
    return minimum(builder, total, builder.sub(total, n))


def _one(builder: Builder, pair: int, bins: ir.Value) -> ir.Value:
    """A 1 in the half of each byte that counts its bin, if that is one of the ``pair``."""
    halves = {2 * pair: 1, 2 * pair + 1: 16}
    if builder.byte_shuffle:
        table = constants(I8, (halves.get(lane % 16, 0) for lane in range(len(bins.type))))
        return builder.lookup(table, bins)
    found = like(bins, 0)
    for b, one in halves.items():
        match = builder.icmp_unsigned("==", bins, like(bins, b))
        found = builder.select(match, like(bins, one), found)
    return found


def _tally(
    builder: Builder,
    counts: Any,
    corner: list[ir.Value],
    points: ir.Value,
    vectors: int,
    ones: Callable[[ir.Value], Iterable[ir.Value]],
) -> None:
    """Sum ``ones(point)``, by pair and vector, and add the halves to ``counts`` at ``corner``."""
    lanes = builder.byte_lanes
    zero = constants(I8, [0] * lanes)
    sums = {place: builder.variable(zero) for place in np.ndindex(_PAIRS, vectors)}
    with builder.loop(points) as point:
        for total, one in zip(sums.values(), ones(point), strict=True):
            builder.store(builder.add(builder.load(total), one), total)
    level, first, column = corner
    for (pair, vector), total in sums.items():
        both = builder.load(total)
        halves = builder.and_(both, like(zero, 15)), builder.lshr(both, like(zero, 4))
        for b, count in enumerate(halves, start=2 * pair):
            cell = [level, builder.add(first, I64(b)), builder.add(column, I64(vector * lanes))]
            builder.write(builder.add(builder.read(counts, cell, lanes), count), counts, cell)


@in_llvm
def tally_splits(
    builder: Builder, counts: Any, level: Any, splits: Any, points: Any, size: Any, tables: Any
) -> None:
    """Count straight from ``splits``, for at most `BINS_A_PASS` bins.

    The block's whole part picks one of the `tally_tables`, so it is never added or wrapped.
    """
    lanes = builder.byte_lanes
    vectors = min(2, BLOCK // lanes)  # Two share the tables, and fit in sixteen registers.
    repeated = constants(I32, (k % _TABLE for k in range(lanes)))
    with builder.loop(size, step=vectors * lanes) as column:

        def ones(point: ir.Value) -> Iterator[ir.Value]:
            base, offsets = _split_bins(builder, splits, point, column, vectors)
            start = builder.mul(builder.zext(base, I64), I64(_PAIRS * _TABLE))
            for pair in range(_PAIRS):
                if builder.byte_shuffle:
                    row = builder.read(tables, [builder.add(start, I64(pair * _TABLE))], _TABLE)
                    table = builder.shuffle_vector(row, row, repeated)
                    yield from (builder.lookup(table, offset) for offset in offsets)
                else:
                    n = builder.extract_value(tables.shape, 0)
                    yield from (_one(builder, pair, _wrapped(builder, base, x, n)) for x in offsets)

        _tally(builder, counts, [level, I64(0), column], points, vectors, ones)


@in_llvm
def bins_from_splits(
    builder: Builder, bins: Any, splits: Any, points: Any, size: Any, n: Any
) -> None:
    """Set ``bins[point, k]`` to the phase bin, out of ``n``, at a tile's k-th frequency."""
    with builder.loop(points) as row, builder.loop(size, step=builder.byte_lanes) as column:
        base, (offset,) = _split_bins(builder, splits, row, column, 1)
        builder.write(_wrapped(builder, base, offset, n), bins, [row, column])


@in_llvm
def bins_from_products(
    builder: Builder, bins: Any, t: Any, run: Any, frequency: Any, size: Any, n: Any
) -> None:
    """As `bins_from_splits`, for uneven frequencies, which are padded to whole blocks."""
    lanes = 16
    wide, narrow = ir.VectorType(F64, lanes), ir.VectorType(I8, lanes)
    scale, n = (splat(builder, x, lanes) for x in (builder.sitofp(n, F64), builder.trunc(n, I8)))
    with builder.loop(run[1]) as row:
        time = splat(builder, builder.read(t, [builder.add(run[0], row)]), lanes)
        with builder.loop(size, step=lanes) as k:
            cycles = builder.fmul(time, builder.read(frequency, [k], lanes))
            phase = builder.fsub(
                cycles, builder.intrinsic(f"llvm.floor.v{lanes}f64", wide, [cycles])
            )
            phase = builder.fmul(builder.fadd(phase, like(phase, EDGE_NUDGE)), scale)
            found = builder.trunc(builder.fptosi(phase, ir.VectorType(I32, lanes)), narrow)
            builder.write(minimum(builder, found, builder.sub(found, n)), bins, [row, k])


@in_llvm
def tally_bins(
    builder: Builder, counts: Any, level: Any, bins: Any, points: Any, size: Any, n: Any
) -> None:
    """Add to ``counts[level, b, k]`` the number of times that b occurs in ``bins[:points, k]``."""
    lanes = builder.byte_lanes
    with builder.loop(n, step=BINS_A_PASS) as first, builder.loop(size, step=lanes) as column:

        def ones(point: ir.Value) -> list[ir.Value]:
            index = builder.read(bins, [point, column], lanes)
            index = builder.sub(index, splat(builder, builder.trunc(first, I8), lanes))
            index = minimum(builder, index, like(index, 15))
            return [_one(builder, pair, index) for pair in range(_PAIRS)]

        _tally(builder, counts, [level, first, column], points, 1, ones)
