"""Requests (f, b, X). All that Algorithm 1 needs of one is its best response to prices."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc._arrays import Floats
from horizon_alloc.planning.inputs import as_number, as_positive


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


def as_amount(value: Any, name: str) -> float:
    """Return a reward or a cost: a finite float, 0 or more."""
    amount = as_number(value, name)
    if amount < 0:
        raise ValueError(f"{name} must not be negative, but is {amount:g}")
    return amount


def as_amounts(given: ArrayLike, name: str) -> Floats:
    """Return an array of rewards or costs."""
    array = np.ascontiguousarray(given, dtype=float)
    if array.size and not 0 <= array.min() <= array.max() < np.inf:
        raise ValueError(f"{name} must be finite and not negative")
    return array


def as_cost(cost: Any, resources: int | None = None) -> list[float]:
    """Return one amount per resource, for a number or a sequence of numbers."""
    try:
        given = [cost] if isinstance(cost, str | bytes | dict | set) else list(cost)
    except TypeError:
        given = [cost]
    if resources is not None and len(given) != resources:
        raise ValueError(f"cost needs {resources} amount(s), one per resource, not {len(given)}")
    return [as_amount(amount, "cost") for amount in given]


class ChooseOne:
    """Take one of k options, or none. The action is the option's index, or None.

    >>> ChooseOne(rewards=[3, 5], costs=[[1, 0], [1, 2]]).best_response([1.0, 1.5]).action
    0
    """

    no_action: Any = None

    def __init__(self, rewards: Sequence[float], costs: Sequence[ArrayLike]) -> None:
        self.rewards = [as_amount(reward, "reward") for reward in rewards]
        self.costs = [as_cost(cost) for cost in costs]
        if len(self.rewards) != len(self.costs):
            raise ValueError(f"{len(self.rewards)} rewards do not match {len(self.costs)} costs")

    def best_response(self, prices: Sequence[float]) -> Choice:
        best, surplus = Choice(self.no_action, 0.0, [0.0] * len(prices)), 0.0
        for option, (reward, cost) in enumerate(zip(self.rewards, self.costs, strict=True)):
            charge = 0.0
            for price, amount in zip(prices, as_cost(cost, len(prices)), strict=True):
                charge += price * amount
            if reward - charge > surplus:
                best, surplus = Choice(option, reward, cost), reward - charge
        return best


class AcceptReject:
    """Take the request whole, or not at all. The action is True or False; a tie is refused."""

    no_action = False

    def __init__(self, reward: float, cost: ArrayLike) -> None:
        self._only_option = ChooseOne([reward], [cost])

    def best_response(self, prices: Sequence[float]) -> Choice:
        choice = self._only_option.best_response(prices)
        return choice._replace(action=choice.action is not None)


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
