"""Words for a figure and its caption, which follow from the study's settings."""

import textwrap
from collections.abc import Mapping
from typing import Any

_SEQUENCES = {
    "greedy": "Algorithm 2",
    "chain": "the chain planner",
    "lp": "the LP solver, sorted",
    "simple": "the simple sequence",
}


def targets_from(sequence: str) -> str:
    """Name a sequence in a figure, where a user's file name must not be read as a formula.

    >>> targets_from("chain"), targets_from("mine.py:wave")
    ('Targets from the chain planner', 'Targets from mine.py:wave')
    """
    return f"Targets from {_SEQUENCES.get(sequence, sequence)}".replace("$", r"\$")


def legend_title(settings: Any) -> str:
    """Return Figure 7's. `describe` names a sequence only if it is not an optimal one."""
    if settings.sequence not in ("greedy", "chain", "lp"):
        return str(settings.describe())
    return textwrap.fill(
        f"{settings.describe()}; targets from {_SEQUENCES[settings.sequence]}", 100
    )


def sequence_sentence(settings: Mapping[str, Any]) -> str:
    """Return what a run adds to the caption of a study that has a `sequence`, in Markdown."""
    if not (sequence := settings.get("sequence")):
        return ""
    return f" Here the targets come from {_SEQUENCES.get(sequence, f'`{sequence}`')}."
