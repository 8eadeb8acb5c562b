"""What several experiments share."""

from collections.abc import Iterator

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc.paper.settings import Planned, Spreads
from horizon_alloc.planning.greedy import algorithm2
from horizon_alloc.planning.planner import plan


def windows_by_spread(settings: Spreads) -> Iterator[tuple[int, int]]:
    """Yield windows from one tau1, with tau2 / tau1 evenly spaced as far as whole numbers allow."""
    spreads = np.linspace(1, settings.max_spread, settings.points)
    for tau2 in np.unique(np.round(spreads * settings.tau1)):
        yield settings.tau1, int(tau2)


def optimal_sequence(
    settings: Planned, window: tuple[int, int], prediction: int | None = None, gamma: float = 0.0
) -> Floats:
    """Return the optimal targets of the planner that the settings choose, for one resource.

    For Algorithm 2 that is a single pass, at the levels that the chain planner finds.
    """
    found = plan(
        settings.budget,
        window,
        prediction=prediction,
        gamma=gamma,
        method="lp" if settings.sequence == "lp" else "chain",
        time_limit=settings.lp_time_limit,
    )
    if settings.sequence != "greedy":
        return found.targets[:, 0]
    best = found.upper_bound
    level = best if prediction is None else gamma
    targets = np.array(
        algorithm2([settings.budget], found.window, level, prediction, best).columns[0]
    )
    targets[targets < 1e-13 * settings.budget] = 0.0  # crumbs of rounding in the running sums
    return targets
