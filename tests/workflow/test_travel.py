"""Results under other names, in other checkouts, and from the last release."""

import shutil
import sys
import tarfile

import pytest
from project import Project
from support import ROOT

pytestmark = pytest.mark.slow
FIG3, FIG5 = "fig3_simple_sequence", "fig5_prediction_targets"


def test_a_whole_run_verifies_in_another_checkout_under_another_name(baseline, fresh):
    for part in ("results", "figures"):  # this copy gives every file a new date
        sent = fresh.path / "sent $(by) Ana"
        shutil.copytree(baseline.path / part, sent / part, copy_function=shutil.copy)
    (fresh.path / "notebooks" / f"{FIG5}.ipynb").touch()
    said = fresh.make("verify", f"OUTPUT={sent.name}")
    assert said == baseline.make("verify")
    assert "Nothing to be done" in fresh.snakemake("--config", f"output={sent.name}")

    fresh.edit("config.yaml", "seed: 1 ", "seed: 2 ")
    fresh.edit("src/horizon_alloc/plotting/style.py", "1.6", "1.7")
    said = fresh.verify(sent)
    assert said.startswith("Level: bytes.")
    assert "as it now stands:\n  src/horizon_alloc/plotting/style.py has changed" in said


def test_a_renamed_variation_is_neither_made_again_nor_out_of_date(fresh):
    change = f"{FIG5}={{prediction: 20}}"
    fresh.snakemake(FIG5, "--config", "output=variations/a", change)
    said = fresh.verify("variations/a")
    assert f"it holds only {FIG5}" in said
    assert f"{FIG5}.prediction is 20, and in the reference it is 55" in said
    fresh.edit(f"notebooks/{FIG5}.ipynb", "tall block", "high block")
    assert f"{FIG5}.ipynb has changed" in fresh.verify("variations/a", ok=False)
    fresh.edit(f"notebooks/{FIG5}.ipynb", "high block", "tall block")

    (fresh.path / "variations/a").rename(fresh.path / "b")
    assert fresh.verify("b") == said
    assert "Nothing to be done" in fresh.snakemake(FIG5, "--config", "output=b", change)


@pytest.mark.parametrize("name", ["variations/early", "another name"])
@pytest.mark.parametrize("release", [3, 4])
def test_a_folder_of_an_earlier_release_verifies(tmp_path, name, release):
    """The archive is that release's `snakemake fig3_simple_sequence`, with that output."""
    with tarfile.open(ROOT / f"tests/data/results_v{release}.tar.xz") as archive:
        archive.extractall(tmp_path / name, filter="data")
    said = Project(tmp_path / "project").verify(tmp_path / name)
    assert said.startswith(f"Level: bytes. This is not a whole run: it holds only {FIG3}. All 4")
    assert f"it comes from release 0.{release}.0" in said


def test_a_clipped_axis_fails_and_the_report_shows_both_pictures(finished):
    clipped = "\"axes[0].set_ylim(0, 1); study.save(figure, unchecked='a close-up')\""
    finished.edit(f"notebooks/{FIG5}.ipynb", '"study.save(figure)"', clipped)
    before = finished.hashes()
    command = sys.executable, "-m", "papermill", f"notebooks/{FIG5}.ipynb", "out.ipynb"
    finished.run(*command)
    assert "differs, and stays as it is" in (finished.path / "out.ipynb").read_text()
    assert finished.hashes() == before

    finished.edit(f"notebooks/{FIG5}.ipynb", "prediction = None", "prediction = 20")
    assert "has prediction = 20 in its parameters cell" in finished.snakemake()[-600:]
    assert f"figures/{FIG5}.png: the picture differs visibly" in finished.make("verify", ok=False)
    page = (finished.path / "results/report.html").read_text()
    assert f'alt="{FIG5}, from this run"' in page
    assert f'alt="{FIG5}, from the reference"' in page


def test_a_logs_name_is_only_a_name(fresh):
    rows = (fresh.path / "examples/synthetic_orders.csv").read_text().splitlines(keepends=True)
    for count, name in enumerate(["a.csv", "orders <eu>.csv", "<results>/{name} [1].csv"], 2):
        (log := fresh.path / name).parent.mkdir(exist_ok=True)
        log.write_text("".join(rows[: count + 1]))
        study = f'replays={{synthetic: {{log: "{name}", policy: fcfs}}}}'
        fresh.snakemake("replay_synthetic", "--config", study)
        table = (fresh.path / "results/replay_synthetic.csv").read_text().splitlines()
        assert dict(zip(*(row.split(",") for row in table[:2])))["horizon"] == str(count)  # noqa: B905


@pytest.mark.parametrize("words", [["--config", "output=<eu>"], ["--configfile", "<logs>.yaml"]])
def test_a_path_that_snakemake_would_rewrite_is_refused(fresh, words):
    (fresh.path / "<logs>.yaml").write_text("seed: 2")
    assert "in a path as a variable; rename <" in fresh.snakemake(*words, ok=False)


def test_an_old_table_is_not_drawn_when_its_job_cannot_be_planned(finished):
    finished.edit("workflow/rules/tables.smk", "hook=require_hook,", 'lost="no such file",')
    assert f"cannot plan the job that makes results/{FIG3}" in finished.snakemake(FIG3, ok=False)


def test_touch_is_refused(finished):
    assert "error: --touch would change nothing" in finished.snakemake("--touch", ok=False)
