"""`horizon-alloc reproduce`: lay the workflow out in a folder, and run it."""

import importlib.util
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from horizon_alloc._files import replacing

#: What the workflow consists of. The wheel carries these from the repository, as _workflow/.
PARTS = ("Snakefile", "config.yaml", "workflow", "notebooks", "examples", "reference")


def reproduce(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="New, empty, or used before.")],
    arguments: Annotated[
        list[str] | None, typer.Argument(help="Targets and options for Snakemake.")
    ] = None,
    cores: Annotated[int, typer.Option(min=1, help="How many jobs run at once.")] = 4,
) -> None:
    """Regenerate the paper's figures and the audit in DIR. Needs the pipeline extra."""
    if not all(map(importlib.util.find_spec, ("snakemake", "papermill", "ipykernel"))):
        raise ValueError(
            "reproduce needs the 'pipeline' extra: install the package again with [pipeline] "
            "after its path, as in pip install '.[pipeline]'"
        )
    lay_out(folder)
    folder = folder.resolve()
    command = [sys.executable, "-m", "snakemake", "--cores", str(cores), "--rerun-incomplete"]
    command += [*(arguments or []), "--quiet", "reason"]
    raise typer.Exit(subprocess.run(command, cwd=folder, env=_with_cache(folder)).returncode)


def _with_cache(folder: Path) -> dict[str, str]:
    """Snakemake needs a cache folder. Without a writable home, it gets one in `folder`."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "snakemake")  # noqa: PTH111
    with suppress(OSError):
        cache.mkdir(parents=True, exist_ok=True)
        if os.access(cache, os.W_OK):
            return dict(os.environ)
    return os.environ | {"XDG_CACHE_HOME": str(folder / ".snakemake" / "cache")}


def lay_out(folder: Path) -> None:
    """Copy in each file of the workflow that the folder lacks. Nothing is overwritten."""
    package = Path(__file__).resolve().parents[1]
    home = package.parents[1] if package.parent.name == "src" else package / "_workflow"
    files = {
        path.relative_to(home): path.read_bytes()
        for part in PARTS
        for path in [home / part, *sorted((home / part).rglob("*"))]
        if path.is_file() and not {"__pycache__", ".ipynb_checkpoints"} & set(path.parts[-2:])
    }
    if not files:
        raise ValueError(f"this installation lacks its workflow, which should be in {home}")
    marker = folder / "workflow" / "claims.yaml"
    visible = folder.exists() and any(not path.name.startswith(".") for path in folder.iterdir())
    if visible and not marker.exists():
        raise ValueError(f"{folder} holds other files; choose a new or empty folder")
    for name in sorted(files, key=lambda name: folder / name != marker):  # the marker goes first
        target = folder / name
        if not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            with replacing(target) as partial:
                partial.write_bytes(files[name])
        elif target.read_bytes() != files[name]:
            print(f"note: keeping {target}, which differs from this release's", file=sys.stderr)
