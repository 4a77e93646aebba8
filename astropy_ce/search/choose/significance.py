"""The false-alarm probability: how often noise would give as much evidence somewhere in the range.

In come the log odds of a fit against the light curve's own noise, with the price of every
frequency paid. No prior on period or shape enters them. Noise exceeds odds of x with a chance of
about c / x, so::

    false-alarm probability = 1 - exp(-c / odds)

The constant c is measured on white noise whenever the weights are fitted. It is larger for a
sparse light curve, since the search then tries templates and more frequencies.
"""

import numpy as np

from .weights import stored_weights

SIGNIFICANT = 0.01  # The false-alarm probability below which a signal is taken to be real.


def chance_of(log_odds: float, points: int, is_velocity: bool) -> float:
    measured = stored_weights().chance_of_odds["velocity" if is_velocity else "magnitude"]
    sizes, constants = np.log(measured).T
    log_constant = np.interp(np.log(points), sizes, constants)
    chance = -np.expm1(-np.exp(min(log_constant - log_odds, 50)))
    return float(max(chance, np.finfo(float).tiny))
