"""How quickly gravitational waves shrink a circular orbit (Peters 1964, Phys. Rev. 136, B1224).

With the period P and the chirp mass M::

    dP/dt = -(192 pi / 5) (2 pi G M / (c**3 P))**(5/3)
"""

import numpy as np

SUN_DAYS = 4.925491e-6 / 86400  # G M / c**3 for one solar mass
HEAVIEST = 0.6  # solar masses: the greatest chirp mass that a search allows for
_FACTOR = 192 * np.pi / 5


def decay(frequency: float, mass: float = HEAVIEST) -> float:
    """dP/dt, for a frequency in cycles a day and a chirp mass in solar masses."""
    return -_FACTOR * (2 * np.pi * SUN_DAYS * mass * frequency) ** (5 / 3)


def chirp_mass(frequency: float, derivative: float) -> float:
    """The inverse of `decay`."""
    return (derivative / decay(frequency, 1.0)) ** (3 / 5)
