"""Where a notebook that is run outside the workflow gets its table, and leaves its files."""

import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl

from horizon_alloc._files import replacing
from horizon_alloc.paper import own_code
from horizon_alloc.paper.settings import StudySettings
from horizon_alloc.paper.studies import Study, experiment, kind_of
from horizon_alloc.paper.tables import read_table, write_table
from horizon_alloc.pipeline.provenance.records import FileState, Recorder, in_folder, read_record

Finder = Callable[[str], Path]  # from the name of a log to the file
HOW_TO_KEEP = "To keep this table and figure, set output_dir."


class Destination:
    """Where a notebook's files go, each with the record that `make verify` reads.

    Args:
        folder: gets results/ and figures/. With None, nothing is saved.
        replace: whether a file that is there already may be replaced.
    """

    def __init__(
        self, folder: Path | None, study: Study, formats: Sequence[str], *, replace: bool
    ) -> None:
        self._folder, self._study, self._formats, self._replace = folder, study, formats, replace

    def table(self, find: Finder) -> pl.DataFrame:
        """Return the study's table: the saved one if it is up to date, and otherwise a new one."""
        name, kind, settings = self._study
        data = [str(find(file)) for _, file in settings.files()]
        if self._folder and self._is_current(self._folder, data):
            return read_table(self._folder / f"results/{name}.csv")
        recorder = Recorder("table", str(self._folder), data)
        with tempfile.TemporaryDirectory() as scratch:
            table = compute_table(name, settings, find, path := Path(scratch, "table.csv"))
            self._save({f"results/{name}.csv": path.read_bytes()}, recorder, kind=kind)
        return table

    def save_figure(self, render: Callable[[str], bytes]) -> None:
        """Write the figure in each format. `render` returns its bytes for a suffix."""
        if self._folder:
            name = self._study.name
            recorder = Recorder("figure", str(self._folder), [f"{self._folder}/results/{name}.csv"])
            self._save({f"figures/{name}.{s}": render(f".{s}") for s in self._formats}, recorder)

    def _save(self, files: Mapping[str, bytes], recorder: Recorder, **more: str) -> None:
        if not self._folder:
            return
        name, _, settings = self._study
        paths = {self._folder / file: content for file, content in files.items()}
        new = [p for p, content in paths.items() if not p.is_file() or p.read_bytes() != content]
        if not self._replace and (kept := [path for path in new if path.exists()]):
            print(f"{kept[0]} differs, and stays as it is. {HOW_TO_KEEP}", file=sys.stderr)
            self._folder = None
            return
        for path in new:
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as partial:
                partial.write_bytes(paths[path])
        record = self._folder / f"results/records/{recorder.job}/{name}.json"
        # The workflow's record of the same figure also covers its executed notebook.
        was = read_record(record) or {"outputs": []}
        if new or not any(path.endswith(".ipynb") for path in was["outputs"]):
            record.parent.mkdir(parents=True, exist_ok=True)
            parameters = {"name": name, **more, "settings": settings.plain()}
            recorder.write(record, parameters, map(str, paths), measured=settings.measured)

    def _is_current(self, folder: Path, data: list[str]) -> bool:
        """Whether the workflow has made this very table, from today's files and code."""
        name, kind, settings = self._study
        record = read_record(folder / f"results/records/table/{name}.json")
        if not record or record["parameters"].get("settings") != settings.plain():
            return False
        names = (in_folder(record, path) for path in record["inputs"])
        parts = [
            str(folder / n) for n in names if n.startswith(("results/shards", "results/points"))
        ]
        inputs = parts if kind == "sweep" else [str(experiment(kind).__file__), *parts, *data]
        table = f"{folder}/results/{name}.csv"
        return bool(inputs) and not any(FileState().changes(record, str(folder), inputs, [table]))


def compute_table(name: str, settings: Any, find: Finder, table: Path) -> pl.DataFrame:
    """Compute a study's table in this process, write it, and return it as it was written."""

    def rows(kind: str, settings: StudySettings) -> Any:
        found = [find(file) for _, file in settings.files()]
        return experiment(kind).rows(settings.with_files(found))

    own_code.forget()
    if kind_of(name) == "sweep":
        parts = (rows(kind_of(settings.study), point.settings) for point in settings.points)
        write_table(table, experiment("sweep").rows(settings, parts))
    else:
        write_table(table, rows(kind_of(name), settings))
    return read_table(table)
