"""A change in Snakemake's or papermill's internals stops the run. Each is made in a copy."""

import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow
FIG3 = "fig3_simple_sequence"


def refactored(package, files, old, new, project):
    """Return an environment in which a package has had some text replaced."""
    folder = project.path.parent / "refactored"
    copy = shutil.copytree(Path(find_spec(package).origin).parent, folder / package)
    paths = [path for path in copy.glob(files) if old in path.read_text()]
    assert paths
    for path in paths:
        path.write_text(path.read_text().replace(old, new))
    return {"PYTHONPATH": f"{project.path / 'src'}:{folder}"}


@pytest.mark.parametrize(
    ("files", "old", "new"),
    [
        ("workflow.py", "= DAG(", "= sys.modules['snakemake.dag'].DAG("),
        ("*.py", "update_needrun", "refresh_needrun"),
        ("dag.py", "await self.update_needrun(", "await DAG.update_needrun(self, "),
        ("dag.py", "or not self.forcefiles.isdisjoint(job.output)", ""),
        ("dag.py", "self.forcefiles", "self.forced_files"),
        ("**/*.py", "_IOFile", "_File"),
    ],
)
def test_the_run_stops_if_snakemake_ignores_the_records(finished, files, old, new):
    env = refactored("snakemake", files, old, new, finished)
    finished.edit("src/horizon_alloc/plotting/style.py", "1.6", "1.7")
    said = finished.snakemake(FIG3, env=env, ok=False)
    assert "does not run our check of what is out of date" in said
    assert "Traceback" not in said


def test_a_notebook_stops_if_papermill_marks_its_cell_otherwise(fresh):
    env = refactored("papermill", "*.py", "comment='Parameters'", "comment='Injected'", fresh)
    command = sys.executable, "-m", "papermill", f"notebooks/{FIG3}.ipynb", "out.ipynb"
    said = fresh.run(*command, "-p", "bugdet", "5", env=env, ok=False)
    assert "a mistyped parameter would pass unnoticed" in said
