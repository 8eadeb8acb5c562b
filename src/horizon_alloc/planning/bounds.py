"""What no online algorithm can beat: Section 2.1, Theorem 2, Lemma 3 and Proposition 6.

All but the first concern one resource and the request with reward x^r and cost x, 0 < r < 1.
"""

import math
from collections.abc import Callable

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc._checks import as_number
from horizon_alloc.planning import inputs
from horizon_alloc.planning.closed_forms import as_spread


def proxy_horizon_bound(k: float) -> float:
    """Return the best ratio that a guess at the horizon can guarantee (Section 2.1).

    Take any algorithm that is optimal when the number of requests is known, and give it a guess.
    Whichever guess you choose, there are requests on which it earns no more than this share of
    the hindsight optimum, at one end of the window:

        1 / sqrt(k)

    Args:
        k: the spread of the window, tau2 / tau1. It is at least 1.

    Examples:
        >>> import horizon_alloc as ha
        >>> ha.proxy_horizon_bound(100)
        0.1
    """
    return 1 / math.sqrt(as_spread(k))


def theorem2_bound(window: tuple[int, int], r: float) -> float:
    """Return Theorem 2's upper bound on the competitive ratio of every online algorithm.

    In the theorem, every request is the same: spend any amount x, and earn x^r. At some horizon in
    the window, any algorithm then earns at most this share of the hindsight optimum:

        (1 + (1 - r)^(1/r) ln(tau_2 / tau_1) + ln(tau_1 / (tau_1 + 1)))^(-r)

    Every r gives a valid bound, and `best_exponent` finds the least. On a narrow window the value
    can exceed 1, and then says nothing.

    Args:
        window: (tau1, tau2), the fewest and the most requests that may come.
        r: the exponent of the reward, strictly between 0 and 1.

    Examples:
        >>> import horizon_alloc as ha
        >>> round(ha.theorem2_bound((10, 100), r=0.5), 4)
        0.8219
    """
    (tau1, tau2), r = inputs.as_window(window, longest=math.inf), _as_exponent(r)
    base = 1 + (1 - r) ** (1 / r) * math.log(tau2 / tau1) + math.log(tau1 / (tau1 + 1))
    return math.pow(base, -r)


def theorem2_asymptotic_bound(k: float) -> float:
    """Return Theorem 2's simpler bound, which shows how the ratio falls on very wide windows.

    No online algorithm has a competitive ratio above

        e * ln(ln k) / ln k

    Args:
        k: the spread of the window, tau2 / tau1. It must exceed e^e, which is about 15.15.

    Examples:
        >>> import horizon_alloc as ha
        >>> round(ha.theorem2_asymptotic_bound(10**6), 4)
        0.5166
    """
    if as_spread(k) <= math.e**math.e:
        raise ValueError(f"Theorem 2's second form needs k > e^e = 15.15, not {k:g}")
    return math.e * math.log(math.log(k)) / math.log(k)


def lemma3_value(window: tuple[int, int], r: float) -> float:
    """Return the best competitive ratio of any algorithm on Theorem 2's requests (Lemma 3).

    Every request is the same: spend any amount x, and earn x^r. Lemma 3 gives the best ratio as
    the largest c that the budget can pay for. Its constraint can be solved for c:

        c = (1 + sum_(t = tau_1 + 1)^(tau_2) (t^(1-r) - (t-1)^(1-r))^(1/r))^(-r)

    This is the exact value that `theorem2_bound` bounds from above. Time and memory grow with
    tau2 - tau1.

    Args:
        window: (tau1, tau2), the fewest and the most requests that may come.
        r: the exponent of the reward, strictly between 0 and 1.

    Examples:
        >>> import horizon_alloc as ha
        >>> round(ha.lemma3_value((10, 100), r=0.5), 4)
        0.7967
    """
    checked, r = inputs.as_window(window), _as_exponent(r)
    later = _marginal_optimum(checked, r) ** (1 / r)
    return math.pow(1 + math.fsum(later), -r)


def best_exponent(
    window: tuple[int, int], bound: Callable[[tuple[int, int], float], float] = theorem2_bound
) -> tuple[float, float]:
    """Find the exponent r that makes an upper bound on the competitive ratio as low as it can be.

    The search is numerical: it tries a grid of exponents, and refines the best one.

    Args:
        window: (tau1, tau2), the fewest and the most requests that may come.
        bound: `theorem2_bound` or `lemma3_value`.

    Returns:
        The exponent, and the bound at that exponent.

    Examples:
        >>> import horizon_alloc as ha
        >>> r, ratio = ha.best_exponent((10, 100), ha.lemma3_value)
        >>> round(r, 2), round(ratio, 4)
        (0.64, 0.7826)
    """
    from scipy.optimize import minimize_scalar  # slow to load, and the formulas do without it

    grid = np.linspace(1e-9, 1 - 1e-9, 41)
    start = int(np.argmin([bound(window, r) for r in grid]))
    found = minimize_scalar(
        lambda r: bound(window, r),
        bounds=(grid[max(start - 1, 0)], grid[min(start + 1, len(grid) - 1)]),
        method="bounded",
        options={"xatol": 1e-10},
    )
    return float(found.x), float(found.fun)


def hardest_horizon_distribution(window: tuple[int, int], r: float) -> Floats:
    """Return a distribution of the horizon that is no help to know (Proposition 6).

    Let every request earn x^r for a cost of x, and draw the horizon from this distribution. Even
    an algorithm that knows the distribution has an expected ratio of at most `lemma3_value`.

    The paper shows that such probabilities exist, as dual multipliers, and we compute them. Let
    x_t be what the best algorithm of Lemma 3 spends at step t, and 0 past the window. At that
    optimum the Lagrangian is stationary, which makes the probability of T proportional to

        T^(1-r) (x_T^(1-r) - x_(T+1)^(1-r))

    Args:
        window: (tau1, tau2), the fewest and the most requests that may come.
        r: the exponent of the reward, strictly between 0 and 1.

    Returns:
        One probability for each horizon from tau1 to tau2.

    Examples:
        >>> import horizon_alloc as ha
        >>> ha.hardest_horizon_distribution((2, 5), r=0.5).round(2).tolist()
        [0.45, 0.07, 0.05, 0.43]
    """
    checked, r = inputs.as_window(window), _as_exponent(r)
    rewards = np.concatenate(([checked.tau1**-r], _marginal_optimum(checked, r)))
    tails = np.append((rewards / rewards[0]) ** ((1 - r) / r), 0.0)
    weights: Floats = -np.diff(tails) * np.arange(checked.tau1, checked.tau2 + 1) ** (1 - r)
    return weights / math.fsum(weights)


def _marginal_optimum(window: inputs.Window, r: float) -> Floats:
    """OPT(t) - OPT(t - 1) = t^(1-r) - (t-1)^(1-r) at B = 1, for t > tau1, without cancelling."""
    inputs.check_array_size(window.tau2 - window.tau1, 1, "theorem2_bound has no such limit")
    before = np.arange(window.tau1, window.tau2, dtype=float)
    gains: Floats = before ** (1 - r) * np.expm1((1 - r) * np.log1p(1 / before))
    return gains


def _as_exponent(r: float) -> float:
    if not 0 < as_number(r, "r") < 1:
        raise ValueError(f"r must lie strictly between 0 and 1, not {r:g}")
    return float(r)
