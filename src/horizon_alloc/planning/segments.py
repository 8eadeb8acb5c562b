"""A non-increasing target sequence for a budget of 1, stored as constant segments."""

import numpy as np

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc.planning import hull
from horizon_alloc.planning.inputs import MAX_ARRAY_ENTRIES, Forecast

_BLOCK = 256  # segments


def budget_margin(steps: int) -> float:
    """The share of the budget held back so that targets summed in floats, in any order, fit."""
    return ((steps if steps <= MAX_ARRAY_ENTRIES else 0) + 8) * 2.0**-53


class Segments:
    """Steps ends[i - 1] + 1, ..., ends[i] each target the fraction shares[i] of the budget.

    totals[i] is the sum of the shares up to step ends[i].
    """

    __slots__ = ("ends", "shares", "totals")

    def __init__(self, ends: Ints, shares: Floats) -> None:
        self.ends, self.shares, self.totals = ends, shares, np.empty(len(ends))
        hull.accumulate(ends, shares, self.totals)

    def __len__(self) -> int:
        return len(self.ends)

    @classmethod
    def of_targets(cls, shares: Floats) -> "Segments":
        """Sort one share per step into falling order, which lowers no guarantee, and merge ties."""
        ordered = np.sort(shares)[::-1]
        last = np.flatnonzero(np.append(np.diff(ordered) != 0, True))
        return cls(last + 1, ordered[last])

    def within_budget(self) -> "Segments":
        """Scale down, if need be, until the targets fit the budget with its margin."""
        allowed = 1 - budget_margin(int(self.ends[-1]))
        total = float(self.totals[-1])
        return self if total <= allowed else Segments(self.ends, self.shares * (allowed / total))

    def expand(self, budget: Floats) -> Floats:
        """Return the targets, with a row per step and a column per resource."""
        targets = np.empty((self.ends[-1], len(budget)))
        hull.expand(self.ends, self.shares, budget, targets)
        return targets

    def share(self, steps: Ints) -> Floats:
        """Return the share at each step, which is 0 past the last segment."""
        index = np.minimum(np.searchsorted(self.ends, steps), len(self) - 1)
        return np.where(steps <= self.ends[-1], self.shares[index], 0.0)

    def cumulative(self, steps: Ints) -> Floats:
        """Return the sum of the shares up to each step."""
        steps = np.minimum(steps, self.ends[-1])
        index = np.searchsorted(self.ends, steps)
        start = np.where(index > 0, self.ends[index - 1], 0)
        before = np.where(index > 0, self.totals[index - 1], 0.0)
        return before + self.shares[index] * (steps - start)

    def guarantee(self, horizons: Ints) -> Floats:
        """Return c(lambda, T) at each horizon: steps above 1/T count as 1/T, the rest in full."""
        above = len(self) - np.searchsorted(self.shares[::-1], 1 / horizons, side="right")
        capped = np.minimum(np.where(above > 0, self.ends[above - 1], 0), horizons)
        return capped / horizons + (self.cumulative(horizons) - self.cumulative(capped))

    def expected_guarantee(self, forecast: Forecast) -> float:
        """Return the mean of c(lambda, T) under the forecast."""
        return float(np.sum(forecast.weights * self.guarantee(forecast.horizons)))

    def least_guarantee(self, first: int, last: int) -> float:
        """Return the least c(lambda, T) over first <= T <= last."""
        if len(self) > _BLOCK**2:
            # From a to b, c(lambda, T) is at least c(lambda, a) a / b. That rules out most blocks.
            marks = np.concatenate(([first], self.ends[::_BLOCK].clip(first, last), [last]))
            values = self.guarantee(marks)
            (kept,) = np.nonzero(values[:-1] * (marks[:-1] / marks[1:]) <= values.min() + 1e-9)
            first, last = int(marks[kept[0]]), int(marks[kept[-1] + 1])
        return hull.least_guarantee(self.ends, self.shares, self.totals, first, last)
