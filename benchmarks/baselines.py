"""What the library is timed against. speed.py checks that each gives the library's answer."""

from math import exp, log

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def numpy_simulator(
    targets: Floats, budget: float, step: float, price: float, rewards: Floats
) -> Floats:
    """Algorithm 1 with unit costs, batched across runs."""
    runs = rewards.shape[1]
    prices, left, earned = np.full(runs, price), np.full(runs, budget), np.zeros(runs)
    for target, row in zip(targets, rewards, strict=True):
        wanted = row > prices
        taken = wanted & (left >= 1)
        left -= taken
        earned += row * taken
        prices = np.maximum(prices - step * (target - wanted), 0)
    return earned


def bare_loop(
    targets: list[float], budget: float, rewards: list[float], costs: list[float]
) -> float:
    """The default price rule for one resource: no calls, no checks, no rounding control."""
    earned = spent = planned = 0.0
    centre = log(rewards[0] * budget / costs[0])
    level, spread = log(rewards[0] * budget / max(costs[0], targets[0])), 0.5
    price, floor = rewards[0] / max(2 * targets[0], budget / 20), min(centre - 3, level)
    for t, (target, reward, cost) in enumerate(zip(targets, rewards, costs, strict=False), start=1):
        paid = cost if reward > price * cost and spent + cost <= budget else 0.0
        if t > 1:
            ratio = log(reward * budget / cost)
            deviation = ratio - centre
            centre += deviation / t
            spread += (abs(deviation) - spread) / t
            if ratio - 3 < floor:
                floor = ratio - 3
        due = (budget - spent) * (target / (budget - planned) if target else 1 / t)
        planned += target
        move = 1.5 * t**0.25 * (paid - due) / planned
        level += (spread if spread > 0.05 else 0.05) * (
            2 if move > 2 else -2 if move < -2 else move
        )
        if level < floor:
            level = floor
        price = exp(level) / budget
        if paid:
            spent += paid
            earned += reward
    return earned
