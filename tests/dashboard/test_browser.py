"""The real command in a real browser. TLP_SCREENSHOTS names a folder to keep pictures in."""

import os

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from storage import claims
from storage.store import Store
from tests.dashboard.visits import hold, start
from tests.lab import needs
from tests.services import PASSWORD
from tests.stored import PENDING, store_results, variant

pytestmark = pytest.mark.xdist_group("dashboard")

EXPERIMENT = "../a/b#c?d=</title><script>alert(1)</script> Ж"
ALGORITHMS = ["greedy", "<img src=x onerror=alert(2)>", "annealing"]
TRACEBACK = f"""ValueError: <b>no</b> route to redis://:{PASSWORD}@broker/0
Traceback (most recent call last):
  File "mine.py", line 3, in <module>"""
PHONE = {"width": 375, "height": 700}
DESKTOP = {"width": 1100, "height": 700}
PATIENCE = 90_000  # milliseconds

expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def running(new_lab):
    """An experiment with jobs in every state, and the address of its dashboard."""
    lab = new_lab()
    setups = np.random.default_rng(0).integers(10, 20, (12, len(ALGORITHMS), 2))
    setups[8:] = PENDING
    with Store(lab.db, create=True) as store:
        variants = list(map(variant, ALGORITHMS))
        experiment = store_results(store, setups, name=EXPERIMENT, variants=variants)
        claim, jobs = hold(store, experiment, ALGORITHMS, 4)
        claims.finish(store, claim, {jobs[0]: claims.Failure("solver error", TRACEBACK)})
        yield store, experiment, start(lab)[1]


@pytest.fixture(scope="module")
def browser():
    program = needs("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser, running):
    """The experiment's page. It must log, alert and fetch from elsewhere nothing at all."""
    *_, url = running
    events = []
    with browser.new_context(viewport=DESKTOP) as context:
        page = context.new_page()
        page.set_default_timeout(PATIENCE)
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: events.append(str(what)))
        page.on("request", lambda asked: asked.url.startswith(url) or events.append(asked.url))
        page.goto(url)
        page.get_by_role("link", name=EXPERIMENT).click()
        page.wait_for_selector("#report svg")
        yield page
    assert events == []


def test_names_and_tracebacks_stay_text(page):
    expect(page.locator("h1")).to_have_text(EXPERIMENT)
    page.locator("#failures summary").first.click()
    expect(page.locator("#failures pre").first).to_have_text(TRACEBACK.replace(PASSWORD, "***"))
    assert ALGORITHMS[1] in page.inner_text("#report")
    assert page.locator("main img, main script").count() == 0
    assert PASSWORD not in page.content()


def test_a_refresh_keeps_the_place_the_open_folds_and_the_order(page, running):
    store, experiment, _ = running
    page.locator("#failures summary").first.click()
    for _ in range(2):
        page.get_by_role("button", name="Host").first.click()
    page.locator("#report h2").nth(1).evaluate("heading => heading.scrollIntoView()")
    before = page.locator("#report").bounding_box()["y"]
    assert before < 0

    claim, jobs = hold(store, experiment, ALGORITHMS, 5, host="node9")
    claims.finish(store, claim, {jobs[0]: claims.Failure("timeout", "still running")})
    expect(page.locator("#activity")).to_contain_text("node9")
    expect(page.locator("#failures")).to_contain_text("timeout")

    assert page.locator("#report").bounding_box()["y"] == pytest.approx(before, abs=2)
    assert page.locator("#failures details[open] pre").inner_text().startswith("ValueError")
    hosts = page.locator("#activity table").first.locator("td:first-child").all_inner_texts()
    assert hosts == ["node9", "node7", "host"]


def test_a_page_says_so_when_the_dashboard_does_not_answer(page):
    page.evaluate("() => { window.fetch = () => Promise.reject(new TypeError()) }")
    expect(page.get_by_role("alert")).to_contain_text("does not answer")


@pytest.mark.parametrize(("size", "scheme"), [(DESKTOP, "light"), (PHONE, "dark")])
def test_every_page_fits_the_window_in_its_colours(page, size, scheme):
    def check(name):
        if folder := os.environ.get("TLP_SCREENSHOTS"):
            page.screenshot(path=f"{folder}/{name}-{scheme}.png", full_page=True)
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"]
        paper = page.evaluate("getComputedStyle(document.body).backgroundColor")
        assert (paper == "rgb(255, 255, 255)") == (scheme == "light")

    page.set_viewport_size(size)
    page.emulate_media(color_scheme=scheme)
    page.locator("#failures summary").first.click()
    check("experiment")
    page.locator("#report").get_by_role("link", name="i3").click()
    expect(page.locator("#best svg")).to_contain_text("Parts, in order")
    check("instance")
    page.get_by_role("link", name="Experiments").click()
    check("index")
