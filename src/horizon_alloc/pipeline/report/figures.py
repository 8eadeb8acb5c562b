"""What the report shows of a study: its picture, caption, table and notebook."""

import base64
import csv
import json
from itertools import islice
from pathlib import Path
from typing import Any

from horizon_alloc.pipeline.report.text import paragraphs

_PREVIEW_ROWS = 12
_EMBEDDED_BYTES = 2**23  # a larger table is not carried in the page


def study_view(name: str, settings: dict[str, Any], table: Path, notebook: Path) -> dict[str, Any]:
    """Return a study for the template. The picture is the notebook's, whatever `formats` is."""
    cells = json.loads(notebook.read_bytes())["cells"]
    texts = [(cell["cell_type"], "".join(cell["source"])) for cell in cells]
    title, _, about = next((text for kind, text in texts if kind == "markdown"), name).partition(
        "\n"
    )
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    pictures = [o for o in outputs if "image/png" in o.get("data", {})]
    saved = [o for o in pictures if o["metadata"].get("image/png", {}).get("figure") == name]
    with table.open(encoding="utf-8", newline="") as file:
        reader = csv.reader(file)
        rows = list(islice(reader, _PREVIEW_ROWS + 1))
        count = len(rows) - 1 + sum(1 for _ in reader)
    small = table.stat().st_size <= _EMBEDDED_BYTES
    picture = (saved or pictures or [None])[-1]
    return {
        "name": name,
        "title": title.lstrip("# "),
        "about": paragraphs(about),
        "picture": picture and "data:image/png;base64," + "".join(picture["data"]["image/png"]),
        "width": picture and picture["metadata"].get("image/png", {}).get("width"),
        "settings": settings,
        "rows": rows,
        "row_count": count,
        "table": _data_url(table, "text/csv") if small else None,
        "code": [text for kind, text in texts if kind == "code"],
        "notebook": _data_url(notebook, "application/x-ipynb+json"),
    }


def _data_url(path: Path, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(path.read_bytes()).decode()}"
