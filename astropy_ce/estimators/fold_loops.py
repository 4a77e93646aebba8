"""The inner loops of fast folding, which count the leaves and add up the tree's histograms.

Points or children's histograms come in, and a parent's histogram goes out. The loops are written
as LLVM vector instructions, with one cell in each lane.

A node keeps `STAGGERS` histograms, whose bin edges lie a third of a bin apart, so that its phases
can be shifted by any number of thirds. Each histogram is a row of cells, ordered by phase bin and
then magnitude bin, and is written twice in succession. A shifted histogram is then simply the row
read from a later place. ``layout`` holds that place for each shift, the cells in a histogram, and
the number of magnitude bins.
"""

import functools
import itertools
from typing import Any

from llvmlite import ir

from .reduce import LANES
from .vectors import (
    CACHE_LINE,
    F64,
    I16,
    I32,
    I64,
    ROUNDER,
    Builder,
    constants,
    in_llvm,
    like,
    minimum,
    splat,
)

STAGGERS = 3
"""Histograms in a node, so that its phases can be shifted by thirds of a bin."""
VECTOR = 16
"""Cells in a vector. A row has at least this many, and takes up a whole number of vectors."""
CHUNK = 56
"""Cells that are summed at once: room for 10 by 5, and with `STAGGERS`, twelve AVX2 registers."""
POINTS = 8
"""Points whose cells are found at once. A light curve has at least this many."""
MOST_CELLS = 2**13
"""Places in a row must fit in 15 bits, for quick products."""

_BITS = 15  # of a phase, so that its product with a number of cells fits in 32
_SQUARE = 4  # cells on a side of the squares that are transposed in registers
_TOGETHER = 4  # parts of a run that are counted in turn, so that no count waits for the last


def _round_up(builder: Builder, size: ir.Value, unit: int) -> ir.Value:
    return builder.mul(builder.udiv(builder.add(size, I64(unit - 1)), I64(unit)), I64(unit))


def _vectors(builder: Builder, chunk: ir.Value) -> list[tuple[ir.Value, int]]:
    """Where each vector of a chunk starts, and its lanes."""
    return [(builder.add(chunk, I64(k)), min(VECTOR, CHUNK - k)) for k in range(0, CHUNK, VECTOR)]


def _zeros(lanes: int, kind: ir.Type = I16) -> ir.Constant:
    return ir.Constant(ir.VectorType(kind, lanes), None)


def _copy(builder: Builder, nodes: Any, node: Any, source: ir.Value, target: ir.Value) -> None:
    for row in map(I64, range(STAGGERS)):
        builder.write(builder.read(nodes, [node, row, source], VECTOR), nodes, [node, row, target])


def _repeat(builder: Builder, nodes: Any, node: Any, start: Any, stop: Any, width: Any) -> None:
    """Repeat a node's rows from ``start`` on. The stores are aligned, as they gain the most."""
    source = builder.variable(builder.sub(start, width))
    # The source wraps round to the row's start, so that it never reads what was just written.
    with builder.loop(stop, start, VECTOR) as target:
        cell = builder.load(source)
        _copy(builder, nodes, node, cell, target)
        cell = builder.add(cell, I64(VECTOR))
        wraps = builder.icmp_signed(">=", cell, width)
        builder.store(builder.select(wraps, builder.sub(cell, width), cell), source)


@in_llvm
def repeat(builder: Builder, nodes: Any, first: Any, count: Any, stride: Any, layout: Any) -> None:
    """Fill the rows of ``count`` nodes, ``stride`` apart, from their first chunks.

    It is done some time after they were summed, since a load that spans two fresh stores is slow.
    """
    _, width, mag_bins = layout
    start = _round_up(builder, width, CHUNK)
    stop = builder.add(start, builder.sub(width, mag_bins))
    with builder.loop(count) as i:
        node = builder.add(first, builder.mul(i, stride))
        _repeat(builder, nodes, node, start, stop, width)


@in_llvm
def fetch(builder: Builder, nodes: Any, first: Any, count: Any) -> None:
    """Start loading ``count`` nodes into the cache, ahead of their use."""
    size = builder.mul(builder.extract_value(nodes.shape, 2), builder.mul(count, I64(STAGGERS)))
    with builder.loop(size, step=CACHE_LINE // 2) as cell:
        builder.prefetch(nodes, [first, cell])


@in_llvm
def find_cells(
    builder: Builder, found: Any, run: Any, points: Any, frequency: Any, nodes: Any, layout: Any
) -> None:
    """From ``found[POINTS]`` on, put the cell of ``nodes`` that counts each point of a ``run``.

    ``points`` holds their times, and their cells at phase 0. A row counts one third of each bin.
    """
    (t, base_cells), (_, width, mag_bins) = points, layout
    mask = constants(I32, [2**_BITS - 1] * POINTS)
    bins, levels, row = (
        builder.and_(splat(builder, builder.trunc(x, I32), POINTS), mask)
        for x in (builder.udiv(width, mag_bins), mag_bins, builder.extract_value(nodes.shape, 2))
    )
    rate = splat(builder, builder.fmul(frequency, F64(2.0**_BITS)), POINTS)
    with builder.loop(run[1], run[0], POINTS) as ahead:
        i = minimum(builder, ahead, builder.sub(t.nitems, I64(POINTS)))
        ticks = builder.multiply_add(builder.read(t, [i], POINTS), rate, like(rate, ROUNDER))
        part = builder.trunc(builder.bitcast(ticks, ir.VectorType(I64, POINTS)), mask.type)
        cell = builder.read(base_cells, [i], POINTS)
        for parts, stride in (bins, levels), (like(mask, STAGGERS), row):
            part = builder.mul(builder.and_(part, mask), parts)
            cell = builder.add(cell, builder.mul(builder.lshr(part, like(mask, _BITS)), stride))
        builder.write(cell, found, [builder.add(builder.sub(i, run[0]), I64(POINTS))])
        # These runs are too short for the processor to prefetch the next one by itself.
        for array in points:
            builder.prefetch(array, [builder.add(i, builder.sub(run[1], run[0]))])


@in_llvm
def count_leaves(
    builder: Builder, leaves: Any, count: Any, found: Any, size: Any, layout: Any
) -> None:
    """Make the first chunks of the first ``count`` nodes from ``size`` points of `find_cells`."""
    _, width, mag_bins = layout
    with builder.loop(count) as leaf, builder.loop(width, step=CHUNK) as chunk:
        for row, (cell, lanes) in itertools.product(range(STAGGERS), _vectors(builder, chunk)):
            builder.write(_zeros(lanes), leaves, [leaf, I64(row), cell])
    share = builder.udiv(size, I64(_TOGETHER))
    starts = [builder.add(I64(POINTS), builder.mul(share, I64(k))) for k in range(_TOGETHER + 1)]
    for length, runs in (share, starts[:-1]), (builder.urem(size, I64(_TOGETHER)), starts[-1:]):
        with builder.loop(length) as i:
            for cell in [builder.read(found, [builder.add(start, i)]) for start in runs]:
                index = [builder.zext(cell, I64)]
                builder.write(builder.add(builder.read(leaves, index), I16(1)), leaves, index)
    with builder.loop(count) as leaf:
        _copy(builder, leaves, leaf, I64(0), width)
        stop = builder.add(_round_up(builder, width, CHUNK), mag_bins)
        _repeat(builder, leaves, leaf, _round_up(builder, width, VECTOR), stop, width)
    # So far each row has counted one third of every bin. A staggered bin is the sum of three
    # consecutive thirds, of which the last may belong to the next bin.
    with builder.loop(count) as leaf, builder.loop(width, step=CHUNK) as chunk:
        for cell, lanes in _vectors(builder, chunk):
            sides = cell, builder.add(cell, mag_bins)
            thirds = [
                builder.read(leaves, [leaf, I64(i % STAGGERS), sides[i // STAGGERS]], lanes)
                for i in range(2 * STAGGERS - 1)
            ]
            for row in range(STAGGERS):
                whole = functools.reduce(builder.add, thirds[row : row + STAGGERS])
                builder.write(whole, leaves, [leaf, I64(row), cell])


def _shifted_sums(
    builder: Builder, children: Any, span: Any, centres: Any, places: Any, chunk: Any, n: int
) -> list[list[ir.Value]]:
    """A chunk's `_vectors` in the first ``n`` histograms of the parent of the nodes in ``span``.

    ``children`` is an array, what to add to a node's number to find it there, and how far the
    frequency of its fold is above the parent's. That and ``centres`` are integers, whose product
    is in units of 2**-64 of a turn.
    """
    source, shift, lag = children
    vectors, turns = _vectors(builder, chunk), builder.sub(places.nitems, I64(STAGGERS))
    sums = [[builder.variable(_zeros(lanes)) for _, lanes in vectors] for _ in range(n)]
    with builder.loop(span[1], span[0]) as child:
        phase = builder.lshr(builder.mul(builder.read(centres, [child]), lag), I64(32))
        turn = builder.lshr(builder.add(builder.mul(phase, turns), I64(2**31)), I64(32))
        for i, totals in enumerate(sums):
            place = builder.add(builder.read(places, [builder.add(turn, I64(i))]), chunk)
            for total, (cell, lanes) in zip(totals, _vectors(builder, place), strict=True):
                row = builder.read(source, [builder.add(child, shift), cell], lanes)
                builder.store(builder.add(builder.load(total), row), total)
    return [list(map(builder.load, totals)) for totals in sums]


@in_llvm
def merge(
    builder: Builder, nodes: Any, node: Any, children: Any, span: Any, centres: Any, layout: Any
) -> None:
    """Set the first chunks of ``nodes[node]`` to the sum of its children, shifted in phase."""
    places, width, _ = layout
    with builder.loop(width, step=CHUNK) as chunk:
        rows = _shifted_sums(builder, (nodes, *children), span, centres, places, chunk, STAGGERS)
        for i, row in enumerate(rows):
            for vector, (cell, _) in zip(row, _vectors(builder, chunk), strict=True):
                builder.write(vector, nodes, [node, I64(i), cell])


@in_llvm
def merge_root(
    builder: Builder,
    out: Any,
    k: Any,
    nodes: Any,
    children: Any,
    groups: Any,
    centres: Any,
    layout: Any,
) -> None:
    """As `merge`, into ``out[k]``. The root is never shifted, so one plain histogram will do.

    Its counts have 32 bits, and ``groups`` parts its children into runs that 16 can hold.
    """
    places, width, _ = layout
    with builder.loop(width, step=CHUNK) as chunk:
        vectors = _vectors(builder, chunk)
        totals = [builder.variable(_zeros(lanes, I32)) for _, lanes in vectors]
        with builder.loop(groups.nitems, I64(1)) as g:
            span = builder.read(groups, [builder.sub(g, I64(1))]), builder.read(groups, [g])
            (row,) = _shifted_sums(builder, (nodes, *children), span, centres, places, chunk, 1)
            for total, vector in zip(totals, row, strict=True):
                before = builder.load(total)
                builder.store(builder.add(before, builder.zext(vector, before.type)), total)
        for total, (cell, _) in zip(totals, vectors, strict=True):
            builder.write(builder.load(total), out, [k, cell])


@in_llvm
def transpose(builder: Builder, rows: Any, width: Any, out: Any) -> None:
    """Set ``out[cell, k]`` to ``rows[k, cell]``, for `LANES` rows, a square at a time."""
    half = _SQUARE // 2
    zips = [
        constants(I32, (start + k // 2 + _SQUARE * (k % 2) for k in range(_SQUARE)))
        for start in (0, half)
    ]
    with builder.loop(width, step=_SQUARE) as cell, builder.loop(I64(LANES), step=_SQUARE) as k:
        square = [
            builder.read(rows, [builder.add(k, I64(i)), cell], _SQUARE) for i in range(_SQUARE)
        ]
        for _ in range(half.bit_length()):
            pairs = zip(square[:half], square[half:], strict=True)
            square = [builder.shuffle_vector(a, b, order) for a, b in pairs for order in zips]
        for i, row in enumerate(square):
            builder.write(row, out, [builder.add(cell, I64(i)), k])
