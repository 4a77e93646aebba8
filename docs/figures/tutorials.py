"""The tutorials' pictures. The manual is built offline, so these are of simulated stars."""

import astropy.units as u
import numpy as np

from astropy_ce import ConditionalEntropy, ConditionalEntropyMultiband


def eclipses(phase, second):
    dips = (np.exp(-((((phase - x + 0.5) % 1 - 0.5) / 0.045) ** 2)) for x in (0, 0.5))
    return next(dips) + second * next(dips)


def survey_star():
    rng = np.random.default_rng(0)
    t = 2458200 + rng.choice(np.flatnonzero(np.arange(2200) % 365 < 240), 900)
    t, bands = t + rng.uniform(0.65, 0.95, 900), np.resize(["ZTF zr", "ZTF zg"], 900)
    y = 16.55 + 0.7 * eclipses(t / 0.6645, 0.4) + rng.normal(0, 0.03, 900) + (bands == "ZTF zg")
    ConditionalEntropyMultiband(t * u.day, y * u.mag, bands).find_period().plot()


def completeness():
    t = np.arange(0, 27, 1 / 48)
    ce = ConditionalEntropy(t * u.day, np.random.default_rng(0).normal(0, 1, t.size) * u.mmag)
    ce.completeness([0.053, 0.2, 1, 4] * u.day, [0.2, 0.35, 0.5, 0.7], seed=0).plot()
