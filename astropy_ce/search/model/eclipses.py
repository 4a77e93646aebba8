"""What a fit says of its eclipses: which of its shapes earn their place, and each cycle's part.

An eclipsing star is one or two `Dip`s, and two harmonics for the light between them. The comparison
and the published fit both judge that signal here.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats
from ..data.curve import run_starts
from ..data.sample import Sample
from .dip import DEPTH, Dip
from .fitter import Fit
from .harmonics import Harmonics

WAVES = 2  # Reflection and beaming go once round the orbit, and tidal distortion twice.
WAVES_SIZE = 0.1  # Before the fit, they are thought to be about this share of the depth,
LEAST_WAVES = 0.3  # or this share of the light curve's spread if that is more.


class Events(NamedTuple):
    """One entry for each cycle in which a dip was watched."""

    information: Floats
    """The chi-squared of the dip as it was fitted."""
    match: Floats
    """Its product with what was seen: equal to the information, if the dip is there in full."""
    points: Floats

    @property
    def sigmas(self) -> float:
        """The depth of the dip over its error."""
        return float(self.match.sum() / np.sqrt(self.information.sum() + 1e-300))


def no_waves(depth: float) -> Harmonics:
    """The light between dips of this depth, before it is fitted."""
    return Harmonics(np.zeros(2 * WAVES), max(WAVES_SIZE * abs(depth), LEAST_WAVES))


def whitened_dip(found: Fit, place: int) -> Floats:
    """The dip at this place in the first signal, at each point."""
    assert found.columns is not None
    column = found.starts[0] + found.signal.starts[place] + DEPTH
    return found.signal.dip(place).depth * found.columns[:, column]


def events_of(sample: Sample, found: Fit, place: int) -> Events:
    """Those of the dip at this place in the first signal."""
    signal, dip = found.signal, found.signal.dip(place)
    white = whitened_dip(found, place)
    phase = signal.clock.phase(sample.t + sample.middle) - dip.phase
    cycle = np.rint(phase)
    parts = [white**2, white * (white + found.residual), np.abs(phase - cycle) < dip.half_width]
    sums = np.add.reduceat(parts, run_starts(cycle), axis=1)
    information, match, points = sums[:, sums[2] > 0]
    return Events(information / found.scatter, match / found.scatter, points)


def evidence_for(found: Fit) -> list[float]:
    """For each shape of the first signal, the log evidence that the fit would lose without it.

    It is the chi-squared of the shape that the others' sizes could not make up, less the Occam
    factor of its parameters.
    """
    signal, first, size = found.signal, found.starts[0], len(found.noise.gains)
    counts = [1 if isinstance(shape, Dip) else shape.parameters.size for shape in signal.shapes]
    linear = [start + k for start, n in zip(signal.starts, counts, strict=False) for k in range(n)]
    rows, width = np.array([*range(first), *(first + k for k in linear)]), found.prior.width
    precision = found.information.take(rows, 0).take(rows, 1)
    diagonal = precision.ravel()[:: rows.size + 1]
    diagonal *= 1 + 1e-9
    diagonal[first:] += width[linear] ** -2
    covariance = np.linalg.inv(precision)
    occam = np.log(found.factor.diagonal()[first:-1] * width)
    gains = []
    for k, (shape, count) in enumerate(zip(signal.shapes, counts, strict=True)):
        own, sizes = slice(first, first := first + count), shape.parameters[:count]
        chi2 = sizes @ np.linalg.solve(covariance[own, own], sizes)
        gains.append(
            size / 2 * np.log1p(chi2 / size) - occam[slice(*signal.starts[k : k + 2])].sum()
        )
    return gains
