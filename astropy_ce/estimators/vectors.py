"""Small helpers for writing LLVM vector code in numba intrinsics."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numpy.typing import NDArray

from .._jit import inner

I8, I32, I64, F32 = ir.IntType(8), ir.IntType(32), ir.IntType(64), ir.FloatType()

# CPU feature, lanes, and the instruction that looks bytes up in a 16-entry table.
_BYTE_SHUFFLES = (
    ("+avx512bw", 64, "llvm.x86.avx512.pshuf.b.512"),
    ("+avx2", 32, "llvm.x86.avx2.pshuf.b"),
    ("+ssse3", 16, "llvm.x86.ssse3.pshuf.b.128"),
)


def constants(kind: ir.Type, values: Iterable[float]) -> ir.Constant:
    values = list(values)
    return ir.Constant(ir.VectorType(kind, len(values)), values)


def like(vector: ir.Value, value: float) -> ir.Constant:
    """A constant with ``value`` in every lane and the type of ``vector``."""
    return constants(vector.type.element, [value] * vector.type.count)


def splat(builder: ir.IRBuilder, value: ir.Value, lanes: int) -> ir.Value:
    vector = ir.Constant(ir.VectorType(value.type, lanes), ir.Undefined)
    vector = builder.insert_element(vector, value, I32(0))
    return builder.shuffle_vector(vector, vector, constants(I32, [0] * lanes))


def minimum(builder: ir.IRBuilder, a: ir.Value, b: ir.Value) -> ir.Value:
    """The smaller of two unsigned integers."""
    return builder.select(builder.icmp_unsigned("<", a, b), a, b)


def pointer(builder: ir.IRBuilder, array: Any, index: list[ir.Value], lanes: int) -> ir.Value:
    """The address of ``lanes`` neighbouring elements of an array, from ``index``."""
    address = builder.bitcast(array.data, I8.as_pointer())
    for axis, position in enumerate(index[:-1]):
        stride = builder.extract_value(array.strides, axis)
        address = builder.gep(address, [builder.mul(position, stride)])
    address = builder.gep(builder.bitcast(address, array.data.type), index[-1:])
    return builder.bitcast(address, ir.VectorType(array.data.type.pointee, lanes).as_pointer())


@inner
def aligned_bytes(size: int) -> NDArray[np.uint8]:
    """Zeros that start on a cache line, so that no vector straddles two."""
    spare = np.zeros(size + 64, np.uint8)
    start = 64 - np.int64(spare.ctypes.data) % 64
    return spare[start : start + size]


def byte_shuffle(context: Any) -> tuple[int, str | None]:
    """The bytes in a vector of the target CPU, and its instruction for `lookup`, if any."""
    features = context.codegen().magic_tuple()[2].split(",")
    found = ((lanes, name) for needs, lanes, name in _BYTE_SHUFFLES if needs in features)
    return next(found, (16, None))


def lookup(
    builder: ir.IRBuilder, instruction: str | None, table: dict[int, int], index: ir.Value
) -> ir.Value:
    """``table.get(i, 0)`` for each byte ``i`` of ``index``, all of them below 16."""
    if instruction is None:
        found = like(index, 0)
        for key, value in table.items():
            match = builder.icmp_unsigned("==", index, like(index, key))
            found = builder.select(match, like(index, value), found)
        return found
    signature = ir.FunctionType(index.type, [index.type] * 2)
    shuffle = cgutils.get_or_insert_function(builder.module, signature, instruction)
    entries = constants(I8, (table.get(lane % 16, 0) for lane in range(index.type.count)))
    return builder.call(shuffle, [entries, index])
