"""What a request spends and earns, on average, at each price of one resource.

A request's charge is the sum of its costs, each times its resource's rate, and its efficiency is
its reward over its charge. Lowering all prices together takes requests in the order of their
efficiency.
"""

import numpy as np

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc._jit import jitable, kernel
from horizon_alloc.online.policies.learned.memory import (
    COST,
    EPISODE,
    GAIN,
    KNOTS,
    MEAN_SIZE,
    PAST_COST,
    PAST_GAIN,
    PRICE,
    REWARD,
    TALLY,
    WEIGHT,
)

_BELOW = 8  # so many knots lie below the poorest request, where a lower price buys nothing more
_LEAST_CHARGE = 1e-100
_DIGIT = 9  # bits sorted in one pass


@kernel
def add_charges(charges: Floats, costs: Floats, rate: float) -> None:
    for i in range(len(charges)):
        charges[i] += rate * costs[i]


@kernel
def no_charges(size: int) -> Floats:
    """Return the charges to add to. They are just above 0, so that every efficiency is finite."""
    charges = np.empty(size)
    for i in range(size):
        charges[i] = _LEAST_CHARGE
    return charges


@kernel
def by_efficiency(rewards: Floats, charges: Floats) -> Ints:
    """Return the entries' columns, best first.

    Positive floats sort as their bits do. A radix sort on the first 27 bits, which resolves
    efficiencies to 0.002%, takes a sixth of the time of np.argsort.
    """
    size = len(charges)
    efficiencies, order, spare = np.empty(size), np.empty(size, np.int64), np.empty(size, np.int64)
    for i in range(size):
        efficiencies[i], order[i] = charges[i] / (rewards[i] + 1e-150), i
    bits, places = efficiencies.view(np.int64), np.empty(2**_DIGIT + 1, np.int64)
    for shift in range(63 - 3 * _DIGIT, 63, _DIGIT):
        for digit in range(len(places)):
            places[digit] = 0
        for i in range(size):
            places[(bits[i] >> shift & 2**_DIGIT - 1) + 1] += 1
        for digit in range(1, len(places)):
            places[digit] += places[digit - 1]
        for entry in order:
            digit = bits[entry] >> shift & 2**_DIGIT - 1
            spare[places[digit]] = entry
            places[digit] += 1
        order, spare = spare, order
    return order


@kernel
def trace(
    rewards: Floats,
    costs: Floats,
    charges: Floats,
    weights: Floats,
    order: Ints,
    rate: float,
    left: float,
    curve: Floats,
) -> None:
    """Fill in a resource's curve, for the requests that would fit in what is `left`.

    The knots crowd among the best requests, since that is where a small budget goes.
    """
    total = 0.0
    for i in range(len(order)):
        if rewards[i] > 0.0 and costs[i] <= left:
            total += weights[i] * costs[i]
    spent = gain = squares = price = goal = 0.0
    knot, last = 0, KNOTS - _BELOW - 1
    for i in order:
        weight, cost = weights[i], costs[i]
        if rewards[i] == 0.0 or cost > left:
            continue
        if weight * cost > 0.0:
            price = rate * rewards[i] / charges[i]
            while knot < last and goal <= spent + weight * cost:
                part = (goal - spent) / cost
                curve[PRICE, knot] = min(price, curve[PRICE, knot - 1]) if knot else price
                curve[COST, knot], curve[GAIN, knot] = goal, gain + part * rewards[i]
                curve[MEAN_SIZE, knot] = (squares + part * cost * cost) / goal if goal else cost
                knot += 1
                goal = total * (knot / last) ** 3
        spent += weight * cost
        gain += weight * rewards[i]
        squares += weight * cost * cost
    price = min(price, curve[PRICE, knot - 1]) if knot else 0.0
    for k in range(knot, KNOTS):
        curve[PRICE, k] = price * min((KNOTS - 1 - k) / _BELOW, 1.0) ** 2
        curve[COST, k], curve[GAIN, k] = spent, gain
        curve[MEAN_SIZE, k] = squares / spent if spent else 0.0


@kernel
def trace_past(
    sample: Floats,
    costs: Floats,
    charges: Floats,
    episode: int,
    rate: float,
    budget: float,
    curve: Floats,
) -> None:
    """Fill in what this episode's own requests would have spent and earned at each knot's price."""
    for k in range(KNOTS):
        curve[PAST_COST, k] = curve[PAST_GAIN, k] = 0.0
    i, requests = len(charges) - 1, 0.0
    while i >= 0 and sample[EPISODE, i] == episode:
        requests += sample[TALLY, i]
        price, low, high = rate * sample[REWARD, i] / charges[i], -1, KNOTS - 1
        while high - low > 1:
            middle = (low + high) >> 1
            low, high = (low, middle) if curve[PRICE, middle] <= price else (middle, high)
        if price > 0.0 and costs[i] <= budget:
            curve[PAST_COST, high] += sample[WEIGHT, i] * costs[i]
            curve[PAST_GAIN, high] += sample[WEIGHT, i] * sample[REWARD, i]
        i -= 1
    for row in (PAST_COST, PAST_GAIN):
        total = 0.0
        for k in range(KNOTS):
            total += curve[row, k]
            curve[row, k] = total / requests if requests else 0.0


@jitable
def look_up(x: float, xs: Floats, ys: Floats) -> float:
    """Interpolate as np.interp does, along xs that rise or fall."""
    low, high = 0, len(xs) - 1
    if xs[low] > xs[high]:
        low, high = high, low
    if not x < xs[high]:
        return float(ys[high])
    if x <= xs[low]:
        return float(ys[low])
    while abs(high - low) > 1:
        middle = (low + high) >> 1
        if xs[middle] <= x:
            low = middle
        else:
            high = middle
    return float(ys[low] + (x - xs[low]) / (xs[high] - xs[low]) * (ys[high] - ys[low]))


@jitable
def optimum(curve: Floats, budget: float, horizon: float) -> float:
    """Return OPT(T) = T F(B / T): what spending a budget evenly over a horizon earns."""
    return horizon * look_up(budget / horizon, curve[COST], curve[GAIN])
