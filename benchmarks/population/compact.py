"""Simulated close binaries that hold a white dwarf or a hot subdwarf."""

import numpy as np
from numpy.random import Generator

from .parts import Made, by_night, dip, spread, survey

MINUTE = 1 / 1440
SHORTEST = 4 * MINUTE  # The fast ones are searched down to this, as a user would ask.


def _in_two_bands(rng: Generator, t: np.ndarray) -> np.ndarray | None:
    return rng.choice(["g", "r"], t.size) if rng.random() < 0.6 else None


def _reflected(rng: Generator, phase: np.ndarray, bands: np.ndarray | None) -> np.ndarray:
    """A heated face, of unit amplitude in the blue. Its maximum is the sharper."""
    angle = 2 * np.pi * phase
    redder = 1.0 if bands is None else np.where(bands == "r", rng.uniform(1.2, 1.7), 1)
    return redder * (np.cos(angle) - rng.uniform(0.03, 0.22) * np.cos(2 * angle))


def reflection(rng: Generator) -> Made:
    t, period, size = survey(rng, nightly=True), spread(rng, 0.06, 1), spread(rng, 0.02, 0.4)
    bands = rng.choice(["g", "r"], t.size)
    y = size * _reflected(rng, t / period + rng.random(), bands)
    return Made(t, y, size * spread(rng, 0.05, 0.7), period, bands)


def eclipsed_dwarf(rng: Generator) -> Made:
    """One brief eclipse, perhaps with a shallow secondary and a reflection effect."""
    t = np.sort(np.concatenate([survey(rng, nightly=True) for _ in range(2)]))
    period, depth, bands = spread(rng, 0.06, 0.5), spread(rng, 0.2, 3), _in_two_bands(rng, t)
    phase, width = t / period + rng.random(), spread(rng, 0.008, 0.04) * (0.12 / period) ** (1 / 3)
    second = min(0.15, depth / 4) * rng.choice([0, rng.random()])
    y = depth * dip(phase, width, rng.choice([2, 6])) + second * dip(phase - 0.5, width)
    y += rng.choice([0, spread(rng, 0.02, 0.15)]) * _reflected(rng, phase, bands)
    return Made(t, y, spread(rng, 0.01, 0.05), period, bands)


def dwarf_from_space(rng: Generator) -> Made:
    """The same every two minutes, among so much other light that the eclipse is shallow."""
    t, period = np.arange(0, spread(rng, 4, 12), 2 * MINUTE), spread(rng, 0.03, 0.25)
    phase = t / period + rng.random()
    y = dip(phase, spread(rng, 3, 8) * MINUTE / period / 2, rng.choice([2, 6]))
    y += rng.choice([0, 0.1]) * _reflected(rng, phase, None)
    return _at_some_strength(rng, Made(t, y, spread(rng, 0.005, 0.1), period))


def _short_survey(rng: Generator) -> np.ndarray:
    nights = rng.integers(0, 200, int(spread(rng, 250, 900)))
    return np.sort(nights + rng.uniform(-0.14, 0.14, nights.size))


def fast_binary(rng: Generator) -> Made:
    """An orbit of minutes, which eclipses or is ellipsoidal, from barely seen to plain."""
    t, period = _short_survey(rng), spread(rng, 5, 70) * MINUTE
    phase, bands = t / period + rng.random(), _in_two_bands(rng, t)
    if rng.random() < 0.65:
        y = dip(phase, spread(rng, 0.01, 0.06), rng.choice([2, 4]))
        y += rng.choice([0, 0, 0.15]) * _reflected(rng, phase, bands)
    else:
        # Gravity darkening and Doppler beaming make its two halves unlike.
        unlike = rng.uniform(0.27, 0.6) * np.cos(2 * np.pi * phase + rng.normal(0, 0.5))
        y = np.cos(4 * np.pi * phase) + unlike
    return _at_some_strength(rng, Made(t, y, 0.05, period, bands))


def fast_reflection(rng: Generator) -> Made:
    """A heated face on an orbit of minutes, with any eclipse blurred by the exposures."""
    t, period = _short_survey(rng), spread(rng, 5, 70) * MINUTE
    phase = t / period + rng.random()
    y = _reflected(rng, phase, None) + rng.uniform(0, 1.2) * dip(phase, 0.1)
    return _at_some_strength(rng, Made(t, y, 0.05, period))


def _at_some_strength(rng: Generator, made: Made) -> Made:
    size = made.noise * spread(rng, 9, 40) / (made.y.std() * np.sqrt(made.t.size))
    return made._replace(y=size * made.y)


def fast_pulsator(rng: Generator) -> Made:
    """A white dwarf's or a subdwarf's pulsation, in the same surveys."""
    t, period = _short_survey(rng), spread(rng, 4.5, 40) * MINUTE
    made = _at_some_strength(
        rng, Made(t, np.sin(2 * np.pi * t / period), spread(rng, 0.01, 0.05), period)
    )
    return made._replace(y=made.y + rng.choice([0, 0.5]) * made.noise * by_night(rng, t))


def quiet_dwarf(rng: Generator) -> Made:
    t = _short_survey(rng)
    return Made(t, 0.05 * rng.standard_t(6, t.size) * rng.random(), 0.05, np.nan)


FAST = fast_binary, fast_reflection, fast_pulsator, quiet_dwarf
