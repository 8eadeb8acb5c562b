"""A job's record: what it used and what it wrote, by content. And whether that still holds.

A record is a JSON object:

    job          the module in `pipeline.jobs`
    parameters   what the rule handed over, other than lists of files and outputs
    measured     whether the outputs hold or quote wall times
    inputs       {file: SHA-256} of the rule's inputs, as they were when the job began
    code         {file: SHA-256} of each module that Python loaded, other than installed packages
    packages     {name: version} of each installed package that Python loaded
    outputs      {file: SHA-256} of what the job wrote

The code and packages are seen, not inferred from import statements, so no way of importing hides
one. A module that is imported later can only be reached through an edit to a recorded one.
"""

import hashlib
import json
import platform
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from horizon_alloc._files import sha256
from horizon_alloc.pipeline.project import PACKAGE, relative

Record = dict[str, Any]

_SECTIONS = ("parameters", "inputs", "code", "packages", "outputs")
_SOURCES = (".py", ".pyi", ".jinja", ".css", ".js")
_INSTALLED = {"site-packages", "dist-packages"}


def digest_of(content: object) -> str:
    """Return the hash of some JSON."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def package_hashes() -> dict[str, str]:
    """Return the hash of each of the package's own files."""
    files = (path for path in sorted(PACKAGE.rglob("*")) if path.suffix in _SOURCES)
    return {
        relative(path, PACKAGE.parent): sha256(path)
        for path in files
        if path.is_file() and PACKAGE / "_workflow" not in path.parents
    }


def loaded_files() -> list[str]:
    """Return the file of each module that this process has loaded."""
    # Asking a lazy module for an attribute would load it.
    spaces = (object.__getattribute__(m, "__dict__") for m in _modules())
    files = [space["__file__"] for space in spaces if isinstance(space.get("__file__"), str)]
    return [*files, str(PACKAGE / "__init__.pyi")]  # not imported, but read for the public names


def _modules() -> list[Any]:
    return [module for module in list(sys.modules.values()) if isinstance(module, type(sys))]


def code_and_packages(
    files: list[str], at_start: Mapping[str, str]
) -> tuple[dict[str, str], dict[str, str]]:
    """Sort loaded files into code and packages. `at_start` is `package_hashes` from before."""
    code, imported = {}, dict[Path, set[str]]()
    ours, standard = f"{PACKAGE}/", sysconfig.get_path("stdlib")
    for file in set(files):
        folder, marker, inside = _split_at_installation(file)
        if marker and not file.startswith(ours):
            imported.setdefault(Path(folder + marker), set()).add(inside.split("/")[0])
        elif not file.startswith(standard) and Path(file).is_file():
            path = Path(file).resolve()
            name = relative(path, PACKAGE.parent if PACKAGE in path.parents else Path.cwd())
            code[name] = at_start.get(name) or sha256(path)
    names = [name for folder, tops in imported.items() for name in _providers(folder, tops)]
    packages = {name: version(name) for name in ("python", *sorted(names))}
    return dict(sorted(code.items())), {name: found for name, found in packages.items() if found}


def _split_at_installation(file: str) -> tuple[str, str, str]:
    for name in _INSTALLED:
        if f"/{name}/" in file:
            return file.rpartition(f"/{name}/")
    return file, "", ""


def _providers(folder: Path, tops: set[str]) -> Iterator[str]:
    """Yield the distributions that installed these entries of a folder.

    `importlib.metadata.packages_distributions` does this too, but would add 0.2 s to every job.
    """
    listings = {
        p.parent.name.partition("-")[0].lower(): p for p in folder.glob("*.dist-info/RECORD")
    }
    # Most have the name of what they install. For the others, search their lists of files.
    entries = [f"\n{top}{',' if '.' in top else '/'}".encode() for top in tops - listings.keys()]
    for name, listing in listings.items():
        if name in tops or any(map((b"\n" + listing.read_bytes()).__contains__, entries)):
            yield name.replace("_", "-").replace(".", "-")


def version(package: str) -> str | None:
    """Return the version of a package that is installed now."""
    try:
        return platform.python_version() if package == "python" else metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def read_record(path: Path) -> Record | None:
    """Return a record, or None if it is missing or damaged."""
    try:
        record: Record = json.loads(path.read_bytes())
        return record if all(isinstance(record[key], dict) for key in _SECTIONS) else None
    except (OSError, ValueError, LookupError, TypeError):
        return None


def source_file(name: str, folder: Path = Path()) -> Path:
    """Return the file that a record names. The package's own are named from where it is."""
    return (PACKAGE.parent if name.startswith(f"{PACKAGE.name}/") else folder) / name


class Present:
    """The files and versions as they are now. Each is looked at once."""

    def __init__(self) -> None:
        self._hashes: dict[Path, str | None] = {}
        self._versions: dict[str, str | None] = {}

    def file_change(self, name: str, path: Path, recorded: str) -> str | None:
        """Return how a file has changed, if it has."""
        if path not in self._hashes:
            self._hashes[path] = sha256(path) if path.is_file() else None
        if self._hashes[path] == recorded:
            return None
        return f"{name} has changed" if self._hashes[path] else f"{name} is missing"

    def version_changes(self, recorded: Mapping[str, str]) -> Iterator[str]:
        """Yield a line for each package whose version is another."""
        for name, was in recorded.items():
            if name not in self._versions:
                self._versions[name] = version(name)
            if self._versions[name] != was:
                yield f"{name} was {was}, and is now {self._versions[name] or 'not installed'}"

    def changes(self, record: Record) -> Iterator[str]:
        """Yield each way in which a record no longer holds."""
        for section in ("inputs", "code", "outputs"):
            for name, digest in record[section].items():
                path = source_file(name) if section == "code" else Path(name)
                if change := self.file_change(name, path, digest):
                    yield change
        yield from self.version_changes(record["packages"])
