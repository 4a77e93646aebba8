"""Helpers for writing a processor's vector instructions inside numba's compiled functions.

numba compiles through LLVM, but cannot express byte shuffles or choose a vector's width. A function
marked with `in_llvm` runs once, at compile time, and writes LLVM instructions with a `Builder`.
Compiled code then calls it like any other function. A lane is one element of a vector.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, cast

import numba
import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import DTypeLike, NDArray

I8, I16, I32, I64 = map(ir.IntType, (8, 16, 32, 64))
F32, F64 = ir.FloatType(), ir.DoubleType()

ROUNDER = 1.5 * 2.0**52  # Added to a float, this leaves the nearest integer in its lowest bits.
CACHE_LINE = 64  # bytes, on x86 and on most ARM processors
# CPU feature, lanes, and the instruction that looks bytes up in a 16-entry table.
_BYTE_SHUFFLES = (
    ("+avx512bw", 64, "llvm.x86.avx512.pshuf.b.512"),
    ("+avx2", 32, "llvm.x86.avx2.pshuf.b"),
    ("+ssse3", 16, "llvm.x86.ssse3.pshuf.b.128"),
)


class Builder(ir.IRBuilder):
    """llvmlite's builder, with loops, arrays and table lookups."""

    def __init__(self, block: ir.Block, features: list[str]) -> None:
        super().__init__(block)
        found = ((lanes, name) for needs, lanes, name in _BYTE_SHUFFLES if needs in features)
        best: tuple[int, str | None] = next(found, (16, None))
        self.byte_lanes, self.byte_shuffle = best

    @contextmanager
    def loop(self, stop: ir.Value, start: ir.Value = None, step: int = 1) -> Iterator[ir.Value]:
        """A loop as over a `range`, which LLVM neither unrolls nor vectorises further."""
        before = self.block
        test, body, after = (self.append_basic_block(name) for name in ("test", "body", "after"))
        self.branch(test)
        self.position_at_end(test)
        index = self.phi(I64)
        index.add_incoming(start or I64(0), before)
        self.cbranch(self.icmp_signed("<", index, stop), body, after)
        self.position_at_end(body)
        yield index
        index.add_incoming(self.add(index, I64(step), flags=["nsw"]), self.block)
        back = self.branch(test)
        self.position_at_end(after)
        hints = [["llvm.loop.unroll.disable"], ["llvm.loop.isvectorized", I32(1)]]
        node = self.module.add_metadata([f"loop {len(self.module.metadata)}"])
        node.operands = (node, *map(self.module.add_metadata, hints))
        back.set_metadata("llvm.loop", node)

    def variable(self, value: ir.Value) -> ir.Value:
        """A place for a value that changes. LLVM keeps it in a register if it is made first."""
        with self.goto_entry_block():
            place = self.alloca(value.type)
        self.store(value, place)
        return place

    def intrinsic(self, name: str, kind: ir.Type, arguments: list[ir.Value]) -> ir.Value:
        """Call one of LLVM's own functions, which returns this kind of value."""
        signature = ir.FunctionType(kind, [each.type for each in arguments])
        return self.call(self.module.declare_intrinsic(name, (), signature), arguments)

    def multiply_add(self, a: ir.Value, b: ir.Value, c: ir.Value) -> ir.Value:
        return self.fadd(self.fmul(a, b, flags=["contract"]), c, flags=["contract"])

    def read(self, array: Any, index: list[ir.Value], lanes: int = 0) -> ir.Value:
        """An element of an array, or a vector of ``lanes`` neighbours."""
        kind = array.data.type.pointee
        kind = ir.VectorType(kind, lanes) if lanes else kind
        return self.load(self._address(array, index, kind), align=1)

    def write(self, value: ir.Value, array: Any, index: list[ir.Value]) -> None:
        self.store(value, self._address(array, index, value.type), align=1)

    def prefetch(self, array: Any, index: list[ir.Value]) -> None:
        """Start an element on its way to the cache. It is harmless beyond the array's end."""
        address = self._address(array, index, I8)
        self.intrinsic("llvm.prefetch.p0", ir.VoidType(), [address, I32(0), I32(3), I32(1)])

    def lookup(self, table: ir.Value, index: ir.Value) -> ir.Value:
        """``table[i]`` for each byte ``i`` of ``index``. The table repeats every 16 bytes.

        Only a processor with a ``byte_shuffle`` can do this.
        """
        assert self.byte_shuffle
        return self.intrinsic(self.byte_shuffle, index.type, [table, index])

    def _address(self, array: Any, index: list[ir.Value], kind: ir.Type) -> ir.Value:
        """The last index counts elements, and may run on into the rows that follow."""
        address = self.bitcast(array.data, I8.as_pointer())
        for axis, position in enumerate(index[:-1]):
            stride = self.extract_value(array.strides, axis)
            address = self.gep(address, [self.mul(position, stride)])
        address = self.gep(self.bitcast(address, array.data.type), index[-1:])
        return self.bitcast(address, kind.as_pointer())


def _features() -> list[str]:
    """The processor's instructions that numba compiles for, as its settings choose them."""
    config = cast(Any, numba.config)
    if config.CPU_FEATURES is not None:
        return config.CPU_FEATURES.split(",")
    try:
        found = binding.get_host_cpu_features().flatten().split(",")
    except RuntimeError:  # LLVM cannot tell on some systems.
        return []
    return [name for name in found if config.ENABLE_AVX or not name.startswith("+avx")]


def in_llvm(build: Callable[..., None]) -> Any:
    """Make a statement for compiled functions from one that writes its LLVM instructions.

    ``build`` is given a `Builder`, which callers leave out, and then their arguments.
    """

    def generate(context: Any, outer: ir.IRBuilder, signature: Any, arguments: Any) -> None:
        builder = Builder(outer.block, _features())
        builder.debug_metadata = outer.debug_metadata

        def opened(kind: Any, value: ir.Value) -> Any:
            if isinstance(kind, types.BaseTuple):
                parts = enumerate(cast(Any, kind))
                return [opened(part, builder.extract_value(value, k)) for k, part in parts]
            if isinstance(kind, types.Array):
                return cgutils.create_struct_proxy(kind)(context, builder, value=value)
            return value

        build(builder, *opened(signature.args[0], arguments[0]))
        outer.position_at_end(builder.block)

    def declare(_: Any, *kinds: Any) -> Any:
        return types.void(types.StarArgTuple.from_types(kinds)), generate

    declare.__name__, declare.__doc__ = build.__name__, build.__doc__
    return intrinsic(declare)


def constants(kind: ir.Type, values: Iterable[float]) -> ir.Constant:
    values = list(values)
    return ir.Constant(ir.VectorType(kind, len(values)), values)


def like(vector: ir.Value, value: float) -> ir.Constant:
    """A constant with ``value`` in every lane and the type of ``vector``."""
    if value == 0:
        return ir.Constant(vector.type, None)
    return constants(vector.type.element, [value] * vector.type.count)


def splat(builder: Builder, value: ir.Value, lanes: int) -> ir.Value:
    vector = ir.Constant(ir.VectorType(value.type, lanes), ir.Undefined)
    vector = builder.insert_element(vector, value, I32(0))
    return builder.shuffle_vector(vector, vector, constants(I32, [0] * lanes))


def minimum(builder: Builder, a: ir.Value, b: ir.Value) -> ir.Value:
    """The smaller of two unsigned integers."""
    return builder.select(builder.icmp_unsigned("<", a, b), a, b)


def aligned_zeros(shape: tuple[int, ...], kind: DTypeLike) -> NDArray:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(kind).itemsize
    spare = np.zeros(size + CACHE_LINE, np.uint8)
    start = -spare.ctypes.data % CACHE_LINE
    return spare[start : start + size].view(kind).reshape(shape)
