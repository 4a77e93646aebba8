"""How calls are timed, and the rival and the star that several parts share."""

import time
from collections.abc import Callable

import numpy as np

from astropy_ce import simulate_light_curve

Call = Callable[[], object]
Data = tuple[np.ndarray, ...]

_MOST_ROUNDS = 15


def seconds(call: Call) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def typical_times(*calls: Call, budget: float = 3) -> np.ndarray:
    """The median time of each call, since nobody gets the best of many.

    The calls take turns, so that all meet the same conditions, until ``budget`` seconds are spent.
    There may be only one round, so the caller must have loaded and compiled what they use.
    """
    rounds: list[list[float]] = []
    while len(rounds) < _MOST_ROUNDS and np.sum(rounds) < budget:
        rounds.append([seconds(call) for call in calls])
    return np.median(rounds, axis=0)


def nifty(data: Data, frequency: np.ndarray) -> object:
    import nifty_ls

    limits = {"fmin": frequency[0], "fmax": frequency[-1], "Nf": frequency.size}
    return nifty_ls.lombscargle(*data, nthreads=1, **limits)


def star(points: int, baseline: float = 1000) -> Data:
    return simulate_light_curve(points, baseline, noise=0.2, period=0.57, seed=0)[:3]
