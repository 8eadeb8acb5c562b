"""Whether a job of the workflow must run again: it must if its record no longer holds."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from horizon_alloc.pipeline.provenance.records import FileState, Record, read_record, source_file


class PlannedJob(NamedTuple):
    """What a rule would hand to a job now. `outputs` leaves out the record."""

    label: str
    record: str
    params: Mapping[str, Any]
    inputs: Sequence[str]
    outputs: Sequence[str]


def stale_jobs(jobs: Sequence[PlannedJob], folder: str) -> dict[str, str | None]:
    """Return the record of each job that must run, with the cause. A new job has no cause."""
    now, stale = FileState(), dict[str, str | None]()
    for job in jobs:
        if not (record := read_record(Path(job.record))):
            stale[job.record] = None
            continue
        inputs = [*job.inputs, *job.params.get("data", [])]
        changes = list(now.changes(record, folder, inputs, job.outputs))
        for name, value in job.params.items():
            was = record["parameters"].get(name, value)
            if str(value) not in (str(was), json.dumps(was)):
                changes.insert(0, f"{job.label} has other {name}")
        if changes:
            stale[job.record] = changes[0]
            _forget_compiled_code(record, now)
    return stale


def _forget_compiled_code(record: Record, now: FileState) -> None:
    """Python's own cache goes by date and size, so it can miss the very edit that was found."""
    for name, digest in record["code"].items():
        path = source_file(name)
        if now.file_change(name, path, digest):
            for cached in path.parent.glob(f"__pycache__/{path.stem}.*"):
                with suppress(OSError):
                    cached.unlink()
