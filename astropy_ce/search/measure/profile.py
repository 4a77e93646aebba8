"""The shape of one eclipse or transit: flat outside its contacts, and smooth between them.

With x the distance from mid-eclipse over half the duration, the light lost is

    depth * ramp((1 - |x|) / ingress) * (1 - darkening * (1 - sqrt(1 - x**2)))

where ramp(z) = 1 - (1 - z**outer)**inner rises from 0 at z = 0 to 1 at z = 1 and stays there.
Exponents of 1 give a trapezoid, and exponents near 1.5 the overlap of two discs. The last factor
is the linear law of limb darkening along a chord. So one formula covers boxes, planets, and total
and grazing eclipses, without being a physical model of any of them.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Bools, Floats
from .template import centred

_NODES = np.linspace(-1, 1, 513)  # values of x at which the light lost so far is tabulated
_STEP = _NODES[1] - _NODES[0]
_DISTANCE = np.abs(_NODES[1:] - _STEP / 2)
_LIMB = 1 - np.sqrt(1 - _DISTANCE**2)


class Eclipse(NamedTuple):
    """One dip. The defaults are those of a typical transit."""

    phase: float
    """Of its middle, in cycles."""
    duration: float
    """From first to last contact, in cycles."""
    depth: float
    """At its middle."""
    ingress: float = 0.3
    """The share of the duration that ingress and egress take together."""
    outer: float = 1.4
    inner: float = 1.5
    darkening: float = 0.35

    def dimming(self, phase: Floats, exposure: Floats | float = 0.0) -> Floats:
        """Return the light lost at each phase, averaged over an exposure given in cycles."""
        ramp = np.minimum((1 - _DISTANCE) / self.ingress, 1)
        shape = (1 - (1 - ramp**self.outer) ** self.inner) * (1 - self.darkening * _LIMB)
        lost = np.concatenate([[0], np.cumsum(shape)]) * (_STEP * self.depth)
        x = centred(phase - self.phase) * (2 / self.duration)
        half = np.broadcast_to(np.maximum(exposure / self.duration, _STEP / 2), x.shape)
        near = np.flatnonzero(np.abs(x) < 1 + half)
        x, half, dimming = x[near], half[near], np.zeros(phase.size)
        dimming[near] = np.interp(x + half, _NODES, lost) - np.interp(x - half, _NODES, lost)
        dimming[near] /= 2 * half
        return dimming

    def covers(self, phase: Floats, exposure: Floats | float = 0.0) -> Bools:
        """Return whether any part of an exposure at each phase lies between the contacts."""
        return np.abs(centred(phase - self.phase)) < (self.duration + exposure) / 2
