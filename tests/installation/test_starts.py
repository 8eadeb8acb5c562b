"""However a reviewer arrives, a run works, or ends in a few lines with the command that will."""

import re
import runpy
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from project import Project
from support import ROOT

pytestmark = pytest.mark.slow
FIG3 = "fig3_simple_sequence"
PACKAGES = Path(sysconfig.get_path("purelib"))


def other_python(version):
    """Return this machine's Python of some version, from the path or from pyenv."""
    for python in [
        f"python{version}",
        *Path.home().glob(f".pyenv/versions/{version}.*/bin/python"),
    ]:
        if (
            shutil.which(python)
            and not subprocess.run([python, "-V"], capture_output=True).returncode
        ):
            return str(python)
    pytest.skip(f"this machine has no Python {version}")


def own_environment(folder, without):
    """Return the Python of a new environment, with links to our packages but some."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    (packages,) = folder.glob("lib/*/site-packages")
    for entry in PACKAGES.iterdir():
        if not entry.name.startswith(without):
            (packages / entry.name).symlink_to(entry)
    return folder / "bin/python", packages


def assert_stops_with_advice(project, python, cause):
    before = project.hashes()
    said = project.run(python, "-m", "snakemake", "--cores", "4", ok=False)
    assert cause in said
    assert "\n  make figures\n" in said
    assert len(said.splitlines()) <= 10
    assert project.hashes() == before
    assert not (project.path / "results").exists()


@pytest.mark.parametrize("package", ["lazy_loader", "papermill", "ipykernel", "numba", "mdit_py"])
def test_their_own_snakemake_without_one_of_our_packages(fresh, tmp_path, package):
    python, _ = own_environment(tmp_path / "theirs", without=package)
    assert_stops_with_advice(fresh, python, f"it lacks {package.replace('_', '-')}")


def test_packages_that_do_not_fit_together(fresh, tmp_path):
    python, packages = own_environment(tmp_path / "theirs", without="llvmlite")
    (packages / "llvmlite.py").write_text("raise ImportError('made for another numba')")
    assert_stops_with_advice(fresh, python, "numba is installed, and cannot be imported: made for")


def test_snakemake_8(fresh, tmp_path):
    python, _ = own_environment(tmp_path / "theirs", without="")
    install = "-m", "pip", "--python", python, "install", "--no-compile", "snakemake==8.30.0"
    fresh.run(sys.executable, *install, env={"PYTHONPATH": "", "PIP_USER": "false"})
    assert_stops_with_advice(fresh, python, "snakemake is 8.30.0, and 9.27 or later is needed")


@pytest.mark.parametrize("version", ["3.6", "3.8", "3.10"])
def test_an_old_python(fresh, version):
    python = other_python(version)
    (fresh.path / ".venv").unlink()
    said = fresh.run("make", "--no-print-directory", "figures", f"PYTHON={python}", ok=False)
    first, advice, _ = said.splitlines()
    assert f"is Python {version}, and Python 3.11 or later is needed" in first
    assert re.search(r"make figures PYTHON=python3\.1[1-4]$", advice)
    assert not (fresh.path / ".venv").exists()
    check = "import runpy, pathlib; runpy.run_path('workflow/scripts/check_environment.py')"
    check += "['require'](pathlib.Path(), try_imports=True)"
    assert "and 3.11 or later is needed\n" in fresh.run(python, "-c", check, ok=False)


@pytest.fixture
def bare(tmp_path):
    """A project whose lock is empty, and whose package installs in a moment."""
    project = Project(tmp_path / "bare")
    (project.path / ".venv").unlink()
    (project.path / "workflow/requirements.lock").write_text("")
    (project.path / "pyproject.toml").write_text(
        '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n'
    )
    (project.path / "backend.py").write_text(BACKEND)
    return project


BACKEND = """
import zipfile

def build_editable(folder, *_, **__):
    name = "horizon_alloc-1-py3-none-any.whl"
    about = "Metadata-Version: 2.1\\nName: horizon-alloc\\nVersion: 1"
    files = {"METADATA": about, "WHEEL": "Wheel-Version: 1.0", "RECORD": ""}
    with zipfile.ZipFile(f"{folder}/{name}", "w") as wheel:
        for file, text in files.items():
            wheel.writestr(f"horizon_alloc-1.dist-info/{file}", text)
    return name
"""


def without_pip(venv):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", venv], check=True)


def python_removed(venv):
    without_pip(venv)
    (venv / "bin/python").unlink()
    (venv / "bin/python").symlink_to(venv / "gone")


def python_upgraded(venv):
    without_pip(venv)
    next(venv.glob("lib/python*")).rename(venv / "lib/python3.2")


def interrupted(venv):
    without_pip(venv)
    (venv / "unfinished").touch()


def of_python(version):
    return lambda venv: subprocess.run([other_python(version), "-m", "venv", venv], check=True)


@pytest.mark.parametrize(
    ("leave", "reason"),
    [
        (without_pip, "it has no pip"),
        (python_removed, "its Python is gone"),
        (python_upgraded, "it was made for another"),
        (interrupted, "its installation did not finish"),
        (of_python("3.10"), "it is of Python 3.10\n"),
        (of_python("3.12" if sys.version_info[:2] == (3, 11) else "3.11"), "and you asked for"),
    ],
)
def test_a_venv_that_cannot_work_is_rebuilt(bare, leave, reason):
    leave(bare.path / ".venv")
    command = "make", "--no-print-directory", ".venv/installed", f"PYTHON={sys.executable}"
    said = bare.run(*command)
    assert said.startswith("Rebuilding .venv, because")
    assert reason in said
    assert "horizon" in bare.run(".venv/bin/python", "-m", "pip", "list")
    assert bare.run(*command) == ""


def test_what_a_linked_venv_points_to_is_kept(bare, tmp_path):
    without_pip(tmp_path / "theirs")
    (bare.path / ".venv").symlink_to(tmp_path / "theirs")
    assert "it has no pip" in bare.run("make", ".venv/installed", f"PYTHON={sys.executable}")
    assert (tmp_path / "theirs/pyvenv.cfg").exists()


@pytest.mark.parametrize("lacking", ["compiler", "venv"])
def test_a_python_that_cannot_build_the_venv_says_what_it_needs(bare, monkeypatch, lacking):
    """The Python is made to look like 3.14 with no compiler, or like Debian's bare one."""
    without_pip(bare.path / ".venv")
    monkeypatch.chdir(bare.path)
    main = runpy.run_path(ROOT / "workflow/scripts/make_venv.py")["main"]
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as stop:
        if lacking == "compiler":
            patch.setattr(sys, "version_info", (3, 14, 0))
            patch.setenv("CC", "no-such-compiler")
        else:
            patch.setitem(sys.modules, "ensurepip", None)
        main([])
    wanted = "gcc python3.14-dev" if lacking == "compiler" else r"python3\.\d+-venv"
    stop.match(f"sudo apt install {wanted}")
    assert (bare.path / ".venv/pyvenv.cfg").exists()


def test_a_clusters_pythonpath_and_an_editors_startup_file_change_nothing(
    fresh, baseline, tmp_path
):
    for module in ("numpy", "snakemake", "papermill", "json"):
        (tmp_path / f"{module}.py").write_text("raise SystemExit('the lock has lost')")
    (tmp_path / "theirs.py").touch()
    (tmp_path / "start.py").write_text("import os\nos._exit(3)\n")
    fresh.edit(
        f"src/horizon_alloc/paper/experiments/{FIG3}.py", "\n\nclass ", "import theirs\nclass "
    )
    theirs = {"PYTHONPATH": str(tmp_path), "PYTHONSTARTUP": str(tmp_path / "start.py")}
    fresh.make("figures", f"ARGS={FIG3}", env=theirs | {"PYTHONWARNINGS": "default"})
    wanted = {name: digest for name, digest in baseline.hashes().items() if FIG3 in name}
    assert wanted.items() <= fresh.hashes().items()
    assert fresh.make("verify", env=theirs).startswith("Level: ")


@pytest.mark.parametrize(
    ("file", "old", "cause"),
    [
        (f"notebooks/{FIG3}.ipynb", "study.save(figure)", "has died"),
        ("src/horizon_alloc/pipeline/notebooks/kernel.py", "import gc", "has died"),
        ("src/horizon_alloc/pipeline/jobs/table.py", "import numpy", "was killed"),
    ],
)
def test_a_process_that_is_killed_for_its_memory(fresh, file, old, cause):
    fresh.edit(file, old, f"import os; os.kill(os.getpid(), 9); {old}")
    said = fresh.snakemake(FIG3, ok=False)
    assert re.search(f"\nerror: .*{cause}.* too little memory.* CORES=1", said)
    assert "Traceback" not in said
    assert len(said.splitlines()) <= 10


def test_a_whole_run_is_short_and_ends_with_its_result(finished):
    (finished.path / "results/audit.json").unlink()
    lines = finished.snakemake().splitlines()
    assert [line for line in lines if line.startswith("[")] == [
        "[1/4] Judging the claims",
        "[2/4] Writing the report",
        "[3/4] Writing the manifest",
        "[4/4] Finishing all",
    ]
    assert len(lines) <= 15
    for said in ("\n".join(lines) + "\n", finished.snakemake()):  # also with nothing to do
        assert "\nThe audit passed. Of the paper's " in said
        assert said.endswith(
            "Figures: figures/\nReport:  results/report.html\n"
            "Next, compare this run with ours: make verify\n"
        )


@pytest.mark.parametrize("where", [("--config", "output=a $b"), ("--directory", "elsewhere")])
def test_the_next_step_that_a_run_names_works(fresh, where):
    command = fresh.snakemake(FIG3, *where).rpartition("compare this run with ours: ")[2]
    command = command.replace("make ", "make --old-file=.venv/installed --no-print-directory ")
    assert fresh.run("bash", "-c", command).startswith("Level: ")


def test_a_checkout_from_a_macs_archive(finished):
    for path in list(finished.path.rglob("*")):
        if ".venv" not in path.parts and ".snakemake" not in path.parts:
            path.with_name(f"._{path.name}").write_bytes(b"\0\5\26\7Mac OS X\xff")
    (finished.path / "results/report.html").unlink()
    assert "[3/3] Finishing all" in finished.snakemake()
    assert "._" not in finished.verify("--strict")
