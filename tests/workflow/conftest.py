import pytest
from project import Project


@pytest.fixture(scope="session")
def baseline(tmp_path_factory):
    """One plain, complete run. Tests only read it."""
    project = Project(tmp_path_factory.mktemp("baseline") / "project")
    project.snakemake("--cores=2")
    return project


@pytest.fixture
def finished(baseline, tmp_path):
    return Project(tmp_path / "moved", baseline)


@pytest.fixture
def fresh(tmp_path):
    return Project(tmp_path / "un été à l'atelier")
