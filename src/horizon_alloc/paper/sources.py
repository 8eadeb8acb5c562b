"""Which source files a job depends on, found by reading imports. Snakemake does not do this."""

import ast
import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]


def sources_of(*starts: Path) -> list[Path]:
    """Return the given modules or notebooks, and every file of the package that they reach."""
    found, waiting = set(), list(starts)
    while waiting:
        path = waiting.pop()
        if path not in found:
            found.add(path)
            waiting += _imported_by(path)
    return sorted(found)


@cache
def _imported_by(path: Path) -> list[Path]:
    """Return the file that defines each imported name: the longest prefix that is a module."""
    files = []
    for top, *parts in (name.split(".") for name in _imported_names(path)):
        if top == PACKAGE.name:
            bases = (PACKAGE.joinpath(*parts[:end]) for end in range(len(parts), -1, -1))
            options = (
                file for base in bases for file in (base / "__init__.py", base.with_suffix(".py"))
            )
            files.append(next(filter(Path.is_file, options)))
    return files


def _imported_names(path: Path) -> Iterator[str]:
    try:
        text = path.read_text(encoding="utf-8")
        cells = json.loads(text)["cells"] if path.suffix == ".ipynb" else None
    except (OSError, ValueError, KeyError):
        return  # the job that needs the file will say what is wrong with it
    blocks = [text] if cells is None else [c["source"] for c in cells if c["cell_type"] == "code"]
    for block in blocks:
        lines = "".join(block).splitlines()
        try:
            tree = ast.parse("\n".join(line for line in lines if not line.startswith(("%", "!"))))
        except SyntaxError:
            continue
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module:
                yield from (f"{node.module}.{alias.name}" for alias in node.names)
