"""From cell counts to entropy, for many frequencies at once."""

from typing import Any

import numpy as np
from llvmlite import ir

from .._typing import Floats
from .cells import POOR_COVERAGE, Cells
from .vectors import F32, F64, I32, I64, Builder, constants, in_llvm, like, splat

LANES = 32
"""Frequencies that `counts_to_entropy` handles in one step."""

_DISJOINT, _OVERLAPPING, _WHERE_POOR = range(3)
_MANTISSA, _ONE_BITS = 0x007FFFFF, 0x3F800000
# Read as an integer, a float's bits follow its logarithm in straight lines from one power of
# two to the next, in these units.
_UNIT = np.log(2) / 2**23
# The rest is ln x - (x - 1) ln 2 of its mantissa: this polynomial, to 1e-5.
_BEND = (-1.247917483, 2.836158488, -2.461222865, 1.130626568, -0.288740041, 0.031104024)


def recipe(cells: Cells) -> tuple[int, int, int, bool]:
    """What `counts_to_entropy` needs to know besides the counts."""
    rule = {False: _DISJOINT, True: _OVERLAPPING, "auto": _WHERE_POOR}[cells.overlap]
    bins = int(cells.phase_bins)
    return bins, cells.t.size, rule if bins > 1 else _DISJOINT, bool(cells.joint)


def room_for(frequency: Floats) -> Floats:
    """An array for the entropies, padded to whole steps."""
    return np.empty(-(-frequency.size // LANES) * LANES)


def _add_n_log_n(builder: Builder, n: ir.Value, total: ir.Value) -> None:
    """Add n ln n, which is 0 for 0, to the vector at ``total``, in units of `_UNIT`."""
    bits = builder.bitcast(n, ir.VectorType(I32, LANES))
    x = builder.or_(builder.and_(bits, like(bits, _MANTISSA)), like(bits, _ONE_BITS))
    x = builder.bitcast(x, n.type)
    line = builder.sitofp(
        builder.add(bits, like(bits, round(_BEND[0] / _UNIT) - _ONE_BITS)), n.type
    )
    log = like(n, _BEND[5] / _UNIT)
    for term in [*(like(n, c / _UNIT) for c in _BEND[4:0:-1]), line]:
        log = builder.multiply_add(log, x, term)
    builder.store(builder.multiply_add(n, log, builder.load(total)), total)


def _entropies(
    builder: Builder, counts: Any, first: ir.Value, options: list[ir.Value], overlaps: ir.Value
) -> tuple[ir.Value, ir.Value]:
    """For `LANES` frequencies, the entropy and the count in the emptiest phase bin."""
    phase_bins, n_points, _, joint = options
    zero = constants(F32, [0.0] * LANES)
    column, cells, columns, fewest = (builder.variable(like(zero, x)) for x in (0, 0, 0, 1e30))

    with builder.loop(phase_bins) as b:
        after = builder.add(b, I64(1))
        after = builder.select(builder.icmp_signed("<", after, phase_bins), after, I64(0))
        builder.store(zero, column)
        with builder.loop(builder.extract_value(counts.shape, 0)) as m:
            n, beside = (builder.read(counts, [m, row, first], LANES) for row in (b, after))
            beside = builder.select(overlaps, beside, like(n, 0))
            if isinstance(n.type.element, ir.IntType):
                n = builder.zext(builder.add(n, beside), ir.VectorType(I32, LANES))
                n = builder.sitofp(n, zero.type)
            else:
                n = builder.fptrunc(builder.fadd(n, beside), zero.type)
            builder.store(builder.fadd(builder.load(column), n), column)
            _add_n_log_n(builder, n, cells)
        n, least = builder.load(column), builder.load(fewest)
        builder.store(builder.select(builder.fcmp_ordered("<", n, least), n, least), fewest)
        with builder.if_then(builder.not_(joint)):
            _add_n_log_n(builder, n, columns)

    total = builder.sitofp(builder.shl(n_points, builder.zext(overlaps, I64)), F32)
    log = builder.call(builder.module.declare_intrinsic("llvm.log", [F32]), [total])
    entropy = builder.multiply_add(
        builder.fsub(builder.load(columns), builder.load(cells)),
        splat(builder, builder.fdiv(F32(_UNIT), total), LANES),
        splat(builder, builder.select(joint, log, F32(0)), LANES),
    )
    entropy = builder.select(builder.fcmp_ordered(">", entropy, zero), entropy, zero)
    return entropy, builder.load(fewest)


@in_llvm
def counts_to_entropy(
    builder: Builder, counts: Any, size: Any, options: Any, out: Any, start: Any
) -> None:
    """Fill ``out[start + k]`` from ``counts[magnitude bin, phase bin, k]``, for k below ``size``.

    ``options`` is a `recipe`. Both arrays are padded to whole steps, and the counts of a
    magnitude bin have a type that holds their sum.
    """
    always, where_poor = (
        builder.icmp_signed("==", options[2], I64(rule)) for rule in (_OVERLAPPING, _WHERE_POOR)
    )
    zero = constants(F32, [0.0] * LANES)
    result, coverage = builder.variable(zero), builder.variable(zero)
    with builder.loop(size, step=LANES) as first:
        builder.store(zero, coverage)
        with builder.loop(builder.select(where_poor, I64(2), I64(1))) as attempt:
            overlaps = builder.or_(always, builder.trunc(attempt, always.type))
            entropy, fewest = _entropies(builder, counts, first, options, overlaps)
            # The half allows for rounding where points are shared among magnitude bins.
            enough = like(zero, POOR_COVERAGE - 0.5)
            is_open = builder.fcmp_ordered("<", builder.load(coverage), enough)
            builder.store(builder.select(is_open, entropy, builder.load(result)), result)
            builder.store(fewest, coverage)
        wide = builder.fpext(builder.load(result), ir.VectorType(F64, LANES))
        builder.write(wide, out, [builder.add(start, first)])
