"""Cadences, noise and pieces of curves, from which the simulated objects are put together."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator


class Made(NamedTuple):
    """One simulated object, before its white noise is added."""

    t: np.ndarray
    y: np.ndarray
    """Magnitudes, or velocities."""
    noise: float | np.ndarray
    period: float
    """NaN if it has none."""
    bands: np.ndarray | None = None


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


def short_runs(rng: Generator) -> np.ndarray:
    """Two to four runs of a few nights, months or years apart."""
    starts = np.cumsum(rng.integers(40, 600, rng.integers(2, 5)))
    nights = np.concatenate(
        [s + np.flatnonzero(rng.random(rng.integers(3, 12)) < 0.8) for s in starts]
    )
    return np.sort(
        (nights[:, None] + rng.uniform(-0.14, 0.14, (nights.size, rng.integers(6, 14)))).ravel()
    )


def scanning(rng: Generator) -> np.ndarray:
    """A scanning spacecraft's visits: a few dozen pairs of points, at any hour."""
    visits = rng.uniform(0, 1000, rng.integers(20, 60))
    return np.sort(np.concatenate([visits, visits[: visits.size * 2 // 3] + 0.074]))


def sector(rng: Generator) -> np.ndarray:
    """One or two months from space, with a gap in each orbit of about two weeks."""
    orbit = rng.uniform(12.5, 14.5)
    t = np.arange(0, orbit * rng.choice([2, 2, 4]), rng.choice([1 / 48, 1 / 144]))
    return t[t % orbit < orbit - rng.uniform(0.6, 2)]


def by_night(rng: Generator, t: np.ndarray, bad_share: float = 0.0) -> np.ndarray:
    """An offset of unit spread for each night. ``bad_share`` of the nights are far worse."""
    night = np.cumsum(np.diff(t, prepend=t[0]) > 0.25)
    is_bad = rng.random(night[-1] + 1) < bad_share
    return (rng.normal(size=is_bad.size) * np.where(is_bad, spread(rng, 8, 40), 1))[night]


def pulsation(rng: Generator, phase: np.ndarray) -> np.ndarray:
    """A quick rise and a slow, curved decline, from 0 to 1."""
    rise = rng.uniform(0.12, 0.42)
    return np.interp(phase % 1, [0, 0.45 * (1 - rise), 1 - rise, 1], [0, 0.8 - 0.7 * rise, 1, 0])
