"""Fit the weights of the choice, to simulated objects and to the real ones that are not held out.

    python -m benchmarks.fit_weights [--simulated] [--cache FILE] [--out FILE]

Run it after any change to what is measured of a fit. With ``--simulated`` it needs no data. With a
cache, the searches are made again only if their code has changed.
"""

import argparse
import hashlib
import pickle
import warnings
import zlib
from dataclasses import replace
from functools import partial
from importlib.resources import files
from itertools import compress
from pathlib import Path

import numpy as np
import pandas as pd

from astropy_ce import ConditionalEntropy
from astropy_ce.inputs.options import SearchOptions
from astropy_ce.search.choose.hypotheses import HYPOTHESES
from astropy_ce.search.choose.records import Star
from astropy_ce.search.choose.significance import LEVELS
from astropy_ce.search.choose.terms import TERMS
from astropy_ce.search.expect import COMPACT, DEFAULT_MAXIMUM
from astropy_ce.search.pipeline import compare

from .objects import EXPECT, is_right, periodogram, real_objects, shortest
from .population import simulated_stars
from .population.compact import SHORTEST
from .stars import MINIMUM_PERIOD, each_star, in_parallel
from .training import Example, as_text, fit_weights

# The importance of an object, where it is not 1. Small sets count for more.
IMPORTANCE = {
    "k2_rotators": 2,
    "kepler_planets": 3,
    "tess_planets": 1.5,
    "long_period": 2,
    "ogle_binaries": 5,
    "kepler_binaries": 2,
    "asteroids": 2,
    "pulsators": 1.5,
    "survey_rr_lyrae": 1.2,
    "cluster_rr_lyrae": 2,
    "one_band_a_night": 1.2,
    "two_runs_binaries": 2,
    "two_runs_pulsators": 4,
    "velocities": 1.5,
    **{f"eclipses_{survey}": 3 for survey in ("ztf", "atlas", "asassn", "gaia")},
    **dict.fromkeys(["crts_close_binaries", "crts_ellipsoidal"], 2),
    **dict.fromkeys(["ztf_reflection", "ztf_ellipsoidal"], 4),
    **dict.fromkeys(["ztf_white_dwarfs", "ultracompact"], 12),
    "fast_pulsator": 7,
    "fast_reflection": 4,
    "fast_binary": 2,
    "odd_shape": 0.7,
    "opposite_spots": 0.5,
    "calendar": 4,
    "momentum_dumps": 2,
    "fast_photometry": 2,
    "plain_sinusoid": 4,
    "papers_sawtooth": 3,
    "flaring": 2,
    "asteroid": 0.3,
    "slow_asteroid": 0.5,
}
NOISE_CURVES = 3000  # The false-alarm probability is calibrated on so many curves of noise,
NOISE_POINTS = {
    "magnitude": (20, 55, 95, 120, 300, 2000),
    "velocity": (40,),
}  # of each of these sizes,
NOISE_DAYS = 1000  # over this many days,
UNBROKEN = 1000  # or every half hour if there are more points than this.
ON_PEAK = 0.15  # of 1 / baseline
LONGEST_CONTACT = 10.0  # days: a binary with a longer period and a smooth curve holds a giant
LONGEST_RRC = 0.43  # days: the catalogues' RR Lyrae with longer periods are fundamental pulsators


def simulated_objects() -> pd.DataFrame:
    made = simulated_stars()
    is_survey = made.t.map(len).lt(1000) & made.t.map(np.ptp).gt(1) & (made.y_kind != "velocity")
    return made.assign(shortest=made.shortest.fillna(MINIMUM_PERIOD * is_survey))


def measured(star: pd.Series) -> list[Star]:
    """What is measured of the whole light curve, and of any parts that are searched alone."""
    with warnings.catch_warnings(action="ignore"):
        _, scan, request = periodogram(star)._request(SearchOptions(shortest(star)))
        return compare(scan, request, "if suspected").table.stars


def code_version() -> str:
    """A digest of all that decides what is measured of an object. The terms only read that."""
    search, population = Path(str(files("astropy_ce.search"))), Path(__file__).parent / "population"
    sources = sorted(path for folder in (search, population) for path in folder.rglob("*.py"))
    later = {"terms", "publish", "measure", "signals"}
    texts = (path.read_bytes() for path in sources if path.parent.name not in later)
    return hashlib.sha256(b"".join(texts)).hexdigest()


def cached_measures(stars: pd.DataFrame, cache: Path | None) -> list[list[Star]]:
    version, known = pickle.loads(cache.read_bytes()) if cache and cache.exists() else ("", {})
    known = known if version == code_version() else {}
    keys = list(zip(stars.set, stars.survey, stars.id, stars.family, strict=True))
    is_new = np.array([key not in known for key in keys])
    known |= zip(compress(keys, is_new), each_star(measured, stars[is_new]), strict=True)
    if cache and is_new.any():
        cache.write_bytes(pickle.dumps((code_version(), known)))
    return [known[key] for key in keys]


def hypotheses_of(star: pd.Series) -> tuple[str, ...]:
    """Those that describe an object of this family, or none if the family does not say."""
    if star.family == "rr_lyrae":
        return ("rrab",) if star.period > LONGEST_RRC else ("rrc",)
    if star.family in ("mira", "lpv") or star.set == "semiregular":
        return ("giant",)
    kind = EXPECT.get(star.family)
    if kind == "compact":
        return COMPACT
    if kind == "pulsator" and star.set != "one_band_a_visit":
        return ("pulsator",)
    unlike = "binary_doubled" if star.period > LONGEST_CONTACT else "ellipsoidal"
    every = (h for each in HYPOTHESES.values() for h in each)
    return tuple(h.name for h in every if h.kind == kind and h.name not in (unlike, *COMPACT))


def example(star: pd.Series, measures: Star) -> Example:
    # Users' values often have no unit, so some objects are learnt without their amplitude.
    if zlib.crc32(star.id[::-1].encode()) % (2 if star.survey == "simulated" else 7) == 0:
        measures = replace(measures, magnitudes=0.0, flux_share=0.0)
    # A fit on the right peak is no example of a wrong one, though it may miss a strict tolerance.
    on_peak = min(ON_PEAK * star.period / measures.baseline, 0.01)
    star = pd.Series({**star, "tolerance": max(star.tolerance, on_peak)})
    values, right = {}, {}
    for fits in measures.records:
        values[fits.shape] = np.zeros((fits.frequency.size, len(TERMS)))
        for k, term in enumerate(TERMS):
            if fits.shape in term.shapes:
                values[fits.shape][:, k] = term.value(fits, measures)
        # A comb is right if any of its teeth is.
        cycles = [h.cycles for h in HYPOTHESES[fits.shape]]
        teeth = [comb.at(f).frequency for f, comb in zip(fits.frequency, fits.combs, strict=True)]
        right[fits.shape] = np.array(
            [is_right(star, np.outer(1 / f, cycles)).any(0) for f in teeth]
        )
    # Those who look for planets find binaries.
    is_mistaken = star.set == "precise_binary" and star.id[-1] in "012"
    expect = "transit" if is_mistaken else EXPECT.get(star.family)
    importance = IMPORTANCE.get(star.set, 1)
    # Among periods of minutes, pulsating white dwarfs far outnumber the binaries.
    is_rare = star.set in ("fast_binary", "fast_reflection") and star.id[-1] not in "012"
    is_told_only = is_rare or star.set == "ellipsoid"
    return Example(values, right, hypotheses_of(star), expect, importance, is_told_only)


def training_set(cache: Path | None, real: bool = True) -> tuple[pd.DataFrame, list[Example]]:
    """The objects that may be fitted to, with ``measures`` and an example for each search."""
    parts = [real_objects().query("~held_out")] if real else []
    stars = pd.concat([*parts, simulated_objects()], ignore_index=True).sample(
        frac=1, random_state=0
    )
    # No period of minutes is in the default range, so those are searched as a user would ask.
    stars.loc[
        stars.set.isin(["ultracompact", "ztf_white_dwarfs"]) & (stars.period < 1 / DEFAULT_MAXIMUM),
        "shortest",
    ] = SHORTEST
    stars["measures"] = cached_measures(stars, cache)
    stars = stars.explode("measures", ignore_index=True)
    return stars, [example(star, star.measures) for _, star in stars.iterrows()]


def log_odds_of_noise(kind: str, points: int, seed: int) -> float:
    rng = np.random.default_rng(seed)
    t = np.arange(points) / 48 if points > UNBROKEN else rng.uniform(0, NOISE_DAYS, points)
    finder = ConditionalEntropy(t, rng.normal(size=points), 1.0, y_kind=kind, n_threads=1)
    options = SearchOptions(1 if kind == "velocity" else MINIMUM_PERIOD)
    return compare(*finder._request(options)[1:], "if suspected").verdict.log_odds


def odds_of_noise(kind: str, points: int) -> list[float]:
    """The log odds that white noise passes at each of the `LEVELS`.

    Such times are the worst case: a survey's aliases make fewer independent trials.
    """
    log_odds = in_parallel(partial(log_odds_of_noise, kind, points), range(NOISE_CURVES))
    return np.quantile(log_odds, 1 - LEVELS).round(2).tolist()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--simulated", action="store_true", help="use no real objects")
    parser.add_argument("--cache", type=Path, help="a file in which to keep the searches")
    stored = Path(str(files("astropy_ce.search.choose") / "weights.toml"))
    parser.add_argument("--out", type=Path, default=stored, help="by default, the package's own")
    args = parser.parse_args()
    stars, examples = training_set(args.cache, not args.simulated)
    noise = {
        kind: [[n, *odds_of_noise(kind, n)] for n in sizes] for kind, sizes in NOISE_POINTS.items()
    }
    weights = replace(fit_weights(examples), odds_of_noise=noise)
    args.out.write_text(as_text(weights))
    count = sum(map(len, weights.terms.values()))
    print(f"{count} weights for {len(weights.terms)} terms, from {len(stars)} searches")


if __name__ == "__main__":
    main()
