"""config.yaml as a whole: validation with short messages, and the list of studies."""

import difflib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple, get_args

from pydantic import BaseModel, Field, ValidationError, model_validator

from horizon_alloc.paper import settings
from horizon_alloc.paper.settings import Section

_INHERITED = ("seed", "sequence", "lp_time_limit")
_PLAIN = {
    "missing": "this key is required",
    "model_type": "a section of keys and values is needed",
    "string_pattern_mismatch": "a name may have only the letters A to Z, digits, _ and -",
}


class Study(NamedTuple):
    """A table and its figure. `kind` names its experiment module and its notebook."""

    name: str
    kind: str
    settings: Section


class Config(Section):
    """A field whose type is a Section is a figure, with a module and a notebook of its name."""

    output: Annotated[str, Field(min_length=1)]
    seed: settings.Seed
    sequence: settings.Method
    lp_time_limit: settings.Positive
    shards: Annotated[settings.Count, Field(le=1000)]
    fig1_competitive_ratio: settings.Spreads
    fig2_window_targets: settings.WindowTargets
    fig3_simple_sequence: settings.SimpleSequence
    fig4_optimal_vs_simple: settings.Spreads
    fig5_prediction_targets: settings.PredictionTargets
    fig6_frontier: settings.Frontier
    fig7_multisecretary: settings.Multisecretary
    fig8_runtime: settings.Runtime
    fig8_work: settings.Work
    extra_wide_windows: settings.WideSpreads
    extra_forecast: settings.Forecasts
    replays: dict[Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]+$")], settings.Replay | None]

    @model_validator(mode="before")
    @classmethod
    def _hand_down(cls, raw: dict[str, Any]) -> dict[str, Any]:
        """Give each section the top-level values that it uses, unless it has its own."""
        raw = {**raw, "replays": raw.get("replays") or {}}
        if isinstance(raw["replays"], Mapping):  # null removes a study, also as --config text
            raw["replays"] = {k: None if v == "null" else v for k, v in raw["replays"].items()}
        for name, model in FIGURES.items():
            if isinstance(raw.get(name), Mapping):
                shared = {k: raw[k] for k in _INHERITED if k in raw and k in model.model_fields}
                raw[name] = shared | dict(raw[name])
        return raw

    def studies(self) -> dict[str, Study]:
        """Return the figures, then the replays, by name."""
        figures = [Study(name, name, getattr(self, name)) for name in FIGURES]
        replays = [Study(f"replay_{k}", "replay", v) for k, v in self.replays.items() if v]
        return {study.name: study for study in figures + replays}


FIGURES: dict[str, type[Section]] = {
    name: field.annotation
    for name, field in Config.model_fields.items()
    if isinstance(field.annotation, type) and issubclass(field.annotation, Section)
}


def parse_settings(kind: str, content: Any) -> Section:
    """Rebuild a study's settings from what the workflow handed to a job or a notebook."""
    return (settings.Replay if kind == "replay" else FIGURES[kind]).model_validate(content)


def validate(raw: Mapping[str, Any], root: Path) -> Config:
    """Return the config, or raise a ValueError with one line for each key that is wrong."""
    problems: list[str] = []
    try:
        config = Config.model_validate(dict(raw))
    except ValidationError as failure:
        for error in failure.errors():
            path = [part for part in error["loc"] if part != "[key]"]
            handed_down = path[-1] in _INHERITED and any(
                p.startswith(f"{path[-1]}:") for p in problems
            )
            if not handed_down:
                problems.append(f"{'.'.join(map(str, path))}: {_explain(error, path)}")
    else:
        problems += _check_paths(config, root)
    if problems:
        raise ValueError("the configuration is not valid:\n  " + "\n  ".join(problems))
    return config


def _explain(error: Any, path: list[Any]) -> str:
    if error["type"] == "extra_forbidden":
        known = _keys_at(path[:-1])
        if not path[:-1]:  # it may be a section's key, given at the top
            known += [
                f"{name}.{key}" for name, model in FIGURES.items() for key in model.model_fields
            ]
        inside = [
            key for key in known if key.endswith(f".{path[-1]}") or key.startswith(f"{path[-1]}_")
        ]
        nearest = inside or difflib.get_close_matches(str(path[-1]), known, n=1, cutoff=0)
        return f"unknown key; the nearest known one is {nearest[0]}"
    if error["type"] == "value_error":
        return str(error["ctx"]["error"])
    limits = error.get("ctx", {})
    if "le" in limits:
        return f"{error['input']} is past the limit of {limits['le']:,.15g}"
    message = error["msg"].replace("Input should", "it should")
    return _PLAIN.get(error["type"], f"{message}, not {error['input']!r}")


def _keys_at(path: list[Any]) -> list[str]:
    """Return the keys of the section at a path, which may pass through lists and mappings."""

    def model_in(annotation: Any) -> Any:
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            return annotation
        return next(filter(None, map(model_in, get_args(annotation))), None)

    model = Config
    for part in path[::2] if len(path) == 2 else path:  # (replays, name) is one step
        if part in model.model_fields:
            model = model_in(model.model_fields[part].annotation)
    return list(model.model_fields)


def _check_paths(config: Config, root: Path) -> list[str]:
    problems = []
    logs = {f"replays.{name}.log": study.log for name, study in config.replays.items() if study}
    for key, text in ({"output": config.output} | logs).items():
        path = root / Path(text).expanduser()
        if set("{}") & set(text):
            problems.append(f"{key}: Snakemake reads braces in a path as wildcards")
        elif key in logs and not path.is_file():
            problems.append(f"{key}: there is no file {text}")
        elif key == "output" and any(p.is_file() for p in (path, *path.parents)):
            problems.append(f"output: {text} is a file, or lies under one")
    return problems
