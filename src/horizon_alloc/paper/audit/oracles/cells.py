"""Algorithm 1, simulated for each market, target sequence, rule and step size.

A cell is one such run at one horizon, beside Theorem 1's bound: the shortest, the middle or the
longest of the window. Prices start at 3, too high, so that the algorithm has something
to lose.
"""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
import polars as pl

import horizon_alloc as ha
from horizon_alloc._arrays import Floats
from horizon_alloc.paper.audit.context import Context
from horizon_alloc.paper.audit.oracles.markets import MARKETS, Market, PowerMarket

SEQUENCES = ("optimal", "rising", "uneven")
_START = 3.0
_LARGEST_STEP = 0.1


def _shares(sequence: str, window: tuple[int, int], resources: int) -> Floats:
    """Return targets for budgets of 1, by step and resource."""
    steps = window[1]
    clock = (np.arange(steps)[:, None] + 0.5) / steps
    if sequence == "optimal":
        return ha.plan([1] * resources, window).targets
    if sequence == "rising":
        return np.repeat(0.4 + 1.2 * clock, resources, axis=1) / steps
    # A slow wave, which reaches each resource at another time, so they are not in proportion.
    return (1 + 0.6 * np.sin(2 * np.pi * (clock + np.arange(resources) / 3))) / steps


def run_cells(
    market: Market | PowerMarket,
    kinds: Any,
    targets: Floats,
    optimum: dict[int, float],
    tunings: tuple[str, ...] = ("proposition1", "remark2"),
) -> Iterator[dict[str, Any]]:
    """Yield a cell for each rule, step size and horizon. `optimum` has E[OPT] by horizon."""
    horizons, budget = np.array(list(optimum)), len(targets) * np.array(market.rates)
    window = int(horizons[0]), int(horizons[-1])
    kappa = min(best / horizon for horizon, best in optimum.items())  # OPT(T) / T only falls
    guarantees = ha.guarantee(targets, budget, window)[horizons - window[0]]
    limits = {"max_reward": 1, "max_cost": 1, "max_target": float(targets.max())}
    # Entropy is strongly convex only on bounded prices. One step can take a price past its limit.
    dearest = len(budget) * max(_START, market.price_limit(targets) * math.exp(_LARGEST_STEP))
    for family, sigma in ((ha.Euclidean, 1 / len(budget)), (ha.Entropy, 1 / dearest)):
        if not sigma:
            continue
        whole, *by_horizon = (
            ha.regret_constants(budget, span, family(1, _START), sigma=sigma, **limits)
            for span in (window, *((T, T) for T in optimum))
        )
        for tuning in tunings:
            step = whole.step if tuning == "proposition1" else whole.simple_step
            epsilon = whole.epsilon if tuning == "proposition1" else whole.simple_epsilon
            assert step <= _LARGEST_STEP
            earned = market.earned(kinds, targets, budget, family(step, _START), horizons)
            for index, (horizon, best) in enumerate(optimum.items()):
                yield {
                    "rule": family.__name__.lower(),
                    "step": tuning,
                    "horizon": horizon,
                    "guarantee": guarantees[index],
                    "shortfall": guarantees[index] - earned[index] / best,
                    "bound": by_horizon[index].regret(step) / best,
                    "epsilon": epsilon(kappa),
                }


@cache
def cells(context: Context) -> pl.DataFrame:
    """Return every cell. `shortfall` and `bound` are shares of the hindsight optimum."""
    rows = []
    for index, (name, market) in enumerate(MARKETS.items()):
        # The live allocator decides these two, and is too slow for a second step size.
        tunings = ("proposition1",) if name in ("choice", "power") else ("proposition1", "remark2")
        for steps in market.sizes:
            kinds = market.draw(context.rng(30, index, steps), steps)
            budget, window = steps * np.array(market.rates), (steps // market.window_ratio, steps)
            horizons = window[0], sum(window) // 2, steps
            optimum = {horizon: market.optimum(kinds[:horizon], budget) for horizon in horizons}
            for sequence in SEQUENCES:
                targets = _shares(sequence, window, len(budget)) * budget
                about = {"market": name, "sequence": sequence, "steps": steps}
                rows += [
                    about | cell for cell in run_cells(market, kinds, targets, optimum, tunings)
                ]
    return pl.DataFrame(rows)
