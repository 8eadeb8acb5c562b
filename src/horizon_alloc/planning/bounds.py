"""What no online algorithm can beat: Section 2.1, Theorem 2, Lemma 3 and Proposition 6.

All but the first concern one resource and the request with reward x^r and cost x, 0 < r < 1.
"""

import math
from collections.abc import Callable

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc.planning import inputs
from horizon_alloc.planning.closed_forms import as_spread


def proxy_horizon_bound(k: float) -> float:
    """Return k^(-1/2), the most that a known-horizon algorithm fed a guess can guarantee."""
    return 1 / math.sqrt(as_spread(k))


def theorem2_bound(window: tuple[int, int], r: float) -> float:
    """Return Theorem 2's first form. It exceeds 1, and so says nothing, on narrow windows.

    >>> round(theorem2_bound((10, 100), r=0.5), 4)
    0.8219
    """
    (tau1, tau2), r = inputs.as_window(window, longest=math.inf), _as_exponent(r)
    base = 1 + (1 - r) ** (1 / r) * math.log(tau2 / tau1) + math.log(tau1 / (tau1 + 1))
    return math.pow(base, -r)


def theorem2_asymptotic_bound(k: float) -> float:
    """Return Theorem 2's second form, e ln ln k / ln k, which needs k > e^e."""
    if as_spread(k) <= math.e**math.e:
        raise ValueError(f"Theorem 2's second form needs k > e^e = 15.15, not {k:g}")
    return math.e * math.log(math.log(k)) / math.log(k)


def lemma3_value(window: tuple[int, int], r: float) -> float:
    """Return the best competitive ratio on the x^r request, exactly, in O(tau2 - tau1) time.

    Lemma 3's constraint is c^(1/r) times a constant, so its largest c is explicit.
    """
    checked, r = inputs.as_window(window), _as_exponent(r)
    later = _marginal_optimum(checked, r) ** (1 / r)
    return math.pow(1 + math.fsum(later), -r)


def best_exponent(
    window: tuple[int, int], bound: Callable[[tuple[int, int], float], float] = theorem2_bound
) -> tuple[float, float]:
    """Return the r that makes `theorem2_bound` or `lemma3_value` least, and that least value."""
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
    """Return Proposition 6's probabilities for T = tau1, ..., tau2.

    The paper shows that they exist, as dual multipliers. Stationarity at Lemma 3's actions x_t
    gives them: the sum of p_T / OPT(T) over T >= t is proportional to x_t^(1 - r).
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
    if not 0 < inputs.as_number(r, "r") < 1:
        raise ValueError(f"r must lie strictly between 0 and 1, not {r:g}")
    return float(r)
