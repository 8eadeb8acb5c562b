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
from horizon_alloc.pipeline.config import reread_config
from horizon_alloc.pipeline.jobs import Outcome
from horizon_alloc.pipeline.manifest import collect
from horizon_alloc.pipeline.reference import compare

_PREVIEW_ROWS = 12
_EMBEDDED_BYTES = 2**23  # a larger table is linked, not carried in the page
_TEMPLATE = Path(__file__).parents[1] / "report.html.jinja"


def main(
    config: list[Path],
    overrides: dict[str, Any],
    digest: str,
    audit: Path,
    tables: list[Path],
    notebooks: list[Path],
    records: list[Path],
    folder: Path,
    project: Path,
    page: Path,
) -> Outcome:
    claims = json.loads(audit.read_bytes())["claims"]
    checked = reread_config(config, overrides, digest)
    studies = {name: study.settings.plain() for name, study in checked.studies.items()}
    run = collect(records, folder, project, checked.values())
    match = compare(run, folder, project / "reference")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    environment.filters["shown"] = _shown
    template = environment.from_string(_TEMPLATE.read_text(encoding="utf-8"))
    figures = list(map(_figure, studies, studies.values(), tables, notebooks))
    write_text(page, template.render(claims=claims, figures=figures, match=match) + "\n")
    return Outcome(True, [str(_TEMPLATE)])


def _figure(name: str, settings: dict[str, Any], table: Path, notebook: Path) -> dict[str, Any]:
    outputs = [o for c in json.loads(notebook.read_bytes())["cells"] for o in c.get("outputs", [])]
    pictures = [o["data"]["image/png"] for o in outputs if "image/png" in o.get("data", {})]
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
        "picture": f"data:image/png;base64,{pictures[-1]}",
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
