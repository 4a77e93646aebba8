"""The points on which a fitted signal is measured."""

from dataclasses import replace

import numpy as np

from ...runtime.arrays import Floats
from ..data.curve import DAYLIGHT, Curve
from ..data.sample import DENSE_POINTS, Sample, working_sample
from ..model.signal import Signal
from ..noise.tails import excess_variance

BINS_AN_ECLIPSE = 40  # A dense light curve is averaged to about this many points an eclipse.
NEARLY_ALL = 10  # A series with this many harmonics has a sharp feature, and may need many more.
EDGE_MISFIT = 0.25  # It misses an edge by about this share of its rise over its shortest wave.
SMOOTH_FEATURE = 0.2  # cycles: a curve without eclipses is averaged as if it had one this long


def sample_for(curve: Curve, signal: Signal, sample: Sample | None = None) -> Sample:
    """The real values, in bins that keep this signal's form. ``sample`` is used if its own do."""
    cycles = min((signal.dip(k).duration for k in signal.dips), default=SMOOTH_FEATURE)
    width = cycles / BINS_AN_ECLIPSE / signal.frequency
    is_dense = curve.t.size > DENSE_POINTS and width > 2 * np.median(np.diff(curve.t))
    if sample is None or sample.width > 2 * width:
        sample = working_sample(curve, width * is_dense)
    if sample.is_unbroken:
        # The sharp edge of an eclipse can pass for a jump, which would give it a level of its own.
        sample = replace(sample, segment=np.cumsum(np.diff(sample.t, prepend=np.inf) > DAYLIGHT))
    return sample.as_it_is()


def wild_variance(sample: Sample, signal: Signal, residual: Floats) -> Floats:
    """What each point's variance must grow by, if it lies too far from a smooth curve.

    A long series still cuts the corners of a steep edge, and the points there are not wild.
    """
    count = signal.shapes[0].parameters.size // 2
    if not signal.is_smooth or count < NEARLY_ALL:
        return excess_variance(sample, residual)
    phase, near = signal.clock.phase(sample.t + sample.middle), 0.5 / count
    rise = signal.at(phase + near, sample.place) - signal.at(phase - near, sample.place)
    return excess_variance(
        sample, residual, (EDGE_MISFIT * rise / sample.spreads[sample.place]) ** 2
    )
