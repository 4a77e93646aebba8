"""A whole batch, from Parquet to results, on a survey that is mostly constant stars."""

import os
import tempfile
import time
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

from astropy_ce import find_periods
from astropy_ce.search import run

from ..stars import MINIMUM_PERIOD
from .timing import seconds

STARS = 1500
VARIABLE_EVERY = 20  # so that 95% of the stars are constant
SEASONS, NIGHTS_A_SEASON, EXPOSURES = 8, 9, 4  # as in CRTS: 288 points in eight years


def _star(number: int) -> pd.DataFrame:
    """Four exposures ten minutes apart, on some nights of each season."""
    rng = np.random.default_rng(number)
    seasons = [365 * k + rng.choice(200, NIGHTS_A_SEASON, replace=False) for k in range(SEASONS)]
    nights = np.concatenate(seasons) + rng.uniform(-0.12, 0.12, SEASONS * NIGHTS_A_SEASON)
    t = np.sort(np.add.outer(nights, np.arange(EXPOSURES) / 144).ravel())
    error = rng.uniform(0.04, 0.08, t.size)
    mag = rng.normal(16, error)
    if number % VARIABLE_EVERY == 0:
        mag += np.interp(t / rng.uniform(0.45, 0.9) % 1, [0, 0.85, 1], [-0.4, 0.4, -0.4])
    return pd.DataFrame({"star": f"{number:08d}", "mjd": 53_500 + t, "mag": mag, "mag_err": error})


def write_survey(path: Path, stars: int) -> None:
    pd.concat(map(_star, range(stars))).to_parquet(path, index=False)


def search_survey(path: Path, workers: int) -> None:
    options = {"id_column": "star", "minimum_period": MINIMUM_PERIOD, "progress": False}
    find_periods(
        path, path.with_name("periods.parquet"), workers=workers, overwrite=True, **options
    )


def batch() -> None:
    """find_periods on a CRTS-like survey with 95% constant stars, on one core and on all."""
    search, inside = run.find_period, []

    def timed_search(*arguments: object) -> object:
        start = time.perf_counter()
        answer = search(*arguments)
        inside.append(time.perf_counter() - start)
        return answer

    with tempfile.TemporaryDirectory() as folder:
        path, cores = Path(folder, "survey.parquet"), os.cpu_count() or 1
        write_survey(path, VARIABLE_EVERY)
        search_survey(path, 1)  # loads the compiled code
        write_survey(path, STARS)
        with patch.object(run, "find_period", timed_search):
            one = seconds(partial(search_survey, path, 1))
        every = seconds(partial(search_survey, path, cores))
        rows = pd.read_parquet(path.with_name("periods.parquet"))
    assert len(inside) == STARS and (rows["status"] == "ok").all()
    is_variable = rows["id"].astype(int) % VARIABLE_EVERY == 0
    significant = (rows["false_alarm_probability"] < 0.01).groupby(is_variable).mean()
    print(
        f"A batch of {STARS:,} stars, from Parquet to Parquet:\n"
        f"  one core: {STARS / one:.1f} stars a second, {1 - sum(inside) / one:.0%} of the time "
        "outside the search\n"
        f"  {cores} cores, with the start of the workers: {STARS / every:.1f} stars a second\n"
        f"  significant: {significant[True]:.3f} of the variables, {significant[False]:.3f} of "
        "the constant stars\n"
        f"  a billion stars at the rate of one core, as an estimate: "
        f"{1e9 * one / STARS / 3600:,.0f} core-hours"
    )
