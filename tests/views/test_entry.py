"""What is published of a star: its kind, its ranges, its errors and its table of signals."""

import io
import json
import pickle
import re

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
import pytest
from astropy.table import QTable, Table
from astropy.time import Time
from curves import SECTOR, box, detached_binary, nightly_times, sawtooth, sinusoid, star

from astropy_ce import ConditionalEntropy, ConditionalEntropyMultiband, read_light_curve
from astropy_ce.cli import main
from astropy_ce.views.numbers import with_error

NOISE = np.random.default_rng(0).normal(0, 1, SECTOR.size)
MODES = 12 + np.sin(2 * np.pi * np.outer(SECTOR, [11.63, 15.03])) @ [0.1, 0.03] + 0.002 * NOISE


@pytest.mark.parametrize(
    ("t", "y", "options", "kind"),
    [
        (*star(sawtooth)[:2], {}, "pulsator"),
        (*star(detached_binary, 2.3)[:2], {}, "binary"),
        (*star(sinusoid, 0.1)[:2], {"expect": "compact", "minimum_period": 0.05}, "binary"),
        (SECTOR, 12 + box(SECTOR / 3.3) + 0.001 * NOISE, {}, "transit"),
        (SECTOR, 12 + 0.1 * (MODES - 12), {}, "pulsator"),
        (SECTOR, 12 + 0.001 * NOISE, {}, None),
    ],
)
def test_the_kind(t, y, options, kind):
    result = ConditionalEntropy(t, y * u.mag).find_period(**options)
    assert result.kind == kind
    assert result.kind_probability is None if kind is None else result.kind_probability > 0.5


def test_velocities_are_an_orbit_whose_maximum_is_the_greatest():
    t, y, _ = star(sinusoid, 33.3)
    result = ConditionalEntropy(t, y * u.km / u.s).find_period(2)
    assert (result.kind, result.kind_probability) == ("orbit", 1)
    assert result.ranges["maximum"][0].to_value(u.km / u.s) == pytest.approx(15.3, abs=0.02)


@pytest.mark.parametrize(("unit", "sign"), [(u.mag, 1), (u.ABmag, 1), (u.Jy, -1)])
def test_each_band_has_its_own_range(unit, sign):
    t, y, _ = star(sinusoid)
    bands = np.append(np.resize(["r", "g"], t.size - 1), "i")
    y = np.where(bands == "g", 2 * y - 13, y)
    result = ConditionalEntropyMultiband(t, y * unit, bands).find_period(doubling=False)
    g, i, r = table = result.ranges
    assert (
        table.colnames[:4] == ["band", "n_points", "mean", "maximum"] and len(table.colnames) == 7
    )
    assert (list(table["band"]), list(table["n_points"])) == (["g", "i", "r"], [149, 1, 150])
    for row, mean, half in (g, 17, 0.6), (r, 15, 0.3):
        found = [row[name].to_value(unit) for name in ("mean", "maximum", "minimum")]
        assert found == pytest.approx([mean, mean - sign * half, mean + sign * half], abs=0.02)
    assert u.isclose(r["amplitude"], result.amplitude)
    assert u.isclose(r["amplitude_error"], result.amplitude_error)
    assert np.isnan(i["amplitude"])


def test_joined_files_keep_their_own_units_and_zero_points():
    t, y, _ = star(sinusoid, noise=0.003)
    bjd, flux = 2459000 + t, 10 ** (-0.4 * (y - 15))
    tables = [
        QTable({"BJD_TDB": bjd[::3], "mag": y[::3], "filter": ["V"] * 100}),
        QTable({"BJD_TDB": bjd[1::3], "flux": 800 * flux[1::3] * u.Jy, "filter": ["a"] * 100}),
        QTable({"BJD_TDB": bjd[2::3], "flux": 50 * (flux[2::3] - 1), "filter": ["b"] * 100}),
    ]
    found = read_light_curve(tables).find_period(doubling=False).ranges
    assert (list(found["band"]), list(found["unit"])) == (["V", "a", "b"], ["mag", "Jy", ""])
    ends = 10 ** np.array([0.12, -0.12])
    for row, expected in zip(found, [[14.7, 15.3], 800 * ends, 50 * (ends - 1)], strict=True):
        # Differences cannot be made magnitudes, so the shared curve suits them less well.
        size, slack = np.ptp(expected), 0.08 if row["band"] == "b" else 0.02
        assert [row["maximum"], row["minimum"]] == pytest.approx(expected, abs=slack * size)
        assert 1e-4 < row["amplitude_error"] / size < 0.02


def test_the_range_of_a_real_binary_is_that_of_its_catalogue_entry(real_data):
    row = read_light_curve(sorted((real_data / "entries/u240").iterdir())).find_period().ranges[0]
    assert row["band"] == "ZTF zg"
    assert [row["maximum"].value, row["minimum"].value] == pytest.approx([12.83, 13.09], abs=0.03)


def test_a_real_delta_scuti_star_from_space_is_no_rotator(real_data):
    star = read_light_curve(real_data / "files/tess/hd23607_s0042.fits")
    assert star.find_period().kind == "pulsator"


@pytest.mark.parametrize("shape", [sinusoid, lambda phase: detached_binary(phase, 0.2)])
def test_the_errors_of_the_epoch_and_the_frequency_cover_the_truth(shape):
    sigmas = []
    for seed in range(40):
        t, y, dy = star(shape, 0.61, nightly_times(100, 2, 300, seed), seed=seed)
        result = ConditionalEntropy(t, y, dy).find_period(0.55, 0.7)
        (row,) = result.to_table()
        true = {"minimum": 0.25, "maximum": 0.75}[row["epoch_of"]] * (shape is sinusoid)
        late = ((row["epoch"] / 0.61 - true + 0.5) % 1 - 0.5) * 0.61
        sigmas += [
            [late / result.epoch_error, (result.frequency - 1 / 0.61) / result.frequency_error]
        ]
    assert np.mean(np.abs(sigmas) < 1, axis=0) == pytest.approx([0.68, 0.68], abs=0.18)


def test_the_epoch_between_two_runs_is_as_uncertain_as_the_count_of_cycles():
    night = np.add.outer([0, 1, 2, 700, 701, 702], np.linspace(0, 0.3, 30)).ravel()
    result = ConditionalEntropy(*star(sawtooth, 0.31, night)).find_period()
    assert "ambiguous_alias" in result.flags
    assert result.epoch_error > 0.1 * result.period


@pytest.mark.filterwarnings("error::astropy.utils.exceptions.AstropyWarning")
@pytest.mark.parametrize("t", [SECTOR, SECTOR * u.day, Time(59000 + SECTOR, format="mjd")])
def test_the_table_of_signals(t, tmp_path):
    found = ConditionalEntropy(t, MODES * u.mag).find_signals()
    assert isinstance(found, list)
    table = pickle.loads(pickle.dumps(found)).to_table()
    measures = ["frequency", "period", "amplitude", "epoch"]
    assert table.colnames[:8] == [name + end for name in measures for end in ("", "_error")]
    for row, result in zip(table, found, strict=True):
        for name in [*table.colnames[:6], "epoch_error", "probability"]:
            assert u.isclose(row[name], getattr(result, name)), name
        assert row["epoch"] == (
            result.epoch if row["epoch_of"] == "minimum" else result.epoch_of_maximum
        )
    # The mean height of white noise's spectrum is its scatter times the root of pi / N.
    noise = 0.002 * np.sqrt(np.pi / SECTOR.size)
    assert table["signal_to_noise"][1] == pytest.approx(0.03 / noise, rel=0.2)
    for suffix in "ecsv", "fits", "tex":
        table.write(tmp_path / f"modes.{suffix}")
    assert QTable.read(tmp_path / "modes.fits")["amplitude"].unit == u.mag
    assert found[1].to_table()["frequency"] == table["frequency"][1]

    none = ConditionalEntropy(t, NOISE * u.mag).find_signals()
    assert none == [] and (len(none.to_table()), none.to_table().colnames) == (0, table.colnames)
    none.to_table().write(io.StringIO(), format="ascii.ecsv")


@pytest.mark.parametrize("suffix", ["ecsv", "fits", "vot", "csv", "parquet", "tex"])
def test_find_saves_that_table(tmp_path, capsys, suffix):
    Table({"mjd": 59000 + SECTOR, "mag": MODES}).write(source := tmp_path / "star.csv")
    path = tmp_path / f"modes.{suffix}"
    assert main(["find", str(source), "--signals", "5", "--json", "--table", str(path)]) == 0
    signals = json.loads(capsys.readouterr().out)["signals"]
    if suffix == "tex":
        assert "_" not in path.read_text() and path.read_text().count(r"$\pm$") == 8
    else:
        saved = Table.read(path)
        assert list(saved["period"]) == [each["period_days"] for each in signals]
        assert list(saved["epoch_error"]) == [each["epoch_error"] for each in signals]
    assert main(["find", str(source), "--table", str(path)]) == 2


def test_the_text_the_plot_and_the_page_write_the_same_numbers(tmp_path, capsys):
    flux = 5000 * (1 - box(SECTOR / 3.3) + 0.0005 * NOISE) * u.electron / u.s
    QTable({"BJD_TDB": 2459000 + SECTOR, "flux": flux}).write(path := tmp_path / "star.ecsv")
    assert main(["find", str(path)]) == 0
    lines = dict(re.findall(r"(?m)^(\S.{11}) (.*)$", capsys.readouterr().out.replace("+/-", "±")))
    lines = {label.strip(): text for label, text in lines.items()}
    assert re.match(
        r"depth 5\d\.\d+ ± [\d.]+ electron / s \(1\.0\d*%\), duration 3\.\d+ ± [\d.]+ h",
        lines["eclipse"],
    )
    assert lines["false alarm"] != "probability 2.2e-308"
    result = read_light_curve(path).find_period()
    page, figure = result.to_html(), result.plot()
    drawn = " ".join([figure.get_suptitle(), *(ax.get_title() for ax in figure.axes)])
    plt.close(figure)
    drawn = drawn.replace("\nduration", ", duration").replace("\n", " ")
    for label in "period", "false alarm", "type", "amplitude", "elements", "time system", "eclipse":
        assert lines[label] in page and lines[label] in drawn, label
    assert lines["range"] in page and lines["minimum at"] in page


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.66452571, 1.94e-7, "0.66452571 +/- 0.00000019"),
        (1.23456, 0.0996, "1.23 +/- 0.10"),
        (-2.412e-11, 5.1e-13, "(-2.412 +/- 0.051)e-11"),
        (1.5, np.inf, "1.5"),
    ],
)
def test_a_number_has_the_digits_that_its_error_allows(value, error, text):
    assert with_error(value, error) == text
