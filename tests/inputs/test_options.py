"""Every way in takes every option of the search, and gives the same answer with it."""

import inspect
import json

import astropy.units as u
import lightkurve as lk
import matplotlib.pyplot as plt
import numpy as np
import pytest
from astropy.table import Table

from astropy_ce import ConditionalEntropy, Photometry, cli, find_periods, read_light_curve
from astropy_ce.inputs.options import OPTIONS
from astropy_ce.search.model.decay import decay

PERIOD = 7.3 / 1440
RATE = decay(1 / PERIOD, 0.4)
RNG = np.random.default_rng(0)
T = np.sort(RNG.uniform(0, 1500, 300))
CYCLES = (T - T.mean()) / PERIOD
PHASE = (CYCLES - RATE * CYCLES**2 / 2) % 1
MAG = RNG.normal(18 + 0.5 * np.exp(-0.5 * ((PHASE - 0.5) / 0.04) ** 2), 0.04)
TABLE = Table({"oid": ["a"] * 300, "bjd": 2459000 + T, "mag": MAG, "magerr": 0.04 + 0 * T})
ASKED = {
    "minimum_period": 7 * u.min,
    "minimum_frequency": 2 * u.mHz,
    "exclude": [(180 / u.day, 181 / u.day)],
    "doubling": False,
    "samples_per_peak": 12,
    "period_derivatives": "decay",
    "expect": "compact",
}
FLAGS = [
    "--minimum-period",
    "7min",
    "--minimum-frequency",
    "2mHz",
    "--exclude",
    "180",
    "181",
    "--no-doubling",
    "--samples-per-peak",
    "12",
    "--period-derivatives",
    "decay",
    "--expect",
    "compact",
]


@pytest.fixture(scope="module")
def result():
    return ConditionalEntropy(T * u.day, MAG * u.mag, 0.04 * u.mag).find_period(**ASKED)


def assert_same(result, period, derivative):
    assert result.period_derivative == pytest.approx(RATE, rel=0.1, abs=0)
    assert abs(period * u.day - result.period) < result.period_error
    assert abs(derivative - result.period_derivative) < result.period_derivative_error


def test_a_file_lightkurve_and_a_batch(result):
    curve = lk.LightCurve(time=T, flux=MAG * u.mag, flux_err=(0.04 + 0 * T) * u.mag)
    star = read_light_curve(TABLE)
    for found in (
        star.find_period(**ASKED),
        star.find_signals(1, **ASKED)[0],
        curve.to_periodogram("ce", **ASKED).result,
    ):
        assert_same(result, found.period.value, found.period_derivative)
    rows = find_periods(TABLE, id_column="oid", workers=1, **ASKED)
    assert_same(result, rows["period_days"][0], rows["period_derivative"][0])
    assert rows.meta["options"].keys() == {"id_column", *ASKED}


def test_the_commands(result, tmp_path, capsys):
    file, out = str(tmp_path / "star.csv"), str(tmp_path / "periods.ecsv")
    TABLE.write(file)
    assert cli.main(["find", file, "--json", *FLAGS]) == 0
    report = json.loads(capsys.readouterr().out)
    assert_same(result, report["period_days"], report["period_derivative"])
    assert abs(report["chirp_mass"] - 0.4) < 3 * report["chirp_mass_error"]
    assert cli.main(["find", file, *FLAGS]) == 0
    text = capsys.readouterr().out
    assert "(7.3000" in text and " min)" in text and "dP/dt" in text and "solar masses" in text
    assert cli.main(["batch", file, "--id-column", "oid", "-j", "1", "-o", out, *FLAGS]) == 0
    assert_same(result, *Table.read(out)["period_days", "period_derivative"][0])


def test_a_batch_takes_a_list_of_derivatives():
    asked = ASKED | {"period_derivatives": np.array([0, RATE])}
    assert find_periods(TABLE, id_column="oid", workers=1, **asked)["period_derivative"] == RATE


@pytest.mark.parametrize("owner", [ConditionalEntropy, Photometry])
@pytest.mark.parametrize("name", ["find_period", "find_signals"])
def test_the_signatures_show_every_option(owner, name):
    assert inspect.signature(getattr(owner, name)).parameters.keys() >= OPTIONS.keys()


def test_the_class_describes_every_option():
    assert all(name in ConditionalEntropy.find_period.__doc__ for name in OPTIONS)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--minimum-period", "4kg"], "such as 4min"),
        (["--minimum-period", "2h", "--maximum-period", "5min"], "must be below"),
        (["--period-derivatives", "shrink"], "neither decay nor values"),
    ],
)
def test_a_bad_flag_is_named(flags, cause, capsys):
    try:
        status = cli.main(["find", "star.csv", *flags])
    except SystemExit as stop:
        status = stop.code
    assert status == 2
    assert cause in capsys.readouterr().err


def test_an_unknown_word_for_the_derivatives():
    with pytest.raises(ValueError, match='must be "decay" or values'):
        ConditionalEntropy(T, MAG).find_period(period_derivatives="shrink")
    with pytest.raises(ValueError, match='must be "decay" or values'):
        find_periods(TABLE, id_column="oid", period_derivatives="shrink")


def test_the_plot_is_in_minutes_and_folds_with_the_rate(result):
    figure = result.plot()
    scan, fold = figure.axes[:2]
    assert scan.get_xlabel() == "Period [min]"
    assert fold.get_title().split()[2] == "min,"
    phase, mag = fold.lines[0].get_data()
    assert np.abs((phase[mag > 18.35] + 0.5) % 1 - 0.5).max() < 0.06
    assert '"unit":"min"' in result.to_html()
    plt.close(figure)
