import io

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
import pytest
from astropy.time import Time
from curves import detached_binary, late_binary, sawtooth, star, two_files

from astropy_ce import (
    ConditionalEntropy,
    ConditionalEntropyMultiband,
    read_light_curve,
    simulate_light_curve,
)
from astropy_ce.search.publish.final_fit import fit_rival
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


def aliased():
    """A star seen at one hour of the night, whose daily alias fits as well."""
    rng = np.random.default_rng(0)
    t = np.sort(rng.choice(300, 100, replace=False)) + rng.uniform(0, 0.002, 100)
    y = 15 + 0.2 * np.sin(2 * np.pi * t / 0.57) + rng.normal(0, 0.03, 100)
    return Time(t + 59000, format="mjd"), y * u.mag


def test_a_rival_with_no_probability_gets_no_panel():
    result = ConditionalEntropy(*STAR[:3]).find_period()
    scan, best = draw(result).axes
    assert [np.unique(line.get_xdata()) for line in scan.lines[1:]] == [result.period]
    assert scan.lines[0].get_ydata().max() == result.periodogram[1].max()
    points, model = (line.get_xydata() for line in best.lines)
    assert np.std(points[:, 1] - np.interp(points[:, 0], *model.T)) < 0.06
    assert np.interp(0, *model.T) == pytest.approx(model[:, 1].max(), abs=0.02)
    assert best.yaxis_inverted()


def test_a_runner_up_has_a_calm_curve_with_its_minimum_at_the_epoch_shown():
    time, y = aliased()
    result = ConditionalEntropy(time, y).find_period()
    drawn, rival = draw(result), result.candidates[1]
    for text in f"{result.probability:.2f} that", result.elements, "ambiguous_alias":
        assert text in drawn.get_suptitle()
    second = drawn.axes[2]
    assert f"({rival['relation']}), probability {rival['probability']:.2f}" in second.get_title()
    (phase, folded), (along, model) = (line.get_data() for line in second.lines)
    assert np.interp(0, along, model) == pytest.approx(model.max(), abs=1e-3)
    cycle = model[(along >= 0.05) & (along < 0.95)]
    assert np.count_nonzero(np.diff(np.sign(np.diff(cycle)))) == 1
    epoch = float(second.get_xlabel().split()[3])
    expected = (time.mjd - epoch) / rival["period"].value % 1
    is_once = (phase >= 0) & (phase < 1)
    assert np.corrcoef(np.cos(2 * np.pi * expected), y.value)[0, 1] > 0.95
    assert np.corrcoef(np.cos(2 * np.pi * phase[is_once]), folded[is_once])[0, 1] > 0.95


@pytest.mark.parametrize("multiple", [0.5, 2])
def test_a_runner_up_of_an_eclipsing_star_has_an_eclipse_at_phase_0(multiple):
    result = ConditionalEntropy(*star(detached_binary, 2.3)).find_period()
    rival = fit_rival(result._answer.curve, 1 / (2.3 * multiple), result._answer.signal)
    assert rival.dips
    cycles = (rival.clock.time(rival.minimum) + result._data.axis.origin) / 2.3
    assert abs(cycles * 2 - round(cycles * 2)) < 0.02


def test_flux_is_upright_and_units_are_named():
    time = Time(STAR.t + 59000, format="mjd")
    scan, best, *_ = draw(ConditionalEntropy(time, STAR.y * u.Jy).find_period()).axes
    assert not best.yaxis_inverted()
    assert (scan.get_xlabel(), best.get_ylabel()) == ("Period [d]", "Flux [Jy]")


def test_a_noisy_band_and_levels_far_apart_do_not_flatten_the_fold():
    t, y, _ = star(lambda phase: 0.1 * sawtooth(phase), noise=0.003)
    bands = np.resize(["g", "r", "veiled"], t.size)
    noise = np.where(bands == "veiled", 0.5, 0.003)
    y = y + 3 * (bands == "r") + (bands == "veiled") * np.random.default_rng(0).normal(0, noise)
    best = draw(ConditionalEntropyMultiband(t, y * u.mag, bands, noise * u.mag).find_period()).axes[
        1
    ]
    assert np.ptp(best.get_ylim()) < 0.3
    assert best.get_ylabel() == "Magnitude, bands levelled [mag]"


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
    assert len(draw(search.find_period(minimum_period=0.569, maximum_period=0.571)).axes) == 2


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
    _, best, primary, secondary, timings = draw(result).axes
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
    assert counts == {reduce.COLOURS[0]: 100, reduce.COLOURS[1]: 200}
    assert "time system: BJD_TDB" in drawn.get_suptitle()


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
