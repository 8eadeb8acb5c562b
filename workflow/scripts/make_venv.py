"""Build .venv from the locks, or mend it. Every make target runs this first.

The arguments name the tools to add: any of test, browser, lint, docs and jupyter. It goes by
content and not by date, and does nothing if .venv is in order.
"""

import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

VENV = Path(".venv").resolve()
PYTHON, STAMP = VENV / "bin" / "python", VENV / "installed"
LOCKS = {"figures": Path("workflow/requirements.lock")} | {
    name: Path(f"workflow/locks/{name}.lock") for name in ("test", "browser", "lint", "docs")
}
# One package comes only as source. An older pip, such as Debian 12's, cannot build it the old way.
_SETTINGS = {"PIP_USER": "false", "PIP_USE_PEP517": "true"}
_DOWNLOADS_AT_ONCE = 4

#: The first line of a command that pip installed, or its three lines for a long or spaced path.
_LAUNCHER = re.compile(rb"#!/bin/sh\n'''exec' .*\n' '''\n|#!.*/bin/python[\d.]*\"?\n")


def entries(lock: Path) -> list[str]:
    """Return each package of a lock, with its hashes."""
    return re.findall(r"^\w.*\n(?: .*\n)*", lock.read_text(), re.MULTILINE)


def pip(*arguments: str) -> None:
    """Run pip on .venv, wherever the user's own pip settings point."""
    elsewhere = ("PIP_TARGET", "PIP_PREFIX", "PIP_ROOT", "PIP_PYTHON", "PYTHONPATH")
    variables = {name: value for name, value in os.environ.items() if name not in elsewhere}
    command = [str(PYTHON), "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments]
    if subprocess.run(command, env=variables | _SETTINGS).returncode:
        sys.exit("error: pip could not install into .venv; the lines above say why")


def install(packages: list[str]) -> None:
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


def relocate() -> None:
    """Point the commands of a .venv that was moved or copied at its own interpreter."""
    header = f"#!/bin/sh\n'''exec' {shlex.quote(str(PYTHON))} \"$0\" \"$@\"\n' '''\n"
    for command in PYTHON.parent.iterdir():
        if command.is_file() and not command.is_symlink():
            text = command.read_bytes()
            if found := _LAUNCHER.match(text):
                command.write_bytes(os.fsencode(header) + text[found.end() :])


def create() -> None:
    """Make .venv. If it exists, this rewrites `activate` and keeps the packages."""
    if sys.version_info < (3, 11):  # noqa: UP036  (this is the check)
        sys.exit("error: Python 3.11 or later is needed: try make PYTHON=python3.11")
    if PYTHON.exists():  # keep its interpreter, which its packages were built for
        command = [str(PYTHON.resolve()), "-m", "venv", "--without-pip", str(VENV)]
    else:
        command = [sys.executable, "-m", "venv", "--clear", str(VENV)]
    if subprocess.run(command).returncode:
        sys.exit("error: Python could not create .venv; the lines above say why")


def main(tools: list[str]) -> None:
    locks = [lock for name, lock in LOCKS.items() if name in ("figures", *tools)]
    wanted = {"place": str(VENV)} | {
        path.name: hashlib.sha256(path.read_bytes()).hexdigest()
        for path in (*locks, Path("pyproject.toml"))
    }
    try:
        found = json.loads(STAMP.read_bytes()) if PYTHON.exists() else {}
    except (OSError, ValueError):
        found = {}
    changed = {name for name in wanted if found.get(name) != wanted[name]}
    frozen = any(VENV.glob("lib/*/site-packages/horizon_alloc/__init__.py"))  # by `pip install .`
    if changed or frozen:
        print("Preparing .venv", file=sys.stderr)
        if "place" in changed:
            create()
            relocate()
        if packages := {entry for lock in locks if lock.name in changed for entry in entries(lock)}:
            install(sorted(packages))
        if frozen or changed & {"place", "pyproject.toml"}:
            pip("install", "--no-deps", "--no-build-isolation", "--editable", ".")
        STAMP.write_text(json.dumps(found | wanted))
    if "jupyter" in tools and not (PYTHON.parent / "jupyter-lab").exists():
        print("Adding JupyterLab to .venv, and keeping the locked versions", file=sys.stderr)
        pins = VENV / "pins.txt"
        locked = (entry for lock in LOCKS.values() for entry in entries(lock))
        pins.write_text("\n".join(entry.partition(" \\")[0] for entry in locked))
        pip("install", "--no-compile", "--constraint", pins.as_uri(), "jupyterlab")


if __name__ == "__main__":
    main([word.removeprefix("--") for word in sys.argv[1:]])
