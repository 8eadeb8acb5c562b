"""`horizon-alloc reproduce`: lay the workflow out in a folder, and run it."""

import importlib.util
import os
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from horizon_alloc.pipeline.layout import lay_out


def reproduce(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="New, empty, or used before.")],
    arguments: Annotated[
        list[str] | None, typer.Argument(help="Targets and options for Snakemake.")
    ] = None,
    cores: Annotated[int, typer.Option(min=1, help="How many jobs run at once.")] = 4,
) -> None:
    """Regenerate the paper's figures and the audit in DIR. Needs the pipeline extra."""
    require_pipeline("reproduce")
    if short := [word for word in arguments or [] if re.fullmatch(r"-c(\d*|all)", word)]:
        raise ValueError(f"write --cores in place of {short[0]}, which would be ignored")
    lay_out(folder)
    folder = folder.resolve()
    command = [sys.executable, "-m", "snakemake", *(arguments or []), "--cores", str(cores)]
    raise typer.Exit(subprocess.run(command, cwd=folder, env=_with_cache(folder)).returncode)


def require_pipeline(command: str) -> None:
    """Refuse a command that needs the workflow's packages, if they are not installed."""
    if not all(map(importlib.util.find_spec, ("snakemake", "papermill", "ipykernel"))):
        raise ValueError(
            f"{command} needs the 'pipeline' extra: install the package again with [pipeline] "
            "after its path, as in pip install '.[pipeline]'"
        )


def _with_cache(folder: Path) -> dict[str, str]:
    """Snakemake needs a cache folder. Without a writable home, it gets one in `folder`."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "snakemake")  # noqa: PTH111
    with suppress(OSError):
        cache.mkdir(parents=True, exist_ok=True)
        if os.access(cache, os.W_OK):
            return dict(os.environ)
    return os.environ | {"XDG_CACHE_HOME": str(folder / ".snakemake" / "cache")}
