# Read and check the config before any job starts, and say how a rule calls its job.

import json
import re

from horizon_alloc._errors import plain_errors
from horizon_alloc.pipeline.config.workflow import WorkflowConfig
from horizon_alloc.pipeline.console import Console
from horizon_alloc.pipeline.project import commit_of, shell_prefix
from horizon_alloc.pipeline.snakemake_internals import (
    command_line,
    default_resource,
    require_hook,
    rerun_by_content,
)

with plain_errors():
    # config.yaml, then each --configfile, then --config. Snakemake's `configfile:` would read
    # a folder named 2024_01_15 as a number.
    CONFIG = WorkflowConfig.of_the_run(PROJECT, command_line(workflow))


# Tells each job, on a cluster too, which settings and code the run began with.
envvars:
    "HORIZON_ALLOC_RUN",


CONSOLE = Console(CONFIG, command_line(workflow))
FOLDER = CONFIG.output(".")


pathvars:
    results=CONFIG.output("results"),
    figures=CONFIG.output("figures"),
    benchmarks=CONFIG.output("benchmarks"),


shell.prefix(shell_prefix(FOLDER))

# Each job has an output `record`, with the hashes of all that it used and wrote. The job runs
# again when that record no longer holds. The rules that begin the graph ask for `require_hook`.
rerun_by_content(FOLDER)


def job(command):
    """Return the shell command for a module of horizon_alloc.pipeline.jobs, and its options.

    A user's files are the param `data`. As inputs, Snakemake would read <eu> in a name as a variable.
    """
    data = " {params.data:q}" if "{params.data:q}" in command else ""
    return (
        "run_job "
        + command
        + " --inputs {input:q}"
        + data
        + ' --outputs {output:q} --record {output.record:q} --output-folder "$JOB_FOLDER"'
        + " >{log:q} 2>&1"
    )


def slurm_options(wildcards, input, threads, attempt):
    """Return a site's own `slurm_extra`. A table of wall times also asks for a whole node."""
    job = {"input": input, "threads": threads, "attempt": attempt, "rulename": "table"}
    options = [default_resource(workflow, "slurm_extra", wildcards, **job)]
    options += ["--exclusive"] * CONFIG.measured(wildcards.name)
    return " ".join(filter(None, options)) or None


def one_of(names):
    """Return a wildcard's pattern for these names. With no names, it matches nothing."""
    return "|".join(map(re.escape, names)) or "(?!)"


def of_each(output, names):
    """Return an output of `rule table` or `rule sweep`, for each of some studies or points."""
    return [
        getattr((rules.sweep if name in CONFIG.points else rules.table).output, output).format(
            name=name
        )
        for name in names
    ]


def records_before_the_page():
    """Return the record of every job that leads to the report."""
    shards = [
        expand(rules.shard.output.record, name=name, index=CONFIG.shards(name))
        for name in CONFIG.tables
    ]
    return [
        *(record for records in shards for record in records),
        *of_each("record", [*CONFIG.tables, *CONFIG.points]),
        *expand(rules.figure.output.record, name=CONFIG.studies),
        *expand(rules.evidence.output.record, group=CONFIG.catalogue.groups()),
        rules.audit.output.record,
    ]
