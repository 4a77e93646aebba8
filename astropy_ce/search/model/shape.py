"""What the fitter needs of a shape. `Harmonics`, `Dip` and `Orbit` each provide it.

A shape is a function of phase. It grows with faintness, and is in the units of a `Sample`.
"""

from typing import NamedTuple, Protocol, Self

from ...runtime.arrays import Floats, Ints


class Prior(NamedTuple):
    """What is known of each parameter before the fit."""

    mean: Floats
    width: Floats
    """The standard deviation of a Gaussian about that mean."""
    reach: Floats
    """The longest step over which the model is nearly linear in the parameter."""


class Columns(NamedTuple):
    """A shape at some of the points. It is zero at the others."""

    rows: Ints | slice
    value: Floats
    slope: Floats
    """The derivative by phase."""
    derivatives: Floats
    """A column for each parameter."""


class Shape(Protocol):
    @property
    def parameters(self) -> Floats: ...

    def with_parameters(self, parameters: Floats) -> Self: ...

    def prior(self) -> Prior: ...

    def values(self, phase: Floats, exposure: Floats | float = 0.0) -> Floats:
        """The mean of the shape over exposures that are this many cycles long."""

    def columns(self, phase: Floats, exposure: Floats | float = 0.0) -> Columns: ...
