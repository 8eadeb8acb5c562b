"""Show a notebook as a page. Only the tutorial is run, which keeps the build quick."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient


def as_markdown(path: Path) -> str:
    """Return the tutorial with its outputs, or another notebook with its committed figure."""
    notebook = nbformat.read(path, as_version=4)
    if path.stem == "tutorial":
        _run(notebook, path.parent)
    parts = [part for cell in notebook.cells for part in _cell(cell)]
    if (path.parents[1] / "figures" / f"{path.stem}.png").exists():
        parts.insert(1, f"![The figure that this notebook draws](../figures/{path.stem}.png)")
    title, _, rest = "\n\n".join(parts).partition("\n")
    note = f"*This page shows `notebooks/{path.name}`. To run it yourself, use `make notebook`.*"
    return f"{title}\n\n{note}\n{rest}"


def _run(notebook: Any, folder: Path) -> None:
    """Run it in this interpreter's own kernel, whichever others the user has installed."""
    with tempfile.TemporaryDirectory() as scratch:
        manager = AsyncKernelManager(
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            transport="ipc",
            ip=f"{scratch}/socket",
        )
        client = NotebookClient(notebook, manager, resources={"metadata": {"path": folder}})
        client.coalesce_streams = True
        client.execute(cleanup_kc=True)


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
