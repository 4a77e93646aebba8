"""Whole searches, beside a rival's bare scan."""

from functools import partial
from typing import Any

import numpy as np

from astropy_ce import ConditionalEntropy

from ..panel import load_panel
from ..stars import MINIMUM_PERIOD, load_stars
from .timing import Call, Data, nifty, seconds, star, typical_times

WARM_UP = 20  # The first stars load and compile what the others use, and are not counted.


def search(data: Data, highest: float) -> object:
    return ConditionalEntropy(*data, n_threads=1).find_period(1 / highest)


def _calls(data: Data, highest: float) -> tuple[Call, Call]:
    """`search`, and nifty-ls on the same range at five frequencies a peak."""
    baseline = np.ptp(data[0])
    frequency = np.arange(1 / baseline, highest, 0.2 / baseline)
    return partial(search, data, highest), partial(nifty, data, frequency)


def _periodogram(lc: Any, *method: str, **options: object) -> Any:
    periodogram = lc.to_periodogram(*method, **options)
    periodogram.power.max()
    return periodogram


def lightkurve() -> None:
    """to_periodogram("ce") beside to_periodogram(), on simulated Kepler and TESS stars."""
    from .space import CASES, light_curve

    _periodogram(light_curve(next(iter(CASES)))[0])
    total = np.zeros(2)
    for name in CASES:
        lc, period = light_curve(name)
        ours = partial(_periodogram, lc, "ce", n_threads=1)
        found = ours().best_period.to_value("day")
        times = typical_times(ours, partial(_periodogram, lc))
        total += times
        print(
            f"to_periodogram, {name} ({len(lc):,} points): {times[1] / times[0]:.2f} times "
            f"Lomb-Scargle ({times[0]:.2f} s); period {found:.4f} d, true {period} d"
        )
    print(f"to_periodogram, those {len(CASES)} summed: {total[1] / total[0]:.2f}")


def kepler() -> None:
    """to_periodogram("ce") beside to_periodogram(), on real Kepler quarters."""
    from lightkurve import LightCurve

    stars = load_panel().query("survey == 'kepler'").sample(frac=1, random_state=0)
    ratios = []
    for s in stars.itertuples():
        lc = LightCurve(time=s.t, flux=s.y, flux_err=s.dy)
        ours = seconds(partial(_periodogram, lc, "ce", n_threads=1))
        ratios.append(seconds(partial(_periodogram, lc)) / ours)
    low, median, high = np.percentile(ratios[WARM_UP:], [0, 50, 100])
    print(
        f"to_periodogram on {len(ratios) - WARM_UP} Kepler quarters of binaries and planets: a "
        f"median of {median:.2f} times Lomb-Scargle, from {low:.2f} to {high:.2f}"
    )


def _each_met_once(name: str, stars: list[Data]) -> None:
    pairs = (_calls(data, 1 / MINIMUM_PERIOD) for data in stars)
    times = np.array([[seconds(call) for call in pair] for pair in pairs])[WARM_UP:]
    total, median = times.sum(axis=0), np.median(times, axis=0)
    print(
        f"find_period on {name}: {total[1] / total[0]:.2f} times nifty-ls's scan in total, "
        f"{median[1] / median[0]:.2f} by medians ({1e3 * median[0]:.0f} ms a star)"
    )


def crts() -> None:
    """find_period beside nifty-ls on 100 CRTS variables, and on constant stars."""
    rng, count = np.random.default_rng(0), 100 + WARM_UP
    stars = list(load_stars().query("survey == 'crts'").sample(count, random_state=0).itertuples())
    _each_met_once("CRTS variables", [(s.t, s.y, s.dy) for s in stars])
    _each_met_once("noise on their cadences", [(s.t, rng.normal(15, s.dy), s.dy) for s in stars])
    stars = list(load_panel().query("set == 'constant'").sample(count, random_state=0).itertuples())
    _each_met_once("real constant CRTS stars", [(s.t, s.y, s.dy) for s in stars])


def uneven() -> None:
    """find_period beside nifty-ls's 300,000 frequencies, at random times in 2,000 days."""
    for points in (5_000, 20_000, 100_000):
        t, y, dy = star(points, 2000)
        _report("in 2,000 days, to 30 a day", (t, y, dy), 30)
        _report("of noise, the same", (t, np.random.default_rng(0).normal(0, dy), dy), 30)


def _report(name: str, data: Data, highest: float) -> None:
    calls = _calls(data, highest)
    if data[0].size <= 10**5:  # a small case comes first, and loads what a large one uses
        for call in calls:
            call()
    ours, fft = typical_times(*calls)
    print(
        f"find_period on {data[0].size:,} points {name}: "
        f"{fft / ours:.2f} times nifty-ls's scan ({ours:.2f} s)"
    )


def dense() -> None:
    """find_period beside nifty-ls on long light curves with a signal."""
    for points in (20_000, 1_000_000):
        t = np.arange(points) / 720
        y = np.sin(2 * np.pi * t / 0.57) + np.random.default_rng(0).normal(0, 0.5, points)
        _report("in 1,000 days, to 20 a day", star(points), 20)
        _report("two minutes apart, to Nyquist", (t, y, np.full(points, 0.5)), 360)


def noise() -> None:
    """find_period beside nifty-ls on pure noise."""
    for points in (20_000, 1_000_000):
        t, _, dy = star(points)
        _report("of noise in 1,000 days", (t, np.random.default_rng(0).normal(0, dy), dy), 20)
