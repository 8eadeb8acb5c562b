# results/<name>.csv -> notebook -> figures/<name>.pdf and .png.


rule figure:
    """Run one figure's notebook with papermill."""
    input:
        inputs(steps.figure),
    output:
        pdf=steps.path("figures/{name}.pdf"),
        png=report(
            steps.path("figures/{name}.png"),
            caption="../report/figure.rst",
            category="Figures",
            labels={"figure": "{name}"},
        ),
        notebook=steps.path("results/notebooks/{name}.ipynb"),
    log:
        steps.path("results/logs/figure_{name}.log"),
    resources:
        mem_mb=2000,
        runtime=15,
    params:
        job=job(steps.figure),
        caption=lambda wildcards: steps.caption(wildcards.name),
    message:
        "Drawing {wildcards.name}"
    shell:
        JOB


# Each figure can be asked for by name: snakemake fig6_frontier --cores 4
for study in steps.studies:

    rule:
        name:
            study
        input:
            [steps.path(path) for path in steps.figure(study).outputs],
