import json
import platform
import sys
from importlib.metadata import version

import pytest
from project import OLDER
from support import config_with

from horizon_alloc._files import sha256

pytestmark = pytest.mark.slow
EVERY_FIGURE = set(config_with({}).studies)


def test_the_same_bytes_in_an_unfriendly_place_on_an_older_processor(baseline, fresh, tmp_path):
    kernel = tmp_path / "jupyter/kernels/python3"
    kernel.mkdir(parents=True)
    foreign = {
        "argv": ["false", "{connection_file}"],
        "display_name": "Other",
        "language": "python",
    }
    (kernel / "kernel.json").write_text(json.dumps(foreign))
    style = "lines.linewidth: 9\nsavefig.bbox: tight\ntext.usetex: True\nbackend: tkagg\n"
    for folder in (tmp_path, fresh.path):
        (folder / "matplotlibrc").write_text(style)
    config = fresh.path / "config.yaml"
    config.write_bytes(b"\xef\xbb\xbf" + config.read_bytes().replace(b"\n", b"\r\n"))
    nowhere = str(config / "not a folder")  # even root cannot write here
    environment = {
        "HOME": nowhere,
        "XDG_CACHE_HOME": nowhere,
        "JUPYTER_PATH": str(tmp_path / "jupyter"),
        "MATPLOTLIBRC": str(tmp_path / "matplotlibrc"),
        "TZ": "Asia/Kathmandu",
        "LC_ALL": "C",
        "PYTHONHASHSEED": "4242",
        "SOURCE_DATE_EPOCH": "1",
        "POLARS_FMT_MAX_ROWS": "1",
    }
    # Sixteen jobs at once start most of the notebooks together.
    fresh.make("figures", "CORES=16", "ARGS=--config shards=3", env=environment | OLDER)
    assert fresh.hashes() == baseline.hashes()
    assert len(baseline.hashes()) > 50


def test_the_manifest_describes_the_files(baseline):
    manifest = json.loads((baseline.path / "results/manifest.json").read_bytes())
    outputs = manifest["outputs"]
    assert all(entry["sha256"] == sha256(baseline.path / name) for name, entry in outputs.items())
    assert set(outputs) - set(manifest["measured"]) == set(baseline.hashes())
    table = outputs["results/fig7_multisecretary.csv"]
    assert table["parameters"]["settings"]["step_size"] == 0.03
    assert "horizon_alloc/online/batch.py" in table["inputs"]
    assert "horizon_alloc/__init__.pyi" in table["inputs"]
    assert table["packages"]["numba"] == version("numba")
    assert not [name for name in table["inputs"] if "learned" in name or "adaptive" in name]
    (processor,) = manifest["processors"]
    assert processor["architecture"] == platform.machine()
    assert processor["features"]
    assert manifest["packages"]["python"] == sys.version.split()[0]


def test_a_second_run_does_nothing(finished):
    assert "Nothing to be done" in finished.snakemake()


def test_committed_figures_do_not_count_as_computed(fresh):
    for figure in (fresh.path / "figures").iterdir():
        figure.touch()
    assert fresh.would_draw() == EVERY_FIGURE
    assert fresh.would_draw("fig6_frontier") == {"fig6_frontier"}


def test_a_variation_has_its_own_folder_and_its_audit_succeeds(fresh, tmp_path):
    overlay = (
        "output: my run\nsequence: greedy\nfig6_frontier: {window: [15, 95], gamma_step: 5e-2}"
    )
    (tmp_path / "overlay.yaml").write_text(overlay)
    before = fresh.hashes()
    nested = "fig7_multisecretary={runs: 20, step_size: 1e-2, predictions: [500]}"
    fresh.snakemake("--configfile", tmp_path / "overlay.yaml", "--config", "seed=99", nested)
    assert fresh.hashes() == before
    assert not (fresh.path / "results").exists()
    claims = json.loads((fresh.path / "my run/results/audit.json").read_bytes())["claims"]
    verdicts = {claim["id"]: claim["verdict"] for claim in claims}
    assert verdicts["fig7_fragility"] == verdicts["default_is_nearer_to_solvers"] == "not_checkable"
    assert verdicts["fig6_dominance"] == verdicts["fig7_series"] == "reproduced"

    (tmp_path / "overlay.yaml").unlink()
    said, page = fresh.verify("my run"), (fresh.path / "my run/results/report.html").read_text()
    assert said.startswith("Level: variation.")
    for text in (said, page):
        assert "fig7_multisecretary.runs is 20, and in the reference it is 100" in text
        assert "seed is 99, and in the reference it is 1" in text
    assert "variation" in fresh.verify("my run", "--strict", ok=False)


def test_lint_asks_only_for_an_environment_per_rule(fresh):
    # Every rule runs in the one locked environment, so that advice does not apply.
    report = fresh.snakemake("--lint", ok=False)
    advice = {line.strip() for line in report.splitlines() if line.strip().startswith("* ")}
    assert advice == {"* Specify a conda environment or container for each rule.:"}
