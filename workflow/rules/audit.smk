# Tables and checks -> results/audit.json, then the report and the manifest.


rule evidence:
    """Observe one group of claims. The code that observes is never told what is expected."""
    input:
        tables=lambda w: of_each("table", RUN.read_by(w.group)),
        hook=require_hook,
    output:
        evidence=RUN.output("results/evidence/{group}.json"),
        record=RUN.output("results/records/evidence/{group}.json"),
    log:
        RUN.output("results/logs/evidence_{group}.log"),
    wildcard_constraints:
        group=one_of(RUN.catalogue.groups()),
    priority: 1
    resources:
        mem_mb=2000,
        runtime=15,
    params:
        claims=lambda w: json.dumps(RUN.catalogue.to_observe(w.group, RUN.studies)),
        seed=RUN.options.seed,
        settings=lambda w: json.dumps(RUN.catalogue.sections(w.group, RUN.studies)),
        data=lambda w: [path for name in RUN.read_by(w.group) for path in RUN.data(name)],
    message:
        "Observing the claims of the group {wildcards.group}"
    shell:
        job(
            "evidence --group {wildcards.group} --claims {params.claims:q} --seed {params.seed}"
            " --settings {params.settings:q} --tables {input.tables:q}"
            " --data {params.data:q} --evidence {output.evidence:q}"
        )


rule audit:
    """Judge every claim, and fail if a verdict is not the recorded one."""
    input:
        catalogue=RUN.source("workflow/claims.yaml"),
        evidence=expand(rules.evidence.output.evidence, group=RUN.catalogue.groups()),
    output:
        audit=report(
            RUN.output("results/audit.json"), caption="../report/audit.rst", category="Audit"
        ),
        record=RUN.output("results/records/audit.json"),
    log:
        RUN.output("results/logs/audit.log"),
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        departures=lambda w: json.dumps(RUN.catalogue.departures(RUN.studies)),
    message:
        "Judging the claims"
    shell:
        job(
            "audit --catalogue {input.catalogue:q} --departures {params.departures:q}"
            " --evidence {input.evidence:q} --audit {output.audit:q}"
        )


rule page:
    """Write the one-page report, which also says how this run compares with the reference."""
    input:
        config=RUN.config_files,
        catalogue=rules.audit.input.catalogue,
        audit=rules.audit.output.audit,
        tables=of_each("table", RUN.studies),
        notebooks=expand(rules.figure.output.executed, name=RUN.studies),
        records=records_before_the_page(),
        reference=RUN.sources("reference/**/*.*"),
    output:
        page=report(
            RUN.output("results/report.html"), caption="../report/page.rst", category="Audit"
        ),
        record=RUN.output("results/records/page.json"),
    log:
        RUN.output("results/logs/page.log"),
    resources:
        mem_mb=2000,
        runtime=5,
    params:
        overrides=lambda w: RUN.overrides,
        digest=RUN.config_digest,
        commit=lambda w: commit_of(RUN.project),
        folder=RUN.output("."),
        project=RUN.source(RUN.project),
    message:
        "Writing the report"
    shell:
        job(
            "report --config {input.config:q} --overrides {params.overrides:q}"
            " --digest {params.digest} --commit {params.commit:q}"
            " --catalogue {input.catalogue:q} --audit {input.audit:q}"
            " --tables {input.tables:q} --notebooks {input.notebooks:q} --records {input.records:q}"
            " --folder {params.folder:q} --project {params.project:q} --page {output.page:q}"
        )


rule manifest:
    """Collect every job's record."""
    input:
        config=RUN.config_files,
        records=[*records_before_the_page(), rules.page.output.record],
        workflow=RUN.sources("Snakefile", "workflow/rules/*.smk"),
    output:
        manifest=RUN.output("results/manifest.json"),
        record=RUN.output("results/records/manifest.json"),
    log:
        RUN.output("results/logs/manifest.log"),
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        overrides=lambda w: RUN.overrides,
        digest=RUN.config_digest,
        folder=RUN.output("."),
        project=RUN.source(RUN.project),
    message:
        "Writing the manifest"
    shell:
        job(
            "manifest --config {input.config:q} --overrides {params.overrides:q}"
            " --digest {params.digest} --records {input.records:q} --workflow {input.workflow:q}"
            " --folder {params.folder:q} --project {params.project:q} --manifest {output.manifest:q}"
        )
