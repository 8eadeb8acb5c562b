"""Prices for the best worst ratio over a window of horizons, for a known curve.

To earn gamma OPT(T) by every horizon T at least cost, earn it as evenly as possible: at a constant
rate up to the window's start, and then as OPT(T) grows. The best gamma is the one at which that
spends what is left. docs/proofs.md derives this plan, and `plan(requests=...)` solves it exactly.
"""

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc._jit import kernel
from horizon_alloc.online.policies.learned.curve import look_up, optimum
from horizon_alloc.online.policies.learned.memory import CENTRE, COST, GAIN, POINTS, PRICE

_HORIZONS = 32


@kernel
def best_worst(
    curve: Floats,
    fewest: float,
    most: float,
    steps: int,
    gap: int,
    budget: float,
    left: float,
    table: Floats,
) -> float:
    """Fill in the table of prices, and return what a request will now spend on average.

    The table is meant for the next `gap` requests, which must not straddle the window's start.
    """
    horizons, optima = np.empty(_HORIZONS), np.empty(_HORIZONS)
    nearest = min(max(fewest, steps + gap), most)
    for h in range(_HORIZONS):
        horizons[h] = nearest * (most / nearest) ** (h / (_HORIZONS - 1))
        optima[h] = optimum(curve, budget, horizons[h])
    slope = optima[0] / nearest
    if steps >= fewest:
        slope = (optima[0] - optimum(curve, budget, steps)) / (nearest - steps)

    low, high, rate, planned = 0.0, 2.0, 0.0, 0.0
    for _ in range(16):
        gamma = (low + high) / 2
        rate = look_up(gamma * slope, curve[GAIN], curve[COST])
        planned = rate * (nearest - steps)
        for h in range(1, _HORIZONS):
            length = horizons[h] - horizons[h - 1]
            if length > 0.0:
                gain = gamma * (optima[h] - optima[h - 1]) / length
                planned += length * look_up(gain, curve[GAIN], curve[COST])
        if planned > left:
            high = gamma
        else:
            low = gamma

    # If even gamma = 2 leaves some budget over, that is offered too.
    rate = rate * left / planned if planned > 1e-6 * left else left / (most - steps)
    for i in range(POINTS):
        table[i] = look_up(rate * (i / CENTRE) ** 2, curve[COST], curve[PRICE])
    return min(rate, float(curve[COST, -1]))
