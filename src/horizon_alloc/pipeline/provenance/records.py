"""A job's record: what it used and what it wrote, by content. And whether that still holds.

A record is a JSON object:

    job          the module in `pipeline.jobs`
    parameters   what the rule handed over, other than lists of files and outputs
    measured     whether the outputs hold or quote wall times
    inputs       {file: SHA-256} of the rule's inputs, as they were when the job began
    code         {file: SHA-256} of each module that Python loaded, other than installed packages
    packages     {name: version} of each installed package that Python loaded
    outputs      {file: SHA-256} of what the job wrote
    copies       {file: SHA-256} of its copies of the user's own code, from the output folder
    folder       the output folder, as those files spell it, so that it can be renamed
    place        a hash of where that folder and the package were
    release      the package's version
    processor    its architecture and features, which can explain a difference in last digits

The code and packages are seen, not inferred from import statements, so no way of importing hides
one. A module that is imported later can only be reached through an edit to a recorded one.
"""

import hashlib
import json
import os
import platform
import re
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from horizon_alloc import __version__
from horizon_alloc._files import replacing, sha256, write_json
from horizon_alloc.paper import own_code
from horizon_alloc.pipeline.project import PACKAGE, matching, relative

Record = dict[str, Any]

_SECTIONS = ("parameters", "inputs", "code", "packages", "outputs", "copies")
#: The jobs that compute a table's numbers, which alone run a user's own code.
COMPUTING = ("shard", "table")
_SOURCES = (".py", ".pyi", ".jinja", ".css", ".js")
_INSTALLED = {"site-packages", "dist-packages"}
#: The environment variables that make a library use other features than the processor's own.
_OVERRIDES = ("NPY_DISABLE_CPU_FEATURES", "OPENBLAS_CORETYPE", "NUMBA_CPU_NAME")


def digest_of(content: object) -> str:
    """Return the hash of some JSON."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def package_hashes() -> dict[str, str]:
    """Return the hash of each of the package's own files."""
    files = (path for path in matching(PACKAGE, "**/*") if path.suffix in _SOURCES)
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


def _code_and_packages(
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


def processor() -> dict[str, Any]:
    """Return the processor's architecture, and the vector instructions that NumPy uses on it."""
    import numpy as np

    vectors = np.show_config(mode="dicts").get("SIMD Extensions", {})
    return {
        "architecture": platform.machine(),
        "features": [*vectors.get("baseline", []), *vectors.get("found", [])],
        "overrides": {name: os.environ[name] for name in _OVERRIDES if name in os.environ},
    }


def place_of(folder: Path) -> str:
    """Return what tells this folder, beside this package, from a copy of either."""
    return digest_of([str(folder.resolve()), str(PACKAGE)])[:16]


class Recorder:
    """Begin before a job does, so that an edit made while it runs counts as new."""

    def __init__(self, job: str, folder: str, inputs: Iterable[str]) -> None:
        self.job, self._folder, self._code = job, folder, package_hashes()
        self._inputs = {path: sha256(Path(path)) for path in inputs}

    def write(
        self,
        path: str | Path,
        parameters: Mapping[str, Any],
        outputs: Iterable[str],
        *,
        measured: bool,
        also_loaded: Sequence[str] = (),
    ) -> Record:
        """Write the record of the finished job, and return it."""
        code, packages = _code_and_packages([*loaded_files(), *also_loaded], self._code)
        copies = {}
        for file, source in own_code.files_loaded().items() if self.job in COMPUTING else ():
            name = relative(Path(file).resolve(), Path.cwd())
            copy = f"results/code/{parameters['name']}/{name.lstrip('/')}"
            code[name] = copies[copy] = _keep(Path(self._folder, copy), source)
        content = {
            "job": self.job,
            "parameters": parameters,
            "measured": measured,
            "inputs": self._inputs,
            "code": code,
            "packages": packages,
            "outputs": {output: sha256(Path(output)) for output in outputs},
            "copies": copies,
            "folder": self._folder,
            "place": place_of(Path(self._folder)),
            "release": __version__,
            "processor": processor(),
        }
        write_json(path, content)
        return content


def _keep(path: Path, source: bytes) -> str:
    """Write a copy of some code, and return its hash."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as partial:
        partial.write_bytes(source)
    return hashlib.sha256(source).hexdigest()


def read_record(path: Path) -> Record | None:
    """Return a record, or None if it is missing or damaged."""
    try:
        record: Record = json.loads(path.read_bytes()) if path.is_file() else {}
        record = {"copies": {}, **record}  # releases before 0.5.0 kept none
        if not all(isinstance(record[key], dict) for key in _SECTIONS):
            return None
        if "folder" not in record:  # release 0.3.0 wrote the first seven fields alone
            inside = r"(^|/)(results|figures|benchmarks)/(?!(.*/)?(results|figures)/).*"
            folder = re.sub(inside, "", next(iter(record["outputs"]))) or "."
            record |= {"folder": folder, "place": None, "release": "0.3.0", "processor": None}
        return record
    except (OSError, ValueError, LookupError, TypeError, StopIteration, RecursionError):
        return None


def in_folder(record: Record, path: str) -> str:
    """Return the name of one of a record's files, from the output folder that it had."""
    return os.path.relpath(path, record["folder"])


def job_logs(folder: Path, since: float = 0.0) -> Iterator[tuple[Path, str]]:
    """Yield each log of an output folder that has been written since some time, and its text."""
    for log in matching(folder, "results/logs/**/*.log"):
        if log.is_file() and log.stat().st_mtime >= since:
            yield log, log.read_text(encoding="utf-8", errors="replace")


def logged_errors(folder: Path, since: float = 0.0) -> Iterator[str]:
    """Yield the message of each job whose last run, in an output folder, failed."""
    for log, text in job_logs(folder, since):
        _, found, message = f"\n{text}".rpartition("\nerror: ")
        if found:
            yield f"error: {message.rstrip()}\n  (from {log})"


def source_file(name: str, folder: Path = Path()) -> Path:
    """Return the file that a record names. The package's own are named from where it is."""
    return (PACKAGE.parent if name.startswith(f"{PACKAGE.name}/") else folder) / name


class FileState:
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

    def changes(
        self, record: Record, folder: str, inputs: Sequence[str], outputs: Sequence[str]
    ) -> Iterator[str]:
        """Yield each way in which a record does not hold for a job that has these files now.

        The inputs go by their order, and the outputs by their names in the output folder.
        """
        inputs = list(dict.fromkeys(inputs))
        wrote = {in_folder(record, path): digest for path, digest in record["outputs"].items()}
        writes = {os.path.relpath(path, folder): path for path in outputs}
        if len(inputs) != len(record["inputs"]) or wrote.keys() != writes.keys():
            yield f"{', '.join(outputs[:1])} had other inputs, or was made with other outputs"
            return
        files = [(p, Path(p), d) for p, d in zip(inputs, record["inputs"].values(), strict=True)]
        files += [(name, source_file(name), digest) for name, digest in record["code"].items()]
        files += [(path, Path(path), wrote[name]) for name, path in writes.items()]
        files += [(name, Path(folder, name), digest) for name, digest in record["copies"].items()]
        yield from filter(None, (self.file_change(*file) for file in files))
        yield from self.version_changes(record["packages"])
