"""What a term is, and the two ways in which a measure is kept from growing without limit."""

from collections.abc import Callable
from inspect import cleandoc
from typing import Any, NamedTuple

import numpy as np

from ....runtime.arrays import Floats
from ..hypotheses import ShapeName
from ..records import Star

EVERY_SHAPE: tuple[ShapeName, ...] = ("curve", "dips", "orbit")
LIGHT: tuple[ShapeName, ...] = ("curve", "dips")

Function = Callable[[Any, Star], Floats | float]


class Term(NamedTuple):
    name: str
    group: str
    meaning: str
    """One sentence that says what it knows."""
    shapes: tuple[ShapeName, ...]
    """The shapes that it applies to."""
    value: Function
    """Takes a record of one of those shapes, and the star. Gives a number for each fit."""


class Group(list[Term]):
    """Terms of one kind. Each is a function, and its docstring is its meaning."""

    def __init__(self, name: str) -> None:
        self.name = name

    def term(self, *shapes: ShapeName) -> Callable[[Function], Function]:
        def add(function: Function) -> Function:
            meaning = " ".join(cleandoc(function.__doc__ or "").split())
            self.append(Term(function.__name__, self.name, meaning, shapes, function))
            return function

        return add


def saturating(x: Floats | float, scale: float) -> Floats:
    """tanh(x / scale): in proportion up to ``scale``, and never beyond 1."""
    return np.tanh(np.asarray(x) / scale)


def logarithmic(x: Floats | float, scale: float) -> Floats:
    """arcsinh(x / scale): in proportion up to ``scale``, and logarithmic beyond."""
    return np.arcsinh(np.asarray(x) / scale)


def ramp(x: Floats, zero: float, one: float) -> Floats:
    """0 at ``zero`` and 1 at ``one``, straight between them, and level outside."""
    return np.minimum(np.maximum((x - zero) / (one - zero), 0), 1)
