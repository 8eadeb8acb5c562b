"""The Makefile with a copy of .venv."""

import json
import os
import shutil
import subprocess
import sys
import time
import urllib.request
from contextlib import suppress

import psutil
import pytest
from project import Project
from support import ROOT

pytestmark = pytest.mark.slow
CLEAN = {"PYTHONPATH": "", "PIP_USER": "true"}
WHERE = "-c", "import horizon_alloc; print(horizon_alloc.__file__)"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("make") / "first")
    (project.path / ".venv").unlink()
    for name in ("README.md", "LICENSE"):
        (project.path / name).write_bytes((ROOT / name).read_bytes())

    def copy(source, target):  # pip replaces a package's files, and never writes into one
        with suppress(OSError):
            if "site-packages" in source:
                return os.link(source, target)
        return shutil.copy2(source, target)

    shutil.copytree(sys.prefix, project.path / ".venv", symlinks=True, copy_function=copy)
    project.run("make", ".venv/installed", env=CLEAN | {"PIP_NO_INDEX": "1"})
    return project


def test_a_renamed_folder_is_mended(project):
    project.path = project.path.rename(project.path.with_name("the second"))
    project.run("make", "figures", "ARGS=fig3_simple_sequence", env=CLEAN | {"PIP_NO_INDEX": "1"})
    assert str(project.path / "src") in project.run(".venv/bin/python", *WHERE, env=CLEAN)
    activated = "source .venv/bin/activate && pip --version && horizon-alloc --version"
    assert str(project.path / ".venv") in project.run("bash", "-c", activated, env=CLEAN)


def test_a_frozen_copy_is_replaced_by_the_checkout(project):
    install = "-m", "pip", "install", "--no-user", "--no-deps", "--no-build-isolation", "."
    project.run(".venv/bin/python", *install, env=CLEAN)
    assert "site-packages" in project.run(".venv/bin/python", *WHERE, env=CLEAN)
    project.run("make", ".venv/installed", env=CLEAN)
    assert str(project.path / "src") in project.run(".venv/bin/python", *WHERE, env=CLEAN)


def test_a_package_that_was_removed_comes_back(project):
    project.run(".venv/bin/python", "-m", "pip", "uninstall", "--yes", "papermill", env=CLEAN)
    said = project.run("make", "figures", "ARGS=fig3_simple_sequence --forceall", env=CLEAN)
    assert "Drawing fig3_simple_sequence" in said


def test_make_notebook_serves_the_checkout(project, tmp_path):
    env = os.environ | CLEAN | {"JUPYTER_RUNTIME_DIR": str(tmp_path), "HOME": str(tmp_path)}
    project.run("python3", "workflow/scripts/make_venv.py", "--jupyter", env=CLEAN)
    options = "ARGS=--no-browser --allow-root --ip=127.0.0.1"
    server = psutil.Popen(["make", "notebook", options], cwd=project.path, env=env)
    try:
        deadline = time.monotonic() + 120
        while not list(tmp_path.glob("jpserver-*-open.html")):
            assert server.poll() is None and time.monotonic() < deadline
            time.sleep(0.2)
        about = json.loads(next(tmp_path.glob("jpserver-*.json")).read_bytes())
        address = f"http://127.0.0.1:{about['port']}/api/contents/notebooks?token={about['token']}"
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address) as reply:
            assert "fig6_frontier.ipynb" in reply.read().decode()
    finally:
        for process in [*server.children(recursive=True), server]:
            process.kill()
        server.wait()
    assert str(project.path / "src") in project.run(".venv/bin/python", *WHERE, env=CLEAN)


def test_help_and_clean(fresh):
    listed = subprocess.check_output(["make", "help"], cwd=fresh.path, text=True)
    assert all(f"make {target} " in listed for target in ("figures", "notebook", "clean", "verify"))
    figures = fresh.hashes()
    fresh.snakemake("fig3_simple_sequence")
    fresh.make("clean")
    assert fresh.hashes().keys() == figures.keys()
    assert (fresh.path / ".venv/bin/python").exists()
