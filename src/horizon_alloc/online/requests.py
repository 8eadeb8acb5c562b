"""Requests (f, b, X). All that Algorithm 1 needs of one is its best response to prices."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeGuard

from numpy.typing import ArrayLike

from horizon_alloc._checks import as_list, as_positive
from horizon_alloc.online.amounts import (
    Usage,
    as_amount,
    as_usage,
    as_usages,
    to_dense,
    wrong_length,
)


class Choice(NamedTuple):
    """What a `Request` would do at given prices: an action, with its reward and its cost.

    Attributes:
        action: the paper's x. It can be any object, and `Allocator.decide` returns it.
        reward: f(x), what the action earns.
        cost: b(x), how much the action uses of each resource.

    Examples:
        >>> import horizon_alloc as ha
        >>> ha.Choice(action="two seats", reward=90.0, cost=[2, 0]).reward
        90.0
    """

    action: Any
    reward: float
    cost: Sequence[float]


class Request(Protocol):
    """What `Allocator.decide` takes: any object with `no_action` and `best_response`.

    In the paper, a request is a set of actions X, with a reward f(x) and a cost b(x) for each.
    Algorithm 1 asks it only for the action that gains most when the resources have the prices mu:

        argmax_(x in X) (f(x) - mu * b(x))

    `AcceptReject`, `ChooseOne` and `PowerReward` are requests. Your own needs no base class.

    Examples:
        >>> import horizon_alloc as ha
        >>> class Bulk:  # sell up to three units, each for less than the one before
        ...     no_action = 0
        ...
        ...     def best_response(self, prices):
        ...         sold = [value for value in (5.0, 3.0, 1.0) if value > prices[0]]
        ...         return ha.Choice(action=len(sold), reward=sum(sold), cost=[len(sold)])
        >>> allocator = ha.Allocator(ha.plan(50, (10, 100)), ha.Euclidean(step=0.1, initial=2))
        >>> allocator.decide(Bulk())
        2
    """

    @property
    def no_action(self) -> Any:
        """The action that earns and costs nothing. It is taken when the best one does not fit."""

    def best_response(self, prices: Sequence[float]) -> Choice:
        """Return the action whose reward most exceeds the price of its cost.

        Args:
            prices: the price of one unit of each resource. A price may be 0.
        """


@dataclass(slots=True)
class Option:
    """A checked `Choice`, whose cost names only the resources that it uses."""

    action: Any
    reward: float
    usage: Usage


class ChooseOne:
    """A request with several options, of which at most one is taken.

    The action is the index of the option whose reward most exceeds the price of its cost. If no
    option is worth more than its price, the action is None.

    Args:
        rewards: what each option earns.
        costs: what each option uses. Give an amount for every resource, or a dictionary from a
            resource's index to an amount, for only the resources that the option uses.

    Examples:
        >>> import horizon_alloc as ha
        >>> request = ha.ChooseOne(rewards=[3, 5], costs=[[1, 0], [1, 2]])
        >>> request.best_response(prices=[1.0, 1.5]).action  # the options gain 2 and 1
        0
        >>> sparse = ha.ChooseOne(rewards=[3, 5], costs=[{0: 1}, {1: 2}])
        >>> sparse.best_response(prices=[1.0, 1.0]).action  # the options gain 2 and 3
        1
    """

    no_action: Any = None

    def __init__(
        self, rewards: Sequence[float], costs: Sequence[ArrayLike | Mapping[int, float]]
    ) -> None:
        self.rewards = [as_amount(reward, "reward") for reward in as_list(rewards)]
        self._usages, self._lengths = as_usages(costs)
        if len(self.rewards) != len(self._usages):
            raise self._mismatch()

    def _mismatch(self) -> ValueError:
        return ValueError(f"{len(self.rewards)} rewards do not match {len(self._usages)} costs")

    @cached_property
    def costs(self) -> list[list[float] | Usage]:
        """Each option's cost, in the form that it was given."""
        pairs = zip(self._usages, self._lengths, strict=True)
        return [usage if length is None else to_dense(usage, length) for usage, length in pairs]

    def best_response(self, prices: Sequence[float]) -> Choice:
        """Return the option that gains most at these prices. A tie goes to the earlier option.

        Args:
            prices: the price of one unit of each resource.
        """
        best = self._best(prices)
        return Choice(best.action, best.reward, to_dense(best.usage, len(prices)))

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
    """A request that is taken whole or not at all.

    The action is True if the reward exceeds the price of the cost, and False otherwise, so a tie
    is refused. `Allocator.offer` decides such a request without this object.

    Args:
        reward: what the request earns.
        cost: what it uses, as one amount, or one for each resource.

    Examples:
        >>> import horizon_alloc as ha
        >>> request = ha.AcceptReject(reward=6, cost=2)
        >>> request.best_response(prices=[2.5]).action, request.best_response(prices=[3]).action
        (True, False)
    """

    no_action = False

    def __init__(self, reward: float, cost: ArrayLike) -> None:
        self._only_option = ChooseOne([reward], [cost])

    def best_response(self, prices: Sequence[float]) -> Choice:
        """Accept if the reward exceeds the price of the cost.

        Args:
            prices: the price of one unit of each resource.
        """
        best = self._only_option._best(prices)
        return Choice(best.action is not None, best.reward, to_dense(best.usage, len(prices)))


class PowerReward:
    """The request behind Theorem 2: spend any amount x of one resource, and earn x^r.

    The action is the amount. At the price mu, the best one is

        x = min(limit, (r / mu)^(1/(1-r)))

    Args:
        r: the exponent of the reward, strictly between 0 and 1.
        limit: the most that this request can spend.

    Examples:
        >>> import horizon_alloc as ha
        >>> ha.PowerReward(r=0.5, limit=9).best_response(prices=[0.25])
        Choice(action=4.0, reward=2.0, cost=[4.0])
    """

    no_action = 0.0

    def __init__(self, r: float, limit: float) -> None:
        self.r, self.limit = as_positive(r, "r"), as_positive(limit, "limit")
        if self.r >= 1:
            raise ValueError(f"r must lie strictly between 0 and 1, not {r:g}")

    def best_response(self, prices: Sequence[float]) -> Choice:
        """Return the amount at which one more unit would earn just its price, or else the limit.

        Args:
            prices: a list of one price.
        """
        if len(prices) != 1:
            raise ValueError(f"the x^r request uses one resource, not {len(prices)}")
        slope_at_limit = self.r * math.pow(self.limit, self.r - 1)
        if prices[0] <= slope_at_limit:
            amount = self.limit
        else:
            amount = min(math.pow(self.r / prices[0], 1 / (1 - self.r)), self.limit)
        return Choice(amount, math.pow(amount, self.r), [amount])
