"""Fourier spectra of the observing times and of residuals, each from one FFT.

That of the times is the spectral window. That of the residuals shows at once all the sinusoids that
a star's strongest signal leaves. It only proposes: each peak is then fitted exactly.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ...runtime.arrays import Floats

SAMPLES_PER_PEAK = 4  # grid steps in 1 / baseline, enough for a parabola to find each top
_LATTICE_PER_CYCLE = 3  # lattice points in the shortest cycle, which keeps images weak
_MAX_FREQUENCIES = 4_000_000  # about 250 MB. Faster signals are left to the full search
_NOISE_WIDTHS = 20  # peak widths on each side, over which the local noise level is measured
_NOISE_SAMPLES = 121  # frequencies in that range, or about three for each peak width
_LONGEST_GAP = 10.0  # days. A longer gap splits a peak into fringes, without narrowing it


@dataclass(frozen=True)
class Spectrum:
    """Power at the frequencies 0, step, 2 step, and so on."""

    power: Floats
    step: float
    envelope: float
    """The width of a peak with all of its fringes, in cycles a day."""

    @property
    def highest(self) -> float:
        return self.power.size * self.step

    def at(self, frequency: Floats | float) -> Floats:
        """The power at the nearest frequencies of the grid, and 0 beyond its end."""
        index = np.rint(np.abs(frequency) / self.step).astype(np.intp)
        return self.power.take(index, mode="clip") * (index < self.power.size)

    def highest_near(self, frequency: float, widths: float) -> float:
        """The greatest power within this many peak widths."""
        reach = round(widths * SAMPLES_PER_PEAK)
        return float(self.at(frequency + self.step * np.arange(-reach, reach + 1)).max())

    def noise_level(self, frequency: Floats | float) -> Floats:
        """The mean power of the noise around each frequency, or 1 if that is more.

        It exceeds 1 where the noise model misses a hump, such as that of evolving spots. The
        median of an exponential distribution is ln 2 times its mean.
        """
        reach = _NOISE_WIDTHS * self.envelope
        centre = np.minimum(frequency, self.highest - reach)
        around = np.add.outer(centre, np.linspace(-reach, reach, _NOISE_SAMPLES))
        return np.maximum(np.median(self.at(around), axis=-1) / np.log(2), 1)

    def maxima(self, least: float, most: int | None) -> tuple[Floats, Floats]:
        """The frequency and power of up to ``most`` peaks above ``least``, the highest first."""
        power = self.power
        index = np.flatnonzero(power[1:-1] > least) + 1
        index = index[(power[index] > power[index - 1]) & (power[index] >= power[index + 1])]
        index = index[np.argsort(-power[index])[:most]]
        below, top, above = (np.sqrt(power[index + k], dtype=float) for k in (-1, 0, 1))
        shift = (above - below) / (2 * (2 * top - below - above))
        return (index + shift) * self.step, (top + shift * (above - below) / 4) ** 2


def power_spectrum(
    t: Floats, whitened: Floats, highest: float, samples: float = SAMPLES_PER_PEAK
) -> Spectrum:
    """|sum of y exp(2 pi i f t)|**2 / N, whose mean is 1 for white noise of unit variance.

    Each value is shared between the two nearest points of an even lattice, as in Press & Rybicki
    (1989, ApJ 338, 277) with linear weights. That damps the amplitude by sinc**2, which is undone.
    """
    step = 1 / (samples * (t[-1] - t[0]))
    size = min(int(highest / step) + 2 * SAMPLES_PER_PEAK, _MAX_FREQUENCIES)
    length = fft.next_fast_len(_LATTICE_PER_CYCLE * size, real=True)
    share, whole = np.modf((t - t[0]) * (step * length))
    slot = whole.astype(np.intp)
    later, lattice = share * whitened, np.zeros(length, np.float32)
    np.add.at(lattice, slot % length, (whitened - later).astype(np.float32))
    np.add.at(lattice, (slot + 1) % length, later.astype(np.float32))
    amplitude = np.abs(fft.rfft(lattice)[:size])
    amplitude /= np.sinc(np.arange(size, dtype=np.float32) / length) ** 2
    covered = np.minimum(np.diff(t), _LONGEST_GAP).sum()
    return Spectrum(amplitude**2 / t.size, step, float(1 / covered))


def spectral_window(t: Floats, highest: float, samples: float = SAMPLES_PER_PEAK) -> Spectrum:
    """The share of a sinusoid's power that appears at each distance from its frequency."""
    return power_spectrum(t, np.full(t.size, t.size**-0.5), highest, samples)
