"""The kernel's loops that sum a fold, from points or from the folds of shorter stretches.

A fold holds `LANES` frequencies side by side. For each bin and frequency it has one 64-bit integer,
whose upper half sums the weighted values and whose lower half sums the weights. So one addition
counts a point, and the sums are the same in any order. ``folds`` is indexed by fold, bin and lane.
"""

from typing import Any

from llvmlite import ir

from ..cells import EDGE_NUDGE
from ..vectors import F64, I32, I64, ROUNDER, Builder, constants, in_llvm, like, splat

LANES = 16
"""Frequencies in a fold: 32-bit floats in the widest vector."""
RUN = 32
"""Points whose bins are found before any is added, since a load must wait for a wider store."""
_ROWS = 4  # bins that are summed at once, in eight of the widest registers
_ZEROS = ir.Constant(ir.VectorType(I64, LANES), None)


def bins_of(builder: Builder, folds: Any) -> tuple[ir.Value, ir.Value]:
    """The number of bins, and the mask that wraps a number round to one of them."""
    bins = builder.extract_value(folds.shape, 1)
    return bins, builder.sub(bins, I64(1))


@in_llvm
def clear(builder: Builder, folds: Any, fold: Any) -> None:
    with builder.loop(bins_of(builder, folds)[0], step=_ROWS) as first:
        for row in range(_ROWS):
            builder.write(_ZEROS, folds, [fold, builder.add(first, I64(row)), I64(0)])


@in_llvm
def add_points(
    builder: Builder, folds: Any, fold: Any, points: Any, span: Any, grid: Any, places: Any
) -> None:
    """Add a ``span`` of the ``points``, which are times and packed sums, to one fold.

    ``grid`` is each lane's frequency, and an offset to add to them all. ``places`` is working room.
    """
    (t, packed), (frequency, offset) = points, grid
    rate = builder.fadd(builder.read(frequency, [I64(0)], LANES), splat(builder, offset, LANES))
    count, mask = bins_of(builder, folds)
    scale, mask = splat(builder, builder.sitofp(count, F64), LANES), builder.trunc(mask, I32)
    rate, nudge = builder.fmul(rate, scale), builder.fmul(like(rate, EDGE_NUDGE), scale)
    lanes = constants(I32, range(LANES))
    with builder.loop(span[1], span[0], RUN) as first:
        left = builder.sub(span[1], first)
        size = builder.select(builder.icmp_signed("<", left, I64(RUN)), left, I64(RUN))
        with builder.loop(size) as i:
            time = splat(builder, builder.read(t, [builder.add(first, i)]), LANES)
            bins = builder.multiply_add(time, rate, nudge)
            bins = builder.bitcast(builder.fadd(bins, like(rate, ROUNDER)), _ZEROS.type)
            bins = builder.and_(builder.trunc(bins, lanes.type), splat(builder, mask, LANES))
            place = builder.add(builder.mul(bins, like(lanes, LANES)), lanes)
            builder.write(place, places, [i, I64(0)])
        with builder.loop(size) as i:
            sums = builder.read(packed, [builder.add(first, i)])
            for lane in range(LANES):
                cell = [fold, builder.zext(builder.read(places, [i, I64(lane)]), I64)]
                builder.write(builder.add(builder.read(folds, cell), sums), folds, cell)


@in_llvm
def merge(
    builder: Builder, folds: Any, fold: Any, children: Any, centres: Any, lag: Any, turns: Any
) -> None:
    """Set one fold to the sum of its children's, each turned in phase.

    ``children`` is the first one's place in ``folds``, its place in ``centres``, and their number.
    ``lag`` is how far the fold's frequency is above theirs. ``turns`` is working room.
    """
    (first, node, count), (size, mask) = children, bins_of(builder, folds)
    with builder.loop(count) as k:
        bins = builder.fmul(builder.read(centres, [builder.add(node, k)]), lag)
        bins = builder.multiply_add(bins, builder.sitofp(size, F64), F64(ROUNDER))
        builder.write(builder.bitcast(bins, I64), turns, [k])
    with builder.loop(size, step=_ROWS) as start:
        rows = [builder.add(start, I64(row)) for row in range(_ROWS)]
        sums = [builder.variable(_ZEROS) for _ in rows]
        with builder.loop(count) as k:
            turn = builder.read(turns, [k])
            for row, total in zip(rows, sums, strict=True):
                source = builder.mul(builder.and_(builder.sub(row, turn), mask), I64(LANES))
                child = builder.read(folds, [builder.add(first, k), source], LANES)
                builder.store(builder.add(builder.load(total), child), total)
        for row, total in zip(rows, sums, strict=True):
            builder.write(builder.load(total), folds, [fold, row, I64(0)])
