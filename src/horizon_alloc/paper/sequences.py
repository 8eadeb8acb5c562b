"""The settings and the sequences that several of the planning experiments share."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, Field, field_validator, model_validator
from pydantic import ValidationInfo as Info

import horizon_alloc as ha
from horizon_alloc._arrays import Floats
from horizon_alloc._jit import kernel
from horizon_alloc.online.amounts import as_amounts
from horizon_alloc.paper import own_code
from horizon_alloc.paper.settings import (
    SERIES,
    Arguments,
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
from horizon_alloc.planning.greedy import algorithm2, fill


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


class Targets(StudySettings):
    """An experiment that needs a sequence of targets, which may be the user's."""

    sequence_arguments: Arguments = None

    def targets(
        self,
        method: str,
        budget: float,
        window: tuple[int, int],
        prediction: int | None = None,
        gamma: float = 0.0,
    ) -> Floats:
        """Return the targets of each step, for one resource."""
        if own_code.file_of(method):
            with self.using(method) as function:
                arguments = self.sequence_arguments or {}
                given = function(budget, window, prediction, gamma, **arguments)
                return _checked(given, budget, window[1])
        if method == "simple":
            return _simple(budget, window, prediction, gamma)
        time_limit = getattr(self, "lp_time_limit", 60.0)
        return optimal_sequence(method, budget, window, prediction, gamma, time_limit)

    @model_validator(mode="after")
    def _arguments_have_a_taker(self) -> Self:
        if self.sequence_arguments and not any(k.startswith("sequence") for k, _ in self.files()):
            raise ValueError("sequence_arguments are for a sequence of the form FILE.py:NAME")
        return self


class Planned(Targets):
    """An experiment that shows or simulates one of the many optimal sequences, or another."""

    sequence: Method
    lp_time_limit: Positive

    def planning_needs(self, windows: list[tuple[int, int]]) -> Needs:
        """Return what it takes to find one sequence for each of the windows."""
        if self.sequence != "lp":
            return Needs()
        minutes = 60 + int(len(windows) * self.lp_time_limit / 60)
        return Needs(max(map(lp_megabytes, windows)), minutes)


class Sequences(Targets):
    """Several planners' sequences."""

    sequences: Annotated[
        list[Annotated[str, AfterValidator(own_code.or_code("greedy", "chain", "simple"))]], *SERIES
    ]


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
    method: str,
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
    if window[1] <= inputs.MAX_GREEDY_HORIZON:
        targets = np.array(algorithm2([budget], found.window, level, prediction, best).columns[0])
    else:  # the same arithmetic, compiled
        targets = np.zeros(window[1])
        kernel(fill)(targets, float(budget), window[0], float(level), prediction or 0, best)
    targets[targets < 1e-13 * budget] = 0.0  # crumbs of rounding in the running sums
    return targets


def _simple(budget: float, window: tuple[int, int], prediction: int | None, gamma: float) -> Floats:
    """Return the sequence of Section 4.2 or, with a prediction, that of Section 5."""
    if prediction is None:
        return ha.simple_sequence(budget, window)[:, 0]
    if gamma > (most := ha.simple_ratio(window[1] / window[0])):
        print(
            f"warning: the simple sequence cannot have gamma = {gamma:g} on the window "
            f"{list(window)}, so it has its largest, {most:.3f}",
            file=sys.stderr,
        )
    return ha.simple_prediction_sequence(budget, window, prediction, min(gamma / most, 1.0))[:, 0]


def _checked(given: Any, budget: float, steps: int) -> Floats:
    targets = as_amounts(given.targets if isinstance(given, ha.Plan) else given, "targets")
    if targets.shape[1:] not in ((), (1,)) or targets.size != steps:
        raise ValueError(
            f"it must return a target for each of {steps} steps, not the shape {targets.shape}"
        )
    if (total := targets.sum()) > budget * (1 + 1e-9):
        raise ValueError(
            f"its targets add up to {total:.10g}, which overspends the budget {budget:g}"
        )
    return targets.ravel().copy()
