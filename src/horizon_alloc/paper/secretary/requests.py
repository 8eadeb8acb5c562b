"""The requests of a simulation's runs, and their hindsight optimum.

Run i draws from a stream made of the seed and i. With several resources, a built-in request costs
one unit of one of them, chosen at random.
"""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np

import horizon_alloc as ha
from horizon_alloc._arrays import Floats
from horizon_alloc.online.amounts import as_amounts
from horizon_alloc.paper.secretary.settings import MAX_RUNS, Secretary


class Requests(NamedTuple):
    """Rewards by step and run, and costs by step, resource and run. None is a unit cost."""

    rewards: Floats
    costs: Floats | None

    def total_costs(self) -> Floats:
        """Return the costs by step and run, summed over the resources."""
        return np.ones(self.rewards.shape) if self.costs is None else self.costs.sum(axis=1)


def draw(settings: Secretary, runs: Sequence[int]) -> Requests:
    steps, count = settings.window[1], settings.resources

    def own(function: Any, run: int, _: object) -> tuple[Floats, Floats]:
        rng, arguments = np.random.default_rng([settings.seed, run]), settings.requests_arguments
        return _checked(function(rng, steps, **deepcopy(arguments or {})), steps, count)

    if settings.requests:
        drawn = settings.code(settings.requests).each(own, runs, "requests")
        return Requests(*(np.stack(parts, axis=-1) for parts in zip(*drawn, strict=True)))
    streams = [np.random.default_rng([settings.seed, run]) for run in runs]
    rewards = settings.rewards.at(np.array([stream.random(steps) for stream in streams]).T.copy())
    if count == 1:
        return Requests(rewards, None)
    chosen = np.array([stream.integers(count, size=steps) for stream in streams]).T
    return Requests(rewards, (chosen[:, None, :] == np.arange(count)[:, None]).astype(float))


def sample(settings: Secretary, runs: int) -> Requests:
    """Return runs that are never simulated, to learn about the requests from."""
    return draw(settings, range(MAX_RUNS, MAX_RUNS + runs))


def _checked(answer: Any, steps: int, resources: int) -> tuple[Floats, Floats]:
    if not (isinstance(answer, tuple | list) and len(answer) == 2):
        raise ValueError("it must return a pair, (rewards, costs)")
    rewards, costs = as_amounts(answer[0], "rewards"), as_amounts(answer[1], "costs")
    if rewards.shape != (steps,):
        raise ValueError(f"rewards need the shape ({steps},), one a step, not {rewards.shape}")
    if np.ndim(answer[1]) == 0 or (resources == 1 and costs.shape == (steps,)):
        costs = np.broadcast_to(costs.reshape(-1, 1), (steps, resources))
    if costs.shape != (steps, resources):
        raise ValueError(
            f"costs need the shape {(steps, resources)}, a row for each step and a column for each "
            f"of `resources`, not {costs.shape}"
        )
    return rewards.copy(), costs.copy()  # the function may fill the same arrays again


def optimum(settings: Secretary, requests: Requests) -> Floats:
    """Return the hindsight LP's value, by scored horizon and run."""
    (rewards, costs), budgets = requests, settings.budgets()
    best = ha.hindsight_by_horizon(rewards, budgets, costs, horizons=settings.scored())
    return np.ascontiguousarray(best)
