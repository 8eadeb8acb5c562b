# Validate the configuration before any job starts. `steps` describes each job to its rule.

from horizon_alloc.paper.config import validate
from horizon_alloc.paper.overrides import check_overrides
from horizon_alloc.paper.steps import SHARDED, TIMED, Steps, shell_prefix

try:
    check_overrides(sys.argv[1:], workflow.configfiles)
    steps = Steps(validate(config, Path.cwd()))
except ValueError as error:
    sys.exit(f"error: {error}")

shell.prefix(shell_prefix())

JOB = '"$JOB_PYTHON" -m {params.job:q} 2>&1 | tee {log:q}'


wildcard_constraints:
    name="|".join(steps.studies),
    group="|".join(steps.catalogue.groups()),
    index=r"\d+",


def inputs(step):
    """Make a rule's input function from a method of `steps`, which takes the wildcards."""
    return lambda wildcards: steps.inputs(step(*wildcards))


def job(step):
    """Make the function that gives a rule its command's arguments."""
    return lambda wildcards: steps.arguments(step(*wildcards))
