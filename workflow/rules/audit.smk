# Tables and checks -> results/audit.json, then the report and the manifest.


rule evidence:
    """Observe one group of claims."""
    input:
        inputs(steps.evidence),
    output:
        steps.path("results/evidence/{group}.json"),
    log:
        steps.path("results/logs/evidence_{group}.log"),
    resources:
        mem_mb=2000,
        runtime=15,
    params:
        job=job(steps.evidence),
    message:
        "Observing the claims of the group {wildcards.group}"
    shell:
        JOB


rule audit:
    """Judge every claim, and fail if a verdict is not the recorded one."""
    input:
        inputs(steps.audit),
    output:
        report(steps.path("results/audit.json"), caption="../report/audit.rst", category="Audit"),
    log:
        steps.path("results/logs/audit.log"),
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        job=job(steps.audit),
    message:
        "Judging the claims"
    shell:
        JOB


rule page:
    """Write the one-page report."""
    input:
        inputs(steps.report),
    output:
        report(steps.path("results/report.html"), caption="../report/page.rst", category="Audit"),
    log:
        steps.path("results/logs/page.log"),
    resources:
        mem_mb=2000,
        runtime=5,
    params:
        job=job(steps.report),
    message:
        "Writing the report"
    shell:
        JOB


rule manifest:
    """Record each output's hash, inputs and parameters, and the package versions."""
    input:
        inputs(steps.manifest),
    output:
        steps.path("results/manifest.json"),
    log:
        steps.path("results/logs/manifest.log"),
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        job=job(steps.manifest),
    message:
        "Writing the manifest"
    shell:
        JOB
