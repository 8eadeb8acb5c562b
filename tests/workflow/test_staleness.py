"""After any change, verify fails and names it, until Snakemake has redone what it affects."""

import json
import os
import shutil
import time
from importlib.metadata import version

import pytest
from support import config_with

pytestmark = pytest.mark.slow
EVERY_FIGURE = set(config_with({}).studies)
FIG3, FIG6, FIG7 = "fig3_simple_sequence", "fig6_frontier", "fig7_multisecretary"
SIMULATED = {FIG7, "extra_sequence_choice", "extra_curve_plan"}
SOURCE = "src/horizon_alloc/"


def edit_unseen(project, name, old, new):
    """Edit a file and put its date back."""
    before = (project.path / name).stat()
    project.edit(name, old, new)
    os.utime(project.path / name, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_a_finished_run_verifies_wherever_it_is_moved(finished):
    shutil.rmtree(finished.path / ".snakemake")
    assert finished.make("verify").startswith("Level: ")
    assert "Nothing to be done" in finished.snakemake()


@pytest.mark.parametrize(
    ("file", "old", "new", "figures", "cause"),
    [
        (
            "config.yaml",
            "gamma_step: 0.01  #",
            "gamma_step: 0.02  #",
            {FIG6},
            f"{FIG6}.gamma_step is 0.02",
        ),
        ("config.yaml", "seed: 1 ", "seed: 2 ", SIMULATED, "seed is 2, and in the run it is 1"),
        ("examples/synthetic_orders.csv", "time,", "Time,", {"replay_synthetic"}, None),
        (f"notebooks/{FIG6}.ipynb", "at the dot", "at a dot", {FIG6}, None),
        (f"results/{FIG6}.csv", "55,0.4,optimal,0.78", "55,0.4,optimal,0.79", {FIG6}, None),
        (f"results/notebooks/{FIG6}.ipynb", "at the dot", "at a dot", {FIG6}, None),
        ("results/audit.json", "differs", "Differs", set(), None),
        ("results/manifest.json", "Linux", "Minix", set(), None),
        ("workflow/rules/tables.smk", "Joining", "Merging", set(), None),
        (SOURCE + "paper/secretary/simulation.py", "200_000", "100_000", SIMULATED, None),
        (SOURCE + "reading/log.py", '"""', '""" ', {"replay_synthetic"}, None),
        (SOURCE + "online/policies/learned/policy.py", "0.05", "0.06", {"replay_synthetic"}, None),
        (SOURCE + "cli/plan.py", '"""', '""" ', set(), None),
        (SOURCE + "plotting/style.py", "1.6", "1.7", EVERY_FIGURE, None),
    ],
)
def test_an_edit_is_found_by_content(finished, file, old, new, figures, cause):
    shutil.rmtree(finished.path / ".snakemake")  # nothing may rest on Snakemake's own notes
    edit_unseen(finished, file, old, new)
    assert (cause or f"{file} has changed") in finished.verify(ok=False)
    planned = finished.snakemake("--dry-run")
    assert "Writing the manifest" in planned
    assert {name for name in EVERY_FIGURE if f"Drawing {name}" in planned} == figures


def test_a_comment_or_a_date_redraws_nothing(finished):
    finished.edit("config.yaml", "# Every parameter", "# Each parameter")
    for path in finished.path.glob("[sne][rox]*/**/*.*"):  # src, notebooks and examples
        path.touch()
    assert finished.verify().startswith("Level: ")
    assert finished.would_draw() == set()


def test_overwritten_outputs_are_made_again(finished, baseline):
    shutil.copy2(finished.path / f"figures/{FIG3}.png", finished.path / f"figures/{FIG6}.png")
    edit_unseen(finished, f"results/{FIG3}.csv", "1,2.09", "1,3.09")
    (finished.path / "results/evidence/duality.json").unlink()
    said = finished.verify(ok=False)
    assert f"figures/{FIG6}.png has changed" in said
    assert "duality.json is missing" in said
    assert f"Out of date: results/{FIG3}.csv has changed" in finished.snakemake()
    assert finished.hashes() == baseline.hashes()
    assert finished.verify().startswith("Level: ")


def test_an_older_log_is_replayed_and_named_as_a_variation(finished):
    log, table = finished.path / "examples/synthetic_orders.csv", "results/replay_synthetic.csv"
    log.write_text("".join(log.read_text().splitlines(keepends=True)[:1000]))
    os.utime(log, (1e9, 1e9))
    before = finished.hashes()[table]
    finished.snakemake()
    assert finished.hashes()[table] != before
    assert "synthetic_orders.csv is not the file that the reference read" in finished.verify()


def test_another_version_of_a_package(finished, tmp_path):
    info = tmp_path / "site/pillow-99.0.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: pillow\nVersion: 99.0\n")
    env = {"PYTHONPATH": f"{finished.path / 'src'}:{info.parent}"}
    changed = f"pillow was {version('pillow')}, and is now 99.0"
    assert changed in finished.verify("--update", ok=False, env=env)
    planned = finished.snakemake(env=env)
    assert all(f"Drawing {name}" in planned for name in EVERY_FIGURE)
    assert "Computing the table" not in planned
    for checker in (env, {}):  # a run from another environment is judged too
        assert "pillow is 99.0, and in the reference it is" in finished.verify(env=checker)
    assert "pillow is 99.0" in (finished.path / "results/report.html").read_text()


NEW_EXPERIMENT = """
import mine
from horizon_alloc.paper.settings import Count, StudySettings


class Settings(StudySettings):
    steps: Count


def rows(settings):
    from .._helper import POWER

    for x in range(settings.steps):
        yield {"t": x + 1, "target": mine.FACTOR * (x + 1) ** POWER}
"""


def test_a_new_figure_follows_relative_imports_and_the_users_own_modules(fresh, tmp_path):
    (fresh.path / SOURCE / "paper/experiments/extra_new.py").write_text(NEW_EXPERIMENT)
    (fresh.path / SOURCE / "paper/_helper.py").write_text("POWER = 2\n")
    (tmp_path / "mine.py").write_text("FACTOR = 1\n")
    notebook = json.loads((fresh.path / f"notebooks/{FIG3}.ipynb").read_bytes())
    notebook["cells"][-2]["source"] = "figure, _ = panels()\nstudy.save(figure)"
    (fresh.path / "notebooks/extra_new.ipynb").write_text(json.dumps(notebook))
    fresh.edit("config.yaml", "\nfig8_work:", "\nextra_new: {steps: 3}\n\nfig8_work:")

    def last_row():
        fresh.snakemake("extra_new", env={"PYTHONPATH": os.path.relpath(tmp_path, fresh.path)})
        return (fresh.path / "results/extra_new.csv").read_text().split()[-1]

    assert last_row() == "3,9"
    edit_unseen(fresh, SOURCE + "paper/_helper.py", "2", "3")  # the same size, too
    assert last_row() == "3,27"
    edit_unseen(fresh, tmp_path / "mine.py", "1", "2")
    assert last_row() == "3,54"


def test_files_dated_in_the_future(fresh):
    for name in ("examples/synthetic_orders.csv", "notebooks/replay.ipynb", SOURCE + "_files.py"):
        os.utime(fresh.path / name, (time.time() + 1e6,) * 2)
    fresh.snakemake("replay_synthetic")
    assert "Nothing to be done" in fresh.snakemake("replay_synthetic")


def test_changing_a_rules_output_just_works(finished):
    finished.edit("workflow/rules/figures.smk", '"<figures>/', '"plots/')
    finished.edit("workflow/rules/tables.smk", '"<results>/{name}.csv', '"tables/{name}.csv')
    finished.edit("workflow/rules/audit.smk", '"<results>/audit.json', '"audit/audit.json')
    finished.snakemake(*finished.keep_only(FIG6), "replays=null")
    assert (finished.path / f"plots/{FIG6}.png").is_file()
    assert (finished.path / f"tables/{FIG6}.csv").is_file()
    said = finished.verify()
    assert "left from another run:\n  figures/" in said
    assert "Others, which agree with the reference: 0" not in said
