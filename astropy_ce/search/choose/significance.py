"""The false-alarm probability: how often noise would give as much evidence somewhere in the range.

In come the log odds of a fit against the light curve's own noise, with the price of every
frequency paid. No prior on period or shape enters them. Noise exceeds odds of x with a chance of
about c / x, so::

    false-alarm probability = 1 - exp(-c / odds)

The factor c is measured on white noise whenever the weights are fitted, at two levels. It is about
three times larger at the lower one, because a peak that stands out gets closer looks, each of
which can only raise its odds. It is also larger for a sparse light curve, which gets them all.
"""

import numpy as np

from .weights import stored_weights

SIGNIFICANT = 0.01  # The false-alarm probability below which a signal is taken to be real.
LEVELS = np.array([0.1, SIGNIFICANT])  # The log odds that noise passes this often are measured.
UNSURE = 0.89  # What is not significant is no more probable than this.


def chance_of(log_odds: float, points: int, is_velocity: bool) -> float:
    sizes, *measured = np.transpose(
        stored_weights().odds_of_noise["velocity" if is_velocity else "magnitude"]
    )
    passed = np.array([np.interp(np.log(points), np.log(sizes), each) for each in measured])
    log_factor = np.interp(log_odds, passed, passed + np.log(-np.log1p(-LEVELS)))
    chance = -np.expm1(-np.exp(min(log_factor - log_odds, 50)))
    return float(max(chance, np.finfo(float).tiny))


def most_probable(chance: float) -> float:
    """The limit that a false-alarm probability sets on the probability of a period."""
    return 1 - chance if chance <= SIGNIFICANT else min(1 - chance, UNSURE)
