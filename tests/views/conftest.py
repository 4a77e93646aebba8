"""A real browser that can reach no network."""

import importlib.util
import os
import shutil

import pytest

DESKTOP = {"viewport": {"width": 1280, "height": 900}}
PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}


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
    file, faults, tabs = tmp_path / "page.html", [], []

    def only_the_file(route):
        if route.request.url == file.as_uri():
            return route.continue_()
        faults.append(route.request.url)
        return route.abort()

    def load(text, has_plots=True, on_phone=False):
        tabs.append(tab := browser.new_page(offline=True, **PHONE if on_phone else DESKTOP))
        tab.route("**/*", only_the_file)
        tab.on("pageerror", lambda error: faults.append(error))
        tab.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        tab.on("console", lambda line: line.type == "error" and faults.append(line.text))
        file.write_text(text, encoding="utf-8")
        tab.goto(file.as_uri())
        if has_plots:
            tab.wait_for_selector(".chosen")
        return tab

    yield load
    for tab in tabs:
        tab.close()
    assert not faults


@pytest.fixture
def swipe():
    """Drags a finger upward from the middle of an element, and returns how far the page went."""

    def from_middle(tab, selector):
        tab.locator(selector).first.scroll_into_view_if_needed()
        box, before = tab.locator(selector).first.bounding_box(), tab.evaluate("scrollY")
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        screen = tab.context.new_cdp_session(tab)
        for step in range(11):
            touch = {"type": "touchMove" if step else "touchStart"}
            points = [{"x": x, "y": y - 15 * step}]
            screen.send("Input.dispatchTouchEvent", touch | {"touchPoints": points})
            tab.evaluate("new Promise(requestAnimationFrame)")
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        return tab.evaluate("scrollY") - before

    return from_middle
