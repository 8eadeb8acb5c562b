# config.yaml -> results/<name>.csv. Memory is in MB and runtime in minutes.


rule shard:
    """Simulate one share of Figure 7's runs, if `shards` is more than 1."""
    input:
        experiment=lambda w: CONFIG.experiment(w.name),
    output:
        sums="<results>/shards/{name}/{index}.npy",
        record="<results>/records/shard/{name}/{index}.json",
    log:
        "<results>/logs/shard_{name}_{index}.log",
    wildcard_constraints:
        name=one_of(CONFIG.tables),
        index=r"\d+",
    resources:
        mem_mb=lambda w, attempt: CONFIG.needs(w.name).megabytes * attempt**2,
        runtime=lambda w: CONFIG.needs(w.name).minutes,
    params:
        kind=lambda w: CONFIG.kind(w.name),
        settings=lambda w: CONFIG.settings(w.name),
        shards=CONFIG.options.shards,
        data=lambda w: CONFIG.data(w.name),
    message:
        "Simulating shard {wildcards.index} of {wildcards.name}"
    shell:
        job(
            "shard --name {wildcards.name} --kind {params.kind} --settings {params.settings:q}"
            " --index {wildcards.index} --shards {params.shards} --data {params.data:q}"
            " --sums {output.sums:q}"
        )


rule table:
    """Compute the table of one study, or of one point of a sweep.

    A table of wall times, Figure 8's, goes first and has the machine to itself. Its job still
    uses one thread.
    """
    input:
        experiment=lambda w: CONFIG.experiment(w.name),
        hook=require_hook,
        shards=lambda w: expand(rules.shard.output.sums, name=w.name, index=CONFIG.shards(w.name)),
    output:
        table="<results>/{name}.csv",
        record="<results>/records/table/{name}.json",
    log:
        "<results>/logs/table_{name}.log",
    wildcard_constraints:
        name=one_of(CONFIG.tables),
    priority: lambda w: 2 if CONFIG.measured(w.name) else 1
    threads: lambda w: workflow.cores if CONFIG.measured(w.name) and workflow.local_exec else 1
    resources:
        mem_mb=lambda w, attempt: CONFIG.needs(w.name).megabytes * attempt**2,
        runtime=lambda w: CONFIG.needs(w.name).minutes,
        slurm_extra=slurm_options,
    params:
        kind=lambda w: CONFIG.kind(w.name),
        settings=lambda w: CONFIG.settings(w.name),
        data=lambda w: CONFIG.data(w.name),
    message:
        "Computing the table of {wildcards.name}"
    shell:
        job(
            "table --name {wildcards.name} --kind {params.kind} --settings {params.settings:q}"
            " --data {params.data:q} --shards {input.shards:q} --table {output.table:q}"
        )


rule sweep:
    """Join the tables of a sweep's points, with a column for the case or each varied key."""
    input:
        points=lambda w: of_each("table", CONFIG.points[w.name]),
    output:
        table="<results>/{name}.csv",
        record="<results>/records/table/{name}.json",
    log:
        "<results>/logs/table_{name}.log",
    wildcard_constraints:
        name=one_of(CONFIG.points),
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        settings=lambda w: CONFIG.settings(w.name),
    message:
        "Joining the points of {wildcards.name}"
    shell:
        job(
            "sweep --name {wildcards.name} --settings {params.settings:q}"
            " --points {input.points:q} --table {output.table:q}"
        )
