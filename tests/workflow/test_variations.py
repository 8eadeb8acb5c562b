"""Varying the pipeline as a researcher would: by papermill, by the config, and from elsewhere."""

import json
import shutil
import sys

import polars as pl
import pytest
from support import ROOT, draws_as_the_reference

pytestmark = pytest.mark.slow
FIG3, FIG5, FIG7 = "fig3_simple_sequence", "fig5_prediction_targets", "fig7_multisecretary"


def papermill(project, *parameters, notebook=f"notebooks/{FIG5}.ipynb", **options):
    return project.run(
        sys.executable, "-m", "papermill", notebook, "out.ipynb", *parameters, **options
    )


def test_papermill_gives_what_the_config_would(fresh):
    before = fresh.hashes()
    papermill(fresh, "-p", "prediction", "20", "-p", "output_dir", "by hand")
    fresh.snakemake(FIG5, "--config", "output=by config", f"{FIG5}={{prediction: 20}}")
    assert len(fresh.hashes("by hand")) == 3
    assert fresh.hashes("by hand").items() < fresh.hashes("by config").items()
    assert "prediction is 20, and in the reference it is 55" in fresh.verify("by hand")
    assert "runs: unknown key" in papermill(fresh, "-p", "runs", "5000", ok=False)
    papermill(fresh, "-y", "settings: {prediction: 20}")
    assert "image/png" in (fresh.path / "out.ipynb").read_text()
    assert fresh.hashes() == before


@pytest.mark.parametrize("notebook", [FIG3, "replay"])
def test_a_notebook_runs_by_hand_before_any_run(baseline, fresh, notebook):
    name = "replay_synthetic" if notebook == "replay" else notebook
    (fresh.path / f"figures/{name}.png").unlink()
    fresh.run(sys.executable, "-m", "jupyter", "execute", f"notebooks/{notebook}.ipynb")
    assert fresh.hashes()[f"figures/{name}.png"] == baseline.hashes()[f"figures/{name}.png"]


def test_by_hand_a_current_table_is_not_measured_again(finished):
    papermill(finished, notebook="notebooks/fig8_runtime.ipynb")
    assert finished.verify().startswith("Level: ")


@pytest.mark.skipif(not draws_as_the_reference(), reason="other libraries give other pixels")
def test_a_released_notebook_and_sequence_draw_the_released_picture(fresh):
    shutil.copy(ROOT / "tests/data/notebook_v1.json", fresh.path / f"notebooks/{FIG5}.ipynb")
    fresh.snakemake(FIG5, "--config", "sequence=greedy")
    released = json.loads((ROOT / "reference/released/0.4.0.json").read_bytes())["sha256"]
    assert fresh.hashes()[f"figures/{FIG5}.png"] == released[f"figures/{FIG5}.png"]


def test_a_notebook_cannot_relabel_the_workflows_table(fresh):
    fresh.edit(f"notebooks/{FIG5}.ipynb", '"study = Notebook', '"prediction = 20; study = Notebook')
    assert "this notebook changes its settings" in fresh.snakemake(FIG5, ok=False)


def test_a_sweep_in_shards_and_in_every_format_repeats(baseline, fresh):
    sweep = f"sweeps={{eta: {{study: {FIG7}, vary: {{step_size: [0.01, 3e-2]}}}}}}"
    common = "sweep_eta", FIG3, "--config", sweep
    log = fresh.snakemake(*common, "formats=[pdf, png, svg]", "output=one")
    assert log.count("Computing the table of points/sweep_eta/") == 2
    fresh.snakemake(*common, "formats=[svg, png, pdf]", "output=two", "shards=2")
    assert fresh.hashes("one") == fresh.hashes("two")
    assert {"figures/sweep_eta.svg", f"figures/{FIG3}.svg"} < set(fresh.hashes("one"))
    assert fresh.hashes("one")[f"figures/{FIG3}.png"] == baseline.hashes()[f"figures/{FIG3}.png"]
    table = pl.read_csv(fresh.path / "one/results/sweep_eta.csv")
    usual = pl.read_csv(baseline.path / f"results/{FIG7}.csv")
    assert table.filter(step_size=0.03).select(usual.columns).equals(usual)
    assert not table.filter(step_size=0.01).select(usual.columns).equals(usual)


@pytest.mark.parametrize("folder", ["-run", "2024_01_15", "1.10"])
def test_the_output_folder_is_as_typed(fresh, folder):
    fresh.snakemake(FIG3, "--config", f"output={folder}")
    assert (fresh.path / folder / f"figures/{FIG3}.png").is_file()


def test_from_another_folder_with_most_studies_left_out(baseline, fresh, tmp_path):
    kept = (FIG3, "replay_synthetic")
    left_out = fresh.keep_only(*kept)
    # The checks that read no study hold here too, so they need not run again.
    shutil.copytree(baseline.path / "results/evidence", tmp_path / "elsewhere/results/evidence")
    records = "results/records/evidence"
    shutil.copytree(baseline.path / records, tmp_path / "elsewhere" / records)
    fresh.snakemake("-s", fresh.path / "Snakefile", *left_out, cwd=tmp_path / "elsewhere")
    made = fresh.hashes(tmp_path / "elsewhere")
    for name in kept:
        assert made[f"figures/{name}.png"] == baseline.hashes()[f"figures/{name}.png"]
    assert "fig6_frontier is left out" in fresh.make("verify", f"OUTPUT={tmp_path / 'elsewhere'}")
    again = fresh.snakemake("--directory", tmp_path / "elsewhere", *left_out)
    assert "Nothing to be done" in again
    assert not (fresh.path / "results").exists()


def test_the_solver_cbc_is_not_needed(fresh, tmp_path):
    broken = "import pulp\ndef fail(*_):\n    raise OSError(86, 'Bad CPU type in executable')\n"
    (tmp_path / "sitecustomize.py").write_text(broken + "pulp.LpProblem.solve = fail\n")
    targets, env = (FIG3, "fig4_optimal_vs_simple"), {"PYTHONPATH": str(tmp_path)}
    assert "Bad CPU type" in fresh.snakemake(*targets, "--scheduler=ilp", env=env, ok=False)
    fresh.snakemake(*targets, env=env)
