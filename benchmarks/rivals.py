"""The usual methods on the panel, for the accuracy page's column of rivals.

    python -m benchmarks.rivals

Each is told more than the search is: Lomb-Scargle's period is doubled for an asteroid, and box
least squares is run only on planets.
"""

import numpy as np
import pandas as pd
from astropy.timeseries import BoxLeastSquares, LombScargle

from .objects import is_right
from .panel import load_panel
from .speed.timing import nifty
from .stars import each_star

HIGHEST = 50.0  # cycles a day, unless an unbroken cadence has a lower Nyquist frequency
TREND = "18h"  # A running median of this length flattens a light curve for box least squares.
DURATIONS = [0.05, 0.1, 0.2]  # days
FLARE = 4  # standard deviations: brighter points are left out of the search for boxes


def lomb_scargle(star: pd.Series) -> tuple[float, bool]:
    """The period of the highest peak, and whether its false-alarm probability is under 0.01."""
    y = pd.Series(star.y)
    y = (y if star.bands is None else y - y.groupby(star.bands).transform("mean")).to_numpy()
    is_unbroken = star.set.startswith(("kepler", "k2", "tess"))
    highest = min(HIGHEST, 0.5 / np.median(np.diff(star.t))) if is_unbroken else HIGHEST
    frequency = np.arange(10, 10 * highest * np.ptp(star.t)) / (10 * np.ptp(star.t))
    power = nifty((star.t, y), frequency).power
    chance = LombScargle(star.t, y).false_alarm_probability(
        np.nanmax(power), maximum_frequency=highest
    )
    cycles = 2 if star.family == "asteroid" else 1
    return cycles / frequency[np.nanargmax(power)], bool(chance < 0.01)


def box_least_squares(star: pd.Series) -> float:
    flux = pd.Series(star.y, pd.to_timedelta(star.t - star.t[0], "D"))
    flat = (flux / flux.rolling(TREND, center=True).median()).to_numpy()
    is_kept = flat - 1 < FLARE * (np.quantile(flat, 0.84) - 1)
    baseline = np.ptp(star.t)
    periods = np.geomspace(0.3, 0.55 * baseline, int(250 * baseline))
    found = BoxLeastSquares(star.t[is_kept], flat[is_kept]).power(periods, DURATIONS, oversample=5)
    return float(periods[found.power.argmax()])


def _scores(star: pd.Series) -> dict[str, float]:
    period, is_significant = lomb_scargle(star)
    scores = {"Lomb-Scargle": is_right(star, period), "significant": is_significant}
    if star.family == "planet":
        scores["box least squares"] = is_right(star, box_least_squares(star))
    return {name: float(score) for name, score in scores.items()}


def main() -> None:
    stars = load_panel()
    scores = pd.DataFrame(each_star(_scores, stars), stars.index)
    for title, rows in [("Held out", scores[stars.held_out]), ("All", scores)]:
        print(f"{title}\n{rows.groupby(stars.set).mean().round(3).to_string()}\n")


if __name__ == "__main__":
    main()
