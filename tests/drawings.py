"""Run a notebook's cells in this process, and judge them as the workflow and the audit would."""

import io
import json
import os
from contextlib import redirect_stdout
from unittest.mock import patch

import nbformat
import polars as pl
from support import ROOT, config_with

from horizon_alloc.paper.audit.catalogue import DRAWINGS, Catalogue
from horizon_alloc.paper.audit.context import Context, observe
from horizon_alloc.pipeline.jobs.figure import drawing_of
from horizon_alloc.pipeline.notebooks.destination import compute_table
from horizon_alloc.pipeline.notebooks.parameters import JOB_SPEC_VARIABLE
from horizon_alloc.plotting.style import use_style

CLAIMS = {
    claim.figure: claim
    for claim in Catalogue.load(ROOT / "workflow/claims.yaml").claims
    if claim.group == DRAWINGS
}
#: The one table that the reference lacks.
TIMES = """tau1,method,seconds,timed_out
10,lp,0.02,0
10,greedy,0.001,0
10,chain,0.0004,0
40,lp,0.3,0
40,greedy,0.01,0
40,chain,0.0003,0
100,lp,4.0,1
100,greedy,0.07,0
100,chain,0.0002,0
"""


class Run:
    """One study's notebook, after some edits, each of which is an old text and a new one."""

    def __init__(
        self, folder, name, *edits, overlay=None, notebook=None, formats=("png",), thinned=False
    ):
        self.name, self.folder = name, folder
        study = config_with(overlay or {}).studies[name]
        self.settings, self.table = study.settings.plain(), folder / f"{name}.csv"
        if overlay:
            compute_table(name, study.settings, ROOT.joinpath, self.table)
        elif name == "fig8_runtime":
            self.table.write_text(TIMES)
        else:
            self.table = ROOT / f"reference/{name}.csv"
        if thinned and name in ("fig7_multisecretary", "extra_curve_plan"):  # only to save time
            table = pl.read_csv(self.table).filter(pl.col("horizon") % 20 == 0)
            self.table = folder / "thinned.csv"
            table.write_csv(self.table)
        source = nbformat.read(notebook or ROOT / f"notebooks/{study.kind}.ipynb", 4)
        for old, new in edits:
            assert any(old in cell.source for cell in source.cells), old
            for cell in source.cells:
                cell.source = cell.source.replace(old, new)
        pictures = [folder / f"{name}.{suffix}" for suffix in formats]
        self.drawing = drawing_of(self._execute(source, pictures), name, source, pictures)

    def _execute(self, notebook, pictures):
        spec, reading = self.folder / "spec.json", self.folder / "reading.json"
        asked = {"name": self.name, "settings": self.settings, "table": self.table}
        spec.write_text(json.dumps(asked | {"pictures": pictures, "reading": reading}, default=str))
        variables = {"FILES": pictures}
        with patch.dict(os.environ, {JOB_SPEC_VARIABLE: str(spec)}):
            try:
                for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
                    with redirect_stdout(io.StringIO()) as printed:
                        exec(cell.source, variables)
                    cell.outputs = [nbformat.v4.new_output("stream", text=printed.getvalue())]
                    if "parameters" in cell.metadata.get("tags", []):
                        variables["settings"] = self.settings
            finally:
                use_style({})
        return json.loads(reading.read_bytes()) if reading.exists() else None

    def context(self):
        (file := self.folder / "drawing.json").write_text(json.dumps(self.drawing))
        return Context(1, {self.name: self.settings}, lambda _: self.table, (), lambda _: file)

    def entry(self):
        claim = CLAIMS[self.name]
        return claim.judge(observe(self.context(), DRAWINGS, claim.id))

    def failure(self):
        """Return the audit's message, or None."""
        entry = self.entry()
        assert entry["verdict"] != "not_checkable"
        return CLAIMS[self.name].surprise(entry)
