"""How often the period of a real star is right, beside rivals.

python -m benchmarks.recovery [families] [rivals] [bands] [--per-type N]
"""

import argparse
from functools import partial

import astropy.units as u
import numpy as np
import pandas as pd
from astropy.timeseries import LombScargleMultiband

from astropy_ce import ConditionalEntropy, ConditionalEntropyMultiband

from .stars import MINIMUM_PERIOD, each_star, hits, load_stars

MIX = ["rr_lyrae", "binary", "cepheid"]


def grid(star: pd.Series) -> np.ndarray:
    baseline = np.ptp(star.t)
    return np.arange(1 / baseline, 1 / MINIMUM_PERIOD, 0.2 / baseline)


def search(star: pd.Series, **options: object) -> tuple[float, float]:
    ce = ConditionalEntropy(
        star.t, star.y * u.mag, None if star.dy is None else star.dy * u.mag, n_threads=1, **options
    )
    result = ce.find_period(MINIMUM_PERIOD)
    return result.period, result.false_alarm_probability


def lowest_entropy(star: pd.Series) -> float:
    frequency = grid(star)
    entropy = ConditionalEntropy(star.t, star.y, star.dy, n_threads=1).entropy(frequency)
    return 1 / frequency[entropy.argmin()]


def lomb_scargle(star: pd.Series) -> float:
    import nifty_ls

    f = grid(star)
    found = nifty_ls.lombscargle(
        star.t, star.y, star.dy, fmin=f[0], fmax=f[-1], Nf=f.size, nthreads=1
    )
    return 1 / f[np.nanargmax(found.power)]


def all_bands(star: pd.Series) -> float:
    ce = ConditionalEntropyMultiband(
        star.t, star.y * u.mag, star.bands, star.dy * u.mag, n_threads=1
    )
    return ce.find_period(MINIMUM_PERIOD).period


def all_bands_astropy(star: pd.Series) -> float:
    """Astropy's "fast" method, on nifty-ls. Its default, "flexible", takes minutes a star."""
    import nifty_ls  # noqa: F401 (it registers "fastnifty")

    frequency = grid(star)
    rival = LombScargleMultiband(star.t, star.y, star.bands, star.dy)
    return 1 / frequency[np.nanargmax(rival.power(frequency, method="fast", sb_method="fastnifty"))]


def summary(stars: pd.DataFrame, found: object) -> pd.Series:
    families = hits(stars, found).groupby(stars.family).mean()
    mix = families.loc[MIX].mean().add_prefix("mix ")
    return pd.concat([mix, families.true[[*MIX, "mira"]]])


def families(per_type: int | None) -> None:
    stars = load_stars(per_type)
    period, chance = np.transpose(each_star(search, stars))
    held = stars.held_out.to_numpy()
    rows = {
        f"auto, all {len(stars)}": summary(stars, period),
        f"auto, {held.sum()} held out": summary(stars[held], period[held]),
    }
    print(pd.DataFrame(rows).T.round(3).to_string())
    print(hits(stars, period).groupby([stars.survey, stars.family]).mean().round(3))
    print(f"False-alarm probability below 0.01: {np.mean(chance < 0.01):.3f}\n")


def rivals(per_type: int | None) -> None:
    stars = load_stars(per_type).query("held_out")
    paper = np.transpose(each_star(partial(search, preset="graham2013"), stars))[0]
    rows = {
        "graham2013": summary(stars, paper),
        "lowest entropy alone": summary(stars, each_star(lowest_entropy, stars)),
        "Lomb-Scargle, highest peak": summary(stars, each_star(lomb_scargle, stars)),
    }
    print(f"{len(stars)} held out\n{pd.DataFrame(rows).T.round(3).to_string()}\n")


def bands(per_type: int | None) -> None:
    for thin in (None, 10):
        stars = load_stars(per_type, all_bands=True, thin=thin)
        for find in (all_bands, all_bands_astropy):
            right = hits(stars, each_star(find, stars)).true
            print(
                f"{find.__name__}, {thin or 'all'} points a band: {right.mean():.3f} of "
                f"{len(stars)}; held out {right[stars.held_out].mean():.3f}"
            )


def main() -> None:
    parts = {part.__name__: part for part in (families, rivals, bands)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=parts, help=f"any of {', '.join(parts)}")
    parser.add_argument("--per-type", type=int, help="at most this many stars a survey and type")
    args = parser.parse_args()
    for name in args.parts:
        parts[name](args.per_type)


if __name__ == "__main__":
    main()
