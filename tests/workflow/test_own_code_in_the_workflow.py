"""The guide to a researcher's own code, followed as it is written."""

import json
import re
import sys

import polars as pl
import pytest
from support import ROOT

pytestmark = pytest.mark.slow
GUIDE = (ROOT / "docs/own-code.md").read_text(encoding="utf-8")
FIG7 = "fig7_multisecretary"


def write_the_guides_files(project):
    for name, text in re.findall(r"```\w+\n# (mine\.\w+)\n(.*?)```", GUIDE, re.DOTALL):
        (project.path / name).write_text(text)


def test_the_guide_in_shards_and_after_edits(fresh):
    write_the_guides_files(fresh)
    fresh.edit("mine.py", "import horizon", "import beside\nimport horizon")
    (fresh.path / "beside.py").write_text("A = 1\n")
    command = "sweep_mine", "--configfile", "mine.yaml", "--config", "shards=2"
    command += (f"{FIG7}={{runs: 6, predictions: 400, gammas: 0, step_size: 1e-5}}",)
    assert "warning: step_size 1e-05" in fresh.snakemake(*command).split("] Finishing ")[1]
    assert "Nothing to be done" in fresh.snakemake(*command)
    for name, old, new in (("beside.py", "1", "2"), ("mine.py", ">", "<")):
        fresh.edit(name, old, new)
        said = fresh.snakemake(*command)
        assert f"{name} has changed" in said
        assert said.count("Simulating shard") == 2  # the paper's case is kept
    fresh.edit("mine.py", "now.reward", "now.rewards")
    said = fresh.snakemake(*command, ok=False)
    assert re.search(r"error: .*mine\.py, line 10: AttributeError", said)


def test_the_whole_pipeline_succeeds_and_papermill_agrees(finished):
    write_the_guides_files(finished)
    drifting = "examples/baselines.py:drifting"
    finished.snakemake(
        "--config", f'{FIG7}={{rule: "mine.py:Threshold", requests: "{drifting}", runs: 4}}'
    )
    claims = json.loads((finished.path / "results/audit.json").read_text())["claims"]
    judged = {c["id"] for c in claims if c["figure"] == FIG7 and c["verdict"] != "not_checkable"}
    assert not judged & {"fig7_series", "fig7_fragility"}
    assert "mine.py:Threshold" in finished.verify()
    given = {"rule": "mine.py:Threshold", "requests": drifting, "runs": "4", "output_dir": "hand"}
    parameters = [word for pair in given.items() for word in ("-p", *pair)]
    finished.run(
        sys.executable, "-m", "papermill", f"notebooks/{FIG7}.ipynb", "o.ipynb", *parameters
    )
    assert finished.hashes("hand").items() < finished.hashes().items()


def test_the_guides_figures_are_those_of_its_overlays(fresh):
    for name, overlay in re.findall(r"snakemake (\w+) --cores 4 --configfile (work\S+)", GUIDE):
        fresh.snakemake(name, "--configfile", overlay, "--config", "output=guide")
    table = pl.read_csv(fresh.path / "guide/results/sweep_baselines.csv", infer_schema_length=None)
    for (case,), rows in table.group_by("case"):
        worst = rows.group_by("prediction", maintain_order=True).agg(pl.min("ratio"))["ratio"]
        assert re.search(rf"\| {case} \|.*\| {worst[0]:.2f}, {worst[1]:.2f} \|", GUIDE)
    longest = table.filter(
        pl.col("case").is_in(["fluid", "plan for the curve", "learned"]), horizon=1600
    )
    assert longest["difference_low"].min() > 0
    scale = pl.read_csv(fresh.path / "guide/results/sweep_scale.csv")
    assert scale.filter(gamma=0.6)["low"].min() > 0.8
    assert scale.filter(pl.col("horizon") == pl.col("prediction"), gamma=0)["ratio"].is_sorted()
