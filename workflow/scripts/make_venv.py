"""Build .venv from the lock, or mend it. Every make target runs this first.

It goes by content and not by date, and does nothing if .venv is in order.
"""

import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

VENV = Path(".venv").resolve()
PYTHON, STAMP = VENV / "bin" / "python", VENV / "installed"
LOCK = Path("workflow/requirements.lock")

#: The first line of a command that pip installed, or its three lines for a long or spaced path.
_LAUNCHER = re.compile(rb"#!/bin/sh\n'''exec' .*\n' '''\n|#!.*/bin/python[\d.]*\"?\n")


def pip_install(*arguments: str) -> None:
    """Install into .venv, wherever the user's own pip settings point."""
    elsewhere = ("PIP_TARGET", "PIP_PREFIX", "PIP_ROOT", "PIP_PYTHON", "PYTHONPATH")
    variables = {name: value for name, value in os.environ.items() if name not in elsewhere}
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", *arguments]
    if subprocess.run(command, env=variables | {"PIP_USER": "false"}).returncode:
        sys.exit("error: pip could not install into .venv; the lines above say why")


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


def main() -> None:
    wanted = {"place": str(VENV)} | {
        path.name: hashlib.sha256(path.read_bytes()).hexdigest()
        for path in (LOCK, Path("pyproject.toml"))
    }
    try:
        found = json.loads(STAMP.read_bytes()) if PYTHON.exists() else {}
    except (OSError, ValueError):
        found = {}
    frozen = any(VENV.glob("lib/*/site-packages/horizon_alloc/__init__.py"))  # by `pip install .`
    if found != wanted or frozen:
        print("Preparing .venv", file=sys.stderr)
        if found.get("place") != wanted["place"]:
            create()
            relocate()
        if found.get(LOCK.name) != wanted[LOCK.name]:
            pip_install("--require-hashes", "--no-deps", "--requirement", str(LOCK))
        pip_install("--no-deps", "--no-build-isolation", "--editable", ".")
        STAMP.write_text(json.dumps(wanted))
    if "--jupyter" in sys.argv and not (PYTHON.parent / "jupyter-lab").exists():
        print("Adding JupyterLab to .venv, and keeping the locked versions", file=sys.stderr)
        pins = VENV / "pins.txt"
        pins.write_text("\n".join(re.findall(r"^(\w.*) \\$", LOCK.read_text(), re.MULTILINE)))
        pip_install("--constraint", pins.as_uri(), "jupyterlab")


if __name__ == "__main__":
    main()
