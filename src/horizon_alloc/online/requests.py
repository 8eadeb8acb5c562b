"""Requests (f, b, X). All that Algorithm 1 needs of one is its best response to prices."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeGuard

from numpy.typing import ArrayLike

from horizon_alloc.online.amounts import Usage, as_amount, as_usage, as_usages, spread, wrong_length
from horizon_alloc.planning.inputs import as_positive


class Choice(NamedTuple):
    """An action x, with its reward f(x) and its cost b(x) per resource."""

    action: Any
    reward: float
    cost: Sequence[float]


class Request(Protocol):
    """What `Allocator.decide` takes."""

    @property
    def no_action(self) -> Any:
        """The action 0, which earns and costs nothing."""

    def best_response(self, prices: Sequence[float]) -> Choice:
        """Return an action that maximises f(x) - prices . b(x). Prices may be 0."""


@dataclass(slots=True)
class Option:
    """A checked `Choice`, whose cost names only the resources that it uses."""

    action: Any
    reward: float
    usage: Usage


class ChooseOne:
    """Take one of k options, or none. The action is the option's index, or None.

    Args:
        rewards: one per option.
        costs: for each option, an amount per resource, or {resource's index: amount} for the few
            that it uses.

    >>> ChooseOne(rewards=[3, 5], costs=[[1, 0], [1, 2]]).best_response([1.0, 1.5]).action
    0
    >>> ChooseOne(rewards=[3, 5], costs=[{0: 1}, {1: 2}]).best_response([1.0, 1.0]).action
    1
    """

    no_action: Any = None

    def __init__(
        self, rewards: Sequence[float], costs: Sequence[ArrayLike | Mapping[int, float]]
    ) -> None:
        self.rewards = [as_amount(reward, "reward") for reward in rewards]
        self._usages, self._lengths = as_usages(costs)
        if len(self.rewards) != len(self._usages):
            raise self._mismatch()

    def _mismatch(self) -> ValueError:
        return ValueError(f"{len(self.rewards)} rewards do not match {len(self._usages)} costs")

    @cached_property
    def costs(self) -> list[list[float] | Usage]:
        """Each option's cost, in the form that it was given."""
        pairs = zip(self._usages, self._lengths, strict=True)
        return [usage if length is None else spread(usage, length) for usage, length in pairs]

    def best_response(self, prices: Sequence[float]) -> Choice:
        best = self._best(prices)
        return Choice(best.action, best.reward, spread(best.usage, len(prices)))

    def _best(
        self, prices: Sequence[float], allowed: Callable[[Usage], bool] | None = None
    ) -> Option:
        # Costs that were handed out may have been edited, and a subclass may have its own.
        if "costs" in self.__dict__ or type(self).costs is not ChooseOne.costs:
            self._usages, self._lengths = as_usages(self.costs)
        if len(self.rewards) != len(self._usages):
            raise self._mismatch()
        for length in self._lengths:
            if length != len(prices) and length is not None:
                raise wrong_length(length, len(prices))
        best, surplus, rewards = None, 0.0, self.rewards
        try:
            for index, usage in enumerate(self._usages):
                reward, charge = rewards[index], 0.0
                for j in usage:
                    charge += prices[j] * usage[j]
                if reward - charge > surplus and (allowed is None or allowed(usage)):
                    best, surplus = index, reward - charge
        except IndexError:
            raise ValueError(f"a cost names resource {j}, of only {len(prices)}") from None
        if best is None:
            return Option(self.no_action, 0.0, {})
        return Option(best, as_amount(self.rewards[best], "reward"), self._usages[best])


def _has_options(request: Request) -> TypeGuard[ChooseOne]:
    """Is it a ChooseOne? A subclass that responds in its own way must be asked like any request."""
    return getattr(request.best_response, "__func__", None) is ChooseOne.best_response


def best_option(request: Request, prices: Sequence[float]) -> Option:
    """Return a request's best response, checked."""
    if _has_options(request):
        return request._best(prices)
    action, reward, cost = request.best_response(tuple(prices))
    return Option(action, as_amount(reward, "reward"), as_usage(cost, len(prices)))


def best_allowed_option(
    request: Request, prices: Sequence[float], allowed: Callable[[Usage], bool]
) -> Option | None:
    """Return the best allowed option that is worth its price, if the request has options."""
    option = request._best(prices, allowed) if _has_options(request) else None
    return option if option and option.reward else None


class AcceptReject:
    """Take the request whole, or not at all. The action is True or False; a tie is refused."""

    no_action = False

    def __init__(self, reward: float, cost: ArrayLike) -> None:
        self._only_option = ChooseOne([reward], [cost])

    def best_response(self, prices: Sequence[float]) -> Choice:
        best = self._only_option._best(prices)
        return Choice(best.action is not None, best.reward, spread(best.usage, len(prices)))


class PowerReward:
    """Section 4.1's request: spend x in [0, limit] of one resource, and earn x^r.

    >>> PowerReward(r=0.5, limit=9).best_response([0.25]).action
    4.0
    """

    no_action = 0.0

    def __init__(self, r: float, limit: float) -> None:
        self.r, self.limit = as_positive(r, "r"), as_positive(limit, "limit")
        if self.r >= 1:
            raise ValueError(f"r must lie strictly between 0 and 1, not {r:g}")

    def best_response(self, prices: Sequence[float]) -> Choice:
        if len(prices) != 1:
            raise ValueError(f"the x^r request uses one resource, not {len(prices)}")
        slope_at_limit = self.r * math.pow(self.limit, self.r - 1)
        if prices[0] <= slope_at_limit:
            amount = self.limit
        else:
            amount = min(math.pow(self.r / prices[0], 1 / (1 - self.r)), self.limit)
        return Choice(amount, math.pow(amount, self.r), [amount])
