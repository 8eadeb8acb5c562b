"""Our claim about the default price rule, which Theorem 1 does not cover."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

import horizon_alloc as ha
from horizon_alloc._arrays import Floats
from horizon_alloc.paper.audit.context import Context, Finding

#: Each turns uniform numbers into rewards.
REWARDS: dict[str, Callable[[Floats], Floats]] = {
    "equal": np.ones_like,
    "uniform": lambda u: u,
    "U^4": lambda u: u * u * u * u,
    "Pareto": lambda u: 1 / np.sqrt(np.sqrt(1 - u)),
    "two values": lambda u: np.where(u < 0.1, 1.3, 0.3),
}
COSTS = ("unit", "varied", "three resources")
PLANS = ("chain", "simple", "prediction", "forecast", "curve")
_RUNS = 16


def share_of_guarantee(
    rng: np.random.Generator, rewards: str, costs: str, budget: float, planner: str, tau2: int
) -> float:
    """Return the least, over the window [1000, tau2], of the ratio over the guarantee there."""
    window, values = (1000, tau2), REWARDS[rewards](rng.random((tau2, _RUNS)))
    shape = tau2, 1, _RUNS
    amounts = 0.25 + 1.5 * rng.random(shape) if costs == "varied" else np.ones(shape)
    if costs == "three resources":  # each request uses one, so their optima add up
        amounts = 1.0 * (rng.integers(3, size=shape) == np.arange(3)[:, None])
    budgets = budget * np.array([1, 0.6, 2])[: amounts.shape[1]]
    gamma, middle = 0.8 * ha.best_ratio(tau2 / 1000), (1000 + tau2) // 3
    questions: dict[str, Any] = {
        "prediction": {"prediction": middle, "gamma": gamma},
        "forecast": {"forecast": [1000, middle, tau2], "gamma": gamma},
        "curve": {"requests": (values[:300, 0], amounts[:300, :, 0])},
    }
    if planner == "simple":
        targets = ha.simple_sequence(budgets, window)
    else:
        targets = ha.plan(budgets, window, **questions.get(planner, {})).targets
    earned = ha.simulate(targets, ha.Adaptive(), values, amounts, budget=budgets).sum(axis=1)
    best = sum(
        ha.hindsight_by_horizon(values * (amounts[:, j] > 0), limit, amounts[:, j]).sum(axis=1)
        for j, limit in enumerate(budgets)
    )
    return float((earned[999:] / best[999:] / ha.guarantee(targets, budgets, window)).min())


def default_rule_keeps_the_guarantee(context: Context) -> Finding:
    cases = []
    for index, (rewards, budget) in enumerate(itertools.product(REWARDS, (300, 1000, 3000, 10**4))):
        case: dict[str, Any] = {"rewards": rewards, "costs": COSTS[index % 3], "budget": budget}
        case |= {"planner": PLANS[(index + 4 * (index // 4) + 4) % 5], "tau2": 10_000}
        cases.append(case | {"share": share_of_guarantee(context.rng(60, index), **case)})
    return Finding(min(case["share"] for case in cases), cases)
