import json
import os
import shutil
from collections import Counter

import pytest
from playwright.sync_api import expect, sync_playwright
from support import config_with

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
        page = playwright.chromium.launch(executable_path=program, args=FLAGS).new_page(
            offline=True
        )
        page.on("pageerror", problems.append)
        page.on("requestfailed", lambda request: problems.append(request.url))

        def visit(path):
            page.goto(shutil.copy(path, tmp_path / "alone.html").as_uri())
            return page

        yield visit
    assert not problems


def test_our_report(baseline, visit):
    claims = json.loads((baseline.path / "results/audit.json").read_bytes())["claims"]
    counts = Counter(claim["verdict"] for claim in claims if claim["section"] == "paper")
    page = visit(baseline.path / "results/report.html")
    for verdict, count in counts.items():
        expect(page.locator(f"#counts .{verdict} b")).to_have_text(str(count))
        expect(page.locator(f"#counts .{verdict}")).to_be_in_viewport()
    expect(page.locator("tr[id^=claim-]")).to_have_count(len(claims))
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == len(config_with({}).studies)
    assert min(widths) > 500
    links = page.locator('a[href^="#"]')
    assert links.evaluate_all("links => links.every(a => document.querySelector(a.hash))")

    section = page.locator("#fig6_frontier")
    section.get_by_text("Table (").click()
    with page.expect_download() as download:
        section.get_by_text("Download the whole table").click()
    assert (
        download.value.path().read_bytes()
        == (baseline.path / "results/fig6_frontier.csv").read_bytes()
    )
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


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
    section = visit(finished.path / "results/report.html").locator("#replay_mine")
    expect(section).to_contain_text(f"title = {text}")
    expect(section.locator("td").nth(1)).to_have_text(text)
    expect(section.locator("img")).to_have_count(1)


def test_snakemakes_report(finished, visit):
    finished.snakemake("--report", "report.html")
    page = visit(finished.path / "report.html")
    page.get_by_text("Figures", exact=True).first.click()
    expect(page.get_by_text("fig6_frontier").first).to_be_visible()
    assert "consistency against competitiveness" in page.content()
