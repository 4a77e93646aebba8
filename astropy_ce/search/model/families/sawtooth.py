"""A radial pulsator, which brightens quickly and fades slowly."""

import numpy as np

# Each row has the Fourier parameters R21 and phi21 of Simon & Lee (1981), and then the ratio of
# amplitudes and the step in phase, in radians, from each later harmonic to the next. They are
# typical of the RR Lyrae and Cepheids that the weights were fitted to.
PARAMETERS = np.array(
    [
        (0.48, 3.85, 0.62, 4.25),  # RRab, in blue and green light
        (0.46, 4.20, 0.54, 4.30),  # RRab in red light, and fundamental-mode Cepheids
        (0.35, 3.95, 0.50, 4.25),  # RRab of low amplitude, and high-amplitude delta Scuti stars
        (0.27, 4.50, 0.40, 4.40),  # Cepheids of low amplitude
        (0.13, 4.65, 0.45, 4.65),  # first-overtone pulsators
        (0.45, 4.71, 0.58, 4.71),  # a straight rise and a straight decline
    ]
)


def sawtooths(harmonic: np.ndarray) -> np.ndarray:
    r21, phi21, ratio, step = PARAMETERS.T[:, :, None]
    later = r21 * np.exp(1j * phi21) * (ratio * np.exp(1j * step)) ** (harmonic - 2)
    return np.where(harmonic == 1, 1, later)
