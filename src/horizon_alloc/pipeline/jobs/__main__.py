"""Run one job, and write its record."""

import argparse
import gc
import inspect
import json
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from horizon_alloc._errors import plain_errors
from horizon_alloc._files import sha256, write_json
from horizon_alloc.pipeline import records
from horizon_alloc.pipeline.jobs import Outcome


def _options(name: str, job: Callable[..., Any], words: list[str]) -> dict[str, Any]:
    """Read the job's arguments by their annotations. All but text, numbers and paths are JSON."""
    parser = argparse.ArgumentParser(prog=name, allow_abbrev=False)
    parser.add_argument("--inputs", nargs="*", required=True, help="all the rule's inputs")
    parser.add_argument("--outputs", nargs="*", required=True, help="all the rule's outputs")
    parser.add_argument("--record", required=True)
    for key, parameter in inspect.signature(job).parameters.items():
        kind = parameter.annotation
        if kind == list[Path]:
            parser.add_argument(f"--{key}", type=Path, nargs="*", required=True)
        else:
            reader = kind if kind in (str, int, Path) else json.loads
            parser.add_argument(f"--{key}", type=reader, required=True)
    return vars(parser.parse_args(words))


def _parameters(job: Callable[..., Any], options: dict[str, Any], inputs: list[str]) -> Any:
    """Return the options that are values or single inputs. Other files are recorded by hash."""
    kinds = inspect.get_annotations(job)
    values = {key: value for key, value in options.items() if kinds[key] not in (Path, list[Path])}
    files = {key: str(value) for key, value in options.items() if kinds[key] is Path}
    return values | {key: path for key, path in files.items() if path in inputs}


def main() -> None:
    gc.set_threshold(100_000, 50)  # a job is short, and loading libraries makes many objects
    name, *words = sys.argv[1:]
    code_at_start = records.package_hashes()  # an edit made while the job runs must count as new
    job = import_module(f"{__package__}.{name}").main
    options = _options(name, job, words)
    inputs, outputs, record = (options.pop(key) for key in ("inputs", "outputs", "record"))
    read = {path: sha256(Path(path)) for path in inputs}

    outcome: Outcome = job(**options) or Outcome()

    loaded = [*records.loaded_files(), *outcome.also_loaded]
    code, packages = records.code_and_packages(loaded, code_at_start)
    content = {
        "job": name,
        "parameters": _parameters(job, options, inputs),
        "measured": outcome.measured,
        "inputs": read,
        "code": code,
        "packages": packages,
        "outputs": {path: sha256(Path(path)) for path in outputs if path != record},
    }
    write_json(record, content)
    gc.freeze()  # or Python would search all those objects once more on its way out


if __name__ == "__main__":
    with plain_errors():
        main()
