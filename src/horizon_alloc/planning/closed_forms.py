"""Formulas: the paper's two simple sequences, and our closed forms for the optimum.

docs/mathematics.md proves the closed forms. With k = tau2 / tau1 they depend on ratios of
horizons alone, and are lower bounds on the optimum over whole horizons.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc._arrays import Floats
from horizon_alloc._checks import as_number, as_ratio
from horizon_alloc.planning import inputs


def as_spread(k: float) -> float:
    """Return k = tau2 / tau1, which is at least 1."""
    spread = as_number(k, "k = tau2/tau1")
    if spread < 1:
        raise ValueError(f"k = tau2/tau1 must be at least 1, not {spread:g}")
    return spread


def simple_ratio(k: float) -> float:
    """Return the guarantee of the paper's simple sequence (Section 4.2).

    At every horizon in the window, `simple_sequence` guarantees at least this share of the
    hindsight optimum:

        1 / (1 + ln k)

    Args:
        k: the spread of the window, tau2 / tau1. It is at least 1.

    Examples:
        >>> import horizon_alloc as ha
        >>> round(ha.simple_ratio(10), 4)
        0.3028
    """
    return 1 / (1 + math.log(as_spread(k)))


def simple_sequence(budget: ArrayLike, window: tuple[int, int]) -> Floats:
    """Return the paper's simple sequence of spending targets for a window (Section 4.2).

    Each step spends as if the requests were about to end, scaled down to fit the budget. With
    k = tau2 / tau1, the target of step t is

        lambda_t = B / ((1 + ln k) max(t, tau_1))

    Its guarantee is `simple_ratio`. The targets from `plan` guarantee more.

    Args:
        budget: B, as one amount, or one for each resource.
        window: (tau1, tau2), the fewest and the most requests that may come.

    Returns:
        The targets, with a row for each of the tau2 steps and a column for each resource.

    Examples:
        >>> import horizon_alloc as ha
        >>> ha.simple_sequence(4, (2, 4)).round(3).ravel().tolist()
        [1.181, 1.181, 0.787, 0.591]
    """
    amounts, (tau1, tau2) = inputs.as_budget(budget), inputs.as_window(window)
    inputs.check_array_size(tau2, len(amounts), "plan() has no such limit")
    shares = simple_ratio(tau2 / tau1) / np.maximum(np.arange(1, tau2 + 1), tau1)
    return np.outer(shares, amounts)


def simple_prediction_sequence(
    budget: ArrayLike, window: tuple[int, int], prediction: int, alpha: float
) -> Floats:
    """Return the paper's simple sequence of spending targets for a prediction (Section 5).

    A share alpha of the budget follows `simple_sequence`, whose target we write s_t. The rest is
    spread evenly up to the predicted horizon T_P:

        lambda_t = alpha s_t + (1 - alpha) B / T_P   for t <= T_P
        lambda_t = alpha s_t   for t > T_P

    With k = tau2 / tau1, this guarantees at least alpha / (1 + ln k) at every horizon in the
    window, and a further 1 - alpha if the prediction is right.

    Args:
        budget: B, as one amount, or one for each resource.
        window: (tau1, tau2), the fewest and the most requests that may come.
        prediction: T_P, the predicted number of requests. It lies in the window.
        alpha: from 0, which trusts the prediction fully, to 1, which ignores it.

    Returns:
        The targets, with a row for each of the tau2 steps and a column for each resource.

    Examples:
        >>> import horizon_alloc as ha
        >>> targets = ha.simple_prediction_sequence(4, (2, 4), prediction=3, alpha=0.5)
        >>> targets.round(3).ravel().tolist()
        [1.257, 1.257, 1.06, 0.295]
    """
    horizon = inputs.as_horizon(prediction, inputs.as_window(window))
    share = as_ratio(alpha, "alpha")
    targets = share * simple_sequence(budget, window)
    targets[:horizon] += (1 - share) * inputs.as_budget(budget) / horizon
    return targets


def even_pacing_ratio(window: tuple[int, int], horizon: int) -> float:
    """Return the guarantee of spending the budget evenly up to a guessed horizon (Section 2.1).

    With the guess H, each of the first H steps spends B / H. If fewer requests come, budget is
    left over. If more come, none is left for them. Over the window, the guarantee is

        min(tau_1 / H, H / tau_2)

    Args:
        window: (tau1, tau2), the fewest and the most requests that may come.
        horizon: the guess H. It lies in the window.

    Examples:
        >>> import horizon_alloc as ha
        >>> ha.even_pacing_ratio((10, 100), 40)
        0.25
    """
    checked = inputs.as_window(window)
    guess = inputs.as_horizon(horizon, checked, "horizon")
    return min(checked.tau1 / guess, guess / checked.tau2)


def best_even_horizon(window: tuple[int, int]) -> int:
    """Return the guess for which even pacing guarantees most: next to sqrt(tau1 tau2)."""
    tau1, tau2 = inputs.as_window(window)
    below = math.isqrt(tau1 * tau2)
    return max(below, min(below + 1, tau2), key=lambda guess: even_pacing_ratio(window, guess))


def best_links(k: float) -> int:
    """Return the n that attains `best_ratio`: the number of links in the best real chain."""
    links = 1  # the best up to k = 9, where it ties with two
    while k > 9 and geometric_chain_ratio(k, links + 1) < geometric_chain_ratio(k, links):
        links += 1
    return links


def geometric_chain_ratio(k: float, links: int) -> float:
    """Return the bound of a chain that crosses the window in equal ratios."""
    return (1 + links * math.pow(k, -1 / links)) / (links + 1)


def best_ratio(k: float) -> float:
    """Return the best guarantee that any spending targets can have on a window, as a formula.

    This is our closed form for the value of Proposition 2's linear program:

        gamma^*(k) = min_(n >= 1) (1 + n k^(-1/n)) / (n + 1)

    The formula treats horizons as real numbers, so `plan` attains at least this much, and slightly
    more on a small window. An algorithm that learns what the requests are like can do better.

    Args:
        k: the spread of the window, tau2 / tau1. It is at least 1.

    Examples:
        >>> import horizon_alloc as ha
        >>> ha.best_ratio(4)
        0.625
    """
    spread = as_spread(k)
    return geometric_chain_ratio(spread, best_links(spread))


def best_consistency(window: tuple[int, int], prediction: int, gamma: float) -> float:
    """Return the best guarantee at a predicted horizon, if every horizon must get gamma.

    This is our closed form for the value of Proposition 3's linear program, which Figure 6 plots:

        beta^* = 1 - g(T_P / tau_1) - g(tau_2 / T_P)
        g(x) = max(0, max_(n >= 1) n (gamma - x^(-1/n)))

    The first g is the cost of guarding against fewer requests than predicted, and the second of
    guarding against more. The formula treats horizons as real numbers, so `plan` attains at least
    this much.

    Args:
        window: (tau1, tau2), the fewest and the most requests that may come.
        prediction: T_P, the predicted number of requests. It lies in the window.
        gamma: the guarantee required at every horizon. It may not exceed `best_ratio`.

    Examples:
        >>> import horizon_alloc as ha
        >>> round(ha.best_consistency((10, 100), prediction=20, gamma=0.4), 12)
        0.8
    """
    checked = inputs.as_window(window)
    horizon, required = inputs.as_horizon(prediction, checked), as_ratio(gamma, "gamma")
    best = best_ratio(checked.tau2 / checked.tau1)
    if required > best + inputs.ROUNDING:
        raise ValueError(
            f"gamma = {required:.15g} is beyond the closed form, which holds up to {best:.12g} "
            f"on the window {list(checked)}"
        )
    return (
        1 - _reserve(horizon / checked.tau1, required) - _reserve(checked.tau2 / horizon, required)
    )


def _reserve(spread: float, gamma: float) -> float:
    """g(x). Its terms are concave in n, so the first one that fails to rise ends the search."""
    best, links = 0.0, 1
    while (term := links * (gamma - math.pow(spread, -1 / links))) > best:
        best, links = term, links + 1
    return best
