"""The settings and the code that a run began with.

A job may start hours after its run, and on a cluster it reads the Snakefile again. Without this,
an edit in between would give one table whose parts were computed in two ways.
"""

import json
import os
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from horizon_alloc._files import sha256, write_text
from horizon_alloc.pipeline.provenance.records import Record, package_hashes, source_file

#: Holds the name of the run's file. workflow/rules/common.smk hands it on to the jobs.
_VARIABLE = "HORIZON_ALLOC_RUN"
_FOLDER = Path(".snakemake", "beginnings")


def record(config: Mapping[str, Any], data: Iterable[str]) -> None:
    """Begin a run. `data` has the files that the config names, among them the user's code."""
    named = [Path(path) for path in set(data) if path.endswith(".py")]
    code = {str(source_file(name)): digest for name, digest in package_hashes().items()}
    code |= {str(path.resolve()): sha256(path) for path in named}
    name = f"{uuid.uuid4().hex}.json"
    _FOLDER.mkdir(parents=True, exist_ok=True)
    write_text(_FOLDER / name, json.dumps({"config": config, "code": code}, default=str))
    os.environ[_VARIABLE] = name


def _file() -> Path:
    path = _FOLDER / os.environ.get(_VARIABLE, "")
    if not path.is_file():
        raise ValueError(
            "this job cannot find the settings that its run began with; it needs the variable "
            f"{_VARIABLE}, and a file system that it shares with the run"
        )
    return path


def recall() -> Any:
    """Return what `record` has written for this run."""
    return json.loads(_file().read_bytes())


def time() -> float:
    """Return when the run began, by the clock of the file system."""
    return _file().stat().st_mtime


def require_same_code(job: Record) -> None:
    """Refuse a job that has run code which was edited after the run began.

    The modules that a user's file imports are not known beforehand, so they go by the time of
    their last change.
    """
    known, began = recall()["code"], time()
    for name, digest in job["code"].items():
        path = source_file(name).resolve()
        was = known.get(str(path))
        edited = was != digest if was else path.stat().st_ctime > began
        if edited:
            raise ValueError(f"{name} was edited during the run; run the pipeline again")
