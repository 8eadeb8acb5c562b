"""What a notebook calls: its settings and table on the way in, its figure on the way out."""

import json
import os
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl
from IPython.display import Image
from matplotlib.figure import Figure

from horizon_alloc._files import replacing, write_json
from horizon_alloc._notes import message_of, worded
from horizon_alloc.paper.studies import kind_of, parse_settings, settings_model
from horizon_alloc.paper.tables import read_table
from horizon_alloc.pipeline.notebooks.parameters import (
    JOB_SPEC_VARIABLE,
    given_parameters,
    own_name,
)
from horizon_alloc.pipeline.provenance.records import loaded_files
from horizon_alloc.plotting import style
from horizon_alloc.plotting.readback import SavedFiles


class StudyError(ValueError):
    """A study cannot be opened as asked. Jupyter shows the message, and no traceback."""

    def _render_traceback_(self) -> list[str]:
        return [f"error: {self}"]


class Notebook:
    """One study, as its notebook sees it. Its table is always made with its settings.

    Args:
        name: the study, such as `fig6_frontier` or `replay_synthetic`.
        settings: some or all of the study's settings, or None.
        variables: the notebook's `globals()`, for `output_dir` and each setting given by name.

    Attributes:
        settings: the checked settings. A value that was left out comes from config.yaml.
        table: the study's table.
    """

    def __init__(
        self,
        name: str,
        settings: Mapping[str, Any] | str | None,
        variables: Mapping[str, Any] | None = None,
    ) -> None:
        self.name = name
        self.settings: Any
        self._save: Callable[[Callable[[str], bytes]], None]
        self._reading: Path | None = None  # where the workflow wants to be told what was saved
        try:
            self._open(name, settings, variables or {})
        except (OSError, ValueError) as error:
            raise StudyError(worded(message_of(error), "config")) from None

    def _open(self, name: str, settings: Any, variables: Mapping[str, Any]) -> None:
        kind = kind_of(str(name))
        named = given_parameters(variables, list(settings_model(kind).model_fields))
        if job_spec := _job_spec():
            self.settings = parse_settings(kind, {**(settings or {}), **named}, name)
            if (name, self.settings.plain()) != (job_spec["name"], job_spec["settings"]):
                raise ValueError(
                    "this notebook changes its settings, and the workflow made its table with "
                    "those of the config; change them there"
                )
            self.table = read_table(job_spec["table"])
            self._save = partial(_write_pictures, [Path(path) for path in job_spec["pictures"]])
            self._reading = job_spec["reading"] and Path(job_spec["reading"])
        else:
            from horizon_alloc.pipeline.notebooks.standalone import open_study

            if (own := own_name(variables)) and kind_of(own) != kind:
                raise ValueError(f"name: this notebook draws {own}; {name} needs {kind}.ipynb")
            self.settings, self.table, destination = open_study(
                name, settings, named, variables.get("output_dir")
            )
            self._save = destination.save_figure

    def parts(
        self, *columns: str, of: pl.DataFrame | None = None
    ) -> Iterator[tuple[Any, pl.DataFrame]]:
        """Yield each value of some columns with its rows, in the table's order."""
        table = self.table if of is None else of
        for key, part in table.partition_by(*columns, as_dict=True).items():
            yield (key if len(columns) > 1 else key[0]), part

    def save(self, figure: Figure, *, unchecked: str = "") -> Any:
        """Write the figure's files, if this run has a place for them, and return it to be shown.

        Args:
            figure: the audit compares what it shows with the study's table.
            unchecked: why the audit should judge neither this figure nor the notebook's numbers.
        """
        style.settle(figure)
        files = SavedFiles(figure, read=bool(self._reading and not unchecked))
        self._save(files.render)
        png = files.render(".png")
        if self._reading:
            files.report(self._reading, unchecked=str(unchecked or ""))
        width = round(110 * figure.get_figwidth())
        return Image(png, width=width, metadata={"figure": self.name})  # type: ignore[no-untyped-call]


def _write_pictures(paths: list[Path], render: Callable[[str], bytes]) -> None:
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write_bytes(render(path.suffix))


def _job_spec() -> dict[str, Any] | None:
    """Return what the workflow asks of this notebook, or None if it is run by hand."""
    path = os.environ.get(JOB_SPEC_VARIABLE)
    return json.loads(Path(path).read_bytes()) if path else None


def answer_job() -> None:
    """Answer the workflow with what its record needs."""
    job_spec = _job_spec()
    assert job_spec
    measured = parse_settings(kind_of(job_spec["name"]), job_spec["settings"]).measured
    write_json(os.environ[JOB_SPEC_VARIABLE], {"measured": measured, "loaded": loaded_files()})
