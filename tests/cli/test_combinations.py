"""``find --signals`` lists combination frequencies with their parents."""

import json

import numpy as np
import pytest

from astropy_ce.cli import main


def test_each_combination_is_listed_once(tmp_path, capsys):
    t = np.arange(0, 20, 1 / 144)
    waves = np.sin(2 * np.pi * np.outer(t, [11.63, 15.03, 26.66])) @ [0.1, 0.03, 0.005]
    mag = 12 + waves + np.random.default_rng(0).normal(0, 0.001, t.size)
    path = tmp_path / "star.csv"
    np.savetxt(path, np.c_[t + 59_000, mag], delimiter=",", header="mjd,mag", comments="")
    assert main(["find", str(path), "--signals", "5", "--json"]) == 0
    (listed,) = json.loads(capsys.readouterr().out)["combinations"]
    assert listed["name"] == "f1+f2"
    assert listed["frequency_per_day"] == pytest.approx(26.66, abs=1e-3)
    assert listed["amplitude"] == pytest.approx(0.01, abs=4 * listed["amplitude_error"])
    assert main(["find", str(path), "--signals", "5"]) == 0
    assert "combination  f1+f2 at 26.6" in capsys.readouterr().out


def test_a_long_list_is_cut_short_in_the_text(real_data, capsys):
    assert main(["find", str(real_data / "files/tess_text/AE_UMa_TESS.txt"), "--signals", "3"]) == 0
    text = capsys.readouterr().out
    assert text.count("\ncombination") == 11
    assert "weaker ones" in text and "no more are significant" in text
