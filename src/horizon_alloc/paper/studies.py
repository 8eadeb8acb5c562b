"""Studies: a name, the experiment that it runs, and its checked settings."""

import difflib
import pkgutil
from collections.abc import Iterable, Mapping
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple, get_args

from pydantic import BaseModel, ValidationError

from horizon_alloc.paper import experiments
from horizon_alloc.paper.settings import StudySettings

#: The kinds of study that a config can have many of, and the key that lists them.
FAMILIES = {"replay": "replays", "sweep": "sweeps"}

_PLAIN = {
    "missing": "this key is required",
    "model_type": "a section of keys and values is needed",
    "dict_type": "a section of keys and values is needed",
    "too_short": "at least one value is needed",
    "string_pattern_mismatch": "a name may have only the letters A to Z, digits, _ and -",
}


class Study(NamedTuple):
    """A table and its figure. `kind` names its experiment module and its notebook."""

    name: str
    kind: str
    settings: StudySettings


def figure_names() -> list[str]:
    """Return the experiments that are each one study, with a block of their own in the config."""
    modules = pkgutil.iter_modules(experiments.__path__)
    return [m.name for m in modules if m.name not in FAMILIES and not m.name.startswith("_")]


def kind_of(name: str) -> str:
    """Return the kind of the study of this name: `replay_mine` is a replay."""
    family = name.partition("_")[0]
    if name in figure_names():
        return name
    if family in FAMILIES:
        return family
    raise ValueError(f"there is no study {name!r}; the nearest is {nearest(name, figure_names())}")


def experiment(kind: str) -> ModuleType:
    """Return the module of a kind of study."""
    return import_module(f"{experiments.__name__}.{kind}")


def settings_model(kind: str) -> type[StudySettings]:
    """Return the model of an experiment's settings."""
    module = experiment(kind)
    model = getattr(module, "Settings", None)
    if not (isinstance(model, type) and issubclass(model, StudySettings)):
        raise ValueError(f"{module.__file__} needs a class Settings, derived from StudySettings")
    return model


def parse_settings(kind: str, content: Any, prefix: str = "") -> StudySettings:
    """Return checked settings, or raise a ValueError with a line for each key that is wrong."""
    model = settings_model(kind)
    try:
        return model.model_validate(content)
    except ValidationError as failure:
        raise ValueError("\n".join(problems(failure, model, prefix))) from None


def problems(failure: ValidationError, model: type[BaseModel], prefix: str = "") -> list[str]:
    """Return one short line for each error, which starts with its key."""
    lines = []
    for error in failure.errors():
        path = [str(part) for part in error["loc"] if part != "[key]"]
        key = ".".join(filter(None, [prefix, *path]))
        lines.append(f"{key}: " * bool(key) + _explain(error, path, model))
    return lines


def nearest(word: str, known: Iterable[str]) -> str:
    """Return the known word that someone most likely meant."""
    options = list(known)
    inside = [key for key in options if key.endswith(f".{word}") or key.startswith(f"{word}_")]
    return (inside or difflib.get_close_matches(word, options, n=1, cutoff=0) or ["none"])[0]


def _explain(error: Mapping[str, Any], path: list[str], model: type[BaseModel]) -> str:
    if error["type"] == "extra_forbidden":
        return f"unknown key; the nearest known one is {nearest(path[-1], _keys(model, path))}"
    if error["type"] == "value_error":
        return str(error["ctx"]["error"])
    limits = error.get("ctx", {})
    if "le" in limits:
        return f"{error['input']} is past the limit of {limits['le']:,.15g}"
    message = error["msg"].replace("Input should", "it should")
    return _PLAIN.get(error["type"], f"{message}, not {error['input']!r}")


def _keys(model: type[BaseModel], path: list[str]) -> list[str]:
    """Return the keys of the section that holds the end of a path, which may pass through lists."""

    def model_in(annotation: Any) -> Any:
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            return annotation
        return next(filter(None, map(model_in, get_args(annotation))), None)

    for part in path[:-1]:
        if part in model.model_fields:
            model = model_in(model.model_fields[part].annotation)
    return list(model.model_fields)
