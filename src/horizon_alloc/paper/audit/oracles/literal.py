"""The paper's formulas and algorithms, written out as printed.

This is the independent side of the audit's comparisons, so it uses nothing from the library. It
is plain and slow, apart from NumPy doing several cases at once.
"""

import heapq
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc._arrays import Floats

Window = tuple[int, int]


def c(targets: ArrayLike, budget: ArrayLike, horizon: int) -> float:
    """Theorem 1's c(lambda, T)."""
    rho = np.atleast_1d(budget) / horizon
    rows = np.reshape(targets, (-1, len(rho)))[:horizon]
    return float(np.minimum((rows / rho).min(axis=1), 1).sum() / horizon)


def curve(targets: ArrayLike, budget: ArrayLike, window: Window) -> Floats:
    """c(lambda, T) at each horizon of the window."""
    return np.array([c(targets, budget, T) for T in range(window[0], window[1] + 1)])


def simple_sequence(budget: float, window: Window, prediction: int = 1, alpha: float = 1) -> Floats:
    """The simple sequence of Section 5. With alpha = 1, it is that of Section 4.2."""
    tau1, tau2 = window
    t = np.arange(1, tau2 + 1)
    hedge = alpha / (1 + math.log(tau2 / tau1)) * np.where(t <= tau1, budget / tau1, budget / t)
    return hedge + np.where(t <= prediction, (1 - alpha) * budget / prediction, 0)


def theorem2(window: Window, r: Any) -> Any:
    """Theorem 2's first form."""
    tau1, tau2 = window
    return 1 / (1 + (1 - r) ** (1 / r) * math.log(tau2 / tau1) + math.log(tau1 / (tau1 + 1))) ** r


def theorem1_constants(
    rho: float, reward: float, cost: float, target: float, sigma: float, start: Floats, rule: str
) -> tuple[float, float, float]:
    """C_1, C_2 and C_3, where `rho` is the least budget a step and `start` is mu_1."""

    def h(mu: Floats) -> float:
        return float(mu @ mu / 2 if rule == "euclidean" else mu[mu > 0] @ np.log(mu[mu > 0]))

    slope = start if rule == "euclidean" else 1 + np.log(start)
    corners = [0 * start, *(reward / rho * np.eye(len(start)))]
    c3 = max(h(mu) - h(start) - slope @ (mu - start) for mu in corners)
    return reward * cost / rho, (cost + target) ** 2 / (2 * sigma), float(c3)


def algorithm1(
    respond: Callable[[int, Floats], tuple[Floats, Floats]],
    targets: Floats,
    budget: Floats,
    rule: str,
    step: float,
    start: Floats,
) -> tuple[Floats, Floats]:
    """Return the reward of each step, and the last prices.

    `respond(t, mu)` gives the reward and the cost of the action that maximises f - mu . b.
    Resources are the last axis of `start`. Any axes before it are independent runs.
    """
    mu, left, earned = start, budget + 0 * start, []
    for t, target in enumerate(targets):
        reward, cost = respond(t, mu)
        fits = np.asarray((cost <= left).all(axis=-1))
        earned.append(reward * fits)
        left = left - cost * fits[..., None]
        g = target - cost
        mu = np.maximum(mu - step * g, 0) if rule == "euclidean" else mu * np.exp(-step * g)
    return np.array(earned), mu


def accept_or_reject(rewards: Floats, costs: Floats) -> Callable[[int, Floats], Any]:
    """The responses of requests that are taken whole or not at all. A tie is refused."""

    def respond(t: int, mu: Floats) -> tuple[Floats, Floats]:
        wanted = rewards[t] > (mu * costs[t]).sum(axis=-1)
        return rewards[t] * wanted, costs[t] * wanted[..., None]

    return respond


def algorithm2(
    window: Window, gamma: ArrayLike, prediction: ArrayLike = 0, beta: ArrayLike = 0
) -> Floats:
    """Return Algorithm 2's sequence for B = 1, with a row for each set of levels.

    Its inner loop fills the steps in order until their sum reaches the level, so a step gets what
    is still missing after the room in the steps before it.
    """
    gammas, predictions, betas = np.broadcast_arrays(*np.atleast_1d(gamma, prediction, beta))
    targets = np.zeros((len(gammas), window[1]))
    for horizon in range(window[1], window[0] - 1, -1):
        within = targets[:, :horizon]
        missing = np.where(predictions == horizon, betas, gammas) - within.sum(axis=1)
        if (missing > 0).any():
            room = 1 / horizon - within
            within += np.clip(missing[:, None] - (room.cumsum(axis=1) - room), 0, room)
    return targets


def optimal_by_algorithm2(window: Window, gamma: float, prediction: int | None) -> Floats:
    """Return Algorithm 2's sequence at the best level, by the appendix's binary search."""

    def sequence(level: float) -> Floats:
        levels = (gamma, prediction, level) if prediction else (level,)
        return np.asarray(algorithm2(window, *levels)[0])

    low, high = gamma, 1.0
    while high - low > 1e-6:
        middle = (low + high) / 2
        low, high = (middle, high) if sequence(middle).sum() <= 1 + 1e-12 else (low, middle)
    return sequence(low)


def distance_from_optimum(
    window: Window, values: ArrayLike, gamma: ArrayLike = 0, prediction: ArrayLike | None = None
) -> float:
    """Return how far some values are from the optimum of Proposition 2, or 3 with a prediction.

    By Theorem 3, Algorithm 2 must fit the budget at each value, and must not fit just above it.
    """

    def overspent(levels: Floats) -> Floats:
        if prediction is None:
            return np.asarray(algorithm2(window, levels).sum(axis=1) - 1)
        return np.asarray(algorithm2(window, gamma, prediction, levels).sum(axis=1) - 1)

    claimed = np.atleast_1d(np.asarray(values, dtype=float))
    above = np.minimum(claimed + 1e-6, 1)
    too_high, too_low = (
        np.maximum(overspent(claimed), claimed - 1),
        above - claimed - overspent(above),
    )
    return float(np.max([too_high, too_low, 0 * claimed]))


def best_of(rewards: Sequence[float], count: int) -> Floats:
    """Return the sum of the best `count` rewards among the first T, for every T."""
    kept, total, totals = [0.0] * min(count, len(rewards)), 0.0, []
    for reward in rewards:
        total += reward - heapq.heappushpop(kept, reward)
        totals.append(total)
    return np.array(totals)
