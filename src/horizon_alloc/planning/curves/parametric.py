"""The reward curve of a sample with several resources, by the parametric simplex method.

    F(x) = max of worth . z    subject to    shares' z <= x for each resource,  0 <= z <= 1

A solver would need two LPs for every corner of F, and F has about as many corners as the sample
has requests. So we start where x is large enough for every request, and lower x to 0. At each
corner one variable reaches a bound and leaves the basis, and a step of the dual simplex method
finds the one that enters. The slope of F is the sum of the resources' prices.
"""

import math
from collections.abc import Callable

import numpy as np

from horizon_alloc._arrays import Floats, Ints

_ZERO = 1e-11  # a relative change this small is taken for rounding
_NUDGE = 1e-10  # the largest relative change to a reward, and so to F
_PIVOTS_PER_VARIABLE = 200  # far more than any sample has needed; only a cycle reaches it


def trace(worth: Floats, shares: Floats, progress: Callable[[str], None]) -> tuple[Floats, Floats]:
    """Return the corners and the slopes of F. Every request has a reward and a cost."""
    simplex = _Simplex(worth, shares)
    x, slope = float(shares.sum(axis=0).max()), 0.0
    corners, slopes = [], []
    for pivots in range(_PIVOTS_PER_VARIABLE * len(simplex.sizes)):
        if pivots % 5000 == 0:
            progress(f"tracing the reward curve: {pivots:,} corners so far")
        corner, row, at_upper = simplex.next_corner()
        if corner <= 0 or not simplex.pivot(row, at_upper):
            break
        x, slope = min(x, corner), max(slope, float(simplex.prices.sum()))
        if slope > 0:
            corners.append(x)
            slopes.append(slope)
    rising, falling = np.array(corners[::-1]), np.array(slopes[::-1])
    # At its last corner, F must have reached the reward of the whole sample.
    if not math.isclose(np.sum(np.diff(rising, prepend=0) * falling), worth.sum(), rel_tol=1e-9):
        raise ValueError(
            "requests: rounding errors spoiled the reward curve, because the sample's rewards or "
            "costs differ by too many orders of magnitude"
        )
    return rising, falling


class _Simplex:
    """An optimal basis. The variables are one slack for each resource, and then the requests.

    A unit of variable i uses `usage[i]`, which sums to 1, and earns `rates[i]`. There are
    `sizes[i]` units of it. Outside the basis, a variable is either 0 or `full`.
    """

    def __init__(self, worth: Floats, shares: Floats) -> None:
        resources = shares.shape[1]
        rows, counts = np.unique(np.column_stack((worth, shares)), axis=0, return_counts=True)
        totals = rows[:, 1:].sum(axis=1)
        self.usage = np.vstack((np.eye(resources), rows[:, 1:] / totals[:, None]))
        # When many requests break even at once, the method can wander. Tiny nudges part them.
        nudges = 1 + _NUDGE * np.random.default_rng(0).uniform(-1, 1, len(rows))
        self.rates = np.append(np.zeros(resources), rows[:, 0] / totals * nudges)
        self.sizes = np.append(np.full(resources, np.inf), totals * counts)
        self.full = np.arange(len(self.sizes)) >= resources
        self.basis = np.arange(resources)
        self.inverse, self.prices = np.eye(resources), np.zeros(resources)
        self._shortlist()

    def _shortlist(self) -> None:
        """List the variables that are nearest to breaking even, so that a pivot reads few.

        No other variable can enter until a price has moved by `radius` from `centre`.
        """
        distances = np.abs(self.rates - self.usage @ self.prices)
        count = 200 + 4 * math.isqrt(len(distances))
        self.centre, self.radius, self.near = self.prices, np.inf, np.arange(len(distances))
        if count < len(distances):
            nearest = np.argpartition(distances, count)
            self.radius = distances[nearest[count]]
            self.near = np.union1d(nearest[:count], self.basis)
        self._count_used()

    def _count_used(self) -> None:
        self.used = np.where(self.full, self.sizes, 0.0) @ self.usage
        self._counted = self.used.max()

    def next_corner(self) -> tuple[float, int, bool]:
        """Return the largest x at which a basic variable meets a bound, its row, and which one."""
        # The basic variables are x * growth - offset.
        growth, offset = self.inverse.sum(axis=0), self.used @ self.inverse
        moving = np.abs(growth) > _ZERO * np.abs(self.inverse).sum(axis=0)
        bounds = np.where(growth < 0, self.sizes[self.basis], 0.0)
        corners = np.divide(bounds + offset, growth, out=np.zeros(len(growth)), where=moving)
        row = int(corners.argmax())
        return float(corners[row]), row, bool(growth[row] < 0)

    def pivot(self, row: int, at_upper: bool) -> bool:
        """Replace a row's variable, and say whether one could take its place."""
        direction = -self.inverse[:, row] if at_upper else self.inverse[:, row]
        step, entering = self._first_to_break_even(self.near, direction)
        left_behind = step == np.inf or (
            np.abs(self.prices + step * direction - self.centre).max() > self.radius
        )
        if left_behind:
            step, entering = self._first_to_break_even(slice(None), direction)
        if step == np.inf:
            return False
        leaving, self.basis[row] = self.basis[row], entering
        if at_upper:
            self.used = self.used + self.sizes[leaving] * self.usage[leaving]
        if self.full[entering]:
            self.used = self.used - self.sizes[entering] * self.usage[entering]
        self.full[leaving], self.full[entering] = at_upper, False
        self.inverse = np.linalg.inv(self.usage[self.basis])
        self.prices = self.inverse @ self.rates[self.basis]
        if left_behind:
            self._shortlist()
        elif self.used.max() < self._counted / 4:  # before cancellation costs any digits
            self._count_used()
        return True

    def _first_to_break_even(self, among: Ints | slice, direction: Floats) -> tuple[float, int]:
        """Return how far the prices can move in a direction, and the variable that stops them."""
        usage = self.usage[among]
        change, profit = usage @ direction, self.rates[among] - usage @ self.prices
        towards = np.where(self.full[among], change, -change)
        indices = np.arange(len(self.sizes)) if isinstance(among, slice) else among
        towards[indices.searchsorted(self.basis)] = 0.0
        able = np.flatnonzero(towards > _ZERO * np.abs(direction).max())
        if not len(able):
            return np.inf, -1
        steps = np.maximum(profit[able] / change[able], 0.0)
        first = int(steps.argmin())
        return float(steps[first]), int(indices[able[first]])
