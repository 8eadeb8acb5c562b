"""Overrides that Snakemake would drop in silence, before the workflow sees the config."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import yaml

_OPTIONS = {"--config": ("--config", "-C"), "--configfile": ("--configfile", "--configfiles")}


def check_overrides(arguments: Sequence[str], files: Iterable[str | Path]) -> None:
    """Refuse an option or a key that is given twice, since only the last would count."""
    given = [argument.partition("=")[0] for argument in arguments]
    for option, spellings in _OPTIONS.items():
        if sum(map(given.count, spellings)) > 1:
            raise ValueError(
                f"{option} is given twice, and Snakemake would ignore the first; "
                f"put all the values after one {option}"
            )
    for path in files:
        try:
            document = yaml.compose(Path(path).read_bytes(), yaml.SafeLoader)
        except yaml.YAMLError:
            continue  # Snakemake has read it, so it is JSON with tabs
        for key, line in _repeated(document, ""):
            raise ValueError(f"{path}, line {line}: the key {key} stands twice; merge the two")


def _repeated(node: yaml.Node | None, prefix: str) -> Iterator[tuple[str, int]]:
    if isinstance(node, yaml.SequenceNode):
        for index, item in enumerate(node.value):
            yield from _repeated(item, f"{prefix}{index}.")
    elif isinstance(node, yaml.MappingNode):
        seen = set()
        for key, value in node.value:
            name = f"{prefix}{key.value}"
            if name in seen:
                yield name, key.start_mark.line + 1
            seen.add(name)
            yield from _repeated(value, f"{name}.")
