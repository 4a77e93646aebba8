"""What is measured of each fit, as typed records. Every array has one entry for each fit.

Evidence is always a log likelihood ratio against noise alone, and sizes are in units of the
sample's spread. `measures` fills these records, and `terms` reads them.
"""

from dataclasses import dataclass
from typing import ClassVar

from ...runtime.arrays import Bools, Floats, Ints
from ..compare.comb import Comb
from .hypotheses import ShapeName


@dataclass(frozen=True)
class FitRecord:
    """What every shape has. An orbit has no more."""

    shape: ClassVar[ShapeName] = "orbit"
    frequency: Floats
    combs: list[Comb]
    """The teeth of each peak."""
    evidence: Floats
    with_multiples: Floats
    """The best evidence among itself and the fits at its multiples and fractions."""
    log_odds: Floats
    """Against noise, after the price of every frequency that was tried."""
    doubling: Floats
    """The evidence that alternate cycles differ."""
    epoch: Floats
    """A time of least brightness."""
    harmonics: Floats
    """How many a Fourier series needs."""
    has_two_minima: Bools
    size: Floats
    """From peak to peak."""
    depth: Floats
    """The same, with the minimum as deep as it was before the tails were shortened."""
    twins: list[Floats]
    """The frequencies, over its own, that would put the same dips in the few nights watched."""
    half_window: Floats
    """The power of the spectral window at half the frequency."""
    cycles_covered: Floats
    """How many cycles were watched. A gap counts for a quarter of a cycle at most."""
    at_gaps: Floats
    """How plainly its extremes lie at gaps in the data, from 0 to 1."""
    secondary: Floats
    """How much fainter the star is opposite its minimum than a quarter of a cycle from it."""
    secondary_error: Floats


@dataclass(frozen=True)
class CurveRecord(FitRecord):
    shape: ClassVar[ShapeName] = "curve"
    with_halves: Floats
    """Its evidence if alternate cycles may differ."""
    is_against_own_noise: Bools
    """Whether it fits better against the noise that the best finalist leaves."""
    as_sinusoid: Floats
    """Its evidence as a sinusoid in white noise."""
    variance: Floats
    """The variance of the curve, over that of the light curve about its trend."""
    noise_variance: Floats
    """The same for the correlated noise within some cycles, and a hundredth of the white."""
    sawtooth: Floats
    """The evidence for a sawtooth's template over a sinusoid."""
    eclipse: Floats
    """The same for a broad eclipse's."""
    fundamental_chi2: Floats
    """The chi-squared that the first harmonic explains."""
    fundamental_share: Floats
    """The share of the variance that is in the first harmonic."""
    even_share: Floats
    high_share: Floats
    """The shares in the even harmonics, and in those past the fourth."""
    unequal_minima: Floats
    """The difference between alternate minima, in standard deviations."""
    sharpness: Floats
    """R21 cos(phi21): above zero where the minimum is sharper than the maximum."""
    skew: Floats
    """R21 sin(phi21): below zero where the star brightens faster than it fades."""
    shape_error: Floats
    """The error of those two."""
    faint_share: Floats
    """The share of the cycle that is spent nearer the minimum than the maximum."""
    bottom_share: Floats
    """The share that is spent at the bottom of the minimum."""


@dataclass(frozen=True)
class DipRecord(FitRecord):
    shape: ClassVar[ShapeName] = "dips"
    same_as: Ints
    """The number of a fit that the data cannot tell from this one, or its own."""
    gain: Floats
    """Its evidence over the same light curve without dips."""
    is_beside: Bools
    """Whether it was fitted beside a smooth curve of another period."""
    events: Floats
    """How many of its dips were watched."""
    repeated: Floats
    """Its evidence if no one point or visit counts for much, and the strongest dip not at all."""
    is_one_event: Bools
    """Whether it is really a single dip."""
    weakest: Floats
    """The evidence from the weakest dip, over the mean. It is negative if a dip is missing."""
    explained: Floats
    """The share of the light curve's obvious dips that it accounts for."""
    second_gain: Floats
    """The evidence for a second dip."""
    second_ratio: Floats
    """That dip's depth over the first's, or 0 if there is none."""
    is_opposite: Bools
    """Whether that dip is half a cycle from the first."""
    eccentricity: Floats
    """How far it is from exactly that, in standard deviations."""
    wave_gain: Floats
    """The evidence for a smooth change between the dips."""
    unequal_minima: Floats
    """The difference between alternate dips, in standard deviations."""
    width: Floats
    """Half of the first dip's length, in cycles."""
    fullness: Floats
    """Its mean depth over its greatest: 1 for a box, and 1/2 for a V."""


@dataclass(frozen=True)
class Star:
    """Everything that was measured of one light curve."""

    points: int
    baseline: float
    log_tries: float
    """The log of the number of independent frequencies in the range."""
    magnitudes: float
    """One unit of the sample in magnitudes, or 0 if the user's units do not say."""
    flux_share: float
    """The same as a share of the mean flux, or 0 unless the values are fluxes with a true zero."""
    is_unbroken: bool
    has_nights: float
    """How plainly the times show day and night, from 0 to 1."""
    points_a_night: float
    """On average, or 0 if the light curve is unbroken."""
    second_mode: float
    """The frequency of one that was taken out before the curves were fitted, or 0."""
    drift_share: float
    """The share of the variance that would be slow noise, if there were no period."""
    event_share: float
    """The share of the large excursions that is in a single one."""
    reddening: float
    """How much more it varies in the red than in the blue, or 0 if its bands do not say."""
    curves: CurveRecord | None
    dips: DipRecord | None
    orbits: FitRecord | None

    @property
    def records(self) -> list[FitRecord]:
        return [each for each in (self.curves, self.dips, self.orbits) if each is not None]
