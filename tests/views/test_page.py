"""The page, in a real browser that can reach no network."""

import base64
import importlib.util
import os
import re
import shutil
from dataclasses import replace

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
import pytest
from astropy.time import Time
from curves import PERIOD, box, detached_binary, late_binary, star, two_files
from numpy.testing import assert_allclose

from astropy_ce import ConditionalEntropy, ConditionalEntropyMultiband, read_light_curve
from astropy_ce.search.data.curve import Curve
from astropy_ce.views.description import Band, Candidate
from astropy_ce.views.page import page

T, Y, DY = star()
HOSTILE = "</script><!--<img src=x onerror=alert(1)> $$\\frac{a}{b}$$ $title & é"


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None or importlib.util.find_spec("playwright") is None:
        stop = pytest.fail if "CI" in os.environ else pytest.skip
        stop("the page's tests need chromium on the PATH, and the playwright package")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens HTML from a file. Any other request, dialog or error fails the test."""
    tab, file, faults = browser.new_page(offline=True), tmp_path / "star.html", []

    def only_the_file(route):
        if route.request.url == file.as_uri():
            return route.continue_()
        faults.append(route.request.url)
        return route.abort()

    def load(text, has_plots=True):
        file.write_text(text, encoding="utf-8")
        tab.goto(file.as_uri())
        if has_plots:
            tab.wait_for_selector("tr.chosen")
        return tab

    tab.route("**/*", only_the_file)
    tab.on("pageerror", lambda error: faults.append(error))
    tab.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    tab.on("console", lambda line: line.type == "error" and faults.append(line.text))
    yield load
    tab.close()
    assert not faults


@pytest.fixture(scope="module")
def result():
    return ConditionalEntropy(T, Y, DY).find_period(minimum_period=0.2)


def drawn(tab, source="fold points 0"):
    """The x and y of a plot, within one cycle if it is the fold."""
    x, y = np.array(tab.evaluate("n => [model(n).data.x.flat(), model(n).data.y.flat()]", source))
    once = (x >= 0) & (x < 1) | source.startswith("curve")
    return x[once], y[once]


def assert_folded_on(tab, period, epoch):
    assert float(tab.input_value("#period")) == pytest.approx(period, rel=1e-10)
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
    for text in "1.25", "-3":
        tab.fill("#period", text)
        tab.press("#period", "Enter")
        assert_allclose(drawn(tab)[0], (T - result.epoch) / 1.25 % 1, atol=1e-6)


def test_each_candidate_has_its_probability_and_epoch(visit, result):
    listed = [Candidate(PERIOD, 500.1, "best", 0.75), Candidate(1.31, 400.4, "other", 0.25)]
    tab = visit(page(replace(result._description(), candidates=listed), None))
    row = tab.locator("#candidates tbody tr").nth(1)
    assert row.inner_text().split() == ["1.31", "0.25", "other"]
    row.click()
    assert_folded_on(tab, 1.31, T[0] + 400.4)


def test_a_click_folds_on_the_peak(visit, result):
    frequency, power = result.periodogram
    third = 1 / frequency[np.argmax(power * (np.abs(frequency * 3 * PERIOD - 1) < 0.01))]
    star = result._description()
    tab = visit(page(replace(star, candidates=star.candidates[:1]), None))
    for peak in third, result.period:
        x = tab.evaluate("p => Bokeh.index.get_one(model('scan')).frame.x_scale.compute(p)", peak)
        with tab.expect_console_message():
            tab.evaluate("model('chosen').change.connect(() => console.log('refolded'))")
            tab.click("#scan", position={"x": x + 3, "y": 100})
        assert_folded_on(tab, peak, result.epoch)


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
    assert "dP/dt 4e-06" in tab.inner_text("body")
    phase, folded = drawn(tab)
    assert np.median(np.abs(np.diff(folded[np.argsort(phase)]))) < 0.04
    assert_allclose(drawn(tab, "curve points 0")[0], T - T[0])


def test_a_million_points_keep_a_narrow_eclipse_and_a_short_period(visit, result):
    t, period = np.arange(1_000_000) / 720, 0.0123457
    y = np.random.default_rng(0).normal(0, 0.01, t.size)
    y += box(t / period, 0.3, 2e-4) + box(t / period - 0.5, 0.003, 0.01)
    curve = Curve(t, y)
    listed = [Candidate(period * n, 0.0, "other", 0.1) for n in (3, 1, *range(4, 22))]
    text = page(
        replace(result._description(), bands=[Band(None, curve, curve)], candidates=listed), None
    )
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
    assert f"{other.period:.8g}" in tab.locator("b").nth(1).inner_text()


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
    every = [Candidate(PERIOD * (n + 1), 500.0, "other", p) for n, p in enumerate(chances)]
    rows = visit(page(replace(result._description(), candidates=every), None)).locator("tbody tr")
    assert [text.split()[1] for text in rows.all_inner_texts()] == ["0.90", "0.10"]
    rows.nth(1).click()
    assert_folded_on(rows.page, 3 * PERIOD, T[0] + 500)


def test_points_are_coloured_by_file_and_the_clock_is_named(visit, tmp_path):
    paths = two_files(tmp_path)
    tab = visit(read_light_curve(paths).find_period().to_html())
    assert [text[2:] for text in tab.locator("#files span").all_inner_texts()] == [
        path.name for path in paths
    ]
    for plot in "fold", "curve":
        assert [drawn(tab, f"{plot} points {n}")[0].size for n in (0, 1)] == [100, 200]
    assert "(BJD_TDB)" in tab.inner_text("body")
