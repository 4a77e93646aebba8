"""The stored weights, and the script that fits them."""

from importlib.resources import files

import numpy as np
import pytest

from astropy_ce.search.choose.hypotheses import HYPOTHESES
from astropy_ce.search.choose.terms import TERMS
from astropy_ce.search.choose.weights import stored_weights
from astropy_ce.search.expect import EXPECTED
from benchmarks.training import KEYS, Example, Problem, as_text, fit_weights


def test_every_term_is_explained_and_used():
    assert [term.name for term in TERMS] == list(stored_weights().terms)
    assert all(term.meaning.endswith(".") for term in TERMS)
    assert {key for row in stored_weights().terms.values() for key in row} <= set(KEYS)


def test_the_stored_weights_are_read_as_they_were_written():
    text = files("astropy_ce.search.choose").joinpath("weights.toml").read_text()
    assert as_text(stored_weights()) == text


def examples(count, sign):
    """The right fit of three is drawn with log odds of 2 for each unit of the term ``sign``."""
    rng, made = np.random.default_rng(0), []
    for _ in range(count):
        values = rng.normal(size=(3, len(TERMS)))
        score = 2 * values[:, TERMS.index(sign)] + rng.gumbel(size=3)
        is_right = np.outer(score == score.max(), np.ones(len(HYPOTHESES["curve"]), bool))
        made.append(Example({"curve": values}, {"curve": is_right}, (), "binary", 1.0))
    return made


def test_a_fit_learns_the_term_that_marks_the_right_period():
    named = {term.name: term for term in TERMS}
    sign, chaff = named["sinusoid_deficit"], named["high_harmonics"]
    weights = fit_weights(examples(1500, sign), [sign, chaff])
    assert weights.terms[sign.name]["curve"] == pytest.approx(2, abs=0.5)
    assert weights.terms.get(chaff.name, {}).get("curve", 0) == pytest.approx(0, abs=0.3)


def test_the_gradient_is_the_slope_of_the_loss():
    problem, rng = Problem(examples(50, TERMS[0]), TERMS[20:30]), np.random.default_rng(1)
    here, step = rng.normal(size=(2, problem.is_free.sum() + len(EXPECTED))) * [[0.3], [1e-6]]
    rise = problem.loss(here + step)[0] - problem.loss(here - step)[0]
    assert rise / 2 == pytest.approx(problem.loss(here)[1] @ step, rel=1e-4)
