"""Requests (f, b, X). All that Algorithm 1 needs of one is its best response to prices."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple, Protocol, TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc._arrays import Floats
from horizon_alloc.planning.inputs import as_number, as_positive, as_whole

Usage = dict[int, float]  # the positive amounts of a cost, by resource, in order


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
    if type(value) is float and 0.0 <= value < math.inf:
        return value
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
    return [as_amount(amount, "cost") for amount in per_resource(cost, resources)]


def per_resource(given: Any, resources: int | None, name: str = "cost") -> list[Any]:
    """Return the unchecked entries of a sequence, or a list of the one number given."""
    entries = given.tolist() if isinstance(given, np.ndarray) else given
    if type(entries) is not list:
        try:
            entries = [given] if isinstance(given, str | bytes | dict | set) else list(given)
        except TypeError:
            entries = [given]
    if resources is not None:
        _check_length(len(entries), resources, name)
    return entries


def _check_length(length: int, resources: int, name: str = "cost") -> None:
    if length != resources:
        raise ValueError(f"{name} needs {resources} amount(s), one per resource, not {length}")


def as_usage(cost: Any, resources: int | None = None) -> Usage:
    """Return the amounts of a cost that are not 0. Only those need checking one by one."""
    entries = per_resource(cost, resources)
    try:
        used = list(compress(range(len(entries)), entries))
        sound = len(used) + entries.count(0.0) == len(entries)
    except ValueError:  # an entry is itself an array
        sound = False
    if not sound:  # an entry such as None, which the full check will name
        used = list(compress(range(len(entries)), as_cost(entries)))
    return {j: as_amount(entries[j], "cost") for j in used}


class Option(NamedTuple):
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
        self.rewards = [as_amount(reward, "reward") for reward in per_resource(rewards, None)]
        self._usages, self._lengths = _read_costs(costs)
        if len(self.rewards) != len(self._usages):
            raise ValueError(f"{len(self.rewards)} rewards do not match {len(self._usages)} costs")

    @cached_property
    def costs(self) -> list[list[float] | Usage]:
        """Each option's cost, in the form that it was given."""
        pairs = zip(self._usages, self._lengths, strict=True)
        return [usage if length is None else _spread(usage, length) for usage, length in pairs]

    def best_response(self, prices: Sequence[float]) -> Choice:
        action, reward, usage = self._best(prices)
        return Choice(action, reward, _spread(usage, len(prices)))

    def _best(
        self, prices: Sequence[float], allowed: Callable[[Usage], bool] | None = None
    ) -> Option:
        if "costs" in vars(self):  # handed out, so it may have been edited
            self._usages, self._lengths = _read_costs(self.costs)
        for length in set(self._lengths):
            if length is not None:
                _check_length(length, len(prices))
        best, surplus = None, 0.0
        try:
            for index, (reward, usage) in enumerate(zip(self.rewards, self._usages, strict=True)):
                charge = 0.0
                for j in usage:
                    charge += prices[j] * usage[j]
                if reward - charge > surplus and (allowed is None or allowed(usage)):
                    best, surplus = index, reward - charge
        except IndexError:
            raise ValueError(f"a cost names resource {j}, of only {len(prices)}") from None
        if best is None:
            return Option(self.no_action, 0.0, {})
        return Option(best, as_amount(self.rewards[best], "reward"), self._usages[best])


def _read_costs(costs: Any) -> tuple[list[Usage], list[int | None]]:
    """Return each option's usage, and the length of its cost if that was a sequence."""
    if isinstance(costs, np.ndarray) and costs.ndim == 2 and costs.dtype.kind in "fiu":
        usages: list[Usage] = [{} for _ in range(len(costs))]
        width, places = costs.shape[1], np.flatnonzero(costs != 0)
        for place, amount in zip(places.tolist(), costs.take(places).tolist(), strict=True):
            usages[place // width][place % width] = as_amount(amount, "cost")
        return usages, [width] * len(usages)
    usages, lengths = [], list[int | None]()
    for cost in costs:
        if type(cost) is not list and isinstance(cost, Mapping):
            amounts = {_as_index(j): as_amount(amount, "cost") for j, amount in cost.items()}
            usages.append({j: amounts[j] for j in sorted(amounts) if amounts[j]})
            lengths.append(None)
        else:
            entries = per_resource(cost, None)
            usages.append(as_usage(entries))
            lengths.append(len(entries))
    return usages, lengths


def _as_index(key: Any) -> int:
    if (index := as_whole(key, "a cost's resource")) < 0:
        raise ValueError(f"a cost's resource must be an index from 0 up, not {index}")
    return index


def _spread(usage: Usage, resources: int) -> list[float]:
    cost = [0.0] * resources
    for j, amount in usage.items():
        cost[j] = amount
    return cost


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
