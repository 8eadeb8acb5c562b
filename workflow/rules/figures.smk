# results/<name>.csv -> notebook -> figures/<name>, in each of the config's formats.

from horizon_alloc.paper.audit.catalogue import DRAWINGS
from horizon_alloc.paper.captions import sequence_sentence


rule figure:
    """Run one study's notebook with papermill."""
    input:
        notebook=lambda w: CONFIG.notebook(w.name),
        table=lambda w: of_each("table", [w.name]),
    output:
        pictures=[
            report(
                f"<figures>/{{name}}.{suffix}",
                caption="../report/figure.rst",
                category="Figures",
                labels={"figure": "{name}", "format": suffix},
            )
            for suffix in CONFIG.options.formats
        ],
        executed="<results>/notebooks/{name}.ipynb",
        drawing="<results>/drawings/{name}.json",
        record="<results>/records/figure/{name}.json",
    log:
        "<results>/logs/figure_{name}.log",
    wildcard_constraints:
        name=one_of(CONFIG.studies),
    resources:
        mem_mb=lambda w: CONFIG.drawing_megabytes(of_each("table", [w.name])[0]),
        runtime=15,
    params:
        settings=lambda w: CONFIG.settings(w.name),
        folder=FOLDER,
        audited=lambda w: int(w.name in CONFIG.read_by(DRAWINGS)),
        caption=lambda w: CONFIG.caption(w.name)
        + sequence_sentence(CONFIG.studies[w.name].settings.plain()).replace("`", "``"),
    message:
        "Drawing {wildcards.name}"
    shell:
        job(
            "figure --name {wildcards.name} --settings {params.settings:q}"
            " --notebook {input.notebook:q} --table {input.table:q} --folder {params.folder:q}"
            " --pictures {output.pictures:q} --executed {output.executed:q}"
            " --audited {params.audited} --drawing {output.drawing:q}"
        )


# Each figure can be asked for by name: snakemake fig6_frontier --cores 4
for study in CONFIG.studies:

    rule:
        name:
            study
        input:
            expand(rules.figure.output, name=study),
