"""The settings of a simulation of the multi-secretary problem."""

from typing import Annotated, Literal

from pydantic import Field, field_validator
from pydantic import ValidationInfo as Info

from horizon_alloc.paper.secretary.rewards import Rewards
from horizon_alloc.paper.settings import (
    Count,
    Needs,
    Positive,
    Real,
    Seed,
    Span,
    StudySettings,
    Whole,
)

MAX_RUNS = 10**7


class Secretary(StudySettings):
    """With `rewards`, `rule` and `resources` left out, this is the paper's problem."""

    budget: Annotated[Count, Field(le=10**9)]
    window: Span
    seed: Seed
    step_size: Positive
    initial_price: Annotated[Real, Field(ge=0)]
    runs: Annotated[Whole, Field(ge=2, le=MAX_RUNS)]
    confidence: Annotated[Real, Field(gt=0, lt=1)]
    rewards: Rewards = Rewards(distribution="uniform")
    rule: Literal["euclidean", "entropy", "adaptive"] = "euclidean"
    resources: Annotated[Count, Field(le=100)] = 1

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

    def budgets(self) -> list[int]:
        """Return the budget split between the resources, as evenly as whole units allow."""
        each, spare = divmod(self.budget, self.resources)
        return [each + (index < spare) for index in range(self.resources)]

    def simulation_needs(self, plans: int) -> Needs:
        """Return what it takes to simulate so many plans in one job."""
        steps = plans * self.window[1]
        decisions = steps * self.runs * self.resources
        per_minute = 10**9 if (self.rule, self.resources) == ("euclidean", 1) else 10**8
        return Needs(2000 + steps * (100 + self.resources) // 250_000, 30 + decisions // per_minute)

    def describe(self) -> str:
        """Return a line for a legend: the runs, the bands, and what departs from the paper."""
        parts = [f"{self.runs:,} runs, with {100 * self.confidence:g}% confidence bands"]
        if not self.rewards.is_the_papers:
            parts.append(f"rewards {self.rewards.describe()}")
        if self.rule != "euclidean":
            parts.append(f"the {self.rule} rule")
        if self.resources > 1:
            parts.append(f"{self.resources} resources")
        return "; ".join(parts)
