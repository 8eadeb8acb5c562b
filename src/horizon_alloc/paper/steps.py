"""The workflow's steps: what each reads, writes and is told. The rules and the manifest use this.

Outputs are relative to the output folder. Inputs are files outside it, or other steps' outputs.
"""

import json
import os
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from horizon_alloc.paper.audit.claims import OBSERVED_STUDIES, Catalogue
from horizon_alloc.paper.config import Config, Study
from horizon_alloc.paper.settings import Replay
from horizon_alloc.paper.sources import PACKAGE, sources_of

SHARDED = "fig7_multisecretary"
TIMED = "fig8_runtime"


@dataclass(frozen=True)
class Step:
    """One job: `python -m horizon_alloc.paper.jobs.<job> FOLDER <parameters as JSON>`."""

    job: str
    parameters: dict[str, Any]
    outputs: list[str]
    sources: list[Path]
    after: list[str]
    measured: bool = False  # its outputs hold or quote wall times


class Steps:
    """Every step of one configuration, for a workflow laid out in the working directory."""

    def __init__(self, config: Config) -> None:
        self.config, self.studies = config, config.studies()
        self.folder = Path(config.output).expanduser()
        self._claims = Path("workflow/claims.yaml")
        self.catalogue = Catalogue.load(self._claims)

    def shard(self, index: int | str) -> Step:
        study, count = self.studies[SHARDED], self.config.shards
        output = f"results/shards/{SHARDED}/{index}.npy"
        parameters = {"settings": _dump(study), "index": int(index), "count": count, "out": output}
        return Step("shard", parameters, [output], _code("jobs/shard"), [])

    def table(self, name: str) -> Step:
        study = self.studies[name]
        shards = [self.shard(i).outputs[0] for i in range(self.config.shards) if name == SHARDED]
        parameters = {"name": name, "kind": study.kind, "settings": _dump(study), "shards": shards}
        sources = _code("jobs/table", f"experiments/{study.kind}")
        if isinstance(study.settings, Replay):
            sources.append(Path(study.settings.log).expanduser())
        return Step("table", parameters, [f"results/{name}.csv"], sources, shards, name == TIMED)

    def figure(self, name: str) -> Step:
        study = self.studies[name]
        notebook = Path(f"notebooks/{study.kind}.ipynb")
        parameters = {"name": name, "notebook": str(notebook), "settings": _dump(study)}
        outputs = [f"figures/{name}.pdf", f"figures/{name}.png", f"results/notebooks/{name}.ipynb"]
        sources = sorted({*_code("jobs/figure"), *sources_of(notebook)})
        return Step("figure", parameters, outputs, sources, [f"results/{name}.csv"], name == TIMED)

    def evidence(self, group: str) -> Step:
        """The job is told which claims to observe, and never what is expected of them."""
        read = OBSERVED_STUDIES.get(group, ())
        parameters = {
            "group": group,
            "claims": self.catalogue.to_observe(group, self.config.model_dump(mode="json")),
            "seed": self.config.seed,
            "settings": {name: _dump(self.studies[name]) for name in read},
        }
        tables = [f"results/{name}.csv" for name in read]
        sources = _code("jobs/evidence", f"audit/{group}")
        return Step("evidence", parameters, [f"results/evidence/{group}.json"], sources, tables)

    def audit(self) -> Step:
        departures = self.catalogue.departures(self.config.model_dump(mode="json"))
        evidence = [f"results/evidence/{group}.json" for group in self.catalogue.groups()]
        parameters = {"catalogue": str(self._claims), "departures": departures}
        sources = [self._claims, *_code("jobs/audit")]
        return Step("audit", parameters, ["results/audit.json"], sources, evidence)

    def report(self) -> Step:
        studies = {name: _dump(study) for name, study in self.studies.items()}
        shown = [
            path
            for name in studies
            for step in (self.table(name), self.figure(name))
            for path in step.outputs
        ]
        sources = [PACKAGE / "paper/report.html.jinja", *_code("jobs/report")]
        after = [*shown, "results/audit.json"]
        return Step("report", {"studies": studies}, ["results/report.html"], sources, after, True)

    def manifest(self) -> Step:
        after = [path for step in self.listed() for path in step.outputs]
        parameters = {"config": self.config.model_dump(mode="json")}
        sources = _code("jobs/manifest")
        return Step("manifest", parameters, ["results/manifest.json"], sources, after, True)

    def listed(self) -> list[Step]:
        """Return the steps that the manifest lists. Shards are left out: their number is free."""
        drawn = [step for name in self.studies for step in (self.table(name), self.figure(name))]
        return [*drawn, *map(self.evidence, self.catalogue.groups()), self.audit(), self.report()]

    def caption(self, name: str) -> str:
        """Return the title and first paragraph of a study's notebook, for Snakemake's report."""
        try:
            notebook = json.loads(Path(f"notebooks/{self.studies[name].kind}.ipynb").read_bytes())
            opening = "".join(notebook["cells"][0]["source"]).lstrip("# ")
        except (OSError, ValueError, LookupError):
            return name  # the figure's job will say what is wrong with its notebook
        return ". ".join(opening.split("\n\n")[:2]).replace("`", "``")

    def path(self, output: str) -> str:
        """Return where an output goes."""
        return os.path.normpath(self.folder / output)

    def inputs(self, step: Step) -> list[str]:
        """Return a step's input files, relative where they can be, so that the folder can move."""
        here = Path.cwd()
        sources = [p.relative_to(here) if p.is_relative_to(here) else p for p in step.sources]
        return [*map(str, sources), *map(self.path, step.after)]

    def arguments(self, step: Step) -> list[str]:
        """Return what follows `python -m`. Snakemake reruns a step when these change."""
        return [
            f"horizon_alloc.paper.jobs.{step.job}",
            str(self.folder),
            json.dumps(step.parameters),
        ]


def shell_prefix() -> str:
    """Return the shell text that gives jobs this interpreter, this package and one thread."""
    threads = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "POLARS_MAX_THREADS")
    variables = dict.fromkeys(threads, "1") | {"PYTHONUTF8": "1", "JOB_PYTHON": sys.executable}
    if PACKAGE.parent.name == "src":
        variables["PYTHONPATH"] = str(PACKAGE.parent)
    exports = " ".join(f"{name}={shlex.quote(value)}" for name, value in variables.items())
    return f"set -euo pipefail; export {exports}; ".replace("{", "{{").replace("}", "}}")


def _dump(study: Study) -> dict[str, Any]:
    return study.settings.model_dump(mode="json", exclude_none=True)


def _code(*modules: str) -> list[Path]:
    return sources_of(*(PACKAGE / "paper" / f"{module}.py" for module in modules))
