"""Orbits of 5 to 60 minutes, put on the times and errors of real ZTF stars.

    python -m benchmarks.fast_binaries

Each is searched with ``expect="compact"``, and the shrinking ones for their decay too. The time is
set beside that of nifty-ls's scan down to 4 minutes, at five frequencies a peak.
"""

from functools import partial

import astropy.units as u
import numpy as np
import pandas as pd

from astropy_ce.search.model.decay import decay

from .objects import with_values
from .panel import load_panel
from .population.compact import MINUTE, SHORTEST
from .population.parts import dip, spread
from .speed.timing import nifty, seconds
from .stars import each_star

COUNTS = {"eclipsing": 30, "ellipsoidal": 30, "shrinking": 10, "noise": 260}
STRENGTHS = {"eclipsing": 15, "ellipsoidal": 12, "shrinking": 12, "noise": 0}
NOISE = 0.1  # magnitudes, for a typical point
EXPOSURE = np.linspace(-12, 12, 5) / 86400  # moments within one of 30 s


def _search(star: pd.Series) -> dict[str, float]:
    rng, is_shrinking = np.random.default_rng(star.name), star.signal == "shrinking"
    period = spread(rng, 5, 8 if is_shrinking else 60) * MINUTE
    rate = decay(1 / period, rng.uniform(0.25, 0.4)) * is_shrinking
    cycles = np.add.outer(star.t - star.t.mean(), EXPOSURE) / period
    phase = cycles - rate * cycles**2 / 2 + rng.random()
    shape = np.cos(4 * np.pi * phase) + 0.3 * np.cos(2 * np.pi * phase)
    if star.signal == "eclipsing":
        shape = dip(phase, rng.uniform(0.012, 0.03), 4)
    y, dy = shape.mean(axis=1), star.dy * NOISE / np.median(star.dy)
    y = rng.normal(20 + y * STRENGTHS[star.signal] / np.linalg.norm((y - y.mean()) / dy), dy)

    finder, found = with_values(star, y * u.mag, dy * u.mag), []
    options = {"expect": "compact", "period_derivatives": "decay" if is_shrinking else None}
    ours = seconds(lambda: found.append(finder.find_period(**options)))
    grid = np.arange(2, 1 / SHORTEST, 0.2 / np.ptp(star.t))
    result, rival = found[0], seconds(partial(nifty, (star.t, y, dy), grid))
    is_right, is_sure = abs(result.period / period - 1) < 1e-4, result.probability >= 0.9
    is_found = is_right or np.isclose(result.period / period, [0.5, 2], 1e-4).any()
    off = abs(result.period_derivative - rate) / result.period_derivative_error if rate else np.nan
    return {
        "significant": result.false_alarm_probability < 0.01,
        "found": is_found,
        "orbit": is_right,
        "sure": is_sure,
        "sure and wrong": is_sure and not is_right,
        "rate's sigmas": off if is_right else np.nan,
        "speed": rival / ours,
    }


def main() -> None:
    stars = load_panel("compact").query("survey in ('ztf', 'ztf_dr3')")
    stars = stars[stars.t.map(len).between(400, 2000)]
    is_long = stars.t.map(np.ptp) > 1800
    parts = (
        stars[is_long == (name == "shrinking")]
        .sample(count, replace=True, random_state=0)
        .assign(signal=name)
        for name, count in COUNTS.items()
    )
    trials = pd.concat(parts, ignore_index=True).sample(frac=1, random_state=0)
    found = pd.DataFrame(each_star(_search, trials), trials.index).groupby(trials.signal)
    print(found.mean().assign(speed=found.speed.median()).round(3).to_string())


if __name__ == "__main__":
    main()
