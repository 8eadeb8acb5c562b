"""A plan's ratio on its reward curve, and the proof that none does better. See docs/proofs.md."""

import math
from typing import Any

import numpy as np

from .targets import Targets, require


class SavedCurve:
    """F, through the points (x[i], y[i]) and flat after the last."""

    def __init__(self, free: float, corners: Any, slopes: Any) -> None:
        self.x, self.slopes = np.append(0, corners), slopes
        self.y = free + np.append(0, np.cumsum(slopes * np.diff(self.x)))
        concave = (np.diff(self.x) > 0).all() and (np.diff(slopes, append=0) <= 0).all()
        require(concave and free >= 0 and self.y[-1] > 0, "the curve is not concave and rising")

    def value(self, shares: Any) -> Any:
        """F(x)."""
        return np.interp(shares, self.x, self.y)

    def optimum(self, horizons: Any) -> Any:
        """OPT(T) = T F(1/T)."""
        return horizons * self.value(1 / horizons)

    def least_ratio(self, targets: Targets, tau1: int, tau2: int) -> float:
        """The least, over the window, of (F(u_1) + ... + F(u_T)) / OPT(T).

        Both are linear in T, until the target changes or 1/T passes a corner of F. A ratio of two
        lines only rises or only falls, so it is least next to one of those horizons.
        """
        passes = np.floor(1 / self.x.clip(min=1 / tau2))
        horizons = np.concatenate(([tau1], targets.edges, passes, passes + 1)).clip(tau1, tau2)
        earned_by_edge = np.append(0, np.cumsum(targets.lengths * self.value(targets.shares)))
        earned = np.interp(horizons, targets.edges, earned_by_edge)
        require(self.optimum(tau1) > 1e-300, "the curve's rewards are too small to compare")
        return float(np.min(earned / self.optimum(horizons)))

    def bound(self, multipliers: Any, tau1: int, tau2: int) -> float:
        """Bound the least ratio of any plan, from a price and weights w_T on some horizons.

        With W_t the sum of w_T over T >= t, the bound is

            (price + the sum over steps t of max over x of (W_t F(x) - price x)) / sum of w_T OPT(T)
        """
        price, horizons, weights = multipliers
        if not len(horizons):
            return 1.0
        rising = (np.diff(horizons) > 0).all() and tau1 <= horizons[0] and horizons[-1] <= tau2
        require(rising, "the multipliers are not on a rising list of horizons in the window")
        require(price >= 0 and (weights > 0).all(), "a multiplier is negative")

        # Entry i stands for the steps from horizons[i - 1] + 1 to horizons[i], which share W_t.
        steps = np.diff(horizons, prepend=0)
        later_weight = np.cumsum(weights[::-1])[::-1]
        # F is concave, so the best x takes every piece whose slope times W_t exceeds the price.
        best = np.searchsorted(-self.slopes, -price / later_weight)
        profit = later_weight * self.y[best] - price * self.x[best]
        weighted_optimum = math.fsum(weights * self.optimum(horizons))
        require(1e-200 < weighted_optimum < 1e200, "the multipliers are too small or too large")
        return float((price + math.fsum(steps * profit)) / weighted_optimum)

    def consistency_bound(
        self, multipliers: Any, window: Any, prediction: int, gamma: float
    ) -> float:
        """Bound the ratio at the prediction P of any plan that keeps gamma.

        `bound` limits a weighted mean of the ratios, and each ratio but P's is at least gamma.
        """
        _, horizons, weights = multipliers
        if prediction not in horizons:
            return 1.0
        mean, parts = self.bound(multipliers, *window), weights * self.optimum(horizons)
        return float(gamma + (mean - gamma) * math.fsum(parts) / parts[horizons == prediction][0])
