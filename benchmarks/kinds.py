"""Every kind of object: how often the period is right, and how honest the probability is.

python -m benchmarks.kinds [panel] [wider] [compact] [modes] [sawtooths] [short_cuts] [--out FILE]
"""

import argparse
import warnings
from functools import partial
from unittest.mock import patch

import astropy.units as u
import numpy as np
import pandas as pd

from astropy_ce import ConditionalEntropy
from astropy_ce.search.choose.flags import COMPARING
from astropy_ce.search.compare import fits

from .objects import EXPECT, is_right, periodogram, shortest
from .panel import load_panel
from .population.parts import spread
from .stars import MINIMUM_PERIOD, each_star, load_stars

DOUBTS = {*COMPARING, "weak_signal", "follows_cadence", "few_cycles", "single_event"}
STRENGTHS = (4, 5, 6, 7, 8, 10)  # of a faint sinusoid: the root of the chi-squared that it adds


def answer(star: pd.Series, told: bool = False) -> dict:
    """An answer is borne out if it is right, or within both 1% and three of its own errors."""
    with warnings.catch_warnings(action="ignore"):
        expect = EXPECT.get(star.family) if told else None
        result = periodogram(star).find_period(shortest(star), expect=expect)
    right, off = bool(is_right(star, result.period)), abs(result.period - star.period)
    return {
        "found": result.period,
        "right": right,
        "borne_out": right or off < min(3 * result.period_error, 0.01 * star.period),
        "significant": result.false_alarm_probability < 0.01,
        "probability": result.probability,
        "kind": result.kind,
        "doubted": bool(set(result.flags) & DOUBTS),
        "flags": ",".join(result.flags),
    }


def report(title: str, rows: pd.DataFrame) -> None:
    sets = rows.groupby("set")
    shown = [name for name in ("right", "told", "significant") if name in rows]
    print(f"{title}\n{sets[shown].mean().assign(objects=sets.size()).round(3).to_string()}")
    bins, sure = (
        rows.groupby(np.minimum(rows.probability * 10, 9).astype(int)),
        rows.probability >= 0.9,
    )
    gap = abs(bins.probability.sum() - bins.borne_out.sum()).sum() / len(rows)
    print(
        f"{len(rows)} objects: borne out if sure {rows.borne_out[sure].mean():.3f}, "
        f"sure if right {sure[rows.right].mean():.3f}, mean gap {gap:.3f}"
    )
    good = rows[sure & rows.right]
    kinds = good.family.map(EXPECT).replace("compact", "binary").dropna()
    print(
        f"Of right and sure answers, {good.doubted.mean():.3f} have a flag of doubt, and "
        f"{(good.kind[kinds.index] == kinds).mean():.3f} of {len(kinds)} the catalogue's kind\n"
    )


def _scored(name: str, out: str | None) -> None:
    stars = load_panel(name).sample(frac=1, random_state=0)
    stars = stars.join(pd.DataFrame(each_star(answer, stars), stars.index))
    if name != "wider":
        told = stars[stars.family.isin(list(EXPECT))]
        found = each_star(partial(answer, told=True), told)
        stars.loc[told.index, "told"] = [float(each["right"]) for each in found]
    if out:
        stars.drop(columns=["t", "y", "dy", "bands"]).to_csv(out)
    report(f"{name}, held out", stars[stars.held_out])
    report(f"{name}, all", stars)


def panel(out: str | None) -> None:
    _scored("panel", out)


def wider(out: str | None) -> None:
    _scored("wider", out)


def compact(out: str | None) -> None:
    _scored("compact", out)


def _both_modes(star: pd.Series) -> bool:
    found = np.array([result.period for result in periodogram(star).find_signals(3)])
    return all((abs(found / p - 1) < star.tolerance).any() for p in (star.period, star.period2))


def modes(_: str | None) -> None:
    stars = load_panel().query("set == 'double_mode'")
    print(f"Both periods: {sum(each_star(_both_modes, stars))} of {len(stars)} double-mode stars\n")


def _cadences(each: int) -> pd.DataFrame:
    stars = load_stars().query("survey in ('crts', 'asas')")
    return stars.groupby("survey").sample(each, random_state=0)


def _sawtooth(star: pd.Series) -> bool:
    rng = np.random.default_rng(star.name)
    period, size = spread(rng, 0.06, 100), spread(rng, 0.003, 3)
    y, dy = np.interp(star.t / period % 1, [0, 0.85, 1], [0, size, 0]), size / 2 * u.mag
    ce = ConditionalEntropy(star.t, rng.normal(y, size / 2) * u.mag, dy, n_threads=1)
    return abs(1 / ce.find_period(MINIMUM_PERIOD).period - 1 / period) * np.ptp(star.t) < 0.5


def sawtooths(_: str | None) -> None:
    stars = _cadences(300)
    stars["found"] = each_star(_sawtooth, stars)
    print("Sawtooths of any period and amplitude, with noise of half their range")
    print(
        f"{stars.groupby('survey').found.mean().round(3).to_string()}\nall {stars.found.mean():.3f}"
    )
    print(f"with 200 points or more {stars.found[stars.t.map(len) >= 200].mean():.3f}\n")


def _faint(star: pd.Series, strength: float, short_cuts: bool) -> tuple[bool, bool]:
    rng = np.random.default_rng([star.name, int(strength)])
    period, amplitude = spread(rng, 0.06, 100), strength * np.sqrt(2 / star.t.size)
    y = rng.normal(amplitude * np.sin(2 * np.pi * star.t / period))
    with patch.object(fits, "SETTLED_ODDS", fits.SETTLED_ODDS if short_cuts else -np.inf):
        ce = ConditionalEntropy(star.t, y, 1.0, n_threads=1, exact=not short_cuts)
        result = ce.find_period(MINIMUM_PERIOD, doubling=False)
    is_found = abs(1 / result.period - 1 / period) * np.ptp(star.t) < 0.5
    return is_found, is_found and result.false_alarm_probability < 0.01


def short_cuts(_: str | None) -> None:
    stars = _cadences(100)
    print("Faint sinusoids found, and found significant, with the short cuts and without")
    for strength in STRENGTHS:
        tasks = (partial(_faint, strength=strength, short_cuts=cuts) for cuts in (True, False))
        print(strength, *(np.mean(each_star(task, stars), axis=0).round(3) for task in tasks))


def main() -> None:
    parts = {part.__name__: part for part in (panel, wider, compact, modes, sawtooths, short_cuts)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=parts, help=f"any of {', '.join(parts)}")
    parser.add_argument("--out", help="write the answer for each object of one panel to this file")
    args = parser.parse_args()
    for name in args.parts:
        parts[name](args.out)


if __name__ == "__main__":
    main()
