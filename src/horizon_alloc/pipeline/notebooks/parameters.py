"""A notebook's parameters: which it has, and which it was given."""

import ast
import json
import re
from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any

#: The environment variable in which the workflow names its job for a notebook: a JSON file with
#: the study's `name` and `settings`, its `table`, the `pictures` to draw, and the file for a
#: `reading` of them, if the audit wants one.
JOB_SPEC_VARIABLE = "HORIZON_ALLOC_JOB_SPEC"

#: Every notebook has these, beside the settings of its study.
COMMON = ("name", "settings", "output_dir")
_HEADING = "# Parameters\n"


def assigned_names(cell: str) -> list[str]:
    """Return the variables that a cell assigns."""
    return list(_assignments(cell))


def _assignments(cell: str) -> dict[str, ast.expr | None]:
    try:
        statements = ast.parse(cell).body
    except SyntaxError:
        return {}
    pairs = [(t, s.value) for s in statements if isinstance(s, ast.Assign) for t in s.targets]
    noted = [(s.target, s.value) for s in statements if isinstance(s, ast.AnnAssign)]
    return {t.id: value for t, value in (*pairs, *noted) if isinstance(t, ast.Name)}


def overridden(cell: str, settings: Mapping[str, Any]) -> list[str]:
    """Return each value saved in a parameters cell that the workflow replaces with another."""
    found = []
    for name, node in _assignments(cell).items():
        if node is None or name == "name":
            continue
        try:
            saved = json.loads(json.dumps(ast.literal_eval(node)))
        except (ValueError, TypeError):
            saved = ast.unparse(node)
        used = settings if name == "settings" else settings.get(name)
        if saved not in (None, used) and [saved] != used:
            found.append(f"{name} = {ast.unparse(node)}")
    return found


def given_parameters(variables: Mapping[str, Any], fields: list[str]) -> dict[str, Any]:
    """Return the settings that a notebook was given by name, known or not.

    papermill adds a cell that assigns whatever it is passed. So the names come from that cell and
    from the parameters cell, as IPython's history `In` holds them. A plain script has no history.
    """
    cells = _parameter_cells(variables)
    names = [name for cell in cells for name in assigned_names(cell)] if any(cells) else fields
    values = {name: variables.get(name) for name in names if name not in COMMON}
    return {key: value for key, value in values.items() if value is not None}


def own_name(variables: Mapping[str, Any]) -> str | None:
    """Return the study that the notebook's parameters cell names, whatever papermill passed."""
    found = re.search(r"""^name = ["'](\w+)""", _parameter_cells(variables)[0], re.MULTILINE)
    return found[1] if found else None


def _parameter_cells(variables: Mapping[str, Any]) -> tuple[str, str]:
    """Return the parameters cell and papermill's, as they last ran. One that has not is empty.

    This is the one place that relies on the comment with which papermill begins its cell.
    """
    own = added = ""
    cells = list(variables.get("In", []))
    for cell in cells:
        if cell.startswith(_HEADING):
            added = cell
        elif {"name", "settings"} <= set(assigned_names(cell)):
            own = cell
    if own and not added and sum(map(_only_sets_values, cells)) > 1:
        _check_heading()
    return own, added


def _only_sets_values(cell: str) -> bool:
    try:
        statements = ast.parse(cell).body
        for statement in statements:
            ast.literal_eval(statement.value if isinstance(statement, ast.Assign) else statement)
    except (SyntaxError, ValueError, TypeError):
        return False
    return bool(statements)


def _check_heading() -> None:
    """A cell of values with no heading is the user's own, unless papermill has changed."""
    if not find_spec("papermill"):
        return
    from nbformat import v4
    from papermill.parameterize import parameterize_notebook

    kernel = {"name": "python3", "display_name": "Python", "language": "python"}
    metadata = {"kernelspec": kernel, "papermill": {}}
    (cell,) = parameterize_notebook(v4.new_notebook(metadata=metadata), {"trial": 1}).cells
    if not cell.source.startswith(_HEADING):
        raise ValueError(
            "this version of papermill marks its cell in a way that we do not know, so a mistyped "
            "parameter would pass unnoticed; install the version in workflow/requirements.lock"
        )
