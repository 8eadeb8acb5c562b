"""`horizon-alloc audit`: check claims afresh, one by one."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from horizon_alloc.cli import common
from horizon_alloc.cli.reproduce import require_pipeline


def audit(
    claims: Annotated[
        list[str] | None,
        typer.Argument(metavar="[ID]...", help="Claims' names, such as lemma3. By default, all."),
    ] = None,
    configfile: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="YAML that overrides config.yaml; repeat for several."),
    ] = None,
    config: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="Override one setting; repeat for several."),
    ] = None,
    as_json: common.Json = False,
) -> None:
    """Compute the evidence on some claims of the audit, and judge it. Needs the pipeline extra."""
    require_pipeline("audit")
    from horizon_alloc.pipeline.config import read_config
    from horizon_alloc.pipeline.config.files import read_overrides
    from horizon_alloc.pipeline.project import HOME, enclosing_project
    from horizon_alloc.pipeline.recheck import recheck

    project = enclosing_project() or HOME
    files = [project / "config.yaml", *(configfile or [])]
    checked = read_config(files, read_overrides(config or []))
    entries, surprises = [], []
    for claim, entry in recheck(claims or [], checked, project):
        entries.append(entry)
        surprises.append(claim.surprise(entry))
        if not as_json:
            print(_described(entry) if claims else f"{entry['verdict']:14}{claim.id}", flush=True)
    if as_json:
        print(json.dumps({"claims": entries}, indent=1))
    if any(surprises):
        raise ValueError("the audit failed:\n  " + "\n  ".join(filter(None, surprises)))


def _described(entry: dict[str, Any]) -> str:
    lines = [f"{entry['id']} ({entry['source']})"]
    fields = "statement", "measure", "expected", "tolerance", "observed", "verdict", "severity"
    for field in (*fields, "reason", "reading"):
        if entry[field] is not None:
            lines.append(f"  {field:10} {entry[field]}")
    return "\n".join(lines)
