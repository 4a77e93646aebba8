"""Whether a fitted curve has a dip, judged by its form.

In comes a `Signal`; out comes a first guess at its deepest eclipse, or None. A dip is a minimum
from which the curve climbs equally on both sides and then levels off, within a small part of the
cycle. A sinusoid, a sawtooth and a contact binary never level off so soon. The test reads no
data, so a star without dips costs almost nothing.
"""

import numpy as np

from ..model.dip import STELLAR, Dip
from ..model.signal import Signal

WIDEST = 0.125  # cycles from mid-eclipse by which the curve must have levelled off
STEPS_AN_OCTAVE = 6  # distances tried for each doubling of the distance
OCTAVES = 12  # these reach down to a dip that lasts 1/16,000 of the cycle
LEVEL = 0.3  # a level curve changes by less than this share of its climb in as far again
LOPSIDED = 0.5  # the lower side of a dip climbs at least this share as high as the other
BRIGHTEST_MIDDLE = 0.6  # an eclipse by a disc may brighten to this share of its depth halfway
LEAST_SHARE = 0.03  # of the curve's amplitude: anything shallower is a ripple of the fit
DURATION_OVER_WIDTH = 1.3  # first to last contact over the width at half depth, typically

_DISTANCES = 2 * WIDEST * 2.0 ** (np.arange(-OCTAVES * STEPS_AN_OCTAVE, 1) / STEPS_AN_OCTAVE)


def first_dip(signal: Signal) -> Dip | None:
    """Return a rough eclipse at the signal's minimum, if the curve has a dip there."""
    centre = signal.middle_of_minimum(BRIGHTEST_MIDDLE)
    phase = centre + np.concatenate([[0], -_DISTANCES, _DISTANCES])
    values = signal.at(phase)
    climb = values[0] - values[1:].reshape(2, -1)
    near, far = climb[:, :-STEPS_AN_OCTAVE], climb[:, STEPS_AN_OCTAVE:]
    depth = near.mean(axis=0)
    is_dip = np.abs(far - near).mean(axis=0) < LEVEL * depth
    is_dip &= near.min(axis=0) > LOPSIDED * near.max(axis=0)
    is_dip &= depth > LEAST_SHARE * signal.amplitude
    if not is_dip.any():
        return None
    deepest = float(depth[is_dip].max())
    before, after = _DISTANCES[(climb > deepest / 2).argmax(axis=1)]
    middle = centre + (after - before) / 2
    duration = DURATION_OVER_WIDTH * (before + after)
    return Dip.at(middle, duration, deepest / signal.gains[0, signal.main], STELLAR)
