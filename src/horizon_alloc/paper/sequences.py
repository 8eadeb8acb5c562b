"""The settings and the sequences that several of the planning experiments share."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, field_validator
from pydantic import ValidationInfo as Info

import horizon_alloc as ha
from horizon_alloc._arrays import Floats
from horizon_alloc.paper.settings import (
    SERIES,
    Count,
    Counts,
    Method,
    Needs,
    Positive,
    Real,
    StudySettings,
    Whole,
    lp_megabytes,
)
from horizon_alloc.planning import inputs
from horizon_alloc.planning.greedy import algorithm2


class WindowRatios(StudySettings):
    """Figures 1 and 4: tau2 / tau1 from 1 to max_spread."""

    tau1: Annotated[Count, Field(le=10**9)]
    max_spread: Annotated[Real, Field(ge=2, le=1000)]
    points: Annotated[Whole, Field(ge=2, le=1000)]

    def windows(self) -> Iterator[tuple[int, int]]:
        """Yield windows from tau1, with tau2 / tau1 evenly spaced as far as whole numbers allow."""
        spreads = np.linspace(1, self.max_spread, self.points)
        for tau2 in np.unique(np.round(spreads * self.tau1)):
            yield self.tau1, int(tau2)


class Planned(StudySettings):
    """An experiment that shows or simulates one of the many optimal sequences."""

    sequence: Method
    lp_time_limit: Positive

    def planning_needs(self, windows: list[tuple[int, int]]) -> Needs:
        """Return what it takes to find one sequence for each of the windows."""
        if self.sequence != "lp":
            return Needs()
        minutes = 60 + int(len(windows) * self.lp_time_limit / 60)
        return Needs(max(map(lp_megabytes, windows)), minutes)


class Sequences(StudySettings):
    """Several planners' sequences. These come first, so that their limits apply to the window."""

    sequences: Annotated[list[Literal["greedy", "chain"]], *SERIES]


class Sizes(StudySettings):
    """Figure 8 and its twin in counted operations: problems of growing size."""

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

    def problems(self) -> list[tuple[list[float], inputs.Window]]:
        """Return the budget and the window of each size, smallest first."""
        return [
            ([self.budget_per_step * tau1], inputs.Window(tau1, self.spread * tau1))
            for tau1 in self.sizes
        ]

    def needs(self, data: list[Path]) -> Needs:
        minutes = 10 + int(len(self.sizes) * (1 + self.time_limit / 60))
        return Needs(lp_megabytes(self.problems()[-1][1]), minutes)


def optimal_sequence(
    method: Method,
    budget: float,
    window: tuple[int, int],
    prediction: int | None = None,
    gamma: float = 0.0,
    time_limit: float = 60.0,
) -> Floats:
    """Return one planner's optimal targets, for one resource.

    For Algorithm 2 that is a single pass, at the levels that the chain planner finds.
    """
    found = ha.plan(
        budget,
        window,
        prediction=prediction,
        gamma=gamma,
        method="lp" if method == "lp" else "chain",
        time_limit=time_limit,
    )
    if method != "greedy":
        return found.targets[:, 0]
    best = found.upper_bound
    level = best if prediction is None else gamma
    targets = np.array(algorithm2([budget], found.window, level, prediction, best).columns[0])
    targets[targets < 1e-13 * budget] = 0.0  # crumbs of rounding in the running sums
    return targets
