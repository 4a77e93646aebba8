"""Simulated periodic objects of every kind, of any period and amplitude."""

import numpy as np
from numpy.random import Generator

from .parts import (
    Made,
    any_cadence,
    by_night,
    dip,
    smooth,
    space,
    spots,
    spread,
    survey,
    transits,
    walk,
)


def sawtooth(rng: Generator) -> Made:
    t, period = any_cadence(rng)
    rise = rng.choice([0.001, 0.1, 0.15, 0.25, 0.35, 0.85], p=[0.2, 0.15, 0.25, 0.15, 0.1, 0.15])
    size = spread(rng, 0.003, 3)
    y = np.interp((t / period + rng.random()) % 1, [0, 1 - rise, 1], [0, size, 0])
    return Made(t, y, size * rng.choice([0.003, 0.03, 0.1, 0.25, 0.35, 0.5]), period)


def sinusoid(rng: Generator) -> Made:
    t, period = any_cadence(rng)
    size = spread(rng, 0.003, 1)
    y = size * np.sin(2 * np.pi * t / period + rng.uniform(0, 7))
    return Made(t, y, size * spread(rng, 0.01, 1.5 if t.size > 1000 else 0.6), period)


def plain_sinusoid(rng: Generator) -> Made:
    """The example of every textbook: a hundred or so random times."""
    t = np.sort(rng.uniform(0, spread(rng, 30, 300), int(spread(rng, 60, 300))))
    period, size = spread(rng, 0.2, 8), spread(rng, 0.01, 1)
    return Made(t, size * np.sin(2 * np.pi * t / period), size * spread(rng, 0.03, 0.4), period)


def papers_sawtooth(rng: Generator) -> Made:
    """A sum of sines, as Graham et al. simulate, from nearly pure to a sawtooth, either way up."""
    t = np.sort(rng.uniform(0, spread(rng, 100, 2000), int(spread(rng, 80, 500))))
    period, size = spread(rng, 0.1, 30), rng.choice([-1, 1]) * spread(rng, 0.1, 2)
    number = np.arange(1, rng.choice([3, 3, 30]) + 1)
    y = np.sin(2 * np.pi * np.outer(t / period, number)) @ number ** -rng.uniform(1, 2.4)
    return Made(t, size * y / 2, abs(size) * spread(rng, 0.01, 0.25), period)


def fast(rng: Generator) -> Made:
    """A pulsator of an hour or two, watched without a break."""
    step, size = rng.choice([1 / 720, 1 / 144, 0.0204]), spread(rng, 0.001, 0.3)
    t, period = np.arange(0, min(5000 * step, 80), step), max(spread(rng, 0.025, 0.2), 2.3 * step)
    angle = 2 * np.pi * t / period + rng.uniform(0, 7)
    y = np.sin(angle) + rng.choice([0, 0, 0.1, 0.25]) * np.sin(2 * angle + np.pi)
    return Made(t, size * y, size * spread(rng, 0.01, 2), period)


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
    return Made(t, size * (y - rng.choice([0, 0.1]) * y**2), size * spread(rng, 0.01, 0.4), period)


def delta_scuti(rng: Generator) -> Made:
    """Many quick modes of a few millimagnitudes, from space. The period is the strongest's."""
    t, count = np.arange(0, 27, 1 / 144), rng.integers(3, 20)
    frequency = spread(rng, 7, 40) * rng.uniform(0.6, 1.4, count)
    sizes = np.r_[1, rng.uniform(0.3, 0.75) * rng.uniform(0.6, 0.9) ** np.arange(count - 1)]
    y = np.sin(2 * np.pi * (np.outer(t, frequency) + rng.random(count))) @ sizes
    size = spread(rng, 5e-4, 0.03)
    return Made(t, size * y, size * spread(rng, 0.02, 0.6), 1 / frequency[0])


def faint(rng: Generator) -> Made:
    """A sinusoid that only many points can show."""
    t = space(rng) if rng.random() < 0.6 else np.sort(rng.uniform(0, 100, 3000))
    period, size = spread(rng, 0.15, 6), spread(rng, 3e-4, 0.3)
    return Made(
        t, size * np.sin(2 * np.pi * t / period), size * t.size**0.5 / spread(rng, 9, 40), period
    )


def ellipsoid(rng: Generator) -> Made:
    """A sinusoid at half the period, which only ``expect`` can tell from a pulsator's."""
    t = survey(rng) if rng.random() < 0.7 else space(rng)
    period, size = spread(rng, 0.2, 6), spread(rng, 0.005, 0.4)
    y = size * np.sin(4 * np.pi * t / period + rng.uniform(0, 7))
    return Made(t, y, size * spread(rng, 0.03, 0.7), period)


def unequal_ellipsoid(rng: Generator) -> Made:
    """The same, with one minimum a little the deeper."""
    t = survey(rng) if rng.random() < 0.8 else space(rng)
    period, size, noise = spread(rng, 0.25, 6), spread(rng, 0.02, 0.4), spread(rng, 0.04, 0.3)
    angle = 2 * np.pi * (t / period + rng.random())
    deeper = noise * np.sqrt(2 / t.size) * rng.uniform(5, 15)
    return Made(t, size * (np.cos(2 * angle) + deeper * np.cos(angle)), size * noise, period)


def few_cycles(rng: Generator) -> Made:
    t = [space(rng), survey(rng), np.arange(0, 0.25, 0.001)][rng.choice(3, p=[0.45, 0.45, 0.1])]
    period = np.ptp(t) / rng.uniform(1.95, 4.5)
    phase = t / period + rng.random()
    y = (
        np.sin(2 * np.pi * phase)
        if rng.random() < 0.6
        else np.interp(phase % 1, [0, 0.85, 1], [-1, 1, -1])
    )
    return Made(t, 0.3 * y, spread(rng, 0.005, 0.06), period)


def on_a_trend(rng: Generator) -> Made:
    t, y, noise, period, _ = (sawtooth if rng.random() < 0.5 else sinusoid)(rng)
    slow = smooth(rng, t, max(np.ptp(t) / 3, 10 * period))
    if rng.random() < 0.4:
        slow = rng.normal(size=3)[(2.999 * (t - t[0]) / np.ptp(t)).astype(int)]
    return Made(t, y + np.ptp(y) * spread(rng, 0.5, 8) * slow, min(noise, np.ptp(y) / 5), period)


def flaring(rng: Generator) -> Made:
    """Flares, which point either way since bare fluxes may be taken for magnitudes."""
    t, period = space(rng), spread(rng, 0.3, 4)
    age = (t[:, None] - rng.uniform(0, t[-1], rng.integers(4, 25))) / spread(rng, 0.02, 0.08)
    flares = ((age > 0) * np.exp(-np.abs(age))) @ rng.uniform(1, 40, age.shape[1])
    y = np.sin(2 * np.pi * t / period) + rng.choice([-1, 1, 1]) * flares
    return Made(t, 0.01 * y, 0.01 * spread(rng, 0.05, 0.4), period)


def contact(rng: Generator) -> Made:
    t = survey(rng) if rng.random() < 0.75 else space(rng)
    period, size = spread(rng, 0.22, 4), spread(rng, 0.05, 0.4)
    angle = 2 * np.pi * (t / period + rng.random())
    y = np.cos(2 * angle) + rng.uniform(0.12, 0.3) * np.cos(4 * angle)
    y += rng.choice([0, 0, 0.05, 0.1]) * np.cos(angle)
    return Made(t, size * y, size * spread(rng, 0.02, 0.2), period)


def detached(rng: Generator) -> Made:
    t = survey(rng) if rng.random() < 0.6 else space(rng)
    period = spread(rng, 0.4, 9)
    width = rng.uniform(0.01 if t.size > 1000 else 0.025, 0.045)
    phase, size = t / period + rng.random(), spread(rng, 0.15, 1)
    y = dip(phase, width) + rng.choice([1, rng.uniform(0.2, 1)]) * dip(phase - 0.5, width)
    return Made(t, size * y, size * spread(rng, 0.005, 0.08), period)


def spotted_binary(rng: Generator) -> Made:
    t, period, size = space(rng), spread(rng, 1.5, 9), spread(rng, 0.01, 0.2)
    phase, width = t / period + rng.random(), rng.uniform(0.04, 0.1) / period
    flatness, second = rng.choice([2, 4, 60]), rng.choice([0, rng.uniform(0.1, 0.7)])
    y = dip(phase, width, flatness) + second * dip(phase - 0.5, width, flatness)
    y += spread(rng, 0.05, 1) * spots(rng, t, spread(rng, 0.3, 10))
    return Made(t, size * y, size * spread(rng, 0.005, 0.05), period)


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
    return Made(t, size * y, size * spread(rng, 5e-4, 0.02), period)


def disturbed_rotator(rng: Generator) -> Made:
    """With a drift, a glitch or two, and a small ripple from the spacecraft."""
    t, y, noise, period, _ = rotator(rng)
    size, ripple = y.std(), spread(rng, 0.15, 0.6)
    y = y + size * rng.choice([0, 0.5, 2]) * smooth(rng, t, t[-1] / 2)
    teeth = (t / ripple % 1) * (1 + 0.7 * smooth(rng, t, 10))
    y += size * rng.choice([0, spread(rng, 0.05, 0.5)]) * teeth
    for start in rng.uniform(0, t[-1], rng.choice([0, 1, 1])):
        y += size * spread(rng, 0.5, 15) * (t > start) * np.exp(-np.abs(t - start) / 0.1)
    return Made(t, y, noise, period)


def semiregular(rng: Generator) -> Made:
    t = survey(rng, nightly=True)
    period, size = spread(rng, 25, np.ptp(t) / 4), spread(rng, 0.03, 1)
    y = spots(rng, t, period) + rng.uniform(0.1, 0.6) * walk(rng, t, 3 * period)
    return Made(t, size * y, size * spread(rng, 0.03, 0.4), period)


def planet(rng: Generator) -> Made:
    t = space(rng)
    period = spread(rng, 0.7, t[-1] / 3)
    y = transits(rng, t, period, rng.uniform(0, period))
    noise = np.sqrt(y @ y) / spread(rng, 9, 150)
    y += rng.choice([0, 1, 5]) * spots(rng, t, spread(rng, 1, 15))
    size = spread(rng, 3e-4, 0.02)
    return Made(t, size * y, size * noise, period)


def late_transits(rng: Generator) -> Made:
    """Shallow dips of any outline, which may run early and late, as a third body makes them."""
    t, period = space(rng), spread(rng, 0.9, 5)
    cycle = np.rint(t / period)
    late = rng.choice([0, rng.uniform(0.003, 0.015)]) * np.sin(
        2 * np.pi * cycle / rng.uniform(3, 25)
    )
    y = dip((t - late) / period, rng.uniform(0.03, 0.08) / period, spread(rng, 2, 8))
    size = spread(rng, 0.01, 0.1)
    return Made(t, size * y, size * spread(rng, 0.02, 0.2), period)


def changing_spots(rng: Generator) -> Made:
    """A rotator whose amplitude is drawn afresh for every turn."""
    t, period, size = space(rng), spread(rng, 0.8, 5), spread(rng, 0.003, 0.3)
    y = rng.normal(1, 0.2, 200)[(t / period).astype(int)] * np.sin(2 * np.pi * t / period)
    return Made(t, size * y, size * spread(rng, 0.02, 0.2), period)


def two_transits(rng: Generator) -> Made:
    t = np.arange(0, rng.choice([27, 80]), 0.0204)
    period = t[-1] * rng.uniform(0.52, 0.7)
    y = transits(rng, t, period, rng.uniform(0.05, 0.95) * (t[-1] - period))
    return Made(t, 0.01 * y, 0.01 * spread(rng, 0.02, 0.2), period)


def rotator(rng: Generator) -> Made:
    t = space(rng)
    period, size = spread(rng, 0.3, t[-1] / 4.5), spread(rng, 0.002, 0.1)
    return Made(t, size * spots(rng, t, period), size * spread(rng, 0.02, 0.5), period)


def slow_asteroid(rng: Generator) -> Made:
    """A turn of days, of which each night sees a little, with two unequal sides."""
    nights = np.flatnonzero(rng.random(rng.integers(15, 40)) < 0.85)
    t = (nights[:, None] + np.linspace(0, rng.uniform(0.1, 0.3), rng.integers(8, 30))).ravel()
    period, size = spread(rng, 0.7, 4), spread(rng, 0.08, 0.4)
    angle = 2 * np.pi * (t / period + rng.random())
    y = np.cos(2 * angle) + rng.uniform(0.1, 0.4) * np.cos(angle + rng.uniform(0, 7))
    return Made(t, size * y, size * spread(rng, 0.03, 0.15), period)


def asteroid(rng: Generator) -> Made:
    each = rng.choice([3, 8, 25])
    nights = np.sort(rng.choice(150, 600 // (each + 6), replace=False))
    t = np.sort((nights[:, None] + rng.uniform(-0.13, 0.13, (nights.size, each))).ravel())
    period, size = spread(rng, 0.1, 0.8), spread(rng, 0.05, 0.4)
    angle = 2 * np.pi * t / period
    y = np.cos(2 * angle) + rng.choice([0, 0.1, 0.2]) * np.cos(angle + rng.uniform(0, 7))
    distance = 1.5 * ((t - rng.uniform(0, 150)) / 120) ** 2
    return Made(t, size * y + distance, size * spread(rng, 0.04, 0.3), period)


def asteroid_on_few_nights(rng: Generator) -> Made:
    """As an observer follows one: all night long, on a few nights, until the curve is covered."""
    nights = np.sort(rng.choice(int(spread(rng, 9, 40)), rng.integers(3, 9), replace=False))
    hours = np.linspace(0, rng.uniform(0.15, 0.35), rng.integers(40, 110))
    t = (nights[:, None] + hours).ravel()
    period, size = spread(rng, 0.095, 0.8), spread(rng, 0.03, 0.3)
    # An ellipsoid gives the second harmonic, and its lumps the others.
    sizes = np.array([0.2, 0, 0.15, 0.12]) * rng.rayleigh(size=4) * spread(rng, 0.3, 1.5)
    sizes[1] = 1
    y = np.cos(np.outer(2 * np.pi * t / period, [1, 2, 3, 4]) + rng.uniform(0, 7, 4)) @ sizes
    noise = size * spread(rng, 0.08, 0.5)
    return Made(t, size * y + 0.5 * noise * by_night(rng, t), noise, period)


def odd_shape(rng: Generator) -> Made:
    """A clear curve of no known kind, at any period."""
    t, number = survey(rng), np.arange(1, rng.integers(3, 7))
    period, size = spread(rng, 0.055, np.ptp(t) / 7), spread(rng, 0.003, 1)
    sizes = np.r_[1, rng.uniform(0, 1.5, number.size - 1) / number[1:]]
    y = np.sin(np.outer(2 * np.pi * t / period, number) + rng.uniform(0, 7, number.size)) @ sizes
    return Made(t, size * y, size * spread(rng, 0.02, 0.2), period)


def opposite_spots(rng: Generator) -> Made:
    """Steady spots of unequal size, on opposite sides of the star."""
    t = space(rng)
    period, size = spread(rng, 0.8, t[-1] / 4.5), spread(rng, 0.003, 0.05)
    facing = np.cos(2 * np.pi * (t / period + rng.random()))
    y = np.maximum(facing, 0) + rng.uniform(0.4, 0.85) * np.maximum(-facing, 0)
    return Made(t, size * y, size * spread(rng, 0.01, 0.1), period)
