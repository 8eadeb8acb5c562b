"""Formulas: the paper's two simple sequences, and our closed forms for the optimum.

docs/mathematics.md proves the closed forms. With k = tau2 / tau1 they depend on ratios of
horizons alone, and are lower bounds on the optimum over whole horizons.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc._arrays import Floats
from horizon_alloc.planning import inputs


def as_spread(k: float) -> float:
    """Return k = tau2 / tau1, which is at least 1."""
    spread = inputs.as_number(k, "k = tau2/tau1")
    if spread < 1:
        raise ValueError(f"k = tau2/tau1 must be at least 1, not {spread:g}")
    return spread


def simple_ratio(k: float) -> float:
    """Return 1 / (1 + ln k), the guarantee of the paper's simple sequence."""
    return 1 / (1 + math.log(as_spread(k)))


def simple_sequence(budget: ArrayLike, window: tuple[int, int]) -> Floats:
    """Return the simple sequence of Section 4.2: B / max(t, tau1), scaled by 1 / (1 + ln k).

    >>> simple_sequence(4, (2, 4)).round(3).ravel().tolist()
    [1.181, 1.181, 0.787, 0.591]
    """
    amounts, (tau1, tau2) = inputs.as_budget(budget), inputs.as_window(window)
    inputs.check_array_size(tau2, len(amounts), "plan() has no such limit")
    shares = simple_ratio(tau2 / tau1) / np.maximum(np.arange(1, tau2 + 1), tau1)
    return np.outer(shares, amounts)


def simple_prediction_sequence(
    budget: ArrayLike, window: tuple[int, int], prediction: int, alpha: float
) -> Floats:
    """Return the simple sequence of Section 5, whose competitiveness is alpha / (1 + ln k).

    It puts a share alpha of the budget on `simple_sequence`, and paces the rest evenly to the
    prediction.
    """
    horizon = inputs.as_horizon(prediction, inputs.as_window(window))
    share = inputs.as_level(alpha, "alpha")
    targets = share * simple_sequence(budget, window)
    targets[:horizon] += (1 - share) * inputs.as_budget(budget) / horizon
    return targets


def even_pacing_ratio(window: tuple[int, int], horizon: int) -> float:
    """Return the guarantee of spending B / horizon a step (Section 2.1).

    >>> even_pacing_ratio((10, 100), 40)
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
    """Return gamma*(k) = min over n >= 1 of (1 + n k^(-1/n)) / (n + 1).

    >>> best_ratio(4)
    0.625
    """
    spread = as_spread(k)
    return geometric_chain_ratio(spread, best_links(spread))


def best_consistency(window: tuple[int, int], prediction: int, gamma: float) -> float:
    """Return beta* = 1 - g(T_P / tau1) - g(tau2 / T_P), the frontier of Figure 6.

    Here g(x) = max(0, max over n >= 1 of n (gamma - x^(-1/n))). A gamma above `best_ratio`
    raises a ValueError.

    >>> round(best_consistency((10, 100), 20, gamma=0.4), 12)
    0.8
    """
    checked = inputs.as_window(window)
    horizon, level = inputs.as_horizon(prediction, checked), inputs.as_level(gamma, "gamma")
    best = best_ratio(checked.tau2 / checked.tau1)
    if level > best + inputs.ROUNDING:
        raise ValueError(
            f"gamma = {level:.15g} is beyond the closed form, which holds up to {best:.12g} "
            f"on the window {list(checked)}"
        )
    return 1 - _reserve(horizon / checked.tau1, level) - _reserve(checked.tau2 / horizon, level)


def _reserve(spread: float, gamma: float) -> float:
    """g(x). Its terms are concave in n, so the first one that fails to rise ends the search."""
    best, links = 0.0, 1
    while (term := links * (gamma - math.pow(spread, -1 / links))) > best:
        best, links = term, links + 1
    return best
