"""The manifest: the records of a run, by output, under names that hold wherever it is moved.

What a job made is named from the output folder, the package's code from the folder above the
package, and any other file from the project.
"""

import json
import os
import platform
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from horizon_alloc import __version__
from horizon_alloc.pipeline.project import PACKAGE, relative
from horizon_alloc.pipeline.records import digest_of, read_record

Manifest = dict[str, Any]


def collect(paths: Iterable[Path], folder: Path, project: Path, config: dict[str, Any]) -> Manifest:
    """Gather some jobs' records. `config` has the run's values, by their dotted keys."""
    records = []
    for path in paths:
        if not (record := read_record(path)):
            raise ValueError(f"{path} is not a job's record")
        records.append(record)
    made = {path: os.path.relpath(path, folder) for r in records for path in r["outputs"]}

    def name(path: str) -> str:
        return made.get(path) or source_name(path, project)

    outputs, packages = {}, {"horizon-alloc": __version__}
    for record in records:
        packages |= record["packages"]
        used = {name(path): digest for path, digest in (record["code"] | record["inputs"]).items()}
        parameters = {
            key: name(value) if isinstance(value, str) and value in record["inputs"] else value
            for key, value in record["parameters"].items()
        }
        for path, digest in record["outputs"].items():
            outputs[made[path]] = {
                "sha256": digest,
                "job": record["job"],
                "measured": record["measured"],
                "parameters": parameters,
                "inputs": dict(sorted(used.items())),
                "packages": record["packages"],
            }
    return {
        "packages": dict(sorted(packages.items())),
        "machine": f"{platform.system()} {platform.machine()}",
        "config": config,
        "measured": [name for name, entry in outputs.items() if entry["measured"]],
        "outputs": outputs,
    }


def source_name(path: str, project: Path) -> str:
    """Return the manifest's name for a file that no job made."""
    if path.startswith(f"{PACKAGE.name}/"):
        return path
    real = Path(path).resolve()
    if PACKAGE in real.parents:
        return relative(real, PACKAGE.parent)
    return relative(Path(path), project)


def read_manifest(path: Path) -> Manifest:
    """Return a manifest, which must be as its job wrote it."""
    if not path.is_file():
        raise ValueError(f"{path} is missing; run the whole pipeline first")
    try:
        manifest: Manifest = json.loads(path.read_bytes())
        intact = manifest.pop("sha256") == digest_of(manifest)
    except (ValueError, LookupError, TypeError, AttributeError):
        intact = False
    if not intact:
        raise ValueError(f"{path} has changed, or is from an older release; run the pipeline again")
    return manifest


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
