"""A floor under any policy: follow it for as long as the ratio gamma can still be secured.

Ours, and not proved; docs/learned.md gives the rule and the evidence. F is the reward curve of the
requests seen, G its inverse, and A(T) = gamma T F(1/T) the reward that is due by the horizon T.
Amounts of money are shares of the budget.
"""

import sys
import warnings
from collections.abc import Sequence
from copy import copy
from math import floor, inf, log, sqrt
from typing import Any, Self, TypeVar

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc._checks import as_number, as_ratio
from horizon_alloc._jit import kernel
from horizon_alloc.online import ledger
from horizon_alloc.online.amounts import as_amount, as_amounts
from horizon_alloc.online.policy import Moment, Policy, Resource
from horizon_alloc.online.requests import AcceptReject, Option, Request, best_option
from horizon_alloc.planning.curves.best_possible import ratio_bounds
from horizon_alloc.planning.curves.curve import Curve
from horizon_alloc.planning.inputs import ROUNDING, Window

_Amounts = TypeVar("_Amounts", float, Floats)

_KEPT = 4096  # requests in the sample
_FEWEST = 20  # requests before the first fit, while the policy has its way, and between fits
_GROWTH = 0.1  # the curve is fitted again whenever the episode has grown by this share
_HORIZONS = 64
_MARGIN = 2.0  # standard deviations of spending that are added to the reserve
_CUSHION = 1.02  # the floor aims this much higher, since the curve is only an estimate
_FALSE_ALARM = 1e-4  # the chance, at each fit, of taking today's requests for unlike the past's
_GOLDEN = 0.6180339887498949  # its multiples, modulo 1, stand in for tosses of a coin


def as_gamma(gamma: Any, window: Window) -> float:
    """Return a ratio, unless no algorithm can keep it on a window for all kinds of request."""
    ratio, (attainable, limit) = as_ratio(gamma, "gamma"), ratio_bounds(window.tau2 / window.tau1)
    if ratio > limit + ROUNDING:
        largest = "the largest that one can" + " provably keep" * (attainable < limit - ROUNDING)
        raise ValueError(
            f"no algorithm can keep gamma = {ratio:.15g} on the window {list(window)}; "
            f"{largest} is {floor((attainable + ROUNDING / 2) * 1e6) / 1e6:g}"
        )
    return ratio


class Floor(Policy):
    """Wraps a policy for one resource and accept/reject requests.

    Attributes:
        rewards, costs: the latest requests, of this episode and of earlier ones.
        today: how many requests this episode has had.
        book: the reward that this episode can count on: what the floor's own decisions earn on
            average, corrected for each time that the policy had its way.
    """

    def __init__(self, policy: Policy, window: Window, gamma: float) -> None:
        self.policy, self.window = policy, window
        attainable = ratio_bounds(window.tau2 / window.tau1)[0]
        self._aim = max(gamma, min(_CUSHION * gamma, attainable))
        self.resource_type = policy.resource_type  # type: ignore[misc]
        self.rewards: list[float] = []
        self.costs: list[float] = []
        self.today, self.book = 0, 0.0
        self._fit: _Fit | None = None
        self._fitted: int | None = None  # the value of `today` at the last fit

    @property
    def _fewest(self) -> int:
        """How many requests the first fit waits for. A short episode cannot spare `_FEWEST`."""
        return min(_FEWEST, max(self.window.tau1 // 10, 1))

    def start(self, now: Moment, resources: Sequence[Resource]) -> None:
        self.policy.start(now, resources)
        self.today, self.book, self._fit, self._fitted = 0, 0.0, None, None

    def price(self, now: Moment, resources: Sequence[Resource]) -> None:
        if now.bidding:
            raise ValueError("a floor, gamma=..., needs accept/reject requests, and not bids")
        self.policy.price(now, resources)
        wait = self._fewest if len(self.rewards) <= _FEWEST else _FEWEST
        if self._fitted is None or self.today >= (1 + _GROWTH) * self._fitted + wait:
            self._refit(resources[0].budget, now.earned)

    def wants(self, now: Moment, resources: Sequence[Resource]) -> bool:
        wish = self.policy.wants(now, resources)
        return self._decide(wish, now.reward, resources[0].cost, resources[0])

    def respond(
        self, request: Request, prices: list[float], resources: Sequence[Resource]
    ) -> tuple[Option, bool]:
        if type(request) is not AcceptReject:
            name = type(request).__name__
            raise ValueError(f"a floor, gamma=..., needs accept/reject requests, and not a {name}")
        whole = best_option(request, [0.0])
        wish = self.policy.respond(request, prices, resources)[0].action
        wanted = self._decide(wish, whole.reward, whole.usage.get(0, 0.0), resources[0])
        return Option(wanted, whole.reward, whole.usage), wanted

    def observe(self, now: Moment, resources: Sequence[Resource]) -> None:
        self.policy.observe(now, resources)
        self.rewards += [now.reward]  # with no call between these two, Ctrl-C cannot part them
        self.costs += [resources[0].cost]
        self.today += 1

    def _decide(self, wish: bool, reward: float, cost: float, account: Resource) -> bool:
        """Make the floor's own decision, and let the policy overrule it if that is safe."""
        fit, fits = self._fit, ledger.covers(account, cost)
        if fit is None:
            if wish and fits:
                self.book = min(self.book + reward, sys.float_info.max)
            return wish
        share = cost / account.budget
        pace = min(fit.needs(self.today, self.book)[0], fit.cap)
        own = fit.accepts(reward, share, pace, coin=self.today * _GOLDEN % 1.0)
        self.book += pace
        if wish == own or not fits:
            return wish
        book = self.book + (reward if wish else -reward)
        left = ledger.remaining(account) / account.budget - (share if wish else 0.0)
        pace, reserve = fit.needs(self.today + 1, book)
        if pace <= fit.cap and reserve + _MARGIN * sqrt(reserve * fit.mean_share) <= left:
            self.book = book
            return wish
        return own

    def _refit(self, budget: float, earned: float) -> None:
        del self.rewards[:-_KEPT], self.costs[:-_KEPT]
        if _has_changed(np.array(self.rewards), np.array(self.costs), self.today):
            del self.rewards[: -self.today], self.costs[: -self.today]
            self.book, self._fit = earned, None  # the book was kept by the wrong curve
        old, self._fitted = self._fit, self.today
        self._fit = self._fit_to(len(self.rewards), budget)
        if old and self._fit:  # keep the book's ratio to what is due
            self.book *= self._fit.due(self.today) / old.due(self.today)

    def _fit_to(self, size: int, budget: float) -> "_Fit | None":
        """Fit the sample's first requests, unless they are too few or none could earn anything."""
        rewards, costs = np.array(self.rewards[:size]), np.array(self.costs[:size])
        if size < self._fewest or not rewards[costs <= budget].any():
            return None
        with np.errstate(all="ignore"):
            fit = _Fit(rewards, costs / budget, self.window, self._aim)
        if fit.in_range:
            return fit
        self._fit = None  # a program may turn the warning into an error, and go on
        warnings.warn(
            "the floor, gamma=..., is off: a reward, or a reward over its cost's share of the "
            "budget, is too large or too small to compute with; check the units",
            RuntimeWarning,
            stacklevel=1,
        )
        return None

    def rebudget(self, resources: Sequence[Resource]) -> None:
        self.policy.rebudget(resources)
        self._fit = self._fitted = None

    def _refunded(self, resources: Sequence[Resource]) -> None:
        self.policy._refunded(resources)

    def copy(self) -> Self:
        twin = copy(self)
        twin.policy = self.policy.copy()
        twin.rewards, twin.costs = self.rewards.copy(), self.costs.copy()
        return twin

    def to_dict(self, resources: Sequence[Resource]) -> dict[str, Any]:
        own = {"rewards": self.rewards.copy(), "costs": self.costs.copy(), "book": self.book}
        own |= {"today": self.today, "fitted": self._fitted}
        return {"floor": own, "policy": self.policy.to_dict(resources)}

    def restore(self, saved: Any, resources: Sequence[Resource]) -> None:
        self.policy.restore(saved["policy"], resources)
        own = saved["floor"]
        rewards, costs = as_amounts([own["rewards"], own["costs"]], "the floor's sample")
        self.rewards, self.costs = rewards.tolist(), costs.tolist()
        self.today, self.book = (
            int(as_amount(own["today"], "today")),
            as_number(own["book"], "book"),
        )
        self._fit = self._fitted = None
        if own["fitted"] is not None:
            self._fitted = int(as_amount(own["fitted"], "fitted"))
            size = len(self.rewards) - (self.today - self._fitted)
            self._fit = self._fit_to(size, resources[0].budget)


def _rounded(amounts: _Amounts) -> _Amounts:
    """Keep 30 binary digits (Veltkamp's split), so that 0.1 * 3 ties with 0.3."""
    shifted = amounts * (2.0**23 + 1)
    return shifted - (shifted - amounts)


@np.errstate(all="ignore")
def _has_changed(rewards: Floats, costs: Floats, today: int) -> bool:
    """Are the last `today` requests unlike the earlier ones, by Kolmogorov and Smirnov's test?"""
    if not _FEWEST <= today < len(rewards):
        return False
    past = len(rewards) - today
    limit = sqrt(log(4 / _FALSE_ALARM) / 2 * (1 / past + 1 / today))
    for values in (_rounded(rewards), _rounded(costs)):
        old, new = np.sort(values[:past]), np.sort(values[past:])
        gaps = old.searchsorted(new, "right") / past - new.searchsorted(new, "right") / today
        below = old.searchsorted(new) / past - new.searchsorted(new) / today
        if max(np.abs(gaps).max(), np.abs(below).max()) > limit:
            return True
    return False


class _Fit:
    """What a sample implies: the reward that is due, and what it takes to earn it."""

    def __init__(self, rewards: Floats, shares: Floats, window: Window, gamma: float) -> None:
        size, free = len(rewards), shares == 0
        priced = (rewards > 0) & ~free & (shares <= 1)
        slopes = _rounded(rewards[priced] / shares[priced])
        order = np.argsort(slopes)[::-1]
        corners = np.cumsum(shares[priced][order]) / size
        self._curve = Curve.of_pieces(float(rewards[free].sum()) / size, corners, slopes[order])
        self._x, self._y = self._curve.vertices
        self.mean_share = float(shares[priced].mean()) if len(corners) else 0.0
        #: The fastest pace on which a state may rely, since more would be dear or out of reach.
        self.cap = (1 + gamma) / 2 * float(self._curve.value(1 / window.tau1)) * (1 + ROUNDING)
        self._horizons = np.unique(np.geomspace(*window, _HORIZONS).round())
        self._due = gamma * self._horizons * self._curve.value(1 / self._horizons)
        lengths = np.diff(self._horizons)
        spending = lengths * np.interp(np.diff(self._due) / lengths, self._y, self._x)
        self._later = np.append(np.cumsum(spending[::-1])[::-1], 0.0)
        #: False if the arithmetic overflowed or underflowed.
        self.in_range = (
            self._y[-1] < inf and sys.float_info.min < self._due[0] and self._due[-1] < inf
        )

    def due(self, steps: int) -> float:
        """Return A at so many steps, or at the nearer end of the window."""
        return float(np.interp(steps, self._horizons, self._due))

    def needs(self, steps: int, book: float) -> tuple[float, float]:
        """Return the reward a step that keeps every later horizon, and the budget that it takes."""
        return _needs(steps, book, self._horizons, self._due, self._later, self._x, self._y)

    def accepts(self, reward: float, share: float, pace: float, coin: float) -> bool:
        """Accept the best requests that together earn `pace` a step. A coin settles a tie."""
        piece = int(self._y.searchsorted(pace)) - 1
        if not (reward and share) or not 0 <= piece < len(self._y) - 1:
            return reward > 0 and (piece >= 0 or not share)
        slope, below, above = self._curve.slopes[piece], self._y[piece], self._y[piece + 1]
        if (rate := _rounded(reward / share)) == slope:
            return bool(coin * (above - below) < pace - below)
        return not rate < slope  # a rate that overflows is NaN


@kernel
def _needs(
    steps: int, book: float, horizons: Floats, due: Floats, later: Floats, x: Floats, y: Floats
) -> tuple[float, float]:
    """The cheapest way is one even pace up to the horizon that asks most, and then what falls due.

    `later` is the cost of the latter from each horizon on, and (x, y) are the curve's vertices.
    """
    pace = length = rest = 0.0
    for i in range(len(horizons)):
        ahead = horizons[i] - steps
        if ahead > 0 and due[i] - book > pace * ahead:
            pace, length, rest = (due[i] - book) / ahead, ahead, later[i]
    low, high = 0, len(y) - 1
    if pace <= y[0] or pace >= y[high]:
        return pace, rest + (length * x[high] if pace > y[0] else 0.0)
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if y[middle] <= pace else (low, middle)
    return pace, rest + length * (
        x[low] + (pace - y[low]) / (y[high] - y[low]) * (x[high] - x[low])
    )
