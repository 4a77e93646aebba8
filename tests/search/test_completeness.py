"""Signals that are added to a star's own times and noise."""

import io

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
import pytest
from astropy.table import QTable
from curves import SECTOR, nightly_times, sawtooth, star

from astropy_ce import ConditionalEntropy, ConditionalEntropyMultiband, read_light_curve

T = nightly_times(60, 2, 200)
NOISE = np.random.default_rng(0).normal(15, 0.02, T.size)
RANGE = {"minimum_period": 0.2 * u.day}


def constant():
    return ConditionalEntropy(T * u.day, NOISE * u.mag, 0.02 * u.mag)


def test_a_strong_signal_is_recovered_and_none_is_not():
    table = constant().completeness([7.2, 79.2] * u.hour, [0, 200] * u.mmag, 4, seed=0, **RANGE)
    assert isinstance(table, QTable) and table.colnames == ["period", "amplitude", "recovered"]
    assert table["period"].to_value(u.day) == pytest.approx([0.3, 0.3, 3.3, 3.3])
    assert table["amplitude"].to_value(u.mag) == pytest.approx([0, 0.2, 0, 0.2])
    assert list(table["recovered"]) == [0, 1, 0, 1]
    table.write(text := io.StringIO(), format="ascii.ecsv")
    assert QTable.read(text.getvalue(), format="ascii.ecsv").meta["seed"] == 0
    figure = table.plot()
    assert figure.axes[0].images[0].get_array().tolist() == [[0, 0], [1, 1]]
    plt.close(figure)


def test_the_amplitude_is_from_peak_to_peak_and_the_seed_repeats_the_table():
    """A range of 0.034 adds a chi-squared of 43, which is about what the search needs."""
    first = constant().completeness(0.7 * u.day, [0.017, 0.034, 0.068], 12, **RANGE, seed=1)
    assert first["recovered"][0] == 0 < first["recovered"][1] < first["recovered"][2] == 1
    unseeded = constant().completeness(0.7 * u.day, 0.034, 12, **RANGE)
    again = constant().completeness(0.7 * u.day, 0.034, 12, unseeded.meta["seed"], **RANGE)
    assert unseeded["recovered"] == again["recovered"]


def test_the_search_is_the_real_one_with_its_options():
    excluded = [(1.4, 1.5)] / u.day
    table = constant().completeness([0.07, 0.7, 2.3] * u.day, 0.3, 2, 0, exclude=excluded, **RANGE)
    assert list(table["recovered"]) == [0, 0, 1]


def test_the_stars_own_signal_does_not_hide_a_weaker_one():
    t, y, dy = star(sawtooth, t=T, noise=0.02)
    ce = ConditionalEntropyMultiband(t, y, np.resize(["g", "r"], t.size), dy)
    table = ce.completeness(2.3, 0.15, 3, 0, minimum_period=0.2)
    assert (table["recovered"][0], table.meta["removed"]) == (1, 1)


@pytest.mark.parametrize("shape", ["transit", "eclipse"])
def test_a_dip_goes_faint_in_a_flux_and_is_harder_to_find_than_a_sinusoid(shape, capsys):
    flux = np.random.default_rng(0).normal(5000, 5, SECTOR.size)
    found = read_light_curve({"time": SECTOR, "flux": flux})
    asked = 3.1, [0.07, 1] * u.percent, 3, 0
    dips = found.completeness(*asked, shape=shape, duration=2 * u.hour, progress=True)
    assert list(dips["amplitude"]) == pytest.approx([3.5, 50], rel=1e-3)
    assert list(dips["recovered"]) == [0, 1]
    assert "6/6" in capsys.readouterr().err
    assert list(found.completeness(*asked)["recovered"]) == [1, 1]


def test_magnitudes_are_not_taken_for_the_unit_of_a_bare_flux():
    with pytest.raises(ValueError, match="the amplitudes are in mag, and the values are flux"):
        ConditionalEntropy(T, 300 * NOISE).completeness(0.7, 0.1 * u.mag, 1)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"periods": [0.5]}, "Units of periods"),
        ({"periods": [-1] * u.day}, "periods must be"),
        ({"periods": [] * u.day}, "periods must be"),
        ({"amplitudes": [np.nan]}, "amplitudes must be"),
        ({"amplitudes": [1] * u.Jy}, "the amplitudes are in Jy"),
        ({"trials": 0}, "trials must be"),
        ({"trials": 10**7}, "above the limit"),
        ({"seed": -1}, "seed must be"),
        ({"shape": "square"}, "shape"),
        ({"shape": "transit", "duration": 0.4 * u.day}, "duration must be"),
    ],
)
def test_a_bad_argument_is_named(changes, cause):
    with pytest.raises(ValueError, match=cause):
        constant().completeness(**{"periods": [0.5] * u.day, "amplitudes": [0.1]} | changes)
