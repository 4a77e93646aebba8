"""Simulated objects of every kind, which teach the weights what the real ones do not.

The real stars are typical. These have any period and amplitude, so that the prior learnt from
the real ones can only break ties, and they include what looks periodic and is not.
"""

import zlib
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.random import Generator

Made = tuple[np.ndarray, np.ndarray, float, float]
"""Times, magnitudes, the white noise to add, and the period or NaN."""


def spread(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def survey(rng: Generator, nightly: bool = False) -> np.ndarray:
    """Random times, or visits near midnight in seasons."""
    baseline, visits = int(spread(rng, 400, 1800)), int(spread(rng, 70, 400))
    if not nightly and rng.random() < 0.35:
        return np.sort(rng.uniform(0, baseline, visits + 80))
    nights = rng.permutation([n for n in range(baseline) if n % 365 < 260])[:visits]
    each = 1 if visits > 120 else 4
    start = np.sort(nights + rng.uniform(-0.14, 0.14, nights.size))
    return (start[:, None] + 0.007 * np.arange(each)).ravel()


def space(rng: Generator) -> np.ndarray:
    baseline, step = [(27, 1 / 48), (27, 1 / 96), (33, 0.0204), (80, 0.0204)][rng.integers(4)]
    t = np.arange(0, baseline, step)
    return t[np.abs(t - baseline / 2) > rng.choice([-1, 0.6])]


def any_cadence(rng: Generator) -> tuple[np.ndarray, float]:
    """Times, and a period that they can show."""
    if rng.random() < 0.7:
        return survey(rng), spread(rng, 0.06, 100)
    t = space(rng)
    return t, spread(rng, 0.12, t[-1] / 3)


def walk(rng: Generator, t: np.ndarray, memory: float) -> np.ndarray:
    """A damped random walk of unit spread."""
    kept, y = np.exp(-np.diff(t) / memory), rng.normal(size=t.size)
    for i, share in enumerate(kept):
        y[i + 1] = share * y[i] + np.sqrt(1 - share**2) * y[i + 1]
    return y


def smooth(rng: Generator, t: np.ndarray, memory: float) -> np.ndarray:
    turns = np.outer(t, rng.normal(0, 1 / memory, 12)) + rng.uniform(0, 7, 12)
    return np.cos(turns).sum(axis=1) / np.sqrt(6)


def dip(phase: np.ndarray, width: float, flatness: float = 2) -> np.ndarray:
    return np.exp(-(np.abs(((phase + 0.5) % 1 - 0.5) / width) ** flatness))


def spots(rng: Generator, t: np.ndarray, period: float) -> np.ndarray:
    memory, angle = period * spread(rng, 2, 15), 2 * np.pi * t / period
    change = rng.uniform(0.1, 0.7)
    waves = [(1 + change * smooth(rng, t, memory)) * np.cos(angle)]
    waves += [change * smooth(rng, t, memory) * np.sin(angle)]
    waves += [0.25 * smooth(rng, t, memory) * f(2 * angle) for f in (np.cos, np.sin)]
    return np.sum(waves, axis=0)


def transits(rng: Generator, t: np.ndarray, period: float, first: float) -> np.ndarray:
    duration = rng.uniform(0.05, 0.11) * min(period, 30) ** (1 / 3)
    return dip((t - first) / period, duration / period / 2, rng.choice([4, 6, 10, 60]))


def sawtooth(rng: Generator) -> Made:
    t, period = any_cadence(rng)
    rise = rng.choice([0.001, 0.1, 0.15, 0.25, 0.35, 0.85], p=[0.2, 0.15, 0.25, 0.15, 0.1, 0.15])
    size = spread(rng, 0.003, 3)
    y = np.interp((t / period + rng.random()) % 1, [0, 1 - rise, 1], [0, size, 0])
    return t, y, size * rng.choice([0.003, 0.03, 0.1, 0.25, 0.35, 0.5]), period


def sinusoid(rng: Generator) -> Made:
    t, period = any_cadence(rng)
    size = spread(rng, 0.003, 1)
    y = size * np.sin(2 * np.pi * t / period + rng.uniform(0, 7))
    return t, y, size * spread(rng, 0.01, 1.5 if t.size > 1000 else 0.6), period


def fast(rng: Generator) -> Made:
    """A pulsator of an hour or two, watched without a break."""
    step, size = rng.choice([1 / 720, 1 / 144, 0.0204]), spread(rng, 0.001, 0.3)
    t, period = np.arange(0, min(5000 * step, 80), step), max(spread(rng, 0.025, 0.2), 2.3 * step)
    angle = 2 * np.pi * t / period + rng.uniform(0, 7)
    y = np.sin(angle) + rng.choice([0, 0, 0.1, 0.25]) * np.sin(2 * angle + np.pi)
    return t, size * y, size * spread(rng, 0.01, 2), period


def modes(rng: Generator) -> Made:
    """Several modes and their combinations. The period is the strongest's."""
    t, period = any_cadence(rng)
    period = min(period, spread(rng, 0.15, 4))
    ratios = np.r_[1, rng.uniform(0.6, 1.7, 3)]
    sizes = np.r_[
        1, rng.uniform(0.15, 0.75) * 0.6 ** np.arange(3) * (rng.random(3) < [1, 0.5, 0.5])
    ]
    y = np.sin(np.outer(2 * np.pi * t / period, ratios) + rng.uniform(0, 7, 4)) @ sizes
    size = spread(rng, 0.002, 0.3)
    return t, size * (y - rng.choice([0, 0.1]) * y**2), size * spread(rng, 0.01, 0.4), period


def faint(rng: Generator) -> Made:
    """A sinusoid that only many points can show."""
    t = space(rng) if rng.random() < 0.6 else np.sort(rng.uniform(0, 100, 3000))
    period, size = spread(rng, 0.15, 6), spread(rng, 3e-4, 0.3)
    return t, size * np.sin(2 * np.pi * t / period), size * t.size**0.5 / spread(rng, 9, 40), period


def ellipsoid(rng: Generator) -> Made:
    """A sinusoid at half the period, which only ``expect`` can tell from a pulsator's."""
    t = survey(rng) if rng.random() < 0.7 else space(rng)
    period, size = spread(rng, 0.2, 6), spread(rng, 0.005, 0.4)
    y = size * np.sin(4 * np.pi * t / period + rng.uniform(0, 7))
    return t, y, size * spread(rng, 0.03, 0.7), period


def unequal_ellipsoid(rng: Generator) -> Made:
    """The same, with one minimum a little the deeper."""
    t = survey(rng) if rng.random() < 0.8 else space(rng)
    period, size, noise = spread(rng, 0.25, 6), spread(rng, 0.02, 0.4), spread(rng, 0.04, 0.3)
    angle = 2 * np.pi * (t / period + rng.random())
    deeper = noise * np.sqrt(2 / t.size) * rng.uniform(5, 15)
    return t, size * (np.cos(2 * angle) + deeper * np.cos(angle)), size * noise, period


def few_cycles(rng: Generator) -> Made:
    t = [space(rng), survey(rng), np.arange(0, 0.25, 0.001)][rng.choice(3, p=[0.45, 0.45, 0.1])]
    period = np.ptp(t) / rng.uniform(1.95, 4.5)
    phase = t / period + rng.random()
    y = (
        np.sin(2 * np.pi * phase)
        if rng.random() < 0.6
        else np.interp(phase % 1, [0, 0.85, 1], [-1, 1, -1])
    )
    return t, 0.3 * y, spread(rng, 0.005, 0.06), period


def on_a_trend(rng: Generator) -> Made:
    t, y, noise, period = (sawtooth if rng.random() < 0.5 else sinusoid)(rng)
    slow = smooth(rng, t, max(np.ptp(t) / 3, 10 * period))
    if rng.random() < 0.4:
        slow = rng.normal(size=3)[(2.999 * (t - t[0]) / np.ptp(t)).astype(int)]
    return t, y + np.ptp(y) * spread(rng, 0.5, 8) * slow, min(noise, np.ptp(y) / 5), period


def flaring(rng: Generator) -> Made:
    """Flares, which point either way since bare fluxes may be taken for magnitudes."""
    t, period = space(rng), spread(rng, 0.3, 4)
    age = (t[:, None] - rng.uniform(0, t[-1], rng.integers(4, 25))) / spread(rng, 0.02, 0.08)
    flares = ((age > 0) * np.exp(-np.abs(age))) @ rng.uniform(1, 40, age.shape[1])
    y = np.sin(2 * np.pi * t / period) + rng.choice([-1, 1, 1]) * flares
    return t, 0.01 * y, 0.01 * spread(rng, 0.05, 0.4), period


def contact(rng: Generator) -> Made:
    t = survey(rng) if rng.random() < 0.75 else space(rng)
    period, size = spread(rng, 0.22, 4), spread(rng, 0.05, 0.4)
    angle = 2 * np.pi * (t / period + rng.random())
    y = np.cos(2 * angle) + rng.uniform(0.12, 0.3) * np.cos(4 * angle)
    y += rng.choice([0, 0, 0.05, 0.1]) * np.cos(angle)
    return t, size * y, size * spread(rng, 0.02, 0.2), period


def detached(rng: Generator) -> Made:
    t = survey(rng) if rng.random() < 0.6 else space(rng)
    period = spread(rng, 0.4, 9)
    width = rng.uniform(0.01 if t.size > 1000 else 0.025, 0.045)
    phase, size = t / period + rng.random(), spread(rng, 0.15, 1)
    y = dip(phase, width) + rng.choice([1, rng.uniform(0.2, 1)]) * dip(phase - 0.5, width)
    return t, size * y, size * spread(rng, 0.005, 0.08), period


def spotted_binary(rng: Generator) -> Made:
    t, period, size = space(rng), spread(rng, 1.5, 9), spread(rng, 0.01, 0.2)
    phase, width = t / period + rng.random(), rng.uniform(0.04, 0.1) / period
    flatness, second = rng.choice([2, 4, 60]), rng.choice([0, rng.uniform(0.1, 0.7)])
    y = dip(phase, width, flatness) + second * dip(phase - 0.5, width, flatness)
    y += spread(rng, 0.05, 1) * spots(rng, t, spread(rng, 0.3, 10))
    return t, size * y, size * spread(rng, 0.005, 0.05), period


def precise_binary(rng: Generator) -> Made:
    """From space: deep, often eccentric, and with minima that may differ by very little."""
    t = space(rng)
    t = t[t < rng.choice([10, 33, 99], p=[0.2, 0.5, 0.3])]
    period, size = spread(rng, 0.8, t[-1] / 2.2), spread(rng, 0.03, 0.8)
    phase, width = t / period + rng.random(), rng.uniform(0.04, 0.08) * period ** (-2 / 3)
    second = rng.choice([1, rng.uniform(0.85, 1), spread(rng, 0.01, 0.9)], p=[0.15, 0.25, 0.6])
    is_eccentric = period > 4 and rng.random() < 0.5
    opposite, wider = (rng.uniform(0.25, 0.75), spread(rng, 0.6, 1.6)) if is_eccentric else (0.5, 1)
    flatness = rng.uniform(1.8, 2.8 if second > 0.8 else 5)
    y = dip(phase, width, flatness) + second * dip(phase - opposite, width * wider, flatness)
    y += spread(rng, 0.001, 0.1) * spots(rng, t, period * rng.choice([1, spread(rng, 0.3, 2)]))
    y += 2 * width**2 * np.cos(4 * np.pi * phase)
    return t, size * y, size * spread(rng, 5e-4, 0.02), period


def disturbed_rotator(rng: Generator) -> Made:
    """With a drift, a glitch or two, and a small ripple from the spacecraft."""
    t, y, noise, period = rotator(rng)
    size, ripple = y.std(), spread(rng, 0.15, 0.6)
    y = y + size * rng.choice([0, 0.5, 2]) * smooth(rng, t, t[-1] / 2)
    teeth = (t / ripple % 1) * (1 + 0.7 * smooth(rng, t, 10))
    y += size * rng.choice([0, spread(rng, 0.05, 0.5)]) * teeth
    for start in rng.uniform(0, t[-1], rng.choice([0, 1, 1])):
        y += size * spread(rng, 0.5, 15) * (t > start) * np.exp(-np.abs(t - start) / 0.1)
    return t, y, noise, period


def semiregular(rng: Generator) -> Made:
    t = survey(rng, nightly=True)
    period, size = spread(rng, 25, np.ptp(t) / 4), spread(rng, 0.03, 1)
    y = spots(rng, t, period) + rng.uniform(0.1, 0.6) * walk(rng, t, 3 * period)
    return t, size * y, size * spread(rng, 0.03, 0.4), period


def planet(rng: Generator) -> Made:
    t = space(rng)
    period = spread(rng, 0.7, t[-1] / 3)
    y = transits(rng, t, period, rng.uniform(0, period))
    noise = np.sqrt(y @ y) / spread(rng, 9, 150)
    y += rng.choice([0, 1, 5]) * spots(rng, t, spread(rng, 1, 15))
    size = spread(rng, 3e-4, 0.02)
    return t, size * y, size * noise, period


def two_transits(rng: Generator) -> Made:
    t = np.arange(0, rng.choice([27, 80]), 0.0204)
    period = t[-1] * rng.uniform(0.52, 0.7)
    y = transits(rng, t, period, rng.uniform(0.05, 0.95) * (t[-1] - period))
    return t, 0.01 * y, 0.01 * spread(rng, 0.02, 0.2), period


def rotator(rng: Generator) -> Made:
    t = space(rng)
    period, size = spread(rng, 0.3, t[-1] / 4.5), spread(rng, 0.002, 0.1)
    return t, size * spots(rng, t, period), size * spread(rng, 0.02, 0.5), period


def asteroid(rng: Generator) -> Made:
    each = rng.choice([3, 8, 25])
    nights = np.sort(rng.choice(150, 600 // (each + 6), replace=False))
    t = np.sort((nights[:, None] + rng.uniform(-0.13, 0.13, (nights.size, each))).ravel())
    period, size = spread(rng, 0.1, 0.8), spread(rng, 0.05, 0.4)
    angle = 2 * np.pi * t / period
    y = np.cos(2 * angle) + rng.choice([0, 0.1, 0.2]) * np.cos(angle + rng.uniform(0, 7))
    distance = 1.5 * ((t - rng.uniform(0, 150)) / 120) ** 2
    return t, size * y + distance, size * spread(rng, 0.04, 0.3), period


def white(rng: Generator) -> Made:
    t = any_cadence(rng)[0]
    offsets = rng.normal(size=2000)[np.rint(t).astype(int)] * (t.size < 1000 and rng.random() < 0.5)
    return t, 0.03 * offsets, 0.03, np.nan


def red(rng: Generator) -> Made:
    t = space(rng)
    y = sum(walk(rng, t, spread(rng, 0.1, 10)) for _ in range(rng.integers(1, 4)))
    size = spread(rng, 3e-4, 0.05)
    return t, size * y, size * spread(rng, 0.05, 2), np.nan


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
    return t, size * y / y.std(), size * spread(rng, 0.05, 1.5), np.nan


def outbursts(rng: Generator) -> Made:
    t = any_cadence(rng)[0]
    gap = np.ptp(t) / rng.uniform(4, 25)
    starts = np.cumsum(gap * rng.gamma(2, 0.5, 60))
    age = (t[:, None] - starts) / (gap * rng.uniform(0.03, 0.15))
    y = np.sum((age > 0) * np.exp(-np.abs(age)), axis=1)
    return t, -2 * y, spread(rng, 0.02, 0.15), np.nan


def one_transit(rng: Generator) -> Made:
    t = space(rng)
    y = transits(rng, t, 200, t[-1] * rng.choice([rng.uniform(0.05, 0.4), rng.uniform(0.6, 0.95)]))
    return t, 0.01 * y, 0.01 * spread(rng, 0.02, 0.3), np.nan


# Each maker, the family of its objects, and how many are made.
MAKERS: list[tuple[Callable[[Generator], Made], str, int]] = [
    (sawtooth, "pulsator", 200),
    (sinusoid, "pulsator", 110),
    (fast, "pulsator", 60),
    (modes, "pulsator", 90),
    (faint, "pulsator", 40),
    (ellipsoid, "binary", 60),
    (ellipsoid, "asteroid", 50),
    (unequal_ellipsoid, "binary", 50),
    (few_cycles, "pulsator", 40),
    (on_a_trend, "pulsator", 50),
    (flaring, "rotator", 70),
    (contact, "binary", 50),
    (detached, "binary", 60),
    (spotted_binary, "binary", 40),
    (precise_binary, "binary", 160),
    (disturbed_rotator, "rotator", 110),
    (semiregular, "pulsator", 50),
    (planet, "planet", 100),
    (two_transits, "planet", 20),
    (rotator, "rotator", 50),
    (asteroid, "asteroid", 25),
    (white, "aperiodic", 70),
    (red, "aperiodic", 70),
    (calendar, "aperiodic", 70),
    (outbursts, "aperiodic", 35),
    (one_transit, "aperiodic", 20),
]
WANDERING = (rotator, disturbed_rotator, semiregular)


def simulated_stars(seed: int = 0) -> pd.DataFrame:
    """One row an object, as `load_panel` gives. The weights are fitted to those of seed 0."""
    rows = []
    for make, family, count in MAKERS:
        for number in range(count):
            rng = np.random.default_rng([seed, zlib.crc32(make.__name__.encode()), number])
            t, y, noise, period = make(rng)
            rows.append(
                {
                    "set": make.__name__,
                    "survey": "simulated",
                    "id": f"{make.__name__}-{number}",
                    "family": family,
                    "period": period,
                    # Within a peak's width, or a tenth for the slow and the wandering.
                    "tolerance": np.clip(
                        period / np.ptp(t), 0.05 if make in WANDERING else 1e-3, 0.1
                    ),
                    "y_kind": "magnitude",
                    "t": t,
                    "y": 15 + y + rng.normal(0, noise, t.size),
                    "dy": np.full(t.size, noise),
                    "bands": None,
                    "held_out": False,
                }
            )
    return pd.DataFrame(rows)
