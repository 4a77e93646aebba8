"""What is measured after the period, against the truth of simulated stars.

python -m benchmarks.measures [--trials 100] [transits] [coverage] [flag] [real] [fourier]

``transits`` compares depths and durations with those of box least squares. ``coverage`` gives the
share of errors that cover the truth, which should be 0.68. ``flag`` gives how often steady and
changing stars get ``changing_period``, and ``real`` how often real ones do. ``fourier`` sets a
batch's Fourier parameters beside those of the folds of real RR Lyrae.
"""

import argparse
from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from astropy.table import Table
from astropy.timeseries import BoxLeastSquares
from scipy.optimize import least_squares

from astropy_ce import ConditionalEntropy, PeriodResult, find_periods

from .objects import periodogram, shortest
from .panel import load_panel
from .stars import MINIMUM_PERIOD, load_stars

Rng = np.random.Generator
LONG_CADENCE = 1 / 48  # days
LIMB_DARKENING = 0.5  # the coefficient of the linear law


def transit(offset: np.ndarray, duration: float, ratio: float, impact: float) -> np.ndarray:
    """The share of a limb-darkened star's light that a dark disc hides, summed over rings."""
    along = 2 * offset / duration * np.sqrt((1 + ratio) ** 2 - impact**2)
    distance = np.linspace(1e-6, 1 + ratio, 400)[:, None]
    radius = (np.arange(1000) + 0.5) / 1000
    light = radius * (1 - LIMB_DARKENING * (1 - np.sqrt(1 - radius**2)))
    cosine = (radius**2 + distance**2 - ratio**2) / (2 * radius * distance)
    hidden = np.arccos(np.clip(cosine, -1, 1)) / np.pi @ light / light.sum()
    return np.interp(np.hypot(along, impact), distance[:, 0], hidden, right=0)


def red_noise(t: np.ndarray, memory: float, rng: Rng) -> np.ndarray:
    """A damped random walk of unit spread."""
    walk, kept = rng.normal(size=t.size), np.exp(-np.diff(t) / memory)
    for k, share in enumerate(kept):
        walk[k + 1] = share * walk[k] + np.sqrt(1 - share**2) * walk[k + 1]
    return walk


def survey_times(rng: Rng, nights: int = 100, visits: int = 3) -> np.ndarray:
    """Eight seasons of eight months, with a few exposures a night."""
    night = rng.choice(np.flatnonzero(np.arange(2900) % 365 < 240), nights, replace=False)
    start = np.sort(night) + rng.uniform(-0.15, 0.15, nights)
    return (start[:, None] + 0.007 * np.arange(visits)).ravel()


def sawtooth(phase: np.ndarray) -> np.ndarray:
    """An RR Lyrae star's curve in magnitudes, of five harmonics."""
    order = np.arange(1, 6)
    return -np.sin(2 * np.pi * np.multiply.outer(phase, order)) @ (0.3 * 0.75**order / order**0.5)


def planet(rng: Rng, spots: float = 0.0, red: float = 0.0) -> tuple[np.ndarray, np.ndarray, dict]:
    """A sector of half-hour exposures, with a transit whose signal-to-noise ratio is 30 to 100."""
    t = np.arange(0, 27, LONG_CADENCE)
    period, duration = rng.uniform(1.5, 4), rng.uniform(0.1, 0.2)
    shape = duration, rng.uniform(0.05, 0.13), rng.uniform(0, 0.8)
    epoch = rng.uniform(0, period)
    during = t[:, None] + LONG_CADENCE * (np.arange(15) - 7) / 15
    lost = transit((during - epoch + period / 2) % period - period / 2, *shape).mean(axis=1)
    depth, sigma = (
        float(transit(np.zeros(1), *shape)[0]),
        np.linalg.norm(lost) / rng.uniform(30, 100),
    )
    flux = 1 - lost + sigma * (rng.normal(size=t.size) + red * red_noise(t, 0.3, rng))
    turns = t / rng.uniform(5, 9) + rng.random()
    flux += spots * depth * (np.sin(2 * np.pi * turns) + 0.3 * np.sin(4 * np.pi * turns + 1))
    return t, flux, {"period": period, "epoch": epoch, "duration": duration, "depth": depth}


def from_nearest(time: np.ndarray, truth: dict) -> np.ndarray:
    """How long after the nearest true epoch each time is."""
    return (time - truth["epoch"] + truth["period"] / 2) % truth["period"] - truth["period"] / 2


def find_planet(t: np.ndarray, flux: np.ndarray, truth: dict) -> PeriodResult | None:
    result = ConditionalEntropy(t, flux, y_kind="flux").find_period(1, 6)
    return result if abs(result.period / truth["period"] - 1) < 0.01 and result.eclipses else None


def transits(trials: int) -> None:
    rows = []
    for spots, seed in np.ndindex(2, trials):
        t, flux, truth = planet(np.random.default_rng([1, seed]), spots)
        result = find_planet(t, flux, truth)
        # Box least squares is told the period, and is given a fine grid of durations.
        box = BoxLeastSquares(t, flux).power([truth["period"]], np.arange(0.05, 0.3, 0.002))
        for method, found in [("eclipses", result and result.eclipses), ("box", box)]:
            errors = {k: found[k][0] / truth[k] - 1 for k in ("depth", "duration")} if found else {}
            rows.append({"star": ["quiet", "spotted"][spots], "method": method} | errors)
    table = pd.DataFrame(rows).groupby(["star", "method"])
    print("Relative errors of injected transits\n", table.agg(["count", "mean", "std"]).round(3))


def _off_in_frequency(result: PeriodResult, period: float) -> np.ndarray:
    return (result.frequency - 1 / period) / result.frequency_error


def _off_in_epoch(result: PeriodResult, period: float, magnitude: Callable) -> np.ndarray:
    """For the epoch of the elements, of a curve whose phase is the time over the period."""
    (row,), phase = result.to_table(), np.arange(100_000) / 100_000
    extreme = (np.argmin if row["epoch_of"] == "maximum" else np.argmax)(magnitude(phase))
    truth = {"epoch": phase[extreme] * period, "period": period}
    return from_nearest(row["epoch"], truth) / row["epoch_error"]


def errors_in_sigmas(rng: Rng, red: float) -> Iterator[tuple[str, np.ndarray]]:
    """Each measure's distance from the truth, over its error, for one star of each kind."""
    t, flux, truth = planet(rng, red=red)
    if result := find_planet(t, flux, truth):
        row, timings = result.eclipses[0], result.timings()
        for name in "depth", "duration":
            yield f"eclipse {name}", (row[name] - truth[name]) / row[f"{name}_error"]
        yield "epoch of a transit", from_nearest(result.epoch, truth) / result.epoch_error
        yield "frequency of a transit", _off_in_frequency(result, truth["period"])
        yield "timings of transits", from_nearest(timings["time"], truth) / timings["time_error"]
        yield "amplitude of a transit", (result.amplitude - truth["depth"]) / result.amplitude_error

    t, period = survey_times(rng), rng.uniform(0.52, 0.62)
    noise = 0.03 * (rng.normal(size=t.size) + red * red_noise(t, 0.3, rng))
    result = ConditionalEntropy(t, 0.1 * np.sin(2 * np.pi * t / period) + noise).find_period(
        0.5, 0.7
    )
    yield "amplitude of a sinusoid", (result.amplitude - 0.2) / result.amplitude_error
    yield "epoch of a sinusoid", _off_in_epoch(result, period, lambda x: np.sin(2 * np.pi * x))
    yield "frequency of a sinusoid", _off_in_frequency(result, period)

    result = ConditionalEntropy(t, sawtooth(t / period) + noise).find_period(0.5, 0.7)
    amplitude, timings = np.ptp(sawtooth(np.arange(1000) / 1000)), result.timings()
    yield "amplitude of a sawtooth", (result.amplitude - amplitude) / result.amplitude_error
    yield "epoch of a sawtooth", _off_in_epoch(result, period, sawtooth)
    yield "frequency of a sawtooth", _off_in_frequency(result, period)
    # The phase of the fitted curve's extreme has an error of its own, common to every timing.
    late = np.array(timings["time"] - period * timings["cycle"])
    late -= np.average(late, weights=timings["time_error"] ** -2.0)
    yield "timings of seasons", late / timings["time_error"] / np.sqrt(1 - 1 / late.size)

    rate, cycles = rng.uniform(-4e-9, 4e-9), (t - t.mean()) / period
    star = ConditionalEntropy(t, sawtooth(cycles - rate * cycles**2 / 2) + noise)
    tried = np.linspace(-6e-9, 6e-9, 41)
    result = star.find_period(period - 0.002, period + 0.002, period_derivatives=tried)
    yield "period derivative", (result.period_derivative - rate) / result.period_derivative_error


def coverage(trials: int) -> None:
    found = defaultdict(lambda: defaultdict(list))
    for red, seed in np.ndindex(2, trials):
        for name, sigmas in errors_in_sigmas(np.random.default_rng([2, seed]), red):
            found[["white", "correlated"][red]][name] += list(np.abs(np.ravel(sigmas)) < 1)
    shares = {noise: {k: np.mean(v) for k, v in each.items()} for noise, each in found.items()}
    print("Share of errors that cover the truth\n", pd.DataFrame(shares).round(2))


def disturbances(t: np.ndarray, period: float, curve: Callable, rng: Rng) -> dict[str, np.ndarray]:
    """A steady star with each thing that might pass for a change of period, and two changes."""
    phase, span = t / period + rng.random(), np.ptp(t)
    steady, x = curve(phase), (t - t.mean()) / span
    size, nights = np.ptp(steady), np.rint(t).astype(int)
    mode = np.sin(2 * np.pi * (phase * rng.uniform(1.02, 1.4) + rng.random()))
    swing = np.sin(2 * np.pi * (x * rng.uniform(1, 3) + rng.random()))
    scale = np.std(steady) / np.std((curve(phase + 1e-3) - steady) / 1e-3)
    return {
        "white noise": steady,
        "nightly offsets": steady + 0.1 * size * rng.normal(size=nights.max() + 1)[nights],
        "red noise": steady + 0.1 * size * red_noise(t, 10 ** rng.uniform(-1, 1.5), rng),
        "second mode": steady + 0.15 * size * mode,
        "changing amplitude": steady * (1 + 0.3 * swing),
        "outliers": steady + 0.05 * size * rng.standard_t(2, t.size),
        "CHANGING: parabola": curve(phase + 4 * scale * x**2),
        "CHANGING: early and late": curve(phase + 0.4 * scale * swing),
    }


def flag(trials: int) -> None:
    def eclipse(phase: np.ndarray) -> np.ndarray:
        return 0.4 * np.clip(2 - np.abs((phase + 0.5) % 1 - 0.5) / 0.025, 0, 1)

    def sinusoid(phase: np.ndarray) -> np.ndarray:
        return 0.2 * np.sin(2 * np.pi * phase)

    rows = []
    for seed in range(trials):
        rng = np.random.default_rng([3, seed])
        survey, sector = survey_times(rng, 200, 2), np.arange(0, 27, LONG_CADENCE)
        for kind, t, curve, period in [
            ("survey sawtooth", survey, sawtooth, rng.uniform(0.52, 0.62)),
            ("survey sinusoid", survey, sinusoid, rng.uniform(0.52, 0.62)),
            ("sector sinusoid", sector, sinusoid, rng.uniform(0.5, 2)),
            ("sector eclipses", sector, eclipse, rng.uniform(1, 2)),
        ]:
            for name, y in disturbances(t, period, curve, rng).items():
                star = ConditionalEntropy(t, y + rng.normal(0, 0.02, t.size))
                flags = star.find_period(0.9 * period, 1.1 * period).flags
                rows.append({"star": kind, "with": name, "flagged": "changing_period" in flags})
    table = pd.DataFrame(rows).pivot_table("flagged", "with", "star", sort=False)
    print("Share flagged changing_period\n", table.round(2).to_string())


def real(trials: int) -> None:
    surveys = load_stars(per_type=trials).assign(y_kind="magnitude", shortest=MINIMUM_PERIOD)
    stars = pd.concat([surveys.assign(set=surveys.family), load_panel()], ignore_index=True)
    rows = []
    for _, star in stars.sample(frac=1, random_state=0).groupby("set").head(trials).iterrows():
        result = periodogram(star).find_period(shortest(star))
        if "not_significant" not in result.flags:
            rows.append((star.set, "changing_period" in result.flags, len(result.eclipses) > 0))
    table = pd.DataFrame(rows, columns=["set", "flagged", "has eclipses"]).groupby("set")
    print("Real stars with a significant period\n", table.mean().round(2).assign(n=table.size()))


def fourier_differences(count: int) -> pd.DataFrame:
    """A batch's Fourier parameters less those of a plain least-squares fit to each star's fold."""
    stars, rows, order = load_stars().query("family == 'rr_lyrae'"), [], np.arange(1, 7)
    stars = stars[stars.held_out & (stars.period > 0.45) & (stars.t.map(len) >= 150)]
    for star in stars.sample(frac=1, random_state=0).head(count).itertuples():
        curve = {"time": star.t, "mag": star.y, "mag_err": star.dy}
        (row,) = find_periods([Table(curve)], minimum_period=MINIMUM_PERIOD, workers=1)
        angle = 2 * np.pi * np.outer(star.t, order) / row["period_days"]
        design = np.c_[np.cos(angle), -np.sin(angle), np.ones(star.t.size)]
        terms = least_squares(
            lambda x, design, y: design @ x - y,
            np.linalg.lstsq(design, star.y, rcond=None)[0],
            loss="soft_l1",
            f_scale=np.median(star.dy),
            args=(design, star.y),
        ).x
        waves, found = terms[:6] + 1j * terms[6:12], {"our phi21": row["phi21"]}
        for k in 2, 3:
            found[f"r{k}1"] = row[f"r{k}1"] - abs(waves[k - 1] / waves[0])
            turn = np.exp(1j * row[f"phi{k}1"]) * waves[0] ** k / waves[k - 1]
            found[f"phi{k}1"] = np.angle(turn)
        rows.append(found)
    return pd.DataFrame(rows)


def fourier(trials: int) -> None:
    found = fourier_differences(trials)
    print("Fourier parameters of RRab stars, less those of their folds")
    print(found.abs().describe(percentiles=[0.1, 0.5, 0.9]).round(3))


def main() -> None:
    parts = {each.__name__: each for each in (transits, coverage, flag, real, fourier)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--trials", type=int, default=100, help="stars of each kind")
    args = parser.parse_args()
    for name in args.parts:
        parts[name](args.trials)


if __name__ == "__main__":
    main()
