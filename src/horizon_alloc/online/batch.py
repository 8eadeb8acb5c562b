"""Algorithm 1 on many runs of accept/reject requests at once, compiled.

The arithmetic is the allocator's, operation for operation, so the decisions are the same. Runs
are the last axis and the inner loop, which lets the processor work on several at a time.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc._jit import kernel
from horizon_alloc.online.mirror import MAX_PRICE, Entropy, Euclidean
from horizon_alloc.online.requests import as_amounts
from horizon_alloc.online.schedule import Schedule
from horizon_alloc.planning.result import Plan


def simulate(
    plan: Plan | ArrayLike,
    rule: Euclidean | Entropy,
    rewards: ArrayLike,
    costs: ArrayLike | None = None,
    *,
    budget: ArrayLike | None = None,
    horizons: ArrayLike | None = None,
) -> Floats:
    """Return the total reward by each horizon, with a row per horizon and a column per run.

    Args:
        plan: a Plan, or a target sequence together with `budget`.
        rule: one of the paper's two price rules.
        rewards: shape (steps, runs).
        costs: shape (steps, resources, runs). By default every request costs 1 of each resource.
        horizons: increasing steps at which to report. By default, every step.

    >>> simulate([0.5] * 4, Euclidean(0.1, 0.5), [[0.75], [0.25], [1.0]], budget=2).ravel()
    array([0.75, 0.75, 1.75])
    """
    if type(rule) not in (Euclidean, Entropy):
        raise ValueError("simulate runs Euclidean or Entropy; use an Allocator for other rules")
    schedule = Schedule.of(plan, budget)
    resources, values = len(schedule.budget), np.ascontiguousarray(rewards, dtype=float)
    if values.ndim != 2 or not values.size:
        raise ValueError(f"rewards need the shape (steps, runs), not {values.shape}")
    steps, runs = values.shape
    marks = _as_marks(horizons, steps)
    totals = np.empty((len(marks), runs))
    targets, prices = schedule.rows(steps), np.array(rule.start(resources))
    if costs is None and resources == 1 and isinstance(rule, Euclidean):
        limit = float(schedule.budget[0])
        if _unit_costs(targets, limit, prices[0], rule.step, values, marks, totals):
            as_amounts(values, "rewards")
    else:
        shape = (steps, resources, runs)
        amounts = np.ones(shape) if costs is None else as_amounts(costs, "costs")
        if amounts.shape != shape:
            raise ValueError(f"costs need the shape {shape}, not {amounts.shape}")
        as_amounts(values, "rewards")
        entropy, limits = isinstance(rule, Entropy), schedule.budget
        _any_costs(targets, limits, prices, rule.step, entropy, values, amounts, marks, totals)
    return totals


def _as_marks(horizons: ArrayLike | None, steps: int) -> Ints:
    """Return the steps at which to report."""
    given = np.arange(1, steps + 1) if horizons is None else np.atleast_1d(horizons)
    whole = given.ndim == 1 and given.size and given.dtype.kind in "iu"
    if not (whole and given[0] >= 1 and given[-1] <= steps and (given[1:] > given[:-1]).all()):
        raise ValueError(f"horizons must be increasing whole numbers from 1 to {steps}")
    return given.astype(np.int64)


@kernel
def _unit_costs(
    targets: Floats,
    budget: float,
    initial: float,
    step: float,
    rewards: Floats,
    marks: Ints,
    totals: Floats,
) -> bool:
    """The multi-secretary case. Returns whether any reward looks negative, infinite or NaN.

    Looking at sign and exponent bits on the way costs nothing; a second pass would add half.
    """
    runs = rewards.shape[1]
    prices, slots, earned = np.full(runs, initial), np.full(runs, np.floor(budget)), np.zeros(runs)
    mark = suspect = 0
    for t in range(marks[-1]):
        row, bits = rewards[t], rewards[t].view(np.int64)
        if_wanted, otherwise = step * (targets[t, 0] - 1.0), step * targets[t, 0]
        for run in range(runs):
            reward, price = row[run], prices[run]
            suspect |= bits[run] | (bits[run] + (1 << 52))
            wanted = reward > price
            left = slots[run] - (1.0 if wanted else 0.0)
            slots[run] = left
            earned[run] += reward if wanted & (left >= 0.0) else 0.0
            price -= if_wanted if wanted else otherwise
            prices[run] = price if price > 0.0 else 0.0
        if t + 1 == marks[mark]:
            for run in range(runs):
                totals[mark, run] = earned[run]
            mark += 1
    return suspect < 0


@kernel
def _any_costs(
    targets: Floats,
    budget: Floats,
    initial: Floats,
    step: float,
    entropy: bool,
    rewards: Floats,
    costs: Floats,
    marks: Ints,
    totals: Floats,
) -> None:
    resources, runs = costs.shape[1:]
    prices, spent = np.empty((runs, resources)), np.zeros((runs, resources))
    after, earned = np.empty(resources), np.zeros(runs)
    for run in range(runs):
        for j in range(resources):
            prices[run, j] = initial[j]
    mark = 0
    for t in range(marks[-1]):
        for run in range(runs):
            charge = 0.0
            for j in range(resources):
                charge += prices[run, j] * costs[t, j, run]
            wanted = taken = rewards[t, run] > charge
            for j in range(resources):
                cost = costs[t, j, run] if wanted else 0.0
                total = spent[run, j] + cost
                if total - spent[run, j] < cost or total - cost < spent[run, j]:
                    total = np.nextafter(total, np.inf)
                after[j] = total
                taken = taken and total <= budget[j]
                gradient = targets[t, j] - cost
                if entropy:
                    price = prices[run, j] * math.exp(min(-step * gradient, 700.0))
                else:
                    price = max(prices[run, j] - step * gradient, 0.0)
                prices[run, j] = min(price, MAX_PRICE)
            if taken:
                earned[run] += rewards[t, run]
                for j in range(resources):
                    spent[run, j] = after[j]
            if t + 1 == marks[mark]:
                totals[mark, run] = earned[run]
        if t + 1 == marks[mark]:
            mark += 1
