"""Install as a user would, in a new environment outside the checkout."""

import json
import os
import re
import subprocess
import sys

import pytest
from project import OLDEST
from support import ROOT

pytestmark = pytest.mark.slow


def test_install_plan_replay_reproduce(tmp_path):
    alone = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | OLDEST

    def run(*command, ok=True, cwd=tmp_path):
        done = subprocess.run(
            command, cwd=cwd, env=alone, capture_output=True, text=True, timeout=1800
        )
        assert (done.returncode == 0) == ok, done.stderr[-4000:]
        return done.stdout if ok else done.stderr

    def ask(line):
        return json.loads(run(command, *line.split(), "--json"))

    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", ROOT)
    address = next(tmp_path.glob("*.whl")).as_uri()
    pins = re.findall(
        r"^(\w.*) \\$", (ROOT / "workflow/requirements.lock").read_text(), re.MULTILINE
    )
    (tmp_path / "pins.txt").write_text("\n".join(pins))
    run(sys.executable, "-m", "venv", "new env")
    python, command = tmp_path / "new env/bin/python", tmp_path / "new env/bin/horizon-alloc"
    install = python, "-m", "pip", "install", "--no-compile", "--constraint", "pins.txt"

    run(*install, f"horizon-alloc @ {address}")
    assert not re.search("snakemake|jupyter|ipykernel|papermill", run(python, "-m", "pip", "list"))
    assert list(tmp_path.glob("new env/lib/*/site-packages/horizon_alloc/py.typed"))
    planned = ask("plan --window 10 100 --budget 50 --plot p.png")
    assert planned["competitiveness"] == pytest.approx(653 / 1200)
    (tmp_path / "log.csv").write_text("r,c\n1,1\n3,1\n")
    replayed = ask("replay log.csv --reward r --cost c --budget 1")
    assert replayed["episodes"][0]["hindsight"] == 3
    assert "'pipeline' extra" in run(command, "reproduce", "the paper", ok=False)

    run(*install, f"horizon-alloc[pipeline] @ {address}")
    assert "black" not in run(python, "-m", "pip", "list")  # it must not shape the notebooks
    run(command, "reproduce", "the paper")
    assert "Level: bytes" in run(
        python, "-m", "horizon_alloc.paper.reference", cwd=tmp_path / "the paper"
    )
    manifest = json.loads((tmp_path / "the paper/results/manifest.json").read_bytes())
    assert OLDEST.items() <= manifest["processors"][0]["overrides"].items()

    # This checkout may be a shallow clone, from which pip's partial clone would never end.
    full = tmp_path / "full"
    run("git", "init", full)
    run("git", "-C", ROOT, "checkout-index", "--all", f"--prefix={full}/")
    run("git", "add", "--all", cwd=full)
    author = "-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"
    run("git", *author, "commit", "--message=All", cwd=full)
    # pip 23 takes a named URL without a host for a path.
    address = "git+" + full.as_uri().replace("file://", "file://localhost", 1)
    run(*install, "--force-reinstall", "--no-deps", f"horizon-alloc @ {address}")
    assert ask("plan --window 10 100 --budget 50") == planned
    run(command, "reproduce", "from git", "fig3_simple_sequence")
    assert (tmp_path / "from git/figures/fig3_simple_sequence.png").is_file()
