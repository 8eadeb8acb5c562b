"""Write the report: one HTML page that needs no network and no other file."""

import base64
import csv
import json
from itertools import islice
from pathlib import Path
from typing import Any

import jinja2
from markdown_it import MarkdownIt
from markupsafe import Markup

from horizon_alloc._files import write_text
from horizon_alloc.paper.jobs import run

_PREVIEW_ROWS = 12
_EMBEDDED_BYTES = 2**23  # a larger table is linked, not carried in the page


def main(folder: Path, studies: dict[str, Any]) -> None:
    claims = json.loads((folder / "results" / "audit.json").read_bytes())["claims"]
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    environment.filters["shown"] = _shown
    template = (Path(__file__).parents[1] / "report.html.jinja").read_text(encoding="utf-8")
    figures = [_figure(folder, name, settings) for name, settings in studies.items()]
    page = environment.from_string(template).render(claims=claims, figures=figures)
    write_text(folder / "results" / "report.html", page + "\n")


def _figure(folder: Path, name: str, settings: dict[str, Any]) -> dict[str, Any]:
    table, notebook = (
        folder / "results" / f"{name}.csv",
        folder / "results" / "notebooks" / f"{name}.ipynb",
    )
    cells = [
        (c["cell_type"], "".join(c["source"])) for c in json.loads(notebook.read_bytes())["cells"]
    ]
    title, _, about = next((text for kind, text in cells if kind == "markdown"), name).partition(
        "\n"
    )
    with table.open(encoding="utf-8", newline="") as file:
        reader = csv.reader(file)
        rows = list(islice(reader, _PREVIEW_ROWS + 1))
        count = len(rows) - 1 + sum(1 for _ in reader)
    small = table.stat().st_size <= _EMBEDDED_BYTES
    return {
        "name": name,
        "title": title.lstrip("# "),
        "about": Markup(MarkdownIt("commonmark", {"html": False}).disable("image").render(about)),
        "picture": _data_url(folder / "figures" / f"{name}.png", "image/png"),
        "settings": settings,
        "rows": rows,
        "row_count": count,
        "table": _data_url(table, "text/csv") if small else table.name,
        "code": [text for kind, text in cells if kind == "code"],
        "notebook": _data_url(notebook, "application/x-ipynb+json"),
    }


def _data_url(path: Path, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(path.read_bytes()).decode()}"


def _shown(value: object) -> str:
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


if __name__ == "__main__":
    run(main)
