"""config.yaml as a whole: its own keys, and the studies that its blocks describe."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationError

from horizon_alloc.paper import settings
from horizon_alloc.paper.studies import (
    FAMILIES,
    Study,
    figure_names,
    nearest,
    parse_settings,
    problems,
    settings_model,
)
from horizon_alloc.pipeline.config.files import merged, read_config_file
from horizon_alloc.pipeline.provenance.records import digest_of

#: Keys at the top that a block uses, unless it has a value of its own.
INHERITED = ("seed", "sequence", "lp_time_limit")

_Blocks = Annotated[
    dict[Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]+$")], Any],
    BeforeValidator(lambda blocks: blocks or {}),
]


class Options(settings.Section):
    """The keys of config.yaml that are not the name of a figure."""

    output: Annotated[str, Field(min_length=1)]
    seed: settings.Seed
    sequence: settings.Method
    lp_time_limit: settings.Positive
    shards: Annotated[settings.Count, Field(le=1000)]
    formats: Annotated[list[Literal["pdf", "png", "svg"]], *settings.SERIES] = Field(["pdf", "png"])
    public_logs_from: Annotated[str, Field(min_length=1)] | None = None
    replays: _Blocks = Field({}, exclude=True)
    sweeps: _Blocks = Field({}, exclude=True)

    def inherited_by(self, kind: str) -> dict[str, Any]:
        """Return the values at the top that a kind of study uses."""
        fields = settings_model(kind).model_fields
        return {key: getattr(self, key) for key in INHERITED if key in fields}


@dataclass(frozen=True)
class Config:
    """A checked config. A block that is left out, or is null, gives no study."""

    options: Options
    studies: dict[str, Study]

    def values(self) -> dict[str, Any]:
        """Return every value that can change a result, by its dotted key."""
        top = self.options.model_dump(mode="json", exclude={"output", "shards", "public_logs_from"})
        values = dict(top)
        for study in self.studies.values():
            for key, value in study.settings.plain().items():
                follows_the_top = key in INHERITED and value == top[key]
                if not follows_the_top and (study.kind, key) != ("sweep", "base"):
                    values[f"{block_of(study.name)}.{key}"] = value
        return values


def read_config(files: Sequence[Path], overrides: Mapping[str, Any]) -> Config:
    """Return the config of config.yaml, any overlays after it, and the values of `--config`."""
    return validate(merged(*map(read_config_file, files), overrides))


def reread_config(files: Sequence[Path], overrides: Mapping[str, Any], digest: str) -> Config:
    """Return the config to a job. It must still be the one that the run began with."""
    config = read_config(files, overrides)
    if digest_of(config.values()) != digest:
        raise ValueError("the config was edited during the run; run the pipeline again")
    return config


def block_of(name: str) -> str:
    """Return the key of a study's block: that of `replay_mine` is `replays.mine`."""
    kind, _, own = name.partition("_")
    return f"{FAMILIES[kind]}.{own}" if kind in FAMILIES else name


def validate(raw: Mapping[str, Any]) -> Config:
    """Return the config, or raise a ValueError with one line for each key that is wrong."""
    figures = figure_names()
    faults = [_unknown(key) for key in raw if key not in (*figures, *Options.model_fields)]
    try:
        options = Options.model_validate({k: raw[k] for k in Options.model_fields if k in raw})
    except ValidationError as failure:
        raise invalid(faults + problems(failure, Options)) from None

    blocks = [(name, name, name, raw[name]) for name in raw if name in figures]
    for kind, family in FAMILIES.items():
        named = getattr(options, family).items()
        blocks += [(f"{kind}_{name}", kind, f"{family}.{name}", block) for name, block in named]
    studies: dict[str, Study] = {}
    failed = set()
    for name, kind, key, block in blocks:
        if block is None or block == "null":
            continue
        try:
            if kind == "sweep" and isinstance(block, Mapping):
                if str(block.get("study")) in failed:
                    continue
                block = with_base(block, studies, key)
            elif isinstance(block, Mapping):
                block = options.inherited_by(kind) | dict(block)
            studies[name] = Study(name, kind, parse_settings(kind, block, key))
        except ValueError as error:
            faults += str(error).splitlines()
            failed.add(name)
    if faults:
        raise invalid(faults)
    return Config(options, studies)


def with_base(block: Mapping[str, Any], studies: Mapping[str, Study], key: str) -> dict[str, Any]:
    """Return a sweep's block, with the settings of the study that it varies."""
    varied = [name for name, study in studies.items() if study.kind != "sweep"]
    if "base" in block:
        raise ValueError(f"{key}.base: unknown key; a sweep has study, and vary or cases")
    if "study" not in block:
        raise ValueError(f"{key}.study: this key is required")
    if block["study"] not in varied:
        raise ValueError(
            f"{key}.study: {block['study']!r} is not a figure or a replay of this config; "
            f"the nearest is {nearest(str(block['study']), varied)}"
        )
    return {**block, "base": studies[block["study"]].settings.plain()}


def invalid(faults: list[str]) -> ValueError:
    """Return the error for a config with these faults."""
    return ValueError("the configuration is not valid:\n  " + "\n  ".join(faults))


def _unknown(key: str) -> str:
    """It may be a misspelt key, or a block's key that was given at the top."""
    known = [*Options.model_fields, *figure_names()]
    known += [f"{name}.{k}" for name in figure_names() for k in settings_model(name).model_fields]
    known.sort(key=lambda option: not option.startswith("fig"))  # the paper's figures first
    return f"{key}: unknown key; the nearest known one is {nearest(key, known)}"
