"""What the experiments' settings are made of: kinds of value, and the checks that they share."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from copy import deepcopy
from functools import partial
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, field_validator
from pydantic import ValidationInfo as Info

from horizon_alloc.planning import inputs
from horizon_alloc.planning.closed_forms import best_ratio

MAX_SHOWN_HORIZON = 100_000  # for figures whose table has a row for every step


def _number(value: Any) -> Any:
    """A config's values arrive as the text that was typed."""
    if isinstance(value, bool):
        raise ValueError(f"a number is needed, not {str(value).lower()}")
    if not isinstance(value, str):
        return value
    for read in (int, partial(int, base=0), float):
        with suppress(ValueError):
            return read(value)
    raise ValueError(f"a number is needed, not {value!r}")


def listed(value: Any) -> Any:
    """Let one value stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def _distinct(values: list[Any]) -> list[Any]:
    if len(set(values)) < len(values):
        raise ValueError("a value stands twice")
    return values


def _shown_window(window: Any) -> tuple[int, int]:
    tau1, tau2 = inputs.as_window([_number(end) for end in listed(window)], MAX_SHOWN_HORIZON)
    return tau1, tau2


def _check_gamma(gamma: float, window: tuple[int, int]) -> None:
    if gamma > best_ratio(window[1] / window[0]):  # the closed form settles most cases at once
        from horizon_alloc.planning.planner import plan

        plan(1, window, gamma=gamma)


Real = Annotated[float, BeforeValidator(_number), Field(allow_inf_nan=False)]
Whole = Annotated[int, BeforeValidator(_number)]
Positive = Annotated[Real, Field(ge=1e-12, le=1e12)]
Count = Annotated[Whole, Field(ge=1)]
Level = Annotated[Real, Field(ge=0, le=1)]
Seed = Annotated[Whole, Field(ge=0)]
Span = Annotated[tuple[int, int], BeforeValidator(_shown_window)]
Method = Literal["greedy", "chain", "lp"]
SERIES = Field(min_length=1, max_length=12), BeforeValidator(listed), AfterValidator(_distinct)
Counts = Annotated[list[Count], *SERIES]
Levels = Annotated[list[Level], *SERIES]


class Needs(NamedTuple):
    """What a job asks of a cluster."""

    megabytes: int = 2000
    minutes: int = 60


class Section(BaseModel):
    """Fields of these names mean the same in every section, and get the same checks."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, coerce_numbers_to_str=True, defer_build=True
    )

    @field_validator("window", "windows", check_fields=False)
    @classmethod
    def _fits_the_planner(cls, value: Any, info: Info) -> Any:
        methods = info.data.get("sequences") or [info.data.get("sequence", "chain")]
        for window in value if info.field_name == "windows" else filter(None, [value]):
            for method in methods:
                inputs.check_size(method, inputs.as_window(window))
        return value

    @field_validator("prediction", "predictions", "gamma", "gammas", check_fields=False)
    @classmethod
    def _fits_the_window(cls, value: Any, info: Info) -> Any:
        if value is not None and (window := info.data.get("window")):
            for item in listed(value):
                if str(info.field_name).startswith("gamma"):
                    _check_gamma(item, window)
                else:
                    inputs.as_horizon(item, inputs.as_window(window))
        return value


class StudySettings(Section):
    """The base of each experiment's `Settings`, which is its block of config.yaml."""

    #: The fields that name a file, or a list of files, for the experiment to read.
    data_fields: ClassVar[tuple[str, ...]] = ()
    #: Whether jobs can share the runs. The experiment then has `sum_runs`, as Figure 7's does.
    sharded: ClassVar[bool] = False

    @property
    def measured(self) -> bool:
        """Whether the table holds wall times. It is then made alone, and never repeats."""
        return False

    def needs(self, data: list[Path]) -> Needs:
        """Return the memory and time for computing the table, given the files that it reads."""
        return Needs()

    def files(self) -> list[tuple[str, str]]:
        """Return each file that the experiment reads, as its field and its name there."""
        return [(key, name) for key in self.data_fields for name in listed(getattr(self, key))]

    def with_files(self, paths: Iterable[Path]) -> Self:
        """Return the settings with the names of `files` replaced by where those were found."""
        found, changes = map(str, paths), {}
        for key in self.data_fields:
            names = getattr(self, key)
            changes[key] = [next(found) for _ in names] if isinstance(names, list) else next(found)
        return self.model_copy(update=changes)

    def file_faults(self, data: list[Path]) -> list[str]:
        """Return what a quick look at the files shows to be wrong, as lines of `key: cause`."""
        return []

    def plain(self) -> dict[str, Any]:
        """Return the settings in JSON's types."""
        return self.model_dump(mode="json", exclude_none=True)

    def changed(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Return the plain settings with some replaced. `a.b` names the key b inside a."""
        values = self.plain()
        for key, value in sorted(changes.items(), key=lambda change: change[0].count(".")):
            *outer, last = key.split(".")
            section = values
            for part in outer:
                section = section.setdefault(part, {})
                if not isinstance(section, dict):
                    raise ValueError(f"{key}: {part} has no keys inside it")
            section[last] = deepcopy(value)
        return values


def lp_megabytes(window: tuple[int, int]) -> int:
    """Return the memory for a job that solves the paper's LP. The largest takes 2.5 GB."""
    return 2000 + inputs.lp_variables(inputs.Window(*window)) // 800
