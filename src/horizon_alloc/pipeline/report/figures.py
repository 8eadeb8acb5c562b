"""What the report shows of a study: its picture, caption, table and notebook."""

import base64
import csv
import json
from itertools import islice
from pathlib import Path
from typing import Any

from horizon_alloc.pipeline.provenance.pictures import drawn_by, picture_in
from horizon_alloc.pipeline.report.text import paragraphs

_PREVIEW_ROWS = 12
_EMBEDDED_BYTES = 2**23  # a larger table is not carried in the page


def study_view(name: str, settings: dict[str, Any], table: Path, notebook: Path) -> dict[str, Any]:
    """Return a study for the template. The picture is the notebook's, whatever `formats` is."""
    content = json.loads(notebook.read_bytes())
    texts = [(cell["cell_type"], "".join(cell["source"])) for cell in content["cells"]]
    title, _, about = next((text for kind, text in texts if kind == "markdown"), name).partition(
        "\n"
    )
    with table.open(encoding="utf-8", newline="") as file:
        reader = csv.reader(file)
        rows = list(islice(reader, _PREVIEW_ROWS + 1))
        count = len(rows) - 1 + sum(1 for _ in reader)
    small = table.stat().st_size <= _EMBEDDED_BYTES
    picture = drawn_by(content, name)
    return {
        "name": name,
        "title": title.lstrip("# "),
        "about": paragraphs(about),
        "picture": picture and picture_url(notebook),
        "width": picture and picture["metadata"].get("image/png", {}).get("width"),
        "settings": settings,
        "rows": rows,
        "row_count": count,
        "table": _data_url(table, "text/csv") if small else None,
        "code": [text for kind, text in texts if kind == "code"],
        "notebook": _data_url(notebook, "application/x-ipynb+json"),
    }


def picture_url(path: Path) -> str:
    """Return a PNG, or the picture in an executed notebook, for the page to carry."""
    return "data:image/png;base64," + base64.b64encode(picture_in(path)).decode()


def _data_url(path: Path, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(path.read_bytes()).decode()}"
