# config.yaml -> results/<name>.csv. Memory is in MB and runtime in minutes.

simulation = steps.studies[SHARDED].settings
timing = steps.studies[TIMED].settings
series = len(simulation.predictions) * len(simulation.gammas)
plan_steps = series * simulation.window[1]


rule table:
    """Compute one figure's table."""
    input:
        inputs(steps.table),
    output:
        steps.path("results/{name}.csv"),
    log:
        steps.path("results/logs/table_{name}.log"),
    wildcard_constraints:
        name="|".join(name for name in steps.studies if name != TIMED),
    resources:
        # A replay holds its whole log, so memory grows with the input.
        mem_mb=lambda wildcards, input: 2000 + int(25 * input.size_mb),
        runtime=60,
    params:
        job=job(steps.table),
    message:
        "Computing the table of {wildcards.name}"
    shell:
        JOB


rule timed_table:
    """Measure Figure 8 with the machine to itself. The job still uses one thread."""
    input:
        steps.inputs(steps.table(TIMED)),
    output:
        steps.path(f"results/{TIMED}.csv"),
    log:
        steps.path(f"results/logs/table_{TIMED}.log"),
    priority: 1
    threads: lambda wildcards: workflow.cores if workflow.local_exec else 1
    resources:
        mem_mb=4000,
        runtime=10 + int(len(timing.sizes) * timing.repeats * (1 + timing.time_limit / 60)),
        slurm_extra="--exclusive",
    params:
        job=job(lambda: steps.table(TIMED)),
    message:
        "Timing the planners for Figure 8"
    shell:
        JOB


rule shard:
    """Simulate one share of Figure 7's runs."""
    input:
        inputs(steps.shard),
    output:
        steps.path(f"results/shards/{SHARDED}/{{index}}.npy"),
    log:
        steps.path("results/logs/shard_{index}.log"),
    resources:
        mem_mb=1000 + plan_steps // 10_000,
        runtime=30 + plan_steps * simulation.runs // (steps.config.shards * 10**9),
    params:
        job=job(steps.shard),
    message:
        "Simulating shard {wildcards.index} of Figure 7"
    shell:
        JOB
