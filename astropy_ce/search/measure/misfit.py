"""Where a fitted signal misses the points, and the noise that it leaves elsewhere.

A point can be far from the curve because it is wild, or because no simple shape follows an eclipse
or a steep edge exactly. Both get a wider variance, and the noise is learnt from the other points.
In precise data a shape's small faults would otherwise pass for correlated noise.
"""

import numpy as np

from ...runtime.arrays import Floats
from ..data.sample import Sample
from ..model.signal import Signal, in_sample
from ..noise.model import Noise, fit_noise
from ..noise.tails import excess_variance

CLEAN_POINTS = 30  # The noise is learnt between the eclipses alone if this many points lie there.
NEARLY_ALL = 10  # A series with this many harmonics has a sharp feature, and may need many more.
EDGE_MISFIT = 0.25  # It misses an edge by about this share of its rise over its shortest wave.


def noise_left_by(sample: Sample, signals: list[Signal], near: Noise | None = None) -> Noise:
    """``near`` is a noise that is thought close."""
    residual = sample.residual(in_sample(signals, sample))
    return fit_noise(sample, residual, near, widening(sample, signals[0], residual))


def widening(sample: Sample, signal: Signal, residual: Floats) -> Floats:
    """What each point's variance must grow by."""
    if signal.dips:
        misfit = _in_eclipses(sample, signal, residual)
        return misfit + excess_variance(sample, residual, misfit)
    return excess_variance(sample, residual, _on_edges(sample, signal))


def _in_eclipses(sample: Sample, signal: Signal, residual: Floats) -> Floats:
    """The variance that the points in eclipse have beyond the others'."""
    phase, misfit = signal.clock.phase(sample.t + sample.middle), np.zeros(sample.t.size)
    margin = signal.dip(signal.dips[0]).duration / 10
    inside = signal.in_dips(phase - margin) | signal.in_dips(phase + margin)
    if max(CLEAN_POINTS, inside.size / 4) <= np.count_nonzero(~inside) < inside.size:
        variance = np.diff(residual, prepend=residual[0]) ** 2 / 2
        # A blended band sees the eclipse with another outline.
        for band in sample.levels.T > 0:
            if (rows := inside & band).any() and (others := ~inside & band).any():
                chance = (1 + 3 / np.sqrt(rows.sum())) * variance[others].mean()
                misfit[rows] = max(variance[rows].mean() - chance, 1e-30)
    return misfit


def _on_edges(sample: Sample, signal: Signal) -> Floats | float:
    """A long series still cuts the corners of a steep edge, and the points there are not wild."""
    count = signal.shapes[0].parameters.size // 2
    if not signal.is_smooth or count < NEARLY_ALL:
        return 0.0
    phase, near = signal.clock.phase(sample.t + sample.middle), 0.5 / count
    rise = signal.at(phase + near, sample.place) - signal.at(phase - near, sample.place)
    return (EDGE_MISFIT * rise / sample.spreads[sample.place]) ** 2
