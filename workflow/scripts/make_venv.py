"""Build .venv from the locks, or mend it. Every make target runs this first.

The arguments name the tools to add: any of test, browser, lint, docs and jupyter. With
`--this-python`, .venv must be of the version of Python that runs this. It goes by content and not
by date, and does nothing if .venv is in order.

It keeps to the syntax of Python 3.6, so that an old Python gets as far as the message about itself.
"""

import hashlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path

VENV = Path(".venv").absolute()
PYTHON, STAMP = VENV / "bin" / "python", VENV / "installed"
#: Stands from the making of .venv until its first packages are all in.
UNFINISHED = VENV / "unfinished"
LOCKS = {"figures": Path("workflow/requirements.lock")}
LOCKS.update({n: Path(f"workflow/locks/{n}.lock") for n in ("test", "browser", "lint", "docs")})
#: The versions of Python that the locks serve.
OLDEST, NEWEST = (3, 11), (3, 14)
#: From this version on, `immutables`, which Snakemake needs, has no wheel, and pip compiles it.
_NEEDS_A_COMPILER = (3, 14)
# One package comes only as source. An older pip, such as Debian 12's, cannot build it the old way.
_SETTINGS = {"PIP_USER": "false", "PIP_USE_PEP517": "true"}
_DOWNLOADS_AT_ONCE = 4

#: The first line of a command that pip installed, or its three lines for a long or spaced path.
_LAUNCHER = re.compile(rb"#!/bin/sh\n'''exec' .*\n' '''\n|#!.*/bin/python[\d.]*\"?\n")


def dotted(version: "tuple[int, ...]") -> str:
    return ".".join(map(str, version))


def version_of(python: "str | Path") -> "tuple[int, ...]":
    """Return an interpreter's major and minor version, or () if it does not run."""
    command = [str(python), "-Ic", "import sys; print(*sys.version_info[:2])"]
    try:
        return tuple(map(int, subprocess.check_output(command, stderr=subprocess.DEVNULL).split()))
    except (OSError, ValueError, subprocess.CalledProcessError):
        return ()


def fault(this_python: bool) -> str:
    """Return why .venv must be built from nothing, if it must."""
    version, mine = version_of(PYTHON), sys.version_info[:2]
    if not version:
        return "its Python is gone, or does not run"
    if version < OLDEST:
        return f"it is of Python {dotted(version)}"
    if this_python and version != mine:
        return f"it is of Python {dotted(version)}, and you asked for {dotted(mine)}"
    packages = VENV / f"lib/python{dotted(version)}/site-packages"
    if not packages.is_dir():
        return f"its Python is now {dotted(version)}, and it was made for another"
    if UNFINISHED.exists():
        return "its installation did not finish"
    return "" if any(packages.glob("pip-*.dist-info/RECORD")) else "it has no pip"


def obstacle() -> str:
    """Return why this Python cannot build .venv, and what to do, if it cannot."""
    version = sys.version_info[:2]
    this = f"{sys.executable} is Python {dotted(version)}"
    if version < OLDEST:
        return f"{this}, and Python {dotted(OLDEST)} or later is needed.\n{another_python(NEWEST)}"
    if not find_spec("ensurepip"):
        return (
            f"{this}, and cannot make a virtual environment.\n"
            f"On Debian or Ubuntu, run: sudo apt install python{dotted(version)}-venv"
        )
    compiler = os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc"
    headers = Path(sysconfig.get_path("include"), "Python.h")
    if version >= _NEEDS_A_COMPILER and not (
        shutil.which(compiler.split()[0]) and headers.exists()
    ):
        return (
            f"{this}, for which the package immutables must be compiled.\n"
            "That needs a C compiler and Python's headers. On Debian or Ubuntu, run: "
            f"sudo apt install gcc python{dotted(version)}-dev\n"
            f"Python 3.11 to 3.13 need neither. {another_python((3, 13))}"
        )
    return ""


def another_python(newest: "tuple[int, int]") -> str:
    """Say how to use another Python, and name one that this machine has if there is one."""
    for minor in range(OLDEST[1], newest[1] + 1):
        if version_of(f"python3.{minor}"):
            return f"Run: make figures PYTHON=python3.{minor}"
    return f"Install Python {dotted(OLDEST)}, and run: make figures PYTHON=python{dotted(OLDEST)}"


def create(reason: str) -> None:
    """Make .venv from nothing. An old one is removed only if this Python can replace it."""
    if obstacle():
        sys.exit(f"error: {obstacle()}")
    # If .venv is active, this may be its own Python, which is about to be removed.
    inside = Path(sys.prefix).resolve() == VENV.resolve()
    python = os.path.realpath(sys.executable) if inside else sys.executable
    if os.path.lexists(VENV):
        print(f"Rebuilding .venv, because {reason}", file=sys.stderr)
        if VENV.is_symlink() or VENV.is_file():  # what a link points to is not ours to remove
            VENV.unlink()
        else:
            shutil.rmtree(VENV)
    VENV.mkdir()
    UNFINISHED.touch()
    venv(python)


def venv(python: "str | Path", *options: str) -> None:
    if subprocess.run([str(python), "-m", "venv", *options, str(VENV.resolve())]).returncode:
        sys.exit("error: Python could not create .venv; the lines above say why")


def relocate() -> None:
    """Point `activate` and the commands of a .venv that was moved or copied at its new place."""
    venv(PYTHON.resolve(), "--without-pip")  # its packages were built for its own interpreter
    header = f"#!/bin/sh\n'''exec' {shlex.quote(str(PYTHON))} \"$0\" \"$@\"\n' '''\n"
    for command in PYTHON.parent.iterdir():
        if command.is_file() and not command.is_symlink():
            text = command.read_bytes()
            found = _LAUNCHER.match(text)
            if found:
                command.write_bytes(os.fsencode(header) + text[found.end() :])


def entries(lock: Path) -> "list[str]":
    """Return each package of a lock, with its hashes."""
    return re.findall(r"^\w.*\n(?: .*\n)*", lock.read_text(), re.MULTILINE)


def name_of(package: str) -> str:
    """Return the name in an entry of a lock, or in a package's folder, in one spelling."""
    return re.sub(r"[-_.]+", "-", re.split(r"==|-\d[^-]*dist-info$", package)[0]).lower()


def installed() -> "set[str]":
    return {name_of(path.name) for path in VENV.glob("lib/*/site-packages/*.dist-info")}


def pip(*arguments: str) -> None:
    """Run pip on .venv, wherever the user's own pip settings point."""
    elsewhere = ("PIP_TARGET", "PIP_PREFIX", "PIP_ROOT", "PIP_PYTHON", "PYTHONPATH")
    variables = {name: value for name, value in os.environ.items() if name not in elsewhere}
    command = [str(PYTHON), "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments]
    if subprocess.run(command, env={**variables, **_SETTINGS}).returncode:
        advice = "Mend that, and run the same command again."
        if version_of(PYTHON) > NEWEST:
            advice = f"The locks serve Python up to {dotted(NEWEST)}. {another_python(NEWEST)}"
        sys.exit(f"error: pip could not install into .venv; the lines above say why.\n{advice}")


def install(packages: "list[str]") -> None:
    """Fetch some entries of the locks side by side, check their hashes, and install them."""
    with tempfile.TemporaryDirectory(dir=VENV) as scratch:

        def fetch(part: int) -> None:
            listing = Path(scratch, f"{part}.txt")
            listing.write_text("".join(packages[part::_DOWNLOADS_AT_ONCE]))
            pip("wheel", "--require-hashes", "--no-deps", "-r", str(listing), "-w", scratch)

        with ThreadPoolExecutor(_DOWNLOADS_AT_ONCE) as pool:
            list(pool.map(fetch, range(min(len(packages), _DOWNLOADS_AT_ONCE))))
        # Python will compile the modules that we load, which are a third of them.
        wheels = map(str, Path(scratch).glob("*.whl"))
        pip("install", "--no-deps", "--no-index", "--no-compile", *wheels)


def update(locks: "list[Path]") -> None:
    """Install what the locks have changed or the user has removed, and the checkout itself."""
    wanted = {"place": str(VENV.resolve())}
    for path in (*locks, Path("pyproject.toml"), Path("src/horizon_alloc/__init__.py")):
        wanted[path.name] = hashlib.sha256(path.read_bytes()).hexdigest()
    try:
        found = json.loads(STAMP.read_bytes())
    except (OSError, ValueError):
        found = {}
    changed = {name for name in wanted if found.get(name) != wanted[name]}
    removed = set(found.get("packages", [])) - installed()
    packages = {
        entry
        for lock in locks
        for entry in entries(lock)
        if lock.name in changed or name_of(entry) in removed
    }
    frozen = any(VENV.glob("lib/*/site-packages/horizon_alloc/__init__.py"))  # by `pip install .`
    unlinked = frozen or "horizon-alloc" in removed
    if not (changed or packages or unlinked):
        return
    print("Preparing .venv", file=sys.stderr)
    if "place" in changed and not UNFINISHED.exists():
        relocate()
    if packages:
        install(sorted(packages))
    if unlinked or changed & {"place", "pyproject.toml", "__init__.py"}:  # the last has the version
        pip("install", "--no-deps", "--no-build-isolation", "--editable", ".")
    STAMP.write_text(json.dumps({**found, **wanted, "packages": sorted(installed() | removed)}))
    if UNFINISHED.exists():
        UNFINISHED.unlink()


def add_jupyter() -> None:
    print("Adding JupyterLab to .venv, and keeping the locked versions", file=sys.stderr)
    pins = VENV / "pins.txt"
    locked = (entry for lock in LOCKS.values() for entry in entries(lock))
    pins.write_text("\n".join(entry.partition(" \\")[0] for entry in locked))
    pip("install", "--no-compile", "--constraint", pins.as_uri(), "jupyterlab")


def main(words: "list[str]") -> None:
    reason = fault("this-python" in words)
    if reason:
        create(reason)
    update([lock for name, lock in LOCKS.items() if name in ("figures", *words)])
    if "jupyter" in words and not (PYTHON.parent / "jupyter-lab").exists():
        add_jupyter()


if __name__ == "__main__":
    try:
        main([word.lstrip("-") for word in sys.argv[1:]])
    except KeyboardInterrupt:
        sys.exit("error: interrupted; run the same command again")
    except OSError as error:
        sys.exit(f"error: {error}")
