"""Run one study's notebook, and keep the executed copy."""

import json
import os
import tempfile
from pathlib import Path
from typing import Any

import nbformat

from horizon_alloc._files import write_json, write_text
from horizon_alloc.pipeline.jobs import Outcome
from horizon_alloc.pipeline.notebooks.execution import execute, repeatable
from horizon_alloc.pipeline.notebooks.parameters import JOB_SPEC_VARIABLE, assigned_names

#: A last cell, which is not kept. It tells this process what the kernel has loaded.
_EPILOGUE = "from horizon_alloc.pipeline.notebooks.notebook import answer_job; answer_job()"


def main(
    name: str,
    settings: dict[str, Any],
    notebook: Path,
    table: Path,
    folder: Path,
    pictures: list[Path],
    executed: Path,
) -> Outcome:
    source = nbformat.read(notebook, as_version=4)
    parameters = _parameters(source, notebook, name, settings)
    source.cells.append(nbformat.v4.new_code_cell(_EPILOGUE))
    with tempfile.TemporaryDirectory() as scratch:
        job_spec = Path(scratch, "job_spec.json")
        files = {"table": str(table.absolute()), "pictures": [str(p.absolute()) for p in pictures]}
        write_json(job_spec, {"name": name, "settings": settings, **files})
        os.environ[JOB_SPEC_VARIABLE] = str(job_spec)
        result = execute(source, notebook, parameters, folder)
        answer = json.loads(job_spec.read_bytes())
    if missing := [path for path in pictures if not path.exists()]:
        raise ValueError(f"{notebook} did not draw {missing[0]}; end it with study.save(figure)")
    result.cells.pop()
    write_text(executed, repeatable(result))
    return Outcome(answer["measured"], answer["loaded"])


def _parameters(source: Any, path: Path, name: str, settings: dict[str, Any]) -> dict[str, Any]:
    """Pass by name each setting that the notebook lists, and any others in `settings`."""
    cells = [cell for cell in source.cells if "parameters" in cell.metadata.get("tags", [])]
    if not cells:
        raise ValueError(f"{path} has no cell tagged 'parameters'")
    listed = {key: settings.get(key) for key in assigned_names(cells[0].source)}
    others = {key: value for key, value in settings.items() if key not in listed}
    return listed | {"name": name, "settings": others or None}
