"""A broad eclipse: a minimum that is symmetric, and sharper than the maximum."""

import numpy as np

# Each harmonic is this share of the last, from a contact binary to a semi-detached one.
RATIOS = np.array([0.18, 0.35, 0.55, 0.75])


def eclipses(harmonic: np.ndarray) -> np.ndarray:
    return RATIOS[:, None] ** (harmonic - 1) / np.sqrt(harmonic) + 0j
