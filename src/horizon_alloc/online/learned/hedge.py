"""Prices for a good mean ratio over scenarios for the requests that remain."""

from math import exp, sqrt

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc._jit import helper, kernel
from horizon_alloc.online.learned.curve import COST, GAIN, KNOTS, LUMP, PRICE, look_up, optimum
from horizon_alloc.online.learned.volume import SCENARIOS

POINTS, PER_UNIT = 33, 16  # a table has the price at i / PER_UNIT times the budget that is left
_CAUTION, _ROUNDS = 4, 4
_NOISE = 1
_CR = 4


@helper
def _outlasting(weights: Floats, outlast: Floats) -> None:
    total = 0.0
    for s in range(SCENARIOS - 1, -1, -1):
        total += weights[s]
        outlast[s] = total
    for s in range(SCENARIOS):
        outlast[s] /= total


@helper
def _spending(curve: Floats, remaining: Floats, outlast: Floats, totals: Floats) -> None:
    for k in range(KNOTS):
        totals[k] = remaining[0] * curve[COST, k]
    for s in range(1, SCENARIOS):
        length, i = remaining[s] - remaining[s - 1], 0
        for k in range(KNOTS):
            price = curve[PRICE, k] / outlast[s]
            while i < k and curve[PRICE, i + 1] >= price:
                i += 1
            cost = curve[COST, i]
            if i < k and curve[PRICE, i] > price:
                part = (curve[PRICE, i] - price) / (curve[PRICE, i] - curve[PRICE, i + 1])
                cost += part * (curve[COST, i + 1] - cost)
            totals[k] += length * cost


@kernel
def hedge(
    curve: Floats,
    remaining: Floats,
    chances: Floats,
    steps: int,
    earned: float,
    budget: float,
    left: float,
    revealed: float,
    table: Floats,
) -> None:
    best, weights, outlast = np.empty(SCENARIOS), np.empty(SCENARIOS), np.empty(SCENARIOS)
    totals, falling = np.empty(KNOTS), np.empty(KNOTS)
    for k in range(KNOTS):
        falling[k] = -curve[PRICE, k]
    for s in range(SCENARIOS):
        best[s] = max(optimum(curve, budget, steps + remaining[s]), 1e-200)
    for s in range(SCENARIOS):
        weights[s] = chances[s] * best[0] / best[s]
    ratios = np.empty(SCENARIOS)
    for turn in range(_ROUNDS + 1):
        _outlasting(weights, outlast)
        _spending(curve, remaining, outlast, totals)
        if turn == _ROUNDS:
            break
        price, gain = look_up(left, totals, curve[PRICE]), earned
        for s in range(SCENARIOS):
            length = remaining[s] - (remaining[s - 1] if s else 0.0)
            gain += length * look_up(-price / outlast[s], falling, curve[GAIN])
            ratios[s] = gain / best[s]
        for s in range(SCENARIOS):
            ratio = min(max(ratios[s] / max(ratios[SCENARIOS // 2], 1e-200), 0.1), 10.0)
            wanted = chances[s] * best[0] / best[s] / ratio**_CAUTION
            weights[s] = weights[s] ** 0.6 * wanted**0.4
    for s in range(SCENARIOS):
        ratios[s] = (earned + optimum(curve, left, remaining[s])) / best[s]
    total = 0.0
    for s in range(SCENARIOS):
        ratio = min(max(ratios[s] / max(ratios[SCENARIOS // 2], 1e-200), 0.1), 10.0)
        weights[s] = chances[s] * best[0] / best[s] / ratio**_CR
        total += weights[s]
    lump = look_up(left / remaining[SCENARIOS // 2], curve[COST], curve[LUMP])
    for i in range(POINTS):
        amount = left * max(i, 0.25) / PER_UNIT
        noise = min(_NOISE * sqrt(lump / amount), 1.0) if amount else 0.0
        value = 0.0
        for z in (-1.282, -0.524, 0.0, 0.524, 1.282):
            luck = amount * exp(noise * z * 1.14)
            seen = 0.0
            if revealed:
                for s in range(SCENARIOS):
                    seen += (
                        weights[s] / total * look_up(luck / remaining[s], curve[COST], curve[PRICE])
                    )
            value += revealed * seen + (1 - revealed) * look_up(luck, totals, curve[PRICE])
        table[i] = value / 5
