"""From the counts in a fold's cells to its entropy, for many frequencies at once.

Every compiled back end ends here. With N points, n of them in a cell and c in its phase bin,

    H(m | phi) = (sum of c ln c - sum of n ln n) / N        H(m, phi) = ln N - (sum of n ln n) / N

which are equations 2 and 1 of Graham et al. (2013), written with counts. For a short light curve
the logarithms would cost more than the counting. So n ln n comes from a table where the counts
are bytes, and otherwise from a polynomial.
"""

import functools
import sys
from typing import Any

import numpy as np
from llvmlite import ir
from numpy.typing import NDArray

from ..runtime.arrays import Floats
from .cells import POOR_COVERAGE, Cells
from .vectors import (
    F32,
    F64,
    I8,
    I16,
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

MOST_IN_CELL = 240
"""Points in a cell, up to which the table holds n ln n. It is under a byte's limit."""
MOST_IN_COLUMN = 4096
"""The same for a whole phase bin. It keeps the table small enough for the cache."""
LANES = 32
"""Frequencies that `counts_to_entropy` handles in one step: the bytes of an AVX2 vector."""

_DISJOINT, _OVERLAPPING, _WHERE_POOR = range(3)  # the three values of ``Cells.overlap``
_POLYNOMIAL_LANES = 16  # frequencies in a vector of 32-bit floats
_SCALAR_SUMS = 8  # table lookups that run side by side, so that none waits for another
_MANTISSA = 0x007FFFFF  # the bits of a 32-bit float that hold its mantissa
_ONE_BITS = 0x3F800000  # the bits of the float 1.0
# Two counts a and b are looked up together, at the place a * _PAIRED + b. It is not 256, because
# rows of that length would compete for the same cache lines.
_PAIRED = 272
_COLUMNS = 2**16  # the place in the table where the values for whole phase bins start
# A float's bits, read as an integer, follow its logarithm in a straight line between powers of
# two. What that misses is ln x - (x - 1) ln 2 for a mantissa x, which this polynomial gives to
# 1e-5. The constant term comes first.
_BEND = (-1.247917483, 2.836158488, -2.461222865, 1.130626568, -0.288740041, 0.031104024)


def entropy_options(cells: Cells) -> tuple[int, int, int, bool]:
    """The phase bins, the points, the rule for overlap, and whether the entropy is joint."""
    rule = {False: _DISJOINT, True: _OVERLAPPING, "auto": _WHERE_POOR}[cells.overlap]
    bins = int(cells.phase_bins)
    return bins, cells.t.size, rule if bins > 1 else _DISJOINT, bool(cells.joint)


def padded_output(frequency: Floats) -> Floats:
    """An array for the entropies, padded to whole steps."""
    return np.empty(-(-frequency.size // LANES) * LANES)


def lookup_space(cells: Cells) -> tuple[NDArray, NDArray]:
    """The table of n ln n, and room for one step's places in it."""
    rows = (cells.phase_bins + 1) // 2 * (cells.mag_bins + 2)
    return _table(), aligned_zeros((rows, LANES), np.uint16)


@functools.cache
def _table() -> NDArray[np.float32]:
    """-(a ln a + b ln b) for each pair of cells, and from `_COLUMNS` on, n ln n for a phase bin."""
    n = np.arange(MOST_IN_COLUMN + 1)
    single = n * np.log(np.maximum(n, 1))
    table = np.zeros(_COLUMNS + single.size, np.float32)
    pairs = -single[: MOST_IN_CELL + 1, None] - single[:_PAIRED]
    table[:_COLUMNS], table[_COLUMNS:] = pairs.ravel()[:_COLUMNS], single
    return table


def _cell(builder: Builder, counts: Any, index: list[Any], bins: Any, overlaps: Any) -> ir.Value:
    """The counts at ``index``, with those of the next phase bin if bins overlap."""
    m, b, first = index
    after = builder.add(b, I64(1))
    after = builder.select(builder.icmp_signed("<", after, bins), after, I64(0))
    lanes = LANES if counts.data.type.pointee == I8 else _POLYNOMIAL_LANES
    n, beside = (builder.read(counts, [m, row, first], lanes) for row in (b, after))
    add = builder.fadd if n.type.element == F64 else builder.add
    return add(n, builder.select(overlaps, beside, like(n, 0)))


def _sums_by_table(
    builder: Builder, counts: Any, first: Any, options: Any, overlaps: Any, space: Any
) -> tuple[ir.Value, ir.Value]:
    """The same two results as `_sums_by_polynomial`, for counts that are bytes.

    Vector instructions combine the cells in pairs, and plain loads look each pair up in the table.
    That is quicker than a processor's vector gather.
    """
    (table, places), (bins, _, _, joint) = space, options
    levels, zero = builder.extract_value(counts.shape, 0), constants(I16, [0] * LANES)
    half = ir.VectorType(I16, LANES // 2)
    # A mask and a shift are the quickest way to widen bytes. They put the even lanes before the
    # odd ones, and that order is undone at the end.
    low = int(sys.byteorder == "big")
    order = [*range(low, LANES, 2), *range(1 - low, LANES, 2)]
    fewest, pairs = builder.variable(like(zero, 2**16 - 1)), builder.variable(I64(0))
    rows = builder.mul(levels, builder.lshr(builder.add(bins, I64(1)), I64(1)))

    with builder.loop(bins, step=2) as b:
        second = builder.add(b, I64(1))
        is_pair = builder.icmp_signed("<", second, bins)
        columns = builder.variable(zero), builder.variable(zero)
        with builder.loop(levels) as m:
            both = [_cell(builder, counts, [m, row, first], bins, overlaps) for row in (b, second)]
            both[1] = builder.select(is_pair, both[1], like(both[1], 0))
            for i, column in enumerate(columns):
                n = builder.bitcast(both[i], half)
                parts = builder.and_(n, like(n, 255)), builder.lshr(n, like(n, 8))
                both[i] = builder.shuffle_vector(*parts, constants(I32, range(LANES)))
                builder.store(builder.add(builder.load(column), both[i]), column)
            row = builder.load(pairs)
            place = builder.add(builder.mul(both[0], like(zero, _PAIRED)), both[1])
            builder.write(place, places, [row, I64(0)])
            builder.store(builder.add(row, I64(1)), pairs)
        totals = [builder.load(column) for column in columns]
        for row, total in zip((b, second), totals, strict=True):
            builder.write(total, places, [builder.add(rows, row), I64(0)])
        least = minimum(builder, totals[0], builder.select(is_pair, *totals[::-1]))
        builder.store(minimum(builder, builder.load(fewest), least), fewest)

    found = builder.variable(constants(F32, [0.0] * LANES))
    stop = builder.select(joint, rows, builder.add(rows, bins))
    with builder.loop(I64(LANES), step=_SCALAR_SUMS) as lane:
        lanes = [builder.add(lane, I64(k)) for k in range(_SCALAR_SUMS)]
        sums = [builder.variable(F32(0)) for _ in lanes]
        for start, end, offset in (I64(0), rows, 0), (rows, stop, _COLUMNS):
            with builder.loop(end, start) as row:
                for k, total in zip(lanes, sums, strict=True):
                    place = builder.zext(builder.read(places, [row, k]), I64)
                    value = builder.read(table, [builder.add(place, I64(offset))])
                    builder.store(builder.fadd(builder.load(total), value), total)
        for k, total in zip(lanes, sums, strict=True):
            slot = builder.gep(builder.bitcast(found, F32.as_pointer()), [k])
            builder.store(builder.load(total), slot)
    sums, least = (
        builder.load(found),
        builder.uitofp(builder.load(fewest), ir.VectorType(F32, LANES)),
    )
    back = constants(I32, map(order.index, range(LANES)))
    return builder.shuffle_vector(sums, sums, back), builder.shuffle_vector(least, least, back)


def _add_n_log_n(builder: Builder, n: ir.Value, total: ir.Value) -> None:
    """Add n ln n, which is 0 for 0, to the vector at ``total``."""
    bits = builder.bitcast(n, ir.VectorType(I32, len(n.type)))
    one = like(bits, _ONE_BITS)
    x = builder.bitcast(builder.or_(builder.and_(bits, like(bits, _MANTISSA)), one), n.type)
    line = builder.sitofp(builder.sub(bits, one), n.type)
    # In pairs (Estrin's scheme), since a chain of six steps would leave the processor waiting.
    low, middle, high = (
        builder.multiply_add(x, like(n, _BEND[k + 1]), like(n, _BEND[k])) for k in (0, 2, 4)
    )
    low = builder.multiply_add(line, like(n, np.log(2) / 2**23), low)
    square = builder.fmul(x, x)
    log = builder.multiply_add(builder.multiply_add(high, square, middle), square, low)
    builder.store(builder.multiply_add(n, log, builder.load(total)), total)


def _sums_by_polynomial(
    builder: Builder, counts: Any, first: Any, options: Any, overlaps: Any, _: None
) -> tuple[ir.Value, ir.Value]:
    """The sum of n ln n over phase bins (unless the entropy is joint) less that over cells, and
    the count in the emptiest phase bin."""
    bins, joint = options[0], options[3]
    zero = constants(F32, [0.0] * _POLYNOMIAL_LANES)
    cells, columns, fewest = (builder.variable(like(zero, x)) for x in (0, 0, 1e30))
    with builder.loop(bins) as b:
        column = builder.variable(zero)
        with builder.loop(builder.extract_value(counts.shape, 0)) as m:
            n = _cell(builder, counts, [m, b, first], bins, overlaps)
            n = (builder.fptrunc if n.type.element == F64 else builder.sitofp)(n, zero.type)
            builder.store(builder.fadd(builder.load(column), n), column)
            _add_n_log_n(builder, n, cells)
        n, least = builder.load(column), builder.load(fewest)
        builder.store(builder.select(builder.fcmp_ordered("<", n, least), n, least), fewest)
        with builder.if_then(builder.not_(joint)):
            _add_n_log_n(builder, n, columns)
    return builder.fsub(builder.load(columns), builder.load(cells)), builder.load(fewest)


@in_llvm
def counts_to_entropy(
    builder: Builder, counts: Any, size: Any, options: Any, space: Any, out: Any, start: Any
) -> None:
    """Fill ``out[start + k]`` from ``counts[magnitude bin, phase bin, k]``, for k below ``size``.

    ``options`` comes from `entropy_options`. ``space`` is a `lookup_space` if the counts are bytes,
    and otherwise None. Both arrays are padded to whole steps.
    """
    _, n_points, rule, joint = options
    by_table = counts.data.type.pointee == I8
    lanes, summed = (
        (LANES, _sums_by_table) if by_table else (_POLYNOMIAL_LANES, _sums_by_polynomial)
    )
    always, where_poor = (
        builder.icmp_signed("==", rule, I64(r)) for r in (_OVERLAPPING, _WHERE_POOR)
    )
    zero = constants(F32, [0.0] * lanes)
    once = builder.sitofp(n_points, F32)
    log = builder.call(builder.module.declare_intrinsic("llvm.log", [F32]), [once])

    with builder.loop(size, step=lanes) as first:
        result, coverage = builder.variable(zero), builder.variable(zero)
        with builder.loop(builder.select(where_poor, I64(2), I64(1))) as attempt:
            overlaps = builder.or_(always, builder.trunc(attempt, always.type))
            sums, fewest = summed(builder, counts, first, options, overlaps, space)
            scale = builder.fdiv(builder.select(overlaps, F32(0.5), F32(1)), once)
            everything = builder.fadd(log, builder.select(overlaps, F32(np.log(2)), F32(0)))
            offset = splat(builder, builder.select(joint, everything, F32(0)), lanes)
            entropy = builder.multiply_add(sums, splat(builder, scale, lanes), offset)
            entropy = builder.select(builder.fcmp_ordered(">", entropy, zero), entropy, zero)
            # The half allows for rounding where points are shared among magnitude bins.
            enough = like(zero, POOR_COVERAGE - 0.5)
            is_open = builder.fcmp_ordered("<", builder.load(coverage), enough)
            builder.store(builder.select(is_open, entropy, builder.load(result)), result)
            builder.store(fewest, coverage)
        wide = builder.fpext(builder.load(result), ir.VectorType(F64, lanes))
        builder.write(wide, out, [builder.add(start, first)])
