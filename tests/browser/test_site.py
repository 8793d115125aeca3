"""The static site, in headless Chromium."""

import re
import subprocess
import sys
from urllib.parse import unquote, urlparse

import pytest
from playwright.sync_api import expect

from eldlib.paths import ROOT

PHONE = {"width": 390, "height": 844}
WIDTHS = 390, 1024, 1100, 1366, 1500  # the theme changes its layout between these

# The page scrolls sideways, or a paragraph runs past the window.
TOO_WIDE = """[document.documentElement, ...document.querySelectorAll("article section > p")]
    .filter(one => one.getBoundingClientRect().left + one.scrollWidth > innerWidth + 1).map(one => one.tagName)"""


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    subprocess.run([sys.executable, ROOT / "docs/build_site.py", folder], check=True)
    return folder


def test_the_site_shows_its_mathematics_and_figures_and_has_no_broken_link(page, site):
    failed, links, anchors = [], set(), set()
    formulas = figures = 0
    page.on("requestfailed", lambda request: failed.append(request.url))
    page.route(re.compile("^https?:"), lambda route: route.abort())  # the site must need no network
    for path in site.rglob("*.html"):
        if "_static" in path.parts:
            continue
        page.goto(path.as_uri())
        expect(page.locator(".math mjx-container")).to_have_count(page.locator(".math").count(), timeout=30_000)
        assert page.locator("mjx-merror").count() == 0, path
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)"), path
        formulas += page.locator(".math").count()
        figures += page.locator("article img").count()
        for width in WIDTHS:
            page.set_viewport_size({"width": width, "height": 900})
            assert page.evaluate(TOO_WIDE) == [], (path.name, width)
        links |= set(page.evaluate("[...document.links].map(link => link.href)"))
        names = page.evaluate("[...document.querySelectorAll('[id]')].map(element => element.id)")
        anchors |= {(str(path), name) for name in ["", *names]}
    local = {(unquote(url.path), unquote(url.fragment)) for url in map(urlparse, links) if url.scheme == "file"}
    anchors |= {(str(path), "") for path in [*site.glob("_images/*"), *site.glob("_downloads/*/*")]}
    assert not failed and not local - anchors
    assert formulas > 40 and figures >= len(list(ROOT.glob("figures/*.png")))


def test_the_site_folds_a_notebooks_set_up_and_shows_its_work(page, site):
    page.goto((site / "notebooks/03_six_units.html").as_uri())
    expect(page.locator("pre", has_text="Output(output_folder)")).to_be_hidden()
    expect(page.locator("pre", has_text="run_trials").first).to_be_visible()


def test_on_a_phone_the_answers_come_first_and_need_no_scrolling_sideways(page, site):
    page.set_viewport_size(PHONE)
    page.goto((site / "index.html").as_uri())
    expect(page.locator("article h2").first).to_contain_text(re.compile("verdict|answers", re.IGNORECASE))
    expect(page.locator(".scroll-hint").first).to_be_hidden()


def test_on_a_phone_a_wide_table_says_that_it_scrolls_and_keeps_its_first_column(page, site):
    page.set_viewport_size(PHONE)
    page.goto((site / "notebooks/03_six_units.html").as_uri())
    table_1 = page.locator(".text_html", has_text="Table 1.").first
    expect(table_1.locator(".scroll-hint")).to_be_visible()
    table_1.scroll_into_view_if_needed()
    last_cell = table_1.locator("tbody tr:first-child td").last
    expect(last_cell).not_to_be_in_viewport()
    last_cell.scroll_into_view_if_needed()
    expect(table_1.locator("tbody td").first).to_be_in_viewport(ratio=0.95)
