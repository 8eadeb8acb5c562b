"""Reading config.yaml, overlays and `--config`, so that a value means what was typed.

YAML and Snakemake both turn `2024_01_15` into 20240115, and keep only the last of a repeated key.
Here such a value stays text until its key's type is known, and a repeated key is refused.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from horizon_alloc.pipeline.snakemake_internals import templated_config

#: The key with which a config file asks for Snakemake's templates.
TEMPLATED = "__use_yte__"
_MAX_DEPTH, _MAX_VALUES = 20, 100_000
_OPTIONS = {"--config": ("--config", "-C"), "--configfile": ("--configfile", "--configfiles")}


class _Loader(yaml.SafeLoader):
    def as_typed(self, node: Any) -> Any:
        """Return a number only if it prints as it was typed."""
        for kind in (int, float):
            with suppress(ValueError):
                if repr(kind(node.value)) == node.value and node.value[-1].isdigit():
                    return kind(node.value)
        return node.value


for _tag in ("int", "float", "bool", "timestamp", "value"):
    _Loader.add_constructor(f"tag:yaml.org,2002:{_tag}", _Loader.as_typed)


def parse_yaml(text: str | bytes, origin: str) -> Any:
    """Return a YAML document. `origin` names it in an error."""
    try:
        _check(yaml.compose(text, _Loader), origin)
        return _with_text_keys(yaml.load(text, _Loader))
    except RecursionError:
        raise ValueError(f"{origin} is nested more than {_MAX_DEPTH} deep") from None
    except yaml.YAMLError as error:
        with suppress(ValueError, RecursionError):  # JSON may have tabs, and YAML may not
            return parse_yaml(json.dumps(json.loads(text)), origin)
        mark = getattr(error, "problem_mark", None)
        where = f"{origin}, line {mark.line + 1}" if mark else origin
        cause = getattr(error, "problem", None) or getattr(error, "reason", error)
        raise ValueError(f"{where}: this is not valid YAML in UTF-8: {cause}") from None


def _check(root: yaml.Node | None, origin: str) -> None:
    """Refuse a repeated key, and aliases that make the document endless or huge."""
    waiting: list[tuple[yaml.Node, list[str]]] = [(root, [])] if root else []
    for count, (node, path) in enumerate(waiting):  # the list grows as it is walked
        where = f"{origin}, line {node.start_mark.line + 1}"
        if len(path) > _MAX_DEPTH:
            raise ValueError(
                f"{where}: {path[0]} holds an alias to itself, or is nested over {_MAX_DEPTH} deep"
            )
        if count > _MAX_VALUES or len(waiting) > 10 * _MAX_VALUES:
            raise ValueError(f"{where}: with its aliases, the file has over {_MAX_VALUES:,} values")
        if isinstance(node, yaml.SequenceNode):
            waiting += [(item, [*path, str(index)]) for index, item in enumerate(node.value)]
        elif isinstance(node, yaml.MappingNode):
            seen = set()
            for key, value in node.value:
                line = f"{origin}, line {key.start_mark.line + 1}"
                if not isinstance(key, yaml.ScalarNode):
                    raise ValueError(f"{line}: a key must be a plain name")
                if key.value in seen:
                    name = ".".join([*path, key.value])
                    raise ValueError(f"{line}: the key {name} stands twice; merge the two")
                seen.add(key.value)
                waiting.append((value, [*path, key.value]))


def _with_text_keys(value: Any) -> Any:
    """Also gives each alias a copy of its own, so that overriding one leaves the others alone."""
    if isinstance(value, dict):
        return {str(key): _with_text_keys(item) for key, item in value.items()}
    return list(map(_with_text_keys, value)) if isinstance(value, list) else value


def read_config_file(path: Path, *, templates: bool = True) -> dict[str, Any]:
    """Return config.yaml or an overlay. Without `templates`, no code in it is run."""
    content = parse_yaml(path.read_bytes(), str(path))
    if not isinstance(content, dict):
        raise ValueError(f"{path} must hold keys and their values")
    if templates and TEMPLATED in content:
        return templated_config(path)
    return content


def read_overrides(entries: Iterable[str]) -> dict[str, Any]:
    """Return the values of `--config key=value ...`."""
    overrides: dict[str, Any] = {}
    for entry in entries:
        key, _, text = entry.partition("=")
        text = text.strip("'\"")
        value = text if key == "output" and text else parse_yaml(text, f"--config {key}")
        overrides = merged(overrides, {key: value})
    return overrides


def merged(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Return the layers as one, as Snakemake merges them: key by key, and the later one wins.

    A mapping that names a distribution stands alone, and does not take another's arguments.
    """
    result: dict[str, Any] = {}
    for layer in layers:
        for key, value in layer.items():
            both = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
            result[key] = (
                merged(result[key], value) if both and "distribution" not in value else value
            )
    return result


def refuse_repeated_options(arguments: Sequence[str]) -> None:
    """Refuse an option that is given twice, since Snakemake would keep only the last."""
    given = [argument.partition("=")[0] for argument in arguments]
    for option, spellings in _OPTIONS.items():
        if sum(map(given.count, spellings)) > 1:
            raise ValueError(
                f"{option} is given twice, and Snakemake would ignore the first; "
                f"put all the values after one {option}"
            )
