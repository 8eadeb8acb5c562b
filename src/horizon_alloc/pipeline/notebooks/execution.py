"""Run a notebook with papermill, apart from the user's settings, so that it repeats to the byte.

`make tutorial` runs this module on the tutorial, which keeps its outputs.
"""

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

from horizon_alloc._errors import plain_errors
from horizon_alloc._files import write_text
from horizon_alloc.pipeline.project import LESS_MEMORY

#: The beginnings of the environment variables that run code in a kernel, or change what it prints.
_PERSONAL = ("PYTHONSTARTUP", "PYTHONINSPECT", "PYTHONWARNINGS", "POLARS_FMT", "POLARS_TABLE")


def execute(source: Any, path: Path, parameters: dict[str, Any], folder: Path) -> Any:
    """Return a notebook as run in a folder. `path` names it in an error."""
    logging.getLogger("papermill").setLevel(logging.ERROR)
    absent: Any = None
    sys.modules["black"] = absent  # where it is installed, papermill reformats the parameters
    # A socket's path may have about 100 bytes.
    short = None if len(tempfile.gettempdir().encode()) < 60 else "/tmp"
    with tempfile.TemporaryDirectory(dir=short) as scratch:
        _isolate(Path(scratch))
        manager = _kernel_manager(Path(scratch))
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
        except papermill.PapermillExecutionError as error:
            raise ValueError(
                f"{path} failed in cell [{error.exec_count}] with {error.ename}: {error.evalue}"
            ) from None
        except RuntimeError as error:
            # While the kernel starts, its death is reported by a plain RuntimeError.
            if manager.has_kernel and run_sync(manager.is_alive)():
                raise
            raise ValueError(f"the kernel that ran {path} has died. {LESS_MEMORY}") from error
        finally:
            if manager.has_kernel:  # papermill leaves it running when it is handed the manager
                run_sync(manager.shutdown_kernel)(now=True)


def _isolate(scratch: Path) -> None:
    """Keep the user's start-up files and matplotlib settings away from the kernel."""
    (scratch / "matplotlibrc").touch()
    os.environ["IPYTHONDIR"] = os.environ["MATPLOTLIBRC"] = str(scratch)
    os.environ["MPLBACKEND"] = "agg"
    for name in [name for name in os.environ if name.startswith(_PERSONAL)]:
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
    launch = [sys.executable, "-P", "-m", "horizon_alloc.pipeline.notebooks.kernel"]
    manager.kernel_spec.argv = [*launch, "-f", "{connection_file}"]
    return manager


def repeatable(executed: Any) -> str:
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


if __name__ == "__main__":
    with plain_errors():
        _path = Path(sys.argv[1])
        write_text(_path, repeatable(execute(nbformat.read(_path, 4), _path, {}, _path.parent)))
