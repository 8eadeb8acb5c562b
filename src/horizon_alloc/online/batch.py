"""Algorithm 1 on many runs of accept/reject requests at once.

Runs are the last axis and the inner loop, which lets the processor work on several at a time.
Every case goes through `step.advance` but the paper's own experiment, unit costs under `Euclidean`.
That has a vectorised kernel, which is tested against the step.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc._jit import kernel
from horizon_alloc._jit.flat import repeat
from horizon_alloc.online import step
from horizon_alloc.online.amounts import as_amounts
from horizon_alloc.online.live_state import own_schedule
from horizon_alloc.online.own.runs import each_run
from horizon_alloc.online.policies import Rule, saved_name
from horizon_alloc.online.policies.mirror import Euclidean
from horizon_alloc.online.policy_state import PolicyState, compiled
from horizon_alloc.online.schedule import Schedule
from horizon_alloc.online.streams import as_costs, as_stops, by_run
from horizon_alloc.planning.result import Plan


def simulate(
    plan: Plan | ArrayLike,
    rule: Rule | Callable[[], Rule],
    rewards: ArrayLike,
    costs: ArrayLike | None = None,
    *,
    budget: ArrayLike | None = None,
    horizons: ArrayLike | None = None,
) -> Floats:
    """Run Algorithm 1 on many independent streams of accept/reject requests at once.

    Each stream, or *run*, gets the decisions that a new `Allocator` would make.
    Divide the result by `hindsight_by_horizon` for the share of the optimum that was earned.

    Args:
        plan: a `Plan`, or a sequence of targets together with `budget`.
        rule: `Euclidean`, `Entropy` or `Adaptive`, which run in compiled code, or any `Policy` or
            `MirrorRule`. `Learned` starts each run afresh, and ignores the plan's targets. Each run
            gets a copy of your own rule. If it draws a random number when it is made, or cannot be
            copied, pass its class or a function that makes one, which is called for each run.
        rewards: a row for each step and a column for each run, or a plain list for one run.
        costs: one number, or an array of shape (steps, resources, runs). With one resource, the
            shape of `rewards` will do. By default, every request costs 1 of each resource.
        budget: needed only when `plan` is a sequence of targets.
        horizons: the steps at which to report, in rising order and counted from 1. By default,
            every step.

    Returns:
        The total reward so far, with a row for each horizon and a column for each run.

    Raises:
        ValueError: for bad input, or if a run is seen to depend on the runs before it, as through
            a list on the policy's class.

    Examples:
        >>> import horizon_alloc as ha
        >>> rewards = [[0.75, 0.25], [0.25, 0.5], [1.0, 1.0]]  # three steps of two runs
        >>> ha.simulate([0.5] * 4, ha.Euclidean(0.1, 0.5), rewards, budget=2).tolist()
        [[0.75, 0.0], [0.75, 0.5], [1.75, 1.5]]
    """
    schedule = Schedule.of(plan, budget)
    followed = _schedule_for(rule, schedule)
    resources, given = len(schedule.budget), np.ascontiguousarray(rewards, dtype=float)
    if not (given.size and np.ndim(rewards)):
        raise ValueError(f"rewards need the shape (steps, runs), not {np.shape(rewards)}")
    values = by_run(given)
    steps, runs = values.shape
    stops = as_stops(horizons, steps)
    totals = np.empty((len(stops), runs))
    if costs is None and resources == 1 and type(rule) is Euclidean:
        targets, limit, (price,) = schedule.rows(steps), float(schedule.budget[0]), rule.start(1)
        if _unit_costs(targets, limit, price, rule.step, values, stops, totals):
            as_amounts(values, "rewards")
    else:
        amounts = as_costs(costs, given, resources)
        as_amounts(values, "rewards")
        if saved_name(built_in := cast(Rule, rule)) and followed is schedule:
            state = PolicyState.started(built_in, schedule)
            parts = (repeat(part, runs) for part in ([state.policy], [state.now], state.resources))
            compiled(_step_together)(*parts, schedule, values, amounts, stops, totals)
        else:

            def play(new: Rule, run: int) -> list[float]:
                state = PolicyState.started(new, _schedule_for(new, schedule), is_new=True)
                seen = slice(stops[-1])
                return state.offer_all(values[seen, run].tolist(), amounts[seen, :, run].tolist())

            for run, earned in enumerate(each_run(rule, runs, play)):
                totals[:, run] = np.array(earned)[stops - 1]
    return totals if given.ndim == 2 else totals[:, 0]


def _schedule_for(rule: object, schedule: Schedule) -> Schedule:
    """Return the plan's schedule, unless the rule has its own."""
    own = own_schedule(rule)
    if own and own.budget.tolist() != schedule.budget.tolist():
        raise ValueError(f"{type(rule).__name__} must have the budget of the plan")
    return own or schedule


@kernel
def _unit_costs(
    targets: Floats,
    budget: float,
    initial: float,
    eta: float,
    rewards: Floats,
    stops: Ints,
    totals: Floats,
) -> bool:
    """The multi-secretary case. Returns whether any reward looks negative, infinite or NaN.

    Looking at sign and exponent bits on the way costs nothing; a second pass would add half.
    """
    runs = rewards.shape[1]
    prices, slots, earned = np.full(runs, initial), np.full(runs, np.floor(budget)), np.zeros(runs)
    stop = suspect = 0
    for t in range(stops[-1]):
        row, bits = rewards[t], rewards[t].view(np.int64)
        if_wanted, otherwise = eta * (targets[t, 0] - 1.0), eta * targets[t, 0]
        for run in range(runs):
            reward, price = row[run], prices[run]
            suspect |= bits[run] | (bits[run] + (1 << 52))
            wanted = reward > price
            left = slots[run] - (1.0 if wanted else 0.0)
            slots[run] = left
            earned[run] += reward if wanted & (left >= 0.0) else 0.0
            price -= if_wanted if wanted else otherwise
            prices[run] = price if price > 0.0 else 0.0
        if t + 1 == stops[stop]:
            for run in range(runs):
                totals[stop, run] = earned[run]
            stop += 1
    return suspect < 0


def _step_together(
    policies: Any,
    moments: Any,
    resources: Any,
    schedule: Schedule,
    rewards: Floats,
    costs: Floats,
    stops: Ints,
    totals: Floats,
) -> None:
    """Take each step in every run. The first three arguments have a row of records per run."""
    t = 0
    for stop in range(len(stops)):
        while t < stops[stop]:
            for run in range(len(policies)):
                now, own = moments[run][0], resources[run]
                now.reward = rewards[t, run]
                for j in range(len(own)):
                    own[j].cost = costs[t, j, run]
                step.advance(policies[run][0], now, own, schedule, True)
            t += 1
        for run in range(len(policies)):
            totals[stop, run] = moments[run][0].earned
