# Eight public logs -> a backtest of each -> benchmarks/public_logs/. The default target, the report
# and `make verify` use none of this. The data stays under results/, which is not committed.

from horizon_alloc.public_logs.sources import SOURCES

SOURCE_OF = {source.file: source for source in SOURCES.values()}


# A cluster's nodes often have no network.
localrules:
    fetch,


rule fetch:
    """Download one published file, or take it from `public_logs_from`, and check its hash."""
    input:
        hook=require_hook,
    output:
        file="<results>/public_logs/published/{file}",
        record="<results>/public_logs/records/fetch/{file}.json",
    log:
        "<results>/logs/fetch_{file}.log",
    wildcard_constraints:
        file=one_of(SOURCE_OF),
    resources:
        mem_mb=500,
        runtime=15,
    params:
        origin=lambda w: CONFIG.origin(w.file, SOURCE_OF[w.file].address),
        digest=lambda w: SOURCE_OF[w.file].sha256,
    message:
        "Fetching {params.origin}"
    shell:
        job("fetch --origin {params.origin:q} --digest {params.digest} --file {output.file:q}")


rule prepare:
    """Make a table with a row per request: its episode, reward, cost and time."""
    input:
        file=lambda w: rules.fetch.output.file.format(file=SOURCES[w.name].file),
    output:
        prepared="<results>/public_logs/{name}.parquet",
        record="<results>/public_logs/records/prepare/{name}.json",
    log:
        "<results>/logs/prepare_{name}.log",
    wildcard_constraints:
        name=one_of(SOURCES),
    resources:
        mem_mb=3000,
        runtime=15,
    params:
        recipe=lambda w: SOURCES[w.name].recipe,
    message:
        "Preparing the log {wildcards.name}"
    shell:
        job("prepare --recipe {params.recipe} --file {input.file:q} --prepared {output.prepared:q}")


rule backtest:
    """Play every policy on one log, knowing only its earlier episodes."""
    input:
        prepared=rules.prepare.output.prepared,
    output:
        result="<results>/public_logs/{name}.json",
        record="<results>/public_logs/records/backtest/{name}.json",
    log:
        "<results>/logs/backtest_{name}.log",
    wildcard_constraints:
        name=one_of(SOURCES),
    resources:
        mem_mb=2000,
        runtime=15,
    params:
        budget=lambda w: SOURCES[w.name].budget,
    message:
        "Backtesting the policies on {wildcards.name}"
    shell:
        job(
            "backtest --budget {params.budget} --prepared {input.prepared:q}"
            " --result {output.result:q}"
        )


rule public_logs:
    """Write the benchmark's summary and figure, which hold scores and credits but no data."""
    input:
        results=expand(rules.backtest.output.result, name=SOURCES),
    output:
        table="<benchmarks>/public_logs/summary.csv",
        page="<benchmarks>/public_logs/summary.md",
        pictures=[f"<benchmarks>/public_logs/figure.{s}" for s in CONFIG.options.formats],
        record="<results>/public_logs/records/public_logs.json",
    log:
        "<results>/logs/public_logs.log",
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        logs=json.dumps(list(SOURCES)),
    message:
        "Summing up the public logs in {output.page}"
    shell:
        job(
            "public_logs --logs {params.logs:q} --results {input.results:q}"
            " --table {output.table:q} --page {output.page:q} --pictures {output.pictures:q}"
        )
