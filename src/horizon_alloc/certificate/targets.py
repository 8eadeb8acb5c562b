"""What a plan's targets spend and guarantee. The budget is 1, so a target is a share of it."""

import math
from typing import Any

import numpy as np


def require(holds: object, otherwise: str) -> None:
    """Fail the check, with a reason, unless something holds."""
    if not holds:
        raise ValueError(f"the plan fails its check: {otherwise}")


class Targets:
    """Steps edges[i] + 1, ..., edges[i + 1] each spend shares[i], and the shares never rise."""

    def __init__(self, ends: Any, shares: Any, tau2: int) -> None:
        self.edges, self.shares = np.append(0, ends), shares
        self.lengths = np.diff(self.edges)
        require((self.lengths > 0).all() and ends[-1] == tau2, "the segments do not cover 1..tau2")
        require((np.diff(shares) <= 0).all(), "the targets rise")
        require(shares[-1] >= 0, "a target is negative")
        self.spent = math.fsum(shares * self.lengths)
        self._totals = _running_sums(np.append(0, shares * self.lengths).clip(max=1))

    def total(self, steps: Any) -> Any:
        """S_t, the sum of the first t targets."""
        return np.interp(steps, self.edges, self._totals)

    def capped(self, horizons: Any) -> Any:
        """s, the number of the first T targets that exceed 1/T. They are the first s."""
        segments_above = np.searchsorted(-self.shares, -1 / horizons)
        return np.minimum(self.edges[segments_above], horizons)

    def guarantee(self, horizons: Any) -> Any:
        """c(T) = the sum over t <= T of min(u_t, 1/T) = s/T + S_T - S_s."""
        s = self.capped(horizons)
        return s / horizons + self.total(horizons) - self.total(s)

    def expected_guarantee(self, horizons: Any, weights: Any) -> float:
        """The mean of c(T) under a distribution of the horizon."""
        require(abs(math.fsum(weights) - 1) < 1e-9, "the forecast is not normalised")
        return math.fsum(self.guarantee(np.asarray(horizons)) * weights)

    def least_guarantee(self, tau1: int, tau2: int) -> float:
        """The least c(T) on the window, which may have too many horizons to try them all.

        Cut the window wherever the target u or the count s changes. Between two cuts,
        c(T) = s/T + u T + a constant. That is convex, so it is least at a cut or at sqrt(s/u).
        """
        s_changes = np.floor(1 / self.shares)  # infinite for a target of 0
        cuts = np.unique(np.concatenate(([tau1], self.edges, s_changes)).clip(tau1, tau2))
        u = self.shares[np.searchsorted(self.edges, cuts) - 1]
        turns = np.floor(np.nan_to_num(np.sqrt(self.capped(cuts) / u)))
        candidates = cuts, cuts + 1, turns, turns + 1
        return float(min(self.guarantee(some.clip(tau1, tau2)).min() for some in candidates))


def _running_sums(terms: Any) -> Any:
    """Like np.cumsum for shares of 1, but rounding errors do not grow with the number of terms.

    Each term is split into whole units of 2^-62, which add up exactly, and a tiny rest.
    """
    units, rest = np.divmod(terms * 2.0**62, 1)
    return (np.cumsum(units.astype(np.int64)) + np.cumsum(rest)) / 2.0**62
