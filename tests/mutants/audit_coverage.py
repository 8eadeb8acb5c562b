"""Which branches of the paper's code does the audit never take? `make audit-coverage` prints them.

Compiled code cannot be traced, so the groups that compare step by step also run as plain Python.
Lines that only refuse bad input, report, save, or ask a cluster for memory are left out.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import coverage

ROOT = Path(__file__).resolve().parents[2]
PAPERS = """
online/step.py online/batch.py online/regret.py online/policies/mirror.py planning/bounds.py
planning/closed_forms.py planning/greedy.py planning/guarantee.py planning/lp.py
paper/sequences.py paper/secretary/*.py paper/experiments/fig*.py
"""
AUDIT = """
import sys
from pathlib import Path
from horizon_alloc.paper.audit.catalogue import Catalogue
from horizon_alloc.pipeline.config import read_config
from horizon_alloc.pipeline.recheck import recheck

config = read_config([Path("config.yaml")], {"fig8_runtime": {"sizes": [40], "repeats": 1}})
claims = Catalogue.load(Path("workflow/claims.yaml")).claims
list(recheck([c.id for c in claims if c.group in sys.argv[1:]], config, Path.cwd()))
"""
GROUPS = {
    "1": "library variations",
    "0": "bounds duality figures online planning series simulations ours",
}


def main():
    with tempfile.TemporaryDirectory() as folder:
        script, settings = Path(folder, "audit.py"), Path(folder, "coveragerc")
        script.write_text(AUDIT)
        files = ",".join(f"{ROOT}/src/horizon_alloc/{name}" for name in PAPERS.split())
        settings.write_text(
            f"[run]\nbranch = true\nparallel = true\ndata_file = {folder}/data\ninclude = {files}\n"
            "[report]\nexclude_also =\n  raise \\w\n  print\\(\n  except .*:\n  if TYPE_CHECKING\n"
            "  def (\\w*needs|describe|to_dict|copy)\\(\n"
        )
        command = [sys.executable, "-m", "coverage", "run", f"--rcfile={settings}", script]
        runs = [
            subprocess.Popen(
                [*command, *groups.split()], cwd=ROOT, env=os.environ | {"NUMBA_DISABLE_JIT": plain}
            )
            for plain, groups in GROUPS.items()
        ]
        if any(statuses := [run.wait() for run in runs]):
            sys.exit(f"error: the audit ended with {statuses}")
        measured = coverage.Coverage(config_file=str(settings))
        measured.combine()
        measured.report(show_missing=True, skip_covered=True)


if __name__ == "__main__":
    main()
