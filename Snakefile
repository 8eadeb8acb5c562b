# Regenerate every figure, the audit and the report: snakemake --cores 4

import runpy
import sys
from pathlib import Path

PROJECT = Path(workflow.basedir)

# In a checkout, the package beside this file is the one that runs, whatever is installed.
sys.path.insert(0, str(PROJECT / "src"))

# An old Snakemake must get as far as this check, so profiles/default has no newer option.
require = runpy.run_path(str(PROJECT / "workflow/scripts/check_environment.py"))["require"]
require(PROJECT, try_imports=getattr(workflow, "is_main_process", True))


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"  # reads config.yaml
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/audit.smk"
include: "workflow/rules/public_logs.smk"  # only on request: snakemake public_logs


onsuccess:
    CONSOLE.succeeded()


onerror:
    CONSOLE.failed()


rule all:
    default_target: True
    input:
        rules.manifest.output.manifest,
