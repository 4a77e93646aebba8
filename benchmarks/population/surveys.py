"""Simulated stars as unlike surveys see them: few runs, few visits, several bands, bad nights."""

import numpy as np
from numpy.random import Generator

from .impostors import scattered_light
from .parts import (
    Made,
    by_night,
    dip,
    pulsation,
    scanning,
    sector,
    short_runs,
    smooth,
    spots,
    spread,
    survey,
    walk,
)


def noisy_sawtooth(rng: Generator) -> Made:
    """Noise of half the range, so that a prior which is too strong prefers an alias."""
    t, period, size = survey(rng, nightly=True), spread(rng, 0.06, 100), spread(rng, 0.003, 3)
    # The less the hour of the visits varies, the stronger are the daily aliases.
    night = np.rint(t)
    first = (t - night)[np.searchsorted(night, night)]
    t = t - first * rng.uniform(0, 0.6)
    y = np.interp((t / period + rng.random()) % 1, [0, rng.uniform(0.7, 0.99), 1], [0, size, 0])
    return Made(t, y, size * rng.uniform(0.4, 0.55), period)


def on_short_runs(rng: Generator) -> Made:
    t, period, size = short_runs(rng), spread(rng, 0.25, 0.9), rng.uniform(0.3, 1.2)
    phase = t / period + rng.random() + rng.choice([0, 0.02]) * smooth(rng, t, 50)
    y = size * pulsation(rng, phase) + 0.02 * by_night(rng, t, rng.choice([0, 0.05]))
    return Made(t, y, spread(rng, 0.01, 0.08), period)


def binary_on_short_runs(rng: Generator) -> Made:
    t, period, size = short_runs(rng), spread(rng, 0.23, 0.8), spread(rng, 0.03, 0.3)
    angle = 2 * np.pi * (t / period + rng.random())
    y = np.cos(2 * angle) + rng.uniform(0.05, 0.3) * np.cos(4 * angle) + 0.05 * np.cos(angle)
    noise = size * spread(rng, 0.1, 0.7)
    return Made(t, size * y + 0.5 * noise * by_night(rng, t, 0.04), noise, period)


def one_band_a_visit(rng: Generator) -> Made:
    t = np.sort(rng.choice(survey(rng, nightly=True), rng.integers(28, 70), replace=False))
    period = spread(rng, 0.27, 0.85) if rng.random() < 0.6 else spread(rng, 0.06, 40)
    band = rng.integers(rng.integers(2, 7), size=t.size)
    y = rng.uniform(0.3, 1.2) * (1 - 0.1 * band) * pulsation(rng, t / period + rng.random())
    return Made(t, y + 0.3 * band, 0.02 * (1 + band % 3), period, band)


def narrow_eclipses(rng: Generator) -> Made:
    """A detached binary in one or two bands, often eccentric, among bad visits."""
    if is_scanned := rng.random() < 0.35:
        t = scanning(rng)
    else:
        nights = np.concatenate([survey(rng, nightly=True) for _ in range(2)])
        t = np.sort(nights)
    period = spread(rng, 0.5, 6 if is_scanned else 30)
    phase, width = t / period + rng.random(), rng.uniform(0.025, 0.06) * period ** (-2 / 3)
    opposite = rng.uniform(0.3, 0.7) if period > 4 and rng.random() < 0.6 else 0.5
    y = dip(phase, width) + min(rng.uniform(0.05, 1.3), 1) * dip(phase - opposite, width)
    noise, size = spread(rng, 0.005, 0.03), spread(rng, 0.2, 0.75)
    y = size * y + 0.5 * noise * by_night(rng, t, rng.choice([0, 0.02]))
    band = rng.integers(2, size=t.size) * (not is_scanned)
    return Made(t, y + band, noise * (1 + band), period, band)


def two_modes_on_few_nights(rng: Generator) -> Made:
    nights = np.sort(rng.choice(9, rng.integers(4, 7), replace=False))
    t = np.sort((nights[:, None] + rng.uniform(-0.17, 0.17, (nights.size, 50))).ravel())
    period = spread(rng, 0.07, 0.35)
    first = np.sin(2 * np.pi * (t / period + rng.random()))
    y = first + rng.uniform(0.2, 0.8) * np.sin(2 * np.pi * t / period / rng.uniform(0.74, 0.8))
    return Made(t, 0.15 * (y - 0.15 * y**2), spread(rng, 0.005, 0.03), period)


def fast_photometry(rng: Generator) -> Made:
    """A white dwarf's pulsation of minutes, in one night."""
    t = np.arange(0, rng.uniform(0.1, 0.3), rng.choice([5, 10]) / 86400)
    period, size = spread(rng, 30, 900) / 86400, spread(rng, 0.005, 0.1)
    return Made(t, size * np.sin(2 * np.pi * t / period), size * spread(rng, 0.1, 2), period)


def rotator_under_ramps(rng: Generator) -> Made:
    t, period, size = sector(rng), spread(rng, 0.5, 7), spread(rng, 0.001, 0.02)
    y = spots(rng, t, period) + spread(rng, 1, 15) * scattered_light(rng, t)
    return Made(t, size * y, size * spread(rng, 0.1, 1), period)


def companion(rng: Generator) -> Made:
    """The velocities of a star in an eccentric orbit, from one to three instruments."""
    t = np.sort(rng.choice(survey(rng, nightly=True), rng.integers(15, 70), replace=False))
    period, e = spread(rng, 1, np.ptp(t) / 1.2), rng.beta(0.9, 3)
    mean = eccentric = 2 * np.pi * (t / period + rng.random())
    for _ in range(100):
        eccentric = mean + e * np.sin(eccentric)
    true = 2 * np.arctan(np.sqrt((1 + e) / (1 - e)) * np.tan(eccentric / 2))
    instrument = np.arange(t.size) * rng.integers(1, 2 + t.size // 25) // t.size
    y = spread(rng, 4, 100) * np.cos(true + rng.uniform(0, 7)) + 30 * instrument
    return Made(t, y + rng.choice([0, 2]) * walk(rng, t, 15), 3.0, period, instrument)


def slow_on_short_runs(rng: Generator) -> Made:
    """A period of days, of which each night sees one phase, and has its own error."""
    t, period, size = short_runs(rng), spread(rng, 1.3, 9), spread(rng, 0.04, 0.6)
    phase = t / period + rng.random()
    y = pulsation(rng, phase) if rng.random() < 0.5 else np.sin(2 * np.pi * phase) / 2
    y += spread(rng, 0.02, 0.15) * by_night(rng, t)
    return Made(t, size * y, size * spread(rng, 0.03, 0.2), period)


def total_eclipses(rng: Generator) -> Made:
    """A small hot star behind a large cool one: one deep, flat eclipse."""
    t, period, size = survey(rng), spread(rng, 0.1, 60), spread(rng, 0.4, 3)
    y = dip(t / period + rng.random(), rng.uniform(0.03, 0.13), rng.uniform(6, 12))
    return Made(t, size * y, size * spread(rng, 0.01, 0.1), period)
