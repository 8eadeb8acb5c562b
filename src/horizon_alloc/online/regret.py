"""Theorem 1's constants, and the step sizes and error terms of Proposition 1 and Remark 2."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc.online.mirror import Entropy, Euclidean
from horizon_alloc.planning.inputs import Window, as_budget, as_positive, as_window


@dataclass(frozen=True)
class RegretConstants:
    """C'_1, C_2 and C'_3 on a window. For Theorem 1's own at T, use the window (T, T).

    In `epsilon` and `simple_epsilon`, kappa is a number with E[OPT(T)] >= kappa T on the window.
    """

    window: Window
    c1: float
    c2: float
    c3: float

    def regret(self, step: float) -> float:
        """Return Theorem 1's bound on E[c(lambda, T) OPT - R], for any T in the window."""
        return self.c1 + self.c2 * step * self.window.tau2 + self.c3 / step

    @property
    def step(self) -> float:
        """Proposition 1's step size."""
        return math.sqrt(self.c3 / (self.c2 * self.window.tau2))

    @property
    def simple_step(self) -> float:
        """Remark 2's step size, which needs no constants."""
        return 1 / math.sqrt(self.window.tau2)

    def epsilon(self, kappa: float) -> float:
        """Return by how much the ratio can fall short of c(lambda, T) with `step`."""
        return self.regret(self.step) / (as_positive(kappa, "kappa") * self.window.tau1)

    def simple_epsilon(self, kappa: float) -> float:
        """Return by how much the ratio can fall short of c(lambda, T) with `simple_step`."""
        return self.regret(self.simple_step) / (as_positive(kappa, "kappa") * self.window.tau1)


def regret_constants(
    budget: ArrayLike,
    window: tuple[int, int],
    rule: Euclidean | Entropy,
    *,
    max_reward: float,
    max_cost: float,
    max_target: float,
    sigma: float | None = None,
) -> RegretConstants:
    """Return Theorem 1's constants, each at its largest over the window.

    Args:
        rule: gives h and mu_1; its step is not used. A rule of your own needs `divergence`.
        max_reward, max_cost, max_target: f-bar, b-bar and lambda-bar.
        sigma: the strong convexity of h in the 1-norm. For Euclidean it is 1/m, the default.
            Entropy has none on all prices, and has 1/M where they sum to at most M.

    >>> paper = regret_constants(
    ...     500, (400, 1600), Euclidean(1, 0.5), max_reward=1, max_cost=1, max_target=1.25
    ... )
    >>> round(paper.step, 6)
    0.03
    """
    amounts, checked = as_budget(budget), as_window(window)
    if sigma is None and not isinstance(rule, Euclidean):
        raise ValueError("give sigma: for entropy it is 1/M if prices sum to at most M")
    sigma = 1 / len(amounts) if sigma is None else as_positive(sigma, "sigma")
    reward, cost = as_positive(max_reward, "max_reward"), as_positive(max_cost, "max_cost")
    # V_h is convex in its first argument, so C_3 is largest at an end of the window.
    dearest = [reward * horizon / float(amounts.min()) for horizon in checked]
    corners = [price * unit for price in (0.0, *dearest) for unit in np.eye(len(amounts))]
    initial = rule.start(len(amounts))
    return RegretConstants(
        checked,
        c1=cost * dearest[1],
        c2=(cost + as_positive(max_target, "max_target")) ** 2 / (2 * sigma),
        c3=max(rule.divergence(corner.tolist(), initial) for corner in corners),
    )
