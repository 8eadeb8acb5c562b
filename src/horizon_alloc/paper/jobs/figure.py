"""Run one notebook with papermill, and keep a copy that repeats to the byte."""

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

from horizon_alloc._files import write_text
from horizon_alloc.paper.jobs import run


def main(folder: Path, name: str, notebook: str, settings: dict[str, Any]) -> None:
    source = nbformat.read(notebook, as_version=4)
    if not any("parameters" in cell.metadata.get("tags", []) for cell in source.cells):
        raise ValueError(f"{notebook} has no cell tagged 'parameters'")
    logging.getLogger("papermill").setLevel(logging.ERROR)
    # A socket's path may have about 100 bytes.
    short = None if len(tempfile.gettempdir().encode()) < 60 else "/tmp"
    with tempfile.TemporaryDirectory(dir=short) as scratch:
        _isolate(Path(scratch))
        manager = _kernel_manager(Path(scratch))
        try:
            executed = papermill.execute_notebook(
                notebook,
                None,
                {"name": name, "settings": settings},
                kernel_name="python3",
                cwd=folder,
                progress_bar=False,
                start_timeout=600,
                km=manager,
            )
        except papermill.PapermillExecutionError as error:
            raise ValueError(
                f"{notebook} failed in cell [{error.exec_count}] with {error.ename}: {error.evalue}"
            ) from None
        finally:
            _stop(manager)
    write_text(folder / "results" / "notebooks" / f"{name}.ipynb", _repeatable(executed))


def _isolate(scratch: Path) -> None:
    """Keep the user's IPython start-up files and matplotlib settings away from the kernel."""
    (scratch / "matplotlibrc").touch()
    os.environ["IPYTHONDIR"] = os.environ["MATPLOTLIBRC"] = str(scratch)
    os.environ["MPLBACKEND"] = "agg"
    for name in [name for name in os.environ if name.startswith(("POLARS_FMT", "POLARS_TABLE"))]:
        del os.environ[name]


def _kernel_manager(scratch: Path) -> AsyncKernelManager:
    """With no kernel folders, python3 is this interpreter. Unlike ports, sockets never clash."""
    return AsyncKernelManager(
        kernel_name="python3",
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
        transport="ipc",
        ip=str(scratch / "socket"),
        connection_file=str(scratch / "connection.json"),
    )


def _stop(manager: AsyncKernelManager) -> None:
    """papermill leaves a kernel running when it is handed the manager."""
    if manager.has_kernel:
        run_sync(manager.shutdown_kernel)(now=True)


def _repeatable(executed: Any) -> str:
    """Drop times, paths, versions and random ids. Warnings name paths, so they go to the log."""
    executed.metadata = {
        "kernelspec": executed.metadata.kernelspec,
        "language_info": {"name": "python"},
    }
    for number, cell in enumerate(executed.cells):
        cell.id = f"cell-{number}"
        cell.metadata = {"tags": cell.metadata["tags"]} if cell.metadata.get("tags") else {}
        for output in list(cell.get("outputs", [])):
            if output.get("name") == "stderr":
                print(output.text, end="", file=sys.stderr)
                cell.outputs.remove(output)
    return str(nbformat.writes(nbformat.from_dict(executed))) + "\n"


if __name__ == "__main__":
    run(main)
