"""The page, in a real browser that can reach no network."""

import base64
import re
from dataclasses import replace

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
import pytest
from astropy.table import Table
from astropy.time import Time
from curves import PERIOD, box, detached_binary, late_binary, star, two_files
from numpy.testing import assert_allclose

from astropy_ce import ConditionalEntropy, ConditionalEntropyMultiband, read_light_curve
from astropy_ce.search.data.curve import Curve
from astropy_ce.views.bands import Band
from astropy_ce.views.description import Candidate, Fold
from astropy_ce.views.page import page

T, Y, DY = star()
HOSTILE = "</script><!--<img src=x onerror=alert(1)> $$\\frac{a}{b}$$ $title & é"


@pytest.fixture(scope="module")
def result():
    return ConditionalEntropy(T, Y, DY).find_period(minimum_period=0.2)


def drawn(tab, source="fold points 0"):
    """The x and y of a plot, within one cycle if it is the fold."""
    x, y = np.array(tab.evaluate("n => [model(n).data.x.flat(), model(n).data.y.flat()]", source))
    once = (x >= 0) & (x < 1) | source.startswith("curve")
    return x[once], y[once]


def assert_folded_on(tab, period, epoch):
    assert float(tab.input_value("#period")) == pytest.approx(period, rel=1e-6)
    assert_allclose(drawn(tab), [(T - epoch) / period % 1, Y], atol=1e-6)


def is_upside_down(tab):
    return tab.evaluate("['fold', 'curve'].map(n => model(n).y_range.start > model(n).y_range.end)")


def test_the_file_is_the_text(result, tmp_path):
    text = result.to_html(tmp_path / "star.html", title="RR Lyr é \udcff")
    assert (tmp_path / "star.html").read_text(encoding="utf-8") == text
    assert "<h1>RR Lyr é ?</h1>" in text


def test_half_double_and_a_typed_period_refold(visit, result):
    tab = visit(result.to_html())
    assert_folded_on(tab, result.period, result.epoch)
    assert_allclose(drawn(tab, "curve points 0"), [T - T[0], Y])
    assert is_upside_down(tab) == [True, True]
    for button, factor in ("double", 2), ("half", 1), ("half", 0.5):
        before = tab.locator("#fold").screenshot()
        tab.get_by_role("button", name=button, exact=True).click()
        assert_folded_on(tab, factor * result.period, result.epoch)
        assert tab.locator("#fold").screenshot() != before


def typed(tab, text):
    tab.fill("#period", text)
    tab.press("#period", "Enter")


def test_a_period_may_be_typed_with_a_comma_or_a_unit(visit):
    tab = visit(ConditionalEntropy(T * u.day, Y, DY).find_period(0.2 * u.day).to_html())
    for text, days in [("0,664525", 0.664525), (" 0.7 d", 0.7), ("16 h", 2 / 3), ("90min", 1 / 16)]:
        typed(tab, text)
        assert tab.evaluate("chosen.period") == pytest.approx(days)
    for text in "-3", "16 furlongs", "", "1,2,3":
        typed(tab, text)
        assert tab.evaluate("chosen.period") == pytest.approx(1 / 16)
        assert tab.locator("#period:invalid").count() == 1


def test_any_period_has_an_eclipse_that_was_seen_at_phase_0(visit):
    t, y, dy = star(detached_binary, 2.3)
    tab = visit(ConditionalEntropy(t, y, dy).find_period().to_html())
    for period in 1.25, 7.77:
        typed(tab, str(period))
        phase, folded = drawn(tab)
        assert folded[np.abs(phase - 0.5) * period > period / 2 - 0.04].max() > 15.5
        epoch = float(tab.inner_text("#epoch").split()[-1])
        assert np.abs((phase - (t - epoch) / period + 0.5) % 1 - 0.5).max() < 1e-3


def with_candidates(result, listed, **changes):
    """The result's description with these candidates, whose epochs are 100, 200 and so on."""
    return replace(
        result._description(),
        candidates=listed,
        fold=lambda place: Fold(100.0 * (place + 1), f"epoch {place}"),
        **changes,
    )


def test_each_candidate_has_its_probability_and_epoch(visit, result):
    listed = [Candidate(PERIOD, "best", 0.75), Candidate(1.31, "other", 0.25)]
    tab = visit(page(with_candidates(result, listed), None))
    row = tab.locator("#candidates tbody tr").nth(1)
    assert row.inner_text().split() == ["1.31", "0.25", "other"]
    row.click()
    assert_folded_on(tab, 1.31, T[0] + 200)
    assert tab.inner_text("#epoch") == "phase 0 at epoch 1"


def test_a_click_folds_on_the_peak(visit, result):
    frequency, power = result.periodogram
    third = 1 / frequency[np.argmax(power * (np.abs(frequency * 3 * PERIOD - 1) < 0.01))]
    star = result._description()
    tab = visit(page(replace(star, candidates=star.candidates[:1]), None))
    for peak, epoch in (third, T[0] + star.free_fold.epoch), (result.period, result.epoch):
        x = tab.evaluate("p => Bokeh.index.get_one(model('scan')).frame.x_scale.compute(p)", peak)
        with tab.expect_console_message():
            tab.evaluate("model('chosen').change.connect(() => console.log('refolded'))")
            tab.click("#scan", position={"x": x + 3, "y": 100})
        assert_folded_on(tab, peak, epoch)


def test_bands_and_names_that_look_like_code(visit):
    unit = u.def_unit("$$</script><b>$$", u.Jy)
    bands = np.resize([HOSTILE, "r"], T.size)
    time = Time(T + 58_000, format="mjd", scale="tdb")
    found = ConditionalEntropyMultiband(time, Y * unit, bands).find_period(0.2 * u.day)
    tab = visit(found.to_html(title=HOSTILE))
    assert tab.title() == tab.inner_text("h1") == HOSTILE
    assert tab.locator("#bands label").all_inner_texts() == [HOSTILE, "r"]
    label = tab.evaluate("(({type, text}) => [type, text])(model('fold').left[0].axis_label)")
    assert label == ["PlainText", f"Flux [{unit}]"]
    assert is_upside_down(tab) == [False, False]
    tab.uncheck("#bands input >> nth=0")
    assert drawn(tab)[0].size == 0
    assert_allclose(drawn(tab, "fold points 1")[1], Y[1::2])


def test_a_changing_period_folds_on_its_own_clock(visit):
    y = star(t=T - 0.5 * 4e-6 / PERIOD * (T - T.mean()) ** 2)[1]
    found = ConditionalEntropy(T, y, DY).find_period(0.5, 0.7, period_derivatives=[0, 4e-6])
    tab = visit(found.to_html())
    assert re.search(r"dP/dt\s+\(4\.0+ ± [\d.]+\)e-6", tab.inner_text("body"))
    phase, folded = drawn(tab)
    assert np.median(np.abs(np.diff(folded[np.argsort(phase)]))) < 0.04
    assert_allclose(drawn(tab, "curve points 0")[0], T - T[0])


def test_a_million_points_keep_a_narrow_eclipse_and_a_short_period(visit, result):
    t, period = np.arange(1_000_000) / 720, 0.0123457
    y = np.random.default_rng(0).normal(0, 0.01, t.size)
    y += box(t / period, 0.3, 2e-4) + box(t / period - 0.5, 0.003, 0.01)
    curve = Curve(t, y)
    listed = [Candidate(period * n, "other", 0.1) for n in (3, 1, *range(4, 22))]
    star = with_candidates(result, listed, bands=[Band(None, curve, curve, (-0.05, 0.35))])
    text = page(replace(star, fold=lambda _: Fold(0.0, "0")), None)
    assert len(text.encode()) < 5e6
    tab = visit(text)
    tab.click('tr[data-place="1"] button')
    phase, shown = drawn(tab)
    assert "of 1,000,000 points" in tab.inner_text("#shown")
    assert tab.evaluate("model('fold').y_range.start") > shown.max()
    assert np.sum(shown > 0.2) == np.sum(y > 0.2) > 100
    assert np.abs((phase[shown > 0.2] + 0.5) % 1 - 0.5).max() <= 1e-4
    # The second dip is a third of the noise, and shows only in the means of all the points.
    for middle in 0.5, 0.25:
        phase, means = drawn(tab, "means")
        assert np.interp(middle, phase, means) == pytest.approx(0.003, abs=0.0007)
        assert np.std(means[(phase > 0.55) & (phase < 0.7)]) < 0.0004
        tab.click("#double")


def test_results_in_a_notebook_are_small_and_do_not_clash(visit, result):
    other = ConditionalEntropy(*star(detached_binary, 2.3)).find_period(minimum_period=0.2)
    figures = plt.get_fignums()
    cells = [found._repr_html_() for found in (result, other)]
    assert plt.get_fignums() == figures
    for cell in cells:
        assert len(cell) < 200_000
        assert not re.search("<script|<style| id=", cell)
        assert base64.b64decode(re.search('base64,(.*?)"', cell)[1]).startswith(b"\x89PNG")
    tab = visit("<meta charset=utf-8>" + "".join(cells), has_plots=False)
    assert tab.evaluate("[...document.images].map(image => image.naturalWidth)") == [800, 800]
    assert other.elements in tab.locator(".lines").nth(1).inner_text()


def test_eclipses_have_their_fit_close_views_and_timings(visit):
    found = ConditionalEntropy(*late_binary(), y_kind="flux").find_period()
    tab = visit(found.to_html())
    phase, line = drawn(tab, "means")
    assert np.ptp(line[(phase > 0.1) & (phase < 0.4)]) == 0
    assert line.min() == pytest.approx(0.95, abs=0.002)
    column = "n => Array.from(model(n).data_source.data.y)"
    assert_allclose(tab.evaluate(column, "timings points"), found.timings()["o_minus_c"])
    assert min(tab.evaluate(column, "eclipse-1 model")) == pytest.approx(0.98, abs=0.002)
    for name in "eclipse-0", "eclipse-1", "timings":
        assert tab.locator(f"#{name} canvas").first.bounding_box()["height"] > 200
    tab.click("#half")
    phase, line = drawn(tab, "means")
    assert np.ptp(line[(phase > 0.2) & (phase < 0.4)]) > 0


def test_runners_up_without_probability_are_not_listed(visit, result):
    chances = [0.9, 0.001, 0.099]
    every = [Candidate(PERIOD * (n + 1), "other", p) for n, p in enumerate(chances)]
    rows = visit(page(with_candidates(result, every), None)).locator("#candidates tbody tr")
    assert [text.split()[1] for text in rows.all_inner_texts()] == ["0.90", "0.10"]
    rows.nth(1).click()
    assert_folded_on(rows.page, 3 * PERIOD, T[0] + 300)


def test_points_are_coloured_by_file_and_the_clock_is_named(visit, tmp_path):
    paths = two_files(tmp_path)
    tab = visit(read_light_curve(paths).find_period().to_html())
    assert tab.locator("#files label").all_inner_texts() == [path.name for path in paths]
    for plot in "fold", "curve":
        assert [drawn(tab, f"{plot} points {n}")[0].size for n in (0, 1)] == [100, 200]
    assert "BJD_TDB" in tab.inner_text("#entry")
    assert "own zero point" in tab.inner_text("#notes")


@pytest.fixture
def joined(tmp_path):
    """A star in two bands, of which g has two files."""
    t, y, dy = star(detached_binary, 2.3)
    for name, rows in {
        "g1": slice(0, 150, 2),
        "g2": slice(150, None, 2),
        "r": slice(1, None, 2),
    }.items():
        columns = {"BJD_TDB": 2459000 + t[rows], "mag": y[rows] - (name == "r"), "err": dy[rows]}
        Table(columns | {"filter": np.full(t[rows].size, name[0])}).write(tmp_path / f"{name}.csv")
    return read_light_curve(sorted(tmp_path.glob("*.csv"))).find_period()


def test_a_joined_star_has_a_colour_for_each_band_and_hides_by_band_or_file(
    visit, joined, tmp_path
):
    text = joined.to_html()
    assert str(tmp_path) not in text
    tab = visit(text)
    assert tab.locator("#bands label").all_inner_texts() == ["g", "r"]
    assert len(set(tab.evaluate("model('means').data.colour"))) == 2
    tab.uncheck("#files input >> nth=1")
    assert [drawn(tab, f"fold points {n}")[0].size for n in (0, 1)] == [75, 150]
    tab.uncheck("#bands input >> nth=0")
    assert drawn(tab)[0].size == 0
    faintest, brightest = tab.evaluate("(({start, end}) => [start, end])(model('fold').y_range)")
    assert 13.7 < brightest < 14 and 14.5 < faintest < 14.9


@pytest.mark.parametrize("on_phone", [False, True])
def test_the_page_fits_its_screen_and_a_finger_scrolls_it(visit, swipe, joined, on_phone):
    tab = visit(joined.to_html(), on_phone=on_phone)
    assert tab.evaluate("document.documentElement.scrollWidth") <= tab.viewport_size["width"]
    assert tab.evaluate("all('label').every(label => label.getClientRects().length === 1)")
    assert tab.evaluate("model('fold').toolbar.tools[0].active") != on_phone
    if on_phone:
        assert swipe(tab, "#fold") > 50
        assert tab.evaluate("model('fold').x_range.start") == -0.25


def test_each_signal_has_its_own_fold(visit):
    t = np.arange(0, 20, 1 / 144)
    waves = np.sin(2 * np.pi * np.outer(t, [11.63, 15.03, 26.66])) @ [0.1, 0.03, 0.005]
    ce = ConditionalEntropy(t, 12 + waves + np.random.default_rng(0).normal(0, 0.001, t.size))
    assert "there may be more" in ce.find_signals(1).to_html()
    tab = visit(ce.find_signals(3).to_html())
    assert "2 found: no more are significant" in tab.inner_text("#signals")
    assert "f1+f2 at 26.6" in tab.text_content("#signals")
    for choose in lambda: tab.click(".card >> nth=1"), lambda: typed(tab, f"{1 / 15.03:.6f}"):
        tab.click("#candidates button")
        choose()
        phase, y = drawn(tab)
        assert np.std(np.diff(y[np.argsort(phase)])) < 0.002
        assert np.ptp(y) == pytest.approx(0.065, abs=0.005)
        assert "signal 2, with the others subtracted" in tab.inner_text("#shown")


def test_velocities_have_their_own_words_and_their_orbit(visit):
    when, rng = np.sort(np.random.default_rng(0).uniform(0, 2000, 60)), np.random.default_rng(1)
    velocity = 30 * np.cos(2 * np.pi * when / 111.4) + 5000 * (when < 900) + rng.normal(0, 3, 60)
    ce = ConditionalEntropyMultiband(when, velocity * u.m / u.s, np.where(when < 900, "a", "b"))
    tab = visit(ce.find_period(2).to_html())
    text = tab.inner_text("body")
    size, error = map(float, re.search(r"K\s+(\S+) ± (\S+) m / s", text).groups())
    assert abs(size - 30) < 3 * error < 3 and "greatest at" in text
    assert not re.search("(?i)minimum|Min =|light curve", text)
    assert np.ptp(drawn(tab, "means")[1]) == pytest.approx(60, abs=3)
