"""A notebook run outside the workflow: which settings it has, and where its results go."""

import json
import os
import re
import sys
from collections.abc import Mapping
from contextlib import chdir
from pathlib import Path
from typing import Any

import polars as pl

from horizon_alloc.paper.settings import StudySettings
from horizon_alloc.paper.studies import Study, kind_of, parse_settings, settings_model
from horizon_alloc.pipeline.config import Config, read_config, with_base
from horizon_alloc.pipeline.config.files import parse_yaml
from horizon_alloc.pipeline.notebooks.destination import HOW_TO_KEEP, Destination, Finder
from horizon_alloc.pipeline.project import HOME, enclosing_project, expand_home, locate


def open_study(
    name: str, settings: Any, named: Mapping[str, Any], output_dir: Any
) -> tuple[StudySettings, pl.DataFrame, Destination]:
    """Return a study's settings, a table made with them, and the place for its figure.

    The results go to `output_dir`. With none, and with the config's own settings, they go to the
    config's output folder, where they replace nothing. Otherwise they go nowhere.
    """
    if not re.fullmatch(r"[\w-]+", name):
        raise ValueError(f"name: {name!r} may have only letters, digits, _ and -")
    # `base` is where Snakemake would be run to make the same study.
    project = enclosing_project()
    base = Path.cwd() if Path("config.yaml").is_file() else project
    config = read_config([(base or HOME) / "config.yaml"], {})
    chosen = _settings(config, name, settings, named)
    find = data_finder(config, base, project or HOME)
    usual = config.studies.get(name)
    folder: Path | None = None
    if output_dir is not None:
        folder = _as_folder(output_dir)
    elif base and usual and chosen.plain() == usual.settings.plain():
        folder = base / expand_home(config.options.output)
    else:
        print(f"Nothing is saved. {HOW_TO_KEEP}", file=sys.stderr)
    study = Study(name, kind_of(name), chosen)
    destination = Destination(folder, study, config.options.formats, replace=output_dir is not None)
    return chosen, destination.table(find), destination


def data_finder(config: Config, base: Path | None, project: Path) -> Finder:
    """Find a file that the config names as Snakemake would in `base`, and any other from here."""
    named = {json.dumps(value) for value in config.values().values()}

    def find(text: str) -> Path:
        whole, as_code = json.dumps(text), json.dumps(f"{text}:")[:-1]
        in_config = any(whole in v or as_code in v for v in named)  # also in a sweep's list
        with chdir((base or project) if in_config else Path.cwd()):
            return locate(text, project).absolute()

    return find


def _settings(config: Config, name: str, settings: Any, named: Mapping[str, Any]) -> StudySettings:
    """Start from the config, unless `settings` is whole. Then apply the values given by name."""
    kind, usual = kind_of(name), config.studies.get(name)
    fields = settings_model(kind).model_fields
    given = _as_structure(settings, "settings") or {}
    if not isinstance(given, Mapping):
        raise ValueError(f"settings: keys and values are needed, not {given!r}")
    whole = all(key in given for key, field in fields.items() if field.is_required())
    changes = dict(given)
    for key, value in named.items():
        is_text = key in fields and fields[key].annotation in (str, str | None)
        if key in ("log", "time") and isinstance(value, str):  # a list, or a name like [a].csv
            is_text = not re.fullmatch(r"\s*\[.*,.*\]\s*", value)
        changes[key] = value if is_text else _as_structure(value, key)
    if kind == "sweep" and (ways := {"vary", "cases"} - changes.keys()) != {"vary", "cases"}:
        changes |= dict.fromkeys(ways)  # either takes the place of the other
    if usual and not whole:
        values = usual.settings.changed(changes)
    else:
        values = config.options.inherited_by(kind) | changes
    if kind == "sweep" and ("base" not in given or "study" in named):
        values = with_base({k: v for k, v in values.items() if k != "base"}, config.studies, name)
    return parse_settings(kind, values, name)


def _as_structure(value: Any, name: str) -> Any:
    """`papermill -p window "[10, 50]"` passes text."""
    looks_like_one = isinstance(value, str) and value.lstrip().startswith(("[", "{"))
    return parse_yaml(value, name) if looks_like_one else value


def _as_folder(output_dir: Any) -> Path:
    if not isinstance(output_dir, str | os.PathLike) or not str(output_dir):
        raise ValueError(
            f"output_dir: a folder's name is needed, not {output_dir!r}; "
            "if papermill took a name for a number, pass it with -r in place of -p"
        )
    folder = expand_home(Path(output_dir))
    if str(folder).startswith("~"):
        raise ValueError(f"output_dir: there is no home folder {folder.parts[0]}")
    return folder.absolute()
