# Regenerate every figure, the audit and the report: snakemake --cores 4

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# In a checkout, the package beside this file is the one that runs, whatever is installed.
sys.path.insert(0, str(Path(workflow.basedir) / "src"))


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"  # reads config.yaml
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/audit.smk"
include: "workflow/rules/public_logs.smk"  # only on request: snakemake public_logs


onsuccess:
    for warning in CONFIG.job_warnings() + CONFIG.notebook_warnings():
        print(warning, file=sys.stderr)


onerror:
    # Snakemake prints the failed command, which is long. End with the cause.
    print(*CONFIG.errors(), sep="\n", file=sys.stderr)


rule all:
    default_target: True
    input:
        rules.manifest.output.manifest,
    message:
        "Done. The figures and the report, {rules.page.output.page}, are up to date."
