"""The manual's site: how its pages work in a browser."""

import os
import re
import shutil
import subprocess
import sys
from urllib.parse import unquote, urlsplit

import pytest
from support import ROOT

api = pytest.importorskip("playwright.sync_api", reason="make test-slow installs it")
expect, sync_playwright = api.expect, api.sync_playwright
pytestmark = pytest.mark.slow
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
FLOATING = """[...document.querySelectorAll('.math')]
    .filter(formula => getComputedStyle(formula).float != 'none').length"""


@pytest.fixture(scope="module")
def site(once):
    def fill(folder):
        command = [sys.executable, "-m", "mkdocs", "build", "--site-dir", folder]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

    return once("site", fill)


@pytest.fixture
def page(site):
    """A tab with no network. Any error, missing file or request to another host fails."""
    program = shutil.which("chromium") or shutil.which("google-chrome")
    if not program and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    problems = []

    def check(request):
        url = urlsplit(request.url)
        if url.scheme != "file" or not (site / unquote(url.path)).is_file():
            problems.append(request.url)

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=FLAGS)
        tab = browser.new_page(offline=True, viewport={"width": 1280, "height": 800})
        tab.on("pageerror", lambda error: problems.append(error))
        tab.on("request", check)
        yield tab
    assert not problems


def test_every_link_leads_to_a_page_and_its_anchor(site):
    pages = {path: path.read_text(encoding="utf-8") for path in site.rglob("*.html")}
    del pages[site / "404.html"]  # only a server shows it
    for path, html in pages.items():
        for link in re.findall(r'<(?:a|img) [^>]*?(?:href|src)="(?!\w+:)([^"]+)"', html):
            name, _, anchor = unquote(link).partition("#")
            target = (path.parent / name).resolve() if name else path
            assert target.is_file(), (path, link)
            assert not anchor or f'id="{anchor}"' in pages[target], (path, link)


def test_every_page_fits_a_phone_and_shows_no_raw_markup(site, page):
    page.set_viewport_size({"width": 360, "height": 800})
    written = [site / "index.html", site / "notebooks/tutorial.html"]
    for path in [*written, *site.glob("docs/**/*.html"), *site.glob("benchmarks/**/*.html")]:
        page.goto(path.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
        assert page.evaluate("[...document.images].every(image => image.naturalWidth)"), path
        page.evaluate("document.querySelectorAll('pre, code').forEach(code => code.remove())")
        raw = re.findall(r".*(?:\$|\\[a-z(]|```|\]\(|\|-|>>>).*", page.inner_text("article"))
        assert not raw, path


def test_the_tutorial_has_its_outputs_and_formulas_are_typeset(site, page):
    page.goto((site / "notebooks/tutorial.html").as_uri())
    expect(page.locator(".output", has_text="both take 500 requests")).to_be_visible()
    expect(page.locator("article img")).to_have_count(3)
    top, bottom = (page.locator("mfrac > *").nth(part).bounding_box() for part in (0, 1))
    assert page.evaluate(FLOATING) == 0
    assert top["y"] + top["height"] <= bottom["y"]


def test_search_leads_to_the_reference_without_a_server(site, page):
    page.goto((site / "index.html").as_uri())
    page.get_by_placeholder("Search").press_sequentially("best_consistency", delay=30)
    page.locator('.md-search-result__link[href$="#horizon_alloc.best_consistency"]').click()
    expect(page.locator('[id="horizon_alloc.best_consistency"]')).to_be_in_viewport()
    entry = page.locator(".doc-function", has=page.locator('[id$=".best_consistency"]'))
    expect(entry.locator("math").first).to_be_visible()
    expect(entry).to_contain_text("Parameters:")


def test_a_link_to_a_source_file_shows_it(site, page):
    page.goto((site / "docs/auditing.html").as_uri())
    page.get_by_role("link", name="The checker").first.click()
    expect(page.locator("article")).to_contain_text("def verify(")


def test_the_site_leads_to_the_report(site, page):
    page.goto((site / "docs/verdicts.html").as_uri())
    page.get_by_role("link", name="The report").first.click()
    made = (ROOT / "results/report.html").is_file()
    expect(page.locator("body")).to_contain_text("An audit of" if made else "Run make docs")
