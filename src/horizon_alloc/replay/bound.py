"""The hindsight bound against which a replay scores each episode."""

from collections.abc import Callable

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc.online.hindsight import hindsight_bounds
from horizon_alloc.reading.log import Log
from horizon_alloc.reading.strays import Flags


def too_large(costs: Floats, budget: Floats) -> Flags:
    """Flag the requests that cost more than the whole budget of some resource."""
    return np.asarray((costs > budget).any(axis=1))


def episode_bounds(log: Log, budget: Floats, report: Callable[[str], None]) -> Floats:
    """Return each episode's `hindsight_bound`, over the requests that a policy could take."""
    horizons, episodes = np.diff(log.starts), log.episodes()
    if too_large(log.costs, budget).any():
        episodes = (_fitting(rewards, costs, budget) for rewards, costs in log.episodes())
    bounds = np.empty(len(horizons))
    for index, bound in enumerate(hindsight_bounds(episodes, budget)):
        bounds[index] = bound
        if index % 500 == 0 or horizons[index] > 2000:
            report(f"the hindsight bound: {index + 1:,} of {len(horizons):,} episodes")
    return bounds


def _fitting(rewards: Floats, costs: Floats, budget: Floats) -> tuple[Floats, Floats]:
    fits = ~too_large(costs, budget)
    return rewards[fits], costs[fits]
