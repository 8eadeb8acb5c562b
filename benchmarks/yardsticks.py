"""What the library is timed against. speed.py checks that each gives the library's answer."""

from math import exp, log
from typing import Any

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
    earned = spent = planned = moves = recent = last = demand = usual = richest = 0.0
    centre, deviation, margin = log(rewards[0] * budget / costs[0]), 0.5, 0.5
    level = log(rewards[0] * budget / max(costs[0], targets[0]))
    price, poorest = rewards[0] / max(2 * targets[0], budget / 20), min(centre - 3, level)
    for t, (target, reward, cost) in enumerate(zip(targets, rewards, costs, strict=False), start=1):
        charge = price * cost
        paid = cost if reward > charge and spent + cost <= budget else 0.0
        if t > 1:
            sample = log(reward * budget / cost)
            deviation += (abs(sample - centre) - deviation) / t
            centre += (sample - centre) / t
            if sample - 3 < poorest:
                poorest = sample - 3
        if target != last:
            kept = max(min(target, last) / max(target, last), 0.1) if last else 1.0
            moves, recent, last = max(moves * kept**2, min(moves, 100)), recent * kept, target
        moves, recent = moves + 1, recent + 1
        if reward > charge and t > 1:
            margin += 0.2 * (log(reward / charge) - margin)
        due = (budget - spent) * (target / (budget - planned) if target else 4 / t)
        planned += target
        demand += (cost - demand) / t
        aim = target or due
        most = 1.2 * demand + 10 * aim / t
        usual += ((aim if aim < most else most) - usual) / recent
        move = 1.5 * moves**-0.75 * (paid - (due if due < most else most)) / usual
        if 8 * usual < demand:
            move *= (8 * usual / demand) ** 0.5
        far = 0.5 * (centre - level if centre > level else level - centre - 2 * deviation)
        near = max(margin if margin < deviation else deviation, 0.05)
        level += (far if far > near else near) * (1 if move > 1 else -2 if move < -2 else move)
        if cost * richest < reward:
            richest = reward / cost
        if move > 0 or price > richest:
            level = min(level, log(richest * budget) + 1.5 * near)
        if level < poorest or level < centre - 2 * deviation - 3:
            level = max(level, poorest, centre - 2 * deviation - 3 if t > 10 else poorest)
        price = exp(level) / budget
        if paid:
            spent += paid
            earned += reward
    return earned


def numpy_matcher(
    targets: Any, budget: Any, rewards: Any, costs: Any, step: float, initial: float
) -> float:
    """Algorithm 1 for requests with options, a NumPy call at a time."""
    left, prices, earned = np.array(budget), np.full(len(budget), initial), 0.0
    for target, values, usage in zip(targets, rewards, costs, strict=False):
        gains = values - usage @ prices
        best = gains.argmax()
        wanted = usage[best] * (gains[best] > 0)
        if gains[best] > 0 and (wanted <= left).all():
            left -= wanted
            earned += values[best]
        prices = np.maximum(prices - step * (target - wanted), 0.0)
    return earned
