"""Make Snakemake rerun a job when its record no longer holds, whatever the files' dates say.

Snakemake looks at an input's content only if its date is newer, and never at an output's. It has
no public hook for a further test, so this is the one module that reaches into it.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import snakemake.api  # snakemake.workflow fails if it is imported first
import snakemake.workflow
from snakemake.dag import DAG
from snakemake.logging import logger

from horizon_alloc.pipeline.records import Present, Record, read_record, source_file

_MOST_SHOWN = 20


def rerun_by_content() -> None:
    """Apply to every rule that has an output named `record`. Call it from the Snakefile."""
    snakemake.workflow.DAG = _ByContent


class _ByContent(DAG):  # type: ignore[misc]
    _checked = False

    async def update_needrun(self, *arguments: Any, **options: Any) -> None:
        if self.workflow.is_main_process and not self._checked:
            self._checked = True
            self._force_stale_jobs()
        await super().update_needrun(*arguments, **options)

    async def check_output_mtime(self, *_: Any) -> None:
        """Snakemake would fail a job whose input is dated in the future. Dates play no part."""

    def _force_stale_jobs(self) -> None:
        present, causes = Present(), list[str]()
        for job in self.jobs:
            if not (path := job.output.get("record")):
                continue
            record = read_record(Path(path))
            changes = [*present.changes(record), *_rule_changes(job, record)] if record else []
            if changes or not record:
                self.forcefiles.add(path)  # as `--forcerun` would, without making it a target
            if changes and record:
                causes.append(changes[0])
                _forget_compiled_code(record, present)
        for cause in list(dict.fromkeys(causes))[:_MOST_SHOWN]:
            logger.warning(f"Out of date: {cause}")


def _rule_changes(job: Any, record: Record) -> Iterator[str]:
    """Yield the ways in which the rule now hands the job something else."""
    what = " ".join([job.rule.name, *job.wildcards])
    for name, value in job.params.items():
        was = record["parameters"].get(name, value)
        if str(value) not in (str(was), json.dumps(was)):
            yield f"{what} has other {name}"
    outputs = set(job.output) - {job.output.record}
    if set(job.input) != set(record["inputs"]) or outputs != set(record["outputs"]):
        yield f"{what} has other inputs or outputs"


def _forget_compiled_code(record: Record, present: Present) -> None:
    """Python's own cache goes by date and size, so it can miss the very edit that was found."""
    for name, digest in record["code"].items():
        path = source_file(name)
        if present.file_change(name, path, digest):
            for cached in path.parent.glob(f"__pycache__/{path.stem}.*"):
                with suppress(OSError):
                    cached.unlink()
