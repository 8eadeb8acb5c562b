# Tables and checks -> results/audit.json, then the report and the manifest.


rule evidence:
    """Observe one group of claims. The code that observes is never told what is expected."""
    input:
        tables=lambda w: of_each("table", CONFIG.read_by(w.group)),
        drawings=lambda w: expand(
            rules.figure.output.drawing,
            name=CONFIG.read_by(w.group) if w.group == DRAWINGS else [],
        ),
        hook=require_hook,
    output:
        evidence="<results>/evidence/{group}.json",
        record="<results>/records/evidence/{group}.json",
    log:
        "<results>/logs/evidence_{group}.log",
    wildcard_constraints:
        group=one_of(CONFIG.catalogue.groups()),
    priority: 1
    resources:
        mem_mb=2000,
        runtime=15,
    params:
        claims=lambda w: json.dumps(CONFIG.catalogue.to_observe(w.group, CONFIG.studies)),
        seed=CONFIG.options.seed,
        settings=lambda w: json.dumps(CONFIG.catalogue.sections(w.group, CONFIG.studies)),
        data=lambda w: [path for name in CONFIG.read_by(w.group) for path in CONFIG.data(name)],
    message:
        "Observing the claims of the group {wildcards.group}"
    shell:
        job(
            "evidence --group {wildcards.group} --claims {params.claims:q} --seed {params.seed}"
            " --settings {params.settings:q} --tables {input.tables:q}"
            " --drawings {input.drawings:q} --data {params.data:q} --evidence {output.evidence:q}"
        )


rule audit:
    """Judge every claim, and fail if a verdict is not the recorded one."""
    input:
        catalogue=CONFIG.source("workflow/claims.yaml"),
        evidence=expand(rules.evidence.output.evidence, group=CONFIG.catalogue.groups()),
    output:
        audit=report("<results>/audit.json", caption="../report/audit.rst", category="Audit"),
        record="<results>/records/audit.json",
    log:
        "<results>/logs/audit.log",
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        departures=lambda w: json.dumps(CONFIG.catalogue.departures(CONFIG.studies)),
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
        config=CONFIG.config_files,
        catalogue=rules.audit.input.catalogue,
        audit=rules.audit.output.audit,
        tables=of_each("table", CONFIG.studies),
        notebooks=expand(rules.figure.output.executed, name=CONFIG.studies),
        records=records_before_the_page(),
        reference=CONFIG.sources("reference/**/*.*"),
    output:
        page=report("<results>/report.html", caption="../report/page.rst", category="Audit"),
        record="<results>/records/page.json",
    log:
        "<results>/logs/page.log",
    resources:
        mem_mb=2000,
        runtime=5,
    params:
        overrides=lambda w: CONFIG.overrides,
        digest=CONFIG.config_digest,
        commit=lambda w: commit_of(CONFIG.project),
        folder=FOLDER,
        project=CONFIG.source(CONFIG.project),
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
        config=CONFIG.config_files,
        records=[*records_before_the_page(), rules.page.output.record],
        workflow=CONFIG.sources("Snakefile", "workflow/rules/*.smk"),
    output:
        manifest="<results>/manifest.json",
        record="<results>/records/manifest.json",
    log:
        "<results>/logs/manifest.log",
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        overrides=lambda w: CONFIG.overrides,
        digest=CONFIG.config_digest,
        folder=FOLDER,
        project=CONFIG.source(CONFIG.project),
    message:
        "Writing the manifest"
    shell:
        job(
            "manifest --config {input.config:q} --overrides {params.overrides:q}"
            " --digest {params.digest} --records {input.records:q} --workflow {input.workflow:q}"
            " --folder {params.folder:q} --project {params.project:q} --manifest {output.manifest:q}"
        )
