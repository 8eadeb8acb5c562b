"""Write the report."""

import json
import math
import shlex
from pathlib import Path
from typing import Any

import jinja2

from horizon_alloc._files import write_text
from horizon_alloc.paper.audit.catalogue import Catalogue
from horizon_alloc.pipeline.config import reread_config
from horizon_alloc.pipeline.jobs import Outcome
from horizon_alloc.pipeline.project import matching
from horizon_alloc.pipeline.provenance.manifest import collect, source_name
from horizon_alloc.pipeline.provenance.reference import compare
from horizon_alloc.pipeline.report import checks, text
from horizon_alloc.pipeline.report.figures import picture_url, study_view

_TEMPLATES = Path(checks.__file__).parent


def main(
    config: list[Path],
    overrides: dict[str, Any],
    digest: str,
    commit: str,
    catalogue: Path,
    audit: Path,
    tables: list[Path],
    notebooks: list[Path],
    records: list[Path],
    folder: Path,
    project: Path,
    page: Path,
) -> Outcome:
    checked, listed = reread_config(config, overrides, digest), Catalogue.load(catalogue)
    run = collect(records, folder, project, checked.values())
    studies = {
        name: study_view(name, study.settings.plain(), table, notebook)
        for (name, study), table, notebook in zip(
            checked.studies.items(), tables, notebooks, strict=True
        )
    }
    options = _options(config, overrides, project)
    claims = [
        entry
        | {
            "topic": claim.topic or claim.figure,
            "check": claim.group and checks.check_of(claim.group, claim.id),
            "command": shlex.join(["horizon-alloc", "audit", claim.id, *options]),
        }
        for claim, entry in zip(
            listed.claims, json.loads(audit.read_bytes())["claims"], strict=True
        )
    ]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.filters |= {"shown": text.shown, "typeset": text.inline, "log10": math.log10}
    environment.filters |= {
        "severities": text.severities,
        "tally": text.tally,
        "picture": picture_url,
    }
    content = environment.get_template("page.html.jinja").render(
        claims=claims,
        topics=listed.topics,
        kinds=text.OUR_KINDS,
        text_sha256=listed.text_sha256,
        studies=studies,
        run=run,
        commit=commit,
        match=compare(run, folder, project / "reference"),
        code={checks.shown_path(p): p.read_text(encoding="utf-8") for p in checks.audit_files()},
    )
    write_text(page, content + "\n")
    templates = [path for path in matching(_TEMPLATES, "*") if path.is_file()]
    return Outcome(True, [str(path) for path in templates + checks.audit_files()])


def _options(config: list[Path], overrides: dict[str, Any], project: Path) -> list[str]:
    """Return the options with which `horizon-alloc audit` has this run's config."""
    names = [source_name(str(path), project) for path in config]
    files = [f"--configfile={name}" for name in names if name != "config.yaml"]
    values = {key: value for key, value in overrides.items() if key not in ("output", "shards")}
    return files + [f"--config={key}={json.dumps(value)}" for key, value in values.items()]
