"""The manual's site: how pages are converted, and how they work in a browser."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from types import SimpleNamespace
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright
from support import ROOT

FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
FLOATING = """[...document.querySelectorAll('.math')]
    .filter(formula => getComputedStyle(formula).float != 'none').length"""


def hook(name):
    return SimpleNamespace(**runpy.run_path(str(ROOT / f"docs/_mkdocs/{name}.py")))


@pytest.mark.parametrize(
    ("plain", "latex"),
    [
        ("mu_(t+1) = max(0, mu_t - eta g)", r"\mu_{t+1}=\max(0,\mu_t-\etag)"),
        ("(r / mu)^(1/(1-r))", r"(r/\mu)^{1/(1-r)}"),
        ("sum_(t <= T_(i-1)) sqrt(a * b)", r"\sum_{t\leT_{i-1}}\sqrt{a\cdotb}"),
        ("10^12   for all t", r"10^{12}\quad\text{for}\;\text{all}\;t"),
    ],
)
def test_a_docstrings_equation_becomes_latex(plain, latex):
    assert hook("equations").as_latex(plain).replace(" ", "") == latex


def test_only_an_indented_paragraph_is_an_equation():
    sections = "Args:\n    x: one.\n\nExamples:\n    >>> 1\n    1\n\n    >>> 2\n    2"
    converted = hook("equations").with_formulas(f"It is\n\n    x = 1\n\n{sections}")
    assert converted == f"It is\n\n```math\nx = 1\n```\n\n\n{sections}"


def test_symbols_in_prose_are_typeset_but_not_in_code():
    kept = " not `b_t` or max_bid.\n\nArgs:\n    gamma: any.\n\nExamples:\n    >>> b_t = 1"
    converted = hook("equations").with_formulas(f"Take b_t, mu, tau1,{kept}")
    assert converted == rf"Take $b_t$, $\mu$, $\tau _1$,{kept}"


def test_list_items_are_widened_but_not_in_code():
    code = "```yaml\n- a:\n  b: 1\n```\n"
    widened = hook("github_markdown").on_page_markdown(f"1. One\n\n   more\n\n{code}")
    assert widened == f"1. One\n\n    more\n\n{code}"


@pytest.mark.parametrize(("latex", "fails"), [(r"a &lt; \ln k", False), (r"\mistyped k", True)])
def test_a_formula_that_cannot_be_typeset_fails_the_build(latex, fails, caplog):
    page = SimpleNamespace(file=SimpleNamespace(src_uri="page.md"))
    html = hook("formulas").on_page_content(rf'<span class="arithmatex">\({latex}\)</span>', page)
    assert "<math" in html
    assert ("page.md: cannot typeset" in caplog.text) == fails


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    command = [sys.executable, "-m", "mkdocs", "build", "--site-dir", folder]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder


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


@pytest.mark.slow
def test_every_link_leads_to_a_page_and_its_anchor(site):
    pages = {path: path.read_text(encoding="utf-8") for path in site.rglob("*.html")}
    del pages[site / "404.html"]  # only a server shows it
    for path, html in pages.items():
        for link in re.findall(r'<(?:a|img) [^>]*?(?:href|src)="(?!\w+:)([^"]+)"', html):
            name, _, anchor = unquote(link).partition("#")
            target = (path.parent / name).resolve() if name else path
            assert target.is_file(), (path, link)
            assert not anchor or f'id="{anchor}"' in pages[target], (path, link)


@pytest.mark.slow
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


@pytest.mark.slow
def test_the_tutorial_has_its_outputs_and_formulas_are_typeset(site, page):
    page.goto((site / "notebooks/tutorial.html").as_uri())
    expect(page.locator(".output", has_text="both take 500 requests")).to_be_visible()
    expect(page.locator("article img")).to_have_count(3)
    top, bottom = (page.locator("mfrac > *").nth(part).bounding_box() for part in (0, 1))
    assert page.evaluate(FLOATING) == 0
    assert top["y"] + top["height"] <= bottom["y"]


@pytest.mark.slow
def test_search_leads_to_the_reference_without_a_server(site, page):
    page.goto((site / "index.html").as_uri())
    page.get_by_placeholder("Search").press_sequentially("best_consistency", delay=30)
    page.locator('.md-search-result__link[href$="#horizon_alloc.best_consistency"]').click()
    expect(page.locator('[id="horizon_alloc.best_consistency"]')).to_be_in_viewport()
    entry = page.locator(".doc-function", has=page.locator('[id$=".best_consistency"]'))
    expect(entry.locator("math").first).to_be_visible()
    expect(entry).to_contain_text("Parameters:")


@pytest.mark.slow
def test_a_link_to_a_source_file_shows_it(site, page):
    page.goto((site / "docs/auditing.html").as_uri())
    page.get_by_role("link", name="The checker").first.click()
    expect(page.locator("article")).to_contain_text("def verify(")
