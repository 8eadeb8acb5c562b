"""One run of the workflow, as the rules see it: its config, its tables, and where its files are."""

import json
import sys
from pathlib import Path
from typing import Any, Self

from horizon_alloc.paper.audit.catalogue import Catalogue
from horizon_alloc.paper.settings import Needs, StudySettings
from horizon_alloc.paper.studies import Study, experiment, kind_of
from horizon_alloc.pipeline.config import block_of, invalid, validate
from horizon_alloc.pipeline.config.files import (
    merged,
    read_config_file,
    read_overrides,
    refuse_repeated_options,
)
from horizon_alloc.pipeline.notebooks.parameters import overridden
from horizon_alloc.pipeline.project import (
    MARKER,
    WEB,
    expand_home,
    for_rule,
    literal_path,
    locate,
    matching,
)
from horizon_alloc.pipeline.provenance import beginning
from horizon_alloc.pipeline.provenance.records import digest_of
from horizon_alloc.pipeline.snakemake_internals import CommandLine


class WorkflowConfig:
    """Reads and checks the config, and raises a ValueError before any job starts.

    Attributes:
        studies: everything that gets a figure, by name.
        tables: everything that `rule table` computes: the studies, and the points of each sweep.
        points: the names of each sweep's points, in the order of its grid.
        config_files, overrides, config_digest: what a job needs to read the whole config again.
    """

    def __init__(
        self, project: Path, overlays: list[Path], overrides: dict[str, Any], *, alone: bool = False
    ) -> None:
        """`alone` uses the overlays without config.yaml."""
        files = overlays if alone else [locate("config.yaml", project), *overlays]
        if pipes := [path for path in files if path.exists() and not path.is_file()]:
            raise ValueError(f"{pipes[0]} must be a regular file, since later jobs read it again")
        names = [literal_path(path) for path in files]
        content = merged(*(read_config_file(Path(name)) for name in names), overrides)
        self._load(project, names, overrides, content)

    @classmethod
    def of_the_run(cls, project: Path, given: CommandLine) -> Self:
        """Begin a run or, on a cluster's node, return the config that the run began with."""
        if given.on_a_node:
            config = cls.__new__(cls)
            config._load(project, **beginning.recall()["config"])
            return config
        refuse_repeated_options(sys.argv[1:])
        config = cls(project, given.overlays, read_overrides(given.entries), alone=given.alone)
        beginning.record(config._as_read, (path for n in config.tables for path in config.data(n)))
        return config

    def _load(
        self, project: Path, files: list[str], overrides: dict[str, Any], content: dict[str, Any]
    ) -> None:
        self.project, self.config_files = project, files
        self._as_read = {"files": files, "overrides": overrides, "content": content}
        config = validate(content)
        # No job's result depends on the folder's name, so none is told it here.
        self.overrides = json.dumps({key: v for key, v in overrides.items() if key != "output"})
        self.config_digest = digest_of(config.values())
        self.options, self.studies = config.options, config.studies
        self.folder = expand_home(self.options.output)
        self.catalogue = Catalogue.load(locate(MARKER, project))

        self.tables: dict[str, Study] = {}
        self.points: dict[str, list[str]] = {}
        faults = _folder_faults(self.options.output, self.folder)
        for study in self.studies.values():
            parts = _points_of(study) if study.kind == "sweep" else [study]
            self.tables |= {part.name: part for part in parts}
            if study.kind == "sweep":
                self.points[study.name] = [part.name for part in parts]
            faults += self._file_faults(study, parts)
        if faults:
            raise invalid(list(dict.fromkeys(faults)))

    def _file_faults(self, study: Study, parts: list[Study]) -> list[str]:
        faults = []
        if not Path(self.notebook(study.name)).is_file():
            faults.append(
                f"{block_of(study.name)}: there is no notebook notebooks/{study.kind}.ipynb"
            )
        for part in parts:
            faults += [
                f"{block_of(study.name)}.{fault}" for fault in self._data_faults(part.settings)
            ]
        return faults

    def _data_faults(self, settings: StudySettings) -> list[str]:
        faults, found = [], []
        for field, text in settings.files():
            found.append(locate(text, self.project))
            if not found[-1].is_file():
                faults.append(f"{field}: there is no file {text}")
        return faults or list(settings.file_faults(found))

    def output(self, path: str) -> str:
        """Return the place of a file inside the output folder."""
        return for_rule(self.folder / path)

    def source(self, path: str | Path) -> str:
        """Return the place of a file that the workflow reads, and does not make."""
        return literal_path(locate(path, self.project))

    def sources(self, *patterns: str) -> list[str]:
        """Return the project's files that match some patterns."""
        return [self.source(p) for pattern in patterns for p in matching(self.project, pattern)]

    def origin(self, file: str, address: str) -> str:
        """Return where to get a public log: in the config's folder or mirror, or at its address."""
        if (place := self.options.public_logs_from) is None:
            return address
        if place.lower().startswith(WEB):
            return f"{place.rstrip('/')}/{file}"
        return for_rule(expand_home(place) / file)

    def experiment(self, name: str) -> str:
        """Return the module that computes a table."""
        return literal_path(Path(str(experiment(self._study(name).kind).__file__)))

    def notebook(self, name: str) -> str:
        """Return the notebook that draws a study."""
        return self.source(f"notebooks/{self.studies[name].kind}.ipynb")

    def data(self, name: str) -> list[str]:
        """Return the files that a table is computed from, such as a replay's log."""
        files = self.tables[name].settings.files()
        return [for_rule(locate(file, self.project)) for _, file in files]

    def kind(self, name: str) -> str:
        """Return the experiment of a study or a point."""
        return self._study(name).kind

    def settings(self, name: str) -> str:
        """Return the settings of a study or a point, as JSON."""
        return json.dumps(self._study(name).settings.plain())

    def read_by(self, group: str) -> list[str]:
        """Return the studies of this config whose tables a group of the audit reads."""
        return [name for name in self.catalogue.reads.get(group, []) if name in self.studies]

    def measured(self, name: str) -> bool:
        """Return whether a table holds wall times."""
        return self._study(name).settings.measured

    def shards(self, name: str) -> range:
        """Return the indices of the jobs that share a table's runs; none if one job does all."""
        shared = self.tables[name].settings.sharded and self.options.shards > 1
        return range(self.options.shards if shared else 0)

    def needs(self, name: str) -> Needs:
        """Return the memory and time of each job that works on a table."""
        whole = self.tables[name].settings.needs([Path(path) for path in self.data(name)])
        jobs = len(self.shards(name)) or 1
        return Needs(whole.megabytes, max(whole.minutes // jobs, min(whole.minutes, 90)))

    def drawing_megabytes(self, table: str) -> int:
        """Return the memory for drawing a table. Snakemake asks again once the table is made."""
        return 2000 + (25 * Path(table).stat().st_size // 10**6 if Path(table).is_file() else 0)

    def caption(self, name: str) -> str:
        """Return the title and first paragraph of a study's notebook, for Snakemake's report."""
        opening = "".join(cells[0]["source"]).lstrip("# ") if (cells := self._cells(name)) else name
        return ". ".join(opening.split("\n\n")[:2]).replace("`", "``")

    def notebook_warnings(self) -> list[str]:
        """Return a line for each value that is saved in a notebook, and that this run ignores."""
        lines = []
        for name, study in self.studies.items():
            cells = [c for c in self._cells(name) if "parameters" in c["metadata"].get("tags", [])]
            for value in overridden(
                "".join(cells[0]["source"] if cells else ""), study.settings.plain()
            ):
                lines.append(
                    f"warning: {self.notebook(name)} has {value} in its parameters cell, which the "
                    f"workflow ignores; {name} is drawn as config.yaml says"
                )
        return lines

    def _cells(self, name: str) -> list[Any]:
        """The figure's job will say what is wrong with a notebook that cannot be read."""
        try:
            cells = json.loads(Path(self.notebook(name)).read_bytes())["cells"]
            return [{key: cell[key] for key in ("metadata", "source")} for cell in cells]
        except (OSError, ValueError, LookupError, TypeError):
            return []

    def _study(self, name: str) -> Study:
        return self.studies.get(name) or self.tables[name]


def _points_of(sweep: Study) -> list[Study]:
    """A point is named after its settings, so that a longer grid keeps what it has computed."""
    settings: Any = sweep.settings
    studies = []
    for point in settings.points:
        name = f"points/{sweep.name}/{digest_of(point.settings.plain())[:12]}"
        studies.append(Study(name, kind_of(settings.study), point.settings))
    return studies


def _folder_faults(text: str, folder: Path) -> list[str]:
    try:
        literal_path(folder)
    except ValueError as error:
        return [f"output: {error}"]
    if any(path.is_file() for path in (folder, *folder.absolute().parents)):
        return [f"output: {text} is a file, or lies under one"]
    return []
