"""Where a project's files are, and the environment that its jobs run in."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
#: The workflow that came with the package: the checkout, or the copy inside an installed wheel.
HOME = PACKAGE.parents[1] if PACKAGE.parent.name == "src" else PACKAGE / "_workflow"
#: A folder with this file is a project.
MARKER = Path("workflow/claims.yaml")
#: What starts with one of these is an address, and not a path.
WEB = ("http://", "https://")
#: What to tell a user whose job or notebook has been killed.
LESS_MEMORY = (
    "The usual cause is too little memory. Run one job at a time: "
    "make figures CORES=1, or snakemake --cores 1"
)
#: A process that is killed cannot say so itself. Status 137 stands for the signal KILL.
_RUN_JOB = (
    'run_job() { "$JOB_PYTHON" -P -m horizon_alloc.pipeline.jobs "$@" && return; status=$?; '
    f'[ $status != 137 ] || echo "error: the job was killed. {LESS_MEMORY}"; '
    '[ $status = 1 ] || [ $status = 137 ] || echo "error: the job ended with status $status"; '
    "return $status; }"
)


def enclosing_project() -> Path | None:
    """Return the project that holds the working directory, if any does."""
    here = Path.cwd()
    return next((folder for folder in (here, *here.parents) if (folder / MARKER).is_file()), None)


def expand_home(name: str | Path) -> Path:
    """Expand a leading `~`. An unknown `~user` stays as written, where pathlib would raise."""
    return Path(os.path.expanduser(name))  # noqa: PTH111


def locate(name: str | Path, project: Path) -> Path:
    """Find a file in the working directory or, failing that, in the project."""
    path = expand_home(name)
    return path if path.exists() or not (project / path).exists() else project / path


def matching(folder: Path, pattern: str) -> list[Path]:
    """Return the files that match, in order, without hidden ones such as macOS's `._*`."""
    return sorted(path for path in folder.glob(pattern) if not path.name.startswith("."))


def relative(path: Path, folder: Path) -> str:
    """Name a file from a folder if it lies inside, so that the two can move together."""
    path, folder = Path(os.path.abspath(path)), Path(os.path.abspath(folder))  # noqa: PTH100
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()


def for_rule(path: Path) -> str:
    """Name a file for Snakemake and the shell, which would take `-run` for an option."""
    name = relative(path, Path.cwd())
    return str(Path.cwd() / name) if name.startswith("-") else name


def literal_path(path: Path) -> str:
    """Name a rule's input or output, and refuse a name in which Snakemake would replace a part."""
    name = for_rule(path)
    if set("{}") & set(name):
        raise ValueError(f"Snakemake reads braces in a path as wildcards; rename {name}")
    if variable := re.search(r"<[a-z][a-z0-9_]*>", name):
        raise ValueError(f"Snakemake reads {variable[0]} in a path as a variable; rename {name}")
    return name


def commit_of(project: Path) -> str:
    """Return the project's git commit, and whether files that shape the results were edited."""

    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", "-C", str(project), *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    try:
        if not (project / ".git").exists():  # a repository further up would be someone else's
            return "none: this is not a git checkout"
        edited = git(
            "status", "--porcelain", "src", "workflow", "notebooks", "Snakefile", "config.yaml"
        )
        return git("rev-parse", "HEAD") + (", with uncommitted changes" if edited else "")
    except (OSError, subprocess.CalledProcessError):
        return "unknown: git could not tell"


def shell_prefix(folder: str) -> str:
    """Return the shell text that defines `run_job`, with this interpreter and one thread."""
    threads = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "POLARS_MAX_THREADS")
    variables = dict.fromkeys([*threads, "PYTHONUTF8"], "1")
    variables |= {"JOB_PYTHON": sys.executable, "JOB_FOLDER": folder}
    # Absolute, because a notebook runs in the output folder.
    theirs = map(Path, filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep)))
    ours = [PACKAGE.parent] if PACKAGE.parent.name == "src" else []
    if paths := dict.fromkeys(str(path.absolute()) for path in (*ours, *theirs)):
        variables["PYTHONPATH"] = os.pathsep.join(paths)
    exports = " ".join(f"{name}={shlex.quote(value)}" for name, value in variables.items())
    prefix = f"set -euo pipefail; export {exports}; {_RUN_JOB}; "
    return prefix.replace("{", "{{").replace("}", "}}")
