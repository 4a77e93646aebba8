"""Real light curves, where they are at hand."""

import lightkurve as lk
import numpy as np
import pandas as pd
import pytest

from astropy_ce import ConditionalEntropy, read_light_curve


@pytest.mark.parametrize("preset", ["auto", "transit"])
@pytest.mark.parametrize(
    ("pattern", "period"), [("kepler/kplr010666592*", 2.2047), ("tess/*00025155310*", 3.2888)]
)
def test_transiting_planets(real_data, pattern, period, preset):
    (path,) = (real_data / "files").glob(pattern)
    periodogram = lk.read(str(path)).to_periodogram(method="ce", preset=preset)
    assert periodogram.best_period.value == pytest.approx(period, rel=5e-3)


def test_recovery_of_a_few_stars_of_each_family(real_data):
    stars = pd.read_csv(real_data / "stars.csv", dtype={"id": str}).query("split == 'open'")
    stars = stars[stars.family.isin(["rr_lyrae", "binary", "cepheid"])]
    stars = stars.groupby("family").sample(40, random_state=0)
    rows = pd.read_parquet(real_data / "lightcurves.parquet").merge(
        stars, on=["survey", "id", "band"]
    )
    right = [
        ConditionalEntropy(g.time, g.mag, g.mag_err).find_period(0.05).period / g.period.iloc[0]
        for _, g in rows.groupby(["survey", "id"])
    ]
    assert np.mean(np.abs(np.array(right) - 1) < 1e-3) > 0.9


def test_a_binary_whose_timings_curve_over_the_years_is_flagged(real_data):
    result = read_light_curve(sorted((real_data / "entries/dde60").iterdir())).find_period()
    assert result.period.value == pytest.approx(1.7764, abs=1e-4)
    assert "changing_period" in result.flags
