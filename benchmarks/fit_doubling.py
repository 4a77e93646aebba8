"""Fit the limits of an eclipse's shape (``search/doubling.py``) to the stars not held out.

python -m benchmarks.fit_doubling
"""

import itertools

import numpy as np
import pandas as pd

from astropy_ce import ConditionalEntropy
from astropy_ce.search import doubling, multiples, shape
from astropy_ce.search.contest import hold_contest
from astropy_ce.search.propose.grid import Range

from .stars import MINIMUM_PERIOD, each_star, load_stars

TRIALS = doubling.Rule(
    sharpness=(0.04, 0.06, 0.08, 0.1), skew=(0.3, 0.4, 0.5, 0.7, 1.0), secondary=(2.0, 2.5, 3.0)
)


def measure(star: pd.Series) -> dict[str, float]:
    """The shape of the fold at the shortest period, before any doubling."""
    scan = ConditionalEntropy(star.t, star.y, star.dy, n_threads=1)._scan
    contest = hold_contest(scan, Range(1 / scan.curve.baseline, 1 / MINIMUM_PERIOD), 5)
    fit = multiples.shortest_period(contest.fits[0])[-1]
    return vars(shape.measure(fit, contest.curve.y)) | {
        "chance": multiples.chance_of_multiple(fit, 2),
        "cycles": star.period * fit.frequency,
    }


def main() -> None:
    stars = load_stars().query("not held_out and family in ('binary', 'rr_lyrae', 'cepheid')")
    table = pd.DataFrame(each_star(measure, stars))
    shapes = shape.Shape(**{name: table[name] for name in shape.Shape.__annotations__})
    rows = {}
    for rule in itertools.starmap(doubling.Rule, itertools.product(*TRIALS)):
        double = multiples.is_proof(table.chance, shapes)
        double |= doubling.looks_like_twins(shapes, table.chance, rule)
        right = np.abs(table.cycles / (1 + double) - 1) < 1e-3
        rows[rule] = right.groupby(stars.family.to_numpy()).mean()
    scores = pd.DataFrame(rows).T.rename_axis(doubling.Rule._fields)
    scores["mix"] = scores.mean(axis=1)
    print(scores.sort_values("mix", ascending=False, kind="stable").head(10).round(4))
    print(f"In use: {doubling.Rule()}")


if __name__ == "__main__":
    main()
