"""Baselines for Figure 7, written as a researcher would add them. docs/own-code.md is the guide.

All but `FirstCome` know that the rewards are uniform on [0, 1], which the paper's algorithm does
not. None knows the horizon.
"""

from typing import Any

import numpy as np
from scipy.optimize import brentq

import horizon_alloc as ha

Window = tuple[int, int]


class FirstCome(ha.Policy):
    """Takes every request until the budget is gone: a policy's price is 0 unless it sets one."""


class Resolving(ha.Policy):
    """Trusts the prediction, and at each step spreads what is left over the steps that are left."""

    def __init__(self, prediction: int) -> None:
        self.prediction = prediction

    def price(self, now: Any, resources: Any) -> None:
        steps_left = max(self.prediction - now.step + 1, 1)
        resources[0].price = max(1 - resources[0].remaining / steps_left, 0.0)


class Fluid(ha.Policy):
    """The fluid policy for a horizon that is uniform on the window, after Bai et al. (2023).

    It maximises the sum of P(T >= t) F(x_t), where the rates x_t add up to the budget. So the price
    at step t is mu / P(T >= t), for the mu that spends the budget.
    """

    def __init__(self, budget: float, window: Window) -> None:
        tau1, tau2 = window
        survival = np.minimum((tau2 - np.arange(tau2)) / (tau2 - tau1 + 1), 1)

        def overspent(mu: float) -> float:
            return float(np.maximum(1 - mu / survival, 0).sum() - budget)

        mu = brentq(overspent, 0, 1) if budget < tau2 else 0.0
        self.prices = mu / survival

    def price(self, now: Any, resources: Any) -> None:
        resources[0].price = float(self.prices[now.step - 1])


def curve_targets(budget: float, window: Window, prediction: int, gamma: float) -> ha.Plan:
    """The plan with the best worst ratio for these rewards. It ignores the prediction."""
    return ha.plan(budget, window, requests=((np.arange(10_000) + 0.5) / 10_000, 1))


def drifting(rng: np.random.Generator, steps: int, growth: float = 1.0) -> tuple[np.ndarray, int]:
    """Requests of unit cost, whose rewards grow by the share `growth` over the steps."""
    return rng.random(steps) * np.linspace(1, 1 + growth, steps), 1
