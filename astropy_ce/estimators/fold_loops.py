"""Fast folding's inner loops, as explicit LLVM vectors with one cell a lane.

A node of the tree keeps `STAGGERS` histograms, whose bin edges lie a fraction of a bin apart, so
it can be turned by that fraction. Each is a row of (phase bin, magnitude bin) cells, written twice
in succession: a turned histogram is then one load, from the place that ``places`` gives.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import ir

from .reduce import LANES
from .vectors import F64, I32, I64, Builder, constants, in_llvm, like

STAGGERS = 3
CHUNK_BYTES = 128
"""Cells that are summed at once: with `STAGGERS`, twelve of AVX2's sixteen registers."""

_PHASE_BITS = 16
_SQUARE = 8


def _lanes(array: Any) -> int:
    return 8 * CHUNK_BYTES // array.data.type.pointee.width


def _fine_bin(
    builder: Builder, time: ir.Value, frequency: ir.Value, bins: ir.Value, nearest: bool
) -> ir.Value:
    """The phase in units of 1 / ``bins``, rounded down or to the nearest."""
    ticks = builder.fmul(time, builder.fmul(frequency, F64(2.0**_PHASE_BITS)))
    phase = builder.and_(builder.fptosi(ticks, I64), I64(2**_PHASE_BITS - 1))
    half = I64(nearest << _PHASE_BITS - 1)
    return builder.lshr(builder.add(builder.mul(phase, bins), half), I64(_PHASE_BITS))


def _fine_bins(builder: Builder, places: Any) -> ir.Value:
    return builder.sub(places.nitems, I64(STAGGERS))


@contextmanager
def _chunks(builder: Builder, width: ir.Value, lanes: int) -> Iterator[ir.Value]:
    """Loop backwards, so that a row's second copy overwrites what spills from its first."""
    last = builder.and_(builder.sub(width, I64(1)), I64(-lanes))
    with builder.loop(width, step=lanes) as ahead:
        yield builder.sub(last, ahead)


def _write_twice(
    builder: Builder, rows: list[ir.Value], nodes: Any, node: Any, cell: Any, width: Any
) -> None:
    for i, row in enumerate(rows):
        for place in (cell, builder.add(cell, width)):
            builder.write(row, nodes, [node, I64(i), place])


@in_llvm
def count_leaf(
    builder: Builder, nodes: Any, node: Any, span: Any, points: Any, frequency: Any, layout: Any
) -> None:
    """Fold the points in ``span`` into ``nodes[node]``. Node 0 is zeros, before and after."""
    first, after = span
    t, level = points
    places, width, mag_bins = layout
    lanes, bins, scratch = _lanes(nodes), _fine_bins(builder, places), I64(0)

    with builder.loop(after, start=first) as i:
        fine = _fine_bin(builder, builder.read(t, [i]), frequency, bins, nearest=False)
        cell = builder.add(
            builder.read(places, [fine]), builder.zext(builder.read(level, [i]), I64)
        )
        count = builder.read(nodes, [cell])
        builder.write(builder.add(count, count.type(1)), nodes, [cell])
    # A bin that starts late ends in the next, which for the last is the first.
    with builder.loop(mag_bins) as m:
        for row in map(I64, range(STAGGERS - 1)):
            count = builder.read(nodes, [scratch, row, m])
            builder.write(count, nodes, [scratch, row, builder.add(width, m)])

    with _chunks(builder, width, lanes) as cell:
        starts = cell, builder.add(cell, mag_bins)
        fine = [
            builder.read(nodes, [scratch, I64(i % STAGGERS), starts[i // STAGGERS]], lanes)
            for i in range(2 * STAGGERS - 1)
        ]
        rows = fine[:STAGGERS]
        for offset in range(1, STAGGERS):
            rows = [builder.add(row, fine[i + offset]) for i, row in enumerate(rows)]
        _write_twice(builder, rows, nodes, node, cell, width)
    with _chunks(builder, width, lanes) as cell:
        for row in map(I64, range(STAGGERS)):
            builder.write(like(rows[0], 0), nodes, [scratch, row, cell])


def _turned_sums(
    builder: Builder, nodes: Any, span: Any, centre: Any, lag: Any, places: Any, cell: Any, n: int
) -> list[ir.Value]:
    """One chunk of the first ``n`` histograms of the parent of the nodes in ``span``."""
    first, after = span
    lanes, bins = _lanes(nodes), _fine_bins(builder, places)
    sums = [builder.variable(constants(nodes.data.type.pointee, [0] * lanes)) for _ in range(n)]
    with builder.loop(after, start=first) as child:
        turn = _fine_bin(builder, builder.read(centre, [child]), lag, bins, nearest=True)
        for i, total in enumerate(sums):
            place = builder.add(builder.read(places, [builder.add(turn, I64(i))]), cell)
            row = builder.read(nodes, [child, place], lanes)
            builder.store(builder.add(builder.load(total), row), total)
    return [builder.load(total) for total in sums]


@in_llvm
def merge(
    builder: Builder, nodes: Any, node: Any, span: Any, centre: Any, lag: Any, layout: Any
) -> None:
    """Sum the nodes in ``span``, whose frequency is ``lag`` above ``node``'s, into it."""
    places, width, _ = layout
    with _chunks(builder, width, _lanes(nodes)) as cell:
        rows = _turned_sums(builder, nodes, span, centre, lag, places, cell, STAGGERS)
        _write_twice(builder, rows, nodes, node, cell, width)


@in_llvm
def merge_root(
    builder: Builder, nodes: Any, span: Any, centre: Any, lag: Any, layout: Any, out: Any, k: Any
) -> None:
    """As `merge`, into ``out[k]``. The root is never turned, so it needs one histogram, once."""
    places, width, _ = layout
    with _chunks(builder, width, _lanes(nodes)) as cell:
        (row,) = _turned_sums(builder, nodes, span, centre, lag, places, cell, 1)
        builder.write(row, out, [k, cell])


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
