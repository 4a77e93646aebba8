from importlib.resources import files

import numpy as np
import pytest

from astropy_ce.search.choose.readings import READINGS, stored_weights
from astropy_ce.search.choose.refit import Example, fit_weights


def test_the_stored_weights_are_read_as_they_were_written():
    text = files("astropy_ce.search.choose").joinpath("weights.txt").read_text()
    assert stored_weights().as_text() == text


def test_a_refit_learns_the_feature_that_marks_the_right_fit():
    rng, examples = np.random.default_rng(0), []
    for _ in range(1500):
        features = {
            shape: {"one": np.ones(3), "sign": rng.normal(size=3), "chaff": rng.normal(size=3)}
            for shape in READINGS
        }
        # The right fit is drawn with log odds of 2 for each unit of one feature.
        score = np.array([2 * each["sign"] + rng.gumbel(size=3) for each in features.values()])
        is_right = {
            shape: np.outer(row == score.max(), np.ones(len(READINGS[shape]), bool))
            for shape, row in zip(READINGS, score, strict=True)
        }
        examples.append(Example(features, is_right, None, 1.0))
    weights = fit_weights(examples, penalty=0.5)
    for shape in READINGS:
        sign, chaff = (weights.tables[shape][name] for name in ("sign", "chaff"))
        assert sign[0] + np.median(sign[1:]) == pytest.approx(2, abs=0.3)
        assert chaff[0] + np.median(chaff[1:]) == pytest.approx(0, abs=0.3)
