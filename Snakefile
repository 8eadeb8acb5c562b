# Regenerate every figure, the audit and the report: snakemake --cores 4

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# In a checkout, the package beside this file is the one that runs, whatever is installed.
sys.path.insert(0, str(Path(workflow.basedir) / "src"))


configfile: "config.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/audit.smk"


rule all:
    default_target: True
    input:
        # The tables and executed notebooks are not committed, so a fresh clone computes them all.
        steps.inputs(steps.manifest()),
        steps.path("results/manifest.json"),
    message:
        "Done. The figures are in {steps.folder}/figures, and the report is {steps.folder}/results/report.html"
