# config.yaml -> results/<name>.csv. Memory is in MB and runtime in minutes.


rule shard:
    """Simulate one share of Figure 7's runs, if `shards` is more than 1."""
    input:
        experiment=lambda w: RUN.experiment(w.name),
    output:
        sums=RUN.output("results/shards/{name}/{index}.npy"),
        record=RUN.output("results/records/shard/{name}/{index}.json"),
    log:
        RUN.output("results/logs/shard_{name}_{index}.log"),
    wildcard_constraints:
        name=one_of(RUN.tables),
        index=r"\d+",
    resources:
        mem_mb=lambda w: RUN.needs(w.name).megabytes,
        runtime=lambda w: RUN.needs(w.name).minutes,
    params:
        kind=lambda w: RUN.kind(w.name),
        settings=lambda w: RUN.settings(w.name),
        shards=RUN.options.shards,
    message:
        "Simulating shard {wildcards.index} of {wildcards.name}"
    shell:
        job(
            "shard --kind {params.kind} --settings {params.settings:q} --index {wildcards.index}"
            " --shards {params.shards} --sums {output.sums:q}"
        )


rule table:
    """Compute the table of one study, or of one point of a sweep.

    A table of wall times, Figure 8's, goes first and has the machine to itself. Its job still
    uses one thread.
    """
    input:
        experiment=lambda w: RUN.experiment(w.name),
        hook=require_hook,
        shards=lambda w: expand(rules.shard.output.sums, name=w.name, index=RUN.shards(w.name)),
    output:
        table=RUN.output("results/{name}.csv"),
        record=RUN.output("results/records/table/{name}.json"),
    log:
        RUN.output("results/logs/table_{name}.log"),
    wildcard_constraints:
        name=one_of(RUN.tables),
    priority: lambda w: 2 if RUN.measured(w.name) else 1
    threads: lambda w: workflow.cores if RUN.measured(w.name) and workflow.local_exec else 1
    resources:
        mem_mb=lambda w: RUN.needs(w.name).megabytes,
        runtime=lambda w: RUN.needs(w.name).minutes,
        slurm_extra=lambda w: "--exclusive" if RUN.measured(w.name) else None,
    params:
        kind=lambda w: RUN.kind(w.name),
        settings=lambda w: RUN.settings(w.name),
        data=lambda w: RUN.data(w.name),
    message:
        "Computing the table of {wildcards.name}"
    shell:
        job(
            "table --name {wildcards.name} --kind {params.kind} --settings {params.settings:q}"
            " --data {params.data:q} --shards {input.shards:q} --table {output.table:q}"
        )


rule sweep:
    """Join the tables of a sweep's points, with a column for each varied key."""
    input:
        points=lambda w: of_each("table", RUN.points[w.name]),
    output:
        table=RUN.output("results/{name}.csv"),
        record=RUN.output("results/records/table/{name}.json"),
    log:
        RUN.output("results/logs/table_{name}.log"),
    wildcard_constraints:
        name=one_of(RUN.points),
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        settings=lambda w: RUN.settings(w.name),
    message:
        "Joining the points of {wildcards.name}"
    shell:
        job(
            "sweep --name {wildcards.name} --settings {params.settings:q}"
            " --points {input.points:q} --table {output.table:q}"
        )
