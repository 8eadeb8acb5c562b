import json
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import version

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support import ROOT, config_with

import horizon_alloc as ha
from horizon_alloc.pipeline.layout import PARTS
from horizon_alloc.pipeline.project import PACKAGE

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
LOCK = (ROOT / "workflow/requirements.lock").read_text()


def pins_in(lock):
    return [Requirement(line) for line in re.findall(r"^(\w.*) \\$", lock, re.MULTILINE)]


PINS = pins_in(LOCK)


def test_environment_yml_has_the_locks_versions():
    *_, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert pip["pip"][0] == "-e ."
    assert list(map(Requirement, pip["pip"][1:])) == PINS


@pytest.mark.parametrize("tool", [None, "test", "browser", "lint", "docs"])
def test_each_lock_is_hashed_and_meets_pyproject(tool):
    lock = LOCK + ((ROOT / f"workflow/locks/{tool}.lock").read_text() if tool else "")
    pins = pins_in(lock)
    assert len(re.findall(r"^\w.* \\\n +--hash=sha256:", lock, re.MULTILINE)) == len(pins) > 50
    assert "://" not in lock
    extras = PYPROJECT["project"]["optional-dependencies"]
    locked = [
        need for name in ("pipeline", "slurm", "editable", tool) for need in extras.get(name, [])
    ]
    for need in map(Requirement, PYPROJECT["project"]["dependencies"] + locked):
        versions = [str(p.specifier)[2:] for p in pins if p.name == canonicalize_name(need.name)]
        assert versions, need
        assert all(version in need.specifier for version in versions), need


def test_a_run_asks_for_each_package_that_it_loads_and_for_pyprojects_versions():
    needed = runpy.run_path(ROOT / "workflow/scripts/check_environment.py")["NEEDED"]
    project = PYPROJECT["project"]
    needs = map(Requirement, project["dependencies"] + project["optional-dependencies"]["pipeline"])
    lowest = {n.name: s.version for n in needs for s in n.specifier if s.operator == ">="}
    assert {name: bound for name, (_, bound) in needed.items()}.items() <= lowest.items()
    loaded = json.loads((ROOT / "reference/hashes.json").read_bytes())["packages"]
    assert lowest.keys() & loaded.keys() <= needed.keys()


def test_github_runs_the_oldest_and_the_newest_python():
    script = runpy.run_path(ROOT / "workflow/scripts/make_venv.py")
    ci = yaml.safe_load((ROOT / ".github/workflows/ci.yml").read_text())["jobs"]["ci"]
    matrix = ci["strategy"]["matrix"]
    tested = [*matrix["python"], *(job["python"] for job in matrix["include"])]
    assert tested == [script["dotted"](script[end]) for end in ("OLDEST", "NEWEST")]
    assert PYPROJECT["project"]["requires-python"] == f">={tested[0]}"


def test_the_first_run_installs_no_tool():
    tools = {"playwright", "mypy", "ruff", "black", "mkdocs", "pytest", "hypothesis"}
    assert not tools & {pin.name for pin in PINS}


def test_private_interfaces_are_bounded_and_fenced():
    project = PYPROJECT["project"]
    needs = map(Requirement, project["dependencies"] + project["optional-dependencies"]["pipeline"])
    assert {need.name for need in needs if "<" in str(need.specifier)} == {"numba", "snakemake"}
    for path in PACKAGE.rglob("*.py"):
        source = path.read_text()
        if re.search(r"(from|import) numba\.|_nrt|\._cache\b|_numba_type_", source):
            assert path.parent.name == "_jit", path
        if re.search(r"""(from |import |import_module\(")snakemake""", source):
            assert path.name == "snakemake_internals.py", path


def test_the_core_names_no_policy():
    for path in (PACKAGE / "online").glob("*.py"):
        assert not re.search(
            r"^from .*(Learned|Adaptive)|policies\.(le|ad)", path.read_text(), re.M
        ), path


def test_the_wheel_carries_what_reproduce_lays_out():
    assert set(PYPROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]) == set(
        PARTS
    )


def test_versions_agree():
    cited = yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"]
    assert cited == ha.__version__ == version("horizon-alloc")


def test_every_public_name_loads_and_is_exported_to_type_checkers():
    stub = (PACKAGE / "__init__.pyi").read_text()
    assert sorted(re.findall(r"import \(?\s*(\w+) as \1", stub)) == ha.__all__
    assert [getattr(ha, name).__name__ for name in ha.__all__] == ha.__all__


def test_the_package_imports_from_a_zip_archive_and_loads_no_module_early(tmp_path):
    archive = shutil.make_archive(tmp_path / "package", "zip", PACKAGE.parent, PACKAGE.name)
    code = f"""
import sys
sys.path.insert(0, {archive!r})
import horizon_alloc as ha
assert ha.__file__.startswith({archive!r})
assert not [name for name in sys.modules if name.startswith(("numpy", "horizon_alloc."))]
assert ha.best_ratio(1) == 1
"""
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("layer", "may_use"),
    [
        ("planning", []),
        ("online", ["planning"]),
        ("reading", ["planning"]),
        ("replay", ["planning", "online", "reading"]),
        ("public_logs", ["reading", "replay", "plotting", "paper"]),
    ],
)
def test_imports_go_one_way(layer, may_use):
    source = "".join(path.read_text() for path in (PACKAGE / layer).rglob("*.py"))
    reached = set(re.findall(r"^ *(?:from|import) horizon_alloc\.([a-z]\w*)", source, re.MULTILINE))
    assert reached == {layer, *may_use}
    assert not re.search(r"^ *from \.", source, re.MULTILINE)


@pytest.mark.parametrize(
    "name", [name for name, study in config_with({}).studies.items() if not study.settings.measured]
)
def test_committed_figures_embed_truetype_fonts(name):
    pdf = (ROOT / "figures" / f"{name}.pdf").read_bytes()
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    assert b"/CreationDate" not in pdf
