"""The interface of a policy, and what a policy is shown."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, fields
from math import inf, nan
from typing import Any, ClassVar, Self

import numpy as np

from horizon_alloc.online.amounts import as_amount
from horizon_alloc.online.ledger import Account
from horizon_alloc.online.own.copies import copy_of
from horizon_alloc.online.own.reach import attributes_of as attributes_of
from horizon_alloc.online.requests import Option, Request, best_option


@dataclass(slots=True)
class Moment:
    """The request at hand, and where it stands in the episode. `Policy` explains the fields."""

    episode: int = 0
    step: int = 1
    at: float = nan
    time: float = nan
    reward: float = 0.0
    bidding: bool = False
    wanted: bool = False
    taken: bool = False
    earned: float = 0.0
    segment: int = 0  # the row of the schedule that holds this step's targets
    segment_end: int = 0  # the last step of that row


@dataclass(slots=True)
class Resource(Account):
    """One resource's account, target and price. A policy's own numbers go in a subclass."""

    price: float = 0.0  # mu_t: the dual variable, or bid price
    target: float = 0.0  # lambda_t, as the plan would have it for the present budget
    pace: float = 1.0  # after a top-up: the factor that spreads it over the remaining targets


class Policy:
    """A way to decide requests. Subclass it, and override only the methods that you need.

    Pass an instance to `Allocator` as its rule, to `simulate` or to `compare_policies`. Each runs
    a copy of it, and the copies all draw from any random generator that it holds.

    For every request they call `price`, then `wants`, then `observe`. A wanted request is taken
    only if it fits the budget, so no policy can overspend.

    Most methods get `now`, which describes the request at hand:

    - `reward` is what it would earn, and `earned` is what the episode has earned before it.
    - `step` counts the episode's requests from 1, and `episode` counts episodes from 0.
    - `at` is the share of the episode's time that has gone, and `time` is in seconds since 1970.
      Each is NaN until a call or the log gives it.
    - `bidding` marks an auction, whose cost shows as 0 unless it is won.
    - `wanted` and `taken` give the outcome, in `observe`.

    They also get `resources`, which has an entry for each resource:

    - `cost` is what the request would use, and `target` is what the plan would spend at this step.
    - `budget`, `spent` and `remaining` are as they stood before this request.
    - `price` starts at 0, and is the one field that a policy sets.

    Examples:
        This policy raises its price as the budget runs down.

        >>> import horizon_alloc as ha
        >>> class Picky(ha.Policy):
        ...     def price(self, now, resources):
        ...         for resource in resources:
        ...             resource.price = 4 * resource.spent / resource.budget
        >>> allocator = ha.Allocator(ha.plan(4, (4, 8)), Picky())
        >>> [allocator.offer(reward, cost=1) for reward in (0.5, 0.5, 3.0)]
        [True, False, True]
    """

    __slots__ = ()

    resource_type: ClassVar[type[Resource]] = Resource

    def start(self, now: Moment, resources: Sequence[Any]) -> None:
        """Begin an episode. Whatever this leaves alone is carried over from the last one.

        Args:
            now: has the number of the new `episode`.
            resources: the state of each resource.
        """

    def price(self, now: Moment, resources: Sequence[Any]) -> None:
        """Set each `resource.price` for the request at hand. By default they stay as they are.

        Args:
            now: the request and its place in the episode.
            resources: the state of each resource.
        """

    def wants(self, now: Moment, resources: Sequence[Any]) -> bool:
        """Say whether to accept an offer: by default, if its reward exceeds its cost's price.

        Args:
            now: the request and its place in the episode.
            resources: the state of each resource.
        """
        charge = 0.0
        for resource in resources:
            charge += resource.price * resource.cost
        return now.reward > charge

    def observe(self, now: Moment, resources: Sequence[Any]) -> None:
        """Learn from the request that has just been decided. By default this does nothing.

        Args:
            now: the request and its place in the episode.
            resources: the state of each resource.
        """

    def respond(
        self, request: Request, prices: list[float], resources: Sequence[Any]
    ) -> tuple[Option, bool]:
        """For `decide`: return an option, and whether it is wanted. By default it is the best one.

        Args:
            request: the request to serve.
            prices: the price of each resource, as `price` left it.
            resources: the state of each resource.
        """
        return best_option(request, prices), True

    def bid(self, now: Moment, value: float, resource: Any) -> float:
        """Return the most to pay at an auction: by default, value / price.

        Args:
            now: the auction. For a batch, `now.reward` is the highest value.
            value: what winning earns.
            resource: the state of the only resource.
        """
        return worth(value, as_amount(resource.price, "a price"))

    def rebudget(self, resources: Sequence[Any]) -> None:
        """Adjust to budgets that a top-up or a new plan has changed.

        Args:
            resources: the state of each resource, with its new `budget`.
        """

    def _refunded(self, resources: Sequence[Any]) -> None:
        """Adjust to a refund. Most policies price each request afresh, and need do nothing."""

    def copy(self) -> Self:
        """Return a policy that goes on from here independently."""
        return copy_of(self)

    def to_dict(self, resources: Sequence[Any]) -> dict[str, Any]:
        """Return the state to save: by default the prices, and the attributes as they are.

        Args:
            resources: the state of each resource.
        """
        added = fields(self.resource_type)[len(fields(Resource)) :]
        return {
            "prices": [resource.price for resource in resources],
            "attributes": deepcopy(attributes_of(self)),
            "resources": {f.name: [getattr(r, f.name) for r in resources] for f in added},
        }

    def restore(self, saved: Any, resources: Sequence[Any]) -> None:
        """Take up a saved state.

        Args:
            saved: what `to_dict` returned.
            resources: the state of each resource, whose prices are to be set.
        """
        set_prices(resources, saved["prices"])
        for name, value in deepcopy(saved.get("attributes", {})).items():
            was_array = isinstance(getattr(self, name, None), np.ndarray)
            setattr(self, name, np.array(value) if was_array else value)
        for name, values in saved.get("resources", {}).items():
            for resource, value in zip(resources, values, strict=True):
                setattr(resource, name, value)


def worth(value: float, price: float) -> float:
    """Return the cost at which a value just pays for itself."""
    return value / price if price else inf if value else 0.0


def set_prices(resources: Sequence[Resource], prices: Sequence[float]) -> None:
    """Set every price, or none if one is bad."""
    if len(prices) != len(resources):
        raise ValueError(f"{len(prices)} prices for {len(resources)} resource(s)")
    checked = [as_amount(price, "a price") for price in prices]
    for resource, price in zip(resources, checked, strict=True):
        resource.price = price
