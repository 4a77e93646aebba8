"""Moves the kernel's counts into wider totals before they overflow.

The kernel counts in single bytes, since a vector then holds the most frequencies. In a long light
curve a cell can outgrow its byte. These loops notice that, add the bytes to 32-bit totals, and
clear them. ``counts`` is always indexed by magnitude bin, phase bin and frequency.
"""

from typing import Any

from llvmlite import ir

from .counting import BLOCK, POINTS_A_PASS
from .reduce import MOST_IN_CELL
from .vectors import I8, I64, Builder, in_llvm, like

SAFE = MOST_IN_CELL // 2 // POINTS_A_PASS * POINTS_A_PASS
"""Points. A count this small still fits after as many more, or with an overlapping bin added."""


@in_llvm
def clear(builder: Builder, counts: Any, level: Any, size: Any) -> None:
    """Set ``counts[level, :, :size]`` to zero."""
    zero = ir.Constant(ir.VectorType(counts.data.type.pointee, BLOCK), None)
    rows = builder.extract_value(counts.shape, 1)
    with builder.loop(rows) as b, builder.loop(size, step=BLOCK) as k:
        builder.write(zero, counts, [level, b, k])


@in_llvm
def add_bytes(builder: Builder, totals: Any, counts: Any, level: Any, size: Any) -> None:
    """Add ``counts[level, :, :size]`` to the same part of ``totals``, which is wider."""
    rows, lanes = builder.extract_value(counts.shape, 1), BLOCK // 2
    with builder.loop(rows) as b, builder.loop(size, step=lanes) as k:
        total, count = (builder.read(array, [level, b, k], lanes) for array in (totals, counts))
        builder.write(builder.add(total, builder.zext(count, total.type)), totals, [level, b, k])


@in_llvm
def find_large(builder: Builder, flag: Any, counts: Any, level: Any, size: Any) -> None:
    """Set ``flag[0]`` to whether any of ``counts[level, :, :size]`` is above `SAFE`."""
    most = builder.variable(ir.Constant(ir.VectorType(I8, BLOCK), None))
    rows = builder.extract_value(counts.shape, 1)
    with builder.loop(rows) as b, builder.loop(size, step=BLOCK) as k:
        count, before = builder.read(counts, [level, b, k], BLOCK), builder.load(most)
        builder.store(
            builder.select(builder.icmp_unsigned(">", count, before), count, before), most
        )
    large = builder.bitcast(builder.icmp_unsigned(">", builder.load(most), like(count, SAFE)), I64)
    builder.write(builder.zext(builder.icmp_unsigned("!=", large, I64(0)), I8), flag, [I64(0)])
