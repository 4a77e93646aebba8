"""The gallery, from the command to a real browser."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from astropy.table import Table
from survey_stars import FAST, long_table, period_of, star

from astropy_ce import find_periods
from astropy_ce.cli import main
from astropy_ce.survey import gallery

IDS = ["007", "1234567890123456789", "=1+1", '</script><img src=x onerror=alert(1)> "é", #']


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Four stars, one of noise and one that fails, with the results of their batch."""
    folder = tmp_path_factory.mktemp("batch")
    points = long_table([*IDS, "noise", "short"])[:-77]
    points["mag"][points["star"] == "noise"] = np.random.default_rng(0).normal(15, 0.02, 80)
    points.write(folder / "survey.parquet")
    for suffix in "fits", "vot", "csv", "ecsv", "parquet":
        results = folder / f"periods.{suffix}"
        find_periods(folder / "survey.parquet", results, id_column="star", workers=1, **FAST)
    return folder


def made(folder, *flags, results="periods.fits", source="survey.parquet"):
    page = folder / "gallery.html"
    arguments = ["gallery", str(folder / results), str(folder / source), "-o", str(page), *flags]
    assert main(arguments) == 0
    return page.read_text("utf-8")


def stars_of(page):
    return json.loads(re.search('id="data">(.*?)</script>', page)[1])["stars"]


def shown(tab):
    return tab.locator(".card:visible b").all_text_contents()


@pytest.mark.parametrize("suffix", ["vot", "csv", "ecsv", "parquet"])
def test_every_format_gives_the_same_page(folder, suffix):
    expected = stars_of(made(folder))
    assert sorted(each["id"] for each in expected) == sorted([*IDS, "noise"])
    assert stars_of(made(folder, results=f"periods.{suffix}")) == expected


def test_results_that_have_been_through_a_spreadsheet(folder):
    frame = pd.read_csv(folder / "periods.csv", dtype={"id": str}, float_precision="round_trip")
    text = frame.rename(columns=str.title).to_csv(index=False, sep=";", decimal=",")
    (folder / "saved.csv").write_text(f"My periods\n\n{text}", "utf-8")
    found = stars_of(made(folder, "--id-column", "star", results="saved.csv"))
    assert found == stars_of(made(folder))


def test_each_star_is_folded_on_its_own_period_and_epoch(visit, folder):
    tab = visit(made(folder))
    assert "left out: 1" in tab.inner_text("body")
    phase, depth = np.array(
        tab.evaluate(
            "(({fold}) => [[...unpacked(fold.phase, Uint16Array)], "
            "[...unpacked(fold.depth, Uint8Array)]])(stars.find(star => star.id === '007'))"
        )
    )
    # The simulated star fades steadily, and is faintest just before it leaps.
    assert np.median(np.abs(phase / 2**15 % 1 - depth / 255)) < 0.1
    inked = "c => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.some(x => x)"
    tab.wait_for_function(f"({inked})(document.querySelector('canvas'))")


def test_sorting_and_filtering(visit, folder):
    tab = visit(made(folder))
    tab.select_option("#flags", "not_significant")
    assert shown(tab) == ["noise"]
    tab.select_option("#flags", "")
    tab.select_option("#kind", "pulsator")
    tab.select_option("#sort", "period")
    by_period = sorted(IDS, key=lambda id: period_of(IDS.index(id)))
    assert shown(tab) == by_period
    tab.select_option("#order", "falling")
    tab.fill("#period-to", "16 h")
    assert shown(tab) == by_period[1::-1]
    tab.fill("#period-to", "")
    tab.select_option("#kind", "")
    tab.fill("#probability-to", "0,5")
    assert shown(tab) == ["noise"]


def test_marks_outlast_the_page_and_are_saved_with_their_ids_as_text(visit, folder):
    tab = visit(made(folder))
    ids = shown(tab)
    for key in "r", "h", "D", "w", "r", "Backspace":
        tab.keyboard.press(key)
    tab.reload()
    assert "4 marked" in tab.inner_text("#count")
    saved = {}
    for format in "ecsv", "csv":
        with tab.expect_download() as download:
            tab.click(f"#{format}")
        saved[format] = download.value.path()
    marks = Table.read(saved["ecsv"], format="ascii.ecsv")
    assert list(marks["id"]) == ids[:4]
    assert list(marks["mark"]) == ["right", "half", "double", "wrong"]
    ratio = np.asarray(marks["marked_period_days"] / marks["period_days"])
    np.testing.assert_equal(ratio, [1, 0.5, 2, np.nan])
    in_csv = pd.read_csv(saved["csv"], dtype={"id": str})["id"]
    assert set(in_csv) == {"'=1+1", *IDS} - {"=1+1"}


@pytest.mark.parametrize("on_phone", [False, True])
def test_a_thousand_stars_fit_the_screen_and_only_those_near_it_are_drawn(
    visit, swipe, folder, on_phone
):
    Table.read(folder / "periods.ecsv")[np.arange(1000) % 4].write(
        folder / "many.ecsv", overwrite=True
    )
    tab = visit(made(folder, results="many.ecsv"), on_phone=on_phone)
    assert tab.evaluate("document.documentElement.scrollWidth") <= tab.viewport_size["width"]
    tab.wait_for_function("stars[999].card.querySelector('canvas').width === 0")
    if on_phone:
        assert swipe(tab, "canvas") > 50
    tab.locator(".card").last.get_by_text("double").click()
    tab.wait_for_function("stars[999].card.querySelector('canvas').width > 0")
    tab.wait_for_function("stars[0].card.querySelector('canvas').width === 0")
    assert tab.evaluate("stars[999].mark") == "double"


def test_too_many_stars_are_refused_with_the_ways_to_choose_some(folder, monkeypatch, capsys):
    monkeypatch.setattr(gallery, "MAX_STARS", 4)
    files = [str(folder / name) for name in ("periods.fits", "survey.parquet")]
    assert main(["gallery", *files, "-o", str(folder / "refused.html")]) == 2
    assert "above the limit of 4" in (error := capsys.readouterr().err) and "--sample" in error
    assert not (folder / "refused.html").exists()
    assert len(stars_of(made(folder, "--sample", "3"))) == 3
    assert len(stars_of(made(folder, "--kind", "pulsator", "--min-probability", "0.5"))) == 4


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("survey.parquet periods.fits -o a.html", "not the output of a batch"),
        ("periods.fits other.csv -o a.html", "it is not in the source"),
        ("absent.fits survey.parquet -o a.html", "No such file"),
        ("periods.fits survey.parquet -o a.csv", "no name for a page"),
        ("periods.fits survey.parquet -o a.html --kind orbit", "none of its 6 rows"),
    ],
)
def test_a_mistake_is_named(folder, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(folder)
    long_table(["x", "y"]).write("other.csv", overwrite=True)
    assert main(["gallery", *arguments.split()]) == 2
    assert cause in capsys.readouterr().err


def test_a_folder_of_files_that_also_holds_the_results(tmp_path):
    for number in range(3):
        star(number).write(tmp_path / f"{number:03}.csv")
    find_periods(tmp_path, tmp_path / "periods.csv", workers=1, **FAST)
    (tmp_path / "001.csv").unlink()
    found = stars_of(made(tmp_path, results="periods.csv", source=""))
    assert {each["id"]: "fold" in each for each in found} == {"000": 1, "001": 0, "002": 1}


@pytest.mark.parametrize("version", ["0.1.0", "0.2.0", "0.3.0"])
def test_the_results_of_every_release_have_a_gallery(tmp_path, request, version):
    released = request.config.rootpath / "tests/survey/released"
    found = stars_of(
        made(tmp_path, results=released / f"{version}.ecsv", source=released / "stars.csv")
    )
    assert found and all("fold" in each for each in found)
