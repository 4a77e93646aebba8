"""Draws ``gallery.png``, the gallery of some simulated stars. It needs Chromium."""

import shutil
import tempfile
from pathlib import Path

import numpy as np
from astropy.table import Table
from playwright.sync_api import sync_playwright
from tutorials import eclipses

from astropy_ce import cli


def gallery(picture):
    rng, star = np.random.default_rng(0), np.repeat(np.arange(8), 250)
    t = rng.uniform(0, 600, star.size)
    phase = t / rng.uniform(0.45, 0.8, 8)[star]
    pulsation = -0.3 * np.sin(2 * np.pi * phase) - 0.14 * np.sin(4 * np.pi * phase)
    shapes = [pulsation, 0.6 * eclipses(phase, 0.4), 0 * t, 0.4 * eclipses(phase, 1)]
    mag = 15 + np.choose(star % 4, shapes) + rng.normal(0, 0.04, t.size)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        survey, periods, page = (f"{folder}/{x}" for x in ("s.ecsv", "periods.fits", "g.html"))
        Table({"star": [f"S{n:02}" for n in star], "mjd": 60000 + t, "mag": mag}).write(survey)
        cli.main(["batch", survey, "--id-column", "star", "-o", periods, "-qj1"])
        cli.main(["gallery", periods, survey, "-o", page])
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page(viewport={"width": 1200, "height": 690})
        tab.goto(Path(page).as_uri())
        tab.keyboard.type("rrwr", delay=200)
        tab.screenshot(path=picture)


if __name__ == "__main__":
    gallery(Path(__file__).with_name("gallery.png"))
