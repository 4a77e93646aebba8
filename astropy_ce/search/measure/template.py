"""The fitted curve and the light curve, in the form that every later measurement needs.

In come a `Signal` and its `Curve`. Out come the signal as a function of phase (a template) and
`Points`, the data that a template is compared with. Phases are in cycles from ``Signal.middle``,
and values grow with faintness.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.ndimage import median_filter

from ...runtime.arrays import Floats, Ints
from ..data.curve import DAYLIGHT, Curve
from ..data.sample import Sample, working_sample
from ..model.signal import Signal
from ..noise.model import Noise, fit_noise

LONGEST_EXPOSURE = 0.0215  # days: just over the half hour of Kepler's and TESS's long cadence
OUTLIER_SIGMAS = 4.0  # residuals are cut back to this, which Gaussian noise seldom reaches
NEIGHBOURS = 5  # points in the running median that tells an outlier from correlated noise
MANY_POINTS = 3000  # a light curve with more than this is averaged in time, for speed
MAD_TO_SIGMA = 1.4826  # a Gaussian's standard deviation over its median absolute deviation


def main_band(curve: Curve) -> int:
    """Return the band with the most points, in whose units amplitudes and depths are given."""
    return 0 if curve.band is None else int(np.bincount(curve.band).argmax())


def template_of(signal: Signal, band: int, phase: Floats) -> Floats:
    """Return the signal in one band at these phases, without the band's mean level."""
    return signal.variation(signal.middle + phase / signal.frequency, np.full(phase.size, band))


def band_amplitudes(signal: Signal, curve: Curve) -> dict[int, float]:
    """Return the signal's amplitude in each band, over that in the main band."""
    main = signal.scales[main_band(curve)][1] or 1.0
    return {band: scale / main for band, (_, scale) in signal.scales.items()}


def centred(phase: Any) -> Any:
    """Wrap phases into the range from -0.5 to 0.5."""
    return phase - np.rint(phase)


@dataclass(frozen=True)
class Points:
    """A `Sample`, with what is needed to lay a template over it."""

    sample: Sample
    phase: Floats
    """Cycles from the signal's phase zero. They are not wrapped."""
    exposure: Floats
    """The length of each exposure in cycles, or 0 where the cadence does not show it."""
    band: Ints
    """Each point's band, as an index into ``bands``."""
    bands: list[int]
    """The curve's own numbers for the bands."""
    main: int
    """The index of the main band."""
    gain: Floats
    """What turns a template of the main band into the sample's units, at each point."""

    def without_levels(self, values: Floats) -> Floats:
        """Subtract each band's weighted mean."""
        return values - self.levels_of(values)[self.band]

    def levels_of(self, values: Floats) -> Floats:
        weight = self.sample.weight
        return np.bincount(self.band, weight * values) / np.bincount(self.band, weight)

    def noise_about(self, model: Floats, misfit: Floats | None = None) -> tuple[Floats, Noise]:
        """Return the values with their outliers pulled in towards a model, and their noise.

        ``misfit`` is a variance that the model's own faults add to some points. The noise is
        learnt from the others.
        """
        residual = self.without_levels(self.sample.y - model)
        local: Floats | float = 0.0
        if self.sample.is_unbroken:
            local = median_filter(residual, NEIGHBOURS, mode="mirror")
        error = self.sample.weight**-0.5
        # A running median equals some of its points, so the scatter comes from differences.
        scatter = (
            np.diff(residual / error) / 2**0.5 if self.sample.is_unbroken else residual / error
        )
        limit = OUTLIER_SIGMAS * MAD_TO_SIGMA * np.median(np.abs(scatter)) * error
        if misfit is not None:
            limit = np.hypot(limit, OUTLIER_SIGMAS * np.sqrt(misfit))
        kept = local + np.clip(residual - local, -limit, limit)
        return self.sample.y + kept - residual, fit_noise(self.sample, kept, misfit=misfit)

    def adjusted(self, amplitudes: Floats, stretch: float) -> "Points":
        """Multiply each band's amplitude by a factor, and the frequency by 1 + ``stretch``."""
        phase = self.phase * (1 + stretch)
        return replace(self, gain=self.gain * amplitudes[self.band], phase=phase)


def points_of(signal: Signal, curve: Curve, resolution: float) -> Points:
    """Prepare a light curve. A dense one is averaged over ``resolution`` cycles."""
    width = resolution / signal.frequency
    is_dense = curve.t.size > MANY_POINTS and width > 2 * np.median(np.diff(curve.t))
    sample = working_sample(curve, width if is_dense else 0.0, soften=False)
    if sample.is_unbroken:
        # The sharp edge of an eclipse can pass for a jump, which would give it a level of its own.
        sample = replace(sample, segment=np.cumsum(np.diff(sample.t, prepend=np.inf) > DAYLIGHT))
    bands = [0] if curve.band is None else np.unique(curve.band).tolist()
    band = np.zeros(sample.t.size, np.intp) if sample.band is None else sample.band
    amplitudes = band_amplitudes(signal, curve)
    gain = np.array([amplitudes.get(number, 0.0) for number in bands]) / sample.spreads
    return Points(
        sample,
        (sample.t + (sample.middle - signal.middle)) * signal.frequency,
        _exposures(sample, band) * signal.frequency,
        band,
        bands,
        bands.index(main_band(curve)),
        gain[band],
    )


def _exposures(sample: Sample, band: Ints) -> Floats:
    """A spacecraft exposes without a pause, so the step to the nearest point is the exposure."""
    exposure = np.zeros(band.size)
    for number in range(band.max() + 1) if sample.is_unbroken else ():
        steps = np.diff(sample.t[band == number], prepend=-np.inf, append=np.inf)
        exposure[band == number] = np.minimum(steps[1:], steps[:-1])
    return np.where(exposure < max(LONGEST_EXPOSURE, 2 * sample.width), exposure, 0.0)
