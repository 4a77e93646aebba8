"""Whether false-alarm probabilities and period errors mean what they say, on real cadences.

python -m benchmarks.calibration [--stars 300]
"""

import argparse

import numpy as np
import pandas as pd

from astropy_ce import ConditionalEntropy

from .panel import load_panel
from .stars import MINIMUM_PERIOD, each_star, load_stars

NOISES = ("white", "nightly offsets", "heavy tails")
HIGHEST = 5.0  # cycles a day, for the periodogram
SHAPES = {
    "sinusoid": lambda phase: 0.3 * np.sin(2 * np.pi * phase),
    "sawtooth": lambda phase: np.interp(phase % 1, [0, 0.85, 1], [-0.4, 0.4, -0.4]),
    "eclipses": lambda phase: (
        (0.45 + 0.15 * np.cos(2 * np.pi * phase)) * np.cos(2 * np.pi * phase) ** 20
    ),
}


def noise(star: pd.Series, kind: str) -> np.ndarray:
    """Unit white noise; with an offset as large for each night; or Student's t of 3 degrees."""
    rng = np.random.default_rng([star.name, NOISES.index(kind)])
    if kind == "heavy tails":
        return rng.standard_t(3, star.t.size)
    night = np.unique(np.floor(star.t - np.median(star.t % 1) + 0.5), return_inverse=True)[1]
    white, offsets = rng.normal(size=star.t.size), rng.normal(size=night.max() + 1)[night]
    return white + offsets * (kind == "nightly offsets")


def false_alarms(star: pd.Series) -> dict[tuple[str, str], float]:
    chances, grid = {}, {"maximum_frequency": HIGHEST}
    for name in NOISES:
        ce = ConditionalEntropy(star.t, noise(star, name), 1.0, n_threads=1)
        chances["find_period", name] = ce.find_period(MINIMUM_PERIOD).false_alarm_probability
        highest = ce.autopower(**grid)[1].max()
        chances["highest power", name] = ce.false_alarm_probability(highest, **grid)
    return chances


def within_error(star: pd.Series) -> dict[tuple[str, str], float]:
    period = np.random.default_rng(star.name).uniform(0.3, 3)
    inside = {}
    for shape, curve in SHAPES.items():
        for name in NOISES[:2]:
            y = curve(star.t / period) + 0.05 * noise(star, name)
            result = ConditionalEntropy(star.t, y, 0.05, n_threads=1).find_period(
                0.9 * period, 1.1 * period
            )
            inside[shape, name] = abs(result.period - period) < result.period_error
    return inside


def halves_apart(star: pd.Series) -> float:
    """How many errors apart a rotator's two halves are, or NaN if they find different signals."""
    is_first = star.t < np.median(star.t)
    a, b = (
        ConditionalEntropy(star.t[rows], star.y[rows], y_kind="flux", n_threads=1).find_period()
        for rows in (is_first, ~is_first)
    )
    sigmas = abs(a.period - b.period) / np.hypot(a.period_error, b.period_error)
    return sigmas if abs(np.log(a.period / b.period)) < 0.3 else np.nan


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stars", type=int, default=300, help="cadences from each survey")
    args = parser.parse_args()
    stars = load_stars().query("survey in ('crts', 'asas')")
    stars = stars.groupby("survey").sample(args.stars, random_state=0)
    rng = np.random.default_rng(0)
    times = [np.sort(rng.uniform(0, 1000, 300)) for _ in range(args.stars)]
    stars = pd.concat([stars, pd.DataFrame({"survey": "random", "t": times})], ignore_index=True)
    surveys = stars.survey.to_numpy()
    chances = pd.DataFrame(each_star(false_alarms, stars))
    for level in (0.1, 0.01):
        print(f"Share of noise with a false-alarm probability below {level}")
        print((chances < level).groupby(surveys).mean().T.round(3), end="\n\n")
    print("Share of true periods within period_error")
    print(pd.DataFrame(each_star(within_error, stars)).groupby(surveys).mean().T.round(2))
    rotators = load_panel().query("set == 'k2_rotators'")
    rotators = rotators.assign(sigmas=each_star(halves_apart, rotators)).dropna(subset="sigmas")
    for name, rows in [("held out", rotators[rotators.held_out]), ("all", rotators)]:
        one, two = ((rows.sigmas < limit).mean() for limit in (1, 2))
        print(
            f"Halves of {len(rows)} rotators, {name}: {one:.2f} within 1 error, {two:.2f} within 2"
        )


if __name__ == "__main__":
    main()
