"""How the search does on a survey that its weights were not fitted to.

    python -m benchmarks.left_out [surveys] [groups] [--cache FILE] [--out FILE]

``surveys`` fits the weights without each survey in turn, and then searches that survey's objects.
``groups`` also takes out one group of terms at a time, with the surveys left out in four batches.
"""

import argparse
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

from astropy_ce.search.choose import flags, table
from astropy_ce.search.choose.terms import TERMS
from astropy_ce.search.choose.verdict import read_verdict
from astropy_ce.search.choose.weights import Weights
from astropy_ce.search.request import Range

from .fit_weights import training_set
from .kinds import answer, report
from .objects import is_right, real_objects
from .stars import each_star, in_parallel
from .training import Example, fit_weights

# Samples from one telescope are one survey.
TELESCOPES = {
    "asas": ["asas", "acvs"],
    "asassn": ["asassn", "vsx_asassn"],
    "crts": ["crts", "crts_field", "crts_std"],
    "k2": ["k2", "k2sc"],
    "kepler": ["kepler", "kepler_full"],
    "ogle": ["ogle2_ulens", "ogle3", "ogle4"],
    "sdss": ["sdss", "sdss_thin", "s82_qso"],
    "tess": ["tess", "tess_young_multisector"],
    "velocities": ["rv_binaries", "rv_planets"],
    "ztf": ["ztf", "vsx_ztf", "ztf_sn", "ztf_dr3"],
}
# Each batch mixes ground and space, so that the rest still has both.
BATCHES = [
    ["asas", "k2", "m3_rrlyrae", "vsx_gaia"],
    ["crts", "tess", "eros1", "ztf", "velocities"],
    ["ogle", "sdss", "vsx_atlas", "alcdef"],
    ["kepler", "macho", "wfi_plane", "ps1", "asassn"],
]


def telescope(stars: pd.DataFrame) -> pd.Series:
    return stars.survey.replace({s: name for name, each in TELESCOPES.items() for s in each})


def _others(training: pd.DataFrame, examples: list[Example], left: pd.DataFrame) -> list[Example]:
    """The examples of other surveys. One star can be in several, so its id is left out too."""
    is_out = telescope(training).isin(telescope(left)) | training.id.isin(left.id)
    return [example for example, out in zip(examples, is_out, strict=True) if not out]


def _answer_with(star: pd.Series) -> dict:
    with (
        patch.object(table, "stored_weights", lambda: star.weights),
        patch.object(flags, "stored_weights", lambda: star.weights),
    ):
        return answer(star)


def surveys(training: pd.DataFrame, examples: list[Example], out: str | None) -> None:
    stars = real_objects()
    groups = stars.groupby(telescope(stars))
    fitted = in_parallel(fit_weights, [_others(training, examples, left) for _, left in groups], 1)
    stars["weights"] = telescope(stars).map(dict(zip(groups.groups, fitted, strict=True)))
    stars = stars.sample(frac=1, random_state=0)
    stars = stars.join(pd.DataFrame(each_star(_answer_with, stars), stars.index))
    if out:
        stars.drop(columns=["t", "y", "dy", "bands", "weights"]).to_csv(out)
    for name, rows in stars.groupby("sample"):
        report(f"{name}, each survey left out", rows)


def _chosen(stars: pd.DataFrame, weights: Weights) -> pd.DataFrame:
    """The choice among each object's stored fits."""
    rows = []
    for _, star in stars.iterrows():
        allowed = Range(1 / star.measures.baseline, np.inf)
        verdict = read_verdict(table.tabulate(star.measures, True, weights), allowed, True)
        best = verdict.candidates[0]
        rows.append((bool(is_right(star, 1 / best.frequency)), best.probability))
    return pd.DataFrame(rows, stars.index, ["right", "probability"])


def _fit(terms: list[str], examples: list[Example]) -> Weights:
    return fit_weights(examples, [term for term in TERMS if term.name in terms])


def groups(training: pd.DataFrame, examples: list[Example], _: str | None) -> None:
    batches = [training[telescope(training).isin(batch)] for batch in BATCHES]
    others = [_others(training, examples, batch) for batch in batches]
    print("Without     terms  right  Brier score of the probability")
    for group in ["nothing", "prior", "cadence", "shape", "doubling"]:
        names = [t.name for t in TERMS if t.group != group or t.name == "constant"]
        fitted = in_parallel(partial(_fit, names), others, 1)
        found = pd.concat(map(_chosen, batches, fitted)).join(training[["set", "period"]])
        right = found[found.period.notna()].groupby("set").right.mean().mean()
        brier = ((found.probability - found.right) ** 2).groupby(found.set).mean().mean()
        print(f"{group:12}{len(TERMS) - len(names):5}  {right:.3f}  {brier:.3f}", flush=True)


def main() -> None:
    parts = {part.__name__: part for part in (surveys, groups)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=parts, help=f"any of {', '.join(parts)}")
    parser.add_argument("--cache", type=Path, help="as for benchmarks.fit_weights")
    parser.add_argument("--out", help="write the answer for each object to this file")
    args = parser.parse_args()
    training, examples = training_set(args.cache)
    for name in args.parts:
        parts[name](training, examples, args.out)


if __name__ == "__main__":
    main()
