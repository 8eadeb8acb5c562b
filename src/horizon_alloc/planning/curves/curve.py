"""A reward curve: the most reward a step for each share of the budget spent a step.

This is ours and not the paper's; docs/proofs.md has the definitions.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc._checks import as_array
from horizon_alloc.planning.segments import Segments

_MANY = 10_000  # requests, past which `_falling` saves time


@dataclass(frozen=True, eq=False)
class Curve:
    """A concave, piecewise linear F(x), which is flat after its last corner.

    Attributes:
        free: F(0), the reward a step that costs nothing.
        corners: the values of x at which the pieces end, rising.
        slopes: the slope of each piece, falling.
    """

    free: float
    corners: Floats
    slopes: Floats

    @classmethod
    def of_pieces(cls, free: float, corners: Floats, slopes: Floats) -> "Curve":
        """Build a curve from pieces in order, of which some may be empty or share a slope."""
        if (empty := corners[1:] <= corners[:-1]).any():
            keep = np.append(True, ~empty)
            corners, slopes = corners[keep], slopes[keep]
        if (tied := slopes[1:] == slopes[:-1]).any():
            keep = np.append(~tied, True)
            corners, slopes = corners[keep], slopes[keep]
        return cls(free, corners, slopes)

    @cached_property
    def vertices(self) -> tuple[Floats, Floats]:
        """Return x and F(x), at 0 and at each corner."""
        x = np.append(0.0, self.corners)
        y = np.full_like(x, self.free)
        np.multiply(np.subtract(x[1:], x[:-1], out=y[1:]), self.slopes, out=y[1:])
        return x, np.cumsum(y, out=y)

    def value(self, shares: ArrayLike) -> Floats:
        """Return F(x)."""
        return np.asarray(np.interp(np.asarray(shares), *self.vertices))

    def optimum(self, horizons: Ints) -> Floats:
        """Return OPT(T) = T F(1/T), which bounds the expected hindsight optimum from above."""
        return horizons * self.value(1 / horizons)

    def ratio(self, targets: Segments, horizons: Ints) -> Floats:
        """Return the sum of F(u_t) up to each horizon, over OPT(T), for any plan's targets."""
        earned = Segments(targets.ends, self.value(targets.shares)).cumulative(horizons)
        return earned / self.optimum(horizons)

    def least_ratio(self, targets: Segments, tau1: int) -> float:
        """Return the least `ratio` from tau1 to the end of the targets."""
        # Both the reward and OPT are linear in T between these horizons.
        turns = np.floor(1 / self.corners.clip(1 / targets.ends[-1], 1))
        horizons = np.concatenate(([tau1], targets.ends, turns, turns + 1))
        inside = np.unique(horizons.clip(tau1, targets.ends[-1])).astype(np.int64)
        return float(self.ratio(targets, inside).min())

    def to_dict(self) -> dict[str, Any]:
        return {"free": self.free, "corners": self.corners.tolist(), "slopes": self.slopes.tolist()}

    @classmethod
    def from_dict(cls, saved: Any) -> "Curve":
        free = float(saved["free"])
        corners, slopes = (np.array(saved[name], dtype=float) for name in ("corners", "slopes"))
        if corners.ndim != 1 or corners.shape != slopes.shape:
            raise ValueError("curve: corners and slopes must be lists of one length")
        numbers = np.concatenate(([free], corners, slopes))
        if not (np.isfinite(numbers) & (numbers >= 0)).all():
            raise ValueError("curve: its numbers must be finite and not negative")
        return cls(free, corners, slopes)


def sample_curve(
    requests: Any, budget: Floats, progress: Callable[[str], None] = lambda _: None
) -> Curve:
    """Return the curve of requests that are drawn evenly from a sample (rewards, costs)."""
    rewards, costs = _as_sample(requests, len(budget))
    count = len(rewards)
    with np.errstate(over="ignore", under="ignore", divide="ignore", invalid="ignore"):
        # What each request adds to the reward a step, and to the share of the budget a step.
        worth, shares = rewards / count, costs / budget / count
        free, useless = ~costs.any(axis=1), rewards == 0
        base = float(worth[free].sum())
        if (unpriced := free | useless).any():
            worth, shares = worth[~unpriced], shares[~unpriced]
        rates = worth / (shares[:, 0] if len(budget) == 1 else shares.max(axis=1))
        if len(rates) and not 1e-150 < rates.min() <= rates.max() < 1e150:
            raise ValueError(
                "requests: a reward over its cost's share of the budget must lie between "
                "1e-150 and 1e150; check the units"
            )
    if len(budget) == 1 or not len(rates):
        if len(rates) > _MANY:
            order, slopes = _falling(rates)
        else:
            slopes = rates[order := np.argsort(rates)[::-1]]
        corners = shares[:, 0].take(order)
        return Curve.of_pieces(base, np.cumsum(corners, out=corners), slopes)
    from horizon_alloc.planning.curves.parametric import trace

    return Curve.of_pieces(base, *trace(worth, shares, progress))


def _falling(rates: Floats) -> tuple[Ints, Floats]:
    """Return the order of positive rates from the highest down, and the rates in that order.

    Sorting integers is much quicker than `argsort`. Positive floats rank as their bits do, so we
    sort those, with each rate's index in place of its last bits.
    """
    index = 2 ** len(rates).bit_length() - 1
    keys = ~(rates.view(np.int64) | index)
    keys |= np.arange(len(rates))
    keys.sort()
    order = keys & index
    ranked = rates.take(order)
    if len(wrong := np.flatnonzero(ranked[1:] > ranked[:-1])):  # these differ in the last bits only
        groups = np.unique(keys[wrong] & ~index)
        starts, stops = keys.searchsorted(groups), keys.searchsorted(groups | index, "right")
        sizes = stops - starts
        places = np.arange(sizes.sum()) + (stops - sizes.cumsum()).repeat(sizes)
        mended = places[np.argsort(-ranked[places], kind="stable")]
        order[places], ranked[places] = order[mended], ranked[mended]
    return order, ranked


def _as_sample(requests: Any, resources: int) -> tuple[Floats, Floats]:
    """Return the rewards, and the costs with a row per request and a column per resource."""
    if not isinstance(requests, tuple | list) or len(requests) != 2:
        raise ValueError("requests must be a pair (rewards, costs)")
    rewards, costs = _as_amounts(requests[0], "rewards"), _as_amounts(requests[1], "costs")
    if rewards.ndim != 1 or not len(rewards):
        raise ValueError(
            f"requests: rewards must be a list of one or more numbers, not of shape {rewards.shape}"
        )
    shape = len(rewards), resources
    if costs.ndim == 0:
        costs = np.broadcast_to(costs, shape)
    elif costs.ndim == 1 and resources == 1:
        costs = costs[:, None]
    if costs.shape != shape:
        raise ValueError(
            f"requests: costs need a row for each of the {shape[0]:,} rewards and a column for "
            f"each of the {resources} budget(s), not the shape {np.shape(requests[1])}"
        )
    if not rewards.any():
        raise ValueError("requests: every reward is 0, so there is nothing to plan for")
    return rewards, costs


def _as_amounts(given: Any, name: str) -> Floats:
    array = as_array(given, f"requests: {name}")
    if array.size and not 0 <= array.min() <= array.max() < np.inf:
        first = np.argwhere(~(np.isfinite(array) & (array >= 0)))[0]
        place = f"{name}{first.tolist()}" if array.ndim else "it"
        raise ValueError(
            f"requests: {name} must be finite and not negative, but {place} is "
            f"{array[tuple(first)]:g}"
        )
    return array
