"""What the experiments' settings are made of: kinds of value, and the checks that they share."""

import inspect
import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from copy import deepcopy
from functools import partial
from pathlib import Path
from typing import Annotated, Any, ClassVar, NamedTuple, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    field_validator,
)
from pydantic import ValidationInfo as Info

from horizon_alloc.paper import own_code
from horizon_alloc.planning import inputs
from horizon_alloc.planning.closed_forms import best_ratio

MAX_SHOWN_HORIZON = 100_000  # for figures whose table has a row for every step
_CODE_FIELDS = ("rule", "sequence", "sequences", "requests")  # these may say FILE.py:NAME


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


def _argument(value: Any) -> Any:
    """Read the numbers and truth values among the arguments of a user's code."""
    if isinstance(value, dict):
        return {key: _argument(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_argument, value))
    if isinstance(value, str):
        with suppress(ValueError):
            if isinstance(number := _number(value), int) or math.isfinite(number):
                return number
        if value.lower() in ("no", "off"):
            warnings.warn(
                f"the argument {value!r} stays text, which Python counts as true; for False, "
                "write false",
                stacklevel=1,
            )
        return {"true": True, "false": False}.get(value.lower(), value)
    return value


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
Method = Annotated[str, AfterValidator(own_code.or_code("greedy", "chain", "lp", "simple"))]
Arguments = Annotated[dict[str, Any] | None, BeforeValidator(_argument)]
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
        for window in value if info.field_name == "windows" else filter(None, [value]):
            checked = inputs.as_window(window)
            if info.data.get("sequence") == "lp":
                inputs.check_size("lp", checked)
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
    _code_files: dict[str, Path] = PrivateAttr(default_factory=dict)  # where each was found
    _loads: dict[Path, Any] = PrivateAttr(default_factory=dict)  # this case's modules

    @property
    def measured(self) -> bool:
        """Whether the table holds wall times. It is then made alone, and never repeats."""
        return False

    def needs(self, data: list[Path]) -> Needs:
        """Return the memory and time for computing the table, given the files that it reads."""
        return Needs()

    def files(self) -> list[tuple[str, str]]:
        """Return each file that the experiment reads, as its field and its name there."""
        data = [(key, name) for key in self.data_fields for name in listed(getattr(self, key))]
        return data + self._code()

    def _code(self) -> list[tuple[str, str]]:
        """Return each file of the user's code, after the field that names it."""
        values = [(key, v) for key in _CODE_FIELDS for v in listed(getattr(self, key, None))]
        return [(key, file) for key, value in values if (file := own_code.file_of(value))]

    def code(self, value: str) -> own_code.Code:
        """Return what a setting of the form FILE.py:NAME names."""
        file = str(own_code.file_of(value))
        path = self._code_files.get(file, Path(file))
        return own_code.Code(value, path, getattr(self, "seed", 0), self._loads)

    @contextmanager
    def using(self, value: str) -> Iterator[Callable[..., Any]]:
        """Yield the user's function for targets, in a form that checks that its answer repeats."""

        from horizon_alloc.online.amounts import as_amounts
        from horizon_alloc.planning.result import Plan

        def call(*given: Any, **named: Any) -> Any:
            def targets(function: Any, *_: Any) -> Any:
                for own in list(inspect.signature(function).parameters.values())[: len(given)]:
                    if own.default not in (own.empty, None, 0):
                        warnings.warn(
                            f"{value}: its parameter {own.name} does not get its default, since "
                            "the first four are the study's budget, window, prediction and gamma",
                            stacklevel=1,
                        )
                answer = function(*given, **deepcopy(named))
                return as_amounts(
                    answer.targets if isinstance(answer, Plan) else answer, "targets"
                ).copy()

            return self.code(value).each(targets, [0], "sequence")[0]

        with own_code.explained(value):
            yield call

    def outside_the_paper(self) -> str | None:
        """Return a setting that replaces a part of the paper, so that the audit cannot judge."""
        for key in _CODE_FIELDS:
            for value in listed(getattr(self, key, None)):
                if value in ("simple", "learned") or own_code.file_of(value):
                    return f"{key} is {value}"
        return "rule_arguments are given" if getattr(self, "rule_arguments", None) else None

    def with_files(self, paths: Iterable[Path]) -> Self:
        """Return the settings with the names of `files` replaced by where those were found."""
        found, changes = map(str, paths), {}
        for key in self.data_fields:
            names = getattr(self, key)
            changes[key] = [next(found) for _ in names] if isinstance(names, list) else next(found)
        located = self.model_copy(update=changes)
        located._code_files = {file: Path(next(found)) for _, file in self._code()}
        located._loads = {}
        return located

    def file_faults(self, data: list[Path]) -> list[str]:
        """Return what a quick look at the files shows to be wrong, as lines of `key: cause`."""
        return []

    def plain(self) -> dict[str, Any]:
        """Return the settings in JSON's types."""
        return self.model_dump(mode="json", exclude_none=True)

    def changed(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Return the plain settings with some replaced. `a.b` names the key b inside a.

        A change to something built in leaves behind the arguments of what it replaces.
        """
        values = self.plain()
        for key in set(_CODE_FIELDS) & changes.keys():
            own = any(own_code.file_of(str(value)) for value in listed(changes[key]))
            if not own and changes[key] != values.get(key):
                values.pop(key.replace("sequences", "sequence") + "_arguments", None)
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
