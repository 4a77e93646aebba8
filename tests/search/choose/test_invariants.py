"""What holds of every answer, on simulated objects of every kind."""

from functools import cache

import astropy.units as u
import numpy as np
import pytest

from astropy_ce import ConditionalEntropy, ConditionalEntropyMultiband
from benchmarks.population import simulated_stars

KINDS = [None, "pulsator", "binary", "transit", "rotator", "asteroid"]
COMPARING = {"ambiguous_alias", "ambiguous_doubling", "edge_of_range"}
DOUBTS = COMPARING | {"not_significant", "few_cycles", "follows_cadence", "weak_signal"}


@cache
def stars():
    return list(simulated_stars(seed=7, most=1).itertuples())


def search(star, t, y, dy, bands, **options):
    if bands is None:
        return ConditionalEntropy(t, y, dy, y_kind=star.y_kind, **options)
    return ConditionalEntropyMultiband(t, y, bands, dy, y_kind=star.y_kind, **options)


def shortest(star):
    return 0.1 * u.day if np.ptp(star.t) > 200 else None


@pytest.mark.parametrize("preset", ["auto", "graham2013"])
def test_an_answer_is_no_more_probable_than_significant_and_says_why_it_is_not_sure(preset):
    for number, star in enumerate(stars()):
        ce = search(star, star.t * u.day, star.y, star.dy, star.bands, preset=preset)
        for expect in {None, KINDS[1 + number % 5]}:
            result = ce.find_period(shortest(star), expect=expect)
            assert 0 <= result.probability <= 1 - result.false_alarm_probability, star.id
            assert result.probability >= 0.9 or DOUBTS & set(result.flags), star.id
            assert (result.kind is None) == ("not_significant" in result.flags), star.id
            if result.kind is None:
                assert result.probability < 0.9 and not COMPARING & set(result.flags), star.id
            else:
                assert 0.2 <= result.kind_probability <= 1, star.id


def test_a_sure_answer_is_doubted_only_if_a_rival_has_some_probability():
    for star in stars():
        result = search(star, star.t * u.day, star.y, star.dy, star.bands).find_period(
            shortest(star)
        )
        if result.probability >= 0.9 and any("ambiguous" in flag for flag in result.flags):
            assert result.candidates["probability"][0] <= 0.99, star.id


def test_expect_makes_no_noise_probable():
    for star in stars():
        if np.isnan(star.period):
            ce = search(star, star.t * u.day, star.y, star.dy, star.bands)
            told = [ce.find_period(shortest(star), expect=kind).probability for kind in KINDS]
            assert max(told) < 0.5 or told[0] > 0.25, star.id


def test_units_zero_points_and_the_order_of_rows_change_nothing():
    for star in stars():
        unit, other = (u.m / u.s, u.km / u.s) if star.y_kind == "velocity" else (u.mag, u.mmag)
        t, y, dy = star.t * u.day, star.y * unit, star.dy * unit
        first = search(star, t, y, dy, star.bands).find_period(shortest(star))
        rows = np.random.default_rng(0).permutation(t.size)
        bands = None if star.bands is None else star.bands[rows]
        moved = (t + 512 * u.day)[rows].to(u.hour), (y + 3 * unit)[rows].to(other), dy[rows]
        second = search(star, *moved, bands).find_period(shortest(star))
        assert abs(second.period - first.period) < 0.1 * first.period_error, star.id
        assert second.probability == pytest.approx(first.probability, abs=1e-3), star.id
        assert second.flags == first.flags, star.id
