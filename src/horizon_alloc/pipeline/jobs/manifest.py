"""Collect every job's record, with the config and the source that the run came from."""

import os
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from horizon_alloc._files import sha256, write_json
from horizon_alloc.pipeline.config import reread_config
from horizon_alloc.pipeline.config.files import read_config_file
from horizon_alloc.pipeline.jobs import Outcome
from horizon_alloc.pipeline.provenance.manifest import collect, source_name
from horizon_alloc.pipeline.provenance.records import (
    digest_of,
    package_hashes,
    source_file,
    version,
)


def main(
    config: list[Path],
    overrides: dict[str, Any],
    digest: str,
    records: list[Path],
    workflow: list[Path],
    folder: Path,
    project: Path,
    manifest: Path,
) -> Outcome:
    values = reread_config(config, overrides, digest).values()
    content, package = collect(records, folder, project, values), package_hashes()
    content["packages"]["snakemake"] = version("snakemake")
    content["measured"].append(os.path.relpath(manifest, folder))
    files = [
        {"path": source_name(str(p), project), "sha256": sha256(p), "content": read_config_file(p)}
        for p in config
    ]
    content["origin"] = {"files": files, "overrides": overrides}
    content["source"] = package | {source_name(str(p), project): sha256(p) for p in workflow}
    write_json(manifest, content | {"sha256": digest_of(content)})
    # The manifest speaks for the whole package and for Snakemake, so it depends on both.
    snakemake = distribution("snakemake").locate_file("snakemake/__init__.py")
    return Outcome(True, [*(str(source_file(name)) for name in package), str(snakemake)])
