"""The ways to describe a fold, and the nats that it takes to state each.

To send the values to someone who knows the phases, state a curve and then what it leaves. If the
curve has k coefficients and explains the share R**2 of the variance of n values in L bands, that
takes, beside sending them with no curve (Rissanen 1978, Automatica 14, 465)::

    length = (n - L - k) ln(1 - R**2) / 2 + charge

The charge is for its name, its coefficients, any phase, and the finer frequency that a sharper
curve needs. It is counted from a sinusoid's, which is the same at every frequency.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints

SURVEY_BINS = 64  # of phase. A survey has too few points in a narrower dip to show it.
# An unbroken light curve has the most of these that puts no more than so many in one exposure.
BINS = np.array([32, 64, 128, 256])
BINS_AN_EXPOSURE = 2.0
HARMONICS = 3  # The longest Fourier series.
DIP_BINS = (1, 2, 3, 4, 6, 8, 12, 16, 24)  # The widths of a dip, in bins of phase,
WIDEST_DIP = 0.2  # which are tried up to this share of the cycle.
STEPS = 16  # The free curve has a level for each of this many parts of the cycle.
GAUSSIAN_ENTROPY = 0.5 * float(np.log(2 * np.pi * np.e))  # That of values with unit variance.
LEAST_LEFT = 1e-5  # No curve is taken to leave less of the variance, which rounding would decide.

# A coefficient is stated in steps of sqrt(12) errors, which is the cheapest, out to this many
# errors on each side. Rounding it to such a step adds half a nat to what the curve leaves.
COEFFICIENT_SIGMAS = 6.0
COEFFICIENT = float(np.log(2 * COEFFICIENT_SIGMAS / np.sqrt(12))) + 0.5
# Each coefficient is drawn to zero as if by this many points, times the square of its harmonic.
# Otherwise a fold whose points bunch at a few phases could be fitted by a wild curve.
RESTRAINT = 0.03
# An overtone is drawn so by this share of the points besides. A sinusoid is the second harmonic
# of half its frequency, and must not do better there just because the grid has come nearer.
OVERTONE_RESTRAINT = 0.025


class Description(NamedTuple):
    shape: Literal["harmonics", "dip", "steps"]
    size: int
    """The number of harmonics, of bins in the dip, or of steps."""

    @property
    def name(self) -> str:
        if self.shape == "harmonics":
            return "sinusoid" if self.size == 1 else f"{self.size} harmonics"
        return "dip" if self.shape == "dip" else "free"

    @property
    def coefficients(self) -> int:
        return {"harmonics": 2 * self.size, "dip": 1, "steps": self.size - 1}[self.shape]

    @property
    def stride(self) -> int:
        """A dip is tried at every so many bins: a power of two, up to a quarter of its width."""
        return 1 << max(self.size.bit_length() - 3, 0)

    def charge(self, bins: int) -> float:
        if self.shape == "dip" and self.size > WIDEST_DIP * bins:
            return np.inf
        # A feature that lasts 1 / (2 h) of a cycle needs its frequency as finely as harmonic h.
        harmonic = {"harmonics": self.size, "dip": bins / (2 * self.size), "steps": self.size / 2}
        # A dip's phase is stated to half of its width.
        phases = 2 * bins / self.size if self.shape == "dip" else 1
        # The three shapes are equally likely, so its size is named among those of its own shape.
        sizes = sum(each.shape == self.shape for each in DESCRIPTIONS) / HARMONICS
        choices = sizes * harmonic[self.shape] * phases
        return COEFFICIENT * (self.coefficients - 2) + float(np.log(choices))


DESCRIPTIONS = (
    *(Description("harmonics", count) for count in range(1, HARMONICS + 1)),
    *(Description("dip", width) for width in DIP_BINS),
    Description("steps", STEPS),
)


@dataclass(frozen=True)
class Scores:
    """A light curve in which every point has the same noise. It is sorted by time."""

    t: Floats
    value: Floats
    """Each point's distance from its band's level, over its error. They grow with faintness, and
    their mean square is 1."""
    reach: Floats
    """How strongly a signal shows in each: one over its error. Their mean square is 1."""
    band: Ints
    """Numbered from 0."""
    exposure: float = 0.0
    """In days, if the points were taken one after another."""

    def bins_at(self, frequency: Floats) -> Ints:
        """The number of phase bins at each frequency, to whose sums the descriptions are fitted."""
        if not self.exposure:
            return np.full(frequency.shape, SURVEY_BINS)
        highest = BINS_AN_EXPOSURE / (self.exposure * BINS[:0:-1])
        return BINS[::-1][np.searchsorted(highest, np.abs(frequency))]

    @cached_property
    def band_weights(self) -> Floats:
        return np.bincount(self.band, self.reach**2).astype(float)

    def freedom(self, description: Description) -> int:
        """The number of values that the levels and this curve's coefficients leave to be sent."""
        return max(self.t.size - self.band_weights.size - description.coefficients, 0)

    @property
    def size(self) -> int:
        """The `freedom` beside a sinusoid. An entropy is a length over this."""
        return max(self.freedom(DESCRIPTIONS[0]), 1)
