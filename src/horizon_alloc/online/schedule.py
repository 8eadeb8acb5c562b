"""The targets that Algorithm 1 tracks: a plan's, or any target consumption sequence."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc.planning.guarantee import as_targets
from horizon_alloc.planning.inputs import as_budget
from horizon_alloc.planning.result import Plan


class Schedule(NamedTuple):
    """Steps ends[i - 1] + 1, ..., ends[i] target the row targets[i]. Later steps target 0."""

    budget: Floats
    ends: Ints
    targets: Floats

    @classmethod
    def of(cls, plan: Plan | ArrayLike, budget: ArrayLike | None) -> "Schedule":
        """Take a plan, or a row of targets per step together with the budget."""
        if isinstance(plan, Plan):
            if budget is not None:
                raise ValueError("a plan has its own budget; pass budget only with bare targets")
            segments = plan.segments
            return cls(plan.budget, segments.ends, np.outer(segments.shares, plan.budget))._valid()
        if budget is None:
            raise ValueError(
                "pass a Plan, or an array of targets together with budget=...; an Allocator also "
                "takes Learned(budget)"
            )
        amounts = as_budget(budget)
        targets = as_targets(plan, len(amounts)).copy()
        return cls(amounts, np.arange(1, len(targets) + 1), targets)._valid()

    def _valid(self) -> "Schedule":
        """Check Definition 1, but for lambda_1 > 0, which Algorithm 1 can do without."""
        lengths = np.diff(self.ends, prepend=0)
        if not len(lengths) or len(lengths) != len(self.targets) or (lengths <= 0).any():
            raise ValueError("the targets need at least one step, and their steps must increase")
        spent = ((self.targets / self.budget) * lengths[:, None]).sum(axis=0).max()
        if spent > 1 + 1e-9:
            raise ValueError(f"the targets add up to {spent:.6g} times the budget")
        return self

    def with_budget(self, budget: ArrayLike) -> "Schedule":
        """Return the same shares of another budget."""
        amounts = as_budget(budget)
        if len(amounts) != len(self.budget):
            raise ValueError(f"budget needs {len(self.budget)} amount(s), not {len(amounts)}")
        return Schedule(amounts, self.ends, self.targets / self.budget * amounts)._valid()

    def total_from(self, step: int) -> Floats:
        """Return the sum of the targets of this step and all later ones, per resource."""
        lengths = np.diff(np.maximum(self.ends, step - 1), prepend=step - 1)
        total: Floats = (self.targets * lengths[:, None]).sum(axis=0)
        return total

    def rows(self, steps: int) -> Floats:
        """Return the targets of steps 1 to `steps`, a row each."""
        padded = np.vstack((self.targets, np.zeros_like(self.budget)))
        return padded[self.ends.searchsorted(np.arange(1, steps + 1))]

    def to_dict(self) -> dict[str, Any]:
        return {name: array.tolist() for name, array in self._asdict().items()}

    @classmethod
    def from_dict(cls, saved: Any) -> "Schedule":
        budget = as_budget(saved["budget"])
        targets = as_targets(saved["targets"], len(budget))
        return cls(budget, np.array(saved["ends"], dtype=np.int64).ravel(), targets)._valid()
