"""The source of each claim's check, read from the audit's modules without running them."""

import ast
from functools import cache
from pathlib import Path
from typing import NamedTuple

from horizon_alloc.pipeline.project import PACKAGE, matching

FOLDER = PACKAGE / "paper" / "audit"


class Check(NamedTuple):
    """An observer's file and line, and its source with that of the helpers beside it."""

    file: str
    line: int
    source: str


def audit_files() -> list[Path]:
    """Return the modules that the checks are made of."""
    return [
        path for path in matching(FOLDER, "**/*.py") if path.stem not in ("__init__", "catalogue")
    ]


def shown_path(path: Path) -> str:
    """Return a module's place in the repository."""
    return f"src/{path.relative_to(PACKAGE.parent).as_posix()}"


@cache
def _definitions(path: Path) -> dict[str, tuple[int, str, set[str]]]:
    """Return each function and class of a module: its line, its text, and the names it uses."""
    text, found = path.read_text(encoding="utf-8"), {}
    for node in ast.parse(text).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            source = "\n".join(text.split("\n")[node.lineno - 1 : node.end_lineno])
            used = {name.id for name in ast.walk(node) if isinstance(name, ast.Name)}
            found[node.name] = node.lineno, source, used
    return found


def check_of(group: str, claim: str) -> Check:
    """Return a claim's observer, with the functions of its own file that it reaches."""
    paths = [p for part in ("claims", "checks") if (p := FOLDER / part / f"{group}.py").exists()]
    path = next((path for path in paths if claim in _definitions(path)), paths[0])
    definitions, reached = _definitions(path), [claim]
    if claim not in definitions:  # it was imported or assigned, so the whole file must do
        return Check(shown_path(path), 1, path.read_text(encoding="utf-8"))
    for name in reached:  # the list grows as it is walked
        reached += sorted(definitions[name][2] & definitions.keys() - set(reached))
    source = "\n\n\n".join(definitions[name][1] for name in reached)
    return Check(shown_path(path), definitions[claim][0], source)
