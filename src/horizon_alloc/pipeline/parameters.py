"""A notebook's parameters: which it has, and which it was given."""

import ast
from collections.abc import Mapping
from typing import Any

#: The environment variable in which the workflow names its order to a notebook: a JSON file with
#: the study's `name` and `settings`, its `table`, and the `pictures` to draw.
ORDER_VARIABLE = "HORIZON_ALLOC_ORDER"

#: Every notebook has these, beside the settings of its study.
COMMON = ("name", "settings", "output_dir")


def assigned_names(cell: str) -> list[str]:
    """Return the variables that a cell assigns."""
    try:
        statements = ast.parse(cell).body
    except SyntaxError:
        return []
    targets = [target for s in statements if isinstance(s, ast.Assign) for target in s.targets]
    targets += [s.target for s in statements if isinstance(s, ast.AnnAssign)]
    return [target.id for target in targets if isinstance(target, ast.Name)]


def given_parameters(variables: Mapping[str, Any], fields: list[str]) -> dict[str, Any]:
    """Return the settings that a notebook was given by name, known or not.

    papermill adds a cell that assigns whatever it is passed. So the names come from that cell and
    from the parameters cell, as IPython's history `In` holds them. A plain script has no history.
    """
    if "In" not in variables:
        names = fields
    else:
        own = [cell for cell in variables["In"] if {"name", "settings"} <= {*assigned_names(cell)}]
        added = [cell for cell in variables["In"] if cell.startswith("# Parameters\n")]
        listed = [cell for cell in own if cell not in added]
        names = [name for cell in listed[-1:] + added[-1:] for name in assigned_names(cell)]
    values = {name: variables.get(name) for name in names if name not in COMMON}
    return {key: value for key, value in values.items() if value is not None}
