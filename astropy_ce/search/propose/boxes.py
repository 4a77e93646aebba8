"""A box-shaped dip: a quick matched filter that gives a `Dip` its first phase and width.

In come a light curve, its noise and some frequencies. Out comes the best box at each, as in box
least squares (Kovacs, Zucker & Mazeh 2002), but against correlated noise. With C the covariance and
b the box, the chi-squared is (b' inverse(C) y)**2 / (b' inverse(C) b). The denominator is measured
once for each of a few durations, and interpolated.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.jit import compiled_sums
from ..data.sample import Sample
from ..model.clock import centred
from ..model.dip import Dip
from ..noise.model import Noise

WIDEST = 0.2  # A box lasts at most this share of the cycle.
NARROWEST = 0.02  # A dip lasts at least this share of a one-day cycle. It goes as period**(-2/3).
FEWEST_BINS = 64  # A fold has two bins to the narrowest dip, but no fewer than this,
MOST_BINS = 2048  # and no more than this.
DURATIONS = 0.01 * 2.0 ** np.arange(11)  # days: where the noise's effect on a box is measured
SPACING = 7.3  # Those boxes are this many durations apart, which no cadence is in step with.


@dataclass(frozen=True)
class Boxes:
    """A light curve, ready to be matched with boxes."""

    t: Floats
    matched: Floats
    """The values times the inverse covariance."""
    weight: Floats
    efficiency: Floats
    """For each duration, the information in a box over the weight of its points."""

    def best(self, frequency: Floats) -> Floats:
        """At each frequency, the best box's chi-squared, middle, share of the cycle and depth."""
        bins = np.clip(frequency ** (-2 / 3) * 2 / NARROWEST, FEWEST_BINS, MOST_BINS)
        out, sums = np.zeros((4, frequency.size)), np.empty((2, 2 * MOST_BINS + 2))
        _best(self.t, self.matched, self.weight, frequency, bins, self.efficiency, sums, out)
        return out

    def dip(self, frequency: float) -> Dip:
        """The best box, as a dip."""
        _, middle, share, depth = self.best(np.array([frequency]))[:, 0]
        return Dip.at(0, 1, 1).as_box(middle, share, depth)

    def without(self, frequency: float, dip: Dip) -> "Boxes":
        """The same, with no weight for the points in and near this dip."""
        is_clear = np.abs(centred(self.t * frequency - dip.phase)) > min(4 * dip.half_width, 0.25)
        return replace(self, matched=self.matched * is_clear, weight=self.weight * is_clear + 1e-12)


def boxes_for(sample: Sample, noise: Noise, y: Floats) -> Boxes:
    weight = sample.weight / sample.weight.mean()
    # Trains of boxes, far enough apart that the noise sees each alone.
    turns = np.multiply.outer(sample.t, 1 / (SPACING * DURATIONS))
    trains = (turns - np.floor(turns) < 1 / SPACING).astype(float)
    inside = weight @ trains
    trains -= inside / weight.size
    information = np.sum(noise.whiten(trains) ** 2, axis=0)
    seen = (inside > 0) & (inside < 0.5 * weight.size)
    if not seen.any():
        return Boxes(sample.t, noise.matched(y), weight, np.full(seen.size, 1 / noise.white))
    efficiency = (information / (inside * (1 - inside / weight.size) + 1e-9))[seen]
    efficiency = np.interp(np.arange(seen.size), np.flatnonzero(seen), efficiency)
    return Boxes(sample.t, noise.matched(y), weight, efficiency)


@compiled_sums
def _best(
    t: Floats,
    matched: Floats,
    weight: Floats,
    frequency: Floats,
    counts: Floats,
    efficiency: Floats,
    sums: Floats,
    out: Floats,
) -> None:
    for k in range(frequency.size):
        bins = int(counts[k])
        for b in range(bins + 2):
            sums[0, b], sums[1, b] = 0.0, 0.0
        for i in range(t.size):
            cycles = t[i] * frequency[k]
            cell = np.uint32((cycles - np.floor(cycles)) * (bins - 1e-9) + 1)
            sums[0, cell] += weight[i]
            sums[1, cell] += matched[i]
        for b in range(1, bins + 1):
            sums[0, b] += sums[0, b - 1]
            sums[1, b] += sums[1, b - 1]
        total = sums[0, bins]
        for b in range(1, bins + 1):
            sums[0, bins + b], sums[1, bins + b] = total + sums[0, b], sums[1, bins] + sums[1, b]
        best, width, out[2, k] = 0.0, 2, 2 / bins
        while width <= WIDEST * bins:
            place = np.log2(width / (bins * frequency[k] * DURATIONS[0]))
            place = min(max(place, 0.0), efficiency.size - 1.001)
            lower = int(place)
            factor = efficiency[lower] + (place - lower) * (
                efficiency[lower + 1] - efficiency[lower]
            )
            for b in range(0, bins, 1 + width // 5):
                inside = sums[0, b + width] - sums[0, b]
                match = sums[1, b + width] - sums[1, b]
                information = factor * (inside * (1 - inside / total) + 1e-6)
                if match * abs(match) > best * information:
                    best = match * match / information
                    out[0, k], out[1, k] = best, (b + 0.5 * width) / bins
                    out[2, k], out[3, k] = width / bins, match / information
            width += width // 2
