"""A policy at work on a schedule: the state that the step reads and writes."""

from collections.abc import Callable, Sequence
from typing import Any

import numba

from horizon_alloc.online import flat, ledger, step
from horizon_alloc.online.adaptive import Adaptive, AdaptivePolicy
from horizon_alloc.online.mirror import (
    Entropy,
    Euclidean,
    FixedStepPolicy,
    MirrorRule,
    OwnRulePolicy,
)
from horizon_alloc.online.policy import Moment, Policy, Resource
from horizon_alloc.online.requests import Request, Usage
from horizon_alloc.online.schedule import Schedule

Rule = Adaptive | MirrorRule | Policy


class Run:
    """The step's arguments, as Python objects or, after `compile`, as records. It has no lock.

    Attributes:
        arguments: what the functions of `step` take.
        offer, conclude: those functions, in the form that fits `arguments`.
    """

    def __init__(
        self, policy: Policy, now: Moment, resources: list[Resource], schedule: Schedule
    ) -> None:
        self.policy, self.now, self.resources, self.schedule = policy, now, resources, schedule
        self.arguments: tuple[Any, Any, Any, Schedule] = policy, now, resources, schedule
        self.offer, self.conclude = step.offer, step.conclude
        self._kind = type(policy)
        self._records: Any = None

    @classmethod
    def of(cls, rule: Rule, schedule: Schedule) -> "Run":
        """Set a rule up. Call `start` before the first request."""
        policy = _policy_for(rule)
        resources: list[Any] = [policy.resource_type(b) for b in schedule.budget.tolist()]
        if isinstance(policy, FixedStepPolicy) and isinstance(rule, Euclidean | Entropy):
            for resource, price in zip(resources, rule.start(len(resources)), strict=True):
                resource.initial_price = price
        return cls(policy, Moment(), resources, schedule)

    def start(self) -> None:
        """Begin an episode."""
        step.start_episode(self.policy, self.now, self.resources, self.schedule)

    def compile(self) -> None:
        """Go over to compiled code, if the policy allows. No decision changes."""
        if not flat.can_compile(self.policy) or numba.config.DISABLE_JIT:
            return
        (self.policy,), (policy,) = flat.flatten([self.policy])
        (self.now,), (now,) = flat.flatten([self.now])
        self.resources, self._records = flat.flatten(self.resources)
        self.arguments = policy, now, self._records, self.schedule
        self.offer, self.conclude = self.prepare(step.offer), self.prepare(step.conclude)

    def prepare(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """Return a function of `arguments`, compiled if they are."""
        return function if self._records is None else flat.kernel_for(function, self._kind)

    def plain_policy(self) -> Policy:
        """Return the policy as an ordinary object, to read."""
        return self.policy if self._records is None else flat.unflatten(self.policy)

    def next_episode(self, schedule: Schedule) -> "Run":
        """Return a run that follows this one, with the schedule's full budget."""
        if len(schedule.budget) != len(self.resources):
            raise ValueError(
                f"the new plan has {len(schedule.budget)} resource(s), not {len(self.resources)}"
            )
        resources = [flat.unflatten(resource) for resource in self.resources]
        now = Moment(episode=self.now.episode + 1)
        run = Run(self.plain_policy().copy(), now, resources, schedule)
        for resource in resources:
            resource.pace = 1.0
        if (budgets := schedule.budget.tolist()) != [resource.budget for resource in resources]:
            ledger.set_budget(resources, budgets)
            run.policy.rebudget(resources)
        run.start()
        return run

    def seek(self, steps: int) -> None:
        """Stand after so many steps, with the targets of the next."""
        self.now.step, self.now.segment = steps + 1, int(self.schedule.ends.searchsorted(steps + 1))
        step.set_targets(self.now, self.resources, self.schedule)

    def top_up(self, amounts: Sequence[float], promised: float) -> None:
        """Change the budgets, and spread what is then left over the rest of the plan."""
        ledger.top_up(self.resources, amounts, promised)
        shares = (self.schedule.total_from(self.now.step) / self.schedule.budget).tolist()
        for resource, amount, share in zip(self.resources, amounts, shares, strict=True):
            if amount and share:
                resource.pace = max(1 - resource.spent / resource.budget, 0.0) / share
        self.seek(self.now.step - 1)
        self.policy.rebudget(self.resources)

    def prices(self) -> list[float]:
        if self._records is None:
            return [resource.price for resource in self.resources]
        prices: list[float] = self._records["price"].tolist()
        return prices

    def set_cost(self, usage: Usage) -> None:
        """Say what the request at hand would use."""
        if self._records is None:
            for resource in self.resources:
                resource.cost = 0.0
        else:
            self._records["cost"] = 0.0
        for j, amount in usage.items():
            self.resources[j].cost = amount

    def decide(self, request: Request) -> Any:
        """Take the step for any request, and return its action."""
        self._price(0.0, bidding=False)
        option, wanted = self.policy.respond(request, self.prices(), self.resources)
        taken = self._conclude(option.reward, option.usage, wanted, bidding=False)
        return request.no_action if wanted and not taken else option.action

    def bids(self, values: Sequence[float]) -> list[float]:
        """Take the first half of the step for auctions: what the policy would pay for each."""
        self._price(max(values, default=0.0), bidding=True)
        return self.policy.bids(values, self.resources[0])

    def settle(self, value: float, paid: float | None) -> None:
        """Take the second half of the step for one auction. `paid` is None if it was lost."""
        self._conclude(value, {0: paid} if paid else {}, paid is not None, bidding=True)

    def _price(self, reward: float, *, bidding: bool) -> None:
        self.now.reward, self.now.bidding = reward, bidding
        self.set_cost({})
        self.policy.price(self.now, self.resources)

    def _conclude(self, reward: float, usage: Usage, wanted: bool, *, bidding: bool) -> bool:
        self.now.reward, self.now.wanted, self.now.bidding = reward, wanted, bidding
        self.set_cost(usage)
        return self.conclude(*self.arguments)


def _policy_for(rule: Any) -> Policy:
    if isinstance(rule, Policy):
        try:
            return rule.copy()
        except TypeError as error:
            raise ValueError(
                f"{type(rule).__name__} cannot be copied ({error}); give it a copy method"
            ) from None
    if isinstance(rule, Adaptive):
        return AdaptivePolicy(rule.step, bool(rule.carry), float(rule.memory))
    if type(rule) in (Euclidean, Entropy):
        return FixedStepPolicy(rule.step, entropy=type(rule) is Entropy)
    if isinstance(rule, type) or not (hasattr(rule, "start") and hasattr(rule, "update")):
        raise ValueError(
            "rule must be Adaptive(), Euclidean(step), Entropy(step), an instance of a Policy, or "
            f"an object with start and update methods; not {rule!r}"
        )
    return OwnRulePolicy(rule)
