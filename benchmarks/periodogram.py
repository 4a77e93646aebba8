"""How often the highest peak of a periodogram is the signal's.

    python -m benchmarks.periodogram [--trials 300]

All the periodograms of one light curve are on one grid. Simulated survey stars have the times of
real CRTS stars, and the real stars are those that are held out.
"""

import argparse
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from astropy.timeseries import BoxLeastSquares, LombScargleMultiband

from astropy_ce import ConditionalEntropy, ConditionalEntropyMultiband

from .objects import real_objects
from .speed.timing import nifty
from .stars import in_parallel, load_stars

QUARTER = np.arange(0, 80, 1 / 48)
TRANSIT_DAYS = 0.12
DURATIONS = [0.06, 0.12, 0.2]


class Case(NamedTuple):
    t: np.ndarray
    y: np.ndarray
    dy: np.ndarray | None
    accepted: list[float]
    """The frequencies that count as the signal's."""
    highest: float
    bands: np.ndarray | None = None

    @property
    def grid(self) -> np.ndarray:
        if self.highest == 1:
            return np.arange(0.1, 1, 2e-4)
        return np.arange(0.002, self.highest, 0.2 / np.ptp(self.t))


def few_points(rng: np.random.Generator, _: pd.Series) -> Case:
    t = rng.uniform(0, 100, 60)
    return Case(t, rng.normal(np.sin(2 * np.pi * t)), None, [1.0], 10)


def _sinusoid(rng: np.random.Generator, t: np.ndarray, strength: float, noise: np.ndarray) -> Case:
    frequency = rng.uniform(1.1, 4.9)
    wave = strength * np.sqrt(2 / t.size) * np.sin(2 * np.pi * frequency * t)
    return Case(t, rng.normal(wave, noise), None, [frequency], 5)


def faint(rng: np.random.Generator, star: pd.Series) -> Case:
    return _sinusoid(rng, star.t, 7, np.ones(star.t.size))


def uneven_errors(rng: np.random.Generator, star: pd.Series) -> Case:
    dy = 10 ** rng.random(star.t.size)
    dy *= np.sqrt(np.mean(dy**-2))
    return _sinusoid(rng, star.t, 7, dy)._replace(dy=dy)


def outliers(rng: np.random.Generator, star: pd.Series) -> Case:
    return _sinusoid(rng, star.t, 9, rng.choice([1, 10], star.t.size, p=[0.97, 0.03]))


def transit(rng: np.random.Generator, _: pd.Series) -> Case:
    period = rng.uniform(2, 8)
    is_inside = (QUARTER + rng.uniform(0, period)) % period < TRANSIT_DAYS
    return Case(QUARTER, rng.normal(1.1 * is_inside), None, [1 / period], 1)


def real(_: np.random.Generator, star: pd.Series) -> Case:
    return Case(star.t, star.y, star.dy, [k / star.period for k in (0.5, 1, 2)], 10)


def real_30_points(rng: np.random.Generator, star: pd.Series) -> Case:
    rows, whole = np.sort(rng.permutation(star.t.size)[:30]), real(rng, star)
    return whole._replace(
        t=star.t[rows], y=star.y[rows], dy=None if star.dy is None else star.dy[rows]
    )


def one_band_a_night(_: np.random.Generator, star: pd.Series) -> Case:
    return Case(star.t, star.y, star.dy, [1 / star.period], 5, star.bands)


def _powers(case: Case) -> dict[str, np.ndarray]:
    (t, y, dy, _, _, bands), grid = case, case.grid
    dy = dy if dy is not None and np.isfinite(dy).all() else None
    if bands is None:
        powers = {"Lomb-Scargle": nifty((t, y, dy), grid).power}
    else:
        rival = LombScargleMultiband(t, y, bands, dy)
        powers = {"Lomb-Scargle": rival.power(grid, method="fast", sb_method="fastnifty")}
    if case.highest == 1:
        powers["box least squares"] = BoxLeastSquares(t, -y).power(1 / grid, DURATIONS).power
    finder, data = (
        (ConditionalEntropy, ()) if bands is None else (ConditionalEntropyMultiband, [bands])
    )
    for name in "conditional", "adaptive":
        powers[name] = finder(t, y, *data, dy, estimator=name, n_threads=1).power(grid)
    return powers


def trial(job: tuple[Callable[..., Case], int, pd.Series]) -> dict[str, bool]:
    import nifty_ls  # noqa: F401 (it adds the method "fastnifty" to astropy)

    make, seed, star = job
    case = make(np.random.default_rng([seed, 24]), star)
    tolerance = max(1 / np.ptp(case.t), 1e-3 * np.median(case.accepted))
    with warnings.catch_warnings(action="ignore"):
        peaks = {
            name: case.grid[np.nan_to_num(power, nan=-1).argmax()]
            for name, power in _powers(case).items()
        }
    return {name: np.abs(peak - case.accepted).min() < tolerance for name, peak in peaks.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=300, help="light curves in each row")
    trials = parser.parse_args().trials
    stars = load_stars().query("held_out").sample(frac=1, random_state=0)
    crts = stars.query("survey == 'crts'")
    sources = dict.fromkeys([few_points, faint, uneven_errors, outliers, transit], crts[:trials])
    sources |= dict.fromkeys([real, real_30_points], stars[:trials])
    sources[one_band_a_night] = real_objects().query("set == 'one_band_a_night'")
    rows = {}
    for make, chosen in sources.items():
        jobs = [(make, seed, star) for seed, (_, star) in enumerate(chosen.iterrows())]
        found = pd.DataFrame(in_parallel(trial, jobs), chosen.index)
        rows[f"{make.__name__} ({len(found)})"] = found.mean()
        if not chosen.held_out.all():
            rows[f"held out ({chosen.held_out.sum()})"] = found[chosen.held_out].mean()
    print(pd.DataFrame(rows).T.round(2).to_string(na_rep=""))


if __name__ == "__main__":
    main()
