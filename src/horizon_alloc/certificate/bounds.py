"""The proofs that no plan has a better guarantee. docs/mathematics.md derives both formulas."""

import math
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from .targets import require


def chain_bound(chain: Any, window: Any, prediction: int | None, gamma: float) -> Fraction:
    """Bound the competitiveness or, given a prediction, the consistency. This is exact.

    For any plan and any horizons T_0 < ... < T_n, the chain theorem says that

        c(T_0) + ... + c(T_n) <= 1 + T_0/T_1 + ... + T_(n-1)/T_n.
    """
    horizons = [int(horizon) for horizon in chain]
    links = list(pairwise(horizons))
    inside = horizons and window[0] <= horizons[0] and horizons[-1] <= window[1]
    rising = all(earlier < later for earlier, later in links)
    require(inside and rising, "the chain is not a rising list of horizons in the window")
    total = Fraction(1) + sum(Fraction(earlier, later) for earlier, later in links)
    if prediction is None:
        return total / len(horizons)  # the least guarantee is at most their mean
    require(prediction in horizons, "the chain misses the prediction")
    return total - len(links) * Fraction(gamma)  # each of the other horizons takes gamma


def forecast_bound(forecast: Any, multipliers: Any, gamma: float) -> float:
    """Bound the expected guarantee of any plan that keeps gamma.

    Let w_T be the forecast's weight on T plus the multipliers' extra weight. The bound is

        price - gamma (the sum of the extra weights) + the sum over steps t of their best profit,

    where the profit of a target x is the sum over T >= t of w_T min(x, 1/T), less price times x.
    """
    price, extra_horizons, extra = multipliers
    require(price >= 0 and (extra >= 0).all(), "a multiplier is negative")
    horizons = np.concatenate((forecast.horizons, extra_horizons))
    order = np.argsort(horizons)
    horizons, weights = horizons[order], np.concatenate((forecast.weights, extra))[order]

    # Entry i stands for the steps from horizons[i - 1] + 1 to horizons[i], which face the same T.
    steps = np.diff(horizons, prepend=0)
    weight_through = np.cumsum(weights)
    weight_before = weight_through - weights
    # The profit is concave in x. It peaks at 1/T, for the first T by which the weights reach the
    # price. If they never do, x = 0 is best, with no profit.
    peak = np.searchsorted(weight_through, weight_before + price)
    peak = peak.clip(np.arange(len(horizons)), len(horizons) - 1)
    up_to_peak = np.maximum(weight_through[peak] - weight_before - price, 0) / horizons[peak]
    from_each_on = np.cumsum((weights / horizons)[::-1])[::-1]
    past_peak = np.append(from_each_on, 0)[peak + 1]
    return float(price - gamma * math.fsum(extra) + math.fsum(steps * (up_to_peak + past_peak)))
