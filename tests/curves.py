"""Simulated light curves for the tests. Shapes take a phase and grow with faintness."""

import numpy as np
from scipy.signal import lfilter

PERIOD = 0.57
SECTOR = np.arange(0, 27, 1 / 48)


def sinusoid(phase):
    return 0.3 * np.sin(2 * np.pi * phase)


def sawtooth(phase):
    return np.interp(phase % 1, [0, 0.85, 1], [-0.4, 0.4, -0.4])


def dip(phase, width):
    return np.exp(-0.5 * (((phase + 0.5) % 1 - 0.5) / width) ** 2)


def contact_binary(phase):
    return 0.2 * np.cos(4 * np.pi * phase) + 0.05 * np.cos(8 * np.pi * phase)


def detached_binary(phase, secondary=0.3, width=0.025):
    return 0.6 * dip(phase, width) + secondary * dip(phase - 0.5, width)


def box(phase, depth=0.01, duty=0.04):
    return depth * (np.abs((phase + 0.5) % 1 - 0.5) < duty / 2)


def trapezoid(phase, duration, ingress):
    """A dip of depth 1, whose slopes take the share ``ingress`` of its duration."""
    return np.clip((1 - np.abs((phase + 0.5) % 1 - 0.5) / (duration / 2)) / ingress, 0, 1)


def random_times(size=300, baseline=1000, seed=0):
    return np.sort(np.random.default_rng([seed, 1]).uniform(0, baseline, size))


def nightly_times(nights=80, per_night=4, baseline=1000, seed=0):
    """A survey's cadence: exposures ten minutes apart, within hours of midnight."""
    rng = np.random.default_rng([seed, 2])
    start = np.sort(rng.choice(baseline, nights, replace=False)) + rng.uniform(-0.12, 0.12, nights)
    return (start[:, None] + 0.007 * np.arange(per_night)).ravel()


def random_walk(t, memory, rng):
    """A damped random walk of unit spread, on even times."""
    kept = np.exp(-(t[1] - t[0]) / memory)
    return lfilter([np.sqrt(1 - kept**2)], [1, -kept], rng.normal(size=t.size), zi=[rng.normal()])[
        0
    ]


def star(shape=sawtooth, period=PERIOD, t=None, noise=0.03, seed=0):
    t = random_times(seed=seed) if t is None else t
    y = 15 + shape(t / period) + np.random.default_rng([seed, 3]).normal(0, noise, t.size)
    return t, y, np.full(t.size, noise)


def late_binary():
    """Times and fluxes of a sector with two eclipses a cycle, which run early and late."""
    t = np.arange(0, 27, 1 / 144)
    phase = (t - 0.6 - 0.01 * np.sin(2 * np.pi * t / 12)) / 1.3
    lost = 0.05 * trapezoid(phase, 0.09, 0.4) + 0.02 * trapezoid(phase - 0.5, 0.09, 0.4)
    return t, 1 - lost + np.random.default_rng(0).normal(0, 0.002, t.size)


def two_files(folder):
    """Write a sawtooth's first 100 points and its other 200 to two files, and return the paths."""
    t, y, dy = star()
    paths = [folder / "early & <b>.csv", folder / "_late.csv"]
    for path, rows in zip(paths, np.split(np.c_[2459000 + t, y, dy], [100]), strict=True):
        np.savetxt(path, rows, "%.6f", ",", header="BJD_TDB,mag,mag_err", comments="")
    return paths
