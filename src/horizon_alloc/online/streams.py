"""The arrays that `simulate` and `hindsight_by_horizon` both take: many runs of requests."""

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc.online.amounts import as_amounts


def by_run(rewards: Floats) -> Floats:
    """Return rewards by step and run. A plain list is one run."""
    if rewards.ndim not in (1, 2):
        raise ValueError(f"rewards need the shape (steps, runs) or (steps,), not {rewards.shape}")
    return rewards if rewards.ndim == 2 else rewards[:, None]


def as_costs(costs: ArrayLike | None, rewards: Floats, resources: int) -> Floats:
    """Return costs by step, resource and run, for rewards in the shape that they were given."""
    steps, runs = by_run(rewards).shape
    given = 1.0 if costs is None else costs
    amounts = as_amounts(given, "costs")
    if amounts.size == 1 and np.ndim(given) == 0:
        return np.full((steps, resources, runs), amounts.item())
    shapes = [(steps, resources, *rewards.shape[1:]), *[rewards.shape] * (resources == 1)]
    if amounts.shape not in shapes:
        raise ValueError(
            f"costs need the shape {' or '.join(map(str, shapes))}, not {amounts.shape}"
        )
    return amounts.reshape(steps, resources, runs)


def as_stops(horizons: ArrayLike | None, steps: int) -> Ints:
    """Return the steps at which to report."""
    if horizons is None:
        return np.arange(1, steps + 1, dtype=np.int64)
    given = np.atleast_1d(horizons)
    whole = given.ndim == 1 and given.size and given.dtype.kind in "iu"
    if not (whole and given[0] >= 1 and given[-1] <= steps and (given[1:] > given[:-1]).all()):
        raise ValueError(f"horizons must be increasing whole numbers from 1 to {steps}")
    return given.astype(np.int64)
