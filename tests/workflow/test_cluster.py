"""Jobs that read the Snakefile again, as they do on a cluster. Slurm's commands are stand-ins."""

import json
import os
import sys

import pytest

pytestmark = pytest.mark.slow
FIG7 = "fig7_multisecretary"
TABLE = f"results/{FIG7}.csv"
SMALL = "runs: 4, predictions: 400, gammas: 0"

#: `sbatch` runs the job at once. After the first, it runs the shell command in $THEN.
SLURM = """
import json, os, subprocess, sys
from pathlib import Path

program, words, jobs = Path(sys.argv[0]).name, sys.argv[1:], Path(sys.argv[0]).with_name("jobs")
done = [json.loads(line) for line in jobs.read_text().splitlines()]
if program == "sbatch" and "--test-only" not in words:
    script = next(word[7:] for word in words if word.startswith("--wrap="))
    node = {"SLURM_JOB_ID": "1", "SLURM_CPUS_PER_TASK": "1"}
    ran = subprocess.run(["bash", "-c", script], env=os.environ | node, capture_output=True)
    with jobs.open("a") as file:
        print(json.dumps({"words": words, "status": ran.returncode}), file=file)
    if not done:
        subprocess.run(["bash", "-c", os.environ.get("THEN", "")], check=True)
    print(len(done) + 1)
elif program == "srun":
    command = words[next(i for i, word in enumerate(words) if "python" in word) :]
    os.execv(command[0], command)
elif program in ("squeue", "sacct"):
    for number, job in enumerate(done, start=1):
        print(f"{number}|{'FAILED' if job['status'] else 'COMPLETED'}")
"""


@pytest.fixture
def cluster(fresh, tmp_path):
    """Return a function that runs Snakemake there, and returns its output and its submissions."""
    commands = tmp_path / "slurm"
    commands.mkdir()
    for name in ("sbatch", "srun", "squeue", "sacct", "sacctmgr", "sinfo", "scancel", "scontrol"):
        (commands / name).write_text(f"#!{sys.executable}\n{SLURM}")
        (commands / name).chmod(0o755)

    def run(*arguments, then="", **options):
        (commands / "jobs").write_text("")
        env = {"PATH": f"{commands}:{os.environ['PATH']}", "THEN": then}
        quick = "--slurm-init-seconds-before-status-checks=1", "--seconds-between-status-checks=1"
        profile = "--profile=workflow/profiles/slurm", "--retries=0", "--jobs=1", *quick
        said = fresh.snakemake(*profile, *arguments, env=env, **options)
        return said, [json.loads(job)["words"] for job in (commands / "jobs").open()]

    return run


def test_jobs_use_the_settings_that_the_run_began_with(fresh, cluster):
    """config.yaml is replaced by an overlay, and that is edited between two shards."""
    whole = (fresh.path / "config.yaml").read_text().replace("shards: 1 ", "shards: 2 ")
    (fresh.path / "whole.yaml").write_text(whole)
    fresh.edit("config.yaml", "  rule: euclidean", "  horizons: [400]\n  rule: euclidean")
    words = TABLE, "--replace-workflow-config", "--configfile", "whole.yaml"
    words += "--config", f"{FIG7}={{{SMALL}}}"
    fresh.snakemake(*words)
    local = (fresh.path / TABLE).read_bytes()

    edit = "sed -i 's/step_size: 0.03/step_size: 0.3/' whole.yaml"
    _, jobs = cluster(*words, "--forceall", then=edit)
    assert len(jobs) == 3
    assert "step_size: 0.3 " in (fresh.path / "whole.yaml").read_text()
    assert (fresh.path / TABLE).read_bytes() == local


@pytest.mark.parametrize("file", ["mine.py", "beside.py", "src/horizon_alloc/online/step.py"])
def test_code_that_is_edited_between_two_shards_stops_the_run(fresh, cluster, file):
    (fresh.path / "beside.py").write_text("BAR = 0.5\n")
    (fresh.path / "mine.py").write_text(
        "import horizon_alloc as ha\nfrom beside import BAR\n\n\n"
        "class Mine(ha.Policy):\n    def wants(self, now, resources):\n"
        "        return now.reward > BAR\n"
    )
    words = TABLE, "--config", "shards=2", f"{FIG7}={{{SMALL}, rule: 'mine.py:Mine'}}"
    said, _ = cluster(*words, then=f"echo 'BAR = 0.9' >> {file}", ok=False)
    assert f"{file.removeprefix('src/')} was edited during the run" in said
    assert not (fresh.path / TABLE).exists()
    assert fresh.snakemake(*words).count("Simulating shard") == 2


def test_a_sites_own_options_reach_every_job(cluster):
    tables = "results/fig3_simple_sequence.csv", "results/fig8_runtime.csv"
    small = "--config", "fig8_runtime={sizes: [2]}"
    _, (timed, other) = cluster(*tables, *small, "--default-resources", "slurm_extra='--nice=5'")
    assert {"--nice=5", "--exclusive"} <= set(timed)
    assert "--nice=5" in other
    assert "--exclusive" not in other
