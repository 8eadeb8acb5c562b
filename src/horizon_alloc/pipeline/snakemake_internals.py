"""Every use of Snakemake's private interfaces. pyproject.toml bounds its version for their sake.

Snakemake looks at an input's content only if its date is newer, and never at an output's. It has no
public hook for another test, so we extend its job graph. If that stops taking effect, old results
would pass for new. So each step is checked, and the run stops if one fails.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from horizon_alloc.pipeline.provenance.freshness import PlannedJob, stale_jobs

_MOST_SHOWN = 20
_graphs: list[Any] = []  # those of our class that Snakemake has made


def _stop(cause: object) -> NoReturn:
    sys.exit(
        f"error: Snakemake {version('snakemake')} does not run our check of what is out of date "
        f"({cause}), so old results could pass for new; install the version in "
        "workflow/requirements.lock"
    )


@contextmanager
def _as_we_know_it() -> Iterator[None]:
    try:
        yield
    except (ImportError, AttributeError, TypeError) as error:
        _stop(error)


class CommandLine(NamedTuple):
    """What Snakemake was started with."""

    overlays: list[Path]  # --configfile
    entries: list[str]  # --config
    alone: bool  # --replace-workflow-config
    verbose: bool
    dry_run: bool
    on_a_node: bool  # this Snakemake runs one job of another's run


def command_line(workflow: Any) -> CommandLine:
    with _as_we_know_it():
        config, output = workflow.config_settings, workflow.output_settings
        return CommandLine(
            list(config.configfiles),
            list(config.config_args or []),
            config.replace_workflow_config,
            output.verbose,
            output.dryrun,
            not workflow.is_main_process,
        )


def default_resource(workflow: Any, name: str, wildcards: Any, **job: Any) -> Any:
    """Return what `--default-resources` gives a job, which a rule's own value would replace."""
    with _as_we_know_it():
        resource = dict(workflow.resource_settings._parsed_default_resources.items()).get(name)
        return resource and resource.evaluate(wildcards, async_run=workflow.async_run, **job).value


def outputs_of(rule: str, name: str) -> list[str]:
    """Return a named output of each of a rule's jobs that this run's targets need."""
    with _as_we_know_it():
        found = [getattr(job.output, name) for job in _graphs[-1].jobs if job.rule.name == rule]
    return [str(path) for one in found for path in ([one] if isinstance(one, str) else one)]


def explain_locks(message: str) -> None:
    """End with a message of ours, and not with Snakemake's, if the folder is locked."""
    exceptions: Any = import_module("snakemake.exceptions")
    exceptions.LockException = lambda: SystemExit(message)


def templated_config(path: Path) -> dict[str, Any]:
    """Return a config file that uses Snakemake's templates. This runs the code in them."""
    with _as_we_know_it():
        load = import_module("snakemake.common.configfile").load_configfile
    return dict(load(path))


def require_hook(wildcards: object) -> list[str]:
    """An input function that adds no input. It stops a job graph that is not ours."""
    if not _graphs:
        _stop("it builds another job graph")
    return []


def rerun_by_content(folder: str) -> None:
    """Apply to every rule that has an output named `record`. Call it from the Snakefile."""
    with _as_we_know_it():
        import_module("snakemake.api")  # snakemake.workflow fails if it is imported first
        workflow: Any = import_module("snakemake.workflow")
        graph, file = import_module("snakemake.dag").DAG, import_module("snakemake.io")._IOFile
        for method in ("init", "update_needrun"):
            getattr(graph, method)
        workflow.DAG = type("ByContent", (_ByContent, graph), {"_folder": folder})
        file.is_newer = _never  # dates play no part


async def _never(*_: Any) -> bool:
    return False


class _ByContent:
    _folder: str
    _stale: list[Any] | None = None

    async def init(self: Any, *arguments: Any, **options: Any) -> None:
        _graphs.append(self)
        await super().init(*arguments, **options)  # type: ignore[misc]
        if self._stale is None:
            _stop("it plans its jobs in another way")

    async def update_needrun(self: Any, *arguments: Any, **options: Any) -> None:
        if first := self._stale is None:
            with _as_we_know_it():
                self._stale = self._force_stale_jobs() if self.workflow.is_main_process else []
        await super().update_needrun(*arguments, **options)  # type: ignore[misc]
        with _as_we_know_it():
            allowed = self.rules_allowed_for_needrun
            if first and not allowed and not all(map(self.needrun, self._stale)):
                _stop("it skips a job that we force")

    async def check_output_mtime(self, *_: Any) -> None:
        """Snakemake would fail a job whose input is dated in the future."""

    def _force_stale_jobs(self: Any) -> list[Any]:
        if self.workflow.touch:
            sys.exit(
                "error: --touch would change nothing, since a job runs again by the content of "
                "its files and not by their dates; run without it"
            )
        for job in self.jobs:
            self._require_producers(job)
        jobs = {job.output.record: job for job in self.jobs if "record" in job.output.keys()}  # noqa: SIM118
        stale = stale_jobs([_planned(job) for job in jobs.values()], self._folder)
        self.forcefiles.update(stale)  # as `--forcerun` would, without making them targets
        for cause in list(dict.fromkeys(filter(None, stale.values())))[:_MOST_SHOWN]:
            import_module("snakemake.logging").logger.warning(f"Out of date: {cause}")
        return [jobs[record] for record in stale]

    def _require_producers(self: Any, job: Any) -> None:
        """If Snakemake cannot plan a job, it takes any old output for a source, in silence."""
        for path in set(job.input).difference(*self.dependencies[job].values()):
            if any(rule.is_producer(path) for rule in self.rules):
                sys.exit(
                    f"error: Snakemake cannot plan the job that makes {path}, and would use the "
                    "old file; name that file as the target to see why"
                )


def _planned(job: Any) -> PlannedJob:
    label, record = " ".join([job.rule.name, *job.wildcards]), job.output.record
    outputs = [path for path in job.output if path != record]
    return PlannedJob(label, record, dict(job.params.items()), list(job.input), outputs)
