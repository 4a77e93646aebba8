"""Refit astropy_ce/search/choose/weights.txt, to the real stars that are not held out.

    python -m benchmarks.fit_weights [--cache FILE]

Run it after any change to what is measured of a fit. With a cache, the fits are made once, and
only the features and weights again.
"""

import argparse
import pickle
import warnings
import zlib
from importlib.resources import files
from itertools import compress
from pathlib import Path

import numpy as np
import pandas as pd

from astropy_ce.search.choose.readings import READINGS
from astropy_ce.search.choose.refit import Example, fit_weights
from astropy_ce.search.choose.table import Evidence
from astropy_ce.search.pipeline import compare

from .objects import EXPECT, is_right, periodogram, shortest, survey_stars
from .panel import load_panel
from .simulated import simulated_stars
from .stars import MINIMUM_PERIOD, each_star

# On the weights' absolute values. Halving or doubling it changes little but their number.
PENALTY = 0.55
# At most this many stars of one survey and type are used, so that no survey sets the prior.
PER_TYPE = 170
# The importance of an object, where it is not 1. Small sets count for more, and asteroids, of
# which users have few and know it, for less.
IMPORTANCE = {
    "k2_rotators": 1.5,
    "kepler_planets": 1.5,
    "tess_planets": 1.5,
    "long_period": 1.5,
    "survey_rr_lyrae": 1.5,
    "ogle_binaries": 2,
    "pulsators": 1.5,
    "asteroids": 0.6,
    "calendar": 3,
    "asteroid": 0.3,
}


def training_stars() -> pd.DataFrame:
    survey = survey_stars().query("~held_out").sample(frac=1, random_state=0)
    most = np.where(survey.set.str.startswith("bands"), len(survey), PER_TYPE)
    is_kept = survey.groupby(["set", "survey", "type"]).cumcount() < most
    made = simulated_stars()
    made["shortest"] = MINIMUM_PERIOD * (made.t.map(len).lt(1000) & made.t.map(np.ptp).gt(1))
    parts = load_panel().query("~held_out"), survey[is_kept], made
    return pd.concat(parts, ignore_index=True).sample(frac=1, random_state=0)


def evidence_of(star: pd.Series) -> Evidence:
    with warnings.catch_warnings(action="ignore"):
        limits = shortest(star), None, None, None
        _, scan, request = periodogram(star)._request(limits, None, True, None, None, None)
        found = compare(scan, request, "if suspected").table.evidence
    return Evidence(found.context, found.measures)


def example(star: pd.Series, evidence: Evidence) -> Example:
    # Users' values often have no unit, so some objects are learnt without their amplitude.
    if zlib.crc32(star.id[::-1].encode()) % (2 if star.survey == "simulated" else 7) == 0:
        evidence = Evidence(evidence.context._replace(magnitudes=0.0), evidence.measures)
    right = {
        shape: is_right(star, np.outer(1 / m["frequency"], [r.cycles for r in READINGS[shape]]))
        for shape, m in evidence.measures.items()
    }
    # Those who look for planets find binaries.
    is_mistaken = star.set == "precise_binary" and star.id[-1] in "012"
    expect = "transit" if is_mistaken else EXPECT.get(star.family)
    importance = IMPORTANCE.get(star.set, 1)
    return Example(evidence.features, right, expect, importance, star.set == "ellipsoid")


def cached_evidence(stars: pd.DataFrame, cache: Path | None) -> list[Evidence]:
    known = pickle.loads(cache.read_bytes()) if cache and cache.exists() else {}
    keys = list(zip(stars.set, stars.survey, stars.id, strict=True))
    is_new = np.array([key not in known for key in keys])
    known |= zip(compress(keys, is_new), each_star(evidence_of, stars[is_new]), strict=True)
    if cache:
        cache.write_bytes(pickle.dumps(known))
    return [known[key] for key in keys]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cache", type=Path, help="a file in which to keep the fits")
    stars = training_stars()
    found = cached_evidence(stars, parser.parse_args().cache)
    examples = [example(s, e) for (_, s), e in zip(stars.iterrows(), found, strict=True)]
    weights = fit_weights(examples, PENALTY)
    Path(str(files("astropy_ce.search.choose") / "weights.txt")).write_text(weights.as_text())
    count = sum(np.count_nonzero(row) for t in weights.tables.values() for row in t.values())
    print(f"{count} weights, from {len(stars)} objects")


if __name__ == "__main__":
    main()
