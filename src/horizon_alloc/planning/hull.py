"""The compiled passes behind the chain planner. The budget is 1; S is the cumulative target.

A pass visits one horizon fewer than its work space is long: those of `grid` or, if that is empty,
every one from tau1 on. Not storing the latter saves a tenth of the time on large windows.
"""

import math

import numpy as np
from numpy.typing import NDArray

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc._jit import kernel


@kernel
def _horizon(tau1: int, grid: Ints, node: int) -> int:
    return grid[node] if len(grid) else tau1 + node


@kernel
def longest_path(
    tau1: int,
    grid: Ints,
    gamma: float,
    prediction: int,
    beta: float,
    floors: Floats,
    ends: Ints,
    heights: Floats,
    slopes: Floats,
    nodes: NDArray[np.int32],
    parents: NDArray[np.int32],
) -> tuple[int, Ints, int]:
    """Compute S_T = max(S_(T-1), floor_T, a_T + max over s < T of (S_s - s/T)) in one pass.

    a_T is beta at the prediction and gamma elsewhere; `floors` may be empty. The inner maximum is
    where a line of slope 1/T touches the upper hull of S, and that point only moves right.

    The last five arguments are work space. On return the
    hull's vertices are (ends[i], heights[i]) for i <= top, and slopes[i] leads up to vertex i.
    Returns top, the horizons on the longest path, and the number of hull steps taken.
    """
    ends[0], heights[0], slopes[0], nodes[0] = 0, 0.0, np.inf, -1
    top = touch = steps = 0
    for node in range(len(ends) - 1):
        horizon = _horizon(tau1, grid, node)
        cap = 1.0 / horizon
        while touch < top and slopes[touch + 1] > cap:
            touch += 1
            steps += 1
        height = (beta if horizon == prediction else gamma) + heights[touch] - ends[touch] * cap
        parents[node] = nodes[touch]
        if len(floors) and floors[node] > height:
            height, parents[node] = floors[node], -1
        if height <= heights[top]:
            continue
        slope = (height - heights[top]) / (horizon - ends[top])
        while slope >= slopes[top]:
            top -= 1
            slope = (height - heights[top]) / (horizon - ends[top])
            steps += 1
        if touch > top:
            touch = top
        top += 1
        ends[top], heights[top], slopes[top], nodes[top] = horizon, height, slope, node

    length, node = 0, nodes[top]
    while node >= 0:
        length, node = length + 1, parents[node]
    chain, node = np.empty(length, np.int64), nodes[top]
    for position in range(length - 1, -1, -1):
        chain[position], node = _horizon(tau1, grid, node), parents[node]
    return top, chain, steps + len(ends) - 1


@kernel
def earliest_spending(
    tau1: int,
    grid: Ints,
    gamma: float,
    prediction: int,
    beta: float,
    ends: Ints,
    shares: Floats,
    intercepts: Floats,
    slopes: Floats,
) -> int:
    """Find the largest S that meets attainable ratios: S_s = min(1, S_T - a_T + s/T over T > s).

    This mirrors `longest_path`: going back from tau2, each horizon adds a steeper line to a lower
    envelope, and the lowest line only moves towards the newer ones. Steps up to tau1 share
    S_tau1 evenly. The last four arguments are work space; the
    plan's segments fill the tails of `ends` and `shares`, from the index returned.
    """
    intercepts[0], slopes[0] = 1.0, 0.0
    top = lowest = 0
    first, height = len(ends), 1.0
    for node in range(len(ends) - 2, -1, -1):
        horizon = _horizon(tau1, grid, node)
        intercept, slope = height - (beta if horizon == prediction else gamma), 1.0 / horizon
        flatter = slopes[lowest]
        while top > lowest and (intercepts[top] - intercept) * (slopes[top] - slopes[top - 1]) >= (
            intercepts[top - 1] - intercepts[top]
        ) * (slope - slopes[top]):
            top -= 1
        top += 1
        intercepts[top], slopes[top] = intercept, slope

        if node:
            s = _horizon(tau1, grid, node - 1)
            below = intercepts[lowest] + slopes[lowest] * s
            while lowest < top and intercepts[lowest + 1] + slopes[lowest + 1] * s <= below:
                lowest += 1
                below = intercepts[lowest] + slopes[lowest] * s
            share = min(max((height - below) / (horizon - s), flatter), slopes[lowest])
            height = below
        else:
            share = max(height / horizon, flatter)
        if first == len(ends) or share > shares[first]:
            first -= 1
            ends[first], shares[first] = horizon, share
    return first


@kernel
def accumulate(ends: Ints, shares: Floats, totals: Floats) -> None:
    """Fill `totals` with S at the end of each segment, by compensated summation."""
    total = lost = 0.0
    start = 0
    for i in range(len(ends)):
        term = shares[i] * (ends[i] - start)
        moved = total + term
        lost += (total - moved) + term if total >= term else (term - moved) + total
        total, start = moved, ends[i]
        totals[i] = total + lost


@kernel
def expand(ends: Ints, shares: Floats, budget: Floats, targets: Floats) -> None:
    """Fill each row of `targets` with its segment's share of the budget."""
    start = 0
    for i in range(len(ends)):
        stop = min(ends[i], len(targets))
        for j in range(len(budget)):
            targets[start:stop, j] = shares[i] * budget[j]
        start = stop


@kernel
def least_guarantee(ends: Ints, shares: Floats, totals: Floats, first: int, last: int) -> float:
    """Return the least c(lambda, T) over first <= T <= last, for non-increasing segments.

    Here c(lambda, T) is the least s/T + S_T - S_s over s = T and the segment ends s < T. On one
    segment each of these is convex in T, and least next to sqrt(s / share).
    """
    least = 1.0
    capped = 0  # how many segments lie above 1/T
    for i in range(len(ends)):
        if ends[i] < first:  # np.searchsorted would make numba load SciPy with this kernel
            continue
        start = ends[i - 1] if i else 0
        low, high = max(start + 1, first), min(ends[i], last)
        if low > high:
            break
        while capped < i and shares[capped] * low > 1.0:
            capped += 1
        while True:
            s = ends[capped - 1] if capped else 0
            between = (totals[i - 1] if i else 0.0) - (totals[capped - 1] if capped else 0.0)
            below = high
            if low < high and shares[i] > 0.0:
                below = int(min(max(math.sqrt(s / shares[i]), low), high))
                above = min(below + 1, high)
                least = min(least, s / above + between + shares[i] * (above - start))
            least = min(least, s / below + between + shares[i] * (below - start))
            if capped == i or shares[capped] * high <= 1.0:
                break
            capped += 1
    return least
