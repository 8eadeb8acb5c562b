"""Keeping a user's policy away from the ledger.

A policy is shown the very objects that the ledger works on, which keeps the step quick. A slip such
as `resource.spent += resource.cost` must then be caught, or it would falsify the books in silence.
"""

from collections.abc import Callable, Sequence
from math import inf
from numbers import Real
from operator import attrgetter
from typing import Any

import numpy as np

from horizon_alloc._checks import as_flag
from horizon_alloc.online.own.hooks import HOOKS, calls_itself, overrides
from horizon_alloc.online.policy import Moment, Policy, Resource, set_prices

_OF_NOW = ("episode", "step", "reward", "bidding", "wanted", "taken", "earned")
_OF_RESOURCE = ("budget", "spent", "reserved", "cost", "target")
_read_now, _read_resource = attrgetter(*_OF_NOW), attrgetter(*_OF_RESOURCE)


def _checked(method: str) -> Callable[..., Any]:
    def call(self: "CheckedPolicy", now: Moment, resources: Sequence[Resource]) -> Any:
        before = [_read_now(now), *map(_read_resource, resources)]
        try:
            prices = [resource.price for resource in resources]
            answer = getattr(self.policy, method)(now, tuple(resources))
            _check_prices(resources, prices, f"{type(self.policy).__name__}.{method}")
            if answer is not None and method != "wants" and method not in self._may_return:
                self._check_answer(method, answer, prices, resources)
            return answer
        finally:
            if before != [_read_now(now), *map(_read_resource, resources)]:
                changed = _undo(now, resources, before)
                raise ValueError(
                    f"{type(self.policy).__name__}.{method} changed {changed}, which a policy "
                    "may only read; it sets resource.price"
                )

    return call


def _check_prices(resources: Sequence[Resource], before: list[float], setter: str) -> None:
    """A price of NaN would refuse every request without a word."""
    for resource in resources:
        if not (isinstance(price := resource.price, Real) and 0 <= float(price) < inf):
            set_prices(resources, before)
            raise ValueError(
                f"{setter} set a price to {price!r}, and it must be a finite amount; "
                "now.at and now.time are NaN unless the log or the call gives them"
            )


def _undo(now: Moment, resources: Sequence[Resource], before: list[Any]) -> str:
    """Put every field back, and name those that had changed."""
    changed = set()
    for owner, values in zip((now, *resources), before, strict=True):
        for name, value in zip(_OF_NOW if owner is now else _OF_RESOURCE, values, strict=True):
            if getattr(owner, name) != value:
                setattr(owner, name, value)
                changed.add(name)
    return " and ".join(sorted(changed))


class CheckedPolicy:
    """A policy whose part in the step is checked. Everything else is passed on as it is."""

    start, price, _wants, observe = map(_checked, ("start", "price", "wants", "observe"))

    def __init__(self, policy: Policy) -> None:
        self.policy = policy
        self._may_return: set[str] = set()  # hooks that are known to do their work in another way

    def _check_answer(
        self, method: str, answer: Any, before: list[float], resources: Sequence[Resource]
    ) -> None:
        """A price that is returned, and not set, would leave first come, first served."""
        prices, policy = [resource.price for resource in resources], self.policy
        try:
            meant = np.asarray(answer, dtype=float)
            if (meant == prices).all():
                return
            is_a_price = not isinstance(answer, bool) and not np.isnan(meant).any()
        except (TypeError, ValueError):
            is_a_price = False
        if method == "price":  # nothing else can be meant, though a list of None does no harm
            is_a_price |= answer is not policy and not isinstance(answer, list)
        elif overrides(policy, "price") or overrides(policy, "wants"):
            is_a_price = False
        if is_a_price and prices == before and not calls_itself(policy, method):
            name = f"{type(policy).__name__}.{method}"
            raise ValueError(f"{name} returned {answer!r}, which nothing reads; {HOOKS}")
        self._may_return.add(method)

    def wants(self, now: Moment, resources: Sequence[Resource]) -> bool:
        answer = self._wants(now, resources)
        try:
            return as_flag(answer, "wants")
        except ValueError:
            name = type(self.policy).__name__
            raise ValueError(f"{name}.wants must return True or False, not {answer!r}") from None

    def copy(self) -> "CheckedPolicy":
        return CheckedPolicy(self.policy.copy())

    def __getattr__(self, name: str) -> Any:
        return getattr(self.policy, name)
