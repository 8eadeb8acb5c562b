"""Run one notebook with papermill, and keep a copy that repeats to the byte."""

import json
import logging
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync

from horizon_alloc._files import write_json, write_text
from horizon_alloc.pipeline.jobs import Outcome
from horizon_alloc.pipeline.parameters import ORDER_VARIABLE, assigned_names

#: A last cell, which is not kept. It tells this process what the kernel has loaded.
_EPILOGUE = "from horizon_alloc.pipeline.notebook import finish_order; finish_order()"


def main(
    name: str,
    settings: dict[str, Any],
    notebook: Path,
    table: Path,
    folder: Path,
    pictures: list[Path],
    executed: Path,
) -> Outcome:
    source = nbformat.read(notebook, as_version=4)
    parameters = _parameters(source, notebook, name, settings)
    source.cells.append(nbformat.v4.new_code_cell(_EPILOGUE))
    # A socket's path may have about 100 bytes.
    short = None if len(tempfile.gettempdir().encode()) < 60 else "/tmp"
    with tempfile.TemporaryDirectory(dir=short) as scratch:
        order = Path(scratch, "order.json")
        files = {"table": str(table.absolute()), "pictures": [str(p.absolute()) for p in pictures]}
        write_json(order, {"name": name, "settings": settings, **files})
        os.environ[ORDER_VARIABLE] = str(order)
        try:
            result = _execute(source, parameters, folder, Path(scratch))
        except papermill.PapermillExecutionError as error:
            raise ValueError(
                f"{notebook} failed in cell [{error.exec_count}] with {error.ename}: {error.evalue}"
            ) from None
        answer = json.loads(order.read_bytes())
    if missing := [path for path in pictures if not path.exists()]:
        raise ValueError(f"{notebook} did not draw {missing[0]}; end it with study.save(figure)")
    result.cells.pop()
    write_text(executed, _repeatable(result))
    return Outcome(answer["measured"], answer["loaded"])


def _parameters(source: Any, path: Path, name: str, settings: dict[str, Any]) -> dict[str, Any]:
    """Pass by name each setting that the notebook lists, and any others in `settings`."""
    cells = [cell for cell in source.cells if "parameters" in cell.metadata.get("tags", [])]
    if not cells:
        raise ValueError(f"{path} has no cell tagged 'parameters'")
    listed = {key: settings.get(key) for key in assigned_names(cells[0].source)}
    others = {key: value for key, value in settings.items() if key not in listed}
    return listed | {"name": name, "settings": others or None}


def _execute(source: Any, parameters: dict[str, Any], folder: Path, scratch: Path) -> Any:
    logging.getLogger("papermill").setLevel(logging.ERROR)
    absent: Any = None
    sys.modules["black"] = absent  # where it is installed, papermill reformats the parameters
    _isolate(scratch)
    manager = _kernel_manager(scratch)
    try:
        return papermill.execute_notebook(
            source,
            None,
            parameters,
            kernel_name="python3",
            cwd=folder,
            progress_bar=False,
            start_timeout=600,
            km=manager,
        )
    finally:
        if manager.has_kernel:  # papermill leaves it running when it is handed the manager
            run_sync(manager.shutdown_kernel)(now=True)


def _isolate(scratch: Path) -> None:
    """Keep the user's IPython start-up files and matplotlib settings away from the kernel."""
    (scratch / "matplotlibrc").touch()
    os.environ["IPYTHONDIR"] = os.environ["MATPLOTLIBRC"] = str(scratch)
    os.environ["MPLBACKEND"] = "agg"
    for name in [name for name in os.environ if name.startswith(("POLARS_FMT", "POLARS_TABLE"))]:
        del os.environ[name]


def _kernel_manager(scratch: Path) -> AsyncKernelManager:
    """With no kernel folders, python3 is this interpreter. Unlike ports, sockets never clash."""
    manager = AsyncKernelManager(
        kernel_name="python3",
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
        transport="ipc",
        ip=str(scratch / "socket"),
        connection_file=str(scratch / "connection.json"),
    )
    assert manager.kernel_spec
    launch = [sys.executable, "-P", "-m", "horizon_alloc.pipeline.kernel"]
    manager.kernel_spec.argv = [*launch, "-f", "{connection_file}"]
    return manager


def _repeatable(executed: Any) -> str:
    """Drop times, paths, versions and random ids. Warnings name paths, so they go to the log."""
    executed.metadata = {
        "kernelspec": executed.metadata.kernelspec,
        "language_info": {"name": "python"},
    }
    for number, cell in enumerate(executed.cells):
        cell.id = f"cell-{number}"
        cell.metadata = {"tags": cell.metadata["tags"]} if cell.metadata.get("tags") else {}
        if cell.cell_type == "code":
            cell.outputs = _steady(cell.outputs)
    return str(nbformat.writes(nbformat.from_dict(executed))) + "\n"


def _steady(outputs: list[Any]) -> list[Any]:
    """Printed text arrives in pieces that depend on timing, so join them."""
    kept: list[Any] = []
    for output in outputs:
        if output.get("name") == "stderr":
            print(output.text, end="", file=sys.stderr)
        elif kept and output.get("name") == kept[-1].get("name") == "stdout":
            kept[-1].text += output.text
        else:
            kept.append(output)
    return kept
