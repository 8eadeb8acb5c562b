"""Judge claims one at a time, outside the workflow. Nothing is read from results/ or written."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from horizon_alloc.paper.audit.catalogue import Catalogue, Claim
from horizon_alloc.paper.audit.context import Context, observe
from horizon_alloc.paper.studies import Study, nearest
from horizon_alloc.pipeline.config import Config
from horizon_alloc.pipeline.notebooks.destination import compute_table
from horizon_alloc.pipeline.notebooks.standalone import data_finder
from horizon_alloc.pipeline.project import MARKER


def recheck(
    ids: Sequence[str], config: Config, project: Path
) -> Iterator[tuple[Claim, dict[str, Any]]]:
    """Yield each claim with its entry as in audit.json. With no ids, yield them all."""
    catalogue = Catalogue.load(project / MARKER)
    claims = {claim.id: claim for claim in catalogue.claims}
    for name in ids:
        if name not in claims:
            raise ValueError(f"there is no claim {name!r}; the nearest is {nearest(name, claims)}")
    departures = catalogue.departures(config.studies)
    sections: dict[str, Any] = {}
    for group in catalogue.groups():
        sections |= catalogue.sections(group, config.studies)
    read = [config.studies[name].settings for name in sections if name in config.studies]
    find = data_finder(config, project, project)
    data = [find(file) for settings in read for _, file in settings.files()]

    with tempfile.TemporaryDirectory() as scratch:

        def table_file(name: str) -> Path:
            if not (path := Path(scratch, f"{name}.csv")).exists():
                compute_table(name, config.studies[name].settings, find, path)
            return path

        def drawing_file(name: str) -> Path:
            return _draw(config.studies[name], table_file(name), config.options.formats, project)

        context = Context(config.options.seed, sections, table_file, data, drawing_file)
        for claim in (claims[name] for name in ids or claims):
            evidence: dict[str, Any] = {}
            if claim.id in departures:
                evidence = {"reason": departures[claim.id]}
            elif claim.group:
                evidence = claim.recorded(observe(context, claim.group, claim.id))
            yield claim, claim.judge(evidence)


def _draw(study: Study, table: Path, formats: Sequence[str], project: Path) -> Path:
    """Run a study's notebook as the workflow does, beside its table. Return what it has drawn."""
    from horizon_alloc.pipeline.jobs import figure

    notebook = project / "notebooks" / f"{study.kind}.ipynb"
    pictures = [table.with_suffix(f".{suffix}") for suffix in formats]
    executed, drawing = table.with_suffix(".ipynb"), table.with_suffix(".json")
    settings, before = study.settings.plain(), dict(os.environ)
    try:
        figure.main(study.name, settings, notebook, table, project, pictures, executed, 1, drawing)
    finally:  # the job takes the environment for its own
        os.environ.clear()
        os.environ.update(before)
    return drawing
