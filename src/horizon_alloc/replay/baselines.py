"""Baselines that do not use the allocator: first come, first served, and a PID pacer."""

import itertools
import math

import numpy as np

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc._jit import kernel

#: The (proportional, integral, derivative) gains that the PID pacer may choose from.
PID_GAINS = tuple(itertools.product((0.25, 1.0, 4.0, 16.0, 64.0), (0.0, 4.0, 32.0), (0.0, 0.25)))


@kernel
def _take(spent: Floats, cost: Floats, budget: Floats) -> bool:
    for j in range(len(budget)):
        if spent[j] + cost[j] > budget[j]:
            return False
    for j in range(len(budget)):
        spent[j] += cost[j]
    return True


@kernel
def first_come_first_served(rewards: Floats, costs: Floats, starts: Ints, budget: Floats) -> Floats:
    """Return each episode's reward from taking every request that still fits."""
    totals = np.zeros(len(starts) - 1)
    for episode in range(len(totals)):
        spent = np.zeros(len(budget))
        for t in range(starts[episode], starts[episode + 1]):
            if _take(spent, costs[t], budget):
                totals[episode] += rewards[t]
    return totals


@kernel
def pid_pacer(
    rewards: Floats,
    costs: Floats,
    starts: Ints,
    budget: Floats,
    horizon: int,
    gains: tuple[float, float, float],
) -> Floats:
    """Return each episode's reward when a PID controller holds spending to an even pace.

    The error is the share of the budget spent less the share of `horizon` gone, and the output
    is the log price, so there are no units. An episode's set point is the last one's mean log
    price; the first uses the running mean of log(reward / cost).
    """
    resources, totals = len(budget), np.zeros(len(starts) - 1)
    base, output, sums = np.zeros(resources), np.zeros(resources), np.zeros(resources)
    smoothing, samples, warm = min(1.0, 20 / horizon), 0, False
    for episode in range(len(totals)):
        spent, error = np.zeros(resources), np.zeros(resources)
        integral, slope = np.zeros(resources), np.zeros(resources)
        for j in range(resources):
            output[j] = sums[j] = 0.0
        priced = 0
        for t in range(starts[episode], starts[episode + 1]):
            share = charge = 0.0
            for j in range(resources):
                share += costs[t, j] / budget[j]
                charge += math.exp(min(base[j] + output[j], 690.0)) * (costs[t, j] / budget[j])
            wanted = rewards[t] > (charge if samples else 0.0)
            if wanted and _take(spent, costs[t], budget):
                totals[episode] += rewards[t]
            if not warm and rewards[t] > 0 and 0 < share < np.inf:
                samples += 1
                for j in range(resources):
                    base[j] += (math.log(rewards[t]) - math.log(share) - base[j]) / samples
            step = t - starts[episode] + 1
            priced += samples > 0
            for j in range(resources):
                now = spent[j] / budget[j] - min(step / horizon, 1.0)
                slope[j] += smoothing * ((now - error[j]) * horizon - slope[j])
                error[j], integral[j] = now, min(max(integral[j] + now / horizon, -0.5), 0.5)
                output[j] = gains[0] * now + gains[1] * integral[j] + gains[2] * slope[j]
                sums[j] += base[j] + output[j] if samples else 0.0
        if priced:
            warm = True
            for j in range(resources):
                base[j] = sums[j] / priced
    return totals
