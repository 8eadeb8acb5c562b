import resource
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

pytestmark = pytest.mark.slow
FIG2, FIG7 = "fig2_window_targets", "fig7_multisecretary"


def assert_only_whole_files(project, baseline):
    """Every result that exists is the right one, and every figure is right or as committed."""
    right = baseline.hashes()
    for name, digest in project.hashes().items():
        assert digest in (right[name], project.committed.get(name)), name


def assert_finished(project, baseline, name):
    wanted = {path: digest for path, digest in baseline.hashes().items() if name in path}
    assert len(wanted) == 5
    assert wanted.items() <= project.hashes().items()


@pytest.fixture
def project(fresh):
    fresh.committed = fresh.hashes()
    return fresh


@pytest.mark.parametrize("moment", [f"results/logs/table_{FIG7}.log", f"figures/{FIG7}.pdf"])
def test_killed_in_the_middle(project, baseline, moment):
    (project.path / f"figures/{FIG7}.pdf").unlink()
    command = [sys.executable, "-m", "snakemake", "--cores=4", FIG2, FIG7]
    running = psutil.Popen(command, cwd=project.path, stderr=subprocess.DEVNULL)
    while not (project.path / moment).exists():
        assert running.poll() is None
        time.sleep(0.01)
    for process in [running, *running.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    running.wait()
    assert not (project.path / f"results/notebooks/{FIG7}.ipynb").exists()
    assert_only_whole_files(project, baseline)
    said = project.snakemake(FIG2, FIG7, ok=False)
    assert "go on with `make resume`" in said
    assert len(said.splitlines()) <= 10
    project.make("resume", f"ARGS={FIG2} {FIG7}")
    assert_finished(project, baseline, FIG2)
    assert_finished(project, baseline, FIG7)


def test_a_notebook_that_fails_after_saving_its_figure(project, baseline):
    good, bad = '"study.save(figure)"', '"study.save(figure); 1 / 0"'
    project.edit(f"notebooks/{FIG2}.ipynb", good, bad)
    assert "failed in cell [6] with ZeroDivisionError" in project.snakemake(FIG2, ok=False)[-700:]
    assert [name for name in project.hashes() if FIG2 in name] == [f"results/{FIG2}.csv"]
    project.edit(f"notebooks/{FIG2}.ipynb", bad, good)
    project.snakemake(FIG2)
    assert_finished(project, baseline, FIG2)


def test_a_write_that_fails_half_way(project, baseline):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))

    project.snakemake("results/extra_sequence_choice.csv")  # compiles the kernels
    (project.path / "results/extra_sequence_choice.csv").unlink()
    output = project.snakemake(FIG7, ok=False, preexec_fn=small_disk)
    assert f"cannot write results/{FIG7}.csv: File too large" in output
    assert not list(project.path.glob("results/*.csv*"))
    assert not list(project.path.rglob("*.partial"))
    project.snakemake(FIG7)
    assert_finished(project, baseline, FIG7)


def test_an_lp_time_out(project, baseline):
    output = project.snakemake(FIG2, "--config", "sequence=lp", "lp_time_limit=1e-3", ok=False)
    assert "HiGHS reached its time limit of 0.001 s" in output
    assert "Traceback" not in output
    assert project.hashes() == project.committed
    project.snakemake(FIG2)
    assert_finished(project, baseline, FIG2)


@pytest.mark.parametrize(
    ("override", "message"),
    [
        (["fig7_multisecretary={rnus: 5}"], "fig7_multisecretary.rnus: unknown key"),
        (["fig5_prediction_targets={gammas: [0.9]}"], "best attainable gamma is 0.5441"),
        (["output=mine", "--config", "seed=2"], "--config is given twice"),
        (["seed=2", "--configfile", "twice.yaml"], "line 2: the key shards stands twice"),
        (["seed=2", "--configfile", "loop.yaml"], "line 1: formats holds an alias to itself"),
        (["seed=2", "--configfile", "huge.yaml"], "over 100,000 values"),
    ],
)
def test_a_bad_config_stops_before_any_job(project, override, message):
    (project.path / "twice.yaml").write_text("shards: 2\nshards: 3\n")
    (project.path / "loop.yaml").write_text("formats: &a [*a]\n")
    nested = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 12)]
    (project.path / "huge.yaml").write_text("\n".join(["a0: &a0 [x]", *nested]))
    output = project.snakemake("--config", *override, ok=False)
    assert message in output
    assert "Traceback" not in output
    assert not (project.path / "results").exists()


def test_a_bug_in_an_experiment_fails_the_audit(finished):
    proxy = "ha.proxy_horizon_bound(tau2 / tau1)"
    finished.edit(
        "src/horizon_alloc/paper/experiments/fig1_competitive_ratio.py", proxy, proxy + "**2"
    )
    assert "fig1_series (Figure 1) is recorded as" in finished.snakemake("audit", ok=False)
    assert not (finished.path / "results/audit.json").exists()
