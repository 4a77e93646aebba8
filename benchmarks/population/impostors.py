"""Simulated objects that have no period of their own, though some seem to."""

import numpy as np
from numpy.random import Generator

from .parts import (
    Made,
    any_cadence,
    by_night,
    sector,
    short_runs,
    space,
    spread,
    survey,
    transits,
    walk,
)


def white(rng: Generator) -> Made:
    t = any_cadence(rng)[0]
    offsets = rng.normal(size=2000)[np.rint(t).astype(int)] * (t.size < 1000 and rng.random() < 0.5)
    return Made(t, 0.03 * offsets, 0.03, np.nan)


def red(rng: Generator) -> Made:
    t = space(rng)
    y = sum(walk(rng, t, spread(rng, 0.1, 10)) for _ in range(rng.integers(1, 4)))
    size = spread(rng, 3e-4, 0.05)
    return Made(t, size * y, size * spread(rng, 0.05, 2), np.nan)


def calendar(rng: Generator) -> Made:
    """Airmass, the Moon or the seasons."""
    t, which = survey(rng, nightly=True), rng.choice(4)
    if which < 2:
        hour = (t * [1, 1.0027379][which] + 0.5) % 1 - 0.5
        y = 1 / np.cos(np.clip(2 * np.pi * (hour + rng.choice([0, 0.04])), -1.2, 1.2))
    else:
        y = (
            1 + np.cos(2 * np.pi * t / [29.5306, 365.25][which - 2] + rng.uniform(0, 7))
        ) ** rng.choice([1, 2])
    size = spread(rng, 0.01, 0.2)
    return Made(t, size * y / y.std(), size * spread(rng, 0.05, 1.5), np.nan)


def outbursts(rng: Generator) -> Made:
    t = any_cadence(rng)[0]
    gap = np.ptp(t) / rng.uniform(4, 25)
    starts = np.cumsum(gap * rng.gamma(2, 0.5, 60))
    age = (t[:, None] - starts) / (gap * rng.uniform(0.03, 0.15))
    y = np.sum((age > 0) * np.exp(-np.abs(age)), axis=1)
    return Made(t, -2 * y, spread(rng, 0.02, 0.15), np.nan)


def one_transit(rng: Generator) -> Made:
    t = space(rng)
    y = transits(rng, t, 200, t[-1] * rng.choice([rng.uniform(0.05, 0.4), rng.uniform(0.6, 0.95)]))
    return Made(t, 0.01 * y, 0.01 * spread(rng, 0.02, 0.3), np.nan)


def bad_nights(rng: Generator) -> Made:
    t = short_runs(rng) if rng.random() < 0.4 else survey(rng, nightly=True)
    offsets = by_night(rng, t, rng.uniform(0.01, 0.1))
    return Made(t, 0.01 * (np.abs(offsets) if rng.random() < 0.5 else offsets), 0.015, np.nan)


def flicker(rng: Generator) -> Made:
    """Random walks on every time scale."""
    t = np.arange(0, 78, 0.0204)
    y = sum(spread(rng, 0.5, 2) * walk(rng, t, memory) for memory in (0.03, 0.3, 3, 30))
    return Made(t, 1e-3 * y, spread(rng, 1e-4, 1e-3), np.nan)


def scattered_light(rng: Generator, t: np.ndarray) -> np.ndarray:
    """A rise of about unit height before each gap."""
    ends = np.append(t[:-1][np.diff(t) > 0.3], t[-1])
    stretch = np.searchsorted(ends, t)
    heights = 1 + rng.choice([0, 0.3]) * rng.normal(size=ends.size)
    return -heights[stretch] * np.exp((t - ends[stretch]) / rng.uniform(0.25, 1.2))


def ramps(rng: Generator) -> Made:
    t = sector(rng)
    return Made(t, 1e-3 * spread(rng, 0.4, 30) * scattered_light(rng, t), 1e-3, np.nan)


def momentum_dumps(rng: Generator) -> Made:
    """A dip at each firing of the thrusters, whose own frames are missing."""
    t, every = sector(rng), rng.uniform(2.4, 5.5)
    since = (t - rng.uniform(0, every) + 0.3) % every - 0.3
    length = rng.uniform(0.02, 0.08)
    y = np.exp(-np.abs(since) / length) * ((since > 0) | (rng.random() < 0.5))
    is_kept = np.abs(since) > (t[1] - t[0]) * rng.uniform(0.5, 1.5)
    return Made(t[is_kept], 1e-3 * spread(rng, 2, 20) * y[is_kept], 1e-3, np.nan)


def jitter(rng: Generator) -> Made:
    """The velocities of a star without a companion."""
    t = np.sort(rng.choice(survey(rng, nightly=True), rng.integers(15, 70), replace=False))
    return Made(t, rng.choice([0, 3]) * walk(rng, t, spread(rng, 2, 30)), 3.0, np.nan)
