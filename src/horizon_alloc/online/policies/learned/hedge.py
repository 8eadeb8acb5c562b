"""Prices for a good mean ratio, over scenarios for the requests that remain.

A scenario's ratio is what the episode would earn in it, over its optimum OPT. So a unit of reward
is worth chance / OPT there. That weight is multiplied by exp(-CAUTION * ratio), which favours
the scenarios that are turning out badly.

The price is the weighted worth of one more unit of budget. It depends on when we shall learn which
scenario is true, and there are two extremes:

- Hidden: only when the requests stop. If the price is p now, it should later be p / W, where W is
  the share of the weight on scenarios that last so long. p is set to spend the budget by the end.
- Revealed: at once. Each scenario then has its own even price, and p is their weighted mean.

With no clock, the first is the truth. A clock reveals the volume by degrees, so we take the middle.
"""

from math import exp, sqrt

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc._jit import jitable, kernel
from horizon_alloc.online.policies.learned.curve import look_up
from horizon_alloc.online.policies.learned.memory import (
    CENTRE,
    COST,
    GAIN,
    KNOTS,
    MEAN_SIZE,
    PAST_COST,
    PAST_GAIN,
    POINTS,
    PRICE,
)
from horizon_alloc.online.policies.learned.volume import CHANCE, COUNT, SCENARIOS

_CAUTION = 2.0
_REVEALED = 0.5  # how far a clock takes us from the first extreme to the second
_NORMAL = (-1.4, -0.532, 0.0, 0.532, 1.4)  # the means of the fifths of a normal distribution


@kernel
def hedge(
    curve: Floats,
    scenarios: Floats,
    clock: bool,
    steps: int,
    earned: float,
    budget: float,
    left: float,
    table: Floats,
) -> float:
    """Fill in the table of prices, and return what a request will now spend on average."""
    counts, chances = scenarios[COUNT], scenarios[CHANCE]
    optima, weights, totals = np.empty(SCENARIOS), np.empty(SCENARIOS), np.empty(KNOTS)
    for s in range(SCENARIOS):
        optima[s] = _hindsight(curve, budget, steps, counts[s]) + 1e-200
        weights[s] = chances[s] * optima[0] / optima[s] + 1e-100

    # Plan once without caution, to see how each scenario would turn out.
    lasting = _spend_while_hidden(curve, counts, weights, totals)
    price, gain, total = look_up(left, totals, curve[PRICE]), earned, 0.0
    for s in range(SCENARIOS):
        length = counts[s] - (counts[s - 1] if s else 0.0)
        gain += length * look_up(price / lasting[s], curve[PRICE], curve[GAIN])
        weights[s] *= exp(-_CAUTION * min(gain / optima[s], 1.0))
        total += weights[s]
    _spend_while_hidden(curve, counts, weights, totals)

    amounts, prices = np.empty(POINTS), np.empty(POINTS)
    for i in range(POINTS):
        amounts[i] = left * (i / CENTRE) ** 2
        prices[i] = look_up(amounts[i], totals, curve[PRICE])
        if clock:
            prices[i] *= 1.0 - _REVEALED
            for s in range(SCENARIOS):
                even = look_up(amounts[i] / counts[s], curve[COST], curve[PRICE])
                prices[i] += _REVEALED * weights[s] / total * even

    # Demand comes in lumps, so it will be more or less than its mean. That is as if the budget
    # were less or more, by a relative spread of sqrt(mean_size / budget).
    mean_size = look_up(prices[CENTRE], curve[PRICE], curve[MEAN_SIZE])
    for i in range(POINTS):
        deviation = sqrt(mean_size / amounts[i]) if mean_size < amounts[i] else 1.0
        table[i] = 0.0
        for z in _NORMAL:
            table[i] += look_up(amounts[i] * exp(deviation * z), amounts, prices) / len(_NORMAL)
    return look_up(table[CENTRE], curve[PRICE], curve[COST])


@jitable
def _hindsight(curve: Floats, budget: float, steps: int, count: float) -> float:
    """Return OPT, for the requests that have come and `count` more."""
    spent = gain = 0.0
    for k in range(KNOTS):
        cost = steps * curve[PAST_COST, k] + count * curve[COST, k]
        more = steps * curve[PAST_GAIN, k] + count * curve[GAIN, k] - gain
        if cost > budget:
            return float(gain + more * (budget - spent) / (cost - spent))
        spent, gain = cost, gain + more
    return gain


@jitable
def _spend_while_hidden(curve: Floats, counts: Floats, weights: Floats, totals: Floats) -> Floats:
    """Fill in what the longest scenario spends, starting at each knot's price, and return W."""
    lasting, total = np.empty(SCENARIOS), 0.0
    for s in range(SCENARIOS - 1, -1, -1):
        total += weights[s]
        lasting[s] = total
    for k in range(KNOTS):
        totals[k] = 0.0
    for s in range(SCENARIOS):
        lasting[s] /= total
        length, i = counts[s] - (counts[s - 1] if s else 0.0), 0
        for k in range(KNOTS):  # look_up for each knot, in a single walk along the curve
            price = curve[PRICE, k] / lasting[s]
            while i < k and curve[PRICE, i + 1] >= price:
                i += 1
            cost = curve[COST, i]
            if i < k and curve[PRICE, i] > price:
                part = (curve[PRICE, i] - price) / (curve[PRICE, i] - curve[PRICE, i + 1])
                cost += part * (curve[COST, i + 1] - cost)
            totals[k] += length * cost
    return lasting
