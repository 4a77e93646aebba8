"""The points on which a fitted signal is measured."""

from dataclasses import replace

from ..data.curve import Curve
from ..data.sample import Sample, working_sample
from ..data.slow import segments
from ..data.thinning import bin_width
from ..model.signal import Signal

BINS_AN_ECLIPSE = 40  # A dense light curve is averaged to about this many points an eclipse.
SMOOTH_FEATURE = 0.2  # cycles: a curve without eclipses is averaged as if it had one this long


def sample_for(curve: Curve, signal: Signal, sample: Sample | None = None) -> Sample:
    """The real values, in bins that keep this signal's form. ``sample`` is used if its own do."""
    cycles = min((signal.dip(k).duration for k in signal.dips), default=SMOOTH_FEATURE)
    width = cycles / BINS_AN_ECLIPSE / signal.frequency
    if sample is None or sample.width > 2 * width:
        sample = working_sample(curve, bin_width(curve, width))
    # The sharp edge of an eclipse can pass for a jump, which would give it a level of its own.
    return replace(sample.as_it_is(), segment=segments(sample.t, sample.y, has_jumps=False))
