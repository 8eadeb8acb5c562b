"""The chain planner: the planning LPs as a longest path. Ours; see docs/mathematics.md."""

import math
from collections.abc import Iterable, Sequence
from operator import truediv
from typing import NamedTuple

import numpy as np

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc.planning import hull
from horizon_alloc.planning.closed_forms import best_links, geometric_chain_ratio
from horizon_alloc.planning.inputs import MAX_EXACT_HORIZON, Window
from horizon_alloc.planning.segments import Segments, budget_margin

#: Past the exact limit, neighbouring horizons of the grid differ by at most this fraction.
SPACING = 2e-3
_FINEST_SPACING = 5e-5
_NARROW = 20_000  # a window of this few horizons is exact wherever it lies

_NO_GRID, _NO_FLOORS = np.empty(0, np.int64), np.empty(0)


class Bound(NamedTuple):
    """A ratio that no plan exceeds, and the chain of horizons that proves it."""

    value: float
    chain: tuple[int, ...]


def geometric_grid(window: Window, spacing: float) -> Ints:
    """Return horizons from tau1 to tau2 that grow by the factor 1 + spacing, rounded."""
    count = math.ceil(math.log(window.tau2 / window.tau1) / math.log1p(spacing)) + 1
    inner = np.geomspace(window.tau1, window.tau2, count).round().astype(np.int64)
    return np.union1d(inner.clip(*window), window)


def _ratios(chain: Sequence[int]) -> float:
    return math.fsum(map(truediv, chain, chain[1:]))


def _ratio_bound(chain: tuple[int, ...]) -> Bound:
    return Bound((1 + _ratios(chain)) / len(chain), chain)


class ChainPlanner:
    """Passes over one window: every horizon up to the exact limit, a fine grid past it.

    A `coarse` planner takes the grid below the limit too, so that its time never grows with tau2.

    Attributes:
        count: how many horizons have their constraint imposed; they include `keep`.
        dip: the largest fraction by which the guarantee can fall between two of them.
        steps: the horizons visited and the hull moves made so far, a count that repeats exactly.
    """

    def __init__(
        self,
        window: Window,
        keep: Iterable[int] = (),
        spacing: float = SPACING,
        *,
        coarse: bool = False,
    ) -> None:
        self.window, self.spacing = window, spacing
        tau1, tau2 = window
        links, guess = best_links(tau2 / tau1), {tau1, tau2}
        for link in range(1, links):
            guess.add(round(tau1 * (tau2 / tau1) ** (link / links)))
        self._first_chain = tuple(sorted(guess))
        self._closed_form = geometric_chain_ratio(tau2 / tau1, links)
        if (tau2 <= MAX_EXACT_HORIZON and not coarse) or tau2 - tau1 < _NARROW:
            self._grid, self.count, self.dip = _NO_GRID, tau2 - tau1 + 1, 0.0
        else:
            extra = np.array([*keep, *self._first_chain], dtype=np.int64)
            self._grid = np.union1d(geometric_grid(window, spacing), extra)
            self.count = len(self._grid)
            # Between grid points T < U the guarantee dips by at most the fraction (U/T - 1)^2 / 4.
            gaps = np.diff(self._grid)
            self.dip = float(np.max((gaps > 1) * gaps / self._grid[:-1], initial=0)) ** 2 / 4
        size = self.count + 1
        self._ends = np.empty(size, np.int64)
        self._heights, self._slopes = np.empty(size), np.empty(size)
        self._links = np.empty(size, np.int32), np.empty(size, np.int32)
        self._top = self.steps = 0

    def places(self, kept: Ints) -> Ints:
        """Return where some kept horizons stand among the `count` that a pass visits."""
        return np.searchsorted(self._grid, kept) if len(self._grid) else kept - self.window.tau1

    def run(
        self, gamma: float, prediction: int = 0, beta: float = 0.0, floors: Floats = _NO_FLOORS
    ) -> tuple[float, tuple[int, ...]]:
        """Return the least budget that meets the ratios, and the chain that forces it."""
        hull_arrays = self._ends, self._heights, self._slopes
        self._top, chain, steps = hull.longest_path(
            self.window.tau1,
            self._grid,
            gamma,
            prediction,
            beta,
            floors,
            *hull_arrays,
            *self._links,
        )
        self.steps += steps
        return float(self._heights[self._top]), tuple(chain.tolist())

    def earliest(self, gamma: float, prediction: int = 0, beta: float = 0.0) -> Segments:
        """Return the plan that meets attainable ratios and has spent most by every horizon.

        Of the many plans with these guarantees, it leaves least unspent when the requests end.
        """
        shares, work = self._slopes, (self._heights, np.empty(len(self._slopes)))
        first = hull.earliest_spending(
            self.window.tau1, self._grid, gamma, prediction, beta, self._ends, shares, *work
        )
        self.steps += self.count
        return Segments(self._ends[first:].copy(), shares[first:].copy())

    def last_hull(self) -> Segments:
        """Return the plan that `run` has just found: the slopes of its hull, then zeros."""
        stop = self._top + 1
        if self._ends[self._top] < self.window.tau2:
            self._ends[stop], self._slopes[stop] = self.window.tau2, 0.0
            stop += 1
        return Segments(self._ends[1:stop].copy(), self._slopes[1:stop].copy())

    def best_ratio(self) -> Bound:
        """Solve Proposition 2 by Dinkelbach's method, from the closed form's chain, rounded."""
        best = _ratio_bound(self._first_chain)
        while best.value > self._closed_form + 1e-15:  # no chain goes below the closed form
            found = _ratio_bound(self.run(best.value)[1])
            if found.value >= best.value - 1e-15:
                break
            best = found
        return best

    def ratio_for(self, gamma: float, best: float) -> float:
        """Return the ratio to impose so that gamma survives the grid and the budget's margin."""
        rounding = 2 * budget_margin(self.window.tau2)
        return min(gamma * (1 + self.dip + rounding) + (4e-15 if gamma else 0.0), best)

    def best_consistency(
        self, prediction: int, gamma: float, best: float
    ) -> tuple[Bound, Segments]:
        """Solve Proposition 3, given the best ratio and a gamma that does not exceed it."""
        ratio = self.ratio_for(gamma, best)
        # A weight of 2 draws the longest path through the prediction, whatever gamma is.
        _, chain = self.run(ratio, prediction, 2.0)
        others, room = len(chain) - 1, 1 + _ratios(chain)
        segments = self.earliest(ratio, prediction, max(room - others * ratio, ratio))
        return Bound(room - others * gamma, chain), segments


def spacing_for(gamma: float, best: float) -> float:
    """Return a grid spacing whose dip fits into the room between gamma and the best ratio."""
    return min(max(math.sqrt(max(1 - gamma / best, 0.0)), _FINEST_SPACING), SPACING)
