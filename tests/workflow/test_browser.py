import json
import os
import re
import shlex
import shutil
import sys
from collections import Counter

import pytest
from support import config_with

api = pytest.importorskip("playwright.sync_api", reason="make test-slow installs it")
expect, sync_playwright = api.expect, api.sync_playwright
pytestmark = pytest.mark.slow
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture
def visit(tmp_path):
    """Open a page offline, away from its neighbours. Any error or outside request fails."""
    program = shutil.which("chromium") or shutil.which("google-chrome")
    if not program and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    assert program
    problems = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=FLAGS)

        def visit(path, width=1280, **options):
            size = {"width": width, "height": 800}
            page = browser.new_page(offline=True, viewport=size, **options)
            page.on("pageerror", problems.append)
            page.on("requestfailed", lambda request: problems.append(request.url))
            page.goto(shutil.copy(path, tmp_path / "alone.html").as_uri())
            return page

        yield visit
    assert not problems


@pytest.fixture
def claims(baseline):
    return json.loads((baseline.path / "results/audit.json").read_bytes())["claims"]


@pytest.mark.parametrize("width", [1280, 360])
@pytest.mark.parametrize("javascript", [True, False])
def test_the_report_reads_and_filters(baseline, claims, visit, width, javascript):
    page = visit(baseline.path / "results/report.html", width, java_script_enabled=javascript)
    for part in ("#finding", "#match", "#differences", 'a[href*="arxiv.org"]'):
        expect(page.locator(part)).to_be_in_viewport()
    assert not re.search("[0-9a-f]{12}", page.locator("header").inner_text())
    expect(page.locator("#about")).to_contain_text("SHA-256")
    expect(page.locator("#finding")).to_contain_text("ten typos, five repairable slips, and no")
    expect(page.locator("#banner")).to_have_count(0)
    expect(page.locator(".claim")).to_have_count(len(claims))

    counts = Counter(claim["verdict"] for claim in claims if claim["section"] == "paper")
    expect(page.locator(".claim:visible")).to_have_count(counts.total())
    for verdict, count in counts.items():
        page.check(f'[value="{verdict}"]')
        expect(page.locator(".claim:visible")).to_have_count(count)
        expect(page.locator(f".claim:visible .verdict.{verdict}")).to_have_count(count)
    page.check('[value="all"]')

    claim = page.locator("#claim-lemma3_proof_exponent")
    claim.locator("summary").first.click()
    expect(claim.locator(".verdict")).to_be_in_viewport(ratio=1)
    expect(claim.locator("math msup").first).to_be_visible()
    expect(claim.locator(".source")).to_contain_text("def lemma3_proof_exponent(")
    expect(claim.locator(".command")).to_be_visible()


@pytest.mark.parametrize("width", [1280, 360])
def test_nothing_runs_off_the_page(baseline, visit, width):
    page = visit(baseline.path / "results/report.html", width)
    page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == len(config_with({}).studies)
    assert min(widths) > 500
    links = page.locator('a[href^="#"]')
    assert links.evaluate_all("all => all.every(a => document.getElementById(a.hash.slice(1)))")


def test_search_links_downloads_and_commands(baseline, claims, visit):
    page = visit(baseline.path / "results/report.html")
    (theorem,) = [claim for claim in claims if claim["id"] == "theorem1"]
    expect(page.locator("#shortfall .cases > *")).to_have_count(len(theorem["cases"]))

    page.fill("#search", "SLATER")
    expect(page.locator(".claim:visible .id")).to_have_text(["proposition6_slater_point"])
    page.fill("#search", "chain_formula")  # in a group that starts closed
    expect(page.locator(".claim:visible .id")).to_have_text(["chain_formula"])
    page.locator("#differences summary").click()
    page.locator('#differences a[href="#claim-kappa_footnote"]').click()
    command = page.locator("#claim-kappa_footnote .command")
    expect(command).to_be_visible()
    program, *words = shlex.split(command.inner_text())
    assert "repairable" in baseline.run(sys.executable, "-m", program.replace("-", "_"), *words)

    section = page.locator("#fig6_frontier")
    section.get_by_text("Table (").click()
    with page.expect_download() as download:
        section.get_by_text("Download the whole table").click()
    table = baseline.path / "results/fig6_frontier.csv"
    assert download.value.path().read_bytes() == table.read_bytes()


def test_a_users_text_stays_text(finished, visit):
    text = "<img src=x onerror=alert(1)> $(touch ran) `touch ran` $x_$ {name}"
    (finished.path / "mine.csv").write_text(f"e,r,c\n{text},1,1\n=1+1,2,1\n")
    study = {
        "log": "mine.csv",
        "reward": "r",
        "cost": "c",
        "budget": 1,
        "episode": "e",
        "title": text,
    }
    (finished.path / "mine.json").write_text(json.dumps({"replays": {"mine": study}}))
    finished.snakemake("--configfile", "mine.json")
    assert not (finished.path / "ran").exists()
    page = visit(finished.path / "results/report.html")
    expect(page.locator("#banner")).to_contain_text("replays.mine is new")
    expect(page.locator("#claim-lemma3 .command")).to_contain_text("--configfile=mine.json")
    section = page.locator("#replay_mine")
    expect(section).to_contain_text(f"title = {text}")
    expect(section.locator("td").nth(1)).to_have_text(text)
    expect(section.locator("img")).to_have_count(1)


def test_snakemakes_report(finished, visit):
    assert "Warning" not in finished.snakemake("--report", "report.html")
    page = visit(finished.path / "report.html")
    page.get_by_text("Figures", exact=True).first.click()
    expect(page.get_by_text("fig6_frontier").first).to_be_visible()
    assert "consistency against competitiveness" in page.content()
