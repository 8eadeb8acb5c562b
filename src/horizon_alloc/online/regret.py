"""Theorem 1's constants, and the step sizes and error terms of Proposition 1 and Remark 2."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc._checks import as_positive
from horizon_alloc.online.policies.mirror import Entropy, Euclidean
from horizon_alloc.planning.inputs import Window, as_budget, as_window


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
    """Return the constants of Theorem 1, and the step size and the error that follow from them.

    Theorem 1 bounds how far the expected reward R of Algorithm 1 can fall short of its guarantee,
    which is the share c of the hindsight optimum. With the step size eta and the horizon T,

        E[c * OPT - R] <= C_1 + C_2 eta T + C_3 / eta

    Let f, b and lambda be the largest reward, cost and target, and rho the least budget over T.
    C_3 is the largest divergence from the first prices to 0, or to f / rho on one resource, and

        C_1 = f b / rho,   C_2 = (b + lambda)^2 / (2 sigma)

    Each constant is taken at its largest over the window, as in Proposition 1. For Theorem 1's own
    constants at T, use the window (T, T).

    Args:
        budget: B, as one amount, or one for each resource.
        window: (tau1, tau2), the fewest and the most requests that may come.
        rule: gives the divergence and the first prices; its step is not used. A rule of your own
            needs a `divergence` method.
        max_reward: the most that a request can earn.
        max_cost: the most that a request can use of any resource.
        max_target: the largest target of any resource at any step.
        sigma: how strongly convex the rule's h is, in the 1-norm. For `Euclidean` on m resources
            it is 1/m, the default. For `Entropy` you must give it: if the prices never sum to more
            than M, it is 1/M.

    Returns:
        An object with the constants `c1`, `c2` and `c3`, and with

            - `step`: Proposition 1's step size, which makes the bound least;
            - `simple_step`: Remark 2's step size, 1 / sqrt(tau2), which needs no constants;
            - `regret(step)`: the bound above, for any horizon in the window;
            - `epsilon(kappa)` and `simple_epsilon(kappa)`: how far the ratio can fall below c with
                each step size, if the expected optimum is at least kappa a request.

    Examples:
        >>> import horizon_alloc as ha
        >>> paper = ha.regret_constants(  # the experiment of Figure 7
        ...     500, (400, 1600), ha.Euclidean(1, 0.5), max_reward=1, max_cost=1, max_target=1.25
        ... )
        >>> round(paper.step, 6), round(paper.regret(paper.step), 1)
        (0.03, 246.2)
    """
    amounts, checked = as_budget(budget), as_window(window)
    if isinstance(rule, type) or not (hasattr(rule, "start") and hasattr(rule, "divergence")):
        raise ValueError(
            "rule must be Euclidean(step), Entropy(step), or an object with start and divergence "
            f"methods; not {rule!r}"
        )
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
