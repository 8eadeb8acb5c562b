"""Stop, before any job starts, if this Python environment cannot run the workflow.

The Snakefile runs this first, under whichever Snakemake the user has. So it imports only the
standard library, and keeps to the syntax of Python 3.6.
"""

import importlib
import re
import sys
import textwrap
from importlib.util import find_spec
from pathlib import Path

#: Each package that a run loads: its module, and the lowest version that pyproject.toml allows.
NEEDED = {
    "snakemake": ("snakemake", "9.27"),
    "ipykernel": ("ipykernel", "6.29"),
    "jinja2": ("jinja2", "3.1"),
    "jupyter-client": ("jupyter_client", "8.6"),
    "latex2mathml": ("latex2mathml", "3.77"),
    "lazy-loader": ("lazy_loader", "0.4"),
    "markdown-it-py": ("markdown_it", "3"),
    "matplotlib": ("matplotlib", "3.9"),
    "mdit-py-plugins": ("mdit_py_plugins", "0.4"),
    "nbformat": ("nbformat", "5.10"),
    "numba": ("numba", "0.61"),
    "numpy": ("numpy", "2.0"),
    "papermill": ("papermill", "2.7"),
    "pillow": ("PIL", "10"),
    "polars": ("polars", "2.0"),
    "pydantic": ("pydantic", "2.11"),
    "python-dateutil": ("dateutil", "2.9"),
    "pyyaml": ("yaml", "6"),
    "scipy": ("scipy", "1.15.3"),
}
#: make_venv.py leaves this file in the environment that it builds from the lock.
_LOCKED = Path(sys.prefix, "installed")


def _release(version: str) -> "list[int]":
    return [int(number) for number in re.findall(r"\d+", version)[:3]]


def _version_faults() -> "list[str]":
    from importlib.metadata import PackageNotFoundError, version

    faults, missing = [], []
    for name, (module, lowest) in NEEDED.items():
        try:
            found = version(name) if find_spec(module) else None
        except (PackageNotFoundError, ImportError):
            found = None
        if not found:
            missing.append(name)
        elif _release(found) < _release(lowest):
            faults.append(f"{name} is {found}, and {lowest} or later is needed")
    return [*faults, f"it lacks {', '.join(missing)}"] if missing else faults


def _import_faults() -> "list[str]":
    """Packages that were installed one by one may not fit together, as with numba and NumPy."""
    for name, (module, _) in NEEDED.items():
        try:
            importlib.import_module(module)
        except Exception as error:
            return [f"{name} is installed, and cannot be imported: {error}".splitlines()[0]]
    return []


def _remedy(project: Path) -> str:
    if not (project / "Makefile").is_file():  # a folder that `horizon-alloc reproduce` laid out
        return (
            "In a checkout of horizon-alloc, run: pip install '.[pipeline]'\n"
            f"Then run: horizon-alloc reproduce {project}"
        )
    mine = Path(sys.prefix).resolve() == (project / ".venv").resolve()
    return (
        f"In {project}, either of these installs what is needed, and then runs it:\n"
        f"  {'rm -rf .venv && ' * mine}make figures\n"
        "  conda env create -f environment.yml && conda activate horizon-alloc"
        " && snakemake --cores 4"
    )


def require(project: Path, *, try_imports: bool) -> None:
    """End with what is wrong, and the command that works, unless all is in order."""
    if sys.version_info < (3, 11):  # noqa: UP036  (this is the check)
        faults = [f"Python is {sys.version.split()[0]}, and 3.11 or later is needed"]
    else:
        faults = _version_faults()
    if not faults and not find_spec("horizon_alloc"):
        faults = ["it lacks horizon-alloc"]
    if not faults and try_imports and not _LOCKED.is_file():  # this takes a few seconds
        faults = _import_faults()
    if faults:
        lines = [f"error: the Python environment {sys.prefix} cannot run this workflow:"]
        for fault in faults:
            lines += textwrap.wrap(
                fault, 100, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False
            )
        sys.exit("\n".join([*lines, _remedy(project)]))
