"""Observe one group of claims."""

from pathlib import Path
from typing import Any

from horizon_alloc._files import write_json
from horizon_alloc.paper.audit.catalogue import Criterion
from horizon_alloc.paper.audit.context import Context, observe


def main(
    group: str,
    claims: dict[str, Any],
    seed: int,
    settings: dict[str, Any],
    tables: list[Path],
    drawings: list[Path],
    data: list[Path],
    evidence: Path,
) -> None:
    present = [name for name, section in settings.items() if section is not None]
    table_files = dict(zip(present, tables, strict=True))
    drawing_files = dict(zip(present, drawings, strict=False))  # most groups have none
    context = Context(seed, settings, table_files.__getitem__, data, drawing_files.__getitem__)
    found = {claim: observe(context, group, claim) for claim in claims}  # blind to the criteria
    write_json(evidence, {c: Criterion(**claims[c]).recorded(found[c]) for c in claims})
