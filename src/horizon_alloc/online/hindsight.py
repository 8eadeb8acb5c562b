"""OPT(T) for accept/reject requests, as its LP relaxation.

The relaxation bounds the 0/1 optimum from above, and equals it for unit costs and a whole budget.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc._arrays import Floats
from horizon_alloc._jit import kernel
from horizon_alloc.online.amounts import as_amounts, as_entries
from horizon_alloc.online.streams import as_costs, as_stops, by_run
from horizon_alloc.planning.inputs import as_budget

_DIRECT = 2_000  # up to this many requests go to the LP solver one by one
_SMALL = 200  # LPs of up to this many requests share a call of the solver
_GAP = 1e-10


def hindsight_by_horizon(
    rewards: ArrayLike,
    budget: ArrayLike,
    costs: ArrayLike | None = None,
    *,
    horizons: ArrayLike | None = None,
) -> Floats:
    """Return the most that could have been earned by each horizon.

    The entry for the horizon T is `hindsight_bound` of the first T requests. With one resource,
    that takes them in order of reward over cost, and takes a part of the last one. All horizons of
    a run together then take O(T log T) time. If a request uses several resources, each run and
    horizon takes a linear program, so name only the `horizons` that you need.

    Args:
        rewards: one for each step, or a row for each step and a column for each independent run.
        budget: one amount, or with `costs`, one for each resource.
        costs: as in `simulate`. By default, every request costs 1.
        horizons: the steps at which to report, as in `simulate`. By default, every step.

    Returns:
        An array like `rewards`, with a row for each horizon.

    Examples:
        >>> import horizon_alloc as ha
        >>> ha.hindsight_by_horizon([1, 3, 2, 5], budget=2).tolist()
        [1.0, 4.0, 5.0, 8.0]
    """
    limits = as_budget(as_entries(budget, 1 if costs is None else None, "budget"))
    given = as_amounts(rewards, "rewards")
    values, amounts = by_run(given), as_costs(costs, given, len(limits))
    stops = as_stops(horizons, len(values))
    if len(limits) == 1:
        optimum = _by_step(values, amounts[:, 0], limits[0])[stops - 1]
    elif ((uses := (amounts > 0).sum(axis=1)) <= 1).all():  # each resource has its own optimum
        total = np.cumsum(values * (uses == 0), axis=0)
        for cost, limit in zip(amounts.transpose(1, 0, 2), limits, strict=True):
            total += _by_step(values * (cost > 0), np.where(cost > 0, cost, 1.0), limit)
        optimum = total[stops - 1]
    else:
        optimum = np.empty((len(stops), values.shape[1]))
        for row, run in np.ndindex(optimum.shape):
            seen = slice(stops[row])
            optimum[row, run] = hindsight_bound(values[seen, run], amounts[seen, :, run], limits)
    return optimum if given.ndim == 2 else optimum[:, 0]


def _by_step(rewards: Floats, costs: Floats, budget: float) -> Floats:
    """Return the optimum for one resource, by step and run."""
    optimum = np.empty(rewards.shape[::-1])
    values, amounts = map(np.ascontiguousarray, (rewards.T, costs.T))
    _running_optimum(values, amounts, float(budget), optimum)
    return optimum.T


@kernel
def _running_optimum(rewards: Floats, costs: Floats, budget: float, optimum: Floats) -> None:
    """Keep the requests in use on a heap, poorest first. Once dropped, one never returns."""
    steps = rewards.shape[1]
    rates, sizes = np.empty(steps), np.empty(steps)
    for run in range(len(rewards)):
        count, used, value = 0, 0.0, 0.0
        for t in range(steps):
            rate, size = rewards[run, t] / costs[run, t], min(costs[run, t], budget)
            if size == 0.0:
                value += rewards[run, t]
            elif used < budget or rate > rates[0]:
                used, value = used + size, value + rate * size
                place, count = count, count + 1
                while place and rates[(place - 1) // 2] > rate:
                    parent = (place - 1) // 2
                    rates[place], sizes[place], place = rates[parent], sizes[parent], parent
                rates[place], sizes[place] = rate, size
                while count > 1 and used - sizes[0] >= budget:
                    used, value, count = used - sizes[0], value - rates[0] * sizes[0], count - 1
                    place, child = 0, 1
                    while child < count:
                        child += rates[child + 1] < rates[child]
                        if child == count or rates[child] >= rates[count]:
                            break
                        rates[place], sizes[place] = rates[child], sizes[child]
                        place, child = child, 2 * child + 1
                    rates[place], sizes[place] = rates[count], sizes[count]
            optimum[run, t] = value - (used - budget) * rates[0] if used > budget else value


def hindsight_bound(rewards: ArrayLike, costs: ArrayLike, budget: ArrayLike) -> float:
    """Return the most that could be earned from accept/reject requests, if all were known.

    The choice may take any share x_t of a request, whose reward is r_t and whose cost is b_t:

        max_(0 <= x <= 1) sum_t r_t x_t   subject to sum_t b_t x_t <= B

    So the value is an upper bound on the paper's OPT, which takes whole requests. With unit costs
    and a whole budget, the two are equal. Time grows about linearly with the number of requests.

    Args:
        rewards: one for each request.
        costs: a row for each request and a column for each resource. With one resource, a plain
            list will do. One number is the cost of every request.
        budget: B, as one amount, or one for each resource.

    Examples:
        >>> import horizon_alloc as ha
        >>> ha.hindsight_bound(rewards=[6, 2], costs=[2, 2], budget=3)  # the first, half the second
        7.0
    """
    values, limits = as_amounts(rewards, "rewards"), as_budget(budget)
    if values.ndim != 1:
        raise ValueError(
            f"rewards need one entry for each request, not the shape {values.shape}; "
            "hindsight_by_horizon takes many runs"
        )
    if costs is None:
        raise ValueError("costs must be numbers, not None")
    amounts = as_costs(costs, values, len(limits))[:, :, 0]
    (bound,) = hindsight_bounds([(values, amounts)], limits)
    return bound


def hindsight_bounds(episodes: Iterable[tuple[Floats, Floats]], budget: Floats) -> Iterator[float]:
    """Yield `hindsight_bound` for each episode's checked rewards and costs.

    Calling the solver takes far longer than solving a small LP, so small ones go to it together.
    """
    waiting: list[_Problem] = []
    size = 0
    for rewards, costs in episodes:
        waiting.append(_reduce(rewards, costs / budget))
        size += len(rewards)
        if size >= _DIRECT:
            yield from _solve(waiting)
            waiting, size = [], 0
    yield from _solve(waiting)


class _Problem(NamedTuple):
    """The reward that needs no scarce resource, and the other requests, for budgets of 1."""

    free: float
    values: Floats
    shares: Floats

    @property
    def needs_solver(self) -> bool:
        return len(self.values) > 0 and self.shares.shape[1] > 1


def _reduce(values: Floats, shares: Floats) -> _Problem:
    # No more than 1 / (its largest share) of a request fits, so shrink it to that part.
    whole = np.maximum(shares.max(axis=1), 1)
    values, shares = values / whole, shares / whole[:, None]
    binding = shares.sum(axis=0) > 1
    shares = shares[:, binding]
    priced = shares.any(axis=1) & (values > 0)
    return _Problem(float(values[~priced].sum()), values[priced], shares[priced])


def _solve(problems: list[_Problem]) -> Iterator[float]:
    small = {i: p for i, p in enumerate(problems) if p.needs_solver and len(p.values) <= _SMALL}
    solved = dict(zip(small, _together([*small.values()]), strict=True)) if len(small) > 1 else {}
    for index, problem in enumerate(problems):
        free, values, shares = problem
        if index in solved:
            yield free + solved[index]
        elif problem.needs_solver:
            yield free + _several_resources(values, shares)
        else:
            yield free + _one_resource(values, shares[:, 0]) if len(values) else free


def _one_resource(values: Floats, shares: Floats) -> float:
    order = np.argsort(shares / values)
    used, earned = (np.append(0, np.cumsum(column[order])) for column in (shares, values))
    return float(np.interp(1.0, used, earned))


def _solve_lp(worth: Any, usage: Any) -> tuple[float, Floats]:
    """Return the optimum and the prices of max worth . x, for usage x <= 1 and 0 <= x <= 1."""
    from scipy.optimize import linprog  # slow to load, and one resource does without it

    found = linprog(-worth, usage, np.ones(usage.shape[0]), bounds=(0, 1))
    if found.status != 0:
        raise ValueError(f"HiGHS could not compute the hindsight bound: {found.message}")
    return -found.fun, np.maximum(-found.ineqlin.marginals, 0)


def _together(problems: list[_Problem]) -> list[float]:
    """Solve independent LPs as the blocks of one, and return each one's dual value."""
    from scipy.sparse import block_diag

    scales = np.array([problem.values.max() for problem in problems])
    rows, columns = np.array([problem.shares.T.shape for problem in problems]).T
    values = np.concatenate([problem.values for problem in problems]) / scales.repeat(columns)
    usage = block_diag([problem.shares.T for problem in problems], format="csc")
    _, prices = _solve_lp(values, usage)
    surplus = np.maximum(values - usage.T @ prices, 0)
    blocks = np.arange(len(problems))
    duals = np.bincount(blocks.repeat(rows), prices) + np.bincount(blocks.repeat(columns), surplus)
    bounds: list[float] = (duals * scales).tolist()
    return bounds


def _several_resources(values: Floats, shares: Floats) -> float:
    """Solve the LP over groups of requests, splitting groups until its prices prove it optimal.

    What is returned is the dual value, so it is an upper bound whatever the solver's accuracy.
    """
    scale = values.max()
    values = values / scale
    groups = np.arange(len(values)) if len(values) <= _DIRECT else np.zeros(len(values), np.int64)
    bound = np.inf
    while True:
        worth = np.bincount(groups, values)
        usage = np.array([np.bincount(groups, column) for column in shares.T])
        optimum, prices = _solve_lp(worth, usage)
        surplus = values - (shares * prices).sum(axis=1)
        bound = min(bound, prices.sum() + np.maximum(surplus, 0).sum())
        halves = 2 * groups + (surplus > 0)
        present = np.bincount(halves) > 0
        if bound - optimum <= _GAP * bound or present.sum() == len(worth):
            return float(bound * scale)
        groups = (np.cumsum(present) - 1)[halves]
