"""Each error is tested as a statistic: it should cover the truth two times in three."""

import numpy as np
import pytest
from curves import SECTOR, nightly_times, random_walk, sinusoid, trapezoid

from astropy_ce import ConditionalEntropy

TRIALS = 80
noises = pytest.mark.parametrize("correlated", [0, 1], ids=["white", "correlated"])


def assert_covers(offsets, errors):
    """The limits are about three standard deviations of a share of `TRIALS` about 0.68."""
    assert 0.5 <= np.mean(np.abs(offsets) < errors) <= 0.85


def survey(seed, correlated, derivative=0.0):
    rng, t = np.random.default_rng(seed), nightly_times(seed=seed)
    noise = rng.normal(0, 0.05, t.size) + correlated * np.repeat(rng.normal(0, 0.05, 80), 4)
    cycles = (t - 500) / 0.57
    return ConditionalEntropy(t, sinusoid(cycles - derivative * cycles**2 / 2) + noise)


@noises
def test_amplitude_and_timings_of_a_sinusoid(correlated):
    results = [survey(seed, correlated).find_period(0.5, 0.7) for seed in range(TRIALS)]
    assert_covers([r.amplitude - 0.6 for r in results], [r.amplitude_error for r in results])
    tables = [result.timings() for result in results]
    # The true minima and maxima fall at odd quarters of the cycle.
    times, errors = (np.concatenate([table[k] for table in tables]) for k in ("time", "time_error"))
    assert_covers(((times - 500) / 0.57 % 0.5 - 0.25) * 0.57, errors)


@noises
def test_period_derivative(correlated):
    rates, tried = np.linspace(-5e-8, 5e-8, TRIALS), np.linspace(-1e-7, 1e-7, 11)
    results = [
        survey(seed, correlated, rate).find_period(0.568, 0.572, period_derivatives=tried)
        for seed, rate in enumerate(rates)
    ]
    found, errors = np.transpose(
        [(r.period_derivative, r.period_derivative_error) for r in results]
    )
    assert_covers(found - rates, errors)


@noises
def test_eclipses_and_their_timings(correlated):
    found, timings = [], []
    during = SECTOR[:, None] + np.linspace(-0.45, 0.45, 10) / 48
    for seed in range(TRIALS):
        rng = np.random.default_rng(seed)
        period, ingress = rng.uniform(2, 3), rng.uniform(0.1, 0.8)
        # The slopes and the bottom are curved, each by its own amount.
        x = np.minimum(np.abs((during + period / 2) % period - period / 2) / 0.1, 1)
        dip = trapezoid(during / period, 0.2 / period, ingress) ** rng.uniform(1, 2)
        dip *= 1 - rng.uniform(0, 0.5) * x**2
        noise = rng.normal(size=SECTOR.size) + correlated * random_walk(SECTOR, 0.3, rng)
        flux = 1 - 0.01 * dip.mean(axis=1) + 0.001 * noise
        result = ConditionalEntropy(SECTOR, flux, y_kind="flux").find_period(1.9, 3.1)
        row, table = result.eclipses[0], result.timings()
        epoch = (row["epoch"] + 1) % period - 1
        found.append(
            [
                (row["depth"] - 0.01, row["depth_error"]),
                (row["duration"] - 0.2, row["duration_error"]),
                (epoch, row["epoch_error"]),
            ]
        )
        timings += zip((table["time"] + 1) % period - 1, table["time_error"], strict=True)
    for offsets, errors in [*np.transpose(found, (1, 2, 0)), np.transpose(timings)]:
        assert_covers(offsets, errors)
