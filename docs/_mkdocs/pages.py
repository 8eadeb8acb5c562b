"""Lay the site out like the repository, so that a relative link works here and on GitHub.

The site holds the README, docs/*.md, the report, and whatever those link to. A linked notebook,
source file or folder becomes a page that shows it.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import notebook_page
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]

_LINK = re.compile(r'(?:\]\(|src=")(?!\w+:)([^)"#]+)')
_COPIED = (".png", ".svg", ".pdf", ".csv")
_UNSEARCHED = "---\nsearch: {exclude: true}\n---\n"


class _Page(File):
    """A page that keeps the name of the file that it shows, so that MkDocs checks links to it."""

    def is_documentation_page(self) -> bool:
        return True


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for file in [file for file in files if file.src_dir == config.docs_dir]:
        files.remove(file)
    for asset in (HERE / "assets").iterdir():
        files.append(File.generated(config, f"assets/{asset.name}", abs_src_path=str(asset)))

    files.append(File.generated(config, "report.html", content=_report()))

    manual = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
    waiting = list(manual)
    while waiting:
        path = waiting.pop()
        if path.relative_to(ROOT).as_posix() not in files.src_uris:
            file = _file(path, config)
            file.inclusion = (
                InclusionLevel.INCLUDED if path in manual else InclusionLevel.NOT_IN_NAV
            )
            files.append(file)
            if path.suffix in (".md", ".ipynb"):
                waiting += _linked(file.content_string, path.parent)
    return files


def _report() -> str:
    """`make docs` runs the pipeline first. MkDocs alone may find no report."""
    path = ROOT / "results" / "report.html"
    missing = "<!DOCTYPE html><title>The report</title><p>Run make docs to add the report here."
    return path.read_text(encoding="utf-8") if path.is_file() else missing


def _linked(text: str, folder: Path) -> Iterator[Path]:
    """Yield the files that a page links to. MkDocs reports those that are missing."""
    for link in _LINK.findall(text):
        path = (folder / link).resolve()
        if ROOT in path.parents and path.exists():
            yield path


def _file(path: Path, config: MkDocsConfig) -> File:
    name = path.relative_to(ROOT).as_posix()
    if path.suffix in (".md", *_COPIED):
        return File.generated(config, name, abs_src_path=str(path))
    page = _Page.generated(config, name, content=_shown(path, name))
    page.dest_uri = name.lstrip(".").removesuffix(".ipynb") + ".html"
    return page


def _shown(path: Path, name: str) -> str:
    """Return Markdown that shows a notebook, a folder or a source file."""
    if path.suffix == ".ipynb":
        return notebook_page.as_markdown(path)
    if path.is_dir():
        language, text = "text", "\n".join(sorted(entry.name for entry in path.iterdir()))
    else:
        language, text = path.suffix[1:] or "text", path.read_text(encoding="utf-8")
    return f"{_UNSEARCHED}# `{name}`\n\n``````{language}\n{text.rstrip()}\n``````\n"
