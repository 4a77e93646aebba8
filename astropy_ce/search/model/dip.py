"""One eclipse or transit: flat outside its contacts, and smooth between them.

With x the distance from mid-eclipse over half the duration, the light lost is::

    depth * ramp((1 - |x|) / ingress) * (1 - darkening * (1 - sqrt(1 - x**2)))

where ramp(z) = 1 - (1 - z**outer)**inner rises from 0 at z = 0 to 1 at z = 1 and stays there.
Exponents of 1 give a trapezoid, and exponents near 1.5 the overlap of two discs. The last factor
is the linear law of limb darkening along a chord. So one formula covers boxes, planets, and total
and grazing eclipses, without being a physical model of any of them.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.jit import compiled_sums
from .clock import centred
from .shape import Columns, Prior

LONGEST = 0.45  # cycles: the longest duration
NODES = 128  # The profile is tabulated at this many steps from its middle to a contact.
DEPTH, PHASE, LOG_DURATION, FORM = range(4)  # where each is among the parameters


class Form(NamedTuple):
    """The defaults are those of a typical transit."""

    ingress: float = 0.3
    """The share of the duration that ingress and egress take together."""
    outer: float = 1.4
    inner: float = 1.5
    darkening: float = 0.6


STELLAR = Form(ingress=0.7, outer=1.5, inner=1.6, darkening=0.35)  # a typical eclipse of two stars

# The range of each is that of real eclipses, widened to take in a box. What is fitted is the logit
# of its place in that range, so that no step can leave it.
_LEAST = np.array(Form(ingress=0.005, outer=1.0, inner=1.0, darkening=0.0))
_RANGE = np.array(Form(ingress=1.0, outer=2.5, inner=2.2, darkening=1.0)) - _LEAST
# Sparse data say little of a dip's form, so each logit has a prior this wide about the default.
_FORM_WIDTH = Form(ingress=2.0, outer=1.0, inner=1.3, darkening=1.3)


def _logits(form: Form) -> Floats:
    return logit(np.clip((form - _LEAST) / _RANGE, 0.001, 0.999))


_TYPICAL = _logits(Form())


@dataclass(frozen=True)
class Dip:
    parameters: Floats
    """The depth, the phase, the log of the duration, and the logits of the `Form`."""
    size: float = 0.0
    """The depth that it might have, if that is more than twice its own."""

    @classmethod
    def at(cls, phase: float, duration: float, depth: float, form: Form | None = None) -> "Dip":
        logits = _TYPICAL if form is None else _logits(form)
        return cls(np.array([depth, phase, np.log(min(duration, LONGEST)), *logits]))

    @property
    def depth(self) -> float:
        return self.parameters.item(DEPTH)

    @property
    def phase(self) -> float:
        """Of its middle, in cycles."""
        return self.parameters.item(PHASE)

    @property
    def duration(self) -> float:
        """From first to last contact, in cycles."""
        return math.exp(self.parameters[LOG_DURATION])

    @property
    def fullness(self) -> float:
        """Its mean depth between the contacts, over its greatest: 1 for a box, and 1/2 for a V."""
        return float(self._table[NODES, 0] / (NODES * self._table[1, 0]))

    @property
    def half_width(self) -> float:
        """Half the length of a box that is as deep and hides as much light, in cycles."""
        return self.fullness * self.duration / 2

    @property
    def form(self) -> Form:
        return Form(*(_LEAST + _RANGE * expit(self.parameters[FORM:])).tolist())

    def placed(self, phase: float, duration: float, depth: float) -> "Dip":
        """A dip of the same form."""
        place = [depth, phase, np.log(min(duration, LONGEST))]
        return Dip(np.concatenate([place, self.parameters[FORM:]]), self.size)

    def as_box(self, phase: float, width: float, depth: float) -> "Dip":
        """A dip of the same form that is about as wide at half depth as this box."""
        return self.placed(phase, width / self.fullness, depth)

    def with_parameters(self, parameters: Floats) -> "Dip":
        parameters = parameters.copy()
        parameters[LOG_DURATION] = min(parameters[LOG_DURATION], np.log(LONGEST))
        return Dip(parameters, self.size)

    def prior(self) -> Prior:
        depth, duration = max(abs(self.depth), self.size / 2) + 1e-9, self.duration
        return Prior(
            np.array([0, self.phase, np.log(duration), *_TYPICAL]),
            np.array([2 * depth, duration / 2, 0.6, *_FORM_WIDTH]),
            np.array([8 * depth, duration / 4, 0.4, *[1.5] * len(_FORM_WIDTH)]),
        )

    def covers(self, phase: Floats, exposure: Floats | float = 0.0) -> Bools:
        """Whether any part of an exposure at each phase lies between the contacts."""
        return np.abs(centred(phase - self.phase)) < (self.duration + exposure) / 2

    def values(self, phase: Floats, exposure: Floats | float = 0.0) -> Floats:
        values, (rows, value, _, _) = np.zeros(phase.size), self.columns(phase, exposure)
        values[rows] = value
        return values

    def columns(self, phase: Floats, exposure: Floats | float = 0.0) -> Columns:
        rows, out = np.empty(phase.size, np.intp), np.empty((phase.size, self.parameters.size))
        phase, exposure = np.ascontiguousarray(phase, float), np.array(exposure, float, ndmin=1)
        count = _exposed(self._table, self.parameters, phase, exposure, rows, out)
        out = out[:count]
        return Columns(rows[:count], self.depth * out[:, DEPTH], -out[:, PHASE], out)

    @cached_property
    def _table(self) -> Floats:
        table = np.zeros((NODES + 2, 1 + len(Form._fields)))
        _tabulate(expit(self.parameters[FORM:]), _LEAST, _RANGE, table)
        return table


@compiled_sums
def _tabulate(place: Floats, least: Floats, span: Floats, table: Floats) -> None:
    """The integral of the profile from x = 0 to each node, and its derivative by each logit."""
    ingress, outer = least[0] + span[0] * place[0], least[1] + span[1] * place[1]
    inner, darkening = least[2] + span[2] * place[2], least[3] + span[3] * place[3]
    for k in range(NODES):
        x = (k + 0.5) / NODES
        z, limb = (1 - x) / ingress, 1 - np.sqrt(1 - x * x)
        ramp, bright = 1.0, 1 - darkening * limb
        if z < 1 - 1e-9:
            log_z = np.log(z)
            power = np.exp(outer * log_z)
            log_rest = np.log(1 - power)
            rest = np.exp(inner * log_rest)
            ramp, by_log_power = 1 - rest, bright * inner * rest * power / (1 - power)
            table[k + 1, 1] = -by_log_power * outer / ingress
            table[k + 1, 2] = by_log_power * log_z
            table[k + 1, 3] = -bright * rest * log_rest
        table[k + 1, 0], table[k + 1, 4] = ramp * bright, -ramp * limb
    for j in range(table.shape[1]):
        step = (span[j - 1] * place[j - 1] * (1 - place[j - 1]) if j else 1.0) / NODES
        for k in range(NODES + 1):
            table[k + 1, j] = table[k, j] + step * table[k + 1, j]


@compiled_sums
def _exposed(
    table: Floats, parameters: Floats, phase: Floats, exposure: Floats, rows: Ints, out: Floats
) -> int:
    """List the rows that touch the dip, with their derivatives, and return how many there are.

    The mean over an exposure is the difference of the table at its two ends, over its length.
    """
    depth, duration, count = parameters[DEPTH], np.exp(parameters[LOG_DURATION]), 0
    for i in range(phase.size):
        x = phase[i] - parameters[PHASE]
        x = (x - np.rint(x)) * (2 / duration)
        half = max(exposure[min(i, exposure.size - 1)] / duration, 0.5 / NODES)
        if not abs(x) < 1 + half:
            continue
        for j in range(out.shape[1]):
            out[count, j] = 0.0
        for side in range(-1, 2, 2):
            end = x + side * half
            place, weight = min(abs(end), 1.0) * NODES, side / (2 * half)
            k, signed = int(place), weight if end > 0 else -weight
            height = (table[k + 1, 0] - table[k, 0]) * NODES
            out[count, DEPTH] += signed * (table[k, 0] + (place - k) * height / NODES)
            out[count, PHASE] -= weight * height * depth * 2 / duration
            out[count, LOG_DURATION] -= weight * height * depth * end
            for j in range(1, table.shape[1]):
                rise = table[k + 1, j] - table[k, j]
                out[count, FORM + j - 1] += signed * depth * (table[k, j] + (place - k) * rise)
        out[count, LOG_DURATION] += depth * out[count, DEPTH]
        rows[count] = i
        count += 1
    return count
