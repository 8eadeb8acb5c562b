"""What a request spends and earns, on average, at each price of one resource.

A curve has a column per knot. Along it the price falls, while spending and reward rise.
"""

from horizon_alloc._arrays import Floats
from horizon_alloc._jit import helper, kernel
from horizon_alloc.online.learned.sample import CHARGE, REWARD, USE

#: LUMP is the typical size of the costs that are taken: their mean, weighted by cost.
COST, GAIN, PRICE, LUMP = ROWS = range(4)
_INNER, _BELOW = 64, 8
KNOTS = _INNER + _BELOW


@kernel
def trace(
    sample: Floats, size: int, order: Floats, costs: Floats, left: float, rate: float, curve: Floats
) -> None:
    """Fill in the curve. Its knots crowd at the best requests, where a small budget goes."""
    total = 0.0
    for i in range(size):
        if sample[REWARD, i] > 0.0 and costs[i] <= left:
            total += sample[USE, i] * costs[i]
    cost = gain = squares = price = 0.0
    knot = 0
    for place in range(size):
        i = int(order[place])
        use, reward = sample[USE, i], sample[REWARD, i]
        if reward == 0.0 or costs[i] > left:
            continue
        if use * costs[i] > 0.0:
            price = rate * reward / max(sample[CHARGE, i], 1e-200)
            while knot < _INNER - 1:
                part = (total * (knot / (_INNER - 1)) ** 3 - cost) / costs[i]
                if part > use:
                    break
                curve[COST, knot], curve[GAIN, knot] = cost + part * costs[i], gain + part * reward
                curve[PRICE, knot] = price
                curve[LUMP, knot] = (
                    (squares + part * costs[i] ** 2) / curve[COST, knot]
                    if curve[COST, knot]
                    else costs[i]
                )
                knot += 1
        cost += use * costs[i]
        gain += use * reward
        squares += use * costs[i] ** 2
    for k in range(knot, KNOTS):  # below the poorest request, a lower price buys nothing more
        curve[COST, k], curve[GAIN, k] = cost, gain
        curve[PRICE, k] = price * min((KNOTS - 1 - k) / _BELOW, 1.0) ** 2
        curve[LUMP, k] = squares / cost if cost else 0.0


@helper
def look_up(x: float, xs: Floats, ys: Floats) -> float:
    """Interpolate, as np.interp does, along xs that rise."""
    low, high = 0, len(xs) - 1
    if not x < xs[high]:
        return float(ys[high])
    if x <= xs[low]:
        return float(ys[low])
    while high - low > 1:
        middle = (low + high) // 2
        if xs[middle] <= x:
            low = middle
        else:
            high = middle
    return float(ys[low] + (x - xs[low]) / (xs[high] - xs[low]) * (ys[high] - ys[low]))


@helper
def optimum(curve: Floats, budget: float, horizon: float) -> float:
    """Return OPT(T) = T F(B / T): what spending a budget evenly over a horizon earns."""
    return horizon * look_up(budget / horizon, curve[COST], curve[GAIN])


@kernel
def spending_at(curve: Floats, price: float) -> float:
    for k in range(1, KNOTS):
        if curve[PRICE, k] < price:
            drop = curve[PRICE, k - 1] - curve[PRICE, k]
            part = max(curve[PRICE, k - 1] - price, 0.0) / drop if drop else 0.0
            return float(curve[COST, k - 1] + part * (curve[COST, k] - curve[COST, k - 1]))
    return float(curve[COST, -1])
