"""What a run prints: a line for each job, and then its result or the cause of its failure.

Snakemake's own lines are all in its log, under .snakemake/log/, and `--verbose` shows them.
"""

import json
import logging
import re
import shlex
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from horizon_alloc.pipeline.config.workflow import WorkflowConfig
from horizon_alloc.pipeline.provenance import beginning
from horizon_alloc.pipeline.provenance.records import job_logs, logged_errors
from horizon_alloc.pipeline.snakemake_internals import CommandLine, explain_locks, outputs_of

#: Snakemake's events and messages that are left out. Any other is shown as it comes.
_EVENTS = ("workflow_started", "resources_info", "job_finished", "progress")
_MESSAGES = re.compile(
    r"Building DAG|Using shell|Select jobs|Execute \d+ jobs|Complete log|Elapsed time"
    r"|Removing output files|RuleException:\s+CalledProcessError|Shutting down, this might"
    r"|Exiting because a job|WorkflowError:\s+At least one job did not"
)
_LOCKED = """\
error: this folder is locked, by a run that is still going or by one that was killed.
If no run is going, go on with `make resume`, and the same ARGS.
Without make, run `snakemake --unlock`, and then the same command."""


class Console:
    """Shortens what Snakemake prints from now on, and has the run's last words."""

    def __init__(self, config: WorkflowConfig, given: CommandLine) -> None:
        self._config, self._dry_run = config, given.dry_run
        self._total, self._numbers = 0, dict[int, int]()
        explain_locks(_LOCKED)
        if not (given.verbose or given.on_a_node):
            for handler in logging.getLogger("snakemake.logging").handlers:
                if handler.name == "DefaultStreamHandler":
                    self._stream = getattr(handler, "stream", sys.stderr)
                    handler.addFilter(self._passes)

    def _passes(self, record: Any) -> bool:
        """Return whether Snakemake should print a record. Some get a shorter line from us."""
        event, message = str(getattr(record, "event", "")), str(record.msg)
        if event == "run_info":
            self._total = getattr(record, "stats", {}).get("total", self._total)
            return self._dry_run
        if event == "job_info":
            number = self._numbers.setdefault(record.jobid, len(self._numbers) + 1)
            task = record.rule_msg or f"Finishing {record.rule_name}"
            print(f"[{number}/{self._total}] {task}", file=self._stream, flush=True)
        elif event == "job_error":
            print(f"Failed: {record.rule_msg or record.rule_name}", file=self._stream, flush=True)
            return not any(map(_has_an_error, record.log))  # else a cluster may know the cause
        elif message.startswith("Nothing to be done") and not self._dry_run:
            _say("Nothing to be done: every result is up to date.", *self._result())
        else:
            return event not in _EVENTS and not _MESSAGES.match(message)
        return False

    def succeeded(self) -> None:
        _say(*self._warnings(), *self._result())

    def failed(self) -> None:
        errors = list(logged_errors(self._config.folder, since=beginning.time()))
        unknown = "error: a job has failed, and its log names no cause; the lines above may"
        _say(*self._warnings(), "", *(errors or [unknown]))

    def _warnings(self) -> list[str]:
        texts = (text for _, text in job_logs(self._config.folder, since=beginning.time()))
        lines = (line for text in texts for line in text.splitlines())
        printed = dict.fromkeys(line for line in lines if line.startswith("warning: "))
        return [*printed, *self._config.notebook_warnings()]

    def _result(self) -> Iterator[str]:
        """Yield what the run's targets have found, where they are, and what to do next."""
        audits, pictures = outputs_of("audit", "audit"), outputs_of("figure", "pictures")
        if not (audits or pictures):
            return
        yield ""
        yield from map(_verdict, audits)
        if pictures:
            few = len(pictures) <= 3
            places = pictures if few else sorted({f"{Path(path).parent}/" for path in pictures})
            yield f"Figures: {', '.join(places)}"
        for page in outputs_of("page", "page"):
            yield f"Report:  {page}"
        yield f"Next, compare this run with ours: {self._verify_command()}"

    def _verify_command(self) -> str:
        folder, project = self._config.output("."), self._config.project
        if (project / "Makefile").is_file() and project.samefile("."):
            return "make verify" if folder == "." else f"make verify OUTPUT={shlex.quote(folder)}"
        command = [sys.executable, "-P", "-m", "horizon_alloc.paper.reference"]
        return shlex.join([*command, str(Path(folder).resolve())])


def _verdict(audit: str) -> str:
    from horizon_alloc.pipeline.report.text import severities, tally  # slow to load

    claims = json.loads(Path(audit).read_bytes())["claims"]
    paper = [claim for claim in claims if claim["section"] == "paper"]
    return f"The audit passed. {tally(paper)}\nIt found {severities(paper)}.\n"


def _has_an_error(log: str) -> bool:
    return Path(log).is_file() and b"\nerror: " in b"\n" + Path(log).read_bytes()


def _say(*lines: str) -> None:
    if lines:
        print(*lines, sep="\n", file=sys.stderr)
