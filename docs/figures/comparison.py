"""Draw comparison.png, the picture in the README: this package beside Lomb-Scargle.

    python docs/figures/comparison.py

Four kinds of star are simulated on a survey's cadence, 20 of each with random periods. Both methods
search the same range with no hint. The picture shows the first star of each kind, and counts how
many of the 20 each method gets right. Lomb-Scargle's answer is its highest peak, with Baluev's
false-alarm probability. It is never doubled, as a user who knew the kind of star could do by hand.
"""

from pathlib import Path
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from astropy.timeseries import LombScargle

from astropy_ce import ConditionalEntropy

STARS = 20  # of each kind
VISITS = 300
BASELINE = 1500  # days
NOISE = 0.03  # magnitudes
MAXIMUM_FREQUENCY = 10  # cycles a day
TOLERANCE = 1e-3  # A period is right within this share of the true one.
SIGNIFICANT = 0.01  # A larger false-alarm probability means that the method found no period.


class Answer(NamedTuple):
    period: float
    is_significant: bool

    def is_right(self, truth):
        if truth is None or not self.is_significant:
            return truth is None and not self.is_significant
        return abs(self.period / truth - 1) < TOLERANCE


def dips(cycles, width, depths):
    distance = (np.subtract.outer(cycles, [0, 0.5]) + 0.5) % 1 - 0.5
    return np.exp(-0.5 * (distance / width) ** 2) @ depths


def pulsator(rng, t):
    period = rng.uniform(0.45, 0.7)
    return period, -np.sin(2 * np.pi * np.outer(t / period, [1, 2, 3])) @ [0.3, 0.14, 0.07]


def close_binary(rng, t):
    period = rng.uniform(0.4, 1.5)
    return period, dips(t / period, 0.06, [0.6, 0.4])


def detached_binary(rng, t):
    period = rng.uniform(3, 10)
    return period, dips(t / period, 0.01, [0.6, 0.25])


def quasar(rng, t):
    """A damped random walk of 0.2 mag, with a memory of 200 days."""
    covariance = 0.2**2 * np.exp(-np.abs(t[:, None] - t) / 200)
    return None, np.linalg.cholesky(covariance) @ rng.normal(size=t.size)


def lomb_scargle(t, y):
    periodogram = LombScargle(t, y, NOISE)
    limits = {"minimum_frequency": 1 / BASELINE, "maximum_frequency": MAXIMUM_FREQUENCY}
    frequency, power = periodogram.autopower(**limits, samples_per_peak=10)
    chance = periodogram.false_alarm_probability(power.max(), **limits)
    return Answer(1 / frequency[power.argmax()], chance < SIGNIFICANT)


def conditional_entropy(t, y):
    result = ConditionalEntropy(t, y, NOISE).find_period(maximum_frequency=MAXIMUM_FREQUENCY)
    return Answer(result.period, result.false_alarm_probability < SIGNIFICANT)


KINDS = {
    "RR Lyrae": pulsator,
    "Close binary": close_binary,
    "Detached binary": detached_binary,
    "Quasar": quasar,
}
METHODS = {"Lomb-Scargle's\nhighest peak": lomb_scargle, "astropy_ce": conditional_entropy}


def simulate(kind, seed):
    rng = np.random.default_rng(seed)
    t = np.sort(rng.choice(BASELINE, VISITS, replace=False)) + rng.uniform(-0.12, 0.12, VISITS)
    period, signal = kind(rng, t)
    return t, 16 + signal + rng.normal(0, NOISE, VISITS), period


def draw_panel(ax, method, stars):
    answers = [method(t, y) for t, y, _ in stars]
    n_right = sum(answer.is_right(star[2]) for answer, star in zip(answers, stars, strict=True))
    (t, y, truth), answer = stars[0], answers[0]
    colour = "tab:blue" if answer.is_right(truth) else "tab:orange"
    if answer.is_significant:
        ax.plot((t / answer.period + 0.25) % 1, y, ".", ms=3, color=colour)
        ax.set_xlabel(f"Folded at {answer.period:.4g} d")
    else:
        ax.plot(t, y, ".", ms=3, color=colour)
        ax.set_xlabel("No significant period")
    ax.set_title(f"right for {n_right} of {STARS} stars", fontsize="medium")
    ax.set(xticks=[], yticks=[], ylim=(y.max() + 0.05, y.min() - 0.05))


def main():
    figure, axes = plt.subplots(len(METHODS), len(KINDS), figsize=(9, 4.8), layout="constrained")
    figure.get_layout_engine().set(hspace=0.1)
    for column, (name, kind) in zip(axes.T, KINDS.items(), strict=True):
        stars = [simulate(kind, seed) for seed in range(STARS)]
        for ax, method in zip(column, METHODS.values(), strict=True):
            draw_panel(ax, method, stars)
        truth = f"{stars[0][2]:.4g} d" if stars[0][2] else "no period"
        style = {"xycoords": "axes fraction", "ha": "center", "weight": "bold"}
        column[0].annotate(f"{name}, {truth}", (0.5, 1.22), **style)
    for ax, name in zip(axes[:, 0], METHODS, strict=True):
        ax.set_ylabel(name, weight="bold")
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=120)


if __name__ == "__main__":
    main()
