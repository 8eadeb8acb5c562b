"""A user's own code in a study, which a setting names as FILE.py:NAME.

Checking a config never runs that code. Only the job that computes a table does.
"""

import re
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

_folders: list[Path] = []  # of the files that have been loaded, and so on sys.path
_sources: dict[str, bytes] = {}


class UserCodeError(ValueError):
    """The user's code has failed. The exception that it raised is the `__cause__`."""


def files_loaded() -> dict[str, bytes]:
    """Return the source of each file of the user's that has run, by its absolute path."""
    files = (
        str(vars(module).get("__file__"))
        for module in list(sys.modules.values())
        if type(module) is ModuleType
    )
    return {file: Path(file).read_bytes() for file in files if _is_the_users(file)} | _sources


def file_of(value: str | None) -> str | None:
    """Return the file, if a setting has the form FILE.py:NAME."""
    found = re.fullmatch(r"(.+\.py):[^\W\d]\w*", value or "", re.DOTALL)
    return found[1] if found else None


def or_code(*built_in: str) -> Callable[[str], str]:
    """Return a check that a setting is one of some words, or names the user's code."""

    def check(value: str) -> str:
        if value not in built_in and not file_of(value):
            choices = ", ".join(map(repr, built_in)) + " or " * bool(built_in)
            raise ValueError(f"it should be {choices}FILE.py:NAME, not {value!r}")
        return value

    return check


@contextmanager
def using(value: str, path: Path) -> Iterator[Any]:
    """Yield what a setting names. Any error inside the block says where in the user's code."""
    name, bytecode = value.rpartition(":")[2], sys.dont_write_bytecode
    sys.dont_write_bytecode = True  # that cache goes by date and size, so it can miss an edit
    try:
        module = _load(path.resolve())
        if not hasattr(module, name):
            raise ValueError(f"the file defines no {name}")
        yield getattr(module, name)
    except (Exception, SystemExit) as error:
        raise UserCodeError(_located(error, value)) from error
    finally:
        sys.dont_write_bytecode = bytecode


@cache
def _load(path: Path) -> ModuleType:
    """Run a file as Python runs a script, so that it can import the modules beside it."""
    if path.parent not in _folders:
        _folders.append(path.parent)
        sys.path.insert(0, str(path.parent))
    module = ModuleType(f"{__name__}_{len(sys.modules)}")
    module.__file__, sys.modules[module.__name__] = str(path), module  # a job's record looks there
    exec(compile(_sources.setdefault(str(path), path.read_bytes()), path, "exec"), vars(module))
    return module


def _is_the_users(file: str | None) -> bool:
    path = Path(file or "")
    libraries = {"site-packages", "dist-packages", __name__.partition(".")[0]}
    if path.is_relative_to(sys.base_prefix) and "lib" in path.relative_to(sys.base_prefix).parts:
        return False
    return any(
        path.is_relative_to(folder) and not libraries & set(path.relative_to(folder).parts)
        for folder in _folders
    )


def _located(error: BaseException, value: str) -> str:
    """Name the innermost line of the user's code that an error passed through, if any."""
    places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    cause = str(error)
    if isinstance(error, SyntaxError):
        places, cause = [*places, (error.filename or "", error.lineno)], error.msg
    for file, line in reversed(places):
        if _is_the_users(file):
            return f"{file}, line {line}: {type(error).__name__}: {cause}"
    return f"{value}: {cause}"


def forget() -> None:
    """Unload the user's code, so that a notebook that is run again sees each edit."""
    for name, module in list(sys.modules.items()):
        with suppress(AttributeError):  # asking a lazy module for an attribute would load it
            file = object.__getattribute__(module, "__dict__").get("__file__")
            if name != "__main__" and _is_the_users(file):
                del sys.modules[name]
    _load.cache_clear()
    _sources.clear()
    while _folders:
        with suppress(ValueError):
            sys.path.remove(str(_folders.pop()))
