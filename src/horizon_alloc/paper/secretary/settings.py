"""The settings of a simulation of the multi-secretary problem."""

import sys
import textwrap
from typing import Annotated, Any, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PrivateAttr,
    field_validator,
    model_validator,
)
from pydantic import ValidationInfo as Info

import horizon_alloc as ha
from horizon_alloc._arrays import Floats, Ints
from horizon_alloc.paper import own_code
from horizon_alloc.paper.secretary.rewards import Rewards
from horizon_alloc.paper.settings import (
    Arguments,
    Count,
    Needs,
    Positive,
    Real,
    Seed,
    Span,
    StudySettings,
    Whole,
    listed,
)

MAX_RUNS = 10**7
_RULES = ("euclidean", "entropy", "adaptive", "learned")
#: Two settings that agree on these have the same requests in each run.
_DRAWN_BY = ("seed", "runs", "window", "resources", "rewards", "requests", "requests_arguments")


class Series(NamedTuple):
    """One curve of a figure. Its targets are for the resources together."""

    name: Any
    targets: Floats
    prediction: int | None = None
    gamma: float = 0.0


class Secretary(StudySettings):
    """With the optional keys left out, this is the paper's problem.

    A sweep fills in `against`, with the settings of the case that this one is compared with.
    """

    DIFFERENCES: ClassVar = ("difference", "difference_low", "difference_high")
    MEANS: ClassVar = ("reward", "optimum")

    budget: Annotated[Count, Field(le=10**9)]
    window: Span
    seed: Seed
    step_size: Positive
    initial_price: Annotated[Real, Field(ge=0)]
    runs: Annotated[Whole, Field(ge=2, le=MAX_RUNS)]
    confidence: Annotated[Real, Field(gt=0, lt=1)]
    rewards: Rewards = Rewards(distribution="uniform")
    requests: Annotated[str, AfterValidator(own_code.or_code())] | None = None
    requests_arguments: Arguments = None
    rule: Annotated[str, AfterValidator(own_code.or_code(*_RULES))] = "euclidean"
    rule_arguments: Arguments = None
    resources: Annotated[Count, Field(le=100)] = 1
    horizons: Annotated[list[Count], Field(min_length=1), BeforeValidator(listed)] | None = None
    against: dict[str, Any] | None = None
    _warned: frozenset[str] = PrivateAttr(frozenset())

    @field_validator("rule")
    @classmethod
    def _can_start(cls, rule: str, info: Info) -> str:
        if rule == "entropy" and info.data.get("initial_price") == 0:
            raise ValueError("entropy needs a positive initial_price, since 0 would stay 0")
        return rule

    @field_validator("resources")
    @classmethod
    def _each_has_a_unit(cls, resources: int, info: Info) -> int:
        if resources > info.data.get("budget", resources):
            raise ValueError(f"the budget cannot give each of {resources} resources a unit")
        return resources

    @field_validator("horizons")
    @classmethod
    def _in_the_window(cls, horizons: list[int] | None, info: Info) -> list[int] | None:
        if horizons and (window := info.data.get("window")):
            for horizon in horizons:
                if not window[0] <= horizon <= window[1]:
                    raise ValueError(f"{horizon} is outside the window {list(window)}")
        return horizons and sorted(set(horizons))

    @model_validator(mode="after")
    def _each_key_has_an_effect(self) -> Self:
        if self.requests and not self.rewards.is_the_papers:
            raise ValueError("requests takes the place of rewards; give one of the two")
        if self.requests_arguments and not self.requests:
            raise ValueError("requests_arguments are for requests of the form FILE.py:NAME")
        if self.rule_arguments and self.rule in _RULES:
            if self.rule in ("euclidean", "entropy"):
                raise ValueError(
                    f"{self.rule} takes step_size and initial_price, and no rule_arguments"
                )
            try:
                self.built_in_rule()
            except TypeError as error:
                raise ValueError(f"rule_arguments: {error}") from None
        return self

    def built_in_rule(self) -> Any:
        arguments = self.rule_arguments or {}
        if self.rule == "learned":
            return ha.Learned(self.budgets(), self.window, **arguments)
        if self.rule == "adaptive":
            return ha.Adaptive(**arguments)
        family = ha.Euclidean if self.rule == "euclidean" else ha.Entropy
        return family(self.step_size, self.initial_price)

    def series(self) -> list[Series]:
        """Return the curves to simulate."""
        raise NotImplementedError

    def warn(self, text: str) -> None:
        """Print a warning, once. The workflow repeats it at the end of a run."""
        if text not in self._warned:
            self._warned |= {text}
            print(f"warning: {text}", file=sys.stderr)

    def scored(self) -> Ints:
        """Return the horizons that the table has, in rising order."""
        return np.array(self.horizons or range(self.window[0], self.window[1] + 1), dtype=np.int64)

    def outside_the_paper(self) -> str | None:
        return super().outside_the_paper() or ("horizons are given" if self.horizons else None)

    def shares_requests_with(self, other: "Secretary") -> bool:
        return all(getattr(self, key) == getattr(other, key) for key in _DRAWN_BY)

    def shares_a_series_with(self, other: Self) -> bool:
        """Say whether some curve may be compared with one of the other's."""
        return True

    def rival(self) -> Self | None:
        """Return the settings that this case of a sweep is compared with, if any."""
        if not self.against:
            return None
        rival = self.model_validate(self.against | {"horizons": self.horizons})
        rival._code_files = self._code_files
        return rival

    def _code(self) -> list[tuple[str, str]]:
        return super()._code() + (rival._code() if (rival := self.rival()) else [])

    def budgets(self) -> list[int]:
        """Return the budget split between the resources, as evenly as whole units allow."""
        each, spare = divmod(self.budget, self.resources)
        return [each + (index < spare) for index in range(self.resources)]

    def simulation_needs(self, plans: int) -> Needs:
        """Return what it takes to simulate so many plans in one job."""
        steps = plans * self.window[1]
        decisions = steps * self.runs * self.resources
        per_minute = 10**9 if (self.rule, self.resources) == ("euclidean", 1) else 10**8
        if self.rule not in _RULES[:3] or self.against:  # plain Python, or the rival may be
            per_minute = 10**6
        minutes = 30 + decisions // per_minute
        if self.requests and self.resources > 1:  # perhaps an LP for each run and horizon
            minutes += self.runs * self.window[1] * len(self.scored()) // 10**6
        return Needs(
            2000 + steps * (100 + self.resources) // (80_000 if self.against else 250_000), minutes
        )

    def describe(self) -> str:
        """Return a line for a legend: the runs, the bands, and what departs from the paper."""
        parts = [f"{self.runs:,} runs, with {100 * self.confidence:g}% confidence bands"]
        if not self.rewards.is_the_papers:
            parts.append(f"rewards {self.rewards.describe()}")
        if self.requests:
            parts.append(f"requests from {self.requests}")
        if self.rule != "euclidean":
            parts.append(
                f"the {self.rule} rule" if self.rule in _RULES else f"the rule {self.rule}"
            )
        if own_code.file_of(sequence := getattr(self, "sequence", None)):
            parts.append(f"targets from {sequence}")
        elif sequence == "simple":
            most = ha.simple_ratio(self.window[1] / self.window[0])
            parts.append(f"the simple sequence, whose gamma stops at {most:.2f}")
        if self.resources > 1:
            parts.append(f"{self.resources} resources")
        return textwrap.fill("; ".join(parts), 100).replace("$", r"\$")  # a name is no formula
