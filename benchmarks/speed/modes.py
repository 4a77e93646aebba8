"""``find_signals`` on stars with many modes, beside plain prewhitening with nifty-ls."""

import tracemalloc
from functools import partial

import numpy as np

from astropy_ce import ConditionalEntropy

from .timing import nifty, seconds, typical_times

STARS = 20  # simulated delta Scuti stars, each with its own modes
MATCH_WIDTHS = 0.25  # a mode is found if a signal lies within this share of 1 / baseline
RIVAL_HIGHEST = 50.0  # cycles a day. The rival is told where the modes end; find_signals is not


def _pulsator(
    t: np.ndarray, count: int, limits: tuple[float, float], noise: float, seed: int
) -> tuple[np.ndarray, np.ndarray]:
    """The frequencies and the flux, with amplitudes spread evenly in log from 0.01% to 0.5%."""
    rng = np.random.default_rng(seed)
    frequencies, flux = rng.uniform(*limits, count), rng.normal(1, noise, t.size)
    for frequency in frequencies:
        flux += 1e-4 * 50 ** rng.random() * np.sin(2 * np.pi * (frequency * t + rng.random()))
    return frequencies, flux


def _ours(t: np.ndarray, flux: np.ndarray, most: int) -> np.ndarray:
    search = ConditionalEntropy(t, flux, y_kind="flux", n_threads=1)
    return np.array([signal.frequency for signal in search.find_signals(most)])


def _prewhitening(t: np.ndarray, flux: np.ndarray, rounds: int) -> np.ndarray:
    """Take the highest peak, fit all sinusoids so far at fixed frequencies, and repeat."""
    grid, found, left = np.arange(1, RIVAL_HIGHEST, 0.1 / np.ptp(t)), [], flux
    for _ in range(rounds):
        found.append(grid[nifty((t, left), grid).power.argmax()])
        angle = 2 * np.pi * np.outer(t, found)
        columns = np.column_stack([np.ones(t.size), np.cos(angle), np.sin(angle)])
        left = flux - columns @ np.linalg.lstsq(columns, flux)[0]
    return np.array(found)


def _score(found: np.ndarray, true: np.ndarray, baseline: float) -> tuple[int, int]:
    """How many modes were found, each by a signal of its own, and how many signals are false."""
    distance = np.abs(found[:, None] - true) * baseline
    matched = np.unique(distance.argmin(axis=1)[distance.min(axis=1) < MATCH_WIDTHS]).size
    return matched, found.size - matched


def twenty_modes() -> None:
    """find_signals(30) on 20 modes in a TESS sector, beside 20 rounds of nifty-ls and a fit."""
    t = np.arange(0, 27.4, 1 / 720)
    t = t[np.abs(t - 13.7) > 0.5]
    times, scores = [], []
    for seed in range(STARS):
        true, flux = _pulsator(t, 20, (5, 45), 5e-4, seed)
        calls = partial(_ours, t, flux, 30), partial(_prewhitening, t, flux, 20)
        scores.append([_score(call(), true, np.ptp(t)) for call in calls])
        times.append(typical_times(*calls, budget=1))
    ratios = np.divide(*np.transpose(times)[::-1])
    print(
        f"find_signals on {STARS} stars of 20 modes: {np.median(ratios):.2f} times as fast as "
        f"prewhitening (from {ratios.min():.2f} to {ratios.max():.2f}; "
        f"{np.median(times, axis=0)[0]:.2f} s a star)"
    )
    for name, (found, false) in zip(
        ["find_signals", "prewhitening"], np.transpose(scores, (1, 2, 0)), strict=True
    ):
        print(
            f"  {name}: {found.mean():.1f} modes found (at least {found.min()}), "
            f"{false.mean():.2f} false (at most {false.max()})"
        )


def hundred_modes() -> None:
    """find_signals(100) on 100 modes in four years of Kepler: its time and its peak memory."""
    quarter = np.arange(0, 90, 1765.5 / 86400)
    t = np.add.outer(93.0 * np.arange(16), quarter).ravel()
    true, flux = _pulsator(t, 100, (5, 24), 2e-4, 0)
    _ours(t[: quarter.size], flux[: quarter.size], 5)  # loads the compiled code
    elapsed = seconds(partial(_ours, t, flux, 100))
    tracemalloc.start()  # This slows the search, so it is run a second time.
    found, false = _score(_ours(t, flux, 100), true, np.ptp(t))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(
        f"find_signals on 100 modes and {t.size:,} points: {elapsed:.1f} s, {found} found, "
        f"{false} false; {peak / 1e6:.0f} MB at the peak, or {peak / t.size:,.0f} bytes a point"
    )
