"""Prices for the best worst ratio over a window of horizons."""

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc._jit import kernel
from horizon_alloc.online.learned.curve import COST, GAIN, PRICE, look_up, optimum
from horizon_alloc.online.learned.hedge import PER_UNIT, POINTS

_HORIZONS = 32
_MODE = 0


@kernel
def guard(
    curve: Floats,
    first: float,
    last: float,
    steps: int,
    earned: float,
    budget: float,
    left: float,
    table: Floats,
) -> None:
    horizons, best = np.empty(_HORIZONS), np.empty(_HORIZONS)
    nearest = min(max(first, 1.05 * steps + 1), last)
    for h in range(_HORIZONS):
        horizons[h] = nearest * (last / nearest) ** (h / (_HORIZONS - 1))
        best[h] = optimum(curve, budget, horizons[h])
    low, high, rate, planned = 0.0, 2.0, 0.0, 0.0
    for _ in range(16):
        ratio = (low + high) / 2
        start = 0
        if steps >= first:
            gain = ratio * (best[0] - optimum(curve, budget, steps)) / (nearest - steps)
        else:
            gain = ratio * best[0] / nearest
        if _MODE == 2 or (_MODE == 1 and steps < first):
            gain = 0.0
            for h in range(_HORIZONS):
                needed = (ratio * best[h] - earned) / (horizons[h] - steps)
                if needed > gain:
                    gain, start = needed, h
        rate = look_up(gain, curve[GAIN], curve[COST])
        planned = rate * (horizons[start] - steps)
        for h in range(start + 1, _HORIZONS):
            length = horizons[h] - horizons[h - 1]
            if length > 0.0:
                gain = ratio * (best[h] - best[h - 1]) / length
                planned += length * look_up(gain, curve[GAIN], curve[COST])
        if planned > left:
            high = ratio
        else:
            low = ratio
    rate = rate * left / planned if planned > 1e-6 * left else left / (last - steps)
    for i in range(POINTS):
        table[i] = look_up(rate * i / PER_UNIT, curve[COST], curve[PRICE])
