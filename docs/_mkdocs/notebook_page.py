"""Show a notebook as a page."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat


def as_markdown(path: Path) -> str:
    """Return the tutorial with its outputs, or another notebook with its committed figure."""
    notebook = nbformat.read(path, as_version=4)
    parts = [part for cell in notebook.cells for part in _cell(cell)]
    if (path.parents[1] / "figures" / f"{path.stem}.png").exists():
        parts.insert(1, f"![The figure that this notebook draws](../figures/{path.stem}.png)")
    title, _, rest = "\n\n".join(parts).partition("\n")
    note = f"*This page shows `notebooks/{path.name}`. To run it yourself, use `make notebook`.*"
    return f"{title}\n\n{note}\n{rest}"


def _cell(cell: Any) -> Iterator[str]:
    if cell.cell_type != "code":
        yield cell.source
        return
    yield f"```python\n{cell.source}\n```"
    for output in cell.outputs:
        data = output.get("data", {})
        if "image/png" in data:
            png = data["image/png"].strip()
            yield f'<img src="data:image/png;base64,{png}" alt="The plot from the code above">'
        elif output.get("name") != "stderr":
            text = output.get("text") or data["text/plain"]
            yield f"```{{.text .output .no-copy}}\n{text.rstrip()}\n```"
