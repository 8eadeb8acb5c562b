import fcntl
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings
from project import Project
from support import ROOT

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

# Commands that the tests start must run this checkout too, and not a copy that pip has frozen.
SOURCE = str(Path(__file__).resolve().parents[1] / "src")
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [SOURCE, os.environ.get("PYTHONPATH")]))
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each of them would compile its libraries


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """Return a folder that some function has filled, once for all of pytest's workers."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root

    def once(name, fill):
        with (root / f"{name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (root / f"{name}.done").exists():
                shutil.rmtree(root / name, ignore_errors=True)
                fill(root / name)
                (root / f"{name}.done").touch()
        return root / name

    return once


@pytest.fixture(scope="session")
def baseline(once):
    """One plain, complete run, which tests only read. It begins from the checkout's last."""

    def fill(path):
        project = Project(path)
        if (ROOT / "results").is_dir():
            shutil.copytree(ROOT / "results", path / "results")
        project.snakemake()

    return Project(once("baseline", fill))


@pytest.fixture
def finished(baseline, tmp_path):
    return Project(tmp_path / "moved", baseline)


@pytest.fixture
def fresh(tmp_path):
    return Project(tmp_path / "un été à l'atelier")
