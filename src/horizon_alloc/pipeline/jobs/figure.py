"""Run one study's notebook, and keep the executed copy and what it has drawn."""

import base64
import hashlib
import json
import os
import tempfile
from pathlib import Path
from typing import Any

import nbformat

from horizon_alloc._files import write_json, write_text
from horizon_alloc.paper.captions import sequence_sentence
from horizon_alloc.pipeline.jobs import Outcome
from horizon_alloc.pipeline.notebooks.execution import execute, repeatable
from horizon_alloc.pipeline.notebooks.parameters import JOB_SPEC_VARIABLE, assigned_names
from horizon_alloc.pipeline.provenance.pictures import drawn_by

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
    audited: int,
    drawing: Path,
) -> Outcome:
    source = nbformat.read(notebook, as_version=4)
    parameters = _parameters(source, notebook, name, settings)
    source.cells.append(nbformat.v4.new_code_cell(_EPILOGUE))
    with tempfile.TemporaryDirectory() as scratch:
        job_spec, reading = Path(scratch, "job_spec.json"), Path(scratch, "reading.json")
        files = {"table": str(table.absolute()), "pictures": [str(p.absolute()) for p in pictures]}
        asked = {"name": name, "settings": settings, "reading": str(reading) if audited else None}
        write_json(job_spec, asked | files)
        os.environ[JOB_SPEC_VARIABLE] = str(job_spec)
        result = execute(source, notebook, parameters, folder)
        answer = json.loads(job_spec.read_bytes())
        saved = json.loads(reading.read_bytes()) if reading.exists() else None
    if missing := [path for path in pictures if not path.exists()]:
        raise ValueError(f"{notebook} did not draw {missing[0]}; end it with study.save(figure)")
    result.cells.pop()
    _complete_caption(result, settings)
    write_text(executed, repeatable(result))
    shown = drawing_of(saved, name, result, pictures) if audited else {}
    write_text(drawing, json.dumps(shown, separators=(",", ":")) + "\n")
    return Outcome(answer["measured"], answer["loaded"])


def drawing_of(saved: Any, name: str, executed: Any, pictures: list[Path]) -> dict[str, Any]:
    """Return a `Drawing`'s fields, from what `study.save` reported and what the notebook left."""
    if not saved:
        return {"faults": ["its notebook does not end with study.save(figure)"]}
    left = {f"its {path.suffix} file": (path.suffix, path.read_bytes()) for path in pictures}
    if output := drawn_by(executed, name):  # the report shows this one
        left["the picture in its notebook"] = ".png", base64.b64decode(output["data"]["image/png"])
    replaced = [
        f"{what} is not the one that study.save made"
        for what, (suffix, content) in left.items()
        if hashlib.sha256(content).hexdigest() != saved["sha256"].get(suffix)
    ]
    outputs = [output for cell in executed.cells for output in cell.get("outputs", [])]
    printed = "".join(output["text"] for output in outputs if output.get("name") == "stdout")
    return {
        **saved["drawing"],
        "faults": saved["drawing"]["faults"] + replaced,
        "text": [cell.source for cell in executed.cells if cell.cell_type == "markdown"],
        "printed": printed.splitlines(),
    }


def _complete_caption(notebook: Any, settings: dict[str, Any]) -> None:
    """The caption is the first paragraph after the title. This run's sequence is added to it."""
    for cell in [cell for cell in notebook.cells if cell.cell_type == "markdown"][:1]:
        paragraphs = cell.source.split("\n\n")
        if len(paragraphs) > 1:
            paragraphs[1] += sequence_sentence(settings)
            cell.source = "\n\n".join(paragraphs)


def _parameters(source: Any, path: Path, name: str, settings: dict[str, Any]) -> dict[str, Any]:
    """Pass by name each setting that the notebook lists, and any others in `settings`."""
    cells = [cell for cell in source.cells if "parameters" in cell.metadata.get("tags", [])]
    if not cells:
        raise ValueError(f"{path} has no cell tagged 'parameters'")
    listed = {key: settings.get(key) for key in assigned_names(cells[0].source)}
    others = {key: value for key, value in settings.items() if key not in listed}
    return listed | {"name": name, "settings": others or None}
