import io

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
import pytest
from astropy.time import Time
from curves import late_binary, two_files

from astropy_ce import (
    ConditionalEntropy,
    ConditionalEntropyMultiband,
    read_light_curve,
    simulate_light_curve,
)
from astropy_ce.views import figure, reduce

STAR = simulate_light_curve(300, 60, 0.05, period=0.57, seed=0)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def draw(result):
    figure = result.plot()
    figure.savefig(io.BytesIO(), dpi=40)
    return figure


def test_the_three_panels():
    result = ConditionalEntropy(*STAR[:3]).find_period()
    scan, best, second = draw(result).axes
    marked = np.concatenate([np.unique(line.get_xdata()) for line in scan.lines[1:]])
    assert set(marked) == set(result.candidates["period"])
    assert scan.lines[0].get_ydata().max() == result.periodogram[1].max()
    assert result.candidates["relation"][1] in second.get_title()
    points, model = (line.get_xydata() for line in best.lines)
    assert np.std(points[:, 1] - np.interp(points[:, 0], *model.T)) < 0.06
    assert np.interp(0, *model.T) == pytest.approx(model[:, 1].max(), abs=0.02)
    assert best.yaxis_inverted()


def test_probabilities_are_shown_and_each_candidate_has_its_own_epoch():
    time = Time(STAR.t + 59000, format="mjd")
    result = ConditionalEntropy(time, STAR.y).find_period()
    table = result.candidates[:2]
    table["probability"] = [0.75, 0.25]
    table["epoch"] = result.epoch + [0, 0.3] * table["period"]
    record = result._record
    vars(record).update(amplitude=0.81 * u.mag, candidates=table, epoch_of_maximum=time[0])
    record.answer.candidates[0] = record.answer.candidates[0]._replace(probability=0.75)
    drawn = draw(result)
    for text in (
        "probability 0.75",
        "Max = MJD 59000.0",
        "amplitude 0.81 mag",
        "maximum at MJD 59000",
    ):
        assert text in drawn.get_suptitle()
    assert "probability 0.25" in drawn.axes[2].get_title()
    phase, y = drawn.axes[2].lines[0].get_data()
    expected = ((time - table["epoch"][1]) / table["period"][1]).to_value(u.one) % 1
    np.testing.assert_allclose(y[(phase >= 0) & (phase < 1)], STAR.y[np.argsort(expected)])


def test_flux_is_upright_and_units_are_named():
    time = Time(STAR.t + 59000, format="mjd")
    scan, best, _ = draw(ConditionalEntropy(time, STAR.y * u.Jy).find_period()).axes
    assert not best.yaxis_inverted()
    assert (scan.get_xlabel(), best.get_ylabel()) == ("Period [d]", "Flux [Jy]")


def test_band_names_stay_text():
    names = [r"$\nope{$", "_g", "", "lone"]
    bands = np.append(np.resize(names[:3], 299), names[3])
    figure = draw(ConditionalEntropyMultiband(STAR.t, STAR.y, bands, STAR.dy).find_period())
    assert {text.get_text() for text in figure.legends[0].get_texts()} == set(names)


def test_a_legend_of_long_names_fits_the_figure():
    bands = np.resize([f"V minus GSC 195 143{k}" for k in range(7)], 300)
    figure = draw(ConditionalEntropyMultiband(STAR.t, STAR.y, bands, STAR.dy).find_period())
    assert figure.legends[0].get_window_extent().width < figure.bbox.width


def test_a_wild_point_does_not_flatten_the_fold():
    y = np.append(STAR.y[:-1], 25.0)
    best = draw(ConditionalEntropy(STAR.t, y, clip=None).find_period()).axes[1]
    assert max(best.get_ylim()) < 17
    assert "1 off scale" in best.get_xlabel()


def test_a_single_candidate():
    search = ConditionalEntropy(*STAR[:3], preset="graham2013")
    second = draw(search.find_period(minimum_period=0.569, maximum_period=0.571)).axes[2]
    assert second.texts[0].get_text() == "No other candidate"


def test_many_points_are_thinned_and_it_says_so(monkeypatch):
    monkeypatch.setattr(figure, "MAX_POINTS", 100)
    best = draw(ConditionalEntropy(*STAR[:3]).find_period()).axes[1]
    assert len(best.lines[0].get_xdata()) < 170
    assert "1 point in 3" in best.get_xlabel()


def test_a_long_periodogram_keeps_its_narrowest_peak():
    period = 1 / np.linspace(0.001, 50, 1_000_000)
    power = np.zeros(period.size)
    power[654_321], power[654_322] = 1, np.nan
    x, y = reduce.envelope(period, power)
    assert x.size <= 2 * reduce.COLUMNS + 2
    assert y.max() == 1
    assert x[y.argmax()] == period[654_321]


def test_eclipses_and_timings_get_panels_and_a_model_that_is_flat_between():
    result = ConditionalEntropy(*late_binary(), y_kind="flux").find_period()
    _, best, _, primary, secondary, timings = draw(result).axes
    phase, model = best.lines[1].get_data()
    assert np.ptp(model[(phase > 0.1) & (phase < 0.4)]) == 0
    for ax, depth in (primary, 0.05), (secondary, 0.02):
        points, _, curve = (line.get_xydata() for line in ax.lines)
        assert curve[:, 1].min() == pytest.approx(1 - depth, abs=0.002)
        assert np.std(points[:, 1] - np.interp(points[:, 0], *curve.T)) < 0.0025
    np.testing.assert_allclose(timings.lines[1].get_ydata(), result.timings()["o_minus_c"])


def test_points_are_coloured_by_file_and_the_clock_is_named(tmp_path):
    paths = two_files(tmp_path)
    drawn = draw(read_light_curve(paths).find_period())
    assert [text.get_text() for text in drawn.legends[0].get_texts()] == [p.name for p in paths]
    counts = {
        line.get_color(): np.sum(np.abs(line.get_xdata() - 0.5) < 0.5)
        for line in drawn.axes[1].lines
        if line.get_marker() == "o"
    }
    assert counts == {"C0": 100, "C1": 200}
    assert "(BJD_TDB)" in drawn.get_suptitle()


def test_velocities_are_upright():
    best = draw(ConditionalEntropy(STAR.t, STAR.y * u.km / u.s).find_period()).axes[1]
    assert (best.get_ylabel(), best.yaxis_inverted()) == ("Velocity [km / s]", False)


@pytest.mark.parametrize(("backend", "stays"), [("inline", False), ("widget", True)])
def test_a_figure_that_a_notebook_has_shown_is_not_left_to_be_shown_again(
    monkeypatch, backend, stays
):
    drawn = ConditionalEntropy(*STAR[:3]).find_period().plot()
    assert plt.fignum_exists(drawn.number)
    monkeypatch.setattr(plt, "get_backend", lambda: backend)
    drawn._repr_mimebundle_(include=None, exclude=None)
    assert plt.fignum_exists(drawn.number) == stays
