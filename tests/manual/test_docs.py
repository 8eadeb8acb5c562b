"""The manual's examples run, and what it says about the project matches the project."""

import base64
import json
import re
import shlex
import subprocess
import sys
from collections import Counter

import pytest
from mutants.run import bugs
from project import Project
from support import ROOT, config_with, draws_as_the_reference

import horizon_alloc as ha
from horizon_alloc.paper.audit.catalogue import Catalogue
from horizon_alloc.pipeline.provenance.pictures import visible_difference
from horizon_alloc.pipeline.provenance.reference import Match
from horizon_alloc.pipeline.report import verdicts
from horizon_alloc.pipeline.report.text import severities

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
CLAIMS = Catalogue.load(ROOT / "workflow/claims.yaml").claims


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", read(page), re.MULTILINE | re.DOTALL)


def commands(page, program):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    split = (shlex.split(line, comments=True) for line in lines)
    return [words for words in split if words[:1] == [program]]


def pages_with(find, what):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if find(p, what)], ids=lambda p: p.name
    )


@pages_with(blocks, "python")
def test_python_examples_print_what_their_comments_say(page, tmp_path, monkeypatch, capsys):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    code = "".join(blocks(page, "python"))
    exec(compile(code, str(page), "exec"), {})
    assert capsys.readouterr().out.splitlines() == re.findall(
        r"^print\(.*  # (.*)$", code, re.MULTILINE
    )


@pages_with(commands, "horizon-alloc")
def test_command_line_examples(page, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    for _, *arguments in commands(page, "horizon-alloc"):
        arguments += ["--dry-run"] * (arguments[0] == "reproduce")  # a slow test runs it whole
        command = [sys.executable, "-m", "horizon_alloc", *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert done.stdout


@pages_with(commands, "snakemake")
def test_snakemake_examples(page, tmp_path):
    project = Project(tmp_path / "project")
    for _, *arguments in commands(page, "snakemake"):
        assert "This was a dry-run" in project.snakemake("--dry-run", *arguments)


@pages_with(commands, "papermill")
def test_papermill_examples(page, tmp_path):
    project = Project(tmp_path / "project")
    for _, *arguments in commands(page, "papermill"):
        project.run(sys.executable, "-m", "papermill", *arguments)
        assert len(project.hashes(arguments[-1])) == 3


def test_the_tutorial_is_committed_with_the_outputs_that_it_gives(tmp_path):
    project, name = Project(tmp_path / "project"), "notebooks/tutorial.ipynb"
    project.make("tutorial")
    now, kept = (
        [output for cell in json.loads(read(path))["cells"] for output in cell.get("outputs", [])]
        for path in (project.path / name, name)
    )
    pictures = [
        [o["data"].pop("image/png") for o in run if "image/png" in o.get("data", {})]
        for run in (now, kept)
    ]
    assert "both take 500 requests, and the same ones" in str(kept)
    assert now == kept, "run make tutorial"
    assert len(pictures[1]) == 3
    if draws_as_the_reference():
        for pair in zip(*pictures, strict=True):
            assert not visible_difference(*map(base64.b64decode, pair)), "run make tutorial"


def test_the_page_of_verdicts_is_the_references():
    assert read("docs/verdicts.md") == verdicts.page(ROOT), "run make reference"
    assert all(f"`{claim.id}`" in read("docs/verdicts.md") for claim in CLAIMS)


def test_the_readme_shows_what_verify_prints():
    count = len(json.loads(read("reference/hashes.json"))["sha256"])
    assert f"Level: bytes. {Match([], [], identical=[''] * count).summary()}" in read("README.md")


@pages_with(blocks, "yaml")
def test_config_examples(page):
    for block in blocks(page, "yaml"):
        assert config_with(block) != config_with({})


@pytest.mark.parametrize("page", [*PAGES, *ROOT.glob("benchmarks/**/*.md")], ids=lambda p: p.name)
def test_links(page):
    for link in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', read(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_verdicts_in_the_manual_are_the_recorded_ones():
    count = Counter(claim.verdict for claim in CLAIMS if claim.section == "paper")
    differing = [claim for claim in CLAIMS if claim.verdict == "differs"]
    readme = re.sub(r"\[|\]\(.*?\)", "", " ".join(read("README.md").split()))
    assert f"We found {severities(claim.model_dump() for claim in differing)}." in readme
    assert (
        f"{count.total()} claims that we list, {count['reproduced']} are reproduced, "
        f"{count['differs']} differ and {count['not_checkable']} are not checkable"
    ) in readme
    listed = re.findall(r"^\| `(\w+_\w+)` \| (\w+) \|.*\|.*\|$", read("docs/auditing.md"), re.M)
    assert set(listed) == {(claim.id, claim.severity) for claim in differing}


def test_the_published_score_is_for_the_listed_bugs():
    assert f"Of {len(bugs())} bugs, the audit alone catches" in read("docs/auditing.md")


def test_the_site_and_the_readme_list_every_page():
    pages = {page.relative_to(ROOT).as_posix() for page in PAGES[1:]}
    assert pages <= set(re.findall(r": (\S+\.md)$", read("mkdocs.yml"), re.MULTILINE))
    assert pages <= set(re.findall(r"\((\S+\.md)\)", read("README.md").partition("## Manual")[2]))


def test_the_readme_maps_every_folder():
    folders = {path.name for path in ROOT.glob("[a-z]*/")} - {"site", "variations", "dist"}
    assert folders <= set(re.findall(r"`(\w+)/`", read("README.md")))


def test_every_figure_and_public_name_is_documented():
    assert re.findall(r"(?:figures|pictures)/(\w+)\.png", read("docs/figures.md")) == list(
        config_with({}).studies
    )
    assert [name for name in ha.__all__ if f"`{name}" not in read("docs/api.md")] == []
