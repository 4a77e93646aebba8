"""Arithmetic on vectors of 32-bit floats, so that a formula can be written as one in `in_llvm`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from llvmlite import ir

from .vectors import F32, I32, Builder, constants, like, splat

_MANTISSA_BITS = 23
_ROOT_HALF_BITS = int(np.float32(0.5**0.5).view(np.int32))


def _operator(name: str, is_reversed: bool = False) -> Callable[["Lanes", Any], "Lanes"]:
    def operate(self: "Lanes", other: Any) -> "Lanes":
        pair = (self.vector, self._vector_of(other))[:: -1 if is_reversed else 1]
        return Lanes(self.builder, getattr(self.builder, name)(*pair, flags=["contract"]))

    return operate


@dataclass(frozen=True)
class Lanes:
    """The other operand may be `Lanes`, a bare vector or a number."""

    builder: Builder
    vector: ir.Value

    __add__ = __radd__ = _operator("fadd")
    __mul__ = __rmul__ = _operator("fmul")
    __sub__, __rsub__ = _operator("fsub"), _operator("fsub", True)
    __truediv__, __rtruediv__ = _operator("fdiv"), _operator("fdiv", True)

    @classmethod
    def filled(cls, builder: Builder, value: float, count: int) -> "Lanes":
        return cls(builder, constants(F32, [value] * count))

    @classmethod
    def read(cls, builder: Builder, array: Any, index: list[ir.Value], count: int) -> "Lanes":
        """One element of an array, in every lane."""
        return cls(builder, splat(builder, builder.read(array, index), count))

    @classmethod
    def of_integers(cls, builder: Builder, vector: ir.Value) -> "Lanes":
        return cls(builder, builder.sitofp(vector, ir.VectorType(F32, vector.type.count)))

    def maximum(self, other: Any) -> "Lanes":
        return self._chosen(">", other)

    def minimum(self, other: Any) -> "Lanes":
        return self._chosen("<", other)

    def log(self) -> "Lanes":
        """Of positive numbers. With x = m 2**e and m near 1, ln m = 2 artanh((m - 1) / (m + 1))."""
        builder = self.builder
        bits = builder.bitcast(self.vector, ir.VectorType(I32, self.vector.type.count))
        width = like(bits, _MANTISSA_BITS)
        exponent = builder.ashr(builder.sub(bits, like(bits, _ROOT_HALF_BITS)), width)
        bits = builder.sub(bits, builder.shl(exponent, width))
        mantissa = Lanes(builder, builder.bitcast(bits, self.vector.type))
        x = (mantissa - 1) / (mantissa + 1)
        series = x * (2 + x * x * (2 / 3 + x * x * (2 / 5 + x * x * (2 / 7))))
        return series + Lanes.of_integers(builder, exponent) * np.log(2)

    def _chosen(self, comparison: str, other: Any) -> "Lanes":
        pair = self.vector, self._vector_of(other)
        is_first = self.builder.fcmp_ordered(comparison, *pair)
        return Lanes(self.builder, self.builder.select(is_first, *pair))

    def _vector_of(self, other: Any) -> ir.Value:
        if isinstance(other, Lanes):
            return other.vector
        return other if isinstance(other, ir.Value) else like(self.vector, float(other))


class Total:
    """`Lanes` that a loop may change. They start at zero."""

    def __init__(self, builder: Builder, count: int) -> None:
        self._builder, self._place = builder, builder.variable(constants(F32, [0] * count))

    @property
    def value(self) -> Lanes:
        return Lanes(self._builder, self._builder.load(self._place))

    @value.setter
    def value(self, lanes: Lanes) -> None:
        self._builder.store(lanes.vector, self._place)
