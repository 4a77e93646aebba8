"""Any object of the benchmarks as a user would search it, and whether the answer is right."""

import astropy.units as u
import numpy as np
import pandas as pd

from astropy_ce import ConditionalEntropy, ConditionalEntropyMultiband

from .panel import load_panel
from .stars import MINIMUM_PERIOD, load_stars

PER_TYPE = 130
PULSATORS = ["rr_lyrae", "cepheid", "delta_scuti", "multimode", "mira", "lpv", "pulsator"]
EXPECT = dict.fromkeys(PULSATORS, "pulsator") | {
    "binary": "binary",
    "compact": "compact",
    "planet": "transit",
    "rotator": "rotator",
    "asteroid": "asteroid",
}


def survey_stars() -> pd.DataFrame:
    """The survey stars in the panel's columns: each in one band, and those of SDSS in all five."""
    one = load_stars()
    stars = pd.concat(
        [
            one.assign(set="survey_" + one.family, bands=None),
            load_stars(all_bands=True).assign(set="bands"),
            load_stars(all_bands=True, thin=10).assign(set="bands_of_ten"),
        ],
        ignore_index=True,
    )
    tolerance = np.where(stars.family == "mira", 0.03, 1e-3)
    return stars.assign(y_kind="magnitude", shortest=MINIMUM_PERIOD, tolerance=tolerance)


def real_objects() -> pd.DataFrame:
    """The three panels, and so many survey stars of each type that no survey sets the prior."""
    survey = survey_stars().sample(frac=1, random_state=0)
    number = survey.groupby(["set", "survey", "type", "held_out"]).cumcount()
    survey = survey[number < np.where(survey.held_out, PER_TYPE // 2, PER_TYPE)]
    samples = {name: load_panel(name) for name in ("wider", "panel", "compact")}
    samples["survey stars"] = survey
    return pd.concat(
        [rows.assign(sample=name) for name, rows in samples.items()], ignore_index=True
    )


def periodogram(star: pd.Series, **options: object) -> ConditionalEntropy:
    unit = {"magnitude": u.mag, "flux": u.one, "velocity": u.m / u.s}[star.y_kind]
    y, dy = star.y * unit, None if star.dy is None else star.dy * unit
    return with_values(star, y, dy, **options)


def with_values(
    star: pd.Series, y: np.ndarray, dy: np.ndarray | None, **options: object
) -> ConditionalEntropy:
    """A periodogram on the object's times and bands."""
    if star.bands is None:
        return ConditionalEntropy(star.t, y, dy, n_threads=1, **options)
    return ConditionalEntropyMultiband(star.t, y, star.bands, dy, n_threads=1, **options)


def shortest(star: pd.Series) -> float | None:
    return star.shortest if star.get("shortest", 0) > 0 else None


def is_right(star: pd.Series, period: np.ndarray | float) -> np.ndarray:
    """Within the star's tolerance of its period, or of its second period."""
    periods = star.period, star.get("period2", np.nan)
    return np.any([np.abs(period / p - 1) < star.tolerance for p in periods], axis=0)
