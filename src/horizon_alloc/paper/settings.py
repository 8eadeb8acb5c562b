"""The settings of each figure: one model per section of config.yaml."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, field_validator
from pydantic import ValidationInfo as Info

from horizon_alloc.planning import inputs
from horizon_alloc.planning.closed_forms import best_ratio

MAX_SHOWN_HORIZON = 100_000  # for figures whose table has a row for every step
MAX_RUNS = 10**7


def _number(value: Any) -> Any:
    """YAML reads 1e-3 as text, and nested --config values are all text."""
    if isinstance(value, bool):
        raise ValueError(f"a number is needed, not {str(value).lower()}")
    if isinstance(value, str) and re.fullmatch(r"\s*[+-]?[\d_.]+[eE][+-]?\d+\s*", value):
        return float(value)
    return value


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _distinct(values: list[Any]) -> list[Any]:
    if len(set(values)) < len(values):
        raise ValueError("a value stands twice")
    return values


def _shown_window(window: Any) -> tuple[int, int]:
    ends = [int(e) if re.fullmatch(r"\d+(_\d+)*", str(e)) else _number(e) for e in _listed(window)]
    tau1, tau2 = inputs.as_window(ends, MAX_SHOWN_HORIZON)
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
_SERIES = Field(min_length=1, max_length=12), BeforeValidator(_listed), AfterValidator(_distinct)
Counts = Annotated[list[Count], *_SERIES]
Levels = Annotated[list[Level], *_SERIES]


class Section(BaseModel):
    """Fields of these names mean the same in every section, and get the same checks."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    @field_validator("window", "windows", check_fields=False)
    @classmethod
    def _fits_the_planner(cls, value: Any, info: Info) -> Any:
        for window in value if info.field_name == "windows" else filter(None, [value]):
            inputs.check_size(info.data.get("sequence", "chain"), inputs.as_window(window))
        return value

    @field_validator("prediction", "predictions", "gamma", "gammas", check_fields=False)
    @classmethod
    def _fits_the_window(cls, value: Any, info: Info) -> Any:
        if value is not None and (window := info.data.get("window")):
            for item in _listed(value):
                if str(info.field_name).startswith("gamma"):
                    _check_gamma(item, window)
                else:
                    inputs.as_horizon(item, inputs.as_window(window))
        return value


class Spreads(Section):
    """Figures 1 and 4: tau2 / tau1 from 1 to max_spread."""

    tau1: Annotated[Count, Field(le=10**9)]
    max_spread: Annotated[Real, Field(ge=2, le=1000)]
    points: Annotated[Whole, Field(ge=2, le=1000)]


class WideSpreads(Spreads):
    max_spread: Annotated[Real, Field(ge=100, le=1e12)]


class Planned(Section):
    """A figure that shows or simulates one of the many optimal sequences."""

    sequence: Method
    lp_time_limit: Positive
    budget: Positive


class WindowTargets(Planned):
    windows: Annotated[list[Span], *_SERIES]


class SimpleSequence(Section):
    budget: Positive
    window: Span


class PredictionTargets(Planned):
    window: Span
    prediction: Count
    gammas: Levels


class Frontier(Section):
    budget: Positive
    window: Span
    predictions: Counts
    gamma_step: Annotated[Real, Field(ge=0.001, le=1)]


class Multisecretary(Planned):
    budget: Annotated[Count, Field(le=10**9)]
    window: Span
    seed: Seed
    step_size: Positive
    initial_price: Annotated[Real, Field(ge=0)]
    runs: Annotated[Whole, Field(ge=2, le=MAX_RUNS)]
    predictions: Counts
    gammas: Levels
    confidence: Annotated[Real, Field(gt=0, lt=1)]


class Work(Section):
    spread: Count
    budget_per_step: Positive
    sizes: Counts
    tolerance: Annotated[Real, Field(ge=1e-12, le=0.1)]
    time_limit: Positive

    @field_validator("sizes")
    @classmethod
    def _within_limits(cls, sizes: list[int], info: Info) -> list[int]:
        largest = inputs.Window(max(sizes), max(sizes) * info.data.get("spread", 1))
        for method in ("lp", "greedy"):
            inputs.check_size(method, largest)
        return sorted(sizes)


class Runtime(Work):
    repeats: Annotated[Count, Field(le=100)]


class Mode(Section):
    horizon: Positive
    width: Positive
    weight: Positive


class Forecasts(Section):
    budget: Positive
    window: Span
    modes: Annotated[list[Mode], Field(min_length=1)]
    gammas: Levels
    shown_gamma: Level

    @field_validator("shown_gamma")
    @classmethod
    def _is_computed(cls, gamma: float, info: Info) -> float:
        if gamma not in info.data.get("gammas", [gamma]):
            raise ValueError(f"{gamma:g} must be one of gammas")
        return gamma


class Replay(Section):
    """The options of `horizon-alloc replay`, and a title for the figure."""

    log: str
    reward: str
    cost: Annotated[list[str], Field(min_length=1), BeforeValidator(_listed)]
    budget: Annotated[list[Annotated[Real, Field(gt=0)]], BeforeValidator(_listed)]
    title: str | None = None
    episode: str | None = None
    time: str | None = None
    period: Literal["hour", "day", "week", "month"] | None = None
    window: tuple[Count, Count] | None = None
    prediction: Count | None = None
    gamma: Level | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None

    @field_validator("budget")
    @classmethod
    def _one_per_cost(cls, budget: list[float], info: Info) -> list[float]:
        if len(budget) != len(info.data.get("cost", budget)):
            raise ValueError("one budget is needed for each cost column")
        return budget

    @field_validator("period")
    @classmethod
    def _has_a_time(cls, period: str | None, info: Info) -> str | None:
        if period and (info.data.get("episode") or not info.data.get("time")):
            raise ValueError("a period needs a time column, and no episode column")
        return period
