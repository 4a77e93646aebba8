"""Every kind of object: how often the period is right, and how honest the probability is.

python -m benchmarks.kinds [panel] [steps] [modes] [sawtooths] [--out FILE]
"""

import argparse
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import astropy.units as u
import numpy as np
import pandas as pd

from astropy_ce import ConditionalEntropy
from astropy_ce.search.fit import curves, fits
from astropy_ce.search.propose import broad, narrow
from astropy_ce.search.shapes import harmonics

from .objects import EXPECT, is_right, periodogram, shortest, survey_stars
from .panel import load_panel
from .simulated import spread
from .stars import MINIMUM_PERIOD, each_star, load_stars

_scanned, _templates = broad.scanned, harmonics.template_gains


def _random_minima(*arguments: object) -> broad.Scanned:
    found = _scanned(*arguments)
    low, high = np.log([found.minima.min(), found.minima.max()])
    return replace(
        found, minima=np.exp(np.random.default_rng(0).uniform(low, high, found.minima.size))
    )


# Each of these takes one part out of the search. The weights are not fitted again.
WITHOUT: dict[str, Callable[[], AbstractContextManager]] = {
    "nothing": nullcontext,
    "the broad scan": lambda: patch.object(broad, "scanned", _random_minima),
    "its second pass": lambda: patch.object(broad, "_SLOW_SHARE", 1),
    "the narrow scan": lambda: patch.object(narrow, "scan_dips", lambda *_: np.empty(0)),
    "harmonics past the first": lambda: patch.multiple(curves, _QUICK=1, _CLOSER=1, _FULL=1),
    "templates": lambda: patch.object(
        harmonics, "template_gains", lambda *a: _templates(*a)[:, [0, 0, 0]]
    ),
    "eclipses": lambda: patch.object(fits, "fit_dips", lambda *_: None),
    "the wandering cycle": lambda: patch.object(
        curves, "wander_evidence", lambda *a: a[2].frequency * np.nan
    ),
}
GROUPS = {
    "Planets": ["kepler_planets", "tess_planets"],
    "Kepler binaries": ["kepler_binaries"],
    "OGLE binaries": ["ogle_binaries"],
    "Rotators": ["k2_rotators"],
    "Long periods": ["long_period"],
    "Sparse": ["bands_of_ten"],
}
_PER_GROUP = 120


def answer(star: pd.Series, told: bool = False, without: str = "nothing") -> tuple[float, ...]:
    with warnings.catch_warnings(action="ignore"), WITHOUT[without]():
        expect = EXPECT.get(star.family) if told else None
        result = periodogram(star).find_period(shortest(star), expect=expect)
    right = is_right(star, result.period)
    return right, result.false_alarm_probability < 0.01, result.probability, result.period


def trust(rows: pd.DataFrame) -> str:
    bins = rows.groupby(np.minimum(rows.probability * 10, 9).astype(int))
    gap = abs(bins.probability.sum() - bins.right.sum()).sum() / len(rows)
    sure = rows.probability >= 0.9
    return (
        f"{len(rows)} objects: right if sure {rows.right[sure].mean():.3f}, "
        f"sure if right {sure[rows.right > 0].mean():.3f}, mean gap {gap:.3f}"
    )


def panel(out: str | None) -> None:
    stars = load_panel()
    stars[["right", "significant", "probability", "found"]] = np.array(each_star(answer, stars))
    told = stars[stars.family.isin(list(EXPECT))]
    stars.loc[told.index, "told"] = np.array(each_star(partial(answer, told=True), told))[:, 0]
    if out:
        stars.drop(columns=["t", "y", "dy", "bands"]).to_csv(out)
    for name, rows in [("Held out", stars[stars.held_out]), ("All", stars)]:
        groups = rows.groupby("set")
        table = groups[["right", "told", "significant"]].mean().assign(objects=groups.size())
        print(f"{name}\n{table.round(3).to_string()}\n{trust(rows)}\n")


def steps(_: str | None) -> None:
    stars = pd.concat([load_panel(), survey_stars()], ignore_index=True).query("held_out")
    stars["group"] = stars.set.map({s: group for group, sets in GROUPS.items() for s in sets})
    stars = stars.query("survey != 'kepler_full'").sample(frac=1, random_state=0)
    stars = stars.dropna(subset="group").groupby("group").head(_PER_GROUP)
    for step in WITHOUT:
        stars[step] = np.array(each_star(partial(answer, without=step), stars))[:, 0]
    groups = stars.groupby("group")
    table = groups[list(WITHOUT)].mean().assign(objects=groups.size()).T[list(GROUPS)]
    print(f"Without\n{table.round(2).to_string()}\n")


def _both_modes(star: pd.Series) -> bool:
    found = np.array([result.period for result in periodogram(star).find_signals(3)])
    return all((abs(found / p - 1) < star.tolerance).any() for p in (star.period, star.period2))


def modes(_: str | None) -> None:
    stars = load_panel().query("set == 'double_mode'")
    print(f"Both periods: {sum(each_star(_both_modes, stars))} of {len(stars)} double-mode stars\n")


def _sawtooth(star: pd.Series) -> bool:
    rng = np.random.default_rng(star.name)
    period, size = spread(rng, 0.06, 100), spread(rng, 0.003, 3)
    y = np.interp(star.t / period % 1, [0, 0.85, 1], [-size, size, -size])
    dy = np.full(y.size, size / 2)
    ce = ConditionalEntropy(star.t, rng.normal(y, dy) * u.mag, dy * u.mag, n_threads=1)
    found = ce.find_period(MINIMUM_PERIOD)
    return abs(1 / found.period - 1 / period) * np.ptp(star.t) < 0.5


def sawtooths(_: str | None) -> None:
    stars = (
        load_stars()
        .query("survey in ('crts', 'asas')")
        .groupby("survey")
        .sample(100, random_state=0)
    )
    print(
        f"Sawtooths of any period and amplitude found: {np.mean(each_star(_sawtooth, stars)):.3f}\n"
    )


def main() -> None:
    parts = {part.__name__: part for part in (panel, steps, modes, sawtooths)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=parts, help=f"any of {', '.join(parts)}")
    parser.add_argument("--out", help="write the answer for each object of the panel to this file")
    args = parser.parse_args()
    for name in args.parts:
        parts[name](args.out)


if __name__ == "__main__":
    main()
