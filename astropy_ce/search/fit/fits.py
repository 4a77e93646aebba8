"""Every fit of one light curve."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...runtime.arrays import Floats
from ..noise.model import Noise
from ..prepare.sample import Sample
from ..propose.grid import Range, regular_step
from ..propose.window import YEAR, window_peaks
from ..settings import Settings
from ..shapes.linear import evidence_of_noise
from .curves import Curves, fit_curves
from .dips import Dips, fit_dips

WhenDips = Literal["never", "if suspected", "always"]

# A mean of points is taken to hold a frequency if it spans less than this share of a cycle.
CYCLES_A_BIN = 0.3


@dataclass(frozen=True)
class Fits:
    sample: Sample
    nothing: float
    """The evidence for noise alone."""
    curves: Curves
    dips: Dips | None
    aliases: Floats
    """The peaks of the spectral window."""


def fit_shapes(
    sample: Sample,
    null: Noise,
    proposals: list[Floats],
    allowed: Range,
    settings: Settings,
    dips: WhenDips,
) -> Fits:
    held = [p[p * sample.width < CYCLES_A_BIN] for p in proposals]
    proposals = [p for p in held if p.size] or proposals
    aliases = window_peaks(sample.t, allowed.high)
    curves = fit_curves(sample, null, proposals, allowed, aliases, _mirrors(sample))
    # Neither noise is fitted exactly, and a period gets no credit for which came closer.
    nothing = max(evidence_of_noise(sample.levels, sample.y, n) for n in (null, curves.noise))
    found = None
    if dips != "never":
        found = fit_dips(sample, null, nothing, curves, allowed, settings, dips == "always")
    return Fits(sample, nothing, curves, found, aliases)


def _mirrors(sample: Sample) -> Floats:
    """The frequency of a regular cadence, which the Earth's orbit splits in three.

    A signal above the Nyquist frequency shows at its distance from these.
    """
    step = regular_step(sample.t) if sample.is_unbroken and not sample.width else None
    if step is None:
        return np.empty(0)
    count = np.r_[0, np.cumsum(np.rint(np.diff(sample.t) / step))]
    count -= count.mean()
    split = YEAR * np.array([0, -1, 1] if sample.baseline * YEAR > 0.3 else [0])
    return count @ count / (count @ sample.t) + split
