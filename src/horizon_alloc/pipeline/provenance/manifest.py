"""The manifest: the records of a run, by output, under names that hold wherever it is moved.

What a job made is named from the output folder, the package's code from the folder above the
package, and any other file from the project.
"""

import json
import os
import platform
from collections.abc import Iterable, Mapping
from contextlib import chdir
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from horizon_alloc.pipeline.config import block_of
from horizon_alloc.pipeline.project import PACKAGE, matching, relative
from horizon_alloc.pipeline.provenance.records import (
    Record,
    digest_of,
    in_folder,
    logged_errors,
    place_of,
    read_record,
)

Manifest = dict[str, Any]


class _Output(BaseModel):
    sha256: str
    job: str
    measured: bool
    parameters: dict[str, Any]
    inputs: dict[str, str]


class _ConfigFile(BaseModel):
    path: str
    content: dict[str, Any]


class _Origin(BaseModel):
    files: list[_ConfigFile]
    overrides: dict[str, Any]


class _Processor(BaseModel):
    architecture: str
    features: list[str]
    overrides: dict[str, str]


class _Shape(BaseModel):
    """What verifying relies on. `studies` is there if the folder holds only those."""

    packages: dict[str, str]
    machine: str
    processors: list[_Processor] = []
    config: dict[str, Any]
    measured: list[str]
    outputs: dict[str, _Output]
    origin: _Origin
    source: dict[str, str]
    studies: list[str] = []
    copies: dict[str, str] = {}


def collect(paths: Iterable[Path], folder: Path, project: Path, config: dict[str, Any]) -> Manifest:
    """Gather some jobs' records. `config` has the run's values, by their dotted keys."""
    records = {os.path.relpath(path, folder): _record(path) for path in paths}
    made = {in_folder(r, path) for r in records.values() for path in r["outputs"]} | set(records)

    def name(record: Record, path: str) -> str:
        inside = in_folder(record, path)
        return inside if inside in made else source_name(path, project)

    outputs, packages, processors = {}, dict[str, str](), list[Any]()
    for record in records.values():
        packages |= record["packages"] | {"horizon-alloc": record["release"]}
        if record["processor"] not in [None, *processors]:
            processors.append(record["processor"])
        used = {name(record, path): v for path, v in (record["code"] | record["inputs"]).items()}
        parameters = {
            key: name(record, v) if isinstance(v, str) and v in record["inputs"] else v
            for key, v in record["parameters"].items()
        }
        for path, digest in record["outputs"].items():
            outputs[in_folder(record, path)] = {
                "sha256": digest,
                "job": record["job"],
                "measured": record["measured"],
                "parameters": parameters,
                "inputs": {key: used[key] for key in sorted(used) if key not in records},
                "packages": record["packages"],
            }
    architecture = processors[0]["architecture"] if processors else platform.machine()
    return {
        "packages": dict(sorted(packages.items())),
        "machine": f"{platform.system()} {architecture}",
        "processors": processors,
        "place": place_of(folder),
        "config": config,
        "measured": [name for name, entry in outputs.items() if entry["measured"]],
        "outputs": outputs,
        "copies": {name: v for r in records.values() for name, v in r["copies"].items()},
    }


def _record(path: Path) -> Record:
    if not (record := read_record(path)):
        raise ValueError(f"{path} is not a job's record")
    return record


def source_name(path: str, project: Path) -> str:
    """Return the manifest's name for a file that no job made."""
    if path.startswith(f"{PACKAGE.name}/"):
        return path
    real = Path(path).resolve()
    if PACKAGE in real.parents:
        return relative(real, PACKAGE.parent)
    return relative(Path(path), project)


def manifest_of(folder: Path, project: Path) -> Manifest:
    """Return a folder's manifest or, if it holds only some studies, one made from its records."""
    path = folder / "results" / "manifest.json"
    try:
        manifest = _read(path) if path.is_file() else _from_records(folder, project)
        _Shape.model_validate(manifest, strict=True)
        manifest["packages"]["horizon-alloc"]
    except (ValidationError, LookupError, TypeError, AttributeError):
        raise ValueError(f"the manifest or the records in {folder} are damaged") from None
    return manifest


def _read(path: Path) -> Manifest:
    try:
        manifest: Manifest = json.loads(path.read_bytes())
        intact = manifest.pop("sha256") == digest_of(manifest)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        intact = False
    if not intact:
        raise ValueError(f"{path} has changed, or is from an older release; run the pipeline again")
    return manifest


def _from_records(folder: Path, project: Path) -> Manifest:
    if errors := list(logged_errors(folder)):
        raise ValueError(f"the run did not finish: {errors[0].removeprefix('error: ')}")
    jobs = ("shard/**/*", "table/**/*", "figure/*", "evidence/*", "audit")
    folder = folder.absolute()
    paths = [path for job in jobs for path in matching(folder, f"results/records/{job}.json")]
    tables = [_record(path) for path in paths if path.parent.name == "table"]
    if not tables:
        raise ValueError(
            f"{folder} holds no run; name the folder that has results/ and figures/ inside it, "
            "or run `make figures` first"
        )
    settings = {r["parameters"]["name"]: r["parameters"]["settings"] for r in tables}
    config = {
        f"{block_of(name)}.{key}": value
        for name, values in settings.items()
        for key, value in values.items()
    }
    # A record names other files from where its job ran, which is above the folder or the project.
    written, here = Path(tables[0]["folder"]), tables[0]["place"] == place_of(folder)
    above = here and not written.is_absolute()
    with chdir([folder, *folder.parents][len(written.parts)] if above else project):
        manifest = collect(paths, folder, project, config)
    origin: dict[str, Any] = {"files": [], "overrides": {}}
    place = tables[0]["place"]
    return manifest | {"studies": list(settings), "origin": origin, "source": {}, "place": place}


def differences(ours: Mapping[str, Any], theirs: Mapping[str, Any], other: str) -> list[str]:
    """Return a line for each key of a config that differs. `other` names the second config."""

    def blocks(values: Mapping[str, Any]) -> set[str]:
        return {key.rpartition(".")[0] for key in values}

    def shown(values: Mapping[str, Any], key: str) -> str:
        return json.dumps(values[key], ensure_ascii=False) if key in values else "not set"

    added, removed = blocks(ours) - blocks(theirs), blocks(theirs) - blocks(ours)
    lines = [f"{block} is new: {other} has no such study" for block in sorted(added)]
    lines += [f"{block} is left out: {other} has it" for block in sorted(removed)]
    return lines + [
        f"{key} is {shown(ours, key)}, and in {other} it is {shown(theirs, key)}"
        for key in {**ours, **theirs}
        if ours.get(key) != theirs.get(key) and key.rpartition(".")[0] not in added | removed
    ]
