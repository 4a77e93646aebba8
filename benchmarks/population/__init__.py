"""Simulated objects of every kind, which teach the weights what the real ones do not.

The real stars are typical. These have any period and amplitude, so that the prior learnt from
the real ones can only break ties, and they include what looks periodic and is not.
"""

import zlib
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.random import Generator

from . import compact, impostors, stars, surveys
from .parts import Made

# Each maker, the family of its objects, and how many are made.
MAKERS: list[tuple[Callable[[Generator], Made], str, int]] = [
    (stars.sawtooth, "pulsator", 200),
    (stars.sinusoid, "pulsator", 110),
    (stars.plain_sinusoid, "pulsator", 100),
    (stars.odd_shape, "pulsator", 120),
    (stars.opposite_spots, "rotator", 50),
    (surveys.slow_on_short_runs, "pulsator", 60),
    (surveys.total_eclipses, "binary", 40),
    (stars.late_transits, "planet", 120),
    (stars.changing_spots, "rotator", 50),
    (stars.papers_sawtooth, "pulsator", 120),
    (stars.slow_asteroid, "asteroid", 40),
    (stars.fast, "pulsator", 60),
    (stars.modes, "pulsator", 90),
    (stars.delta_scuti, "pulsator", 50),
    (stars.faint, "pulsator", 40),
    (stars.ellipsoid, "binary", 60),
    (stars.ellipsoid, "asteroid", 50),
    (stars.unequal_ellipsoid, "binary", 50),
    (stars.few_cycles, "pulsator", 40),
    (stars.on_a_trend, "pulsator", 50),
    (stars.flaring, "rotator", 70),
    (stars.contact, "binary", 50),
    (stars.detached, "binary", 60),
    (stars.spotted_binary, "binary", 40),
    (stars.precise_binary, "binary", 160),
    (stars.disturbed_rotator, "rotator", 110),
    (stars.semiregular, "pulsator", 50),
    (stars.planet, "planet", 100),
    (stars.two_transits, "planet", 20),
    (stars.rotator, "rotator", 50),
    (stars.asteroid, "asteroid", 25),
    (stars.asteroid_on_few_nights, "asteroid", 80),
    (impostors.white, "aperiodic", 70),
    (impostors.red, "aperiodic", 70),
    (impostors.calendar, "aperiodic", 70),
    (impostors.outbursts, "aperiodic", 35),
    (impostors.one_transit, "aperiodic", 20),
    (impostors.bad_nights, "aperiodic", 50),
    (impostors.flicker, "aperiodic", 40),
    (impostors.ramps, "aperiodic", 40),
    (impostors.momentum_dumps, "aperiodic", 40),
    (impostors.jitter, "aperiodic", 40),
    (surveys.noisy_sawtooth, "pulsator", 400),
    (surveys.on_short_runs, "rr_lyrae", 60),
    (surveys.binary_on_short_runs, "binary", 60),
    (surveys.one_band_a_visit, "pulsator", 80),
    (surveys.narrow_eclipses, "binary", 150),
    (surveys.two_modes_on_few_nights, "pulsator", 50),
    (surveys.fast_photometry, "pulsator", 30),
    (surveys.rotator_under_ramps, "rotator", 30),
    (surveys.companion, "orbit", 100),
    (compact.reflection, "compact", 50),
    (compact.eclipsed_dwarf, "compact", 130),
    (compact.dwarf_from_space, "compact", 50),
    (compact.fast_binary, "compact", 130),
    (compact.fast_reflection, "compact", 50),
    (compact.fast_pulsator, "pulsator", 70),
    (compact.quiet_dwarf, "aperiodic", 40),
]
WANDERING = (stars.rotator, stars.changing_spots, stars.disturbed_rotator, stars.semiregular)
VELOCITIES = (surveys.companion, impostors.jitter)


def simulated_stars(seed: int = 0, most: int = 1000) -> pd.DataFrame:
    """One row an object, as `load_panel` gives. The weights are fitted to those of seed 0.

    ``most`` limits the number of each kind.
    """
    rows = []
    for make, family, count in MAKERS:
        for number in range(min(count, most)):
            rng = np.random.default_rng([seed, zlib.crc32(make.__name__.encode()), number])
            t, y, noise, period, bands = make(rng)
            rows.append(
                {
                    "set": make.__name__,
                    "survey": "simulated",
                    "id": f"{make.__name__}-{number}",
                    "family": family,
                    "period": period,
                    # Within a peak's width, or a tenth for the slow and the wandering.
                    "tolerance": np.clip(
                        period / np.ptp(t), 0.05 if make in WANDERING else 1e-3, 0.1
                    ),
                    "y_kind": "velocity" if make in VELOCITIES else "magnitude",
                    "t": t,
                    "y": 15 + y + rng.normal(0, noise, t.size),
                    "dy": np.full(t.size, noise),
                    "bands": bands if bands is not None and (bands != bands[0]).any() else None,
                    "shortest": compact.SHORTEST if make in compact.FAST else np.nan,
                    "held_out": False,
                }
            )
    return pd.DataFrame(rows)
